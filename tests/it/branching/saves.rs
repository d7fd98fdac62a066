//! `--resume`, and what a save holds.

use std::fs;

use serde_json::{Value, json};

use super::project;
use crate::support::{Folder, Ran};

const STORY: &str = r#"
    variables: {"score": 0, "bag": []},
    timers: [(id: "watch", running: true)],
    objects: [(id: "ghost", hidden: true, track: [(at: 0, rect: (0, 0, 9, 9))])],
    layers: [(id: "ui", overlays: [
        (id: "poll", content: Plugin("poll", {"question": "Tea?", "options": ["Yes", "No"]})),
        (id: "badge", place: Anchor(TopLeft), content: Text("New"), hidden: true),
    ])],
    scenes: [(id: "a", end: 1, then: GoTo("c")), (id: "b", start: 1), (id: "c", start: 2)],
    rules: [(on: "scene:enter", target: "c", once: true, then: [Add("score", 5), AddItem("bag", "key")])],
"#;
const FIRST_SITTING: &str = r#"ClickOn("option-2"), Do(ShowOverlay("badge")), Do(ShowObject("ghost")), WaitFor("scene:enter"), Wait(0.4)"#;

fn sit(folder: &Folder, steps: &str) -> Ran {
    folder.steps(steps);
    folder
        .kinomat("run scene.ron --input steps.ron --resume=save.json")
        .succeeded()
}

fn saved(folder: &Folder) -> Value {
    serde_json::from_slice(&fs::read(folder.path("save.json")).unwrap()).unwrap()
}

#[test]
fn a_second_sitting_goes_on_where_the_first_stopped() {
    let folder = project(STORY);
    assert_eq!(sit(&folder, FIRST_SITTING).frames().last(), Some(&60));
    let ran = sit(
        &folder,
        r#"Expect("player.frame == 60 && player.path == [\"a\", \"c\"] && visits(\"c\") == 1"),
        Expect("vars.score == 5 && vars.bag == [\"key\"] && timers.watch == 1.4"),
        Expect("player.percent_watched == 35 && is_visible(\"badge\") && is_visible(\"ghost\")"),
        Do(Back), WaitFor("scene:enter"), WaitFor("scene:enter"), Expect("vars.score == 5")"#,
    );
    assert_eq!(
        ran.events("project:restore")[0]["data"],
        json!({"missing": []})
    );
    assert_eq!(ran.stderr, "");
    assert_eq!(
        saved(&folder)["plugins"]
            .as_object()
            .unwrap()
            .values()
            .collect::<Vec<_>>(),
        [&json!({"vote": 1})]
    );

    folder.steps(r#"ClickOn("option-1")"#);
    folder
        .kinomat("run scene.ron --input steps.ron --resume=save.json")
        .failed_with(1, &["`option-1` is not on screen"]);
}

#[test]
fn a_choice_that_was_made_is_not_asked_again() {
    let folder = project(
        r#"scenes: [
            (id: "a", end: 1, choice: (default: "x", options: [(id: "x"), (id: "y", go_to: "b")])),
            (id: "b", start: 3),
        ]"#,
    );
    sit(&folder, r#"ClickOn("y"), Wait(0.4)"#);
    let ran = sit(
        &folder,
        r#"WaitFor("scene:exit"), Expect("player.scene == \"b\"")"#,
    );
    assert!(ran.events("choice:").is_empty());
}

#[test]
fn a_save_from_before_an_edit_restores_what_still_exists_and_names_the_rest() {
    let folder = project(STORY);
    sit(&folder, FIRST_SITTING);
    let first_save = fs::read(folder.path("save.json")).unwrap();

    folder.scene(
        r#"variables: {"score": 0, "new": 7}, scenes: [(id: "c", start: 1), (id: "z", start: 3)]"#,
    );
    // The scene has moved by a second, and the position with it.
    let ran = sit(
        &folder,
        r#"Expect("player.frame == 35 && vars.score == 5 && vars[\"new\"] == 7")"#,
    );
    let missing = [
        "object `ghost`",
        "overlay `badge`",
        "rule `scene:enter c once`",
        "scene `a`",
        "the plugin in `poll`",
        "timer `watch`",
        "variable `bag`",
    ];
    assert_eq!(
        ran.events("project:restore")[0]["data"]["missing"],
        json!(missing)
    );
    assert!(ran.stderr.contains("variable `bag`"), "{}", ran.stderr);

    folder.write("save.json", first_save);
    folder.scene(r#"variables: {"score": 0}, limits: {"score": (allowed: [0, 1])}"#);
    let ran = sit(&folder, r#"Expect("player.frame == 0 && vars.score == 0")"#);
    assert!(
        ran.stderr.contains("the position") && ran.stderr.contains("the value of variable `score`"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_corrupt_save_is_set_aside_and_never_overwritten() {
    let folder = project(STORY);
    let wrecks = [
        r#"{"version": 1, "position": {"vid"#,
        "",
        r#"{"version": 1, "path": 7}"#,
    ];
    for wreck in wrecks {
        folder.write("save.json", wreck);
        let ran = sit(&folder, r#"Expect("player.frame == 0")"#);
        assert!(
            ran.stderr.contains("save.json: it is not a save"),
            "{}",
            ran.stderr
        );
        assert_eq!(saved(&folder)["version"], 1);
    }
    let kept = [1, 2, 3].map(|number| {
        fs::read_to_string(folder.path(&format!("save.json.corrupt-{number}"))).unwrap()
    });
    assert_eq!(kept, wrecks);
}

#[test]
fn a_newer_save_and_an_input_are_left_alone() {
    let folder = project(STORY);
    folder.write("save.json", r#"{"version": 2}"#);
    folder
        .kinomat("run scene.ron --resume=save.json")
        .failed_with(2, &["save.json", "version 2"]);
    assert_eq!(saved(&folder), json!({"version": 2}));

    let clip = fs::read(folder.path("clip.mp4")).unwrap();
    for input in ["scene.ron", "clip.mp4"] {
        folder
            .kinomat(&format!("run scene.ron --resume={input}"))
            .failed_with(2, &[input, "one of the inputs"]);
    }
    assert_eq!(fs::read(folder.path("clip.mp4")).unwrap(), clip);
}

#[test]
fn a_save_that_an_editor_has_resaved_still_opens() {
    let folder = project(STORY);
    sit(&folder, FIRST_SITTING);
    let text = format!(
        "\u{feff}{}",
        fs::read_to_string(folder.path("save.json"))
            .unwrap()
            .replace('\n', "\r\n")
    );
    folder.write(
        "save.json",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    sit(&folder, r#"Expect("player.frame == 60")"#);
}

#[test]
fn without_a_file_each_source_has_its_own_save() {
    let folder = project(STORY);
    let last_frame = |source: &str| {
        let ran = folder
            .kinomat(&format!("run {source} --input steps.ron --resume"))
            .succeeded();
        ran.frames().pop().unwrap()
    };
    folder.steps("Wait(0.4)");
    assert_eq!(
        ["scene.ron", "clip.mp4", "./scene.ron"].map(last_frame),
        [10, 10, 20]
    );
}

#[test]
fn limited_storage_keeps_only_the_position() {
    let folder = project(STORY);
    folder.steps(FIRST_SITTING);
    folder
        .kinomat("run scene.ron --input steps.ron --resume=save.json --prefer limit-storage")
        .succeeded();
    let save = saved(&folder);
    assert_eq!(
        [&save["variables"], &save["watched"], &save["plugins"]],
        [&json!({}); 3]
    );
    sit(&folder, r#"Expect("player.frame == 60")"#);
}

#[test]
fn what_is_skipped_is_not_watched_and_what_is_repeated_counts_once() {
    project("").run(
        r#"Wait(1), Do(Seek(0)), Wait(0.96), Expect("player.percent_watched == 26"),
        Do(Pause), Do(Seek(2)), Do(Seek(3)), Expect("player.percent_watched == 26"),
        Do(Play), WaitFor("playback:ended"), Expect("player.percent_watched == 51")"#,
    );
}

#[test]
fn resuming_does_not_run_again_what_the_save_already_counts() {
    let folder = project(
        r#"variables: {"n": 0}, objects: [(id: "o", track: [(at: 0, rect: (0, 0, 9, 9))])],
        scenes: [(id: "a", end: "5f", choice: (options: [(id: "x")]))],
        rules: [
            (on: "scene:*", then: [Add("n", 1)]), (on: "object:enter", then: [Add("n", 10)]),
            (on: "choice:show", then: [Add("n", 100)]), (at: "4f", then: [Add("n", 1000)]),
        ]"#,
    );
    let steps = r#"Wait(1), Expect("vars.n == 1113")"#;
    sit(&folder, steps);
    // The host still hears where playback is.
    assert_eq!(sit(&folder, steps).story("scene:"), ["scene:enter a @4"]);
    sit(&folder, r#"ClickOn("x"), WaitFor("scene:exit")"#);
}

#[test]
fn a_dialog_that_was_open_is_asked_again() {
    let folder = project(
        r#"variables: {"sure": false}, rules: [(at: "4f", once: true, then: [Confirm("Sure?", (variable: "sure"))])]"#,
    );
    sit(&folder, r#"WaitFor("dialog:show")"#);
    sit(
        &folder,
        r#"Wait(1), Expect("player.frame == 4"), ClickOn("ok"), Expect("vars.sure && player.playing")"#,
    );
}

#[test]
fn a_save_keeps_a_jump_that_is_under_way_and_a_random_draw() {
    let folder = project(
        r#"variables: {"n": 0}, scenes: [(id: "a"), (id: "b", start: 3)],
        rules: [(at: "4f", once: true, then: [GoTo("b")]), (on: "scene:enter", target: "b", then: [Add("n", 1)])]"#,
    );
    sit(&folder, r#"WaitFor("action:go_to")"#);
    sit(
        &folder,
        r#"Expect("player.frame == 75 && vars.n == 1 && player.path == [\"a\", \"b\"]")"#,
    );

    for seed in 0..4 {
        folder.scene(&format!(
            r#"seed: {seed}, scenes: [
                (id: "a", end: "9f", then: Random([(go_to: "b"), (go_to: "c"), (go_to: "d")])),
                (id: "b", start: 1), (id: "c", start: 2), (id: "d", start: 3),
            ]"#
        ));
        let to_the_cut = r#"WaitFor("scene:exit")"#;
        fs::remove_file(folder.path("save.json")).unwrap();
        sit(&folder, "Wait(0.1)");
        assert_eq!(
            sit(&folder, to_the_cut).frames().pop(),
            folder.run(to_the_cut).frames().pop()
        );
    }
}

#[test]
fn a_lost_position_choice_or_kind_of_value_is_named() {
    let folder = project(
        r#"variables: {"v": 1}, scenes: [(id: "a", start: 1, choice: (options: [(id: "x")]))], first_scene: "a""#,
    );
    sit(&folder, r#"ClickOn("x"), Wait(2)"#);
    folder.scene(r#"variables: {"v": []}, scenes: [(id: "a", start: 1, end: 2)]"#);
    let ran = sit(&folder, r#"Expect("vars.v == [] && player.frame == 25")"#);
    let missing = [
        "the choice of `x`",
        "the position",
        "the value of variable `v`",
    ];
    assert_eq!(
        ran.events("project:restore")[0]["data"]["missing"],
        json!(missing)
    );
}
