//! The pointer and the keys, tested against what was laid out.

use bevy_math::Vec2;
use kinomat_engine::{input::Input, playback::UrlPolicy};
use kinomat_format::document::Action;

use crate::support::{Test, stepped};

#[test]
fn a_click_reaches_an_object_where_it_is_on_the_frame_on_screen() {
    let mut test = Test::playing(
        r#"objects: [(id: "car", hover: Text("Car"), track: [
            (at: 0, rect: (0, 0, 100, 100)),
            (at: "10f", rect: (1000, 0, 100, 100)),
        ])]"#,
    );
    test.play_to(5);
    test.act(Action::Pause);
    test.click(50.0, 50.0);
    test.click(550.0, 50.0);
    test.give([Input::Leave]);
    assert_eq!(
        test.take(&["object:click", "object:hover", "display:"]),
        [
            "object:hover car",
            "display:show car",
            "object:click car",
            "object:hover_end car",
            "display:hide car"
        ]
    );
}

#[test]
fn each_key_of_one_update_sees_what_the_one_before_has_typed() {
    let mut test = Test::playing(
        r#"variables: {"name": "Al"}, computed: {"loud": "vars.name.to_upper()"},
        layers: [(id: "ui", overlays: [(id: "form",
            place: Rect(0, 0, 300, 60), content: Input("name"))])]"#,
    );
    test.click(20.0, 20.0);
    test.give(
        [("Backspace", None), ("D", Some("d")), ("A", Some("a"))]
            .map(|(key, text)| Input::Key(key.into(), text.map(Into::into))),
    );
    assert_eq!(test.variable("loud"), "ADA");
    assert_eq!(test.texts(), ["Ada"]);
}

#[test]
fn an_address_opens_for_a_click_and_not_for_a_hover() {
    let test = Test::new(
        r#"objects: [(id: "ad", track: [(at: 0, rect: (0, 0, 99, 99))], rules: [
            (on: "object:hover", then: [OpenUrl("https://example.com/hover")]),
            (on: "object:click", then: [OpenUrl("https://example.com/click")]),
        ])]"#,
    );
    let mut test = test.start(stepped("scene.ron").with_url_policy(UrlPolicy::Open));
    test.give([Input::Move(Vec2::splat(9.0))]);
    test.click(9.0, 9.0);
    assert_eq!(test.backend.opened_urls(), ["https://example.com/click"]);
}

#[test]
fn enter_agrees_to_a_dialog_and_playback_goes_on() {
    let mut test = Test::playing(
        r#"variables: {"sure": false},
        rules: [(at: "3f", then: [Confirm("Sure?", (variable: "sure"))])]"#,
    );
    test.until(|test| !test.texts().is_empty());
    test.press("Enter");
    test.play_to_end();
    assert_eq!(test.variable("sure"), true);
}
