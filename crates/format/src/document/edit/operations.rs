//! The larger changes to a project. Each works out its [`Edit`]s and makes none.

mod clipboard;
mod examples;
mod ids;
mod parts;
mod rename;
mod scenes;
mod tracks;

pub use self::{
    clipboard::{copy, duplicate, paste},
    examples::Examples,
    ids::Ids,
    parts::{add_overlay, delete},
    rename::{Renaming, rename},
    scenes::{add_option, add_video_scene, split_scene},
    tracks::{KeyTimes, replace_keys_from, set_key},
};
use super::{Edit, Path};

/// Edits that add something to a project, and where it then is.
pub struct Addition {
    pub edits: Vec<Edit>,
    pub path: Path,
}

impl Addition {
    pub fn of(path: Path, ron: String) -> Self {
        Self {
            edits: vec![Edit::Insert(path.clone(), ron)],
            path,
        }
    }
}
