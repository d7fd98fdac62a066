//! Writes files so that none is ever half there, and none replaces an input.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use super::{Failure, Outcome};

pub(super) fn cannot_write(path: &Path, error: impl std::fmt::Display) -> Failure {
    Failure::BadInput(format!("{}: it cannot be written: {error}", path.display()))
}

/// A file that takes the place of `path` when it is [kept](Self::keep), and else disappears.
pub(super) struct Draft {
    pub file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> Outcome<Self> {
        let folder = path
            .parent()
            .filter(|it| *it != "")
            .unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        builder.prefix(".kinomat-");
        // The mode of any new file, rather than that of a private one.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = fs::create_dir_all(folder).and_then(|()| builder.tempfile_in(folder));
        Ok(Self {
            file: file.map_err(|error| cannot_write(path, error))?,
            path: path.into(),
        })
    }

    pub fn keep(self) -> Outcome {
        self.file
            .persist(&self.path)
            .map(drop)
            .map_err(|error| cannot_write(&self.path, error.error))
    }
}

pub(super) fn write_file(path: &Path, bytes: &[u8]) -> Outcome {
    // Renaming would replace a device or a pipe, such as /dev/stdout, instead of writing to it.
    if path.metadata().is_ok_and(|it| !it.is_file()) {
        return fs::write(path, bytes).map_err(|error| cannot_write(path, error));
    }
    let mut draft = Draft::new(path)?;
    draft
        .file
        .write_all(bytes)
        .map_err(|error| cannot_write(path, error))?;
    draft.keep()
}

pub(super) fn refuse_overwrite(output: &Path, inputs: &[PathBuf]) -> Outcome {
    let Ok(existing) = output.canonicalize() else {
        return Ok(());
    };
    match inputs
        .iter()
        .any(|input| input.canonicalize().is_ok_and(|input| input == existing))
    {
        true => Err(cannot_write(output, "it is one of the inputs")),
        false => Ok(()),
    }
}

/// Prints a result. A reader that has seen enough, such as `head`, is no error.
pub(super) fn print(text: &str) -> Outcome {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(cannot_write("stdout".as_ref(), error))
        }
        _ => Ok(()),
    }
}
