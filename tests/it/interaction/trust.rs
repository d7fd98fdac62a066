//! What a stranger's scene file may not do.

use serde_json::json;

use super::{assert_messages, field, flawless, layer, project};

#[test]
fn scripts_cannot_import_or_evaluate() {
    for (script, word) in [
        ("import `a` as a;", "import"),
        ("eval(`1`)", "eval"),
        ("Fn(`a`).curry(1)", "property"),
    ] {
        let folder = project(&format!(r#"rules: [(at: 0, then: [Script("{script}")])]"#));
        folder
            .kinomat("run scene.ron")
            .failed_with(2, &["scene.ron:2:", word]);
    }
}

#[test]
fn scripts_have_no_other_way_to_run_text_or_to_reach_outside() {
    let ran = project(
        r##"rules: [
            (at: 0, then: [Script("Fn(`eval`).call(`pause()`)")]),
            (at: 0, then: [Script("script(`pause()`)")]),
            (at: 0, then: [Script(r#"parse_json(`{"a": pause()}`)"#)]),
            (at: 0, then: [Script("sleep(9)")]),
            (at: 0, then: [Script("timestamp()")]),
            (at: 0, then: [Script("load(`clip.mp4`)")]),
        ]"##,
    )
    .run(r#"Wait(0.2), Expect("player.playing")"#);
    assert_messages(
        &ran,
        "project:error",
        &[
            &["eval"],
            &["function not found"],
            &["not JSON"],
            &["not available"],
            &["not available"],
            &["only the host or the viewer"],
        ],
    );
}

#[test]
fn text_from_a_viewer_or_a_data_file_is_never_evaluated() {
    // The project has compiled the very same text, so only its origin keeps it from being filled.
    const TEXT: &str = "{{40 + 2}}";

    let overlays = layer(
        r#"(id: "poll", place: Anchor(Top), content: Plugin("poll", {
            "question": "{{vars.typed}}", "options": ["{{find_object(`a`).data.note}}"],
        }))"#,
    );
    let folder = project(&format!(
        r#"{overlays} variables: {{"typed": ""}}, tracks: [(file: "t.ron")], rules: [
            (at: 0, then: [Emit("authored", "{TEXT}"), Prompt("?", (variable: "typed"))]),
            (on: "dialog:hide", then: [
                Emit("r", "{{{{event.result}}}}"), Emit("r", "{{{{find_object(`a`).label}}}}"),
                Script("emit(`r`, vars.typed); delay(0, || emit(`r`, vars.typed))"),
            ]),
        ]"#
    ));
    folder.write(
        "t.ron",
        format!(r#"[(id: "a", label: "{TEXT}", data: {{"note": "{TEXT}"}})]"#),
    );
    let ran = flawless(folder.run(&format!(
        r#"Type("{TEXT}"), Key("Enter"), ClickOn("option-1")"#
    )));
    assert_eq!(field(&ran, "custom:authored", "value"), json!([42]));
    assert_eq!(
        field(&ran, "custom:r", "value"),
        json!([TEXT, TEXT, TEXT, TEXT])
    );
    assert_eq!(
        field(&ran, "plugin:event", "data"),
        json!([{"question": TEXT, "option": TEXT, "index": 0}])
    );
}

#[test]
fn a_track_file_cannot_bring_rules() {
    let folder = project(r#"tracks: [(file: "t.ron")]"#);
    folder.write("t.ron", r#"[(id: "a", rules: [(at: 0, then: [Pause])])]"#);
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["t.ron:1:", "a track file is data"]);
}

/// `kinomat run` reports addresses and opens none.
#[test]
fn only_web_and_mail_addresses_open_and_only_on_a_click_or_key() {
    let ran = project(
        r#"objects: [(id: "a", track: [(at: 0, rect: (0, 0, 9, 9))])], rules: [
            (at: 0, then: [OpenUrl("https://example.com/time")]),
            (on: "object:hover", then: [OpenUrl("https://example.com/hover")]),
            (on: "object:click", then: [OpenUrl("https://example.com/click")]),
            (key: "A", then: [OpenUrl("mailto:a@example.com"), Delay(0, [OpenUrl("https://example.com/late")])]),
            (key: "A", then: [OpenUrl("https://example.com/second")]),
            (key: "B", then: [OpenUrl("file:clip.mp4")]),
            (key: "B", then: [OpenUrl("javascript:1")]),
        ]"#,
    )
    .run(r#"ClickOn("a"), Key("A"), Wait(0.2), Key("B")"#);
    assert_eq!(
        field(&ran, "action:open_url", "url"),
        json!(["https://example.com/click", "mailto:a@example.com"])
    );
    let (unasked, foreign) = (&["in answer to"][..], &["not an http"][..]);
    assert_messages(
        &ran,
        "action:error",
        &[unasked, unasked, &["only one"], unasked, foreign, foreign],
    );
}

#[test]
fn an_svg_does_not_show_other_files() {
    let folder = project(&layer(
        r#"(id: "a", place: Rect(100, 130, 40, 40), content: Image("a.svg"))"#,
    ));
    folder.ffmpeg("-f lavfi -i color=white:s=8x8 -frames:v 1 other.png");
    folder.write(
        "a.svg",
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">
            <image href="{}" width="8" height="8"/></svg>"#,
            folder.path("other.png").display()
        ),
    );
    assert!(folder.still("scene.ron")[(120, 150)][0] < 80);
}
