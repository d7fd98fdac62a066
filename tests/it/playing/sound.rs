//! What is heard, from rendered samples.

use super::{SECOND, SINE_PEAK, TONE, assert_tone, during, onsets, peak};
use crate::support::{Clip, Folder};

fn tone() -> Folder {
    let folder = Folder::new();
    TONE.write(&folder, "clip.mp4");
    folder
}

#[track_caller]
fn hear(folder: &Folder, steps: &str) -> Vec<f32> {
    folder.steps(steps);
    folder.sound("clip.mp4 --input steps.ron")
}

#[test]
fn a_rendered_file_is_as_long_and_as_loud_as_its_source() {
    let samples = tone().sound("clip.mp4");
    assert_eq!(samples.len(), 4 * SECOND);
    assert_tone(&samples, 440.0);
    assert!((peak(during(&samples, 1.0, 3.0)) / SINE_PEAK - 1.0).abs() < 0.05);
}

#[test]
fn every_rate_keeps_the_pitch() {
    let folder = tone();
    for rate in [0.25, 0.8, 2.0, 4.0] {
        let steps = format!("Do(Seek(1)), Do(SetRate({rate})), WaitFor(\"playback:ended\")");
        let (samples, length) = (hear(&folder, &steps), 3.0 / rate);
        let seconds = samples.len() as f64 / SECOND as f64;
        assert!((seconds - length).abs() < 0.25, "{seconds} s at {rate}");
        assert_tone(during(&samples, 0.2, length - 0.1), 440.0);
    }
}

#[test]
fn mute_remembers_the_volume() {
    let samples = hear(
        &tone(),
        "Wait(0.8), Do(SetVolume(0.5)), Wait(0.8), Do(Mute), Wait(0.8), Do(Unmute), Wait(0.8)",
    );
    let levels = [0.3, 1.1, 1.95, 2.8].map(|at| peak(during(&samples, at, at + 0.3)));
    let percentages = levels.map(|level| (level / levels[0] * 20.0).round() * 5.0);
    assert_eq!(percentages, [100.0, 25.0, 0.0, 25.0]);
}

#[test]
fn nothing_the_viewer_does_makes_a_click() {
    let actions = [
        "Pause",
        "Play",
        "Seek(2.13)",
        "Seek(0.57)",
        "Mute",
        "Unmute",
        "SetVolume(0.3)",
        "SetVolume(1)",
        "SetRate(1.5)",
        "SetRate(1)",
        "SetAudioOffset(0.0131)",
        "StepBack",
        "Play",
    ];
    let steps = actions
        .map(|action| format!("Wait(0.1), Do({action}),"))
        .concat();
    let samples = hear(&tone(), &steps);
    assert_tone(during(&samples, 0.02, 0.12), 440.0);
    // The tone moves by at most 6% of its peak a sample; a cut would move it by up to 200%.
    for (at, pair) in samples.windows(2).enumerate() {
        let step = (pair[1] - pair[0]).abs() / SINE_PEAK;
        assert!(step < 0.15, "a step of {step} at sample {at}");
    }
}

#[test]
fn an_offset_moves_the_sound_either_way() {
    let folder = Folder::new();
    let sound = Some("aevalsrc='0.5*sin(6000*t)*between(t,1,1.1)':s=48000");
    Clip {
        frames: 50,
        sound,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    for offset in [0.25, -0.25] {
        let heard = onsets(&hear(
            &folder,
            &format!("Do(SetAudioOffset({offset})), Wait(1.8)"),
        ));
        // Changing the offset may hold picture and sound for a frame.
        assert!(
            matches!(heard[..], [at] if (at - 1.02 - offset).abs() < 0.025),
            "{heard:?}"
        );
    }
}

#[test]
fn any_sample_rate_and_layout_is_heard() {
    let folder = Folder::new();
    for (name, options) in [
        ("centre.mkv", "-af pan=5.1|FC=c0 -c:a ac3"),
        ("phone.wav", "-ar 8000"),
        ("studio.flac", "-ar 96000 -ac 2"),
        ("voice.opus", ""),
    ] {
        folder.ffmpeg(&format!("-f lavfi -i sine=440:d=1 {options} {name}"));
        assert_tone(during(&folder.sound(name), 0.1, 0.9), 440.0);
    }
}

#[test]
fn a_new_source_keeps_volume_mute_and_rate_and_nothing_else() {
    let folder = tone();
    let sound = Some("sine=880:r=48000");
    Clip {
        frames: 50,
        sound,
        ..Clip::PLAIN
    }
    .write(&folder, "next.mp4");
    let samples = hear(
        &folder,
        r#"Do(SetVolume(0.5)), Do(SetRate(2)), Do(SetRange(1, 2)), Do(Mute),
        Do(Load("next.mp4")), WaitFor("player:ready"), Expect("player.muted && player.frame == 0"),
        Do(Unmute), WaitFor("playback:ended"), Expect("player.frame == 49 && player.rate == 2.0")"#,
    );
    let last = &samples[samples.len() - SECOND * 4 / 5..samples.len() - SECOND / 5];
    assert_tone(last, 880.0);
    assert!((peak(last) / SINE_PEAK - 0.25).abs() < 0.03);
}
