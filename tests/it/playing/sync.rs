//! Picture and sound together, from a clip that flashes and beeps at once.

use super::onsets;
use crate::support::Folder;

/// A flash and a beep at 0.6 seconds past each second.
const FLASHES: &str =
    "-f lavfi -i color=s=32x18:d=4,geq=lum='16+219*between(mod(N,25),15,17)':cb=128:cr=128";
const BEEPS: &str = "-f lavfi -i aevalsrc='0.5*sin(6000*t)*between(mod(t,1),0.6,0.72)':s=44100:d=4";

/// The times of the flashes and of the beeps in the rendered video, as FFmpeg plays it.
#[track_caller]
fn render(folder: &Folder, arguments: &str) -> (Vec<f64>, Vec<f64>) {
    folder
        .kinomat(&format!("render {arguments} -o out.mp4"))
        .succeeded();
    let levels = folder.ffmpeg("-i out.mp4 -vf fps=1000,scale=2:2,format=gray -f rawvideo -");
    let lit: Vec<_> = levels.chunks(4).map(|it| it[0] > 127).collect();
    let flashes = (1..lit.len()).filter(|&at| lit[at] && !lit[at - 1]);
    let flashes = flashes.map(|at| at as f64 / 1000.0).collect();
    (flashes, onsets(&folder.samples("out.mp4")))
}

#[track_caller]
fn assert_together(a: &[f64], b: &[f64], tolerance: f64) {
    let is_near = a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(a.len() == b.len() && is_near, "{a:?} and {b:?}");
}

#[test]
fn beeps_meet_flashes_after_seeks_a_pause_and_at_double_speed() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{FLASHES} {BEEPS} clip.mp4"));
    folder.steps(
        "Wait(1), Do(Seek(3.21)), Wait(0.6), Do(Seek(1.3)), Do(Pause), Wait(0.3), Do(Play), Wait(0.6),
        Do(SetRate(2)), Wait(0.95), Do(Seek(0.17)), Wait(0.9)",
    );
    let (flashes, beeps) = render(&folder, "clip.mp4 --input steps.ron");
    assert_eq!(flashes.len(), 7, "{flashes:?}");
    assert_together(&flashes, &beeps, 0.02);
    assert_together(&flashes[..3], &beeps[..3], 0.002);
    assert!((flashes[6] - flashes[5] - 0.5).abs() < 0.002, "{flashes:?}");
}

#[test]
fn sound_that_is_late_short_or_has_gaps_stays_in_its_place() {
    let folder = Folder::new();
    let files = [
        ("late.mkv", "-af aselect='gte(t,1)' -c:a flac"),
        ("short.mp4", "-af atrim=end=1"),
        ("gap.mkv", "-af aselect='not(between(t,1,2))' -c:a flac"),
    ];
    for (name, options) in files {
        folder.ffmpeg(&format!("{FLASHES} {BEEPS} {options} {name}"));
    }
    let scenes = files.map(|(name, _)| format!("(id: \"{name}\", video: \"{name}\"),"));
    folder.write(
        "all.ron",
        format!("Project(version: 1, scenes: [{}])", scenes.concat()),
    );
    let (flashes, beeps) = render(&folder, "all.ron");
    assert_eq!(flashes.len(), 12);
    assert_together(
        &[1, 2, 3, 4, 8, 10, 11].map(|it| flashes[it]),
        &beeps,
        0.003,
    );
}

#[test]
fn the_last_frame_is_held_while_the_sound_goes_on() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("-t 1 {FLASHES} {BEEPS} clip.mp4"));
    let (flashes, beeps) = render(&folder, "clip.mp4");
    assert_together(&flashes, &[0.6], 0.002);
    assert_together(&beeps, &[0.6, 1.6, 2.6, 3.6], 0.002);
}
