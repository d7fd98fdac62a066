//! The control bar and the keys, in a window of 640x360.

use image::imageops::crop_imm;

use super::{bounds_of, is_near};
use crate::support::{Clip, Desktop, Folder, eventually, frame_number};

/// The height of the bar's middle.
const BAR: u32 = 326;

fn slow_clip() -> Folder {
    let folder = Folder::new();
    Clip {
        rate: "1",
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder
}

#[track_caller]
fn wait_for_bar(desktop: &Desktop, is_shown: bool) {
    let color = if is_shown { [23, 22, 33] } else { [64; 3] };
    eventually("the bar to come or go", || {
        is_near(desktop.screenshot(640, 360)[(320, BAR - 16)], color, 8).then_some(())
    });
}

#[track_caller]
fn wait_for_frame(desktop: &Desktop, number: u64) {
    eventually("the frame on screen", || {
        (u64::from(frame_number(&desktop.screenshot(640, 360))) == number).then_some(())
    });
}

#[test]
fn the_bar_seeks_sets_the_volume_plays_and_hides() {
    let folder = slow_clip();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("clip.mp4 --size 640x360 --paused");
    wait_for_bar(&desktop, true);

    desktop.xdotool(&format!("mousemove 140 {BAR} mousedown 1"));
    let pressed = window.next("playback:seeked");
    assert_eq!(pressed["data"]["origin"], "viewer");
    assert!(
        (20..30).contains(&pressed["frame"].as_u64().unwrap()),
        "{pressed}"
    );
    // A drag goes on outside the bar.
    desktop.xdotool("mousemove 0 100");
    wait_for_frame(&desktop, 0);
    desktop.xdotool("mouseup 1");

    desktop.click(576, BAR);
    assert_eq!(window.next("playback:volume")["data"]["volume"], 0.5);
    desktop.click(506, BAR);
    assert_eq!(window.next("playback:volume")["data"]["muted"], true);

    desktop.click(38, BAR);
    window.next("playback:play");
    desktop.xdotool("mousemove 300 100");
    wait_for_bar(&desktop, false);
    desktop.xdotool(&format!("mousemove 38 {BAR}"));
    wait_for_bar(&desktop, true);
    desktop.click(38, BAR);
    window.next("playback:pause");
    assert_eq!(window.close().succeeded().stderr, "");
}

#[test]
fn the_bar_yields_to_an_overlay_and_shields_an_object() {
    let folder = slow_clip();
    folder.scene(
        r##"objects: [(id: "floor", track: [(at: 0, rect: (0, 140, 320, 40))])],
        layers: [(id: "top", overlays: [
            (id: "buy", place: Rect(60, 140, 40, 40), content: Panel((fill: "#0000ff"))),
        ])],
        rules: [(on: "overlay:click", target: "buy", then: [Emit("bought")])]"##,
    );
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("scene.ron --size 640x360 --paused");
    wait_for_bar(&desktop, true);
    desktop.click(506, BAR);
    window.next("playback:volume");

    desktop.click(160, BAR);
    window.next("custom:bought");
    eventually("the overlay to be uncovered", || {
        let screen = desktop.screenshot(640, 360);
        bounds_of(&crop_imm(&screen, 160, BAR, 1, 1).to_image(), [0, 0, 255])
    });
    let ran = window.close().succeeded();
    assert_eq!(ran.story("object:click"), [""; 0]);
    assert_eq!(ran.story("playback:seek"), [""; 0]);
}

#[test]
fn keys_seek_step_mute_and_play() {
    let folder = slow_clip();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("clip.mp4 --size 640x360 --paused --start 10");
    window.focus();
    wait_for_frame(&desktop, 10);
    for (key, frame) in [("Right", 15), ("period", 16), ("Left", 11), ("comma", 10)] {
        desktop.xdotool(&format!("key {key}"));
        wait_for_frame(&desktop, frame);
    }
    // Each seek of a burst starts from where the one before is heading.
    desktop.xdotool("key --delay 0 Right Right Right Right Left Right Right");
    wait_for_frame(&desktop, 35);

    desktop.xdotool("key Down m space");
    assert_eq!(window.next("playback:volume")["data"]["volume"], 0.9);
    assert_eq!(window.next("playback:volume")["data"]["muted"], true);
    assert_eq!(window.next("playback:play")["frame"], 35);
}
