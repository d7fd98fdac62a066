//! Scenes, choices, cuts and saves.

mod choices;
mod cuts;
mod endings;
mod saves;

use crate::support::{Clip, Folder};

/// A project on the plain clip of 100 frames.
fn project(fields: &str) -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.scene(fields);
    folder
}

fn frames<const N: usize>(runs: [std::ops::Range<u64>; N]) -> Vec<u64> {
    runs.into_iter().flatten().collect()
}
