use std::{fs, io, path::Path};

use tempfile::NamedTempFile;

/// A hidden file in a folder, which is made if need be, to be given its name once it is whole.
pub(crate) fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    let folder = Path::new(".").join(folder);
    let mut builder = tempfile::Builder::new();
    builder.prefix(".kinomat-");
    // The mode of any new file, rather than that of a private one.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    fs::create_dir_all(&folder)?;
    builder.tempfile_in(folder)
}
