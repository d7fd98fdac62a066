//! The table of contents of a pack.

use std::{
    collections::HashSet,
    path::{Component, Path},
};

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Index {
    /// The path of the scene file, which is one of the `files`.
    pub scene: String,
    pub video: Video,
    /// In the order in which their bytes follow the index.
    pub files: Vec<Entry>,
    /// [Of the other fields](Self::digest). Older packs have none.
    #[serde(default)]
    pub blake3: Option<String>,
}

/// The main video, which is the MP4 file around the box.
#[derive(Serialize, Deserialize)]
pub(super) struct Video {
    /// A project can have several names for it.
    pub paths: Vec<String>,
    /// Of the video as it was given, in hexadecimal.
    pub blake3: String,
    /// Where its last box starts, if that had the size 0 and had to be given its true one.
    pub closed_box: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub path: String,
    pub size: u64,
    /// The [checksums](super::blocks) of its blocks. Older packs have none.
    #[serde(default)]
    pub blocks: Option<String>,
}

impl Index {
    /// Packs come from strangers, so no path gets past here that could lead out of a folder.
    pub fn parse(json: &[u8]) -> Result<Self, String> {
        let index: Self =
            serde_json::from_slice(json).map_err(|error| format!("in its index, {error}"))?;
        if index
            .blake3
            .as_ref()
            .is_some_and(|it| *it != index.digest())
        {
            return Err("the checksum of its index does not match".into());
        }
        let mut seen = HashSet::new();
        for path in index.paths() {
            if !stays_inside(path) {
                return Err(format!("the name {path:?} leads out of the pack"));
            }
            if !seen.insert(Path::new(path)) {
                return Err(format!("it holds {path:?} twice"));
            }
        }
        let mut folders = seen.iter().flat_map(|path| path.ancestors().skip(1));
        if let Some(path) = folders.find(|folder| seen.contains(folder)) {
            return Err(format!("{path:?} is both a file and a folder"));
        }
        if index.video.paths.is_empty() || !index.files.iter().any(|it| it.path == index.scene) {
            return Err("its scene file or its video is missing".into());
        }
        Ok(index)
    }

    /// The hash of what a player goes by, each value on a line of its own.
    pub fn digest(&self) -> String {
        let files = (self.files.iter()).flat_map(|it| {
            [
                it.path.clone(),
                it.size.to_string(),
                it.blocks.clone().unwrap_or_default(),
            ]
        });
        let values = [&self.scene]
            .into_iter()
            .chain(&self.video.paths)
            .cloned()
            .chain(files);
        blake3::hash(Vec::from_iter(values).join("\n").as_bytes()).to_string()
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        let files = self.files.iter().map(|entry| &entry.path);
        self.video.paths.iter().chain(files).map(String::as_str)
    }
}

fn stays_inside(path: &str) -> bool {
    const LONGEST: usize = 4096;

    let is_plain_name = |name: &str| {
        let mut parts = Path::new(name).components();
        matches!(parts.next(), Some(Component::Normal(_))) && !name.contains(['\\', '\0'])
    };
    path.len() <= LONGEST && path.split('/').all(is_plain_name)
}
