//! The bundled plugins, but for the quiz.

use serde_json::json;

use super::{field, layer, play, project};

const LAMP: &str = r#"id: "lamp", label: "Lamp", data: {"price": 2.5},
    track: [(at: 0, rect: (60, 120, 40, 40))]"#;

#[test]
fn a_product_card_fills_the_cart_which_adds_up_and_checks_out() {
    let overlays = layer(
        r#"(id: "spot", place: Object("lamp", Center), content: Plugin("hotspot")),
        (id: "basket", place: Anchor(TopRight), content: Plugin("cart", {"url": "https://example.com/pay"}))"#,
    );
    let ran = play(
        &format!(
            r#"{overlays} variables: {{"cart": ["lamp"]}}, objects: [({LAMP},
            click: Plugin("product-card", {{"name": "Lamp", "price": 4, "url": "https://example.com/lamp"}}))]"#
        ),
        r#"ClickOn("spot"), ClickOn("add"), ClickOn("add"), ClickOn("add"), ClickOn("link"),
        ClickOn("cart"), ClickOn("remove-2"), ClickOn("checkout")"#,
    );
    assert_eq!(
        field(&ran, "plugin:event", "name"),
        json!(["add", "add", "add", "remove", "checkout"])
    );
    assert_eq!(field(&ran, "plugin:event", "data")[4]["total"], 10.5);
    assert_eq!(
        field(&ran, "action:open_url", "url"),
        json!(["https://example.com/lamp", "https://example.com/pay"])
    );
}

#[test]
fn a_poll_takes_one_vote_and_in_a_dialog_gives_it_as_the_result() {
    let ran = play(
        r#"variables: {"vote": ""}, dialogs: [(id: "p", content: Plugin("poll", {
            "question": "?", "options": ["Tea", "Milk"], "variable": "vote",
        }))]"#,
        r#"Do(ShowDialog("p")), ClickOn("option-2"), Expect("vars.vote == `Milk`"), ClickOn("continue")"#,
    );
    assert_eq!(field(&ran, "plugin:event", "name"), json!(["vote"]));
    assert_eq!(field(&ran, "dialog:hide", "result"), json!(["Milk"]));
}

#[test]
fn a_countdown_is_done_once_by_its_own_time_or_by_a_timer() {
    let overlays = layer(
        r#"(id: "own", during: (0.2, 4), content: Plugin("countdown", {"seconds": 1})),
        (id: "cut-short", during: (0, 0.4), content: Plugin("countdown", {"seconds": 1})),
        (id: "timed", content: Plugin("countdown", {"seconds": 2, "timer": "t"}))"#,
    );
    let ran = play(
        &format!(r#"{overlays} timers: [(id: "t", from: 2, running: true)]"#),
        "Wait(3)",
    );
    assert_eq!(
        ran.story("plugin:event"),
        ["plugin:event own @30", "plugin:event timed @50"]
    );
}

#[test]
fn a_tooltip_a_hotspot_and_a_lower_third_are_drawn_where_they_belong() {
    let overlays = layer(
        r##"(id: "spot", place: Object("lamp", Center), content: Plugin("hotspot", {"color": "#0f0", "size": 40})),
        (id: "name", place: Anchor(BottomRight), content: Plugin("lower-third", {"title": "Pip", "color": "#00f"}))"##,
    );
    let folder = project(&format!(
        r#"{overlays} objects: [({LAMP}, hover: Plugin("tooltip", {{"text": "{{{{object.label}}}}"}}))]"#
    ));
    folder.steps("Hover(80, 140)");
    let picture = folder.still("scene.ron --input steps.ron --size 1280x720");
    let has = |xs: std::ops::Range<u32>, ys: std::ops::Range<u32>, color: [u8; 3]| {
        let mut pixels = xs.flat_map(|x| ys.clone().map(move |y| (x, y)));
        pixels.any(|at| (0..3).all(|it| picture[at][it].abs_diff(color[it]) < 9))
    };
    assert!(has(319..321, 559..561, [0, 255, 0]));
    assert!(has(1100..1280, 600..720, [0, 0, 255]));
    assert!(has(280..360, 420..480, [255; 3]));
}
