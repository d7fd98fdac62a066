//! Playing a video without its picture.

use std::time::Duration;

use kinomat::{json, prelude::*};

use super::{Answer, HLS, Server, TONE, Viewer, assert_unbroken_tone, write_sounding};
use crate::support::{Desktop, Folder, Speakers, eventually};

/// `apart.m3u8` has its sound in a rendition, `muxed.m3u8` in a variant, and `clip.mp4` in
/// `sound.m4a`. The video takes 500 kbit/s, and its segments are named `video…`.
fn served(seconds: u32) -> (Folder, Server) {
    let folder = Folder::new();
    let options = "-b:v 500k -maxrate 500k -bufsize 500k -nal-hrd cbr -b:a 64k -movflags faststart";
    write_sounding(&folder, seconds, Some(TONE), options, "clip.mp4");
    folder.ffmpeg("-i clip.mp4 -vn -c copy sound.m4a");
    for (options, name) in [("-an", "video"), ("", "video-muxed"), ("-vn", "sound")] {
        let copy = format!("-i clip.mp4 -c copy {options} -output_ts_offset 10");
        folder.ffmpeg(&format!("{copy} {HLS} {name}.m3u8"));
    }
    let video = "#EXT-X-STREAM-INF:BANDWIDTH=600000,RESOLUTION=320x180";
    let rendition = r#"#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Tone",URI="sound.m3u8""#;
    folder.write(
        "apart.m3u8",
        format!("#EXTM3U\n{rendition}\n{video},AUDIO=\"a\"\nvideo.m3u8"),
    );
    let variant = "#EXT-X-STREAM-INF:BANDWIDTH=70000,CODECS=\"mp4a.40.2\"\nsound.m3u8";
    folder.write(
        "muxed.m3u8",
        format!("#EXTM3U\n{video}\nvideo-muxed.m3u8\n{variant}"),
    );
    folder.scene(r#"audio: "sound.m4a""#);
    let server = Server::new(folder.path(""));
    (folder, server)
}

#[test]
fn the_sound_has_no_gap_and_no_video_is_fetched_meanwhile() {
    let (folder, server) = served(10);
    folder.steps("Wait(0.5), Do(SetAudioMode(true)), Wait(8), Do(SetAudioMode(false)), Wait(1)");
    for name in ["apart.m3u8", "muxed.m3u8", "scene.ron"] {
        let arguments = format!(
            "{} --size 32x18 --buffer 1 --input steps.ron",
            server.url(name)
        );
        assert_unbroken_tone(&folder.sound(&arguments)[4_000..450_000]);
    }
    for (path, is_fetched) in [
        ("video7", false),
        ("video-muxed7", false),
        ("video8", true),
        ("video-muxed8", true),
        ("sound.m4a", true),
    ] {
        assert_eq!(server.count(path) > 0, is_fetched, "{path}");
    }
    let ran = folder
        .kinomat(&format!(
            "run {} --input steps.ron",
            server.url("apart.m3u8")
        ))
        .succeeded();
    assert_eq!(ran.frames(), Vec::from_iter(0..ran.frames().len() as u64));
}

#[test]
fn position_volume_and_rate_are_kept_and_the_picture_comes_back() {
    let (_folder, server) = served(10);
    let player = VideoPlayer::new(server.url("apart.m3u8"))
        .with_rate(2.0)
        .with_volume(0.3);
    let mut viewer = Viewer::of_player(player, |_| {});
    viewer.until("start", |it| it.seconds() > 0.2);
    viewer.send(Action::SetAudioMode(true));
    viewer.until("blank picture", |it| it.playback().quality().is_none());
    assert_eq!(
        (viewer.playback().is_audio_mode(), viewer.picture()),
        (true, 0)
    );
    viewer.send(Action::SetAudioMode(false));
    viewer.until("picture", |it| it.playback().quality().is_some());
    assert_eq!(
        (viewer.playback().rate(), viewer.playback().volume()),
        (2.0, 0.3)
    );
    viewer.send(Action::SetRate(4.0));
    viewer.ends_after(250);
}

#[test]
fn it_follows_the_connection_but_leaves_the_viewers_choice_alone() {
    let (folder, server) = served(40);
    let better =
        "\n#EXT-X-STREAM-INF:BANDWIDTH=700000,AUDIO=\"a\",RESOLUTION=320x180\nvideo.m3u8?2";
    folder.write("master.m3u8", super::read(&folder, "apart.m3u8") + better);
    for by_level in [false, true] {
        server.throttle(Some(250));
        let mut viewer = Viewer::with(
            &server.url(if by_level {
                "master.m3u8"
            } else {
                "apart.m3u8"
            }),
            |it| {
                (it.audio_below_bandwidth, it.audio_at_level) = if by_level {
                    (None, Some(0))
                } else {
                    (Some(400_000), None)
                };
                (it.recovery_interval, it.viewer_hold) =
                    (Duration::from_secs(1), Duration::from_secs(2));
            },
        );
        assert_eq!(
            viewer.next("player:audio_mode"),
            json!({"on": true, "auto": true})
        );
        if !by_level {
            let chosen_at = std::time::Instant::now();
            viewer.send(Action::SetAudioMode(false));
            assert_eq!(
                viewer.next("player:audio_mode"),
                json!({"on": true, "auto": true})
            );
            assert!(chosen_at.elapsed() > Duration::from_millis(1900));
        }
        server.throttle(None);
        assert_eq!(
            viewer.next("player:audio_mode"),
            json!({"on": false, "auto": true})
        );
    }
}

#[test]
fn time_waits_for_sound_that_has_not_arrived() {
    let (folder, server) = served(4);
    server.answer(|request| match &*request.path {
        "sound2.ts" => Answer::Status(503),
        _ => Answer::File,
    });
    let (desktop, _speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    for name in ["sound.m3u8", "apart.m3u8"] {
        let mut window = desktop.open(&format!(
            "{} --size 160x90 --no-controls --retries 99",
            server.url(name)
        ));
        let stalled_at = eventually("a stall", || {
            let stalls = window.so_far().events("source:stalled");
            stalls.last()?["time"].as_f64().filter(|&time| time > 1.8)
        });
        assert!(stalled_at < 3.0, "{stalled_at}");
        if name == "apart.m3u8" {
            server.answer(|_| Answer::File);
            window.next("playback:ended");
        }
    }
}
