//! The shortcuts.

use serde_json::json;

use super::{ACCENT, PANEL, count, is_near, minute, open_paused, see, see_color};
use crate::support::{Desktop, eventually};

#[test]
fn each_key_does_its_job_in_a_window() {
    let folder = minute();
    folder.write("clip.srt", "1\n00:00:00,000 --> 00:00:09,000\nHello\n");
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "clip.mp4");
    let sought = |to: f64| ("playback:seeked", "to", json!(to));
    for (key, (event, field, expected)) in [
        ("Right", sought(5.0)),
        ("shift+Right", sought(15.0)),
        ("l", sought(25.0)),
        ("j", sought(15.0)),
        ("shift+Left", sought(5.0)),
        ("Left", sought(0.0)),
        ("period", sought(0.2)),
        ("comma", sought(0.0)),
        ("7", sought(42.0)),
        ("0", sought(0.0)),
        ("End", sought(59.8)),
        ("Home", sought(0.0)),
        ("Down", ("playback:volume", "volume", json!(0.9))),
        ("Up", ("playback:volume", "volume", json!(1.0))),
        ("m", ("playback:volume", "muted", json!(true))),
        ("greater", ("playback:rate", "rate", json!(1.25))),
        ("shift+comma", ("playback:rate", "rate", json!(1.0))),
        ("c", ("track:switched", "index", json!(null))),
        ("c", ("track:switched", "index", json!(0))),
        ("t", ("player:theater", "on", json!(true))),
        ("f", ("player:fullscreen", "on", json!(true))),
        ("p", ("player:fullscreen", "on", json!(false))),
        ("p", ("action:toggle_view_mode", "mode", json!("pip"))),
        ("space", ("playback:play", "none", json!(null))),
        ("k", ("playback:pause", "none", json!(null))),
    ] {
        desktop.xdotool(&format!("key {key}"));
        assert_eq!(window.next(event)["data"][field], expected, "{key}");
    }
    desktop.xdotool("key q");
    assert_eq!(eventually("the end", || window.so_far().status), 0);
}

#[test]
fn a_key_shows_its_status_and_the_help_comes_and_goes() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let _window = open_paused(&desktop, "clip.mp4");
    eventually("the status", || {
        desktop.xdotool("key m");
        is_near(&desktop.screenshot(780, 440), 390, 78, PANEL).then_some(())
    });
    see(&desktop, "the status to go", |screen| {
        !is_near(screen, 390, 78, PANEL)
    });
    desktop.xdotool("key question");
    see(&desktop, "the help", |screen| {
        count(screen, PANEL) > 150_000 && count(screen, ACCENT) == 0
    });
    desktop.xdotool("key Escape");
    see_color(&desktop, 600, 150, [64; 3]);
}

#[test]
fn no_key_fires_while_the_viewer_types() {
    let folder = minute();
    folder.scene(
        r#"variables: {"name": ""}, layers: [(id: "form", overlays: [
            (id: "field", place: Rect(100, 30, 120, 30), content: Input("name")),
        ])]"#,
    );
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "scene.ron");
    desktop.click(390, 110);
    desktop.xdotool("key q space f m 5 question Left Home End period Return");
    window.next("overlay:submit");
    let ran = window.close().succeeded();
    assert_eq!(
        ran.events("variable:changed").pop().unwrap()["data"]["new"],
        "q fm5?."
    );
    assert_eq!(ran.story("action:"), [""; 0]);
}
