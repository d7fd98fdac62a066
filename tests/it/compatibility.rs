//! What the first release wrote opens whole, and what a later one writes is refused in plain words.

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::support::{Desktop, Folder, Ran};

/// A copy of `tests/fixtures/v1`.
fn version_1() -> Folder {
    let folder = Folder::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1/.");
    let mut copy = folder.command("cp", "-r");
    assert!(copy.arg(fixtures).arg(".").status().unwrap().success());
    folder
}

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

/// Runs without a warning and without an error event.
#[track_caller]
fn run(folder: &Folder, arguments: &str) -> Ran {
    let ran = folder.kinomat(&format!("run {arguments}")).succeeded();
    assert_eq!(ran.stderr, "");
    assert!(!ran.stdout.contains(":error\""), "{}", ran.stdout);
    ran
}

fn data(ran: &Ran, event: &str, field: &str) -> Value {
    let events = ran.events(event).into_iter();
    events.map(|it| it["data"][field].clone()).collect()
}

#[track_caller]
fn assert_plays_as_it_did(folder: &Folder, source: &str) {
    let report = folder
        .kinomat(&format!("check {source} --json"))
        .succeeded();
    let report: Value = serde_json::from_str(&report.stdout).unwrap();
    assert_eq!(report["errors"], 0);

    let ran = run(
        folder,
        &format!("{source} --no-ads --input story.steps.ron"),
    );
    assert_eq!(data(&ran, "project:load", "title"), json!(["Version 1"]));
    assert_eq!(
        ran.story("scene:start")
            .join(", ")
            .replace("scene:start ", ""),
        "hall @0, cellar @0, cellar @0, garden @20, tower @30, gate @40, road @70"
    );
    let objects = ran.events("object:first_seen").into_iter();
    let objects = objects.map(|it| json!([it["data"]["id"], it["frame"], it["data"]["rect"]]));
    assert_eq!(
        Value::from_iter(objects),
        json!([
            ["lamp", 0, [300.0, 400.0, 80.0, 80.0]],
            ["kite", 0, [900.0, 450.0, 80.0, 70.0]],
            ["flag", 0, [200.0, 200.0, 80.0, 60.0]],
            ["sign", 0, [700.0, 200.0, 200.0, 120.0]],
            ["person-7", 0, [40.0, 60.0, 80.0, 160.0]],
            ["ghost", 0, [1100.0, 400.0, 50.0, 50.0]],
            ["bat-4", 0, [180.0, 120.0, 120.0, 240.0]],
            ["rat", 1, [10.0, 400.0, 40.0, 20.0]],
        ])
    );
    assert_eq!(
        ran.story("overlay:show")
            .join(", ")
            .replace("overlay:show ", ""),
        "score @0, likes @0, basket @0, tag @0, dots @0, dots @0, frame @0, poster @0, credit @0, \
         form @0, veil @0, rich @0, early @5, warning @0, tag @20, dots @20, poster @20, inset @20"
    );
    for (event, field, expected) in [
        ("subtitle:cue", "text", json!(["Welcome", "", "Dark", ""])),
        (
            "choice:show",
            "options",
            json!([["down", "stay"], ["leave"]]),
        ),
        (
            "dialog:hide",
            "result",
            json!([true, true, "Mia", "L", true, "No"]),
        ),
        (
            "analytics:track",
            "name",
            json!(["add_to_cart", "quiz_answer", "poll_vote", "time_up"]),
        ),
        ("custom:gone", "value", json!(["lamp", "kite", "lamp"])),
        ("custom:hello", "frame", json!([2])),
        ("playback:restricted", "action", json!(["set_rate", "seek"])),
    ] {
        assert_eq!(data(&ran, event, field), expected, "{event}");
    }
    // A seed gives the same draws as it did.
    assert!(ran.stdout.contains(r#"{"id":"roll","new":222486,"old":0}"#));
    run(
        folder,
        &format!("{source} --no-ads --input controls.steps.ron"),
    );
    let ran = run(folder, &format!("{source} --input ads.steps.ron"));
    assert_eq!(
        data(&ran, "ad:start", "id"),
        json!(["house", "house", "house"])
    );
}

#[test]
fn the_scene_file_plays_as_it_did() {
    let folder = version_1();
    assert_plays_as_it_did(&folder, "project/scene.ron");
}

#[test]
fn the_pack_plays_as_it_did_and_gives_its_files_back() {
    let folder = version_1();
    let names = folder.kinomat("unpack pack.mp4 -o out").succeeded().stdout;
    let mut compare = folder.command("diff", "-r project out");
    assert!(compare.status().unwrap().success(), "{names}");
    for files in ["project", "out"] {
        fs::remove_dir_all(folder.path(files)).unwrap();
    }
    assert_plays_as_it_did(&folder, "pack.mp4");
}

#[test]
fn the_save_restores_all_that_it_holds() {
    let folder = version_1();
    let frozen: Value = serde_json::from_slice(&read(&folder, "save.json")).unwrap();
    let resume = |steps| {
        folder.steps(steps);
        let ran = run(
            &folder,
            "project/scene.ron --no-ads --input steps.ron --resume=save.json",
        );
        assert_eq!(data(&ran, "project:restore", "missing"), json!([[]]));
        ran
    };
    let as_it_was = read(&folder, "save.json");
    resume(r#"Expect("player.frame == 15")"#);
    let saved_again: Value = serde_json::from_slice(&read(&folder, "save.json")).unwrap();
    assert_holds(&saved_again, &frozen);

    folder.write("save.json", as_it_was);
    let ran = resume(
        r#"Expect("vars.brave && vars.cart == [`kite`] && timers.round == 0"),
        Expect("is_visible(`ghost`) && is_visible(`veil`) && !is_visible(`flag`)"),
        ClickOn("large"), ClickOn("like"), WaitFor("plugin:event"), WaitFor("scene:enter"),
        Expect("vars.size == `L` && player.path == [`hall`, `cellar`]")"#,
    );
    assert!(ran.events("choice:made").is_empty());
}

/// Later versions may add fields.
#[track_caller]
fn assert_holds(newer: &Value, older: &Value) {
    match older.as_object() {
        Some(fields) => (fields.iter()).for_each(|(name, it)| assert_holds(&newer[name], it)),
        None => assert_eq!(newer, older),
    }
}

#[test]
fn the_preferences_are_taken_up_and_unfit_or_newer_ones_are_warned_of() {
    const STORED: &str = "state/kinomat/kinomat.json";

    let folder = version_1();
    let desktop = Desktop::new(&folder);
    let turn_down = || {
        let mut window = desktop.open("project/film.mp4 --size 320x180 --paused");
        window.focus();
        desktop.xdotool("key Down");
        window.next("action:change_volume");
        window.close().succeeded()
    };
    folder.write(STORED, read(&folder, "preferences.json"));
    let ran = turn_down();
    assert_eq!(data(&ran, "playback:rate", "rate"), json!([1.25]));
    assert_eq!(ran.events("action:mute").len(), 1);
    let stored: Value = serde_json::from_slice(&read(&folder, STORED)).unwrap();
    assert!((stored["volume"].as_f64().unwrap() - 0.7).abs() < 1e-9);
    assert_eq!(stored["language"], "ja");

    assert!(!ran.stderr.contains("preferences"), "{}", ran.stderr);

    folder.write(STORED, r#"{"volume": "0.8", "rate": 2}"#);
    let ran = turn_down();
    assert!(ran.stderr.contains(r#"`volume` cannot be "0.8""#));
    assert_eq!(data(&ran, "playback:rate", "rate"), json!([2.0]));

    let newer = r#"{"version": 2, "rate": 2, "volume": {"music": 0.5}}"#;
    folder.write(STORED, newer);
    let ran = turn_down();
    assert!(
        ran.stderr
            .contains("version 2, and this Kinomat reads version 1")
    );
    assert!(ran.events("playback:rate").is_empty());
    assert_eq!(read(&folder, STORED), newer.as_bytes());
}

#[test]
fn a_newer_scene_file_pack_or_save_is_named_as_such_and_left_alone() {
    let folder = version_1();
    let scene = r#"Project(stage: Dome(radius: 4), scenes: {"a": Fly(1, 2)}, version: 2)"#;
    folder.write("newer.ron", scene);
    let save = r#"{"version": 2, "position": "far"}"#;
    folder.write("newer.json", save);
    let mut pack = read(&folder, "pack.mp4");
    let version = read(&folder, "project/film.mp4").len() + 24;
    pack[version..version + 4].copy_from_slice(&2_u32.to_be_bytes());
    folder.write("newer.mp4", pack);

    for (command, name, status) in [
        ("run ", "newer.ron", 2),
        ("pack -o out.mp4 ", "newer.ron", 2),
        ("check --graph ", "newer.ron", 1),
        ("unpack ", "newer.mp4", 2),
        ("pack -o out.mp4 ", "newer.mp4", 2),
        ("check ", "newer.mp4", 1),
        // Its video still plays.
        ("run ", "newer.mp4", 0),
        ("run project/scene.ron --resume=", "newer.json", 2),
    ] {
        let words = [
            name,
            "a version 2",
            "reads version 1; a newer Kinomat is needed",
        ];
        (folder.kinomat(&format!("{command}{name}"))).failed_with(status, &words);
    }
    assert_eq!(read(&folder, "newer.json"), save.as_bytes());
}
