//! The files that were edited last, which are kept as a JSON list of paths.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{state_folder, write_new};

const MOST: usize = 8;

/// The latest first.
pub(in crate::editor) struct Recent(Vec<PathBuf>);

impl Default for Recent {
    fn default() -> Self {
        let bytes = list_file().and_then(|it| fs::read(it).ok());
        Self(
            bytes
                .and_then(|it| serde_json::from_slice(&it).ok())
                .unwrap_or_default(),
        )
    }
}

impl Recent {
    pub fn add(&mut self, path: &Path) {
        *self = Self::default();
        self.0.retain(|it| it != path);
        self.0.insert(0, path.into());
        self.0.truncate(MOST);
        // The list is a convenience, and nothing is lost without it.
        if let Some((file, json)) = list_file().zip(serde_json::to_vec(&self.0).ok()) {
            drop(write_new(&file, &json));
        }
    }

    /// Those that are still there.
    pub fn iter(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(PathBuf::as_path).filter(|it| it.exists())
    }
}

fn list_file() -> Option<PathBuf> {
    Some(state_folder()?.join("recent.json"))
}
