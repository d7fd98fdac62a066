//! Rules, scripts, variables and timers.

use kinomat_engine::playback::Status;
use kinomat_format::document::Action;
use serde_json::json;

use crate::support::Test;

fn emit(name: &str) -> Action {
    Action::Emit(name.into(), json!(null))
}

#[test]
fn rules_run_in_the_order_of_the_file_and_their_events_wait_their_turn() {
    let mut test = Test::playing(
        r#"variables: {"order": []}, rules: [
            (on: "custom:second", then: [AddItem("order", 3)]),
            (on: "custom:first", then: [Emit("second"), AddItem("order", 1)]),
            (on: "custom:first", once: true, then: [AddItem("order", 2)]),
        ]"#,
    );
    test.act(emit("first"));
    test.act(emit("first"));
    assert_eq!(test.variable("order"), json!([1, 2, 3, 1, 3]));
}

#[test]
fn an_action_in_a_script_has_taken_effect_on_its_next_line() {
    let mut test = Test::playing(
        r#"variables: {"n": 1, "seen": []}, limits: {"n": (max: 5)}, computed: {"twice": "vars.n * 2"},
        rules: [(at: "2f",
            then: [Script("add(\"n\", 9); pause(); vars.seen = [vars.twice, player.paused];")])]"#,
    );
    test.play_to(2);
    assert_eq!(test.variable("seen"), json!([10, true]));
}

#[test]
fn a_rule_that_sets_itself_off_is_stopped_and_the_others_go_on() {
    let mut test = Test::playing(
        r#"variables: {"n": 0}, rules: [
            (id: "echo", on: "custom:ping", then: [Emit("ping")]),
            (at: "9f", then: [Add("n", 1)]),
        ]"#,
    );
    test.act(emit("ping"));
    test.play_to(9);
    let errors = test.errors();
    assert_eq!(errors.len(), 1);
    assert!(errors[0].contains("rule `echo`") && errors[0].contains("switched off"));
    assert_eq!(test.variable("n"), 1);
}

#[test]
fn a_cue_fires_when_it_is_played_over_and_not_when_it_is_sought_over() {
    let mut test = Test::playing(r#"rules: [(at: "10f", then: [Emit("cue")])]"#);
    test.act(Action::Seek(1.0.into()));
    test.play_to(30);
    assert_eq!(test.heard("custom:cue").len(), 0);
    test.act(Action::Seek(0.0.into()));
    test.play_to(30);
    assert_eq!(test.frames_of("custom:cue"), [10]);
}

#[test]
fn a_media_timer_waits_out_a_pause_and_a_delay_does_not() {
    let mut test = Test::playing(
        r#"timers: [(id: "t", to: 0.4, running: true, clock: Media)],
        rules: [(at: "5f", then: [Pause, Delay(1, [Play])])]"#,
    );
    test.play_to(20);
    let completed = test.heard("timer:complete")[0];
    assert_eq!(completed.frame, 10);
    assert!(completed.clock.as_secs_f64() >= 1.4);
}

#[test]
fn a_rule_cannot_change_what_is_played() {
    let mut test = Test::playing(r#"rules: [(on: "custom:go", then: [PlaylistClear])]"#);
    test.act(emit("go"));
    assert_eq!(
        test.errors()[0],
        "only the host or the viewer can change what is played"
    );
    assert_eq!(test.playback().status(), Status::Playing);
}

#[test]
fn objects_are_not_called_missing_when_their_track_file_is() {
    let test = Test::playing(
        r#"tracks: [(file: "gone.json")],
        rules: [(at: 1, then: [HideObject("car"), ShowOverlay("tag")])]"#,
    );
    let error = test.playback().error().unwrap();
    assert!(
        error.contains("gone.json") && error.contains("no overlay `tag`"),
        "{error}"
    );
    assert!(!error.contains("car"), "{error}");
}
