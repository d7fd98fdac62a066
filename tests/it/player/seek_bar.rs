//! Scrubbing, what the bar shows, and its previews.

use image::{RgbaImage, imageops};

use super::{ACCENT, SEEK_BAR, WIDE, along, count, is_near, minute, open_paused, see, see_color};
use crate::support::{Desktop, Folder, frame_number};

#[test]
fn a_drag_shows_the_picture_under_the_pointer_and_then_plays_on() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "clip.mp4");
    desktop.xdotool("key space");
    window.next("playback:play");
    desktop.xdotool(&format!("mousemove {} {SEEK_BAR}", along(0.2)));
    see_color(&desktop, along(0.0) + 2, SEEK_BAR, ACCENT);
    desktop.xdotool("mousedown 1");
    window.next("playback:seeked");
    for (share, frame) in [(0.75, 225), (0.5, 150)] {
        // The pointer may leave the bar while the button is down.
        desktop.xdotool(&format!("mousemove {} 200", along(share)));
        assert_eq!(window.next("playback:seeked")["frame"], frame);
    }
    assert_eq!(window.so_far().events("playback:pause").len(), 1);
    desktop.xdotool("mouseup 1");
    assert_eq!(window.next("playback:play")["frame"], 150);
}

#[test]
fn markers_are_drawn_and_snap_if_they_are_told_to() {
    let folder = minute();
    folder.write("flag.svg", r##"<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"><path d="M0 0h4v4H0z" fill="#f0f"/></svg>"##);
    folder.scene(
        r##"markers: [
            (at: 15, color: "#00ff00", snap: true), (at: "150f", color: "#00ffff", shape: Square),
            (at: 45, color: "#0000ff", shape: Line), (at: 54, shape: Image("flag.svg")),
        ]"##,
    );
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "scene.ron");
    see_color(&desktop, along(0.25), SEEK_BAR, [0, 255, 0]);
    see_color(&desktop, along(0.5) + 2, SEEK_BAR + 2, [0, 255, 255]);
    see_color(&desktop, along(0.75), SEEK_BAR - 5, [0, 0, 255]);
    see_color(&desktop, along(0.9) - 6, SEEK_BAR - 6, [255, 0, 255]);
    // The right button does not seek.
    desktop.xdotool(&format!("mousemove {} {SEEK_BAR} click 3", along(0.6)));
    for (share, frame) in [(0.25, 75), (0.5, 152)] {
        desktop.click(along(share) + 6, SEEK_BAR);
        assert_eq!(window.next("playback:seeked")["frame"], frame);
    }
}

fn gaps(screen: &RgbaImage) -> Vec<u32> {
    let is_gap = |x: u32| screen[(x, SEEK_BAR)][0] < 60;
    (30..760).filter(|&x| is_gap(x) && !is_gap(x + 1)).collect()
}

#[test]
fn chapters_and_scenes_divide_the_bar() {
    let folder = minute();
    let chapter = |start, end| {
        format!("[CHAPTER]\nTIMEBASE=1/1\nSTART={start}\nEND={end}\ntitle=From {start}\n")
    };
    folder.write(
        "chapters.txt",
        format!(";FFMETADATA1\n{}{}", chapter(0, 15), chapter(15, 60)),
    );
    folder.ffmpeg("-i clip.mp4 -i chapters.txt -map_chapters 1 -c copy book.mkv");
    folder.write(
        "scene.ron",
        r#"Project(version: 1, video: "book.mkv", scenes: [(id: "end", start: 45)])"#,
    );
    let desktop = Desktop::new(&folder);
    let _window = open_paused(&desktop, "scene.ron");
    see(&desktop, "two gaps", |screen| {
        let gaps = gaps(screen);
        gaps.len() == 2 && gaps[0].abs_diff(along(0.25)) <= 1 && gaps[1].abs_diff(along(0.75)) <= 1
    });
    assert!(
        folder
            .kinomat("probe book.mkv")
            .succeeded()
            .stdout
            .contains("0:15 From 15")
    );
}

#[test]
fn what_cannot_be_reached_is_hatched_and_refused() {
    let folder = minute();
    folder.scene("restrictions: (no_skipping_ahead: true)");
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "scene.ron");
    see(&desktop, "stripes", |screen| gaps(screen).len() > 100);
    desktop.click(along(0.5), SEEK_BAR);
    assert_eq!(window.next("playback:restricted")["data"]["action"], "seek");
}

/// The picture of the card over a share of the bar.
fn preview(screen: &RgbaImage, share: f64) -> RgbaImage {
    imageops::crop_imm(screen, along(share) - 88, 251, 176, 99).to_image()
}

#[test]
fn a_preview_is_made_from_the_video() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let _window = open_paused(&desktop, "clip.mp4");
    for (share, frames) in [(0.755, 224..=229), (0.255, 74..=79)] {
        desktop.xdotool(&format!("mousemove {} {SEEK_BAR}", along(share)));
        see(&desktop, "the preview", |screen| {
            frames.contains(&frame_number(&preview(screen, share)))
        });
    }
}

#[test]
fn a_preview_is_cut_from_a_sprite_sheet() {
    let folder = minute();
    folder.write("small/sheet.vtt", "WEBVTT\n\n00:00.000 --> 00:30.000\nsheet.png#xywh=0,0,160,90\n\n00:30.000 --> 01:00.000\nsheet.png#xywh=160,0,160,90\n");
    folder
        .ffmpeg("-f lavfi -i color=lime:s=160x90,pad=320:90:0:0:blue -frames:v 1 small/sheet.png");
    folder.scene(r#"thumbnails: "small/sheet.vtt""#);
    let desktop = Desktop::new(&folder);
    let _window = open_paused(&desktop, "scene.ron");
    for (share, color) in [(0.25, [0, 255, 0]), (0.75, [0, 0, 255])] {
        desktop.xdotool(&format!("mousemove {} {SEEK_BAR}", along(share)));
        see(&desktop, "the sprite", |screen| {
            count(&preview(screen, share), color) > 16_000
        });
    }
}

#[test]
fn a_recording_shows_its_waveform_which_can_be_scrubbed() {
    let folder = Folder::new();
    folder.ffmpeg("-f lavfi -i sine=440:d=10,adelay=10000 -f mp3 song.png");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open(&format!("song.png {WIDE} --paused"));
    // The first half is silent.
    let has_bars = |screen: &RgbaImage, share| {
        (0..8).any(|x| !is_near(screen, along(share) + x, 170, super::PANEL))
    };
    see(&desktop, "the waveform", |screen| {
        has_bars(screen, 0.9) && has_bars(screen, 0.55) && !has_bars(screen, 0.45)
    });
    desktop.click(along(0.75), 200);
    let to = window.next("playback:seeked")["data"]["to"]
        .as_f64()
        .unwrap();
    assert!((to - 15.0).abs() < 0.1, "{to}");
    see(&desktop, "the played part", |screen| {
        (0..8).any(|x| is_near(screen, along(0.6) + x, 170, ACCENT))
    });
}
