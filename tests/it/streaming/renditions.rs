//! HLS renditions are lined up by their timestamps and discontinuities.

use kinomat::prelude::*;

use super::{
    Answer, HLS, Server, Viewer, WITH_AUDIO, entries, heard, live_playlist, playlist, write_clip,
    write_rising,
};
use crate::support::Folder;

/// `master.m3u8`, and segments from `v0.ts` and `a0.ts` on, for playlists that a test writes.
fn apart(seconds: u32) -> (Folder, Server) {
    let folder = Folder::new();
    write_clip(&folder, seconds, HLS, "v.m3u8");
    write_rising(&folder, seconds, "", "a.m3u8");
    folder.write("master.m3u8", WITH_AUDIO);
    let server = Server::new(folder.path(""));
    (folder, server)
}

#[test]
fn live_sound_is_in_step_however_its_playlist_is_numbered_and_cut() {
    let (folder, server) = apart(12);
    folder.steps("Wait(1)");
    // The picture begins three segments from its end, at second 5.
    folder.write("video.m3u8", live_playlist(100, &entries("v", 0..8)));
    for (sequence, seconds) in [(103, 0..8), (100, 2..11), (7, 0..7)] {
        folder.write(
            "audio.m3u8",
            live_playlist(sequence, &entries("a", seconds.clone())),
        );
        let source = format!("{} --input steps.ron", server.url("master.m3u8"));
        assert_eq!(heard(&folder, &source)[0], 800, "{sequence} {seconds:?}");
    }
}

#[test]
fn the_sound_of_a_recording_may_begin_at_another_time() {
    let (folder, server) = apart(6);
    folder.write("video.m3u8", playlist(&entries("v", 2..6)));
    for (seconds, expected) in [(0..6, [500, 600, 700, 800]), (4..6, [0, 0, 700, 800])] {
        folder.write("audio.m3u8", playlist(&entries("a", seconds)));
        assert_eq!(heard(&folder, &server.url("master.m3u8")), expected);
    }
}

#[test]
fn renditions_meet_again_at_each_discontinuity() {
    let (folder, server) = apart(2);
    // Each part of the sound claims to be longer, and counts its discontinuities from elsewhere.
    let parts = |name| vec![entries(name, 0..2); 4].join("#EXT-X-DISCONTINUITY\n");
    let audio = parts("a").replace("#EXTINF:1,\na1", "#EXTINF:1.4,\na1");
    folder.write("video.m3u8", playlist(&parts("v")));
    folder.write(
        "audio.m3u8",
        playlist(&format!("#EXT-X-DISCONTINUITY-SEQUENCE:5\n{audio}")),
    );
    assert_eq!(
        heard(&folder, &server.url("master.m3u8"))[..8],
        [300, 400].repeat(4)
    );
}

#[test]
fn live_levels_that_are_numbered_and_cut_apart_show_the_same_frames() {
    let (folder, server) = apart(10);
    folder.write("low.m3u8", live_playlist(53, &entries("v", 1..10)));
    folder.write("top.m3u8", live_playlist(50, &entries("v", 0..8)));
    server.answer(|request| match &*request.path {
        "master.m3u8" => Answer::Body(
            "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlow.m3u8\n#EXT-X-STREAM-INF:BANDWIDTH=2\ntop.m3u8".into(),
        ),
        _ => Answer::File,
    });
    let mut viewer = Viewer::stepped(&server.url("master.m3u8"));
    viewer.send(Action::SetQuality(Some(0)));
    viewer.seeks_exactly(&[60, 110]);
    assert_eq!(viewer.heard("quality:change").pop().unwrap()["level"], 0);
}

#[test]
fn live_subtitles_go_by_their_timestamps() {
    let (folder, server) = apart(12);
    folder.write("video.m3u8", live_playlist(4, &entries("v", 4..12)));
    folder.write(
        "text.m3u8",
        live_playlist(900, &entries("t", 3..12).replace(".ts", ".vtt")),
    );
    folder.write(
        "master.m3u8",
        "#EXTM3U\n#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID=\"s\",NAME=\"s\",DEFAULT=YES,URI=\"text.m3u8\"\n\
         #EXT-X-STREAM-INF:BANDWIDTH=1,SUBTITLES=\"s\"\nvideo.m3u8",
    );
    // The first picture has the timestamp 1.48 s. Without a map, a cue's time is a timestamp.
    for (map, offset) in [
        ("X-TIMESTAMP-MAP=LOCAL:00:00.000,MPEGTS:133200\n", 0.0),
        ("", 1.48),
    ] {
        for second in 3..12 {
            let [from, to] = [second, second + 1].map(|it| f64::from(it) + offset);
            let cue = format!("WEBVTT\n{map}\n00:{from:06.3} --> 00:{to:06.3}\n{second}\n");
            folder.write(&format!("t{second}.vtt"), cue);
        }
        let mut viewer =
            Viewer::of_player(VideoPlayer::new(server.url("master.m3u8")).paused(), |_| {});
        viewer.next("player:ready");
        viewer.seek(2.5);
        viewer.until("cue", |it| !it.playback().subtitle().is_empty());
        assert_eq!(
            (viewer.picture() / 25, viewer.playback().subtitle()),
            (6, "6")
        );
    }
}
