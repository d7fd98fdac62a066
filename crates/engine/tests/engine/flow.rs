//! Where a viewer can and cannot go, and what keeps a film going.

use kinomat_engine::{input::Input, playback::Status};
use kinomat_format::{document::Action, time::TimeSpec};
use serde_json::json;

use crate::support::{Test, stepped};

fn vault(choice: &str) -> Test {
    Test::playing(&format!(
        r#"variables: {{"key": false}}, scenes: [
            (id: "door", end: "20f", choice: (from: "10f", {choice} options: [
                (id: "out", go_to: "street"),
                (id: "in", go_to: "vault", when: "vars.key"),
            ])),
            (id: "street", start: "20f", then: End),
            (id: "vault", start: "35f", then: End),
        ]"#
    ))
}

fn seek(frame: u64) -> Action {
    Action::Seek(TimeSpec::Frame(frame))
}

#[test]
fn a_viewer_seeks_only_into_a_branch_on_offer_and_the_host_anywhere() {
    let mut test = vault("");
    test.play_to(12);
    test.try_to(seek(40));
    test.try_to(Action::SetRange(TimeSpec::Frame(40), TimeSpec::Frame(45)));
    assert_eq!(test.scene().unwrap(), "door");
    assert_eq!(test.heard("playback:restricted").len(), 2);
    test.act(Action::Set("key".into(), true.into()));
    test.try_to(seek(40));
    assert_eq!(test.scene().unwrap(), "vault");

    let mut test = vault("");
    test.act(seek(40));
    test.update();
    assert_eq!(test.scene().unwrap(), "vault");
}

#[test]
fn a_seek_stops_at_a_required_choice() {
    let mut test = vault("required: true,");
    test.try_to(seek(25));
    assert_eq!(test.frames_of("choice:show"), [10]);
    test.try_to(seek(25));
    assert_eq!(test.scene().unwrap(), "door");
    test.click_on(&["out"]);
    test.play_to(25);
}

#[test]
fn choosing_while_paused_plays_on() {
    let mut test = vault("");
    test.play_to(12);
    test.try_to(Action::Pause);
    test.click_on(&["out"]);
    test.play_to_end();
}

#[test]
fn back_twice_goes_back_twice() {
    let mut test = Test::playing(
        r#"scenes: [(id: "a"), (id: "b", start: "10f"), (id: "c", start: "20f")],
        rules: [(key: "B", then: [Back, Back])]"#,
    );
    test.play_to(22);
    test.press("B");
    test.until(|test| test.scene().unwrap() != "c");
    assert_eq!(test.scene().unwrap(), "a");
}

#[test]
fn a_dialog_closes_when_its_plugin_fails_at_any_time() {
    for script in [
        r#"fn init() { throw "no"; } fn view() { button("b", "B") }"#,
        r#"fn view() { throw "no"; }"#,
        r#"fn on_click(id) { throw "no"; } fn view() { button("b", "B") }"#,
    ] {
        let test = Test::new(
            r#"dialogs: [(id: "d", content: Plugin("bad"))], rules: [(at: "2f", then: [ShowDialog("d")])]"#,
        );
        test.backend
            .write("plugins/bad/plugin.ron", r#"Plugin(id: "bad")"#);
        test.backend.write("plugins/bad/main.rhai", script);
        let mut test = test.start(stepped("scene.ron"));
        if script.contains("on_click") {
            test.click_on(&["b"]);
        }
        test.until(|test| test.playback().status() == Status::Ended);
        assert_eq!(test.heard("plugin:error").len(), 1);
    }
}

#[test]
fn a_number_field_gives_a_number_and_shows_what_was_typed() {
    for (typed, value) in [
        ("25", json!(25)),
        ("2.50", json!(2.5)),
        ("2,5", json!(2.5)),
        ("-3", json!(-3)),
    ] {
        let mut test = Test::playing(
            r#"variables: {"n": 0}, layers: [(id: "l", overlays: [(id: "o", content: Input("n"))])]"#,
        );
        test.click_on(&["n"]);
        typed
            .chars()
            .for_each(|it| test.give([Input::Text(it.into())]));
        assert_eq!(
            (test.variable("n"), test.texts()),
            (value, vec![typed.into()])
        );
    }
}
