//! Every example in the documentation runs.
//!
//! A `ron` block is a project or its fields. A `ron steps` block is steps for the project before
//! it. A `rhai` block runs as a script in that project. A block whose info is followed by a name
//! with a dot, such as `rhai lib.rhai`, is a file that the later projects of its page can use.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::flawless;
use crate::support::{Clip, Folder, Ran};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(root().join("docs")).unwrap();
    (files.map(|file| file.unwrap().path()))
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([root().join("README.md")])
        .collect()
}

/// The line, info and text of each fenced block.
fn blocks(page: &str) -> Vec<(usize, &str, String)> {
    let (mut lines, mut blocks) = (page.lines().zip(1..), Vec::new());
    while let Some((line, number)) = lines.next() {
        if let Some(info) = line.trim_start().strip_prefix("```") {
            let inside = (lines.by_ref().map(|(line, _)| line)).take_while(|it| it.trim() != "```");
            blocks.push((number, info, inside.collect::<Vec<_>>().join("\n")));
        }
    }
    blocks
}

/// Whether the text begins so, after its comments.
fn opens_with(text: &str, start: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    lines
        .find(|it| !it.is_empty() && !it.starts_with("//"))
        .is_some_and(|it| it.starts_with(start))
}

fn write_project(folder: &Folder, text: &str) {
    if opens_with(text, "Project(") {
        folder.write("scene.ron", text);
    } else if text.lines().any(|line| line.starts_with("video:")) {
        folder.write("scene.ron", format!("Project(version: 1,\n{text}\n)"));
    } else {
        folder.scene(&format!("{text}\n"));
    }
}

#[test]
fn every_example_runs_without_an_error() {
    let folder = Folder::new();
    Clip {
        frames: 1000,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    fs::copy(folder.path("clip.mp4"), folder.path("other.mp4")).unwrap();
    folder.ffmpeg("-i clip.mp4 -frames:v 1 picture.png");
    folder.ffmpeg("-f lavfi -i sine=d=0.2 sound.wav");
    folder.ffmpeg("-i clip.mp4 -frames:v 5 ad.mp4");
    folder.write(
        "house.xml",
        format!(
            "<VAST version=\"4.2\">{}</VAST>",
            crate::ads::inline("house", "ad.mp4")
        ),
    );
    for page in pages() {
        folder.scene("");
        for (line, info, text) in blocks(&read(&page)) {
            println!("{}:{line}", page.display());
            let check = |ran: Ran| drop(flawless(ran.succeeded()));
            match info.split_whitespace().collect::<Vec<_>>()[..] {
                ["ron"] => {
                    write_project(&folder, &text);
                    check(folder.kinomat("run scene.ron"));
                }
                ["ron", "steps"] if opens_with(&text, "[") => {
                    folder.write("steps.ron", text);
                    check(folder.kinomat("run scene.ron --input steps.ron"));
                }
                ["ron", "steps"] => check(folder.run(&format!("{text}\n"))),
                ["rhai"] => check(folder.run(&format!("Do(Script(r####\"{text}\"####)), Wait(2)"))),
                ["ron" | "rhai", file] if file.contains('.') => folder.write(file, text),
                ["ron" | "rhai", ..] => panic!("`{info}` is no kind of example"),
                _ => {}
            }
        }
    }
}

#[test]
fn every_action_is_in_the_reference_by_both_its_names() {
    let (source, page) = (
        read("crates/format/src/document/action.rs"),
        read("docs/actions.md"),
    );
    let table = source
        .split("\nactions! {")
        .nth(1)
        .unwrap()
        .split("\n}")
        .next()
        .unwrap();
    let rows: Vec<_> = table
        .lines()
        .filter_map(|it| it.trim().split_once(" = "))
        .collect();
    assert!(rows.len() > 60);
    for (name, rest) in rows {
        let variant = rest.split(['(', ',']).next().unwrap();
        let is_its_row = |row: &str| {
            let is_named = ["(", "`"]
                .iter()
                .any(|end| row.starts_with(&format!("| `{variant}{end}")));
            is_named && row.contains(&format!("| `{name}` |"))
        };
        assert!(page.lines().any(is_its_row), "{variant} has no row");
    }
}

#[test]
fn every_event_is_in_the_reference() {
    let (source, page) = (
        read("crates/engine/src/playback/events.rs"),
        read("docs/events.md"),
    );
    let table = source.split("\nevents! {").nth(1).unwrap();
    let names: Vec<_> = table
        .split(" = \"")
        .skip(1)
        .filter_map(|it| it.split('"').next())
        .filter(|it| !it.contains("::"))
        .collect();
    assert!(names.len() > 60);
    for name in names {
        assert!(page.contains(&format!("`{name}`")), "{name} is missing");
    }
}
