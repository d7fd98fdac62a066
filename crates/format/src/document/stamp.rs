//! Tells whether a file on disk has been saved since it was read.

use std::{
    collections::BTreeMap,
    fs::Metadata,
    path::{Path, PathBuf},
    time::SystemTime,
};

/// The [`stamp`] of each of some files.
pub type FileStamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

const MOST_IN_FOLDER: usize = 20_000;

/// When a file or folder was last written and how long it is, if it exists.
pub fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let of = |facts: Metadata| Some((facts.modified().ok()?, facts.len()));
    let (facts, inside) = (
        of(path.metadata().ok()?)?,
        path.read_dir().into_iter().flatten(),
    );
    // A track can be a folder, which does not change when a file in it is written over.
    let inside = inside
        .take(MOST_IN_FOLDER)
        .filter_map(|it| of(it.ok()?.metadata().ok()?));
    Some(inside.fold(facts, |a, b| (a.0.max(b.0), a.1 + b.1)))
}
