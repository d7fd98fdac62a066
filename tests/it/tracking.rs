//! Track files from other tools, and the tracker.

mod following;
mod formats;
#[cfg(feature = "models")]
mod models;
mod tables;

use crate::support::{Clip, Folder};

/// A folder with [`Clip::PLAIN`] as `clip.mp4`, and these files.
fn folder_with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    for (name, text) in files {
        folder.write(name, text);
    }
    folder
}

/// What `kinomat import` prints, with an object on each line and without most of the punctuation.
#[track_caller]
fn imported(folder: &Folder, arguments: &str) -> Vec<String> {
    let ran = folder.kinomat(&format!("import {arguments}")).succeeded();
    let objects = ran.stdout.split("(id: ").skip(1);
    let brief = |object: &str| {
        let mut text = object.replace("(at:", "@").replace("track:", "");
        text.retain(|it| !"()[]\",".contains(it));
        let words = text.split_whitespace().filter(|&word| word != "rect:");
        Vec::from_iter(words).join(" ").replace("@ ", "@")
    };
    objects.map(brief).collect()
}
