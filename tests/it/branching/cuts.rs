//! Cuts are gapless, as the pixels and the samples show.

use super::project;
use crate::support::{Clip, Folder, assert_spliced, frame_number, largest_step};

/// One keyframe, so that every target lies deep inside its group of pictures.
const LONG_GOP: &str = "-c:v libx264 -preset veryfast -crf 14 -pix_fmt yuv420p -g 9999 -sc_threshold 0 -bf 3 -c:a alac";
/// Rises in pitch, so that no stretch of it is like another.
const SWEEP: &str = "aevalsrc=0.5*sin(2*PI*(200+20*t)*t):s=48000";
const SAMPLES_PER_FRAME: usize = 1920;

fn long_clip() -> Folder {
    let folder = Folder::new();
    Clip {
        frames: 600,
        sound: Some(SWEEP),
        encoding: LONG_GOP,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder
}

#[test]
fn every_kind_of_cut_within_a_file_loses_no_frame_and_no_sample() {
    let folder = long_clip();
    folder.scene(
        r#"scenes: [
            (id: "opening", end: "7f", then: GoTo("fork")),
            (id: "fork", start: "571f", end: "579f", choice: (default: "no", options: [
                (id: "yes", go_to: "cue"), (id: "no", go_to: "opening"),
            ])),
            (id: "cue", start: "293f", end: "400f", rules: [(at: "298f", then: [GoTo("twice")])]),
            (id: "twice", start: "111f", end: "114f", then: Loop(times: 1, then: End)),
        ]"#,
    );
    // The viewer chooses on the last frame of the fork.
    folder.steps(
        r#"Wait(0.56), Expect("player.frame == 578"), ClickOn("yes"), WaitFor("playback:ended")"#,
    );
    let runs = [0..7, 571..579, 293..299, 111..114, 111..114];

    let shown: Vec<_> = folder
        .series("scene.ron --input steps.ron")
        .iter()
        .map(|it| frame_number(it) as usize)
        .collect();
    assert_eq!(
        shown,
        runs.clone().into_iter().flatten().collect::<Vec<_>>()
    );

    let source = folder.samples("clip.mp4");
    let pieces =
        runs.map(|run| &source[run.start * SAMPLES_PER_FRAME..run.end * SAMPLES_PER_FRAME]);
    assert_spliced(&folder.sound("scene.ron --input steps.ron"), &pieces, 1e-3);
}

#[test]
fn cuts_between_unlike_files_lose_no_frame_and_no_sample() {
    let folder = long_clip();
    let small = "-vf scale=160:90 -c:v libvpx-vp9 -deadline realtime -crf 10 -b:v 0 -pix_fmt yuv444p10le -c:a flac";
    let sound = Some("aevalsrc=0.4*cos(2*PI*330*t):s=44100");
    Clip {
        frames: 10,
        first: 1000,
        rate: "50",
        sound,
        encoding: small,
    }
    .write(&folder, "small.mkv");
    Clip {
        frames: 3,
        first: 2000,
        rate: "10",
        sound: None,
        encoding: "-vf scale=640:360 -c:v png",
    }
    .write(&folder, "silent.mov");
    folder.scene(
        r#"scenes: [
            (id: "a", start: 0, end: "5f", then: GoTo("small")),
            (id: "small", video: "small.mkv"),
            (id: "silent", video: "silent.mov", then: GoTo("b")),
            (id: "b", start: "590f", end: "594f", then: End),
        ]"#,
    );

    let pictures = folder.series("scene.ron");
    let shown: Vec<_> = pictures.iter().map(frame_number).collect();
    assert_eq!(
        shown,
        [0..5, 1000..1010, 2000..2003, 590..594]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
    );
    assert!(
        pictures
            .iter()
            .all(|picture| picture[(160, 160)][1].abs_diff(64) <= 3)
    );

    let (main, small) = (folder.samples("clip.mp4"), folder.samples("small.mkv"));
    let last = &main[590 * SAMPLES_PER_FRAME..594 * SAMPLES_PER_FRAME];
    let sound = folder.sound("scene.ron");
    assert_spliced(
        &sound,
        &[
            &main[..5 * SAMPLES_PER_FRAME],
            &small[..9600],
            &[0.0; 14_400],
            last,
        ],
        0.01,
    );
}

#[test]
fn a_fade_dissolves_the_last_picture_into_the_new_scene() {
    let folder = project(
        r#"scenes: [(id: "a", end: "2f", then: GoTo("b")), (id: "b", start: "50f", end: "58f", transition: Fade(0.2), then: End)]"#,
    );
    let old_box = |picture: &image::RgbaImage| picture[(Clip::box_x(1) + 20, 100)][0];
    let reds: Vec<_> = folder.series("scene.ron").iter().map(old_box).collect();
    assert!(
        reds[2] > 250 && reds[2..=7].is_sorted_by(|a, b| a > b) && reds[7].abs_diff(64) <= 3,
        "{reds:?}"
    );

    let reds: Vec<_> = folder
        .series("scene.ron --prefer reduced-motion")
        .iter()
        .map(old_box)
        .collect();
    assert!(reds[2].abs_diff(64) <= 3, "{reds:?}");
}

#[test]
fn a_join_is_never_louder_than_its_two_sides() {
    let folder = Folder::new();
    let sound = Some("aevalsrc=0.7*sin(2*PI*437*t):s=48000");
    Clip {
        sound,
        encoding: LONG_GOP,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    // The last leaves from the end of the file, where there is nothing to fade out with.
    let scene = |index: u32| {
        let (start, next) = (index * 11 + 9, (index + 1) % 9);
        format!(
            r#"(id: "{index}", start: "{start}f", end: "{}f", then: GoTo("{next}")),"#,
            start + 3
        )
    };
    folder.scene(&format!(
        r#"first_scene: "0", scenes: [{}]"#,
        (0..9).map(scene).collect::<String>()
    ));
    folder.steps("Wait(2)");
    let sound = folder.sound("scene.ron --input steps.ron");
    let peak = sound
        .iter()
        .fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
    assert!((0.69..0.75).contains(&peak), "{peak}");
    assert!(
        sound == folder.sound("scene.ron --input steps.ron"),
        "two renders differ"
    );
    assert!(largest_step(&sound) < 0.055, "{}", largest_step(&sound));
}
