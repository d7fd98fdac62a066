//! What goes into a pack, and what comes out.

use std::fs::{self, File};

use super::{pack, project, read};
use crate::support::Folder;

const SVG: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>"#;

/// A project in `work/film` that names files in every way, and the names that its pack must have.
fn rich_project() -> (Folder, Vec<&'static str>) {
    let folder = project("");
    let clip = read(&folder, "clip.mp4");
    let font = include_bytes!("../../../assets/fonts/Manrope-Medium.ttf");
    let sound = folder.ffmpeg("-f lavfi -i sine=d=0.1 -f wav -");
    let scene = br#"Project(version: 1, video: "../Media/Clip.MP4", // Caf_
        fonts: {"own": "font"}, scripts: ["lib.rhai"], services: [(id: "own")],
        variables: {"suit": "hearts"},
        tracks: [(file: "labels"), (file: "gt/gt.txt", prefix: "m"), (file: "t.ron")],
        layers: [(id: "l", overlays: [
            (id: "a", content: Image("..\\media\\LOGO.svg")),
            (id: "b", content: Image("cards/{{vars.suit}}.svg")),
        ])],
        scenes: [(id: "one", end: 0.2, then: GoTo("two")), (id: "two", video: "b.mp4", end: 0.2)],
        rules: [(at: 0, then: [Script("ring()")])])"#;
    let files: [(&str, &[u8]); 16] = [
        ("film/b.mp4", &clip),
        ("film/cards/hearts.svg", SVG.as_bytes()),
        ("film/cards/spades.svg", SVG.as_bytes()),
        ("film/ding.wav", &sound),
        ("film/font", font),
        ("film/gt/gt.txt", b"1,1,0,0,9,9,1,1,1\r\n"),
        ("film/gt/labels.txt", b"cat"),
        ("film/labels/clip_2.txt", b"0 0.5 0.5 0.1 0.1 7"),
        ("film/lib.rhai", b"fn ring() { play_sound(\"ding.wav\") }"),
        ("film/plugins/own/main.rhai", b""),
        ("film/plugins/own/plugin.ron", b"Plugin(id: \"own\")"),
        ("film/scene.ron", scene),
        (
            "film/t.ron",
            br#"[(id: "t", label: "notes.txt", data: {"a": "notes.txt"})]"#,
        ),
        (
            "media/clip.en.srt",
            b"1\n00:00:00,000 --> 00:00:01,000\nHello\n",
        ),
        ("media/clip.mp4", &clip),
        ("media/logo.svg", SVG.as_bytes()),
    ];
    for (name, bytes) in files {
        folder.write(&format!("work/{name}"), bytes);
    }
    folder.write("work/film/notes.txt", "private");
    folder.write("work/film/cards/sketch.txt", "unused");
    (folder, files.map(|(name, _)| name).into())
}

#[test]
fn all_that_a_project_names_comes_back_byte_for_byte() {
    let (folder, names) = rich_project();
    assert_eq!(pack(&folder, "work/film/scene.ron"), names);
    folder.kinomat("unpack film.mp4 -o out").succeeded();
    for name in names {
        let [given, back] = ["work", "out"].map(|it| read(&folder, &format!("{it}/{name}")));
        assert!(given == back, "{name} differs");
    }
}

#[test]
fn a_pack_plays_like_its_project_with_nothing_beside_it() {
    let (folder, _) = rich_project();
    let story = |source: &str| {
        folder
            .kinomat(&format!("run {source}"))
            .succeeded()
            .story("")
    };
    let expected = story("work/film/scene.ron");
    pack(&folder, "work/film/scene.ron");
    fs::remove_dir_all(folder.path("work")).unwrap();
    assert!(expected.contains(&"object:enter 7 @1".into()));
    assert!(!expected.iter().any(|it| it.contains("error")));
    assert_eq!(story("film.mp4"), expected);
}

#[test]
fn a_file_that_no_text_names_can_be_included() {
    let folder = project("");
    folder.write("more/deep/a.svg", SVG);
    assert_eq!(
        pack(&folder, "scene.ron --include more"),
        ["clip.mp4", "more/deep/a.svg", "scene.ron"]
    );
    (folder.kinomat("pack scene.ron --include less -o film.mp4")).failed_with(2, &["less"]);
}

#[test]
fn an_outside_file_without_an_extension_is_packed_only_if_it_is_included() {
    let folder = project("");
    folder.write("key", SVG);
    let scene = |fields| format!(r#"(version: 1, video: "../clip.mp4", {fields})"#);
    folder.write("in/s.ron", scene(r#"title: "../key""#));
    assert_eq!(pack(&folder, "in/s.ron"), ["clip.mp4", "in/s.ron"]);
    folder.write("in/s.ron", scene(r#"hover: Image("../key")"#));
    (folder.kinomat("pack in/s.ron -o film.mp4")).failed_with(2, &["key", "--include"]);
    assert_eq!(pack(&folder, "in/s.ron --include ../key").len(), 3);
}

#[test]
fn what_cannot_be_packed_leaves_the_old_film_and_no_litter() {
    let folder = project("");
    folder.write("film.mp4", "old");
    let big = File::create(folder.path("big.bin")).unwrap();
    big.set_len(2 << 30).unwrap();
    (folder.kinomat("pack scene.ron --include big.bin -o film.mp4"))
        .failed_with(2, &["2 GiB", "big.bin"]);
    (folder.kinomat("pack scene.ron -o clip.mp4")).failed_with(2, &["one of the inputs"]);
    (folder.kinomat("pack clip.mp4 -o film.mp4")).failed_with(2, &["not a scene file"]);
    folder.scene(r#"layers: [(id: "l", overlays: [(id: "a", content: Image("gone.png"))])]"#);
    (folder.kinomat("pack scene.ron -o film.mp4")).failed_with(2, &["gone.png"]);
    assert_eq!(read(&folder, "film.mp4"), b"old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
fn unpack_overwrites_nothing_but_finishes_what_it_began() {
    let folder = project("");
    pack(&folder, "scene.ron");
    folder.write("film/scene.ron", "mine");
    (folder.kinomat("unpack film.mp4")).failed_with(2, &["scene.ron", "exists"]);
    assert_eq!(read(&folder, "film/scene.ron"), b"mine");
    assert!(!folder.path("film/clip.mp4").exists());

    folder.write("film/scene.ron", read(&folder, "scene.ron"));
    folder.kinomat("unpack film.mp4").succeeded();
    assert!(folder.path("film/clip.mp4").exists());
    (folder.kinomat("unpack clip.mp4")).failed_with(2, &["clip.mp4", "no project"]);
}

#[cfg(unix)]
#[test]
fn unpack_does_not_follow_a_link_out_of_its_folder() {
    let folder = project("");
    folder.write("art/a.svg", SVG);
    pack(&folder, "scene.ron --include art");
    for name in ["out", "elsewhere"] {
        fs::create_dir(folder.path(name)).unwrap();
    }
    std::os::unix::fs::symlink("../elsewhere", folder.path("out/art")).unwrap();
    (folder.kinomat("unpack film.mp4 -o out")).failed_with(2, &["out/art", "link"]);
    assert!(!folder.path("elsewhere/a.svg").exists());
}
