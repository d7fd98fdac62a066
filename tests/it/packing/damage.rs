//! Packs that are damaged, newer, or not of Kinomat's making.

use serde_json::json;

use super::{pack, project, read};

#[test]
fn damage_anywhere_in_the_box_is_reported_and_the_video_plays_plainly() {
    let folder = project(r#"rules: [(at: 0, then: [Emit("hello")])]"#);
    pack(&folder, "scene.ron");
    let (film, start) = (read(&folder, "film.mp4"), read(&folder, "clip.mp4").len());
    let flipped = |at: usize| {
        let mut film = film.clone();
        film[at] ^= 1;
        film
    };
    // The size, the type, the extended type, the checksum, the index and a file.
    let places = [3, 5, 12, 40, 70].map(|offset| start + offset);
    let flips = places.into_iter().chain([film.len() - 1]).map(flipped);
    for damaged in flips.chain([film[..film.len() - 9].to_vec()]) {
        folder.write("bad.mp4", damaged);
        (folder.kinomat("unpack bad.mp4")).failed_with(2, &["bad.mp4", "damaged"]);
        assert!(!folder.path("bad").exists());
        let ran = folder.kinomat("run bad.mp4").succeeded();
        assert!(ran.stderr.contains("damaged"), "{}", ran.stderr);
        assert_eq!((ran.frames().len(), ran.events("custom:").len()), (25, 0));
    }
}

/// A box made from its description in `docs/packs.md`, with one empty file beside the scene file.
fn box_with(version: u32, path: &str) -> Vec<u8> {
    let index = json!({
        "scene": "s.ron",
        "video": {"paths": ["v.mp4"], "blake3": ""},
        "files": [{"path": "s.ron", "size": 2}, {"path": path, "size": 0}],
    });
    let index = index.to_string();
    let rest = [&(index.len() as u32).to_be_bytes(), index.as_bytes(), b"()"].concat();
    let (size, checksum) = (60 + rest.len() as u32, blake3::hash(&rest));
    let uuid = 0x6b696e6f_6d61_4074_9d3e_5c1b7a42e0f8_u128.to_be_bytes();
    let head = [
        &size.to_be_bytes()[..],
        b"uuid",
        &uuid,
        &version.to_be_bytes(),
    ];
    [&head.concat()[..], checksum.as_bytes(), &rest].concat()
}

#[test]
fn a_newer_version_and_names_that_lead_out_are_refused() {
    let folder = project("");
    let unpack = |version, path: &str| {
        let film = [read(&folder, "clip.mp4"), box_with(version, path)].concat();
        folder.write("film.mp4", film);
        folder.kinomat("unpack film.mp4 -o out")
    };
    unpack(2, "a").failed_with(2, &["film.mp4", "version 2", "newer Kinomat"]);
    let absolute = folder.path("escaped").display().to_string();
    for path in [
        "../escaped",
        "a/../../escaped",
        "..\\escaped",
        &absolute,
        "",
    ] {
        unpack(1, path).failed_with(2, &["leads out of the pack"]);
    }
    unpack(1, "s.ron").failed_with(2, &["twice"]);
    unpack(1, "s.ron/a").failed_with(2, &["both a file and a folder"]);
    assert!(!folder.path("out").exists() && !folder.path("escaped").exists());

    let ran = unpack(1, "a/b").succeeded();
    assert!(ran.stderr.contains("the video has changed"));
    assert_eq!(read(&folder, "out/s.ron"), b"()");
}
