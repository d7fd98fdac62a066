//! Tab, Enter, text fields and rules on keys.

use serde_json::json;

use super::{field, layer, play};

#[test]
fn tab_goes_round_what_can_be_pressed_and_enter_presses_it() {
    let overlays = layer(
        r#"(id: "label", place: Anchor(Top), content: Text("x")),
        (id: "menu", content: Row([Button("A", (id: "a")), Button("B", (id: "b"))]))"#,
    );
    let ran = play(
        &format!(
            r#"{overlays} objects: [
            (id: "idle", track: [(at: 0, rect: (0, 0, 9, 9))]),
            (id: "lamp", track: [(at: 0, rect: (20, 0, 9, 9))]),
        ], rules: [
            (on: "object:click", target: "lamp", then: [Emit("pressed", "lamp")]),
            (on: "overlay:click", target: "menu", then: [Emit("pressed", "{{{{event.widget}}}}")]),
        ]"#
        ),
        r#"Key("Enter"), Key("Tab"), Key("Enter"), Key("Tab"), Key("Enter"), Key("Tab"), Key("Enter"),
        Key("Tab"), Key("Enter"), Key("Shift+Tab"), Key("Enter"), Key("Escape"), Key("Enter")"#,
    );
    assert_eq!(
        field(&ran, "custom:pressed", "value"),
        json!(["lamp", "a", "b", "lamp", "b"])
    );
}

#[test]
fn the_focus_opens_a_tooltip_and_goes_into_a_pop_up_next() {
    let ran = play(
        r#"hover: Text("tip"), click: Button("Buy", (id: "buy")), objects: [
            (id: "a", track: [(at: 0, rect: (100, 90, 9, 9))]),
            (id: "b", track: [(at: 0, rect: (200, 90, 9, 9))]),
        ]"#,
        r#"Key("Tab"), WaitFor("display:show"), Key("Enter"), Key("Tab"), Key("Enter")"#,
    );
    assert_eq!(field(&ran, "overlay:click", "id"), json!(["buy"]));
}

#[test]
fn a_text_field_edits_its_variable_and_keeps_keys_from_rules() {
    let overlays = layer(r#"(id: "form", content: Input("name"))"#);
    let ran = play(
        &format!(
            r#"{overlays} variables: {{"name": "é"}}, rules: [(key: "x", then: [Emit("x")])]"#
        ),
        r#"ClickOn("name"), Type("日本"), Key("Left"), Key("x"), Key("Space"), Key("Home"), Key("Delete"),
        Key("End"), Key("Backspace"), Expect("vars.name == `日x ` && player.playing"), Key("Enter"),
        Key("Escape"), Key("x")"#,
    );
    assert_eq!(field(&ran, "overlay:submit", "widget"), json!(["name"]));
    assert_eq!(ran.events("custom:x").len(), 1);
}

#[test]
fn a_text_field_on_a_number_gives_numbers() {
    let overlays = layer(r#"(id: "form", content: Input("n"))"#);
    play(
        &format!(r#"{overlays} variables: {{"n": 1}}"#),
        r#"ClickOn("n"), Key("."), Key("5"), Expect("vars.n * 2 == 3")"#,
    );
}

#[test]
fn a_rule_on_a_key_tells_modifiers_apart() {
    let ran = play(
        r#"rules: [(key: "shift+ArrowLeft", then: [Emit("shifted")]), (key: "Left", then: [Emit("plain")])]"#,
        r#"Key("Left"), Key("Shift+Left"), Key("Right")"#,
    );
    assert_eq!(
        ran.story("custom:"),
        ["custom:plain @0", "custom:shifted @1"]
    );
    assert_eq!(
        field(&ran, "key:press", "id"),
        json!(["Left", "Shift+Left", "Right"])
    );
}
