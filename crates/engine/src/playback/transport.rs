//! Which frame is on screen, and when the next is due.

use std::sync::Arc;

use bevy_ecs::{prelude::*, query::QueryData};
use bevy_utils::default;
use kinomat_format::{document::Location, time::MediaTime};

use super::{
    ad_break::{ActiveAdBreak, AdState},
    ad_schedule::Break,
    clock::PlayerClock,
    decoders::{Decoders, Destination},
    inbox::Inbox,
    jump::{Arrival, Jump},
    media::Media,
    player::VideoPlayer,
    prefetch::Prefetch,
    sound::SoundOutput,
    state::Playback,
    streaming::StreamState,
    subtitles::Subtitling,
};
use crate::backend::{Frame, SoundBuffer, VideoDecoder};

/// A frame that lasts longer than this is a still, within which things can happen.
pub const STILL: MediaTime = MediaTime::from_millis(250);

/// A frame that has been put on screen, or passed over on the way to one.
#[derive(Clone)]
pub struct ShownFrame {
    pub media: Arc<Media>,
    pub frame: Frame,
    pub arrival: Arrival,
    /// Where in the frame playback came in, or how far it has been counted as watched.
    pub entry: MediaTime,
    /// Counts the frames, so that followers can tell a new one.
    pub serial: u64,
}

/// A stretch of unbroken playback, which ties media time to the clock.
#[derive(Clone)]
pub struct ClockMapping {
    pub clock: MediaTime,
    pub media: MediaTime,
    pub rate: f64,
    pub sound: Option<Arc<dyn SoundBuffer>>,
    pub after_silence: bool,
}

impl ClockMapping {
    pub fn clock_at(&self, media: MediaTime) -> MediaTime {
        self.clock + (media - self.media).scaled(self.rate.recip())
    }

    pub fn media_at(&self, clock: MediaTime) -> MediaTime {
        self.media + (clock - self.clock).max(MediaTime::ZERO).scaled(self.rate)
    }
}

/// What is expected at the next boundary, so that its sound can be lined up in time.
#[derive(Clone, Default, PartialEq)]
pub enum AfterBoundary {
    /// Whatever the video does without scenes: run on, loop or end.
    #[default]
    PlayOn,
    Stop,
    Jump(Destination),
}

/// The next item of a playlist, which has been opened.
pub struct NextItem {
    pub opening: Destination,
    /// Whether it plays by itself after the end.
    pub follows_end: bool,
    pub breaks: Arc<[Break]>,
}

/// A player's decoders and its place in them. It exists once the source is open.
#[derive(Component)]
pub struct Transport {
    pub item: CurrentItem,
    /// The decoders of the frame on screen, or of the target of `jump`.
    pub(crate) decoders: Decoders,
    pub output: FrameOutput,
    /// `None` while playback stands still.
    pub(crate) mapping: Option<ClockMapping>,
    /// The jump that the decoders have been sent ahead for.
    pub(crate) jump: Option<Jump>,
    /// The newest seek of a burst, which waits for `jump` to show its picture.
    pub(crate) queued: Option<Jump>,
    pub boundary: Boundary,
    pub prefetch: Prefetch,
    pub ads: AdState,
    pub(crate) subtitling: Subtitling,
    pub(crate) tracking: StreamState,
    /// A time on the clock at which a delay, a timer or a subtitle is due.
    pub alarm: Option<MediaTime>,
}

/// The playlist item that is being played.
pub struct CurrentItem {
    /// The video that the project's times refer to.
    pub main: Arc<Media>,
    /// Where the film begins.
    pub(crate) opening: Destination,
    pub(crate) starts_paused: bool,
    /// Whether the decoders cannot go on.
    pub has_failed: bool,
    pub next_item: Option<NextItem>,
    /// The duration that `source:duration` last announced.
    pub(crate) known_duration: MediaTime,
    /// The damage that `player:error` last announced.
    pub(crate) reported_damage: Option<String>,
    /// The files and audio tracks of which `player:error` has said that they cannot be decoded.
    pub(crate) reported_sound: Vec<(Location, Option<usize>)>,
}

/// The frame on screen, and whether pictures keep up with the clock.
#[derive(Default)]
pub struct FrameOutput {
    pub(crate) shown: Option<ShownFrame>,
    /// Whether `playback:frame` has yet to be raised for `shown`.
    pub(crate) is_fresh: bool,
    /// The time on the clock since which a frame has been due and has not come.
    pub(crate) starved_since: Option<MediaTime>,
    /// Whether nobody can see the player, so that pictures need not be decoded.
    pub is_unseen: bool,
}

/// The next place at which playback stops to ask what follows: the end of a scene, of the range
/// or of the file.
#[derive(Default)]
pub struct Boundary {
    /// Whether playback stands there now.
    pub(crate) is_reached: bool,
    /// The end of the active scene.
    pub stop: Option<MediaTime>,
    pub onward: AfterBoundary,
    /// Whether the end of the film has been put off for a postroll.
    pub(crate) is_closing: bool,
}

impl Transport {
    pub fn new(
        main: Arc<Media>,
        opening: Destination,
        first: Jump,
        player: &VideoPlayer,
        playback: &Playback,
    ) -> Self {
        Self {
            item: CurrentItem {
                main,
                opening,
                starts_paused: player.paused,
                has_failed: false,
                next_item: None,
                known_duration: MediaTime::ZERO,
                reported_damage: None,
                reported_sound: Vec::new(),
            },
            decoders: Decoders::open(first.to.clone(), playback, player.clock.wait_policy()),
            output: default(),
            mapping: None,
            jump: Some(first),
            queued: None,
            boundary: default(),
            prefetch: default(),
            ads: default(),
            subtitling: default(),
            tracking: default(),
            alarm: None,
        }
    }

    pub fn shown(&self) -> Option<&ShownFrame> {
        self.output.shown.as_ref()
    }

    /// Whether the picture on screen is older than the frame that playback has got to.
    pub fn is_picture_behind(&self) -> bool {
        self.output
            .shown
            .as_ref()
            .is_some_and(|it| it.frame.is_placeholder)
    }

    /// The decoder that a jump is waiting for, while playback stands still for it.
    pub fn awaited(&self) -> Option<&dyn VideoDecoder> {
        (self.jump.is_some() && self.mapping.is_none()).then_some(&*self.decoders.video)
    }

    /// The time on the player's clock by a decoder that keeps its own, while that decoder plays.
    pub(crate) fn decoder_clock(&self) -> Option<MediaTime> {
        let is_running = self.jump.is_none() && !self.boundary.is_reached;
        let mapping = self.mapping.as_ref().filter(|_| is_running)?;
        Some(mapping.clock_at(self.decoders.video.position()?))
    }

    /// How long it is, by the player's clock, until the frame on screen gives way.
    pub fn time_to_next_frame(&self, now: MediaTime) -> Option<MediaTime> {
        let mapping = self
            .mapping
            .as_ref()
            .filter(|_| !self.boundary.is_reached)?;
        Some(self.changeover(mapping, now) - now)
    }

    /// Before the first frame, the video that it comes from.
    pub fn first_media(&self) -> Arc<Media> {
        let content = self.ads.ad_break.as_ref().map(|it| &it.content.decoders);
        content.unwrap_or(&self.decoders).destination.media.clone()
    }

    /// Whether it stands still for an ad break, or between two parts of one.
    pub(crate) fn is_waiting(&self) -> bool {
        let has_stopped = |it: &ActiveAdBreak| it.pending_failure.is_some() || it.is_over();
        self.ads.upcoming.is_overdue || self.ads.ad_break.as_ref().is_some_and(has_stopped)
    }

    pub fn is_at_boundary(&self) -> bool {
        self.boundary.is_reached
    }

    /// The newest jump that has not landed.
    pub fn pending(&self) -> Option<&Jump> {
        self.queued.as_ref().or(self.jump.as_ref())
    }

    /// Makes all that is due on the clock come sooner, when the clock is set back by as much.
    pub fn advance_by(&mut self, by: MediaTime) {
        if let Some(mapping) = &mut self.mapping {
            mapping.clock = mapping.clock - by;
        }
    }

    /// When the stepped clock next has something to do.
    pub(crate) fn next_due(&self, now: MediaTime) -> MediaTime {
        match (&self.mapping, &self.output.shown) {
            (Some(mapping), _) if !self.boundary.is_reached => {
                let changeover = self.changeover(mapping, now);
                let alarm = self
                    .alarm
                    .map(|alarm| alarm.max(now + MediaTime::from_millis(10)));
                alarm
                    .filter(|&alarm| changeover - alarm > STILL)
                    .unwrap_or(changeover)
            }
            (_, Some(shown)) if shown.media.has_pages() => now + STILL.scaled(0.2),
            (_, Some(shown)) => now + shown.media.frame_duration(),
            (_, None) => now,
        }
    }

    /// The media time at which the frame on screen has had its turn.
    pub(crate) fn frame_end(&self) -> MediaTime {
        self.output
            .shown
            .as_ref()
            .map_or(MediaTime::ZERO, |shown| shown.frame.end)
    }

    /// When the frame on screen gives way.
    pub(crate) fn changeover(&self, mapping: &ClockMapping, now: MediaTime) -> MediaTime {
        let end = mapping.clock_at(self.frame_end());
        match &self.jump {
            Some(jump) => end
                .min(jump.latest.unwrap_or(now))
                .max(mapping.clock.min(end)),
            None => (self.interruption(mapping)).map_or(end, |it| end.min(it.max(mapping.clock))),
        }
    }
}

/// The components needed to advance one player.
#[derive(QueryData)]
#[query_data(mutable)]
pub struct PlayerQuery {
    pub settings: &'static VideoPlayer,
    pub player_clock: &'static PlayerClock,
    pub sound_output: &'static SoundOutput,
    pub transport: &'static mut Transport,
    pub playback: &'static mut Playback,
    pub inbox: &'static mut Inbox,
}
