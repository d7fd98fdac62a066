//! Panels that do not fit, small players, right-to-left text, and things that make way.

use bevy_math::Vec2;
use kinomat_engine::{
    input::Input,
    layout::{ControlsTop, Figure},
    playback::events::ClickButton,
};

use crate::support::{Test, stepped};

fn in_dialog(content: &str) -> Test {
    let mut test = Test::playing(&format!(
        r#"dialogs: [(id: "d", content: {content})], rules: [(at: "1f", then: [ShowDialog("d")])]"#
    ));
    test.until(|test| test.screen().is_modal);
    test
}

fn with_overlay(fields: &str) -> Test {
    let mut test = Test::playing(&format!(
        r#"layers: [(id: "l", overlays: [(id: "o", {fields})])]"#
    ));
    test.update();
    test
}

fn tall_panel() -> String {
    let buttons: String = (1..=30)
        .map(|it| format!(r#"Button("B{it}", (id: "b{it}")),"#))
        .collect();
    format!("Panel((width: 400), [{buttons}])")
}

fn is_in_view(test: &Test, text: &str) -> bool {
    let rect = test.rect_of(text);
    rect.min.y >= 0.0 && rect.max.y <= 720.0
}

#[test]
fn a_tall_dialog_scrolls_by_wheel_drag_and_keys() {
    let key = |key: &str| Input::Key(key.into(), None);
    let at = |y| Input::Move(Vec2::new(640.0, y));
    let swipe = [
        at(700.0),
        Input::Press(ClickButton::Left),
        at(400.0),
        at(10.0),
        Input::Release(ClickButton::Left),
    ];
    for inputs in [
        vec![Input::Scroll(5000.0)],
        [swipe.clone(), swipe.clone(), swipe].concat(),
        vec![key("End")],
        vec![key("PageDown"); 4],
        vec![key("Up")],
    ] {
        let mut test = in_dialog(&tall_panel());
        assert!(is_in_view(&test, "B1") && !is_in_view(&test, "B30"));
        test.give(inputs);
        test.update();
        assert!(!is_in_view(&test, "B1") && is_in_view(&test, "B30"));
        assert!(test.heard("overlay:click").is_empty());
    }
}

#[test]
fn the_last_control_of_any_tall_thing_can_be_clicked() {
    let options: String = (1..=30)
        .map(|it| format!(r#"(id: "b{it}", label: "B{it}"),"#))
        .collect();
    let choice = Test::playing(&format!(
        r#"scenes: [(id: "s", choice: (style: (vertical: true), options: [{options}]))]"#
    ));
    let mut popup = with_overlay(&format!(
        r#"content: Button("Open", (id: "open")), click: {}"#,
        tall_panel()
    ));
    popup.click_on(&["open"]);
    let overlay = with_overlay(&format!("content: {}", tall_panel()));
    for mut test in [choice, popup, overlay] {
        test.until(|test| test.texts().contains(&"B30".into()));
        test.give([
            Input::Move(Vec2::new(test.rect_of("B1").center().x, 300.0)),
            Input::Scroll(5000.0),
        ]);
        assert!(is_in_view(&test, "B30"));
        let point = test.rect_of("B30").center();
        test.click(point.x, point.y);
        let is_its_click = |name: &str| ["overlay:click", "choice:made"].contains(&name);
        let last = test
            .events
            .iter()
            .rfind(|it| is_its_click(&it.name))
            .unwrap();
        assert!(last.data.to_string().contains("b30"), "{last:?}");
    }
}

#[test]
fn a_small_player_keeps_a_question_readable_and_uses_its_bars() {
    let mut test = in_dialog(
        r#"Plugin("quiz", {"question": "Q", "options": ["a", "b", "c", "d", "e", "f"], "answer": "f"})"#,
    );
    test.runtime().resize(Vec2::new(360.0, 640.0));
    test.update();
    let on_screen = 360.0 / 1280.0;
    for drawn in &test.screen().drawn {
        if let Figure::Text { size, .. } = drawn.figure {
            assert!(size * on_screen >= 15.0, "{size}");
            assert!(drawn.rect.min.x >= 0.0 && drawn.rect.max.x <= 1280.0);
        }
    }
    let point = test.rect_of("f").center();
    assert!(point.y > 720.0);
    test.click(point.x, point.y);
    assert_eq!(test.results().points, 1.0);
}

#[test]
fn right_to_left_text_turns_rows_and_alignment_round() {
    for (title, is_turned) in [("Hello", false), ("1. שלום", true), ("مرحبا", true)] {
        let mut test = in_dialog(&format!(
            r#"Panel((width: 600), [Text("{title}"), Row([Button("1", (id: "one")), Button("2", (id: "two"))])])"#
        ));
        let [title, one, two] = [title, "1", "2"].map(|it| test.rect_of(it).center().x);
        assert_eq!([title > 640.0, one > 640.0, one > two], [is_turned; 3]);
        test.press("Tab");
        test.press("Tab");
        test.press("Enter");
        assert_eq!(test.heard("overlay:click")[0].data["id"], "two");
    }
}

#[test]
fn subtitles_a_caption_and_the_controls_stack_up() {
    let test = Test::new(
        r#"subtitles: [(file: "a.srt", default: true)],
        layers: [(id: "l", overlays: [(id: "o", place: Anchor(Bottom), content: Text("Caption", (size: 80)))])]"#,
    );
    test.backend
        .write("a.srt", "1\n00:00:00,000 --> 00:00:02,000\nSpoken\n");
    let mut test = test.start(stepped("scene.ron"));
    for floor in [None, Some(0.8)] {
        test.entity(test.player).insert(ControlsTop(floor));
        test.update();
        let [spoken, caption] = ["Spoken", "Caption"].map(|it| test.rect_of(it));
        assert!(
            spoken.max.y <= caption.min.y && caption.max.y <= floor.unwrap_or(1.0) * 720.0 + 0.01
        );
    }
}

#[test]
fn only_text_without_a_look_of_its_own_gets_a_backing() {
    for (style, boxes) in [
        ("", 1),
        ("size: 40", 1),
        (r#"color: "gold""#, 0),
        ("shadow: false", 0),
    ] {
        let test = with_overlay(&format!(r#"content: Text("Hi", ({style}))"#));
        let backings = test
            .screen()
            .drawn
            .iter()
            .filter(|it| matches!(it.figure, Figure::Box { .. }));
        assert_eq!(backings.count(), boxes, "{style}");
    }
}
