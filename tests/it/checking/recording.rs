//! `--record`, and the replay of what it writes.

use std::{fs, time::Duration};

use serde_json::Value;

use super::project;
use crate::support::{Desktop, Folder, Ran};

/// Every variable notes the frames on which things happened, so a replay must hit them exactly.
const DIARY: &str = r#"
    variables: {"log": [], "name": "", "ticks": 0},
    objects: [
        (id: "left", track: [(at: 0, rect: (0, 30, 100, 60))]),
        (id: "blinker", track: [
            (at: 0.4, rect: (200, 30, 100, 60)), (at: 0.48), (at: 1, rect: (200, 30, 100, 60)), (at: 1.2),
        ]),
    ],
    layers: [(id: "form", overlays: [(id: "field", place: Rect(110, 40, 80, 30), content: Input("name"))])],
    timers: [(id: "tick", from: 0.37, clock: Real, running: true, repeat: true)],
    scenes: [(id: "a", end: 1.6, then: GoTo("b")), (id: "b", start: 2, end: 3, then: GoTo("a"))],
    rules: [
        (on: "object:*", then: [AddItem("log", "{{event.id}} {{player.frame}}")]),
        (on: "object:click", then: [Delay(0.21, [AddItem("log", "late {{player.frame}}")])]),
        (on: "timer:complete", then: [Add("ticks", 1), AddItem("log", "tick {{player.frame}}")]),
        (on: "playback:seeked", then: [AddItem("log", "sought {{player.frame}}")]),
        (key: "G", then: [GoTo("b")]),
    ]"#;

/// What a replay must repeat, each with its frame.
fn story(ran: &Ran) -> Vec<String> {
    let is_kept = |it: &Value| {
        let name = it["event"].as_str().unwrap();
        ["variable:", "scene:", "action:", "key:"]
            .iter()
            .any(|kind| name.starts_with(kind))
    };
    let line = |it: Value| {
        let newest = it["data"]["new"].as_array().and_then(|log| log.last());
        let newest = newest.unwrap_or(&it["data"]["new"]);
        format!(
            "{} {} {newest} @{}",
            it["event"], it["data"]["id"], it["frame"]
        )
    };
    ran.events("")
        .into_iter()
        .filter(is_kept)
        .map(line)
        .collect()
}

#[track_caller]
fn assert_replays(folder: &Folder, played: &Ran) -> String {
    let steps = fs::read_to_string(folder.path("seen.ron")).unwrap();
    let replayed = folder.kinomat("run scene.ron --input seen.ron");
    let (again, first) = (story(&replayed), story(played));
    for (again, first) in again.iter().zip(&first) {
        assert_eq!(again, first, "{steps}");
    }
    assert_eq!(again.len(), first.len(), "{steps}{}", replayed.stderr);
    replayed.succeeded();
    steps
}

#[test]
fn a_viewer_on_a_starved_machine_is_replayed_frame_for_frame() {
    let folder = project(DIARY);
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("scene.ron --size 320x180 --no-controls --record seen.ron");
    window.focus();
    let starve = Duration::from_millis(230);
    desktop.xdotool("mousemove 250 60");
    for _ in 0..3 {
        window.starve(starve);
        window.next("timer:complete");
    }
    desktop.click(50, 60);
    window.next("object:click");
    window.starve(starve);
    desktop.xdotool("mousedown 1 mousemove 52 61 mouseup 1 click 3 key g space");
    window.next("playback:pause");
    desktop.xdotool("key Left period period space");
    window.next("playback:play");
    desktop.click(150, 55);
    desktop.xdotool("type Mia\"k");
    desktop.xdotool("key BackSpace Escape mousemove 250 60 key F7");
    window.next("key:press");
    window.starve(starve);
    window.next("scene:enter");
    let played = window.close().succeeded();

    let stats: Value =
        serde_json::from_slice(&fs::read(folder.path("stats.json")).unwrap()).unwrap();
    assert!(stats["frames_dropped"].as_u64() > Some(0), "{stats}");
    let steps = assert_replays(&folder, &played);
    for step in [
        "Click(50, 60)",
        "Key(\"Space\")",
        "Type(\"M\")",
        r##"Expect(r#"vars.name == "Mia\"""#)"##,
        "player.path == [",
    ] {
        assert!(steps.contains(step), "{step} is not in {steps}");
    }

    folder.scene(&DIARY.replace("\"ticks\": 0", "\"ticks\": 5"));
    let changed = folder.kinomat("run scene.ron --input seen.ron");
    changed.failed_with(1, &["seen.ron:", "expected vars.ticks =="]);
}

#[test]
fn the_control_bar_and_the_way_playback_began_are_replayed() {
    let folder = project(DIARY);
    let desktop = Desktop::new(&folder);
    let flags = "--size 640x360 --paused --start 30f --rate 2 --record seen.ron";
    let mut window = desktop.open(&format!("scene.ron {flags}"));
    // The play button lies in the bottom left corner, once the bar has been drawn.
    crate::support::eventually("the play button", || {
        desktop.xdotool("mousemove 30 330 sleep 0.2 click 1 sleep 0.2");
        window.so_far().events("playback:play").pop()
    });
    window.next("timer:complete");
    let steps = assert_replays(&folder, &window.close().succeeded());
    assert!(
        steps.contains(r#"Begin(start: "30f", paused: true, rate: 2)"#),
        "{steps}"
    );
    assert!(steps.contains("Do("), "{steps}");
}

#[test]
fn values_of_every_kind_are_expected_and_no_input_is_overwritten() {
    let folder = project(
        r##"variables: {"new": 1e-7, "a b": {"k": [(), true, -2]}, "s": "\"#é\\\n{{x}}"},
        scenes: [(id: "a", end: 0.4, then: Hold)]"##,
    );
    folder.steps(
        r#"Wait(1), DoubleClick(9, 9), Do(SetFit(Cover)), Do(SelectTrack(Subtitle)),
        Do(Set("new", {"n": [0.1]})), Do(If("true", [Seek("3f")])), Wait(1)"#,
    );
    let played = folder.kinomat("run scene.ron --input steps.ron --record seen.ron");
    let steps = assert_replays(&folder, &played.succeeded());
    assert_eq!(steps.matches("Expect(").count(), 6, "{steps}");
    assert!(steps.contains("AtEndOf("), "{steps}");

    for input in ["scene.ron", "clip.mp4"] {
        let before = fs::read(folder.path(input)).unwrap();
        let ran = folder.kinomat(&format!("run scene.ron --record {input}"));
        ran.failed_with(2, &[input, "one of the inputs"]);
        assert!(fs::read(folder.path(input)).unwrap() == before);
    }
    folder.steps("At(500, 20)");
    let ran = folder.kinomat("run scene.ron --input steps.ron");
    ran.failed_with(1, &["step 1", "stands still after 10"]);
}

#[test]
fn a_timer_that_ended_while_a_cut_was_late_ends_after_the_cut() {
    let folder = project(DIARY);
    folder.run(
        r#"At(10, 0.37), At(19, 0.74), At(28, 1.11), At(38, 1.48), At(41, 1.9),
        Expect("player.frame == 50 && vars.log[-1] == `tick 50`")"#,
    );
}
