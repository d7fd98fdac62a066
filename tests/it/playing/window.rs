//! Overlays and clicks, in a real window and in rendered frames.

use std::{collections::BTreeSet, fs, time::Duration};

use serde_json::Value;

use super::{BOX, bounds_of};
use crate::support::{Clip, Desktop, Folder, Window, eventually, frame_number};

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

/// Each click on the slowly moving box switches a blue lamp.
fn box_with_lamp() -> Folder {
    let folder = Folder::new();
    Clip {
        frames: 70,
        rate: "4",
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.scene(&format!(
        r##"{BOX}, variables: {{"lit": false}},
        layers: [(id: "top", overlays: [
            (id: "lamp", place: Rect(100, 140, 60, 30), when: "vars.lit", content: Panel((fill: "#0000ff"))),
        ])],
        rules: [(on: "object:click", target: "box", then: [Toggle("lit")])]"##
    ));
    folder
}

/// Clicks where the screen shows the box, in a picture at `top` that is enlarged by `scale`.
#[track_caller]
fn click_box(desktop: &Desktop, window: &mut Window, top: u32, scale: u32) {
    let clicks = window.so_far().events("object:click").len();
    let x = eventually("a click to hit the box", || {
        let [x, ..] = bounds_of(&desktop.screenshot(640, 640), RED)
            .filter(|&[_, y, ..]| y.abs_diff(top + 80 * scale) <= 2)?;
        let (x, y) = (x + 34 * scale, top + 100 * scale);
        desktop.click(x, y - 25 * scale);
        desktop.click(x, y);
        // Input keeps its order, so the key is heard after the clicks, whether or not they hit.
        desktop.xdotool("key F7");
        window.next("key:press");
        (window.so_far().events("object:click").len() > clicks).then_some(x)
    });
    let hits = window.so_far().events("object:click");
    assert_eq!(hits.len(), clicks + 1, "the click above the box has hit");
    let at = |axis| hits[clicks]["data"][axis].as_f64().unwrap();
    assert!(
        (at("x") - f64::from(x) / f64::from(scale)).abs() <= 1.0,
        "{hits:?}"
    );
    assert!((at("y") - 100.0).abs() <= 1.0, "{hits:?}");
}

#[track_caller]
fn wait_for_lamp(desktop: &Desktop, expected: Option<[u32; 4]>) {
    eventually("the lamp to switch", || {
        (bounds_of(&desktop.screenshot(640, 640), BLUE) == expected).then_some(())
    });
}

#[test]
fn a_click_on_a_moving_object_runs_its_rule_under_letterboxing_and_after_a_resize() {
    let folder = box_with_lamp();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("scene.ron --size 320x300 --loop --no-controls");
    window.focus();
    click_box(&desktop, &mut window, 60, 1);
    wait_for_lamp(&desktop, Some([100, 200, 60, 30]));

    window.resize(640, 400);
    wait_for_lamp(&desktop, Some([200, 300, 120, 60]));
    click_box(&desktop, &mut window, 20, 2);
    wait_for_lamp(&desktop, None);

    let changes = window.close().succeeded().events("variable:changed");
    let values: Vec<_> = changes.iter().map(|it| &it["data"]["new"]).collect();
    assert_eq!(values, [true, false]);
}

#[test]
fn a_click_hits_on_a_dense_screen() {
    let folder = box_with_lamp();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open_scaled("scene.ron --size 320x260 --loop", 2);
    window.focus();
    click_box(&desktop, &mut window, 80, 2);
    wait_for_lamp(&desktop, Some([200, 360, 120, 60]));
}

fn covered_box(rate: &str) -> Folder {
    let folder = Folder::new();
    Clip {
        frames: 70,
        rate,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.scene(&format!(
        r##"{BOX}, layers: [(id: "top", overlays: [
            (id: "cover", place: Object("box", Over), content: Panel((fill: "#00ff00"))),
        ])]"##
    ));
    folder
}

#[test]
fn an_overlay_covers_its_object_on_every_rendered_frame() {
    let frames = covered_box("30000/1001").series("scene.ron");
    assert_eq!(frames.len(), 70);
    for (number, frame) in (0..).zip(&frames) {
        assert_eq!(frame_number(frame), number);
        assert_eq!(
            bounds_of(frame, GREEN),
            Some([Clip::box_x(number), 80, 40, 40])
        );
        assert_eq!(bounds_of(frame, RED), None, "frame {number}");
    }
}

#[test]
fn an_overlay_covers_its_object_while_frames_are_dropped() {
    let folder = covered_box("60");
    let desktop = Desktop::new(&folder);
    let window = desktop.open("scene.ron --size 320x180 --loop --no-controls");
    let (mut seen, mut looks) = (BTreeSet::new(), 0);
    eventually("thirty different frames", || {
        looks += 1;
        if looks % 4 == 0 {
            window.starve(Duration::from_millis(120));
        }
        // Where the screen is torn, each row still shows box and overlay of one frame.
        let screen = desktop.screenshot(320, 180);
        let number = frame_number(&screen);
        assert_eq!(bounds_of(&screen, RED), None, "frame {number}");
        if bounds_of(&screen, GREEN) == Some([Clip::box_x(number), 80, 40, 40]) {
            seen.insert(number);
        }
        (seen.len() >= 30).then_some(())
    });
    let shown = window.close().succeeded().frames().len();
    let stats: Value =
        serde_json::from_slice(&fs::read(folder.path("stats.json")).unwrap()).unwrap();
    assert!(stats["frames_dropped"].as_u64() > Some(0), "{stats}");
    assert_eq!(stats["frames_shown"], shown);
    assert!(stats["first_frame_ms"].is_number() && stats["seconds"].is_number());
}

#[test]
fn untimed_sources_show_every_frame_one_after_another() {
    let folder = Folder::new();
    Clip {
        frames: 10,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("clip.mp4 clip.mp4 --size 320x180 --untimed --exit-at-end");
    eventually("the end", || window.so_far().status);
    let ran = window.so_far().succeeded();
    assert_eq!(ran.frames(), Vec::from_iter((0..10).chain(0..10)));
    assert_eq!(ran.stderr, "");
}

#[test]
fn memory_stays_level_while_playing() {
    let folder = covered_box("25");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("scene.ron --size 160x90 --untimed --loop");
    let [.., early, _, _, late] = [(); 5].map(|()| {
        window.next("playback:loop");
        window.resident_megabytes()
    });
    assert!(late < early + 50, "from {early} MB to {late} MB");
}

#[test]
fn the_window_is_only_drawn_when_the_picture_changes() {
    let folder = box_with_lamp();
    let desktop = Desktop::new(&folder);
    let flags = "--size 320x180 --start 13.5 --no-controls --exit-at-end --stats stats.json";
    desktop.run(&format!("scene.ron {flags}")).succeeded();
    let stats: Value =
        serde_json::from_slice(&fs::read(folder.path("stats.json")).unwrap()).unwrap();
    let [redraws, frames] = ["redraws", "frames_shown"].map(|it| stats[it].as_u64().unwrap());
    // The first few are of an empty window.
    assert!((frames..frames + 16).contains(&redraws), "{stats}");
}
