//! Pop-ups.

use serde_json::json;

use super::{field, layer, play};

#[test]
fn a_pop_up_comes_from_the_object_else_its_group_else_the_project() {
    let ran = play(
        r#"click: Button("x", (id: "of-project")),
        groups: [(id: "g", click: Button("x", (id: "of-group")))],
        objects: [
            (id: "a", groups: ["g"], click: Button("x", (id: "own")), track: [(at: 0, rect: (0, 90, 40, 40))]),
            (id: "b", groups: ["g"], track: [(at: 0, rect: (100, 90, 40, 40))]),
            (id: "c", track: [(at: 0, rect: (200, 90, 40, 40))]),
        ]"#,
        r#"ClickOn("a"), ClickOn("own"), ClickOn("b"), ClickOn("of-group"),
        ClickOn("c"), ClickOn("of-project")"#,
    );
    assert_eq!(
        field(&ran, "overlay:click", "object"),
        json!(["a", "b", "c"])
    );
    assert_eq!(field(&ran, "display:hide", "id"), json!(["a", "b"]));
}

#[test]
fn a_pop_up_closes_by_leaving_click_away_timeout_action_and_with_its_object() {
    let ran = play(
        r#"objects: [(id: "a", hover: Text("h"), click: Text("c"), display: (timeout: 0.4),
            track: [(at: 0, rect: (100, 90, 40, 40)), (at: 1)])]"#,
        r#"Hover(110, 100), Hover(5, 5),
        Do(ShowDisplay("a")), Click(5, 5),
        Do(ShowDisplay("a", Hover)), Do(HideDisplay),
        Do(ShowDisplay("a")), Wait(0.52), Do(ShowDisplay("a")), Wait(1)"#,
    );
    let frames = ran
        .events("display:hide")
        .into_iter()
        .map(|it| it["frame"].clone());
    assert_eq!(frames.collect::<Vec<_>>(), [1, 3, 5, 16, 25]);
    assert_eq!(
        field(&ran, "display:show", "trigger"),
        json!(["hover", "click", "hover", "click", "click"])
    );
}

#[test]
fn a_pop_up_follows_its_object_and_flips_at_the_edge() {
    let ran = play(
        r#"objects: [(id: "a", hold: true, display: (side: Right),
            click: Button("x", (id: "card", width: 60, height: 30)),
            track: [(at: 0, rect: (100, 80, 20, 20)), (at: 1, rect: (280, 80, 20, 20))])]"#,
        r#"ClickOn("a"), Click(150, 90), Wait(1), Click(250, 90)"#,
    );
    assert_eq!(field(&ran, "overlay:click", "id"), json!(["card", "card"]));
    assert!(ran.events("display:hide").is_empty());
}

#[test]
fn an_overlay_has_pop_ups_too() {
    let ran = play(
        &layer(r#"(id: "a", content: Text("word"), hover: Text("h"), click: Text("c"))"#),
        r#"Hover(160, 90), ClickOn("a"), Key("Escape")"#,
    );
    assert_eq!(
        ran.story("display:"),
        [
            "display:show a @0",
            "display:hide a @1",
            "display:show a @1",
            "display:hide a @2",
        ]
    );
}
