//! Loops that neither gap nor drift.

use super::{SECOND, peak};
use crate::support::{Clip, Folder};

const LOOPS: usize = 1000;

/// A tone of which each frame holds a whole number of waves, so that any gap shifts its phase.
fn clip(frames: u32, encoding: &str) -> Folder {
    let folder = Folder::new();
    let sound = Some("sine=500:r=48000");
    Clip {
        frames,
        sound,
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder
}

/// The loop must be of the two frames from `first`.
#[track_caller]
fn assert_seamless(folder: &Folder, steps: &str, first: u64, tolerance: f32) {
    folder.steps(&format!("{steps}, Wait({})", LOOPS as f64 * 0.08 + 0.2));
    let ran = folder.kinomat("run clip.mp4 --input steps.ron").succeeded();
    assert!(ran.events("playback:loop").len() >= LOOPS);
    for (count, event) in (0..).zip(ran.events("playback:frame")).skip(2) {
        assert_eq!(event["frame"], first + count % 2);
        assert!(
            (event["clock"].as_f64().unwrap() - count as f64 * 0.04).abs() < 1e-6,
            "{event}"
        );
    }

    let samples = folder.sound("clip.mp4 --input steps.ron");
    assert!(samples.len() >= LOOPS * SECOND * 2 / 25);
    let (wave, level) = (SECOND / 500, peak(&samples[SECOND..2 * SECOND]));
    assert!(level > 0.05);
    for (at, sample) in samples.iter().enumerate().skip(SECOND / 5) {
        let phase = (at % wave) as f32 / wave as f32 * std::f32::consts::TAU;
        let error = (sample - phase.sin() * level).abs() / level;
        assert!(error < tolerance, "sample {at} is off by {error}");
    }
}

#[test]
fn a_file_loops_a_thousand_times_to_the_sample() {
    let folder = clip(2, "-s 32x18 -pix_fmt yuv420p -c:a alac");
    assert_seamless(&folder, "Do(SetLoop(true))", 0, 0.02);
}

#[test]
fn a_range_of_compressed_sound_loops_a_thousand_times_to_the_sample() {
    let folder = clip(10, "-s 32x18 -pix_fmt yuv420p -c:a aac -b:a 192k");
    let steps = r#"Do(SetLoop(true)), Do(SetRange("4f", "6f"))"#;
    assert_seamless(&folder, steps, 4, 0.05);
}
