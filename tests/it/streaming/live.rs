//! Streams that FFmpeg is still recording.

use std::{
    process::{Child, Stdio},
    time::Duration,
};

use kinomat::{Status, prelude::*};

use super::{Answer, Nginx, Server, Viewer, write_clip};
use crate::support::{Folder, eventually};

/// Encodes in real time, in segments of half a second, until it is dropped.
struct Broadcast(Child);

impl Broadcast {
    fn start(folder: &Folder, options: &str, first_ready: &str) -> Self {
        let source =
            "-v error -re -f lavfi -i testsrc2=s=160x90:r=20 -re -f lavfi -i sine=440:r=48000";
        let arguments = format!("{source} -c:v libx264 -preset ultrafast -g 10 -c:a aac {options}");
        let process = folder
            .command("ffmpeg", &arguments)
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let broadcast = Self(process);
        eventually("the broadcast", || {
            folder.path(first_ready).exists().then_some(())
        });
        broadcast
    }

    fn hls(folder: &Folder, segments: u32) -> Self {
        let options = format!(
            "-f hls -hls_time 0.5 -hls_list_size {segments} -hls_flags delete_segments live.m3u8"
        );
        Self::start(folder, &options, "live7.ts")
    }

    /// Has it close its playlist.
    fn sign_off(&mut self) {
        std::io::Write::write_all(self.0.stdin.as_mut().unwrap(), b"q").unwrap();
    }
}

impl Drop for Broadcast {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

fn plays_live_for(viewer: &mut Viewer, seconds: f64) {
    viewer.until("edge", |it| {
        it.playback().is_at_live() && !it.playback().is_seeking()
    });
    let from = viewer.seconds();
    viewer.until("progress", |it| {
        it.seconds() > from + seconds && it.playback().is_at_live()
    });
}

#[test]
fn a_live_stream_starts_at_its_edge_and_can_be_sought_in_until_it_ends() {
    let folder = Folder::new();
    let mut broadcast = Broadcast::hls(&folder, 12);
    let nginx = Nginx::new(&folder);
    let mut viewer = Viewer::of(&nginx.url("live.m3u8"));
    assert_eq!(viewer.next("source:metadata")["live"], true);
    plays_live_for(&mut viewer, 0.0);
    assert!(viewer.seconds() >= 1.5);
    viewer.until("sliding window", |it| {
        it.playback().seekable_range().start.as_secs_f64() > 0.4
    });

    viewer.send(Action::Pause);
    let oldest = viewer.playback().seekable_range().start.as_secs_f64();
    viewer.seek(0.0);
    assert!(
        (oldest - 0.05..oldest + 2.0).contains(&viewer.seconds()),
        "{}",
        viewer.seconds()
    );
    viewer.seek(oldest + 1.0);
    viewer.send(Action::Play);
    viewer.until("progress", |it| it.seconds() > oldest + 1.5);
    assert!(!viewer.playback().is_at_live());
    viewer.send(Action::GoLive);
    plays_live_for(&mut viewer, 0.5);

    broadcast.sign_off();
    viewer.until("end", |it| it.playback().status() == Status::Ended);
    assert!(!viewer.playback().is_live());
}

#[test]
fn it_catches_up_after_a_stall_and_reports_a_broadcast_that_has_died() {
    let folder = Folder::new();
    let broadcast = Broadcast::hls(&folder, 6);
    let server = Server::new(folder.path(""));
    let mut viewer = Viewer::with(&server.url("live.m3u8"), |it| {
        (it.retries, it.timeout) = (99, Duration::from_secs(1))
    });
    plays_live_for(&mut viewer, 0.5);
    server.answer(|_| Answer::Status(503));
    viewer.until("stall", |it| it.playback().is_buffering());
    let stalled_at = viewer.seconds();
    // All that it knew of leaves the window meanwhile.
    let later = format!("live{}.ts", (stalled_at * 2.0) as u32 + 14);
    viewer.until("outage", |_| folder.path(&later).exists());
    server.answer(|_| Answer::File);
    viewer.until("jump", |it| it.seconds() > stalled_at + 3.0);
    plays_live_for(&mut viewer, 1.0);

    drop(broadcast);
    viewer.fails_with("network", &["live.m3u8", "has stopped"]);
}

#[test]
fn live_dash_plays_by_its_timeline_by_the_clock_and_by_its_list() {
    std::thread::scope(|scope| {
        for naming in [
            "-use_timeline 1",
            "-use_timeline 0",
            "-use_timeline 0 -use_template 0",
        ] {
            scope.spawn(move || {
                let folder = Folder::new();
                let options =
                    format!("-f dash -seg_duration 0.5 -window_size 10 {naming} live.mpd");
                let _broadcast = Broadcast::start(&folder, &options, "chunk-stream0-00007.m4s");
                let nginx = Nginx::new(&folder);
                let mut viewer = Viewer::of(&nginx.url("live.mpd"));
                plays_live_for(&mut viewer, 3.0);
                assert!(viewer.playback().is_live());
            });
        }
    });
}

#[test]
fn a_file_without_an_end_is_live() {
    let folder = Folder::new();
    write_clip(
        &folder,
        60,
        "-s 160x90 -b:v 150k -maxrate 150k -bufsize 150k -nal-hrd cbr",
        "tv.ts",
    );
    folder.ffmpeg("-f lavfi -i sine=d=60 -b:a 192k -write_xing 0 radio.mp3");
    for name in ["tv.ts", "radio.mp3"] {
        let server = Server::new(folder.path(""));
        server.answer(|_| Answer::WithoutLength);
        server.throttle(Some(400));
        let mut viewer = Viewer::of(&server.url(name));
        assert_eq!(viewer.next("source:metadata")["live"], true);
        plays_live_for(&mut viewer, 1.5);
        server.throttle(None);
        viewer.until("end of the file", |it| {
            it.playback().duration().as_secs_f64() > 59.0
        });
        assert!(!viewer.playback().is_live() && server.count(name) == 1);
    }
}
