//! What a file holds, and choosing among it.

use serde_json::{Value, json};

use super::{assert_tone, during, is_near};
use crate::support::Folder;

/// Red and blue pictures, an English and a French tone, and German subtitles.
fn many_tracks() -> Folder {
    let folder = Folder::new();
    folder.write("de.srt", "1\n00:00:01,000 --> 00:00:02,000\n<i>Grüße</i>\n");
    folder.ffmpeg(
        "-f lavfi -i color=red:s=64x36:d=3 -f lavfi -i color=blue:s=64x36:d=3
        -f lavfi -i sine=440:d=3 -f lavfi -i sine=880:d=3 -i de.srt
        -map 0 -map 1 -map 2 -map 3 -map 4 -c:a flac -c:s srt -metadata:s:a:0 language=eng
        -metadata:s:a:1 language=fra -metadata:s:s:0 language=deu clip.mkv",
    );
    folder
}

#[test]
fn probe_describes_the_file() {
    let folder = many_tracks();
    let printed = folder.kinomat("probe clip.mkv --json").succeeded().stdout;
    let facts: Value = serde_json::from_str(&printed).unwrap();
    let numbers = ["width", "height", "duration", "frames"].map(|name| facts[name].clone());
    assert_eq!(numbers, [json!(64), json!(36), json!(3.0), json!(75)]);
    assert_eq!(facts["color"]["pixel_format"], "yuv420p");
    assert_eq!(facts["audio"][1]["language"], "fra");

    let text = folder.kinomat("probe clip.mkv").succeeded().stdout;
    for fact in ["64x36", "h264", "flac", "eng", "deu", "BT.601"] {
        assert!(text.contains(fact), "{fact} is not in {text}");
    }
}

#[test]
fn opening_announces_the_source_and_its_tracks() {
    let ran = many_tracks().kinomat("run clip.mkv").succeeded();
    let names = [
        "change",
        "load_start",
        "metadata",
        "resize",
        "duration",
        "first_frame",
        "can_play",
        "can_play_through",
    ];
    let mut story = ran.story("source:");
    story.retain(|it| !it.starts_with("source:progress"));
    assert_eq!(story, names.map(|name| format!("source:{name} @0")));
    let list = &ran.events("track:list")[0]["data"];
    assert_eq!(list["video"].as_array().unwrap().len(), 2);
    assert_eq!(list["audio"][0]["language"], "eng");
    assert_eq!(list["subtitle"][0]["language"], "deu");
}

#[test]
fn the_sound_track_changes_while_playing() {
    let folder = many_tracks();
    folder.steps(
        "Wait(0.8), Do(SelectTrack(Audio, 1)), Wait(0.8), Do(SelectTrack(Audio)), Wait(0.8)",
    );
    let samples = folder.sound("clip.mkv --input steps.ron");
    assert_tone(during(&samples, 0.1, 0.7), 440.0);
    assert_tone(during(&samples, 1.0, 1.6), 880.0);
    assert_eq!(super::peak(during(&samples, 1.8, 2.4)), 0.0);
}

#[test]
fn the_video_track_changes_while_playing() {
    let folder = many_tracks();
    folder.steps(r#"Wait(0.4), Do(SelectTrack(Video, 1)), WaitFor("track:switched"), Wait(0.2)"#);
    let frames = folder.series("clip.mkv --input steps.ron");
    assert!(is_near(frames[10][(32, 18)], [255, 0, 0], 3));
    assert!(is_near(frames[12][(32, 18)], [0, 0, 255], 3));
    let mut shown = folder.kinomat("run clip.mkv --input steps.ron").frames();
    shown.dedup();
    assert!(
        shown.len() > 12 && shown.iter().copied().eq(0..shown.len() as u64),
        "{shown:?}"
    );
}

#[test]
fn subtitles_are_cued_once_chosen_and_a_missing_track_is_refused() {
    let folder = many_tracks();
    folder.steps("Do(SelectTrack(Audio, 7)), Do(SelectTrack(Subtitle, 0)), Wait(2.5)");
    let ran = folder.kinomat("run clip.mkv --input steps.ron").succeeded();
    assert!(ran.stderr.contains("no audio track 7"), "{}", ran.stderr);
    assert_eq!(
        ran.story("subtitle:cue"),
        ["subtitle:cue @25", "subtitle:cue @50"]
    );
    assert_eq!(ran.events("subtitle:cue")[0]["data"]["text"], "Grüße");
}

#[test]
fn sound_alone_plays_with_its_cover_as_the_picture() {
    let folder = Folder::new();
    folder.ffmpeg("-f lavfi -i color=0x2080C0:s=48x48,format=rgb24 -frames:v 1 cover.png");
    folder.ffmpeg("-f lavfi -i sine=440:d=2 -i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic song.mp3");
    let cover = folder.still("song.mp3 --at 1");
    assert_eq!(cover.dimensions(), (48, 48));
    assert!(is_near(cover[(24, 24)], [0x20, 0x80, 0xC0], 3));
    assert_tone(during(&folder.sound("song.mp3"), 0.1, 1.9), 440.0);
}

#[test]
fn a_capture_has_the_size_of_the_picture() {
    let folder = many_tracks();
    folder.steps("Do(Seek(1)), Do(Capture)");
    let ran = folder.kinomat("run clip.mkv --input steps.ron").succeeded();
    assert_eq!(ran.story("playback:capture"), ["playback:capture @25"]);
    assert_eq!(ran.events("playback:capture")[0]["data"]["width"], 64);
}
