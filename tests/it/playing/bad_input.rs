//! Files that are missing, damaged or no media at all, and outputs that would destroy an input.

use std::fs;

use super::TONE;
use crate::support::{Clip, Desktop, Folder};

#[test]
fn every_command_names_a_file_that_it_cannot_play() {
    let folder = Folder::new();
    folder.write("letter.mp4", "Dear reader,\n".repeat(100));
    folder.write("empty.mp4", "");
    folder.write("broken.ron", "Project(\n    version: 1,\n    video: ,\n)");
    for (name, words) in [
        ("missing.mp4", "missing.mp4"),
        ("letter.mp4", "letter.mp4"),
        ("empty.mp4", "empty.mp4"),
        ("broken.ron", "broken.ron:3:"),
    ] {
        for command in ["play", "run", "probe", "render -o out.wav"] {
            let ran = folder.kinomat(&format!("{command} {name}"));
            ran.failed_with(2, &[words]);
            assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
        }
    }
    assert!(!folder.path("out.wav").exists());
}

#[test]
fn an_unsupported_codec_is_named() {
    let folder = Folder::new();
    folder.ffmpeg("-f lavfi -i color=s=32x18:d=1 -c:v mpeg4 -vtag XVID clip.avi");
    let mut bytes = fs::read(folder.path("clip.avi")).unwrap();
    while let Some(at) = bytes.windows(4).position(|tag| tag == b"XVID") {
        bytes[at..at + 4].copy_from_slice(b"QQ99");
    }
    folder.write("clip.avi", bytes);
    let ran = folder.kinomat("run clip.avi");
    ran.failed_with(2, &["clip.avi", "QQ99"]);
    assert_eq!(ran.events("player:error")[0]["data"]["kind"], "unsupported");
}

#[test]
fn half_a_file_plays_as_far_as_it_goes_and_says_so() {
    let folder = Folder::new();
    TONE.write(&folder, "clip.mp4");
    for (name, options) in [
        ("half.mp4", "-movflags faststart"),
        ("half.mkv", ""),
        ("half.ts", ""),
    ] {
        folder.ffmpeg(&format!("-i clip.mp4 -c copy {options} {name}"));
        let bytes = fs::read(folder.path(name)).unwrap();
        folder.write(name, &bytes[..(bytes.len() / 2) | 1]);
        let ran = folder.kinomat(&format!("run {name}"));
        ran.failed_with(0, &[name, "ends early"]);
        assert!((25..75).contains(&ran.frames().len()), "{:?}", ran.frames());
        assert_eq!(ran.events("player:error")[0]["data"]["fatal"], false);
        assert_eq!(ran.events("playback:ended").len(), 1);
    }
}

#[test]
fn damaged_packets_are_skipped_and_counted() {
    let folder = Folder::new();
    let encoding = "-c:v libx264 -g 10 -pix_fmt yuv420p -threads 1";
    Clip {
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    let mut bytes = fs::read(folder.path("clip.mp4")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle..middle + 300].fill(0xFF);
    folder.write("clip.mp4", bytes);
    let ran = folder.kinomat("run clip.mp4");
    ran.failed_with(0, &["clip.mp4", "damaged packet"]);
    assert_eq!(ran.frames().last(), Some(&99));
    assert!(ran.frames().len() > 70);
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new();
    Clip { frames: 5, ..TONE }.write(&folder, "clip.mp4");
    folder.ffmpeg("-i clip.mp4 tone.wav");
    folder.ffmpeg("-i clip.mp4 -frames:v 1 0.png");
    fs::copy(folder.path("0.png"), folder.path("logo.png")).unwrap();
    folder.scene(
        r#"layers: [(id: "top", overlays: [(id: "logo", content: Image("logo.png"))])],
        rules: [(on: "custom:never", then: [PlaySound("tone.wav")])]"#,
    );
    let read = || {
        ["clip.mp4", "tone.wav", "0.png", "logo.png", "scene.ron"]
            .map(|name| fs::read(folder.path(name)).unwrap())
    };
    let before = read();
    for arguments in [
        "clip.mp4 -o ./clip.mp4",
        "scene.ron -o clip.mp4",
        "scene.ron -o logo.png",
        "scene.ron -o tone.wav",
        "tone.wav -o tone.wav",
        "0.png -o %d.png",
    ] {
        let ran = folder.kinomat(&format!("render {arguments}"));
        assert!(
            ran.status == Some(2) && ran.stderr.contains("one of the inputs"),
            "{arguments}: {}",
            ran.stderr
        );
    }
    let desktop = Desktop::new(&folder);
    for flag in ["--events clip.mp4", "--stats scene.ron"] {
        let ran = desktop.run(&format!("scene.ron --size 64x36 --exit-at-end {flag}"));
        ran.failed_with(2, &["one of the inputs"]);
    }
    assert!(read() == before);
}

#[test]
fn sound_that_cannot_be_decoded_is_reported_once_and_the_picture_plays() {
    let folder = Folder::new();
    let inputs = "-f lavfi -i color=s=32x18:r=10 -f lavfi -i sine -t 3 -g 10 -c:v libx264";
    folder.ffmpeg(&format!("{inputs} -c:a flac -frame_size 1024 good.mkv"));
    folder.ffmpeg("-i good.mkv -c copy -bsf:a noise=amount=1 noise.mkv");
    let ran = folder.kinomat("run noise.mkv").succeeded();
    let errors = ran.events("player:error");
    assert_eq!(errors.len(), 1, "{}", ran.stdout);
    assert_eq!(errors[0]["data"]["fatal"], false);
    assert_eq!(errors[0]["frame"], 0);
    assert_eq!(ran.events("playback:frame").last().unwrap()["frame"], 29);

    // These are known only once the sound is decoded, which `run` does not do.
    let later = r"-c copy -bsf:a noise=amount=gt(n\,50)";
    folder.ffmpeg(&format!("-i good.mkv {later} later.mkv"));
    let stream = "-hls_segment_type fmp4 -hls_time 1 -strict -2 later.m3u8";
    folder.ffmpeg(&format!("-i good.mkv {later} {stream}"));
    for name in ["noise.mkv", "later.mkv", "later.m3u8"] {
        let stderr = (folder
            .kinomat(&format!("render {name} -o out.wav"))
            .succeeded())
        .stderr;
        let says_why = stderr.contains(name) && stderr.contains("its sound (flac)");
        assert!(says_why && stderr.lines().count() == 1, "{name}: {stderr}");
    }
}
