//! The bundled quiz.

use serde_json::{Value, json};

use super::{assert_messages, field, layer, play, project};

fn quiz(settings: &str) -> String {
    let overlays = layer(&format!(
        r#"(id: "q", during: (0, 1), content: Plugin("quiz", {{"question": "?", "score": "score", {settings}}}))"#
    ));
    format!(r#"variables: {{"score": 0}}, {overlays}"#)
}

/// Whether each answer was right.
#[track_caller]
fn verdicts(settings: &str, steps: &str) -> Value {
    let results = field(&play(&quiz(settings), steps), "plugin:event", "data");
    let answers = results
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["given"].is_array());
    answers.map(|it| it["correct"].clone()).collect()
}

#[test]
fn a_single_choice_waits_for_its_answer_and_scores_once() {
    let verdicts = verdicts(
        r#""options": ["A", "B"], "answer": "B", "attempts": 0, "points": 5"#,
        r#"Wait(0.4), Expect("player.frame == 0"), ClickOn("option-1"), Expect("vars.score == 0"),
        ClickOn("retry"), ClickOn("option-2"), ClickOn("continue"),
        Expect("vars.score == 5 && player.playing"),
        Do(Seek(2)), Do(Seek(0)), Expect("vars.score == 5 && player.playing")"#,
    );
    assert_eq!(verdicts, json!([false, true]));
}

#[test]
fn a_multiple_choice_needs_all_the_right_options_and_no_other() {
    let verdicts = verdicts(
        r#""options": [1, 2, 3], "answer": [1, 3], "attempts": 3"#,
        r#"ClickOn("check"), ClickOn("option-1"), ClickOn("check"), ClickOn("retry"),
        ClickOn("option-1"), ClickOn("option-2"), ClickOn("option-3"), ClickOn("check"), ClickOn("retry"),
        ClickOn("option-2"), ClickOn("option-3"), ClickOn("option-1"), ClickOn("option-2"), ClickOn("check")"#,
    );
    assert_eq!(verdicts, json!([false, false, true]));
}

#[test]
fn true_or_false_can_be_answered_by_keyboard_and_has_one_attempt() {
    let verdicts = verdicts(
        r#""answer": false"#,
        r#"Key("Tab"), Key("Enter"), Key("Tab"), Key("Enter"), Expect("vars.score == 0 && player.playing")"#,
    );
    assert_eq!(verdicts, json!([false]));
    assert_eq!(
        self::verdicts(r#""answer": false"#, r#"ClickOn("option-2")"#),
        json!([true])
    );
}

#[test]
fn a_typed_answer_ignores_case_and_outer_spaces() {
    let verdicts = verdicts(
        r#""answer": ["Éclair", "cake"], "attempts": 2"#,
        r#"ClickOn("typed"), Key("Enter"), Type("pie"), ClickOn("check"), ClickOn("retry"),
        ClickOn("typed"), Type(" éCLAIR "), Key("Enter")"#,
    );
    assert_eq!(verdicts, json!([false, true]));
}

#[test]
fn an_answer_leads_to_its_scene_and_a_wrong_one_is_asked_again() {
    let quiz = quiz(r#""answer": true, "on_right": "prize", "on_wrong": "help""#);
    play(
        &format!(
            r#"{quiz} scenes: [
            (id: "ask", start: 0, end: 1), (id: "help", start: 1, end: 1.2, then: GoTo("ask")),
            (id: "prize", start: 3, end: 4),
        ]"#
        ),
        r#"ClickOn("option-2"), ClickOn("continue"), Expect("player.scene == `help`"),
        WaitFor("overlay:show"), ClickOn("option-1"), ClickOn("continue"),
        Expect("player.scene == `prize` && player.playing")"#,
    );
}

#[test]
fn in_a_dialog_the_result_is_whether_the_answer_was_right() {
    let ran = play(
        r#"dialogs: [
            (id: "q", content: Plugin("quiz", {"question": "?", "answer": true})),
            (id: "r", content: Plugin("quiz", {"question": "?", "answer": true})),
        ]"#,
        r#"Do(ShowDialog("q")), ClickOn("option-2"), ClickOn("continue"),
        Do(ShowDialog("r")), ClickOn("option-1"), ClickOn("continue"), Expect("player.playing")"#,
    );
    assert_eq!(field(&ran, "dialog:hide", "result"), json!([false, true]));
}

#[test]
fn an_answer_that_is_not_an_option_is_an_error() {
    let ran =
        project(&quiz(r#""options": ["A"], "answer": "B""#)).run(r#"Expect("player.playing")"#);
    assert_messages(
        &ran,
        "plugin:error",
        &[&["\"B\" is not one of the options"]],
    );
}
