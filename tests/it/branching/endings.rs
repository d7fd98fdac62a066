//! What follows a scene, and which events say so.

use serde_json::json;

use super::{frames, project};
use crate::support::Clip;

const QUARTERS: &str = r#"scenes: [
    (id: "a", start: 0), (id: "b", start: 1), (id: "c", start: 2), (id: "d", start: 3),
],"#;

#[test]
fn playing_through_a_boundary_raises_end_exit_enter_and_start() {
    let folder =
        project(r#"scenes: [(id: "a", end: 1), (id: "b", start: 1, end: 2), (id: "c", start: 3)]"#);
    let ran = folder.kinomat("run scene.ron").succeeded();
    assert_eq!(ran.frames(), Vec::from_iter(0..100));
    assert_eq!(
        ran.story("scene:"),
        [
            "scene:enter a @0",
            "scene:start a @0",
            "scene:end a @24",
            "scene:exit a @25",
            "scene:enter b @25",
            "scene:start b @25",
            "scene:end b @49",
            "scene:exit b @50",
            "scene:enter c @75",
            "scene:start c @75",
            "scene:end c @99",
        ]
    );
    assert_eq!(
        ran.events("scene:enter")[1]["data"],
        json!({"id": "b", "from": "a", "reason": "playback"})
    );
}

#[test]
fn a_seek_changes_the_scene_without_starting_or_ending_one() {
    let ran = project(QUARTERS).run(r#"Wait(0.96), Do(Seek(2)), Expect("player.scene == \"c\"")"#);
    assert_eq!(
        ran.story("scene:")[2..],
        ["scene:exit a @50", "scene:enter c @50"]
    );
    assert_eq!(
        ran.events("scene:exit")[0]["data"],
        json!({"id": "a", "to": "c", "reason": "seek"})
    );
}

#[test]
fn actions_go_to_the_next_and_previous_scene_and_back_along_the_path() {
    let ran = project(QUARTERS).run(
        r#"Do(GoTo("c")), Do(NextScene), Do(GoTo("b")), Do(PreviousScene),
        Expect("player.path == [\"a\", \"c\", \"d\", \"b\", \"a\"]"),
        Do(Back), Do(Back), Do(Back), Expect("player.path == [\"a\", \"c\"] && visits(\"c\") == 2"),
        Do(Back), Do(Back)"#,
    );
    assert_eq!(ran.frames(), [0, 50, 75, 25, 0, 25, 75, 50, 0, 1]);
    assert_eq!(ran.events("action:error")[0]["data"]["action"], "back");
}

#[test]
fn the_first_branch_whose_condition_holds_is_taken_and_none_plays_on() {
    let folder = project(
        r#"variables: {"n": 0}, scenes: [
            (id: "a", end: "5f", then: First([(go_to: "b", when: "vars.n > 1"), (go_to: "c", when: "vars.n > 0")])),
            (id: "b", start: "40f"), (id: "c", start: "60f"),
        ]"#,
    );
    for (n, next) in [(2, 40), (1, 60), (0, 5)] {
        // Set on the last frame, after another cut has been prepared.
        let ran = folder.run(&format!(r#"Wait(0.16), Do(Set("n", {n})), Wait(0.04)"#));
        assert_eq!(ran.frames(), frames([0..5, next..next + 2]));
    }
}

#[test]
fn a_random_ending_follows_its_weights_and_its_seed() {
    let project_with = |seed: u32| {
        format!(
            r#"seed: {seed}, scenes: [
            (id: "hub", end: "1f", then: Random([
                (go_to: "often", weight: 3), (go_to: "seldom"), (go_to: "never", weight: 0),
                (go_to: "never", weight: 50, when: "false"),
            ])),
            (id: "often", start: "1f", then: GoTo("hub")), (id: "seldom", start: "2f", then: GoTo("hub")),
            (id: "never", start: "3f"),
        ]"#
        )
    };
    let folder = project("");
    let picks = |seed| {
        folder.scene(&project_with(seed));
        folder
            .run("Wait(16)")
            .frames()
            .into_iter()
            .filter(|&frame| frame != 0)
            .collect::<Vec<_>>()
    };
    let first = picks(1);
    let count = |frame| first.iter().filter(|&&it| it == frame).count();
    assert_eq!((count(1) + count(2), first.len()), (200, 200));
    assert!((130..170).contains(&count(1)), "{} of 200", count(1));
    assert_eq!(picks(1), first);
    assert_ne!(picks(2), first);
}

#[test]
fn a_scene_repeats_its_number_of_times_and_then_goes_on() {
    let folder = project(
        r#"scenes: [(id: "a", end: "3f", then: Loop(times: 2, then: GoTo("b"))), (id: "b", start: "98f")]"#,
    );
    let ran = folder.kinomat("run scene.ron").succeeded();
    assert_eq!(ran.frames(), frames([0..3, 0..3, 0..3, 98..100]));
    let loops: Vec<_> = ran
        .events("scene:loop")
        .into_iter()
        .map(|it| it["data"].clone())
        .collect();
    assert_eq!(
        loops,
        [1, 2].map(|count| json!({"id": "a", "count": count, "max": 2}))
    );
    assert_eq!(
        ran.story("scene:enter"),
        ["scene:enter a @0", "scene:enter b @98"]
    );
}

#[test]
fn a_scene_repeats_until_a_condition_that_its_own_end_rule_can_meet() {
    let folder = project(
        r#"variables: {"laps": 0}, scenes: [
            (id: "a", end: "2f", then: Loop(until: "vars.laps == 3", then: End),
                rules: [(on: "scene:end", then: [Add("laps", 1)])]),
        ]"#,
    );
    let ran = folder.kinomat("run scene.ron").succeeded();
    assert_eq!(ran.frames(), frames([0..2, 0..2, 0..2]));
    assert_eq!(ran.story("playback:ended"), ["playback:ended @1"]);
}

#[test]
fn a_held_scene_stays_on_its_last_frame_until_an_action_leaves_it() {
    let folder = project(r#"scenes: [(id: "a", end: "4f", then: Hold), (id: "b", start: "50f")]"#);
    let ran = folder.run(r#"Wait(2), Expect("player.frame == 3"), Do(GoTo("b")), Wait(0.08)"#);
    assert_eq!(ran.frames(), frames([0..4, 50..53]));
    assert_eq!(ran.events("scene:end").len(), 1);
    assert!(ran.events("playback:ended").is_empty());
}

#[test]
fn a_rule_on_the_end_of_a_scene_can_pause_or_jump_before_its_ending() {
    let scenes = r#"scenes: [(id: "a", end: "4f", then: GoTo("b")), (id: "b", start: "50f"), (id: "c", start: "70f")]"#;
    let folder = project(&format!(
        r#"{scenes}, rules: [(on: "scene:end", target: "a", then: [GoTo("c")])]"#
    ));
    assert_eq!(folder.run("Wait(0.2)").frames(), frames([0..4, 70..72]));

    folder.scene(&format!(
        r#"{scenes}, rules: [(on: "scene:end", target: "a", then: [Pause])]"#
    ));
    let ran = folder.run(r#"Wait(1), Expect("player.frame == 3"), Do(Play), Wait(0.04)"#);
    assert_eq!(ran.frames(), frames([0..4, 50..52]));
}

#[test]
fn playing_after_the_end_starts_at_the_first_scene() {
    let folder = project(
        r#"first_scene: "b", scenes: [(id: "a", end: "2f", then: End), (id: "b", start: "98f", then: GoTo("a"))]"#,
    );
    let ran = folder.run(r#"WaitFor("playback:ended"), Do(Play), WaitFor("playback:ended")"#);
    assert_eq!(ran.frames(), frames([98..100, 0..2, 98..100, 0..2]));
}

#[test]
fn objects_overlays_and_rules_belong_to_their_video_or_scene() {
    let folder = project(
        r#"objects: [(id: "main", track: [(at: 0, rect: (0, 0, 9, 9))])],
        layers: [(id: "hud", overlays: [(id: "always"), (id: "timed", during: (0, 9)), (id: "listed", scenes: ["b"])])],
        scenes: [
            (id: "a", end: "2f", then: GoTo("b")),
            (id: "b", video: "other.mp4", then: GoTo("c"),
                objects: [(id: "own", track: [(at: "1f", rect: (0, 0, 9, 9))])],
                layers: [(id: "own", overlays: [(id: "own")])],
                rules: [(at: "1f", then: [Emit("cue")]), (on: "scene:exit", then: [Emit("left")])]),
            (id: "c", start: "1f", end: "3f", then: End),
        ]"#,
    );
    Clip {
        frames: 3,
        ..Clip::PLAIN
    }
    .write(&folder, "other.mp4");
    let ran = folder.kinomat("run scene.ron").succeeded();
    assert_eq!(
        ran.story("object:e"),
        [
            "object:enter main @0",
            "object:exit main @0",
            "object:enter own @1",
            "object:enter main @1",
            "object:exit own @1",
        ]
    );
    assert_eq!(
        ran.story("overlay:"),
        [
            "overlay:show always @0",
            "overlay:show timed @0",
            "overlay:hide timed @0",
            "overlay:show listed @0",
            "overlay:show own @0",
            "overlay:show timed @1",
            "overlay:hide listed @1",
            "overlay:hide own @1",
        ]
    );
    assert_eq!(ran.story("custom:"), ["custom:cue @1", "custom:left @1"]);
}

#[test]
fn mistakes_in_scenes_are_reported_at_load() {
    let folder = project("");
    folder.write("notes.mp4", "not a film");
    for (scenes, words) in [
        (
            r#"(id: "a"), (id: "b", video: "gone.mp4")"#,
            ["scene.ron:2:", "gone.mp4: there is no such file"],
        ),
        (
            r#"(id: "a"), (id: "b", video: "notes.mp4")"#,
            ["scene.ron:2:", "notes.mp4"],
        ),
        (
            r#"(id: "river", then: GoTo("rivre"))"#,
            ["scene.ron:2:", "did you mean `river`?"],
        ),
        (
            r#"(id: "a", start: 2, end: 1)"#,
            ["scene.ron:2:", "`end` must be after `start`"],
        ),
        (r#"(id: "a", start: 60)"#, ["scene.ron:2:", "clip.mp4 ends"]),
        (
            r#"(id: "a", choice: (default: "x", options: [(id: "y")]))"#,
            ["scene.ron:2:", "no option `x`"],
        ),
    ] {
        folder.scene(&format!("scenes: [{scenes}]"));
        let ran = folder.kinomat("run scene.ron");
        ran.failed_with(2, &words);
        assert!(ran.frames().is_empty());
    }
}

#[test]
fn starting_again_begins_afresh_in_the_first_scene_even_where_scenes_overlap() {
    let folder = project(
        r#"first_scene: "b", scenes: [
            (id: "a", end: "9f", then: Hold), (id: "b", start: "1f", end: "3f", then: Loop(times: 1, then: End)),
        ]"#,
    );
    let twice = frames([1..3, 1..3, 1..3, 1..3]);
    let replayed = folder.run(r#"WaitFor("playback:ended"), Do(Play), WaitFor("playback:ended")"#);
    assert_eq!(replayed.frames(), twice);
    assert_eq!(folder.run("Do(SetLoop(true)), Wait(0.24)").frames(), twice);
}

#[test]
fn part_of_another_file_plays_on_into_the_next_scene() {
    let folder = project(
        r#"first_scene: "a", scenes: [(id: "a", video: "other.mp4", end: "2f"), (id: "b", start: "98f")]"#,
    );
    Clip::PLAIN.write(&folder, "other.mp4");
    assert_eq!(
        folder.kinomat("run scene.ron").succeeded().frames(),
        frames([0..2, 98..100])
    );
}

#[test]
fn a_cue_at_the_very_end_fires_on_the_last_frame() {
    let folder = project(
        r#"scenes: [(id: "a", end: 1, rules: [(at: 1, then: [Emit("scene")])])], rules: [(at: 4, then: [Emit("film")])]"#,
    );
    assert_eq!(
        folder.kinomat("run scene.ron").succeeded().story("custom:"),
        ["custom:scene @24", "custom:film @99"]
    );
}

#[test]
fn nothing_plays_under_a_dialog_and_a_pause_outlasts_it() {
    let folder = project(
        r#"scenes: [(id: "a", end: "2f", then: End), (id: "b", start: 2)],
        rules: [(on: "playback:ended", then: [Alert("Again"), GoTo("b")]), (at: 3, then: [Alert("Stop"), Pause])]"#,
    );
    folder.run(
        r#"Wait(1), Expect("player.frame == 50"), ClickOn("ok"),
        WaitFor("dialog:show"), ClickOn("ok"), Wait(1), Expect("player.frame == 75")"#,
    );
}

#[test]
fn no_skipping_ahead_keeps_the_viewer_out_of_a_branch_that_was_not_taken() {
    let folder = project(
        r#"restrictions: (no_skipping_ahead: true),
        scenes: [(id: "a", end: 1, then: GoTo("c")), (id: "locked", start: 1), (id: "c", start: 3)]"#,
    );
    let ran = folder.run(r#"Wait(1.2), Do(Seek(2)), Do(Seek(1)), Do(PreviousScene), Do(Seek(0.4)), Expect("player.frame == 10")"#);
    assert_eq!(ran.events("playback:restricted").len(), 3);
}
