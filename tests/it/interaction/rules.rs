//! What sets rules off, and in which order.

use serde_json::json;

use super::{assert_messages, field, play, project};

#[test]
fn rules_run_in_file_order_and_their_events_first_in_first_out() {
    let ran = play(
        r#"rules: [
            (on: "custom:a", then: [Emit("a1")]), (on: "custom:b", then: [Emit("b1")]),
            (on: "custom:a1", then: [Emit("a2")]), (on: "object:enter", then: [Emit("a")]),
        ],
        objects: [(id: "o", track: [(at: 0.2, rect: (0, 0, 9, 9))],
            rules: [(on: "object:enter", then: [Emit("b")])])]"#,
        "Wait(1)",
    );
    assert_eq!(
        ran.story("custom:"),
        ["a", "b", "a1", "b1", "a2"].map(|it| format!("custom:{it} @5"))
    );
}

#[test]
fn target_when_and_once_narrow_a_rule_as_does_where_it_is_written() {
    let ran = play(
        r#"objects: [
            (id: "a", groups: ["g"], track: [(at: 0, rect: (0, 0, 9, 9))],
                rules: [(on: "object:click", then: [Emit("own")])]),
            (id: "b", groups: ["g"], track: [(at: 0, rect: (20, 0, 9, 9))]),
            (id: "c", track: [(at: 0, rect: (40, 0, 9, 9))]),
        ],
        groups: [(id: "g", rules: [(on: "object:click", then: [Emit("group")])])],
        scenes: [(id: "late", start: 1, end: 4, rules: [(on: "object:click", then: [Emit("scene")])])],
        rules: [
            (on: "object:*", target: "c", when: "event.count == 1", then: [Emit("target")]),
            (on: "object:click", when: "object.id != `a`", once: true, then: [Emit("once")]),
        ]"#,
        r#"ClickOn("a"), ClickOn("b"), ClickOn("c"), Do(Seek(2)), ClickOn("b")"#,
    );
    assert_eq!(
        ran.story("custom:"),
        [
            "custom:own @0",
            "custom:group @0",
            "custom:group @1",
            "custom:once @1",
            "custom:target @2",
            "custom:group @50",
            "custom:scene @50",
        ]
    );
}

#[test]
fn a_time_fires_when_it_is_played_through_and_not_when_it_is_jumped_over() {
    let ran = play(
        r#"rules: [(at: 0.21, then: [Emit("early")]), (at: 2, then: [Emit("late")])]"#,
        "Wait(0.4), Do(Seek(3)), Wait(0.2), Do(Seek(0)), Wait(0.4)",
    );
    assert_eq!(ran.story("custom:"), ["custom:early @6", "custom:early @6"]);
}

#[test]
fn a_cue_that_pauses_is_not_overshot_at_four_times_the_speed() {
    play(
        r#"rules: [(at: "33f", then: [Pause])]"#,
        r#"Do(SetRate(4)), WaitFor("playback:pause"), Wait(0.2), Expect("player.frame == 33")"#,
    );
}

#[test]
fn if_picks_a_list_and_a_delay_keeps_the_event_that_began_it() {
    let ran = play(
        r#"rules: [(on: "custom:go", then: [
            If("event.value > 1", [Emit("r", "big")], [Delay(0.4, [Emit("r", "{{event.value}}")])]),
            Emit("r", "next"),
        ])]"#,
        r#"Do(Emit("go", 1)), Do(Emit("go", 2)), Wait(1)"#,
    );
    assert_eq!(
        field(&ran, "custom:r", "value"),
        json!(["next", "big", "next", 1])
    );
    assert_eq!(ran.events("custom:r")[3]["frame"], 10);
}

#[test]
fn rules_do_not_hear_a_silent_seek() {
    let ran = play(
        r#"rules: [(on: "playback:seeked", then: [Emit("heard", "{{event.to}}")])]"#,
        r#"Do(SeekSilently(1)), Expect("player.frame == 25"), Do(Seek(2))"#,
    );
    assert_eq!(field(&ran, "custom:heard", "value"), json!([2.0]));
}

#[test]
fn an_action_that_fails_ends_its_list_but_not_the_other_rules() {
    let ran = project(
        r#"variables: {"word": "a"}, rules: [
            (id: "sum", on: "custom:go", then: [Add("word", 1), Emit("never")]),
            (on: "custom:go", then: [Emit("other")]),
        ]"#,
    )
    .run(r#"Do(Emit("go")), Wait(0.2), Expect("player.playing")"#);
    assert_messages(
        &ran,
        "project:error",
        &[&["scene.ron:3:", "rule `sum`", "not a number"]],
    );
    assert_eq!(ran.story("custom:"), ["custom:go @0", "custom:other @0"]);
}
