//! Track files from other tools, and the tracker.

mod following;
mod formats;
mod tables;

use std::{fs, sync::LazyLock};

use crate::support::{Clip, Folder};

/// A folder with [`Clip::PLAIN`] as `clip.mp4`, and these files.
fn folder_with(files: &[(&str, &str)]) -> Folder {
    static CLIP: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let folder = Folder::new();
        Clip::PLAIN.write(&folder, "clip.mp4");
        fs::read(folder.path("clip.mp4")).unwrap()
    });

    let folder = Folder::new();
    folder.write("clip.mp4", &*CLIP);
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
