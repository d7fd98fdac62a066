//! Servers that stall, hang up, refuse, talk nonsense and go away.

use std::time::Duration;

use kinomat::{NetworkSettings, Status, prelude::*};

use super::{Answer, HLS, Nginx, Server, Viewer, write_clip, write_hls_ladder};
use crate::support::{Folder, eventually};

/// Five seconds as `clip.m3u8`, with segments from `clip0.ts` on, and as `clip.mp4` of 2.5 MB.
fn served() -> (Folder, Server) {
    let folder = Folder::new();
    write_clip(
        &folder,
        5,
        "-b:v 4M -maxrate 4M -bufsize 1M -nal-hrd cbr -movflags faststart",
        "clip.mp4",
    );
    folder.ffmpeg(&format!("-i clip.mp4 -c copy {HLS} clip.m3u8"));
    let server = Server::new(folder.path(""));
    (folder, server)
}

fn hurried(source: &str, change: impl FnOnce(&mut NetworkSettings)) -> Viewer {
    Viewer::of_player(VideoPlayer::new(source).with_rate(4.0), change)
}

fn impatient(settings: &mut NetworkSettings) {
    (settings.retries, settings.timeout) = (1, Duration::from_secs(1));
}

#[test]
fn passing_faults_cost_no_frame() {
    let (_folder, server) = served();
    server.answer(|request| match (&*request.path, request.repeats) {
        ("clip.m3u8", 0) | ("clip1.ts", 0..2) | ("clip.mp4", 1) => Answer::Status(503),
        ("clip2.ts", 0..3) | ("clip.mp4", 0 | 2) => Answer::CutAfter(150_000),
        ("clip3.ts", 0) | ("clip.mp4", 3) => Answer::StallAfter(200_000),
        // What has arrived of this one is given up.
        ("clip3.ts", 1) | ("clip4.ts", 0) | ("clip.mp4", 4) => Answer::NotHttp,
        _ => Answer::File,
    });
    for name in ["clip.m3u8", "clip.mp4"] {
        let mut viewer = hurried(&server.url(name), |it| it.timeout = Duration::from_secs(1));
        viewer.ends_after(125);
        assert_eq!(viewer.heard("player:error").len(), 0);
    }
}

#[test]
fn a_stall_is_buffered_through_while_the_app_runs_on() {
    let (_folder, server) = served();
    for (name, stalled) in [("clip.m3u8", "clip2.ts"), ("clip.mp4", "clip.mp4")] {
        server.answer(move |request| match request.repeats {
            _ if request.path != stalled => Answer::File,
            0 => Answer::StallAfter(if name == stalled { 1_000_000 } else { 200_000 }),
            _ => Answer::StallAfter(0),
        });
        let mut viewer = hurried(&server.url(name), |it| {
            (it.timeout, it.retries) = (Duration::from_secs(1), 99)
        });
        viewer.until("stall", |it| {
            it.playback().is_buffering() && it.seconds() > 1.0
        });
        viewer.send(Action::SetVolume(0.5));
        assert_eq!(viewer.playback().volume(), 0.5);
        assert!(!viewer.heard("source:stalled").is_empty());
        server.answer(|_| Answer::File);
        viewer.ends_after(125);
        assert_eq!(
            viewer.heard("playback:buffering").pop().unwrap()["on"],
            false
        );
    }
}

#[test]
fn a_seek_or_a_new_source_calls_off_a_request_that_hangs() {
    let (_folder, server) = served();
    server.answer(|request| match &*request.path {
        "clip1.ts" | "clip.mp4" => Answer::StallAfter(1000),
        _ => Answer::File,
    });
    let patient = |it: &mut NetworkSettings| it.timeout = Duration::from_secs(3600);
    let mut viewer = hurried(&server.url("clip.m3u8"), patient);
    viewer.until("stall", |it| it.playback().is_buffering());
    viewer.send(Action::Pause);
    viewer.send(Action::Seek(1.5.into()));
    viewer.seeks_exactly(&[110]);

    viewer.send(Action::Load(server.url("clip.mp4")));
    viewer.until("request", |_| server.count("clip.mp4") > 0);
    viewer.app.world_mut().despawn(viewer.player);
    viewer.app.update();
    eventually("the connections to end", || {
        (server.open_connections() == 0).then_some(())
    });
}

#[test]
fn lasting_faults_are_reported_with_the_url_and_the_status() {
    let (folder, _) = served();
    let cases: [(fn() -> Answer, _, _); 5] = [
        (|| Answer::Status(404), "not_found", "404"),
        (|| Answer::Status(500), "network", "500"),
        (|| Answer::NotHttp, "network", "not valid HTTP"),
        (|| Answer::StallAfter(0), "network", "in time"),
        (|| Answer::Body(vec![7; 5000]), "decode", "not a media"),
    ];
    std::thread::scope(|scope| {
        for (answer, kind, words) in cases {
            let server = Server::new(folder.path(""));
            scope.spawn(move || {
                server.answer(move |it| {
                    if ["clip.m3u8", "clip0.ts"].contains(&&*it.path) {
                        Answer::File
                    } else {
                        answer()
                    }
                });
                let url = server.url("clip");
                hurried(&server.url("clip.mp4"), impatient).fails_with(kind, &[&url, words]);
                assert!(server.count("clip.mp4") <= 2);
                let mut viewer = hurried(&server.url("clip.m3u8"), impatient);
                viewer.fails_with(kind, &[&url, ".ts", words]);
                assert!(viewer.playback().frame() > 15);
                if let Ok(status) = words.parse::<u16>() {
                    assert_eq!(viewer.heard("source:request_failed")[0]["status"], status);
                }
            });
        }
    });
}

#[test]
fn a_segment_that_is_gone_comes_from_another_level_or_is_skipped() {
    let folder = Folder::new();
    write_hls_ladder(&folder, 5);
    let server = Server::new(folder.path(""));
    server.answer(|request| match &*request.path {
        "v2-1.ts" | "v1-1.ts" | "v1.m3u8" => Answer::Status(404),
        "v2-2.ts" => Answer::Body(b"<html>Oops</html>".into()),
        "v2-3.ts" => Answer::Status(500),
        _ => Answer::File,
    });
    hurried(&server.url("master.m3u8"), |_| {}).ends_after(125);

    let mut viewer = hurried(&server.url("v2.m3u8"), |it| it.retries = 99);
    viewer.until("warnings", |it| it.heard("player:error").len() == 2);
    server.answer(|_| Answer::File);
    viewer.until("end", |it| it.playback().status() == Status::Ended);
    let warning = &viewer.heard("player:error")[0];
    assert!(
        warning["fatal"] == false && warning["message"].as_str().unwrap().contains("v2-1.ts"),
        "{warning}"
    );
    assert_eq!(viewer.picture(), 124);
}

#[test]
fn playback_outlives_a_restart_of_the_server_and_can_be_retried_after_its_end() {
    let (folder, _) = served();
    let mut nginx = Nginx::with(&folder, "limit_rate 1m;");
    for name in ["clip.m3u8", "clip.mp4"] {
        let player = VideoPlayer::new(nginx.url(name)).with_rate(4.0);
        let mut viewer =
            Viewer::of_player(player, |it| (it.buffer, it.retries) = (Duration::ZERO, 99));
        viewer.next("playback:play");
        nginx.stop();
        viewer.until("stall", |it| it.playback().is_buffering());
        nginx.start();
        viewer.ends_after(125);
    }

    let mut viewer = hurried(&nginx.url("clip.mp4"), impatient);
    viewer.next("playback:play");
    nginx.stop();
    viewer.fails_with("network", &["clip.mp4", "refused"]);
    let reached = viewer.playback().frame();
    nginx.start();
    viewer.send(Action::Reload);
    viewer.app.update();
    viewer.next("playback:frame");
    assert!(viewer.playback().frame() >= reached);
}

#[test]
fn a_stream_that_fails_for_good_falls_back_on_the_original_file() {
    let (folder, server) = served();
    server.answer(|request| match &*request.path {
        "clip.m3u8" | "clip0.ts" | "clip1.ts" => Answer::File,
        _ => Answer::Status(500),
    });
    let original = folder.path("clip.mp4").display().to_string();
    let player =
        VideoPlayer::from_sources([("Stream", server.url("clip.m3u8")), ("Original", original)]);
    let mut viewer = Viewer::of_player(player.with_rate(4.0), impatient);
    assert!(
        viewer.next("source:fallback")["message"]
            .as_str()
            .unwrap()
            .contains("500")
    );
    let reached = viewer.playback().frame();
    assert!((40..50).contains(&reached));
    viewer.until("end", |it| {
        assert!(it.playback().frame() >= reached);
        it.playback().status() == Status::Ended
    });
    assert_eq!(
        (viewer.playback().selected_source(), viewer.picture()),
        (Some(1), 124)
    );
}
