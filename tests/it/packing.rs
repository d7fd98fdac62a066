//! `kinomat new`, `pack` and `unpack`.

mod damage;
mod files;
mod starting;
mod videos;

use std::{fs, sync::LazyLock};

use crate::support::{Clip, Folder};

/// Its last box is `mdat`.
const SHORT: Clip = Clip {
    frames: 25,
    sound: Some("sine=440:r=48000"),
    encoding: "-c:v libx264 -preset veryfast -pix_fmt yuv420p -movflags faststart",
    ..Clip::PLAIN
};

/// A folder with a `scene.ron` of these fields, on [`SHORT`].
fn project(fields: &str) -> Folder {
    static CLIP: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let folder = Folder::new();
        SHORT.write(&folder, "clip.mp4");
        read(&folder, "clip.mp4")
    });

    let folder = Folder::new();
    folder.write("clip.mp4", &*CLIP);
    folder.scene(fields);
    folder
}

#[track_caller]
fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

/// Packs a scene file as `film.mp4`, and gives the names in it.
#[track_caller]
fn pack(folder: &Folder, arguments: &str) -> Vec<String> {
    let ran = folder.kinomat(&format!("pack {arguments} -o film.mp4"));
    let mut names = Vec::from_iter(ran.succeeded().stdout.lines().map(String::from));
    names.sort();
    names
}

/// A digest of each picture that FFmpeg, as a plain player, gets out of a file.
#[track_caller]
fn pictures(folder: &Folder, name: &str) -> Vec<u8> {
    folder.ffmpeg(&format!(
        "-xerror -i {name} -map 0:v -vsync passthrough -f md5 -"
    ))
}
