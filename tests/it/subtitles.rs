//! Subtitle files and tracks.

use std::fs::File;

use bevy::prelude::*;
use image::RgbaImage;
use kinomat::{TrackKind, prelude::*};
use serde_json::{Value, json};

use crate::support::{Clip, Folder, Ran, eventually};

fn folder() -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder
}

/// SRT with one cue, from 1 to 2 seconds.
fn srt(text: &str) -> String {
    format!("1\n00:00:01,000 --> 00:00:02,000\n{text}\n")
}

/// Each `subtitle:cue` as `text @frame`.
fn cues(ran: &Ran) -> Vec<String> {
    let line = |it: &Value| format!("{} @{}", it["data"]["text"].as_str().unwrap(), it["frame"]);
    ran.events("subtitle:cue").iter().map(line).collect()
}

fn listed(ran: &Ran, field: &str) -> Value {
    let tracks = ran.events("track:list")[0]["data"]["subtitle"].clone();
    let tracks = tracks.as_array().unwrap().iter();
    tracks.map(|track| track[field].clone()).collect()
}

#[test]
fn every_format_is_told_by_its_content_in_any_encoding() {
    let folder = folder();
    let formats = [
        srt("<i>Größe</i> à côté,\nfermé"),
        "WEBVTT\n\nid\n00:01.000 --> 00:02.000 line:0\n<b>Größe</b> à côté,\nfermé\n".into(),
        "[Script Info]\n[Events]\nDialogue: 0,0:00:01.00,0:00:02.00,,,0,0,0,,{\\i1}Größe à côté,\\Nfermé"
            .into(),
    ];
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|letter| letter as u8).collect(),
    ];
    for text in formats {
        for encode in encodings {
            folder.write("words.txt", encode(&text));
            let ran = folder.kinomat("run clip.mp4 --subtitles words.txt");
            assert_eq!(cues(&ran), ["Größe à côté,\nfermé @25", " @50"], "{text}");
            assert_eq!(ran.stderr, "");
        }
    }
}

#[test]
fn files_named_after_the_video_are_its_tracks_and_the_first_is_on() {
    let folder = folder();
    for name in ["CLIP.SRT", "clip.FR.vtt", "clip.de.forced.ass"] {
        folder.write(name, srt(name));
    }
    for stranger in ["clip2.srt", "clip.two.mp4", "clip.two.srt", "clip.txt"] {
        folder.write(stranger, srt("no"));
    }
    folder.write("clip.previews.vtt", srt("sheet.jpg#xywh=0,0,9,9"));
    folder.steps("Wait(1.2), Do(SelectTrack(Subtitle, 1)), Do(SelectTrack(Subtitle)), Wait(1)");
    let ran = folder.kinomat("run clip.mp4 --input steps.ron").succeeded();
    assert_eq!(listed(&ran, "language"), json!([null, "fr", "de"]));
    assert_eq!(listed(&ran, "title"), json!(["CLIP.SRT", null, "forced"]));
    assert_eq!(cues(&ran), ["CLIP.SRT @25", "clip.FR.vtt @30", " @31"]);

    let ran = folder.kinomat("run clip.mp4 --subtitles ./clip.FR.vtt");
    assert_eq!(listed(&ran, "language"), json!(["fr", null, "de"]));
    assert_eq!(cues(&ran)[0], "clip.FR.vtt @25");
}

#[test]
fn the_viewers_language_holds_through_the_videos_of_a_project() {
    let folder = folder();
    Clip::PLAIN.write(&folder, "other.mp4");
    for name in ["a", "b", "c", "d"] {
        folder.write(&format!("text/{name}.srt"), srt(name));
    }
    folder.scene(
        r#"subtitles: [(file: "text/a.srt", language: "en"), (file: "text/b.srt", language: "fr", label: "Français")],
        scenes: [(id: "one", then: GoTo("two")), (id: "two", video: "other.mp4", subtitles: [
            (file: "text/c.srt", language: "fr"), (file: "text/d.srt", language: "en", default: true),
        ])]"#,
    );
    let ran = folder.run("Wait(7)");
    assert_eq!(listed(&ran, "title"), json!([null, "Français"]));
    assert_eq!(cues(&ran), ["a @25", " @50", "d @25", " @50"]);
    let ran = folder.run("Do(SelectTrack(Subtitle, 1)), Wait(7)");
    assert_eq!(cues(&ran), ["b @25", " @50", "c @25", " @50"]);
    assert!(cues(&folder.run("Do(SelectTrack(Subtitle)), Wait(7)")).is_empty());

    folder.scene(r#"subtitles: [(file: "text/a.srt", default: false)]"#);
    assert!(cues(&folder.run("Wait(3)")).is_empty());
}

#[test]
fn cues_overlap_follow_seeks_and_are_never_missed() {
    let folder = folder();
    folder.write(
        "clip.vtt",
        "WEBVTT\n\n00:02.010 --> 00:02.020\nblink\n\n00:00.400 --> 00:01.200\nlong\n\n\
         00:00.800 --> 00:01.000\nover\n\n00:01.200 --> 00:01.400\nlong\n",
    );
    assert_eq!(
        cues(&folder.kinomat("run clip.mp4")),
        [
            "long @10",
            "long\nover @20",
            "long @25",
            "long @30",
            " @35",
            "blink @51",
            " @52"
        ]
    );
    folder.steps("Do(Pause), Do(Seek(0.9)), Do(Seek(3)), Do(Seek(0.5))");
    assert_eq!(
        cues(&folder.kinomat("run clip.mp4 --input steps.ron")),
        ["long\nover @22", " @75", "long @12"]
    );

    folder.ffmpeg("-f lavfi -i color=s=64x36:r=1/4:d=8 slides.mp4");
    let ran = folder.kinomat("run slides.mp4 --subtitles clip.vtt");
    let clocks = ran
        .events("subtitle:cue")
        .into_iter()
        .map(|it| it["clock"].clone());
    assert_eq!(
        Value::from_iter(clocks),
        json!([0.4, 0.8, 1.0, 1.2, 1.4, 2.01, 2.02])
    );
}

#[test]
fn a_bad_cue_is_skipped_with_a_warning_and_a_bad_file_is_refused() {
    let folder = folder();
    let text = format!("0\n00:00:00,000 --> 00:00:0x,500\nbad\n\n{}", srt("good"));
    folder.write("clip.srt", &text);
    folder.write("clip.en.srt", "a shopping list");
    let ran = folder.kinomat("run clip.mp4");
    ran.failed_with(
        0,
        &["clip.srt:2:1: a cue is skipped", "clip.en.srt: it is not"],
    );
    assert_eq!(cues(&ran), ["good @25", " @50"]);

    let huge = File::create(folder.path("huge.srt")).unwrap();
    huge.set_len((16 << 20) + 1).unwrap();
    folder.write("blank.srt", "");
    for (file, cause) in [
        ("blank.srt", "it is empty"),
        ("huge.srt", "16 MiB"),
        ("none.srt", "no such file"),
        ("clip.en.srt", "not WebVTT"),
    ] {
        let ran = folder.kinomat(&format!("run clip.mp4 --subtitles {file}"));
        ran.failed_with(2, &[file, cause]);
        folder.scene(&format!("subtitles: [(file: \"{file}\")]"));
        let ran = folder.kinomat("run scene.ron");
        ran.failed_with(2, &["scene.ron:2:21", file, cause]);
    }
    let ran = folder.kinomat("run clip.mp4 --resume=clip.srt");
    ran.failed_with(2, &["one of the inputs"]);
}

#[test]
fn subtitle_text_is_never_evaluated() {
    let folder = folder();
    folder.write("clip.srt", srt("{{6 * 7}}"));
    folder.scene(
        r#"variables: {"said": ""},
        rules: [(on: "subtitle:cue", then: [Set("said", "{{event.text}}")])]"#,
    );
    folder.run(r#"Wait(1.5), Expect("vars.said == player.subtitle && vars.said.len() == 9")"#);
}

#[test]
fn a_host_gives_subtitles_that_lie_beside_the_source() {
    let folder = folder();
    folder.write("words.srt", srt("Hello"));
    let player = VideoPlayer::from_file(folder.path("clip.mp4"))
        .with_subtitles("words.srt")
        .starting_at(1.5)
        .paused();
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KinomatPlugins));
    let player = app.world_mut().spawn(player).id();
    let playback = eventually("a subtitle", || {
        app.update();
        let playback = app.world().get::<Playback>(player)?;
        (playback.subtitle() == "Hello").then(|| playback.clone())
    });
    assert_eq!(playback.tracks(TrackKind::Subtitle).len(), 1);
    assert_eq!(playback.selected_track(TrackKind::Subtitle), Some(0));
}

/// The points that have a colour.
fn points(picture: &RgbaImage, color: [u8; 3]) -> Vec<IVec2> {
    let pixels = picture.enumerate_pixels();
    pixels
        .filter(|(.., pixel)| (0..3).all(|it| pixel[it].abs_diff(color[it]) < 40))
        .map(|(x, y, _)| UVec2::new(x, y).as_ivec2())
        .collect()
}

fn bounds(points: &[IVec2]) -> IRect {
    assert!(!points.is_empty());
    (points.iter()).fold(IRect::EMPTY, |all, &point| all.union_point(point))
}

#[test]
fn styles_and_places_are_drawn_alike_from_a_file_and_from_a_track() {
    let folder = Folder::new();
    folder.ffmpeg("-f lavfi -i color=gray:s=1280x720:d=2:r=5 gray.mp4");
    let cue = |text| format!("Dialogue: 0,0:00:00.00,0:00:02.00,Default,,0,0,0,,{text}\n");
    let events = [
        r"{\an7\c&H00FFFF&}l {\b1\c&HFFFF00&}l {\b0\i1\c&HFF00FF&}l {\i0\u1\c&H00FF00&}. . .",
        r"{\c&H0000FF&}First",
        r"Second",
    ];
    folder.write(
        "words.ass",
        "[Script Info]\nScriptType: v4.00+\n\n[Events]\n\
         Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
            .to_owned()
            + events.map(cue).concat().as_str(),
    );
    let picture = folder.still("gray.mp4 --subtitles words.ass --at 1");
    let [plain, bold, italic, underlined, first, second] = [
        0xffff00,
        0x00ffff,
        0xff00ff,
        0x00ff00,
        0xff0000,
        0xffffff_u32,
    ]
    .map(|it| points(&picture, [16, 8, 0].map(|shift| (it >> shift) as u8)));
    assert!(bounds(&plain).max.cmplt(IVec2::splat(80)).all());
    assert!(bounds(&plain).max.x < bounds(&bold).min.x);
    assert!(bold.len() * 4 > plain.len() * 5);
    assert!(italic[0].x >= italic[italic.len() - 1].x + 2);
    let line = bounds(&underlined);
    let lowest = underlined.iter().filter(|it| it.y == line.max.y);
    assert!(lowest.count() > 25, "{line:?}");
    assert!(bounds(&second).max.y < bounds(&first).min.y && bounds(&second).min.y > 500);
    assert!((bounds(&first).center().x - 640).abs() < 4);

    folder.ffmpeg("-i gray.mp4 -i words.ass -c copy -disposition:s default within.mkv");
    assert!(folder.still("within.mkv --at 1") == picture);
}

#[test]
fn a_webvtt_track_keeps_its_settings_and_colours() {
    let folder = Folder::new();
    let text = "WEBVTT\n\n00:00.000 --> 00:02.000 line:0 align:end\n<c.yellow>Words</c>\n";
    folder.write("words.vtt", text);
    folder.ffmpeg(
        "-f lavfi -i color=gray:s=1280x720:d=2:r=5 -i words.vtt -c:s copy
        -disposition:s default within.mkv",
    );
    let words = bounds(&points(&folder.still("within.mkv --at 1"), [255, 255, 0]));
    assert!(words.min.x > 1100 && words.max.y < 80, "{words:?}");
}
