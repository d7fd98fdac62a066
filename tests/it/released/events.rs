//! The scene files that come with Kinomat raise the events that they raised in the first release.

use std::{collections::HashSet, fs, path::Path};

use serde_json::{Value, json};

use crate::support::{Folder, Ran};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn fixture(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join("tests/fixtures/released").join(name)).unwrap()
}

/// Whether `actual` is `recorded`, apart from fields that were added at any depth.
fn extends(actual: &Value, recorded: &Value) -> bool {
    match (actual, recorded) {
        (Value::Object(actual), Value::Object(recorded)) => (recorded.iter())
            .all(|(name, field)| actual.get(name).is_some_and(|it| extends(it, field))),
        (Value::Array(actual), Value::Array(recorded)) => {
            actual.len() == recorded.len()
                && actual
                    .iter()
                    .zip(recorded)
                    .all(|(it, item)| extends(it, item))
        }
        _ => actual == recorded,
    }
}

/// Describes the first line of the recording that the output does not repeat.
fn first_difference(output: &str, recording: &str) -> Option<String> {
    let names = fixture("event-names.txt");
    let names: HashSet<_> = names.lines().collect();
    let parse = |line: &str| serde_json::from_str::<Value>(line).unwrap();
    let mut output = output.lines().filter(|line| {
        let event = parse(line);
        let name = event["event"].as_str().unwrap();
        // Scene files name their custom events, so none of those is new to Kinomat.
        names.contains(name) || name.starts_with("custom:")
    });
    let mut recording = recording.lines();
    let mut number = 0;
    loop {
        number += 1;
        match (output.next(), recording.next()) {
            (None, None) => return None,
            (Some(actual), Some(recorded)) if extends(&parse(actual), &parse(recorded)) => {}
            (actual, recorded) => {
                let [actual, recorded] = [actual, recorded].map(|it| it.unwrap_or("(the end)"));
                return Some(format!(
                    "line {number}\nrecorded: {recorded}\n  actual: {actual}"
                ));
            }
        }
    }
}

#[track_caller]
fn assert_replays(directory: &str, name: &str) {
    let folder = Folder::new();
    let scene = format!("{directory}/{name}");
    let mut command = folder.kinomat_command(&format!("run {scene}.ron --input {scene}.steps.ron"));
    // Events name the source as it was given, so it is given as it was for the recording.
    let ran = Ran::from(command.current_dir(ROOT).output().unwrap()).succeeded();
    let recording = format!("{name}.jsonl");
    if let Some(difference) = first_difference(&ran.stdout, &fixture(&recording)) {
        panic!("the events differ from {recording} at {difference}");
    }
}

#[test]
fn the_demo_raises_the_recorded_events() {
    assert_replays("assets/demo", "demo");
}

#[test]
fn the_shop_raises_the_recorded_events() {
    assert_replays("scenes", "shop");
}

#[test]
fn the_lesson_raises_the_recorded_events() {
    assert_replays("scenes", "lesson");
}

#[test]
fn the_game_raises_the_recorded_events() {
    assert_replays("scenes", "game");
}

#[test]
fn the_comparison_tolerates_only_new_fields_and_new_names() {
    let line = |name: &str, frame: u64, data: Value| {
        format!(
            "{}\n",
            json!({ "event": name, "frame": frame, "data": data })
        )
    };
    let play = line("playback:play", 0, json!({}));
    let list = |frame, data| line("track:list", frame, data);
    let tracks = json!({ "audio": [{ "title": null }] });
    let listed = list(1, tracks.clone());
    let recording = format!("{play}{listed}");
    let extended = list(
        1,
        json!({ "audio": [{ "title": null, "new": 1 }], "new": 1 }),
    );
    let event = |name| line(name, 0, json!({}));

    for lines in [
        recording.clone(),
        [event("action:unreleased"), recording.clone()].concat(),
        [play.clone(), extended].concat(),
    ] {
        assert_eq!(first_difference(&lines, &recording), None, "{lines}");
    }
    for (lines, number) in [
        ([listed, play.clone()], 1),
        ([event("action:play"), recording.clone()], 1),
        ([event("custom:order"), recording.clone()], 1),
        ([play.clone(), String::new()], 2),
        ([play.clone(), list(2, tracks)], 2),
        ([play.clone(), list(1, json!({ "audio": [{}] }))], 2),
        (
            [play, list(1, json!({ "audio": [{ "title": null }, {}] }))],
            2,
        ),
        ([recording.clone(), event("overlay:show")], 3),
    ] {
        let output = lines.concat();
        let difference = first_difference(&output, &recording).expect(&output);
        assert!(
            difference.starts_with(&format!("line {number}\n")),
            "{difference}"
        );
    }
}
