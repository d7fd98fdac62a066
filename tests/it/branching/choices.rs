//! Choices: when they show, how they are made, and where they lead.

use serde_json::json;

use super::{frames, project};
use crate::support::Folder;

/// A choice over frames 5 to 9 between the scenes at frames 40 and 70.
fn fork(fields: &str) -> Folder {
    project(&format!(
        r#"variables: {{"key": false, "took": ""}},
        scenes: [
            (id: "fork", end: "10f", choice: (prompt: "Where?", from: "5f", {fields} options: [
                (id: "door", label: "Door", go_to: "end", when: "vars.key"),
                (id: "left", label: "Left", go_to: "west", then: [Set("took", "{{{{event.id}}}}")]),
                (id: "right", label: "Right", go_to: "east"),
                (id: "stay", label: "Stay"),
            ])),
            (id: "west", start: "40f", end: "42f", then: End),
            (id: "east", start: "70f", end: "72f", then: End),
            (id: "end", start: "99f"),
        ]"#
    ))
}

const TO_THE_END: &str = r#"WaitFor("playback:ended")"#;

#[test]
fn the_cut_waits_for_the_end_of_the_scene() {
    let ran = fork("").run(&format!(
        r#"WaitFor("choice:show"), ClickOn("left"), Expect("vars.took == \"left\""), {TO_THE_END}"#
    ));
    assert_eq!(ran.frames(), frames([0..10, 40..42]));
    assert_eq!(
        ran.story("choice:"),
        ["choice:show fork @5", "choice:made left @5"]
    );
    assert_eq!(
        ran.events("choice:made")[0]["data"],
        json!({"id": "left", "scene": "fork", "by_default": false})
    );
    assert_eq!(ran.events("scene:enter")[1]["data"]["reason"], "choice");
}

#[test]
fn the_cut_can_be_at_once() {
    let ran = fork("cut: AtOnce,").run(&format!(
        r#"WaitFor("choice:show"), ClickOn("right"), {TO_THE_END}"#
    ));
    assert_eq!(ran.frames(), frames([0..6, 70..72]));
    assert_eq!(ran.story("scene:end"), ["scene:end east @71"]);
}

#[test]
fn the_default_is_taken_when_time_runs_out() {
    for (until, made) in [
        ("", "choice:made left @9"),
        (r#"until: "8f","#, "choice:made left @8"),
    ] {
        let ran = fork(&format!(r#"default: "left", {until}"#))
            .run(&format!(r#"{TO_THE_END}, Expect("vars.took == \"left\"")"#));
        assert_eq!(ran.frames(), frames([0..10, 40..42]));
        assert_eq!(ran.story("choice:made"), [made]);
        assert_eq!(ran.events("choice:made")[0]["data"]["by_default"], true);
    }
}

#[test]
fn a_viewer_on_the_last_frame_beats_the_default() {
    let ran =
        fork(r#"default: "left","#).run(&format!(r#"Wait(0.36), ClickOn("right"), {TO_THE_END}"#));
    assert_eq!(ran.story("choice:made"), ["choice:made right @9"]);
    assert_eq!(ran.frames(), frames([0..10, 70..72]));
}

#[test]
fn without_a_default_the_scene_holds_or_loops_until_the_viewer_decides() {
    let steps = format!(r#"Wait(0.88), ClickOn("right"), {TO_THE_END}"#);
    assert_eq!(fork("").run(&steps).frames(), frames([0..10, 70..72]));
    // A default that is not on offer is none.
    assert_eq!(
        fork(r#"default: "door","#).run(&steps).frames(),
        frames([0..10, 70..72])
    );

    let looped = fork("waiting: Loop,").run(&steps);
    assert_eq!(looped.frames(), frames([0..10, 0..10, 0..10, 70..72]));
    assert_eq!(
        looped.story("choice:"),
        ["choice:show fork @5", "choice:made right @2"]
    );
}

#[test]
fn an_option_without_a_target_leaves_it_to_the_ending() {
    let ran = fork("").run(r#"Wait(1), ClickOn("stay"), Wait(0.08)"#);
    assert_eq!(ran.frames()[..12], Vec::from_iter(0..12));
}

#[test]
fn an_option_is_only_on_offer_while_its_condition_holds() {
    let folder = fork("");
    let ran = folder.run(&format!(r#"WaitFor("choice:show"), Do(Choose("door")), Do(Set("key", true)), ClickOn("door"), {TO_THE_END}"#));
    assert_eq!(
        ran.events("choice:show")[0]["data"]["options"],
        json!(["left", "right", "stay"])
    );
    assert_eq!(ran.events("action:error").len(), 1);
    assert_eq!(ran.frames(), frames([0..10, 99..100]));
}

#[test]
fn keys_choose_by_number_or_by_focus() {
    let folder = fork("");
    for (keys, option) in [
        (r#"Key("2")"#, "right"),
        (r#"Key("Tab"), Key("Enter")"#, "left"),
        (
            r#"Key("Right"), Key("Right"), Key("Right"), Key("Left"), Key("Enter")"#,
            "right",
        ),
    ] {
        let ran = folder.run(&format!("Wait(1), {keys}"));
        assert_eq!(
            ran.story("choice:made"),
            [format!("choice:made {option} @9")],
            "{keys}"
        );
    }
}

#[test]
fn seeking_to_before_the_choice_asks_it_again() {
    let ran = fork("").run(&format!(
        r#"WaitFor("choice:show"), ClickOn("left"), Do(Seek(0)), WaitFor("choice:show"), ClickOn("right"), {TO_THE_END}"#
    ));
    assert_eq!(ran.frames(), frames([0..7, 0..10, 70..72]));
}

#[test]
fn the_bar_runs_down_and_the_look_can_be_changed() {
    let folder = fork(
        r##"default: "left", style: (anchor: Top, vertical: true, option: (fill: "#0000ff"), bar: (color: "#00ff00", height: 6)),"##,
    );
    let pictures = folder.series("scene.ron");
    let count = |frame: usize, color: [u8; 4]| {
        pictures[frame]
            .pixels()
            .filter(|pixel| pixel.0 == color)
            .count()
    };
    let bar: Vec<_> = (4..11)
        .map(|frame| count(frame, [0, 255, 0, 255]))
        .collect();
    assert!(
        bar[0] == 0 && bar[6] == 0 && bar[1..].is_sorted_by(|a, b| a > b),
        "{bar:?}"
    );
    assert!(count(5, [0, 0, 255, 255]) > 300);
}

#[test]
fn a_cut_at_once_is_also_made_while_paused_at_the_end_and_plays_on() {
    fork("cut: AtOnce,").run(
        r#"Wait(1), Do(Pause), ClickOn("right"), Expect("player.frame == 70 && player.playing")"#,
    );
}
