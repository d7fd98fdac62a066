//! Writes files so that none is ever half there, and none replaces an input.

use std::{
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use kinomat_format::document::{self, Object, decode_text, edit::write_track_file};

use super::{Failure, Outcome};

pub(super) fn cannot_write(path: &Path, error: impl std::fmt::Display) -> Failure {
    Failure::BadInput(format!("{}: it cannot be written: {error}", path.display()))
}

/// A file that takes the place of `path` when it is [kept](Self::keep), and else disappears.
pub(super) struct Draft {
    draft: document::Draft,
    destination: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> Outcome<Self> {
        let draft = document::Draft::in_folder(path.parent().unwrap_or(path));
        Ok(Self {
            draft: draft.map_err(|error| cannot_write(path, error))?,
            destination: path.into(),
        })
    }

    pub fn file(&mut self) -> &mut fs::File {
        &mut self.draft.file
    }

    /// Where it can be opened until it is kept.
    pub fn path(&self) -> &Path {
        self.draft.path()
    }

    pub fn keep(self) -> Outcome {
        let path = &self.destination;
        (self.draft.keep(path)).map_err(|error| cannot_write(path, error))
    }

    /// Like [`keep`](Self::keep), but it never replaces a file.
    pub fn keep_if_new(self) -> Outcome {
        let path = &self.destination;
        (self.draft.keep_if_new(path)).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => cannot_write(path, "it exists already"),
            _ => cannot_write(path, error),
        })
    }
}

/// Where `track` and `import` write their objects.
#[derive(clap::Args)]
pub(super) struct TrackOutput {
    /// The track file to write [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl TrackOutput {
    /// Only a track file is replaced: naming the scene file by mistake must not cost the project.
    pub fn check(&self, inputs: &[PathBuf]) -> Outcome {
        let Some(path) = self.output.as_ref().filter(|path| path.is_file()) else {
            return Ok(());
        };
        refuse_overwrite(path, inputs)?;
        let mut head = Vec::new();
        (fs::File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut head)))
            .map_err(|error| cannot_write(path, error))?;
        let text = decode_text(&head);
        let mut lines = text.lines().map(str::trim);
        match lines.find(|line| !line.is_empty() && !line.starts_with("//")) {
            Some(line) if !line.starts_with('[') => {
                Err(cannot_write(path, "it exists, and is not a track file"))
            }
            _ => Ok(()),
        }
    }

    pub fn write(&self, objects: &[Object]) -> Outcome {
        let text = write_track_file(objects);
        match &self.output {
            Some(path) => write_file(path, text.as_bytes()),
            None => print(&text),
        }
    }
}

pub(super) fn write_file(path: &Path, bytes: &[u8]) -> Outcome {
    // Renaming would replace a device or a pipe, such as /dev/stdout, instead of writing to it.
    if path.metadata().is_ok_and(|it| !it.is_file()) {
        return fs::write(path, bytes).map_err(|error| cannot_write(path, error));
    }
    let mut draft = Draft::new(path)?;
    draft
        .file()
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

/// Writes a line to stderr. `eprintln!` would panic once nobody reads it, as after `2>&1 | head`.
pub(super) fn tell(line: impl std::fmt::Display) {
    drop(writeln!(io::stderr(), "{line}"));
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
