//! The files that a project may depend on, whether or not they exist.

use std::collections::BTreeSet;

use super::{Contents, Location, Project};

/// Data can hold any number of strings, and each costs a look at the disk.
const MOST: usize = 4096;

impl Project {
    /// Its track files and plugins, and whatever it says anywhere that looks like a file's name.
    pub fn named_files(&self, scene: &Location) -> Vec<Location> {
        let plugins = Contents::of(self).plugins.into_iter().flat_map(|it| {
            ["plugin.ron", "main.rhai"].map(|file| format!("plugins/{}/{file}", it.item.0))
        });
        let scenes_tracks = self.scenes.iter().flat_map(|scene| &scene.tracks);
        let tracks = self
            .tracks
            .iter()
            .chain(scenes_tracks)
            .map(|it| it.file.to_string());
        let names = self.texts().into_iter().filter(|it| is_name(it)).take(MOST);
        (names
            .chain(plugins)
            .chain(tracks)
            .collect::<BTreeSet<_>>()
            .iter())
        .map(|name| scene.sibling(name))
        .collect()
    }
}

fn is_name(text: &str) -> bool {
    text.rsplit_once('.').is_some_and(|(_, extension)| {
        (1..=8).contains(&extension.len())
            && extension.bytes().all(|it| it.is_ascii_alphanumeric())
            && extension.parse::<u32>().is_err()
            && !text.contains('\n')
    })
}
