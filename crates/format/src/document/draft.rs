//! Files that are given their name only once they are whole.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use tempfile::{Builder, TempPath};

const PREFIX: &str = ".kinomat-";
/// That of any new file, rather than that of a private one.
#[cfg(unix)]
const MODE: u32 = 0o666;

/// A file that disappears unless it is kept.
pub struct Draft {
    pub file: File,
    place: Place,
}

enum Place {
    /// It is in no folder's list yet, so not even a process that is killed leaves it behind.
    #[cfg(target_os = "linux")]
    Nameless {
        folder: PathBuf,
        handle: PathBuf,
    },
    Hidden(TempPath),
}

impl Draft {
    /// The folder is made if need be.
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        let folder: PathBuf = Path::new(".").join(folder);
        fs::create_dir_all(&folder)?;
        #[cfg(target_os = "linux")]
        if let Some(draft) = Self::nameless(&folder) {
            return Ok(draft);
        }
        Self::hidden(&folder)
    }

    /// Not every file system has such files.
    #[cfg(target_os = "linux")]
    fn nameless(folder: &Path) -> Option<Self> {
        use std::os::fd::AsRawFd;

        use rustix::fs::{OFlags, open};

        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, MODE.into()).ok()?);
        let handle = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
        let folder = folder.into();
        handle.exists().then_some(Self {
            file,
            place: Place::Nameless { folder, handle },
        })
    }

    fn hidden(folder: &Path) -> io::Result<Self> {
        let mut builder = Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(MODE));
        let (file, path) = builder.prefix(PREFIX).tempfile_in(folder)?.into_parts();
        let place = Place::Hidden(path);
        Ok(Self { file, place })
    }

    /// What this process can open it by. It need not lie in the draft's folder.
    pub fn path(&self) -> &Path {
        match &self.place {
            #[cfg(target_os = "linux")]
            Place::Nameless { handle, .. } => handle,
            Place::Hidden(path) => path,
        }
    }

    /// Takes the place of whatever is at `path`, all at once.
    pub fn keep(self, path: &Path) -> io::Result<()> {
        Ok(self.into_hidden()?.persist(path)?)
    }

    /// Like [`keep`](Self::keep), but it never replaces a file.
    pub fn keep_if_new(self, path: &Path) -> io::Result<()> {
        Ok(self.into_hidden()?.persist_noclobber(path)?)
    }

    /// Only a file that has a name can replace another.
    fn into_hidden(self) -> io::Result<TempPath> {
        match self.place {
            #[cfg(target_os = "linux")]
            Place::Nameless { folder, handle } => {
                use rustix::fs::{AtFlags, CWD, linkat};

                let link =
                    |name: &Path| Ok(linkat(CWD, &handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
                let named = Builder::new().prefix(PREFIX).make_in(folder, link)?;
                Ok(named.into_temp_path())
            }
            Place::Hidden(path) => Ok(path),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn either_kind_is_kept_whole_or_leaves_nothing() {
        for begin in [Draft::in_folder, Draft::hidden] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("a.txt");
            let draft = |text: &str| {
                let mut draft = begin(folder.path()).unwrap();
                draft.file.write_all(text.as_bytes()).unwrap();
                assert_eq!(fs::read_to_string(draft.path()).unwrap(), text);
                draft
            };
            draft("first").keep_if_new(&path).unwrap();
            draft("second").keep(&path).unwrap();
            let error = draft("third").keep_if_new(&path).unwrap_err();
            assert_eq!(error.kind(), io::ErrorKind::AlreadyExists);
            drop(draft("fourth"));
            assert_eq!(fs::read_to_string(&path).unwrap(), "second");
            assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        }
    }
}
