//! The files that a project may depend on, whether or not they exist.

use std::collections::{BTreeSet, HashMap};

use super::{Contents, Diagnostics, Location, Project, is_url};

/// Data can hold any number of strings, and each costs a look at the disk.
const MOST: usize = 4096;

impl Project {
    /// Its track files and plugins, and whatever it says anywhere that looks like a file's name.
    pub fn named_files(&self, scene: &Location) -> Vec<Location> {
        self.file_names()
            .iter()
            .map(|name| scene.sibling(name))
            .collect()
    }

    fn file_names(&self) -> BTreeSet<String> {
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
        names.chain(plugins).chain(tracks).collect()
    }
}

/// Warns of each name that finds its file only because letter case is ignored. Servers do not.
pub fn find_wrong_case(project: &Project, scene: &Location, warnings: &mut Diagnostics) {
    let mut listings = HashMap::new();
    for name in project.file_names().iter().filter(|it| !is_url(it)) {
        let (written, mut actual) = (name.replace('\\', "/"), String::new());
        for part in written.split('/') {
            let list = || {
                scene
                    .sibling(&format!("{actual}."))
                    .list()
                    .unwrap_or_default()
            };
            let listed: &Vec<_> = listings.entry(actual.clone()).or_insert_with(list);
            let alike = listed
                .iter()
                .filter(|it| it.to_lowercase() == part.to_lowercase());
            actual += alike.max_by_key(|it| *it == part).map_or(part, |it| it);
            actual.push('/');
        }
        actual.pop();
        if actual != written && scene.sibling(name).exists() {
            let message = format!(
                "the file is called {actual:?}, and a web server will not find it in another letter case"
            );
            warnings.push(project.written.diagnostic(None, &[name], message));
        }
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
