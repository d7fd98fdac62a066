//! The keys, without the controls.

use crate::support::{Clip, Desktop, Folder, eventually, frame_number};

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
fn wait_for_frame(desktop: &Desktop, number: u64) {
    eventually("the frame on screen", || {
        (u64::from(frame_number(&desktop.screenshot(640, 360))) == number).then_some(())
    });
}

#[test]
fn keys_seek_step_mute_and_play() {
    let folder = slow_clip();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("clip.mp4 --size 640x360 --paused --start 10 --no-controls");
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
