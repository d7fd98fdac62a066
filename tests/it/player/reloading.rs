//! Saving a project's files while it plays.

use std::fs;

use super::{PANEL, WIDE, is_near, minute, see, see_color};
use crate::support::{Clip, Desktop, Folder, eventually, frame_number};

const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

fn write_lamp(folder: &Folder, color: &str, more: &str) {
    folder.scene(&format!(
        r#"variables: {{"n": 0}}, {more}
        layers: [(id: "top", overlays: [(id: "lamp", place: Rect(200, 130, 60, 20), enter: Fade(60), content: Panel((fill: "{color}")))])],
        rules: [(key: "A", then: [Add("n", 1)])]"#
    ));
}

#[test]
fn a_save_shows_at_once_with_position_and_variables_and_no_flash() {
    let folder = minute();
    write_lamp(&folder, "#00ff00", "");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("scene.ron --size 320x180 --paused --start 37f --no-controls");
    window.focus();
    desktop.xdotool("key a");
    window.next("variable:changed");
    see_color(&desktop, 230, 140, GREEN);

    write_lamp(&folder, "#0000ff", "");
    eventually("the new colour", || {
        let screen = desktop.screenshot(320, 180);
        assert_eq!(frame_number(&screen), 37);
        assert!(is_near(&screen, 230, 140, GREEN) || is_near(&screen, 230, 140, BLUE));
        is_near(&screen, 230, 140, BLUE).then_some(())
    });
    desktop.xdotool("key a");
    assert_eq!(window.next("variable:changed")["data"]["new"], 2);
    assert_eq!(window.close().succeeded().frames(), [37]);
}

#[test]
fn a_broken_save_leaves_the_last_good_version_running_and_says_why() {
    let folder = minute();
    write_lamp(&folder, "#00ff00", "");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open(&format!("scene.ron {WIDE} --start 1 --loop"));
    window.focus();
    folder.write("scene.ron", "Project(version: 1,\n  video: ");
    assert!(
        window.next("project:error")["data"]["message"]
            .as_str()
            .unwrap()
            .contains("scene.ron:1:8")
    );
    see_color(&desktop, 390, 16, PANEL);
    desktop.xdotool("key a");
    window.next("variable:changed");
    see_color(&desktop, 560, 340, GREEN);

    // The mend is a file that the broken version names and that was not there.
    write_lamp(&folder, "#0000ff", r#"scripts: ["more.rhai"],"#);
    assert!(
        window.next("project:error")["data"]["message"]
            .as_str()
            .unwrap()
            .contains("more.rhai")
    );
    folder.write("more.rhai", "fn more() { 1 }");
    window.next("project:reload");
    see(&desktop, "the error to go", |screen| {
        !is_near(screen, 390, 16, PANEL) && is_near(screen, 560, 340, BLUE)
    });
}

#[test]
fn every_kind_of_file_is_watched_however_it_is_saved() {
    let folder = minute();
    let svg = |color| {
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"><path d="M0 0h4v4H0z" fill="{color}"/></svg>"#
        )
    };
    let track = |x| format!("1,1,{x},100,20,20,1\n300,1,{x},100,20,20,1\n");
    let script = |number| format!("fn answer() {{ {number} }}");
    let plugin = |number| {
        format!(
            "fn on_event(name, data) {{ if name == \"key:press\" {{ emit(\"plugin\", {number}); }} }}"
        )
    };
    folder.write("logo.svg", svg("lime"));
    folder.write("people.txt", track(10));
    folder.write("shared.rhai", script(1));
    folder.write(
        "plugins/echo/plugin.ron",
        r#"Plugin(id: "echo", listens: ["key:press"])"#,
    );
    folder.write("plugins/echo/main.rhai", plugin(1));
    folder.scene(
        r#"scripts: ["shared.rhai"], tracks: [(file: "people.txt")], services: [(id: "echo")],
        layers: [(id: "top", overlays: [(id: "logo", place: Rect(200, 130, 40, 40), content: Image("logo.svg"))])],
        rules: [(key: "A", then: [Emit("script", "{{answer()}}")])]"#,
    );
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("scene.ron --size 320x180 --paused --no-controls");
    window.focus();

    folder.write("draft", svg("blue"));
    fs::rename(folder.path("draft"), folder.path("logo.svg")).unwrap();
    window.next("project:reload");
    see_color(&desktop, 220, 150, BLUE);
    folder.write("people.txt", track(99));
    window.next("project:reload");
    assert_eq!(window.next("object:enter")["data"]["rect"][0], 99.0);
    for (file, text, event) in [
        ("shared.rhai", script(2), "custom:script"),
        ("plugins/echo/main.rhai", plugin(2), "custom:plugin"),
    ] {
        folder.write(file, text);
        window.next("project:reload");
        desktop.xdotool("key a");
        assert_eq!(window.next(event)["data"]["value"], 2);
    }
    Clip {
        first: 500,
        rate: "5",
        ..Clip::PLAIN
    }
    .write(&folder, "new.mp4");
    fs::rename(folder.path("new.mp4"), folder.path("clip.mp4")).unwrap();
    eventually("the new video", || {
        (frame_number(&desktop.screenshot(320, 180)) == 500).then_some(())
    });
}

#[test]
fn a_reload_in_mid_play_loses_no_frame_no_sample_and_no_cue() {
    let folder = Folder::new();
    Clip {
        frames: 40,
        sound: Some("sine=440:r=48000"),
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.scene(
        r#"variables: {"cues": 0}, timers: [(id: "t", running: true)], scenes: [(id: "one", end: "20f"), (id: "two", start: "20f")],
        rules: [(at: "10f", then: [Add("cues", 1)]), (at: "11f", then: [Add("cues", 1)]), (on: "scene:enter", then: [Add("cues", 10)])]"#,
    );
    let ran = folder.run(r#"Wait(0.4), Do(Reload), WaitFor("playback:ended"), Expect("vars.cues == 22 && (timers.t - 1.6).abs() < 0.05")"#);
    assert_eq!(ran.frames(), Vec::from_iter(0..40));
    assert_eq!(ran.events("project:reload").len(), 1);
    assert_eq!(ran.events("player:ready").len(), 1);
    assert_eq!(
        folder.sound("scene.ron --input steps.ron"),
        folder.sound("scene.ron")
    );
}

#[test]
fn another_project_can_take_the_place_and_new_first_values_show() {
    let folder = minute();
    folder.scene(r#"variables: {"changed": 0, "untouched": 0, "gone": 0}"#);
    folder.write(
        "next.ron",
        r#"Project(version: 1, video: "clip.mp4", variables: {"changed": 5, "untouched": 5})"#,
    );
    let ran = folder.run(
        r#"Do(Set("changed", 1)), Do(Set("gone", 1)), Do(Seek(30)), Do(Pause), Do(Replace("missing.ron")), Expect("vars.gone == 1"),
        Do(Replace("next.ron")), Expect("vars.changed == 1 && vars.untouched == 5 && player.time == 30 && player.paused")"#,
    );
    assert_eq!(
        ran.events("project:reload")[0]["data"]["missing"][0],
        "variable `gone`"
    );
}

#[test]
fn a_save_with_a_warning_plays_under_a_banner() {
    let folder = minute();
    write_lamp(&folder, "#00ff00", "");
    let desktop = Desktop::new(&folder);
    let _window = desktop.open(&format!("scene.ron {WIDE} --start 1 --loop"));
    see_color(&desktop, 560, 340, GREEN);
    write_lamp(&folder, "#0000ff", r#"hover: Text("{{object.lable}}"),"#);
    see_color(&desktop, 390, 16, PANEL);
    see_color(&desktop, 560, 340, BLUE);
}
