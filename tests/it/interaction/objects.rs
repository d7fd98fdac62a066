//! Tracks, and the pointer on them.

use serde_json::json;

use super::{field, flawless, play, project};

#[test]
fn an_object_enters_and_exits_on_the_frames_of_its_keys_and_across_seeks() {
    let ran = play(
        r#"objects: [(id: "a", track: [
            (at: "5f", rect: (0, 0, 9, 9)), (at: "10f"), (at: 0.8, rect: (0, 0, 9, 9)),
        ])]"#,
        r#"Wait(1), Do(Seek("12f")), Do(Seek("99f"))"#,
    );
    assert_eq!(
        ran.story("object:"),
        [
            "object:first_seen a @5",
            "object:enter a @5",
            "object:exit a @10",
            "object:enter a @20",
            "object:exit a @12",
            "object:enter a @99",
        ]
    );
}

#[test]
fn shapes_and_confidence_move_between_keys_unless_they_are_held() {
    let keys = "[(at: 0, rect: (0, 0, 10, 10), confidence: 0.2), (at: 2, rect: (100, 50, 30, 10))]";
    play(
        &format!(r#"objects: [(id: "a", track: {keys}), (id: "b", hold: true, track: {keys})]"#),
        r#"Wait(1),
        Expect(r"let a = find_object(`a`); a.rect == [50, 25, 20, 10] && a.confidence == 0.6"),
        Expect("find_object(`b`).rect == [0, 0, 10, 10]"),
        Wait(1), Expect("find_object(`b`).x == 100")"#,
    );
}

#[test]
fn clicks_are_tested_against_the_true_shape() {
    let ran = play(
        r#"objects: [
            (id: "notched", track: [(at: 0, polygon: [(0, 0), (100, 50), (0, 100), (40, 50)])]),
            (id: "diamond", track: [(at: 0, quad: [(150, 0), (200, 50), (150, 100), (100, 50)])]),
            (id: "mesh", track: [(at: 0, mesh: [(200, 0, 0, 0), (300, 0, 1, 0), (200, 100, 0, 1)])]),
            (id: "peeking", track: [(
                at: 0, rect: (0, 120, 20, 20), outline: [(0, 120), (90, 120), (90, 140), (0, 140)],
            )]),
        ]"#,
        "Click(20, 50), Click(60, 50), Click(110, 10), Click(150, 10),
        Click(290, 90), Click(210, 10), Click(50, 130), Click(10, 130)",
    );
    assert_eq!(
        field(&ran, "object:click", "id"),
        json!(["notched", "diamond", "mesh", "peeking"])
    );
    assert_eq!(
        field(&ran, "object:click", "x"),
        json!([60.0, 150.0, 210.0, 10.0])
    );
}

#[test]
fn the_topmost_object_takes_the_click_and_a_hidden_one_is_absent() {
    let track = "track: [(at: 0, rect: (0, 0, 99, 99))]";
    let ran = play(
        &format!(
            r#"objects: [
            (id: "raised", z: 1, groups: ["up"], {track}), (id: "early", {track}),
            (id: "late", {track}), (id: "secret", z: 2, hidden: true, {track}),
        ]"#
        ),
        r#"Click(5, 5), Do(HideObject("up")), Click(5, 5), Do(ShowObject("secret")), Click(5, 5)"#,
    );
    assert_eq!(
        field(&ran, "object:click", "id"),
        json!(["raised", "late", "secret"])
    );
    assert_eq!(field(&ran, "object:exit", "id"), json!(["raised"]));
}

#[test]
fn a_click_tells_all_about_the_object_and_the_button() {
    let ran = play(
        r#"objects: [(id: "a", label: "Lamp", groups: ["x", "y"], data: {"price": 3},
            track: [(at: 0, rect: (10, 20, 30, 40), confidence: 0.5)])]"#,
        "RightClick(15, 25), Wait(1), DoubleClick(15, 25), Wait(1), Click(15, 25)",
    );
    assert_eq!(
        ran.events("object:click")[0]["data"],
        json!({
            "id": "a", "label": "Lamp", "groups": ["x", "y"], "data": {"price": 3}, "confidence": 0.5,
            "rect": [10.0, 20.0, 30.0, 40.0], "x": 15.0, "y": 25.0, "button": "right", "count": 1,
        })
    );
    assert_eq!(field(&ran, "object:click", "count"), json!([1, 1, 2, 1]));
}

#[test]
fn hover_changes_when_an_object_moves_under_a_still_pointer() {
    let ran = play(
        r#"objects: [(id: "a", track: [(at: 0, rect: (0, 80, 40, 40)), (at: 2, rect: (200, 80, 40, 40))])]"#,
        "Hover(102, 100), Wait(2)",
    );
    assert_eq!(
        ran.story("object:hover"),
        ["object:hover a @16", "object:hover_end a @26"]
    );
}

#[test]
fn coordinates_refer_to_the_size_that_the_project_states() {
    let ran = play(
        r#"size: (1280, 720), objects: [(id: "a", track: [(at: 0, rect: (1000, 600, 99, 99))])]"#,
        "Click(1010, 610), Expect(\"player.width == 1280\")",
    );
    assert_eq!(ran.events("object:click").len(), 1);
}

#[test]
fn a_track_file_brings_objects_and_gives_tracks_to_those_of_the_scene_file() {
    let folder = project(r#"tracks: [(file: "t.ron")], objects: [(id: "a", label: "Mine")]"#);
    let track = "track: [(at: 0, rect: (0, 0, 9, 9))]";
    folder.write(
        "t.ron",
        format!(r#"[(id: "a", {track}), (id: "b", {track})]"#),
    );
    let ran = flawless(folder.run("Wait(0)"));
    assert_eq!(field(&ran, "object:enter", "label"), json!(["Mine", "b"]));
}

#[test]
fn tracking_is_shown_until_its_time_is_up_or_it_is_hidden() {
    let ran = play(
        r#"objects: [(id: "a", groups: ["g"])], rules: [
            (at: 0.2, then: [ShowTracking("a", (mode: Mesh, duration: 0.4)), ShowTracking("g")]),
            (at: 1, then: [HideTracking("*")]),
        ]"#,
        "Wait(1)",
    );
    assert_eq!(
        ran.story("tracking:"),
        [
            "tracking:show a @5",
            "tracking:show g @5",
            "tracking:hide a @15",
            "tracking:hide g @25",
        ]
    );
    assert_eq!(field(&ran, "tracking:show", "mode"), json!(["mesh", "box"]));
}
