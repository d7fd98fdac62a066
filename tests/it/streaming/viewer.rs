//! A host without a window that watches one player.

use std::{
    thread,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use image::RgbaImage;
use kinomat::{NetworkSettings, Status, TimeSpec, Value, events::FrameCaptured, prelude::*};

use crate::support::frame_number;

#[derive(Resource, Default)]
struct Heard {
    events: Vec<PlayerEvent>,
    /// The number in the last picture that was captured.
    captured: Option<u32>,
}

pub struct Viewer {
    pub app: App,
    pub player: Entity,
}

impl Viewer {
    /// In real time.
    pub fn of(source: &str) -> Self {
        Self::with(source, |_| {})
    }

    pub fn with(source: &str, change: impl FnOnce(&mut NetworkSettings)) -> Self {
        Self::of_player(VideoPlayer::new(source), change)
    }

    /// Paused on its first frame, under the stepped clock.
    pub fn stepped(source: &str) -> Self {
        let mut viewer = Self::of_player(
            VideoPlayer::new(source).with_clock(Clock::Stepped).paused(),
            |_| {},
        );
        viewer.next("player:ready");
        viewer
    }

    pub fn of_player(player: VideoPlayer, change: impl FnOnce(&mut NetworkSettings)) -> Self {
        let mut network = NetworkSettings::default();
        network.cache_folder = Some(env!("CARGO_TARGET_TMPDIR").into());
        change(&mut network);
        let assets = AssetPlugin {
            watch_for_changes_override: Some(false),
            ..default()
        };
        let hear = |mut events: MessageReader<PlayerEvent>, mut heard: ResMut<Heard>| {
            heard.events.extend(events.read().cloned());
        };
        let look = |capture: On<FrameCaptured>, mut heard: ResMut<Heard>| {
            let pixels = capture.image.data.clone().unwrap();
            let picture = RgbaImage::from_raw(capture.width, capture.height, pixels).unwrap();
            heard.captured = Some(frame_number(&picture));
        };
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, assets, KinomatPlugins))
            .init_resource::<Heard>()
            .add_systems(Last, hear)
            .add_observer(look);
        let player = app
            .world_mut()
            .spawn(player.muted().with_network(network))
            .id();
        Self { app, player }
    }

    pub fn playback(&self) -> &Playback {
        self.app.world().get(self.player).unwrap()
    }

    pub fn seconds(&self) -> f64 {
        self.playback().time().as_secs_f64()
    }

    pub fn send(&mut self, action: Action) {
        self.app
            .world_mut()
            .commands()
            .entity(self.player)
            .queue(action);
        self.app.world_mut().flush();
        self.app.update();
    }

    /// The limit only ends a test that would otherwise hang. So does a player that fails.
    #[track_caller]
    pub fn until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(90);
        while !is_done(self) {
            let (error, time) = (self.playback().error(), self.seconds());
            assert!(
                error.is_none() && Instant::now() < deadline,
                "no {what} at {time} s: {error:?}"
            );
            thread::sleep(Duration::from_millis(2));
            self.app.update();
        }
    }

    /// The data of the next event of that name.
    #[track_caller]
    pub fn next(&mut self, name: &str) -> Value {
        let before = self.heard(name).len();
        self.until(name, |it| it.heard(name).len() > before);
        self.heard(name).swap_remove(before)
    }

    pub fn heard(&self, name: &str) -> Vec<Value> {
        let events = self.app.world().resource::<Heard>().events.iter();
        events
            .filter(|it| it.name == name)
            .map(|it| it.data.clone())
            .collect()
    }

    /// Asserts the kind of the error that it fails with, and some words in its message.
    #[track_caller]
    pub fn fails_with(&mut self, kind: &str, words: &[&str]) {
        self.until("failure", |it| {
            assert_ne!(it.playback().status(), Status::Ended);
            it.playback().status() == Status::Failed
        });
        let error = self.heard("player:error").pop().unwrap();
        let message = error["message"].as_str().unwrap();
        assert!(
            error["kind"] == kind && words.iter().all(|it| message.contains(it)),
            "{error}"
        );
    }

    /// The number that the picture on screen shows.
    pub fn picture(&mut self) -> u32 {
        self.send(Action::Capture);
        self.app
            .world_mut()
            .resource_mut::<Heard>()
            .captured
            .take()
            .unwrap()
    }

    #[track_caller]
    pub fn seek(&mut self, time: impl Into<TimeSpec>) {
        self.send(Action::Seek(time.into()));
        self.until("seek", |it| !it.playback().is_seeking());
    }

    /// Asserts that each of these frames is reached by a seek, and shows its own number.
    #[track_caller]
    pub fn seeks_exactly(&mut self, frames: &[u32]) {
        for &frame in frames {
            self.seek(TimeSpec::Frame(frame.into()));
            assert_eq!(
                (self.playback().frame(), self.picture()),
                (frame.into(), frame)
            );
        }
    }

    /// Plays from the start to the end, and asserts that none of the `frames` is left out.
    #[track_caller]
    pub fn plays_through(&mut self, frames: u32) {
        let count = |it: &Self| it.playback().frames_shown() + it.playback().frames_dropped();
        self.seek(0.0);
        let before = count(self) - 1;
        self.send(Action::Play);
        self.until("end", |it| it.playback().status() == Status::Ended);
        assert_eq!(count(self) - before, u64::from(frames));
        assert_eq!(
            (self.playback().frame(), self.picture()),
            (u64::from(frames) - 1, frames - 1)
        );
    }

    /// Waits for the end of a player that has only played, and asserts the same.
    #[track_caller]
    pub fn ends_after(&mut self, frames: u32) {
        self.until("end", |it| it.playback().status() == Status::Ended);
        let playback = self.playback();
        assert_eq!(
            playback.frames_shown() + playback.frames_dropped(),
            u64::from(frames)
        );
        assert_eq!(self.picture(), frames - 1);
    }

    pub fn is_buffered(&self, seconds: f64) -> bool {
        let ranges = self.playback().buffered_ranges();
        ranges
            .iter()
            .any(|it| (it.start.as_secs_f64()..it.end.as_secs_f64()).contains(&seconds))
    }
}
