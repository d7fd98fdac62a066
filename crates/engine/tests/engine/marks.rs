//! Questions, their marks, and what a viewer cannot get round.

use kinomat_engine::{input::Input, playback::Status};
use kinomat_format::{document::Action, time::TimeSpec};
use serde_json::json;

use crate::support::{Test, stepped};

const AB: &str = r#""options": ["a", "b"], "answer": "b""#;

/// A project that asks a question in a dialog at frame 5.
fn asking(settings: &str, more: &str) -> String {
    format!(
        r#"variables: {{"score": 0}}, {more}
        dialogs: [(id: "q", content: Plugin("quiz", {{"question": "Q", "score": "score", {settings}}}))],
        rules: [(at: "5f", then: [ShowDialog("q")])]"#
    )
}

fn asked(settings: &str) -> Test {
    let mut test = Test::playing(&asking(settings, ""));
    test.until(|test| test.screen().is_modal);
    test
}

fn seek(frame: u64) -> Action {
    Action::Seek(TimeSpec::Frame(frame))
}

#[test]
fn options_that_differ_only_in_case_are_told_apart() {
    for (option, is_right) in [("option-1", false), ("option-2", true)] {
        let mut test = asked(r#""options": ["CO", "Co"], "answer": "Co""#);
        test.click_on(&[option]);
        assert_eq!(test.results().questions[0].correct, Some(is_right));
    }
}

#[test]
fn a_typed_answer_is_read_as_a_person_would() {
    for (settings, typed, is_right) in [
        (r#""answer": 2.5"#, "2,50", true),
        (r#""answer": ["no", "don't know"]"#, " Don’t  know", true),
        (r#""answer": "Co", "case_sensitive": true"#, "CO", false),
    ] {
        let mut test = asked(settings);
        test.give([Input::Text(typed.into())]);
        test.press("Enter");
        let result = &test.results().questions[0];
        assert_eq!((result.correct, &*result.given[0]), (Some(is_right), typed));
    }
}

#[test]
fn rewinding_gives_neither_another_try_nor_another_point() {
    for (first, points) in [("option-1", 0), ("option-2", 1)] {
        let mut test = asked(AB);
        test.click_on(&[first, "continue"]);
        test.try_to(seek(0));
        test.until(|test| test.screen().is_modal);
        assert!(test.runtime().point_on("option-2").is_err());
        test.click_on(&["continue"]);
        test.play_to_end();
        assert_eq!(test.variable("score"), points);
        assert_eq!(test.results().questions[0].tries, 1);
    }
}

#[test]
fn closing_a_question_does_not_give_its_attempts_back() {
    let mut test = asked(&format!(r#"{AB}, "attempts": 2"#));
    test.click_on(&["option-1", "retry"]);
    test.press("Escape");
    test.act(Action::ShowDialog("q".into()));
    test.click_on(&["option-1"]);
    assert!(test.runtime().point_on("retry").is_err());
    assert_eq!(test.results().questions[0].tries, 2);
}

#[test]
fn a_required_question_cannot_be_passed_in_a_dialog_or_an_overlay() {
    let in_overlay = format!(
        r#"layers: [(id: "l", overlays: [(id: "q", during: ("5f", "9f"),
            content: Plugin("quiz", {{"question": "Q", {AB}, "required": true, "pause": false}}))])]"#
    );
    for fields in [asking(&format!(r#"{AB}, "attempts": 0"#), ""), in_overlay] {
        let mut test = Test::playing(&fields);
        test.try_to(seek(40));
        for key in ["Escape", "Space", "K", "L", "End", "."] {
            test.press(key);
            test.update();
        }
        test.try_to(Action::Play);
        test.try_to(seek(40));
        assert_eq!(
            (test.playback().frame(), test.playback().status()),
            (5, Status::Paused)
        );
        test.click_on(&["option-2", "continue"]);
        test.play_to_end();
        assert!(test.results().complete);
    }
}

#[test]
fn blocking_close_dialog_leaves_a_dialog_its_own_button() {
    let mut test = Test::playing(
        r#"restrictions: (blocked: ["CloseDialog"]), rules: [(at: "2f", then: [Alert("Hi")])]"#,
    );
    test.until(|test| test.screen().is_modal);
    test.press("Escape");
    assert!(test.screen().is_modal);
    test.click_on(&["ok"]);
    assert!(!test.screen().is_modal);
}

#[test]
fn keys_belong_to_an_open_question() {
    let mut test = asked(r#""options": ["a", "b", "c"], "answer": ["a", "c"]"#);
    for key in ["L", "1", "Down", "Down", "Space", "Down", "Enter"] {
        test.press(key);
    }
    assert_eq!(test.results().questions[0].given, ["a", "c"]);
    assert_eq!(
        (test.playback().frame(), test.variable("score")),
        (5, json!(1))
    );
    test.press("Space");
    assert_eq!(test.playback().status(), Status::Playing);
}

#[test]
fn shuffling_follows_the_seed_and_keeps_the_answer_and_the_feedback() {
    let order = |seed: u64| {
        let settings = r#""options": ["a", "b", "c", "d", "e"], "answer": "b", "shuffle": true,
            "feedback": {"b": "Because.", "c": "No."}"#;
        let mut test = Test::playing(&asking(settings, &format!("seed: {seed},")));
        test.until(|test| test.screen().is_modal);
        let order = test.texts();
        let place = order.iter().position(|it| it == "b").unwrap();
        test.press(&place.to_string());
        assert_eq!(test.variable("score"), 1);
        assert!(test.texts().contains(&"Because.".into()) && !test.texts().contains(&"No.".into()));
        order
    };
    assert_eq!(order(1), order(1));
    assert_ne!(order(1), order(2));
}

#[test]
fn a_skipped_question_counts_and_results_outlast_a_save() {
    let fields = format!(
        r#"results: (pass: 0.75), dialogs: [
            (id: "one", content: Plugin("quiz", {{"question": "1", {AB}, "points": 3}})),
            (id: "two", content: Plugin("quiz", {{"question": "2", {AB}}})),
        ], rules: [(at: "5f", then: [ShowDialog("one")])]"#
    );
    let mut test = Test::playing(&fields);
    test.click_on(&["option-2", "continue"]);
    assert_eq!(
        test.heard("question:answered")[0].data["given"],
        json!(["b"])
    );
    test.play_to(10);
    let save = test.read(|players, player| players.save(player)).unwrap();

    let mut test = Test::new(&fields).start(stepped("scene.ron").resuming(save));
    assert!(!test.results().complete);
    test.play_to_end();
    let results = test.results();
    assert_eq!(
        Vec::from_iter(results.questions.iter().map(|it| it.correct)),
        [Some(true), None]
    );
    assert_eq!(
        test.heard("lesson:complete")[0].data,
        json!({"points": 3.0, "max_points": 4.0, "score": 0.75, "passed": true})
    );
}

#[test]
fn the_summary_shows_the_score_and_begins_afresh() {
    let mut test = Test::playing(&format!(
        r#"variables: {{"score": 0, "greeted": 0}}, results: (pass: 1),
        dialogs: [
            (id: "q", content: Plugin("quiz", {{"question": "Q", "score": "score", {AB}}})),
            (id: "end", content: Plugin("summary")),
        ],
        rules: [
            (at: "2f", once: true, then: [Add("greeted", 1)]),
            (at: "5f", then: [ShowDialog("q")]),
            (on: "lesson:complete", then: [ShowDialog("end")]),
        ]"#
    ));
    for (option, score, verdict) in [
        ("option-1", "0 / 1", "Not passed"),
        ("option-2", "1 / 1", "Passed"),
    ] {
        test.click_on(&[option, "continue"]);
        test.until(|test| test.texts().contains(&score.into()));
        assert!(test.texts().contains(&verdict.into()));
        assert_eq!(
            (test.variable("greeted"), test.results().questions[0].tries),
            (json!(1), 1)
        );
        test.click_on(&["retry"]);
        assert_eq!(
            (test.variable("score"), test.results().complete),
            (json!(0), false)
        );
    }
    assert_eq!(test.errors(), [""; 0]);
}

#[test]
fn an_older_plugin_keeps_its_own_question_function() {
    let test = Test::new(r#"layers: [(id: "l", overlays: [(id: "o", content: Plugin("own"))])]"#);
    test.backend
        .write("plugins/own/plugin.ron", r#"Plugin(id: "own")"#);
    test.backend.write(
        "plugins/own/main.rhai",
        r#"fn question() { "Why?" } fn view() { text(question()) }"#,
    );
    let mut test = test.start(stepped("scene.ron"));
    test.play_to(3);
    assert_eq!(test.texts(), ["Why?"]);
    assert!(test.errors().is_empty() && test.results().questions.is_empty());
}

#[test]
fn a_question_in_a_branch_that_is_not_taken_does_not_count() {
    let quiz = format!(r#"Plugin("quiz", {{"question": "Q", "required": true, {AB}}})"#);
    let mut test = Test::playing(&format!(
        r#"dialogs: [(id: "l", content: {quiz}), (id: "r", content: {quiz})],
        rules: [(at: "15f", then: [ShowDialog("l")])],
        scenes: [
            (id: "fork", choice: (options: [(id: "go-left", go_to: "left"), (id: "go-right", go_to: "right")])),
            (id: "left", start: "10f", then: End),
            (id: "right", start: "30f", then: End, rules: [(at: "35f", then: [ShowDialog("r")])]),
        ]"#
    ));
    test.click_on(&["go-right", "option-2", "continue"]);
    test.play_to_end();
    let results = test.results();
    assert_eq!(
        (results.questions.len(), results.score, results.complete),
        (1, 1.0, true)
    );
}
