//! Finds the built browser player.

use std::{
    env,
    path::{Path, PathBuf},
};

use kinomat_format::document::{Location, io_reason};

use super::{Item, Site};
use crate::cli::{Outcome, bad_input};

/// The module that a page loads, by its path in a site.
pub(super) const SCRIPT: &str = "player/kinomat.js";
/// What that module always fetches. A page that names these has them come side by side with it.
pub(super) const PRELOADED: [&str; 3] = [
    "player/engine.bin",
    "player/Manrope-Medium.ttf",
    "player/Manrope-ExtraBold.ttf",
];

pub(super) fn files() -> Outcome<Site> {
    let mut site = Site::new();
    add_folder(&find()?, "player", &mut site)?;
    Ok(site)
}

fn find() -> Outcome<PathBuf> {
    let has_player = |folder: &PathBuf| folder.join("kinomat.js").is_file();
    if let Some(named) = env::var_os("KINOMAT_WEB")
        .filter(|it| !it.is_empty())
        .map(PathBuf::from)
    {
        let wrong = format!(
            "KINOMAT_WEB is {}, which has no kinomat.js in it",
            named.display()
        );
        return Some(named)
            .filter(has_player)
            .ok_or_else(|| bad_input(wrong));
    }
    let command = env::current_exe()
        .and_then(|it| it.canonicalize())
        .unwrap_or_default();
    let installed = ["web", "../share/kinomat/web"].map(|it| command.with_file_name(it));
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("web/dist");
    (installed.into_iter().chain([checkout]).find(has_player)).ok_or_else(|| {
        bad_input(
            "the browser player is not installed. Build it with `make web` in a checkout of \
             Kinomat, and set KINOMAT_WEB to the folder web/dist there",
        )
    })
}

fn add_folder(folder: &Path, path: &str, site: &mut Site) -> Outcome {
    let unreadable = |error| bad_input(format!("{}: {}", folder.display(), io_reason(&error)));
    for name in Location::file(folder).list().map_err(unreadable)? {
        let (file, path) = (folder.join(&name), format!("{path}/{name}"));
        if file.is_dir() {
            add_folder(&file, &path, site)?;
        } else {
            site.insert(path, Item::Copy(Location::file(file)));
        }
    }
    Ok(())
}
