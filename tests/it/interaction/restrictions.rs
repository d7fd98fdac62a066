//! What the author forbids, and what the viewer prefers.

use serde_json::json;

use super::{field, play, project};

#[test]
fn blocked_actions_are_refused_to_the_viewer_in_every_form_but_not_to_rules() {
    let ran = play(
        r#"restrictions: (blocked: ["Seek", "pause"]), rules: [(key: "J", then: [Seek(3)])]"#,
        r#"Do(Seek(2)), Do(SeekBy(2)), Do(TogglePlay), Do(Script("pause()")), Do(Mute),
        Expect("player.time < 1 && player.playing && player.muted"), Key("J"), Expect("player.time >= 3")"#,
    );
    assert_eq!(
        field(&ran, "playback:restricted", "action"),
        json!(["seek", "seek_by", "toggle_play", "pause"])
    );
    assert_eq!(field(&ran, "playback:restricted", "by")[0], "author");
}

#[test]
fn the_viewer_can_only_go_to_what_was_watched_while_rules_jump_freely() {
    let ran = play(
        r#"restrictions: (no_skipping_ahead: true), rules: [(key: "J", then: [GoTo("end")])],
        scenes: [(id: "start", start: 0, end: 3), (id: "end", start: 3, end: 4)]"#,
        r#"Wait(1), Do(Pause), Do(Seek(0)), Expect("player.frame == 0"),
        Do(Seek(0.8)), Do(Seek(2)), Do(GoTo("end")), Do(NextScene), Expect("player.frame == 20"),
        Key("J"), Expect("player.frame == 75")"#,
    );
    assert_eq!(
        field(&ran, "playback:restricted", "action"),
        json!(["seek", "go_to", "next_scene"])
    );
}

#[test]
fn do_not_track_leaves_no_trace_of_what_would_have_been_tracked() {
    let folder = project(r#"rules: [(at: 0, then: [Track("bought", {"item": "kite"})])]"#);
    assert_eq!(
        folder.run("Wait(0)").events("analytics:")[0]["data"],
        json!({"name": "bought", "properties": {"item": "kite"}})
    );
    let ran = folder
        .kinomat("run scene.ron --input steps.ron --prefer do-not-track")
        .succeeded();
    assert!(!ran.stdout.contains("analytics") && !ran.stdout.contains("kite"));
}

#[test]
fn scripts_see_each_preference() {
    let names = [
        "do_not_track",
        "do_not_share_identity",
        "limit_storage",
        "reduced_motion",
        "high_contrast",
    ];
    let folder = project("");
    for name in names {
        let each = names.map(|it| format!("prefs.{it} == {}", it == name));
        folder.steps(&format!(r#"Expect("{}")"#, each.join(" && ")));
        let flag = name.replace('_', "-");
        folder
            .kinomat(&format!("run scene.ron --input steps.ron --prefer {flag}"))
            .succeeded();
    }
}

#[test]
fn limited_storage_keeps_variables_out_of_a_save() {
    let folder = project(r#"variables: {"name": ""}"#);
    folder.steps(r#"Do(Set("name", "Mia")), Wait(1)"#);
    let saved = |file: &str, flags: &str| {
        folder
            .kinomat(&format!(
                "run scene.ron --input steps.ron --resume={file} {flags}"
            ))
            .succeeded();
        std::fs::read_to_string(folder.path(file)).unwrap()
    };
    assert!(saved("all.json", "").contains("Mia"));
    assert!(!saved("little.json", "--prefer limit-storage").contains("Mia"));
}
