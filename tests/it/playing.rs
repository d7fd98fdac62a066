//! Media in, pixels and samples out: in a window, on a sound card and in rendered files.

mod bad_input;
mod colour;
mod device;
mod gpu;
mod keys;
mod loops;
mod seeking;
mod shape;
mod sound;
mod sync;
mod tracks;
mod window;

use image::RgbaImage;

use crate::support::{Clip, Folder};

/// Samples in a second.
const SECOND: usize = 48_000;
/// The peak of FFmpeg's `sine`.
const SINE_PEAK: f32 = 0.125;

const TONE: Clip = Clip {
    sound: Some("sine=440:r=48000"),
    ..Clip::PLAIN
};

/// The track of a [`Clip`]'s box, for its first 70 frames.
const BOX: &str = r#"objects: [(id: "box", track: [
    (at: "0f", rect: (0, 80, 40, 40)), (at: "69f", rect: (276, 80, 40, 40)),
])]"#;

/// Renders all frames of all files in one run, since starting the GPU takes most of the time.
#[track_caller]
fn render_in_turn(folder: &Folder, names: &[&str], size: &str) -> Vec<RgbaImage> {
    let scene = |name| format!("(id: \"{name}\", video: \"{name}\"),");
    let scenes: String = names.iter().map(scene).collect();
    folder.write(
        "all.ron",
        format!("Project(version: 1, scenes: [{scenes}])"),
    );
    folder.series(&format!("all.ron --size {size}"))
}

fn is_near<const N: usize>(pixel: image::Rgba<u8>, expected: [u8; N], tolerance: u8) -> bool {
    (0..N).all(|channel| pixel[channel].abs_diff(expected[channel]) <= tolerance)
}

/// Left, top, width and height of all that has about this colour.
fn bounds_of(picture: &RgbaImage, color: [u8; 3]) -> Option<[u32; 4]> {
    let pixels = picture.enumerate_pixels();
    let [left, top, right, bottom] = pixels
        .filter(|(_, _, pixel)| is_near(**pixel, color, 60))
        .map(|(x, y, _)| [x, y, x, y])
        .reduce(|a, b| {
            [
                a[0].min(b[0]),
                a[1].min(b[1]),
                a[2].max(b[2]),
                a[3].max(b[3]),
            ]
        })?;
    Some([left, top, right - left + 1, bottom - top + 1])
}

fn during(samples: &[f32], from: f64, to: f64) -> &[f32] {
    &samples[(from * SECOND as f64) as usize..(to * SECOND as f64) as usize]
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, it| it.abs().max(peak))
}

/// The frequency of a pure tone.
fn pitch(samples: &[f32]) -> f64 {
    let rises = samples.windows(2).filter(|it| it[0] < 0.0 && it[1] >= 0.0);
    (rises.count() * SECOND) as f64 / samples.len() as f64
}

#[track_caller]
fn assert_tone(samples: &[f32], frequency: f64) {
    let (pitch, peak) = (pitch(samples), peak(samples));
    assert!(
        (pitch / frequency - 1.0).abs() < 0.02 && peak > 0.01,
        "{pitch} Hz with a peak of {peak}, not {frequency} Hz"
    );
}

/// The seconds at which a sound follows a silence.
fn onsets(samples: &[f32]) -> Vec<f64> {
    let mut last = None;
    let loud = (0..samples.len()).filter(|&at| samples[at].abs() > 0.04);
    loud.filter(|&at| last.replace(at).is_none_or(|last| at - last > SECOND / 20))
        .map(|at| at as f64 / SECOND as f64)
        .collect()
}
