//! The kinds of HLS.

use std::fs;

use kinomat::{TrackKind, prelude::*};

use super::{
    Answer, H264, HLS, Nginx, Server, TONE, Viewer, assert_unbroken_tone, read, write_clip,
    write_hls_ladder, write_sounding,
};
use crate::support::{Clip, Folder};

#[test]
fn every_kind_of_segment_plays_whole_and_seeks_exactly() {
    let folder = Folder::new();
    write_clip(&folder, 4, "", "clip.mp4");
    folder.write("key.bin", "0123456789abcdef");
    folder.write("key.info", "key.bin\nkey.bin\n");
    let nginx = Nginx::new(&folder);
    for (name, options) in [
        ("ts", ""),
        ("fmp4", "-hls_segment_type fmp4"),
        ("ranges", "-hls_flags single_file"),
        (
            "fmp4-ranges",
            "-hls_segment_type fmp4 -hls_flags single_file",
        ),
        ("aes", "-hls_key_info_file key.info"),
        (
            "aes-rekeyed",
            "-hls_key_info_file key.info -hls_flags periodic_rekey",
        ),
        ("wrapping", "-output_ts_offset 95440"),
        ("cut-anywhere", "-hls_time 0.6 -hls_flags split_by_time"),
    ] {
        folder.ffmpeg(&format!("-i clip.mp4 -c copy {HLS} {options} {name}.m3u8"));
        let name = format!("{name}.m3u8");
        println!("{name}");
        let mut viewer = Viewer::stepped(&nginx.url(&name));
        viewer.seeks_exactly(&[63, 24, 25]);
        viewer.plays_through(100);
        Viewer::stepped(&folder.path(&name).display().to_string()).seeks_exactly(&[99]);
    }
}

#[test]
fn a_rate_that_timestamps_cannot_hold_still_numbers_every_frame() {
    let folder = Folder::new();
    let encoding = &format!("{H264} {HLS}");
    Clip {
        rate: "24000/1001",
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.m3u8");
    // Old playlists round the durations to whole seconds.
    folder.write(
        "rounded.m3u8",
        read(&folder, "clip.m3u8").replace("1.042", "1.000"),
    );
    for name in ["clip.m3u8", "rounded.m3u8"] {
        let frames = folder.kinomat(&format!("run {name}")).succeeded().frames();
        assert_eq!(frames, Vec::from_iter(0..100));
        Viewer::stepped(&folder.path(name).display().to_string()).seeks_exactly(&[74, 75, 1, 99]);
    }
}

#[test]
fn time_runs_on_through_discontinuities_whether_or_not_they_are_declared() {
    let folder = Folder::new();
    let mut playlist = String::from("#EXTM3U\n#EXT-X-TARGETDURATION:1\n");
    for (part, options) in ["-output_ts_offset 500", "-s 640x360", "-profile:v baseline"]
        .iter()
        .enumerate()
    {
        let encoding = &format!("{H264} {options} {HLS}");
        let clip = Clip {
            frames: 50,
            first: part as u32 * 50,
            encoding,
            ..Clip::PLAIN
        };
        clip.write(&folder, &format!("part{part}.m3u8"));
        playlist += &format!(
            "#EXT-X-DISCONTINUITY\n#EXTINF:1,\npart{part}0.ts\n#EXTINF:1,\npart{part}1.ts\n"
        );
    }
    folder.write("declared.m3u8", playlist + "#EXT-X-ENDLIST");
    folder.write(
        "silent.m3u8",
        read(&folder, "declared.m3u8").replace("#EXT-X-DISCONTINUITY\n", ""),
    );
    let nginx = Nginx::new(&folder);
    for name in ["declared.m3u8", "silent.m3u8"] {
        let mut viewer = Viewer::stepped(&nginx.url(name));
        viewer.seeks_exactly(&[140, 80, 49, 50, 100]);
        viewer.plays_through(150);
        assert_eq!(viewer.heard("source:resize").len(), 1);
    }
}

#[test]
fn sound_runs_on_from_segment_to_segment_in_step_with_the_file() {
    let folder = Folder::new();
    let sound = Some("sine=440:r=48000,volume=enable=lt(t\\,0.5):volume=0");
    write_sounding(&folder, 3, sound, "-c:a aac", "clip.mp4");
    let onset = |samples: &[f32]| samples.iter().position(|it| it.abs() > 0.05).unwrap();
    let expected = onset(&folder.samples("clip.mp4"));
    folder.ffmpeg(&format!("-i clip.mp4 -c copy {HLS} ts.m3u8"));
    folder.ffmpeg("-i clip.mp4 -c copy -f dash -seg_duration 1 -hls_playlist 1 clip.mpd");
    for name in ["ts.m3u8", "master.m3u8", "clip.mpd"] {
        let samples = folder.sound(&format!("{name} --size 32x18"));
        assert!(
            onset(&samples).abs_diff(expected) < 48,
            "{name}: {} for {expected}",
            onset(&samples)
        );
        assert_unbroken_tone(&samples[30_000..140_000]);
    }
}

#[test]
fn sound_and_subtitles_come_from_renditions_of_their_own() {
    let folder = Folder::new();
    write_clip(&folder, 3, HLS, "video.m3u8");
    folder.ffmpeg(&format!(
        "-f lavfi -i anullsrc -t 3 -c:a aac {HLS} quiet.m3u8"
    ));
    // Bare sound, with its timestamp in a tag: the video's first is 1.48 s, and this is 1 s later.
    let tag = [
        &b"ID3\x04\0\0\0\0\0\x3fPRIV\0\0\0\x35\0\0com.apple.streaming.transportStreamTimestamp\0"[..],
        &223_200_u64.to_be_bytes(),
    ];
    folder.write(
        "tone.aac",
        [
            tag.concat(),
            folder.ffmpeg(&format!("-f lavfi -i {TONE} -t 2 -f adts -")),
        ]
        .concat(),
    );
    folder.write(
        "tone.m3u8",
        "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\ntone.aac\n#EXT-X-ENDLIST",
    );
    let head = "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:133200,LOCAL:00:01:00.000\n\n01:01.000 --> 01:02.400\nAcross\n\n";
    folder.write("a.vtt", head);
    folder.write("b.vtt", format!("{head}01:02.600 --> 01:02.800\nLast\n"));
    folder.write(
        "text.m3u8",
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\na.vtt\n#EXTINF:1,\nb.vtt\n#EXT-X-ENDLIST",
    );
    folder.write(
        "master.m3u8",
        r#"#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Quiet",LANGUAGE="en",DEFAULT=YES,URI="quiet.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Ton",LANGUAGE="de",URI="tone.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="English",LANGUAGE="en",DEFAULT=YES,URI="text.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a",SUBTITLES="s"
video.m3u8"#,
    );
    let nginx = Nginx::new(&folder);
    let url = nginx.url("master.m3u8");

    let cues = folder
        .kinomat(&format!("run {url}"))
        .succeeded()
        .events("subtitle:cue");
    let cues = cues.iter().map(|it| {
        (
            it["frame"].as_u64().unwrap(),
            it["data"]["text"].as_str().unwrap(),
        )
    });
    assert_eq!(
        Vec::from_iter(cues),
        [(25, "Across"), (60, ""), (65, "Last"), (70, "")]
    );
    folder.steps(r#"Do(SelectTrack(Audio, 1)), WaitFor("playback:ended")"#);
    let samples = folder.sound(&format!("{url} --size 32x18 --input steps.ron"));
    assert!(samples[..47_000].iter().all(|it| it.abs() < 0.01));
    assert_unbroken_tone(&samples[52_000..140_000]);

    // In real time, cues are fetched around the picture.
    let player = VideoPlayer::new(url).starting_at(2.7).paused();
    let mut viewer = Viewer::of_player(player, |_| {});
    viewer.until("cue", |it| it.playback().subtitle() == "Last");
    assert_eq!(
        viewer.playback().tracks(TrackKind::Audio)[1]
            .language
            .as_deref(),
        Some("de")
    );
}

#[test]
fn a_signed_query_reaches_the_segments_if_they_need_it() {
    let folder = Folder::new();
    write_hls_ladder(&folder, 2);
    let nginx = Nginx::with(&folder, "if ($args != 'sig=a%2Fb+c') { return 403; }");
    let ran = folder
        .kinomat(&format!("run {}", nginx.url("master.m3u8?sig=a%2Fb+c")))
        .succeeded();
    assert_eq!(ran.frames().len(), 50);
    assert_eq!(read(&folder, "access.log").matches(" 403 ").count(), 1);
}

#[test]
fn what_cannot_be_played_is_refused_with_the_reason() {
    let folder = Folder::new();
    write_clip(&folder, 1, HLS, "clip.m3u8");
    folder.write("short.key", "123");
    folder.write("wrong.key", "0123456789abcdef");
    let server = Server::new(folder.path(""));
    let with =
        |line: &str| read(&folder, "clip.m3u8").replace("#EXTINF", &format!("{line}\n#EXTINF"));
    for (text, kind, words) in [
        (
            with(
                r#"#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://1",KEYFORMAT="com.apple.streamingkeydelivery""#,
            ),
            "unsupported",
            "DRM (FairPlay)",
        ),
        (
            with(r#"#EXT-X-KEY:METHOD=AES-128,URI="short.key""#),
            "decode",
            "16 bytes",
        ),
        (
            with(r#"#EXT-X-KEY:METHOD=AES-128,URI="wrong.key""#),
            "decode",
            "clip0.ts",
        ),
        (
            with(r#"#EXT-X-KEY:METHOD=AES-128,URI="gone.key""#),
            "not_found",
            "gone.key: the server answered 404",
        ),
        (with("#EXTINF:soon"), "decode", "line 6"),
        (
            with(&"#\n".repeat(9 << 20)),
            "unsupported",
            "limit of 16 MiB",
        ),
        (
            "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-ENDLIST".into(),
            "decode",
            "no segments",
        ),
        (
            "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nbad.m3u8".into(),
            "decode",
            "no segments",
        ),
    ] {
        fs::write(folder.path("bad.m3u8"), text).unwrap();
        Viewer::of(&server.url("bad.m3u8")).fails_with(kind, &[words]);
    }
    server.answer(|_| Answer::Redirect("/again".into()));
    Viewer::of(&server.url("bad.m3u8")).fails_with("network", &["circle"]);
}
