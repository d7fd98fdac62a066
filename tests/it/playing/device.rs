//! Sound cards that work, stall, vanish or were never there.

use super::{SECOND, SINE_PEAK, TONE, peak, pitch};
use crate::support::{Clip, Desktop, Folder, Speakers, Window, eventually};

const PLAY: &str = "clip.mp4 --size 160x90 --loop --no-controls";

fn second_of_tone() -> Folder {
    let folder = Folder::new();
    Clip { frames: 25, ..TONE }.write(&folder, "clip.mp4");
    folder
}

/// Waits for a stretch of the tone from now on. A busy machine may break up others.
#[track_caller]
fn wait_for_tone(speakers: &Speakers) {
    let mut from = speakers.heard().len();
    eventually("the tone", || {
        let heard = speakers.heard();
        let mut stretches = heard[from..].chunks_exact(SECOND / 5);
        from = heard.len() - stretches.remainder().len();
        let is_tone = |it: &&[f32]| (pitch(it) - 440.0).abs() < 8.0 && peak(it) > SINE_PEAK / 2.0;
        stretches.find(is_tone).map(drop)
    });
}

/// Waits until the whole clip has been played from now on.
#[track_caller]
fn wait_for_a_round(window: &mut Window) {
    let mut loops = || window.so_far().events("playback:loop").len();
    let before = loops();
    eventually("the picture to go on", || {
        (loops() >= before + 2).then_some(())
    });
}

#[test]
fn the_sink_plays_the_tone_until_a_pause() {
    let folder = second_of_tone();
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    let window = desktop.open(PLAY);
    wait_for_tone(&speakers);
    window.focus();
    desktop.xdotool("key space");
    eventually("silence", || {
        (peak(speakers.heard().rchunks(SECOND / 2).next()?) == 0.0).then_some(())
    });
    desktop.xdotool("key space");
    wait_for_tone(&speakers);
    // A starved player lets the device run dry, which is no reason to give it up.
    window.starve(std::time::Duration::from_millis(400));
    wait_for_tone(&speakers);
    assert_eq!(window.close().succeeded().stderr, "");
}

#[test]
fn a_card_that_takes_only_integers_plays_the_tone() {
    let folder = second_of_tone();
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    // ALSA's `linear` plugin refuses floats.
    let pulse = std::fs::read_to_string(folder.path("alsa.conf")).unwrap();
    let card =
        "pcm.!default { type linear slave { pcm { type plug slave.pcm sink } format S16_LE } }";
    folder.write(
        "alsa.conf",
        format!("{}\n{card}", pulse.replace("!default", "sink")),
    );
    let window = desktop.open(PLAY);
    wait_for_tone(&speakers);
    assert_eq!(window.close().succeeded().stderr, "");
}

#[test]
fn a_long_pause_lets_go_of_the_device_until_there_is_something_to_hear() {
    let folder = second_of_tone();
    folder.scene(r#"rules: [(on: "key:press", target: "B", then: [PlaySound("clip.mp4")])]"#);
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    let window = desktop.open(&PLAY.replace("clip.mp4", "scene.ron"));
    wait_for_tone(&speakers);
    window.focus();
    desktop.xdotool("key space");
    for key in ["b", "space"] {
        eventually("the device to close", || {
            (!speakers.is_in_use()).then_some(())
        });
        desktop.xdotool(&format!("key {key}"));
        wait_for_tone(&speakers);
    }
    assert_eq!(window.close().succeeded().stderr, "");
}

#[test]
fn without_a_sound_card_there_is_one_warning_and_the_picture_plays() {
    let folder = second_of_tone();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open(PLAY);
    wait_for_a_round(&mut window);
    let stderr = window.close().succeeded().stderr;
    assert_eq!(stderr.lines().count(), 1, "{stderr}");
    assert!(stderr.contains("no sound device"), "{stderr}");
}

#[test]
fn a_stalled_device_freezes_neither_the_picture_nor_the_exit() {
    let folder = second_of_tone();
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    let mut window = desktop.open(PLAY);
    wait_for_tone(&speakers);
    speakers.stall();
    wait_for_a_round(&mut window);
    speakers.recover();
    wait_for_a_round(&mut window);
    wait_for_tone(&speakers);
    speakers.stall();
    window.close().succeeded();
}

#[test]
fn the_picture_outlives_a_device_and_the_sound_returns_with_it() {
    let folder = second_of_tone();
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    let mut window = desktop.open(PLAY);
    wait_for_tone(&speakers);
    drop(speakers);
    wait_for_a_round(&mut window);
    eventually("the warning", || window.so_far().stderr.pop());
    wait_for_tone(&Speakers::new(&folder));
    let stderr = window.close().succeeded().stderr;
    assert_eq!(stderr.lines().count(), 1, "{stderr}");
    assert!(stderr.contains("was lost"), "{stderr}");
}

#[test]
fn a_sudden_cut_is_heard_from_its_first_sample() {
    let folder = Folder::new();
    let sound = Some("aevalsrc='0.5*sin(6000*t)*between(t,1,1.2)':s=48000");
    let encoding = "-pix_fmt yuv420p -c:a alac";
    Clip {
        frames: 50,
        sound,
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.scene(
        r#"scenes: [
            (id: "quiet", start: 0, end: 0.8, then: GoTo("quiet")),
            (id: "beep", start: 1, end: 1.4, then: GoTo("quiet")),
        ],
        rules: [(on: "key:press", target: "B", then: [GoTo("beep")])]"#,
    );
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    let mut window = desktop.open("scene.ron --size 160x90 --no-controls");
    window.focus();
    eventually("a whole beep", || {
        window.next("scene:end");
        let from = speakers.heard().len();
        desktop.xdotool("key b");
        window.next("key:press");
        window.next("scene:end");
        window.next("scene:end");
        let heard = speakers.heard().split_off(from);
        let is_loud = |sample: &f32| sample.abs() > 0.1;
        let length = heard.iter().rposition(is_loud)? - heard.iter().position(is_loud)?;
        (length.abs_diff(SECOND / 5) < SECOND / 500).then_some(())
    });
}
