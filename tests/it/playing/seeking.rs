//! Which frame a seek, a step or a range leads to.

use super::TONE;
use crate::support::{Clip, Folder, frame_number};

fn plain_clip() -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.scene("");
    folder
}

#[test]
fn random_seeks_draw_the_right_frame_in_each_kind_of_file() {
    const H264: &str = "-c:v libx264 -preset veryfast -g 20 -bf 3";
    const OPEN_GOP: &str = "-x264-params open-gop=1:keyint=24:scenecut=0:bframes=4:b-adapt=0";
    const VARIABLE: &str = "-vf select='lt(t,2)+not(mod(n,5))' -fps_mode vfr";

    let folder = Folder::new();
    TONE.write(&folder, "clip.mp4");
    // Each file with the numbers painted on its frames, which also tell their times.
    let all = Vec::from_iter(0..100);
    let variable = Vec::from_iter((0..50).chain((50..100).step_by(5)));
    let mut files = Vec::new();
    for (name, options, painted) in [
        ("a.mkv", format!("{H264} -c:a copy"), &all),
        ("a.flv", format!("{H264} -an"), &all),
        ("late.ts", format!("{H264} -an -output_ts_offset 600"), &all),
        ("unedited.mp4", format!("{H264} -an -use_editlist 0"), &all),
        ("open.mp4", format!("{H264} {OPEN_GOP}"), &all),
        ("open.ts", format!("{H264} {OPEN_GOP} -an"), &all),
        (
            "hevc.mp4",
            "-an -c:v libx265 -preset ultrafast -g 25".into(),
            &all,
        ),
        (
            "a.webm",
            "-an -c:v libvpx-vp9 -deadline realtime -g 20".into(),
            &all,
        ),
        ("a.mpg", "-an -c:v mpeg2video -bf 2 -q:v 2".into(), &all),
        ("a.avi", "-an -c:v mpeg4 -bf 2 -q:v 2".into(), &all),
        ("variable.mp4", format!("{H264} {VARIABLE}"), &variable),
        ("variable.mkv", format!("{H264} {VARIABLE} -an"), &variable),
    ] {
        folder.ffmpeg(&format!("-i clip.mp4 -s 160x90 {options} {name}"));
        files.push((name, painted.clone()));
    }
    folder.ffmpeg("-ss 0.48 -i clip.mp4 -an -c copy edited.mp4");
    files.push(("edited.mp4", (12..100).collect()));

    let (mut scenes, mut steps, mut expected) =
        (String::new(), "Do(Pause),".to_owned(), Vec::new());
    let mut random = fastrand::Rng::with_seed(3);
    for (name, painted) in &files {
        scenes += &format!("(id: \"{name}\", video: \"{name}\"),");
        steps += &format!("Do(GoTo(\"{name}\")), Do(Pause),");
        expected.push((name, painted[0]));
        let mut numbers = Vec::from_iter(1..painted.len() - 1);
        random.shuffle(&mut numbers);
        for number in [painted.len() - 1].into_iter().chain(numbers).take(9) {
            let seconds = f64::from(painted[number] - painted[0]) / 25.0;
            steps += &match random.bool() {
                true => format!("Do(Seek(\"{number}f\")),"),
                false => format!("Do(Seek({})),", seconds + random.f64() * 0.039),
            };
            expected.push((name, painted[number]));
        }
    }
    folder.scene(&format!("scenes: [{scenes}]"));
    folder.steps(&steps);
    let frames = folder.series("scene.ron --input steps.ron --size 160x90");
    let mut seen: Vec<_> = frames.iter().map(frame_number).collect();
    seen.dedup();
    for (seen, (name, painted)) in seen.iter().zip(&expected) {
        assert_eq!(seen, painted, "{name}");
    }
    assert_eq!(seen.len(), expected.len());
}

#[test]
fn steps_move_one_frame_and_stop_at_the_ends() {
    let ran = plain_clip().run(
        r#"Do(StepBack), Do(StepForward), Do(StepForward), Wait(0.2), Do(StepBack),
        Do(Seek("98f")), Do(StepForward), Do(StepForward), Do(StepBack)"#,
    );
    let mut frames = ran.frames();
    frames.dedup();
    assert_eq!(frames, [0, 1, 2, 1, 98, 99, 98]);
}

#[test]
fn relative_seeks_count_from_the_frame_on_screen_and_stay_within_the_file() {
    let ran = plain_clip()
        .run("Do(Pause), Do(SeekBy(2)), Do(SeekBy(-0.4)), Do(SeekBy(60)), Do(SeekBy(-60))");
    assert_eq!(ran.frames(), [0, 50, 40, 99, 0]);
}

#[test]
fn rules_do_not_hear_a_silent_seek() {
    let folder = plain_clip();
    folder.scene(r#"rules: [(on: "playback:seeked", then: [Emit("heard")])]"#);
    let ran = folder.run("Do(Pause), Do(SeekSilently(1)), Do(Seek(2))");
    assert_eq!(ran.frames(), [0, 25, 50]);
    assert_eq!(ran.story("custom:"), ["custom:heard @50"]);
}

#[test]
fn playback_starts_at_a_time_and_drains_the_last_frames() {
    let frames = plain_clip().series("clip.mp4 --at 00:00:03:15");
    let numbers: Vec<_> = frames.iter().map(frame_number).collect();
    assert_eq!(numbers, Vec::from_iter(90..100));
}

#[test]
fn a_range_holds_playback_and_seeks_until_it_is_cleared() {
    let ran = plain_clip().run(
        r#"Do(SetRange(1, "30f")), WaitFor("playback:ended"),
        Do(Seek(0)), Do(Seek(3)), Do(ClearRange), Do(Seek(3))"#,
    );
    assert_eq!(ran.frames(), [0, 25, 26, 27, 28, 29, 25, 29, 75]);
}

#[test]
fn a_file_of_one_frame_shows_it_and_ends() {
    let folder = Folder::new();
    Clip {
        frames: 1,
        ..Clip::PLAIN
    }
    .write(&folder, "one.mp4");
    let ran = folder.kinomat("run one.mp4").succeeded();
    assert_eq!(ran.frames(), [0]);
    assert_eq!(ran.story("playback:ended"), ["playback:ended @0"]);
}
