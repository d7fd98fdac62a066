//! The main video of a pack.

use std::fs;

use super::{pack, pictures, project, read};

#[test]
fn a_pack_is_its_video_and_one_box_that_packing_again_replaces() {
    let folder = project(r#"title: "First""#);
    pack(&folder, "scene.ron");
    let first = read(&folder, "film.mp4");
    assert!(first.starts_with(&read(&folder, "clip.mp4")));
    assert_eq!(pictures(&folder, "film.mp4"), pictures(&folder, "clip.mp4"));

    folder.kinomat("pack film.mp4 -o again.mp4").succeeded();
    assert!(read(&folder, "again.mp4") == first);

    fs::rename(folder.path("film.mp4"), folder.path("clip.mp4")).unwrap();
    folder.scene(r#"title: "Other""#);
    pack(&folder, "scene.ron");
    assert_eq!(read(&folder, "film.mp4").len(), first.len());
    folder.kinomat("unpack film.mp4").succeeded();
    assert_eq!(read(&folder, "film/scene.ron"), read(&folder, "scene.ron"));
}

#[test]
fn fragments_and_a_box_without_a_size_come_back_as_they_were() {
    let folder = project("");
    let mut open_ended = read(&folder, "clip.mp4");
    let name = open_ended.windows(4).position(|it| it == b"mdat").unwrap();
    open_ended[name - 4..name].fill(0);
    let fragmented = folder.ffmpeg("-i clip.mp4 -c copy -movflags empty_moov -f mp4 -");
    for video in [open_ended, fragmented] {
        folder.write("clip.mp4", &video);
        pack(&folder, "scene.ron");
        assert_eq!(pictures(&folder, "film.mp4"), pictures(&folder, "clip.mp4"));
        let ran = folder.kinomat("unpack film.mp4").succeeded();
        assert!(read(&folder, "film/clip.mp4") == video && ran.stderr.is_empty());
        fs::remove_dir_all(folder.path("film")).unwrap();
    }
}

#[test]
fn other_containers_are_copied_into_mp4_without_re_encoding() {
    let folder = project("");
    for (name, options) in [
        ("v.mkv", "-c copy"),
        ("v.ts", "-c copy"),
        ("v.mov", "-c copy -metadata:s:v rotate=90"),
        ("v.webm", "-c:v libvpx-vp9 -deadline realtime -c:a libopus"),
        ("v.avi", "-c:v mpeg4 -c:a mp3"),
    ] {
        println!("{name}");
        folder.ffmpeg(&format!("-i clip.mp4 {options} {name}"));
        folder.write("scene.ron", format!("(version: 1, video: \"{name}\")"));
        pack(&folder, "scene.ron");
        assert_eq!(&read(&folder, "film.mp4")[4..12], b"ftypisom");
        assert_eq!(pictures(&folder, "film.mp4"), pictures(&folder, name));
        assert!(folder.samples("film.mp4").len() >= 47_000);
    }
}

#[test]
fn a_codec_that_mp4_cannot_hold_is_named() {
    let folder = project("");
    folder.ffmpeg("-i clip.mp4 -c:v ffv1 v.mkv");
    folder.write("scene.ron", r#"(version: 1, video: "v.mkv")"#);
    (folder.kinomat("pack scene.ron -o film.mp4")).failed_with(2, &["v.mkv", "ffv1", "ffmpeg -i"]);
    assert!(!folder.path("film.mp4").exists());
}
