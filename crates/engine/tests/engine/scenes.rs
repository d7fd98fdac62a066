//! Scenes, their endings and their choices.

use kinomat_format::document::Action;

use crate::support::Test;

const BRANCHES: &str = r#"scenes: [
    (id: "fork", end: "5f", choice: (default: "right", options: [
        (id: "left", go_to: "a"),
        (id: "right", go_to: "b"),
    ])),
    (id: "a", video: "a.mp4", then: End),
    (id: "b", video: "b.mp4", then: End),
]"#;

#[test]
fn a_choice_cuts_on_the_frame_after_its_scene() {
    let mut test = Test::playing(BRANCHES);
    test.act(Action::Choose("left".into()));
    test.play_to_end();
    assert_eq!(
        test.frames_of("playback:frame"),
        Vec::from_iter((0..5).chain(0..10))
    );
    assert_eq!(
        test.take(&["scene:", "choice:"]),
        [
            "scene:enter fork",
            "scene:start fork",
            "choice:show fork",
            "choice:made left",
            "scene:end fork",
            "scene:exit fork",
            "scene:enter a",
            "scene:start a",
            "scene:end a"
        ]
    );
}

#[test]
fn the_default_is_taken_when_time_runs_out_and_back_returns_to_the_choice() {
    let mut test = Test::playing(BRANCHES);
    test.until(|test| test.scene().as_deref() == Some("b"));
    assert_eq!(test.heard("choice:made")[0].data["by_default"], true);
    test.act(Action::Back);
    assert_eq!(test.scene().as_deref(), Some("fork"));
    assert_eq!(test.texts(), ["left", "right"]);
}

#[test]
fn a_scene_loops_as_often_as_it_says_and_then_follows_its_condition() {
    let mut test = Test::playing(
        r#"variables: {"n": 0}, rules: [(on: "scene:loop", then: [Add("n", 1)])], scenes: [
            (id: "wait", end: "3f", then: Loop(times: 2,
                then: First([(when: "vars.n == 2", go_to: "b"), (go_to: "a")]))),
            (id: "a", video: "a.mp4", then: End),
            (id: "b", video: "b.mp4", then: End),
        ]"#,
    );
    test.play_to_end();
    assert_eq!(
        test.frames_of("playback:frame")[..10],
        [0, 1, 2, 0, 1, 2, 0, 1, 2, 0]
    );
    assert_eq!(test.scene().as_deref(), Some("b"));
}
