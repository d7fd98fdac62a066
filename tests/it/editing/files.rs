//! The scene file stays the author's.

use std::fs;

use super::{desktop, project};
use crate::support::{Author, eventually};

#[test]
fn a_save_changes_only_the_bytes_of_the_value() {
    let file = |title: &str| -> Vec<u8> {
        let text = format!(
            "\u{feff}// Größe\r\nProject( version:1,\r\n\tvideo: \"clip.mp4\",\n title:   \"{title}\" )"
        );
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let folder = project("");
    folder.write("scene.ron", file("Old"));
    let (desktop, saved) = (desktop(&folder), || {
        fs::read(folder.path("scene.ron")).unwrap()
    });
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    author.key("ctrl+s");
    assert_eq!(saved(), file("Old"));
    author.fill("Title", "New");
    author.key("ctrl+q");
    author.click("Cancel");
    assert_eq!(saved(), file("Old"));
    author.key("ctrl+q");
    author.point_at("Save");
    assert_eq!(author.end_by("click 1"), 0);
    assert_eq!(saved(), file("New"));
}

#[test]
fn changes_from_outside_are_taken_or_asked_about_and_work_survives_a_kill() {
    let folder = project(r#"title: "One""#);
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    folder.scene(r#"title: "Second""#);
    author.until("the reload", |it| it.text().contains("Second"));

    author.fill("Title", "Mine");
    folder.scene(r#"title: "Theirs again""#);
    author.click("Take the file's");
    author.assert_has("Theirs again");
    author.key("ctrl+z");
    let is_kept =
        |entry: fs::DirEntry| fs::read(entry.path()).is_ok_and(|it| it.ends_with(b"\"Mine\")"));
    eventually("the copy", || {
        folder
            .path("state/kinomat/editor")
            .read_dir()
            .ok()?
            .flatten()
            .any(is_kept)
            .then_some(())
    });
    drop(author);

    let mut author = Author::start(&desktop, &folder, "");
    author.click(
        &folder
            .path("scene.ron")
            .canonicalize()
            .unwrap()
            .to_string_lossy(),
    );
    author.assert_has("Mine");
    author.key("ctrl+q");
    author.point_at("Don't save");
    assert_eq!(author.end_by("click 1"), 0);
    Author::start(&desktop, &folder, "scene.ron").assert_has("Theirs again");
}

#[test]
fn a_file_with_a_syntax_error_opens_as_text_and_is_corrected_there() {
    let folder = project("");
    folder.write(
        "scene.ron",
        "Project(version: 1, video: \"clip.mp4\",\nrules: [(at: 1, then: [GoTo(\"b\")])]",
    );
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    assert!(author.shows("scene.ron:…") && author.window["frame"].is_null());
    author.click("Scene file");
    author.key("ctrl+End");
    author.type_text(")");
    author.until("the picture", |it| it.window["frame"] == 0);

    author.click("scene.ron:2:30: there is no scene `b`");
    assert_eq!(author.window["selection"], "Project.rules[0]");
    assert_eq!(author.window["frame"], 25);
}

#[test]
fn what_cannot_be_edited_is_refused_by_name() {
    let folder = project("");
    folder.write("notes.txt", "Hello");
    folder.kinomat("pack scene.ron -o film.mp4").succeeded();
    for (name, cause) in [
        ("none.ron", "no such file"),
        ("film.mp4", "unpack"),
        ("notes.txt", "notes.txt"),
    ] {
        folder
            .kinomat(&format!("edit {name}"))
            .failed_with(2, &[name, cause]);
    }
    folder
        .kinomat("edit scene.ron")
        .failed_with(2, &["no display"]);
}

#[test]
fn an_empty_player_opens_a_file_that_is_picked() {
    let folder = project("");
    let desktop = desktop(&folder);
    let mut window = desktop.start("play", 1);
    window.focus();
    let has_color =
        |at: (u32, u32), color: [u8; 3]| desktop.screenshot(1280, 720)[at].0[..3] == color;
    eventually("the buttons", || {
        has_color((540, 503), [44, 41, 62]).then_some(())
    });
    desktop.click(580, 503);
    eventually("the folder's entries", || {
        let screen = desktop.screenshot(1280, 720);
        let is_listed = (450..520).any(|x| (243..257).any(|y| screen[(x, y)][0] > 180));
        (has_color((300, 160), [54, 50, 75]) && is_listed).then_some(())
    });
    // Typing searches the folder, and selects the first entry that fits.
    desktop.xdotool("key 4");
    eventually("the video", || {
        desktop.click(945, 551);
        window.so_far().events("player:ready").pop()
    });
}
