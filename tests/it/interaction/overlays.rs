//! When overlays show, and what the pointer does to them.

use serde_json::json;

use super::{field, layer, play};

const UNDER: &str = r#"objects: [(id: "under", track: [(at: 0, rect: (0, 0, 320, 180))])],"#;

#[test]
fn overlays_show_by_time_scene_condition_and_action() {
    let overlays = layer(
        r#"(id: "timed", during: (0.2, "10f")), (id: "scenic", scenes: ["second"]),
        (id: "conditional", when: "vars.on"), (id: "waiting", hidden: true)"#,
    );
    let ran = play(
        &format!(
            r#"{overlays} variables: {{"on": false}},
        scenes: [(id: "first", start: 0, end: 1), (id: "second", start: 1, end: 1.2)],
        rules: [
            (at: 0.6, then: [Toggle("on")]),
            (at: 0.8, then: [ShowOverlay("waiting"), HideOverlay("conditional")]),
            (at: 1.6, then: [ToggleOverlay("waiting"), ResetOverlay("conditional")]),
        ]"#
        ),
        "Wait(2)",
    );
    assert_eq!(
        ran.story("overlay:"),
        [
            "overlay:show timed @5",
            "overlay:hide timed @10",
            "overlay:show conditional @15",
            "overlay:hide conditional @20",
            "overlay:show waiting @20",
            "overlay:show scenic @25",
            "overlay:hide scenic @30",
            "overlay:show conditional @40",
            "overlay:hide waiting @40",
        ]
    );
}

#[test]
fn a_group_overlay_is_on_each_visible_member_that_meets_its_condition() {
    let overlays = layer(
        r#"(id: "tag", place: Group("g", Over), when: "object.id != `c`", content: Button("x"))"#,
    );
    let ran = play(
        &format!(
            r#"{overlays} objects: [
            (id: "a", groups: ["g"], track: [(at: 0, rect: (0, 0, 40, 40)), (at: 0.4)]),
            (id: "b", groups: ["g"], track: [(at: 0.2, rect: (100, 0, 40, 40))]),
            (id: "c", groups: ["g"], track: [(at: 0, rect: (200, 0, 40, 40))]),
        ]"#
        ),
        "Wait(1), Click(139, 39)",
    );
    assert_eq!(field(&ran, "overlay:show", "object"), json!(["a", "b"]));
    assert_eq!(field(&ran, "overlay:hide", "object"), json!(["a"]));
    assert_eq!(field(&ran, "overlay:click", "object"), json!(["b"]));
}

#[test]
fn an_overlay_takes_a_click_only_if_it_has_a_use_for_it() {
    let overlays = layer(
        r#"(id: "idle", place: Rect(0, 0, 50, 50), content: Text("x")),
        (id: "ruled", place: Rect(100, 0, 50, 50), rules: [(on: "overlay:click")])"#,
    );
    let ran = play(
        &format!("{UNDER} {overlays}"),
        "Click(9, 9), Click(109, 9), Hover(9, 9)",
    );
    assert_eq!(ran.story("object:click"), ["object:click under @0"]);
    assert_eq!(
        ran.story("overlay:click"),
        [
            "overlay:click_away idle @0",
            "overlay:click_away ruled @0",
            "overlay:click_away idle @1",
            "overlay:click ruled @1",
        ]
    );
    assert_eq!(
        ran.story("overlay:hover"),
        ["overlay:hover ruled @1", "overlay:hover_end ruled @2"]
    );
}

#[test]
fn layer_order_goes_before_z_and_a_layer_can_be_switched() {
    let button = r#"place: Rect(0, 0, 50, 50), content: Button("x")"#;
    let ran = play(
        &format!(
            r#"layers: [
            (id: "top", order: 1, active: false, overlays: [(id: "a", z: -9, {button})]),
            (id: "low", overlays: [(id: "b", z: 1, {button}), (id: "c", {button})]),
        ]"#
        ),
        r#"Click(9, 9), Do(ActivateLayer("top")), Do(ActivateLayer("top")), Click(9, 9),
        Do(ToggleLayer("top")), Do(DeactivateLayer("low")), Click(9, 9)"#,
    );
    let clicks = ran.events("overlay:click").into_iter();
    let clicks = clicks.filter(|it| it["event"] == "overlay:click");
    assert!(clicks.map(|it| it["data"]["id"].clone()).eq(["b", "a"]));
    assert_eq!(
        ran.story("layer:"),
        [
            "layer:activate top @1",
            "layer:deactivate top @4",
            "layer:deactivate low @5",
        ]
    );
}

#[test]
fn a_moved_and_resized_overlay_is_clicked_where_it_is_and_stays_in_the_picture() {
    let overlays = layer(r#"(id: "a", place: Rect(0, 0, 20, 20), content: Button("x"))"#);
    let ran = play(
        &format!("{UNDER} {overlays}"),
        r#"Do(MoveOverlay("a", 100, 100)), Do(ResizeOverlay("a", 60, 10)),
        Click(1, 1), Click(159, 109), Click(159, 111),
        Do(MoveOverlay("a", 900, 900)), Click(261, 171), Click(259, 171)"#,
    );
    assert_eq!(field(&ran, "object:click", "y"), json!([1.0, 111.0, 171.0]));
}

#[test]
fn a_widget_with_an_id_is_named_in_the_click_and_can_be_a_target() {
    let overlays =
        layer(r#"(id: "menu", content: Row([Button("A", (id: "a")), Text("B", (id: "b"))]))"#);
    let ran = play(
        &format!(r#"{overlays} rules: [(on: "overlay:click", target: "b", then: [Emit("b")])]"#),
        r#"ClickOn("a"), ClickOn("b")"#,
    );
    assert_eq!(
        ran.events("overlay:click")[0]["data"],
        json!({"id": "menu", "layer": "layer", "widget": "a"})
    );
    assert_eq!(ran.story("custom:"), ["custom:b @1"]);
}

#[test]
fn an_overlay_that_is_on_its_way_out_takes_no_clicks() {
    let overlays = layer(
        r#"(id: "a", place: Rect(0, 0, 50, 50), during: (0, 0.2), exit: Fade(2), content: Button("x"))"#,
    );
    let ran = play(&format!("{UNDER} {overlays}"), "Wait(0.4), Click(9, 9)");
    assert_eq!(ran.events("object:click").len(), 1);
}

#[test]
fn rows_within_rows_are_laid_out_however_deep() {
    let row = r#"Row([Text("more words than there is room for"), "#;
    let content = format!(r#"{}Button("x"){}"#, row.repeat(28), "])".repeat(28));
    play(
        &layer(&format!(r#"(id: "a", content: {content})"#)),
        "Wait(0.1)",
    );
}
