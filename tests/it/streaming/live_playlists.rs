//! Live HLS from servers that redirect, lag, restart and fail. The tests move the broadcast on.

use std::time::Duration;

use kinomat::{Status, prelude::*};

use super::{Answer, HLS, Server, Viewer, entries, live_playlist, write_clip};
use crate::support::Folder;

fn broadcast() -> (Folder, Server) {
    let folder = Folder::new();
    write_clip(&folder, 14, HLS, "v.m3u8");
    let server = Server::new(folder.path(""));
    (folder, server)
}

fn window(seconds: std::ops::Range<u32>) -> Answer {
    Answer::Body(live_playlist(seconds.start, &entries("/v", seconds)).into())
}

fn paused_on(url: &str) -> Viewer {
    let patient = |it: &mut kinomat::NetworkSettings| it.timeout = Duration::from_secs(600);
    let mut viewer = Viewer::of_player(VideoPlayer::new(url).paused(), patient);
    viewer.next("player:ready");
    viewer
}

fn reaches(viewer: &mut Viewer, seconds: f64) {
    viewer.until("growth", |it| {
        it.playback().duration().as_secs_f64() >= seconds
    });
    assert_eq!(viewer.playback().duration().as_secs_f64(), seconds);
}

#[test]
fn a_stale_playlist_does_not_move_time_back() {
    let (_folder, server) = broadcast();
    server.answer(|request| match (&*request.path, request.repeats) {
        ("live.m3u8", 0) => window(6..10),
        ("live.m3u8", 1) => window(4..8),
        ("live.m3u8", 2) => window(0..4),
        ("live.m3u8", _) => window(7..11),
        _ => Answer::File,
    });
    let mut viewer = paused_on(&server.url("live.m3u8"));
    viewer.until("reloads", |it| {
        assert!(it.playback().seekable_range().start.as_secs_f64() >= 0.0);
        server.count("live.m3u8") > 4
    });
    reaches(&mut viewer, 5.0);
    assert_eq!(server.count("v0.ts") + server.count("v3.ts"), 0);
}

#[test]
fn an_encoder_that_counts_anew_is_followed() {
    let (_folder, server) = broadcast();
    server.answer(|request| match (&*request.path, request.repeats) {
        ("live.m3u8", 0) => window(10..14),
        ("live.m3u8", 1) => window(0..1),
        ("live.m3u8", _) => window(0..5),
        _ => Answer::File,
    });
    let mut viewer = paused_on(&server.url("live.m3u8"));
    reaches(&mut viewer, 9.0);
    viewer.seek(5.0);
    assert_eq!(viewer.picture(), 25);
}

#[test]
fn a_playlist_is_reloaded_from_where_it_was_found_until_that_fails() {
    let (_folder, server) = broadcast();
    server.answer(|request| match (&*request.path, request.repeats) {
        ("live.m3u8", sessions) => Answer::Redirect(format!("/session{sessions}/list")),
        ("session0/list", reloads @ 0..3) => window(0..4 + reloads as u32),
        ("session0/list", _) => Answer::Status(410),
        ("session1/list", _) => window(0..8),
        _ => Answer::File,
    });
    reaches(&mut paused_on(&server.url("live.m3u8")), 8.0);
    assert_eq!(
        (server.count("live.m3u8"), server.count("session0")),
        (2, 4)
    );
}

#[test]
fn a_broadcast_that_stops_growing_goes_on_from_its_backup() {
    let (_folder, server) = broadcast();
    server.answer(|request| match &*request.path {
        "master.m3u8" => Answer::Body(
            "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\na.m3u8\n#EXT-X-STREAM-INF:BANDWIDTH=1\nb.m3u8"
                .into(),
        ),
        "a.m3u8" => window(0..5),
        "b.m3u8" => {
            Answer::Body((live_playlist(300, &entries("v", 2..9)) + "#EXT-X-ENDLIST").into())
        }
        _ => Answer::File,
    });
    let mut viewer = paused_on(&server.url("master.m3u8"));
    viewer.send(Action::Play);
    viewer.until("end", |it| it.playback().status() == Status::Ended);
    assert_eq!((viewer.playback().frame(), viewer.picture()), (224, 224));
}

#[test]
fn sound_that_follows_a_mute_slate_is_heard() {
    let (folder, server) = broadcast();
    super::write_sounding(&folder, 4, Some(super::RISING), HLS, "show.m3u8");
    server.answer(|request| match (&*request.path, request.repeats) {
        ("live.m3u8", 0) => window(0..3),
        ("live.m3u8", _) => {
            let body = entries("v", 0..3) + "#EXT-X-DISCONTINUITY\n" + &*entries("show", 0..4);
            Answer::Body(super::playlist(&body).into())
        }
        _ => Answer::File,
    });
    folder.steps("Wait(5)");
    let heard = super::heard(
        &folder,
        &format!("{} --input steps.ron", server.url("live.m3u8")),
    );
    assert_eq!(heard[..5], [0, 0, 0, 300, 400]);
}
