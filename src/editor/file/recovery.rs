//! A copy of unsaved work, which outlives an editor that is killed.
//!
//! The copy is the BLAKE3 hash of the file that the work began as, and then the work's bytes.

use std::{
    fs,
    path::{Path, PathBuf},
};

use kinomat_format::document::edit::Document;

use super::{state_folder, write_new};

pub(super) struct Recovery {
    path: Option<PathBuf>,
    /// The revision that the copy holds, if this editor has read or written one.
    revision: Option<u64>,
}

pub(super) struct UnsavedWork {
    base: [u8; 32],
    pub bytes: Vec<u8>,
}

impl UnsavedWork {
    pub fn began_as(&self, file: &[u8]) -> bool {
        blake3::hash(file) == self.base
    }
}

impl Recovery {
    pub fn of(scene_file: &Path) -> Self {
        let folder = scene_file.parent().and_then(|it| it.canonicalize().ok());
        let whole = folder
            .unwrap_or_default()
            .join(scene_file.file_name().unwrap_or_default());
        let name = blake3::hash(whole.as_os_str().as_encoded_bytes()).to_hex();
        Self {
            path: state_folder().map(|it| it.join(format!("{}.unsaved", &name[..32]))),
            revision: None,
        }
    }

    pub fn read(&mut self) -> Option<UnsavedWork> {
        let copy = fs::read(self.path.as_ref()?).ok()?;
        let (&base, bytes) = copy.split_first_chunk()?;
        self.revision = Some(u64::MAX);
        Some(UnsavedWork {
            base,
            bytes: bytes.into(),
        })
    }

    pub fn write(&mut self, document: &Document, base: Option<&[u8]>) -> Result<(), String> {
        let is_new = self.revision.replace(document.revision()) != Some(document.revision());
        let Some(path) = self.path.as_ref().filter(|_| is_new) else {
            return Ok(());
        };
        let base = blake3::hash(base.unwrap_or_default());
        write_new(path, &[base.as_bytes(), document.bytes()].concat()).map_err(|error| {
            format!(
                "{}: unsaved work cannot be kept there: {error}",
                path.display()
            )
        })
    }

    /// A copy that another editor of the same file has made is left alone.
    pub fn remove(&mut self) {
        if let Some((path, _)) = self.path.as_ref().zip(self.revision.take()) {
            drop(fs::remove_file(path));
        }
    }
}
