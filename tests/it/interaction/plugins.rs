//! An author's own plugins.

use serde_json::json;

use super::{assert_messages, field, flawless, layer, project};
use crate::support::Folder;

const COUNTER: &str = "
    fn init() { this.count = 0; }
    fn view() { button(`more-${holder.id}${object?.id}`, this.count) }
    fn on_click(id) {
        this.count += config.step;
        send(`counted`, [holder.kind, this.count]);
    }";

fn with_plugin(fields: &str, script: &str) -> Folder {
    let folder = project(fields);
    folder.write(
        "plugins/own/plugin.ron",
        r#"Plugin(id: "own", config: {"step": (kind: Number, default: 1)},
            emits: ["counted"], listens: ["custom:*"])"#,
    );
    folder.write("plugins/own/main.rhai", script);
    folder
}

#[test]
fn each_instance_has_its_own_state_and_settings_wherever_it_stands() {
    let overlays = layer(
        r#"(id: "one", place: Anchor(TopLeft), content: Plugin("own", {"step": "{{vars.step}}"})),
        (id: "each", place: Group("g", Below), content: Plugin("own"))"#,
    );
    let folder = with_plugin(
        &format!(
            r#"{overlays} variables: {{"step": 10}}, dialogs: [(id: "box", content: Plugin("own"))],
        objects: [
            (id: "a", groups: ["g"], click: Plugin("own"), track: [(at: 0, rect: (100, 90, 20, 20))]),
            (id: "b", groups: ["g"], track: [(at: 0, rect: (200, 90, 20, 20))]),
        ]"#
        ),
        COUNTER,
    );
    let ran = flawless(folder.run(
        r#"ClickOn("more-one"), Do(Set("step", 5)), ClickOn("more-one"),
        ClickOn("more-eacha"), ClickOn("more-eacha"), ClickOn("more-eachb"),
        ClickOn("a"), ClickOn("more-aa"), Do(ShowDialog("box")), ClickOn("more-box")"#,
    ));
    assert_eq!(
        field(&ran, "plugin:event", "data"),
        json!([
            ["overlay", 10],
            ["overlay", 15],
            ["overlay", 1],
            ["overlay", 2],
            ["overlay", 1],
            ["display", 1],
            ["dialog", 1],
        ])
    );
    assert_eq!(
        field(&ran, "plugin:init", "id"),
        json!(["one", "each", "each", "a", "box"])
    );
}

#[test]
fn a_service_hears_the_events_that_it_listens_for_and_rules_hear_it() {
    let folder = with_plugin(
        r#"services: [(id: "tally", plugin: "own")],
        rules: [(on: "plugin:event", target: "tally", then: [Pause])]"#,
        "fn on_event(name, event) { send(`counted`, [name, event.value]); }",
    );
    let ran = flawless(folder.run(r#"Do(Mute), Do(Emit("a", 7)), Expect("player.paused")"#));
    assert_eq!(
        ran.events("plugin:event")[0]["data"],
        json!({"id": "tally", "plugin": "own", "name": "counted", "data": ["custom:a", 7]})
    );
}

#[test]
fn a_plugin_that_fails_stops_and_names_its_file_and_line() {
    for (script, words) in [
        ("fn view() {\n nothing }", &["main.rhai:2:2", "nothing"][..]),
        ("\nfn view() { loop {} }", &["main.rhai:2:", "limit"]),
        (
            "fn view() {\n pause() }",
            &["main.rhai:2:", "cannot change"],
        ),
        (
            "fn view() { text(`a`, #{ colour: `#fff` }) }",
            &["main.rhai", "colour"],
        ),
        (
            "fn init() {\n send(`other`) }",
            &["main.rhai:2:", "`emits`"],
        ),
        (
            "fn init() { emit(`a`) } fn on_event(name, event) { emit(`a`) }",
            &["main.rhai", "64 deep"],
        ),
        (
            "fn init() { delay(0, || pause()); throw `broken` }",
            &["main.rhai:1:", "broken"],
        ),
    ] {
        let folder = with_plugin(&layer(r#"(id: "a", content: Plugin("own"))"#), script);
        let ran = folder.run(r#"Wait(0.4), Expect("player.frame == 10")"#);
        assert_messages(&ran, "plugin:error", &[words]);
    }
}

#[test]
fn a_plugin_beside_the_scene_file_goes_before_the_bundled_one() {
    let folder = project(r#"services: [(id: "cart")]"#);
    folder.write("plugins/cart/plugin.ron", r#"Plugin(id: "cart")"#);
    folder.write("plugins/cart/main.rhai", "fn init() { emit(`mine`) }");
    assert_eq!(folder.run("Wait(0)").story("custom:"), ["custom:mine @0"]);
}
