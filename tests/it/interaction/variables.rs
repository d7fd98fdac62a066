//! Variables and timers.

use serde_json::json;

use super::{assert_messages, field, play, project};

#[test]
fn actions_change_variables_and_only_a_real_change_is_an_event() {
    let ran = play(
        r#"variables: {"n": 1, "on": false, "list": ["a"], "map": {"k": 1}}"#,
        r#"Do(Set("n", 1.0)), Do(Set("n", 2)), Do(Add("n", 0.5)), Do(Reset("n")), Do(Toggle("on")),
        Do(AddItem("list", {"b": 1})), Do(AddItem("list", "a")), Do(RemoveItem("list", "a")),
        Do(RemoveItem("list", "z")), Do(ClearItems("list")), Do(ClearItems("map"))"#,
    );
    assert_eq!(
        field(&ran, "variable:changed", "new"),
        json!([
            2, 2.5, 1, true, ["a", {"b": 1}], ["a", {"b": 1}, "a"], [{"b": 1}, "a"], [], {},
        ])
    );
    assert_eq!(field(&ran, "variable:changed", "old")[1], 2);
}

#[test]
fn bounds_clamp_and_what_does_not_fit_is_refused() {
    let ran = project(
        r#"variables: {"n": 1, "size": "S"}, computed: {"twice": "vars.n * 2"},
        limits: {"n": (min: 0, max: 3), "size": (allowed: ["S", "L"])}"#,
    )
    .run(
        r#"Do(Add("n", 9)), Expect("vars.n == 3"), Do(Script("vars.n -= 9")), Expect("vars.n == 0"),
        Do(Set("size", "XL")), Do(Set("n", "many")), Do(Set("twice", 1)), Do(Toggle("n")),
        Do(AddItem("size", 1)), Do(Add("n", NaN)), Expect("vars.size == `S` && vars.n == 0")"#,
    );
    assert_messages(
        &ran,
        "action:error",
        &[
            &["must be one of"],
            &["must be a number"],
            &["is computed"],
            &["not true or false"],
            &["not a list"],
            &["does not give a number"],
        ],
    );
}

#[test]
fn computed_variables_follow_each_other_at_once_in_any_order() {
    let ran = play(
        r#"variables: {"n": 1}, computed: {"a": "vars.b + 1", "b": "vars.n * 10", "late": "player.time >= 1"},
        rules: [(at: 0.2, then: [Add("n", 1), Emit("saw", "{{vars.a}}")])]"#,
        r#"Expect("vars.a == 11"), Wait(1)"#,
    );
    assert_eq!(field(&ran, "custom:saw", "value"), json!([21]));
    assert_eq!(
        ran.story("variable:"),
        [
            "variable:changed n @5",
            "variable:changed a @5",
            "variable:changed b @5",
            "variable:changed late @25",
        ]
    );
}

#[test]
fn a_computed_variable_that_never_settles_is_reported_once() {
    let ran = project(r#"computed: {"a": "(vars.a ?? 0) + 1"}"#).run("Wait(0.4)");
    assert_messages(&ran, "project:error", &[&["scene.ron:2:", "never settles"]]);
}

#[test]
fn a_media_timer_waits_for_a_paused_video_and_a_real_one_does_not() {
    let ran = play(
        r#"timers: [
            (id: "media", from: 1, running: true), (id: "real", to: 1, clock: Real, running: true),
        ], rules: [(at: 0.4, then: [Pause, Delay(1, [Play])])]"#,
        r#"Wait(1.2), Expect("timers.media == 0.6 && timers.real == 1"), Wait(1)"#,
    );
    assert_eq!(
        ran.story("timer:complete"),
        ["timer:complete real @10", "timer:complete media @25"]
    );
}

#[test]
fn a_timer_can_be_paused_wound_back_and_repeated() {
    let ran = play(
        r#"timers: [(id: "t", from: 0.4, repeat: true)], rules: [
            (at: 0.2, then: [StartTimer("t")]), (at: 1.2, then: [PauseTimer("t")]),
        ]"#,
        r#"Wait(2), Expect("timers.t == 0.2"), Do(ResetTimer("t")), Expect("timers.t == 0.4")"#,
    );
    assert_eq!(
        ran.story("timer:"),
        [
            "timer:start t @5",
            "timer:complete t @15",
            "timer:complete t @25",
            "timer:pause t @30",
        ]
    );
}
