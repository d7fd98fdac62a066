//! The player as a viewer meets it: its controls, what it plays besides video, and lists of those.

mod controls;
mod hosting;
mod keys;
mod playlists;
mod reloading;
mod seek_bar;
mod sources;
mod stills;

use image::RgbaImage;

use crate::support::{Clip, Desktop, Folder, Window, eventually};

const ACCENT: [u8; 3] = [0xff, 0xc2, 0x4b];
const PANEL: [u8; 3] = [0x1b, 0x19, 0x26];

/// A window in which all of the bar fits, and the height of its seek bar and its buttons.
const WIDE: &str = "--size 780x440";
const SEEK_BAR: u32 = 386;
const BUTTONS: u32 = 416;

/// Where a share of the video lies on the seek bar.
fn along(share: f64) -> u32 {
    (16.0 + 748.0 * share).round() as u32
}

/// A minute at five frames a second.
fn minute() -> Folder {
    let folder = Folder::new();
    Clip {
        frames: 300,
        rate: "5",
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder
}

/// Clips of ten frames, which show the numbers from 100, 200 and so on.
fn clips(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for (first, name) in (1..).map(|it| it * 100).zip(names) {
        Clip {
            frames: 10,
            first,
            ..Clip::PLAIN
        }
        .write(&folder, name);
    }
    folder
}

fn is_near(picture: &RgbaImage, x: u32, y: u32, color: [u8; 3]) -> bool {
    (0..3).all(|channel| picture[(x, y)][channel].abs_diff(color[channel]) <= 12)
}

fn count(picture: &RgbaImage, color: [u8; 3]) -> usize {
    let pixels = picture.enumerate_pixels();
    pixels
        .filter(|&(x, y, _)| is_near(picture, x, y, color))
        .count()
}

#[track_caller]
fn see(desktop: &Desktop, what: &str, is_seen: impl Fn(&RgbaImage) -> bool) -> RgbaImage {
    eventually(what, || Some(desktop.screenshot(780, 440)).filter(&is_seen))
}

#[track_caller]
fn see_color(desktop: &Desktop, x: u32, y: u32, color: [u8; 3]) {
    let what = format!("{color:?} at {x}, {y}");
    see(desktop, &what, |screen| is_near(screen, x, y, color));
}

/// Opens a wide window on the first frame, and waits for its bar.
fn open_paused<'a>(desktop: &'a Desktop, arguments: &str) -> Window<'a> {
    let window = desktop.open(&format!("{arguments} {WIDE} --paused"));
    window.focus();
    see_color(desktop, along(0.0), SEEK_BAR, ACCENT);
    window
}
