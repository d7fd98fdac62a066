//! Dialogs, and where their answers go.

use serde_json::json;

use super::{assert_messages, field, play, project};

#[test]
fn a_dialog_pauses_on_its_frame_and_keeps_clicks_and_play_from_the_video() {
    let ran = play(
        r#"objects: [(id: "a", track: [(at: 0, rect: (0, 0, 320, 180))])],
        rules: [(at: 0.4, then: [Alert("Hello")])]"#,
        r#"Wait(1), Click(2, 2), Do(Play), Expect("player.paused && player.frame == 10"),
        ClickOn("ok"), Expect("player.playing")"#,
    );
    assert_eq!(
        ran.story("dialog:"),
        ["dialog:show alert @10", "dialog:hide alert @10"]
    );
    assert!(ran.events("object:click").is_empty());
}

#[test]
fn a_video_that_was_paused_stays_paused_after_a_dialog() {
    play(
        "",
        r#"Do(Pause), Do(Alert("x")), Key("Enter"), Expect("player.paused")"#,
    );
}

#[test]
fn dialogs_wait_their_turn_and_their_answers_reach_rules() {
    let ran = play(
        r#"rules: [
            (at: 0, then: [Confirm("?"), Confirm("?", (id: "mine")), Confirm("?"), Prompt("?"), Prompt("?")]),
            (on: "dialog:hide", target: "mine", then: [Emit("heard", "{{event.result}}")]),
        ]"#,
        r#"ClickOn("ok"), ClickOn("cancel"), Key("Escape"), Type("Zoë"), Key("Enter"),
        Expect("player.paused"), Type("no"), ClickOn("cancel"), Expect("player.playing")"#,
    );
    assert_eq!(
        field(&ran, "dialog:hide", "result"),
        json!([true, false, false, "Zoë", null])
    );
    assert_eq!(field(&ran, "custom:heard", "value"), json!([false]));
}

#[test]
fn a_prompt_for_a_number_stays_open_until_it_gets_one() {
    let ran = project(r#"variables: {"age": 0}"#).run(
        r#"Do(Prompt("Age?", (variable: "age"))), Type("12x"), Key("Enter"),
        Expect("player.paused && vars.age == 0"), Key("Backspace"), Key("Enter"),
        Expect("player.playing && vars.age + 1 == 13")"#,
    );
    assert_messages(&ran, "action:error", &[&["`age` must be a number"]]);
}

#[test]
fn a_custom_dialog_closes_with_the_answer_of_a_button_or_an_action() {
    let ran = play(
        r#"variables: {"size": ""}, dialogs: [(id: "pick", variable: "size", content: Row([
            Button("S", (id: "small", answer: "S")), Button("L", (id: "large", answer: "L")),
        ]))]"#,
        r#"Do(ShowDialog("pick")), ClickOn("large"), Expect("vars.size == `L`"),
        Do(ShowDialog("pick")), Do(CloseDialog("M")), Expect("vars.size == `M` && player.playing")"#,
    );
    assert_eq!(
        field(&ran, "dialog:hide", "kind"),
        json!(["custom", "custom"])
    );
}
