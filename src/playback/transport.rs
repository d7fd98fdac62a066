//! Which frame is on screen, and when the next is due.

use std::sync::Arc;

use bevy::{ecs::query::QueryData, prelude::*};

use super::{
    Arrival, Break, Clock, Destination, Inbox, Item, Jump, Playback, Recourse, Setback, Speaker,
    Ticker, VideoPlayer,
    events::*,
    interlude::{Bookings, Interlude},
    reel::Reel,
    streaming::Tracking,
    subtitles::Subtitling,
};
use crate::{
    media::{Decoded, Frame, Media, MediaError, MediaErrorKind, SoundBuffer},
    time::MediaTime,
};

/// A frame that lasts longer than this is a still, within which things can happen.
pub(super) const STILL: MediaTime = MediaTime::from_millis(250);

/// A frame that has been put on screen, or passed over on the way to one.
#[derive(Clone)]
pub(crate) struct Shown {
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
pub(super) struct Leg {
    pub clock: MediaTime,
    pub media: MediaTime,
    pub rate: f64,
    pub sound: Option<Arc<SoundBuffer>>,
    pub after_silence: bool,
}

impl Leg {
    pub fn clock_at(&self, media: MediaTime) -> MediaTime {
        self.clock + (media - self.media).scaled(self.rate.recip())
    }

    pub fn media_at(&self, clock: MediaTime) -> MediaTime {
        self.media + (clock - self.clock).max(MediaTime::ZERO).scaled(self.rate)
    }
}

/// What is expected at the next boundary, so that its sound can be lined up in time.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Onward {
    /// Whatever the video does without scenes: run on, loop or end.
    #[default]
    PlayOn,
    Stop,
    Jump(Destination),
}

/// The next item of a playlist, which has been opened.
pub(crate) struct Successor {
    pub opening: Destination,
    /// Whether it plays by itself after the end.
    pub follows_end: bool,
    #[cfg_attr(
        not(feature = "ads"),
        expect(dead_code, reason = "only `ads` plays them")
    )]
    pub breaks: Arc<[Break]>,
}

/// A player's decoders and its place in them. It exists once the source is open.
#[derive(Component)]
pub(crate) struct Transport {
    pub(super) main: Arc<Media>,
    /// Where the film begins.
    pub(super) opening: Destination,
    pub(super) reel: Reel,
    /// Reels that wait at the places where playback may go.
    pub(super) standby: Vec<Reel>,
    pub(super) shown: Option<Shown>,
    pub(super) leg: Option<Leg>,
    /// The jump that `reel` has been wound for.
    pub(super) jump: Option<Jump>,
    /// The newest seek of a burst, which waits for that one to show its picture.
    pub(super) queued: Option<Jump>,
    pub(super) at_boundary: bool,
    /// Whether the frame in `shown` has yet to be announced as on screen.
    pub(super) is_fresh: bool,
    pub(super) starts_paused: bool,
    /// Since when, on the clock, a frame has been due in vain.
    pub(super) starved_since: Option<MediaTime>,
    /// Whether nobody can see the player, so that pictures need not be decoded.
    pub is_unseen: bool,
    /// Whether the reel cannot go on.
    pub has_failed: bool,
    pub successor: Option<Successor>,
    pub(super) known_duration: MediaTime,
    pub(super) reported_damage: Option<String>,
    pub(super) subtitling: Subtitling,
    pub(super) tracking: Tracking,
    /// When playback next stops to ask what follows, besides the ends of range and file.
    pub stop: Option<MediaTime>,
    pub onward: Onward,
    /// A time on the clock at which something is due.
    pub alarm: Option<MediaTime>,
    /// The places where playback may go, likeliest first.
    pub foreseen: Vec<Destination>,
    /// Whether a reel is ready at each of them that the budget allows.
    pub is_prepared: bool,
    pub bookings: Bookings,
    pub interlude: Option<Interlude>,
    /// Whether the end has been put off for a booking.
    pub(super) is_closing: bool,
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
            main,
            opening,
            reel: Reel::open(first.to.clone(), playback, player.clock.patience()),
            standby: Vec::new(),
            shown: None,
            leg: None,
            jump: Some(first),
            queued: None,
            at_boundary: false,
            is_fresh: false,
            starts_paused: player.paused,
            starved_since: None,
            is_unseen: false,
            has_failed: false,
            successor: None,
            known_duration: MediaTime::ZERO,
            reported_damage: None,
            subtitling: Subtitling::default(),
            tracking: Tracking::default(),
            stop: None,
            onward: Onward::PlayOn,
            alarm: None,
            foreseen: Vec::new(),
            is_prepared: false,
            bookings: Bookings::default(),
            interlude: None,
            is_closing: false,
        }
    }

    pub fn shown(&self) -> Option<&Shown> {
        self.shown.as_ref()
    }

    /// Whether the picture on screen is older than the frame that playback has got to.
    pub fn is_picture_behind(&self) -> bool {
        self.shown.as_ref().is_some_and(|it| it.frame.is_stand_in)
    }

    /// While a jump waits for its picture: a test of whether that has come.
    #[cfg(feature = "cli")]
    pub fn awaited(&self) -> Option<impl Fn() -> bool + Send + use<>> {
        let is_held = self.jump.is_some() && self.leg.is_none();
        self.reel.video.awaited().filter(|_| is_held)
    }

    /// How long it is, by the player's clock, until the frame on screen gives way.
    #[cfg(feature = "cli")]
    pub fn time_to_next_frame(&self, now: MediaTime) -> Option<MediaTime> {
        let leg = self.leg.as_ref().filter(|_| !self.at_boundary)?;
        Some(self.changeover(leg, now) - now)
    }

    /// Before the first frame, the video that it comes from.
    #[cfg(feature = "cli")]
    pub fn first_media(&self) -> Arc<Media> {
        let content = self.interlude.as_ref().map(|it| &it.content.reel);
        content.unwrap_or(&self.reel).destination.media.clone()
    }

    /// Whether it stands still for an interlude, or between two parts of one.
    pub(super) fn is_waiting(&self) -> bool {
        let has_stopped = |it: &Interlude| it.setback.is_some() || it.is_over();
        self.bookings.is_overdue || self.interlude.as_ref().is_some_and(has_stopped)
    }

    pub fn is_at_boundary(&self) -> bool {
        self.at_boundary
    }

    /// The newest jump that has not landed.
    pub fn pending(&self) -> Option<&Jump> {
        self.queued.as_ref().or(self.jump.as_ref())
    }

    /// Makes all that is due on the clock come sooner, when the clock is set back by as much.
    #[cfg(feature = "cli")]
    pub fn hasten(&mut self, by: MediaTime) {
        if let Some(leg) = &mut self.leg {
            leg.clock = leg.clock - by;
        }
    }

    /// When the stepped clock next has something to do.
    pub(super) fn next_due(&self, now: MediaTime) -> MediaTime {
        match (&self.leg, &self.shown) {
            (Some(leg), _) if !self.at_boundary => {
                let changeover = self.changeover(leg, now);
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
    pub(super) fn frame_end(&self) -> MediaTime {
        self.shown
            .as_ref()
            .map_or(MediaTime::ZERO, |shown| shown.frame.end)
    }

    /// When the frame on screen gives way.
    pub(super) fn changeover(&self, leg: &Leg, now: MediaTime) -> MediaTime {
        let end = leg.clock_at(self.frame_end());
        match &self.jump {
            Some(jump) => end.min(jump.latest.unwrap_or(now)).max(leg.clock.min(end)),
            None => (self.interruption(leg)).map_or(end, |it| end.min(it.max(leg.clock))),
        }
    }
}

/// All that playing takes.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Deck {
    pub player: &'static VideoPlayer,
    pub ticker: &'static Ticker,
    pub speaker: &'static Speaker,
    pub transport: &'static mut Transport,
    pub playback: &'static mut Playback,
    pub inbox: &'static mut Inbox,
}

impl DeckItem<'_, '_> {
    pub(super) fn is_stepped(&self) -> bool {
        self.player.clock == Clock::Stepped
    }

    /// The range, while the main video is on screen.
    pub(super) fn range_in(&self, media: &Arc<Media>) -> Option<std::ops::Range<MediaTime>> {
        self.playback
            .range
            .clone()
            .filter(|_| Arc::ptr_eq(media, &self.transport.main))
    }

    /// Whether nothing of the file or the range follows the frame on screen.
    pub fn is_at_end(&self) -> bool {
        self.transport
            .shown
            .as_ref()
            .is_some_and(|Shown { media, frame, .. }| {
                frame.is_last
                    || self
                        .range_in(media)
                        .is_some_and(|range| frame.end >= range.end)
            })
    }

    /// Does the next thing that is due. Returns whether there was one.
    pub(super) fn step(&mut self) -> bool {
        if self
            .transport
            .interlude
            .as_ref()
            .is_some_and(Interlude::is_over)
        {
            return self.resume_content();
        }
        if self.transport.has_failed || self.transport.is_waiting() {
            return false;
        }
        if self.transport.jump.is_some() {
            return self.land();
        }
        self.take_refetched();
        if self.wait_for_sound() || !self.is_due() {
            return false;
        }
        let end = self.transport.frame_end();
        let is_boundary = self.is_at_end() || self.transport.stop.is_some_and(|stop| end >= stop);
        // A boundary decides first whether playback comes to the time at which it stands.
        if let Some((time, _)) = self.transport.bookings.midway
            && (time < end || time == end && !is_boundary)
        {
            self.count_as_watched_until(time);
            self.playback.position = time;
            return true;
        }
        if is_boundary {
            self.reach_boundary();
            return true;
        }
        if self.is_stepped() {
            self.transport.reel.video.wait();
        }
        let is_streamed = self.transport.reel.is_streamed();
        match self.transport.reel.video.peek() {
            Some(Decoded::Frame(_)) => self.show_next(Arrival::Playback, end),
            Some(Decoded::Failed(error)) if is_streamed => {
                let (kind, message) = (error.into(), error.message.clone());
                self.break_down(kind, message);
                return false;
            }
            Some(_) => {
                if let Some(shown) = &mut self.transport.shown {
                    shown.frame.is_last = true;
                }
                self.reach_boundary();
            }
            None => {
                self.fall_behind();
                return false;
            }
        }
        true
    }

    /// Whether the frame on screen has had its turn.
    pub(super) fn is_due(&self) -> bool {
        let (transport, now) = (&self.transport, self.ticker.now);
        !transport.at_boundary
            && (transport.leg.as_ref()).is_some_and(|leg| now >= transport.changeover(leg, now))
    }

    fn reach_boundary(&mut self) {
        self.count_as_watched();
        self.transport.at_boundary = true;
        self.playback.position = self.transport.frame_end();
        self.report_damage();
        self.inbox.push(Item::Boundary);
    }

    /// Takes the reel's next frame, entering it at `entry`.
    pub(super) fn show_next(&mut self, arrival: Arrival, entry: MediaTime) {
        let Some(Decoded::Frame(frame)) = self.transport.reel.video.pop() else {
            return;
        };
        if arrival == Arrival::Playback {
            self.count_as_watched();
        }
        let media = self.transport.reel.destination.media.clone();
        let size = UVec2::from(frame.picture.display_size());
        self.stamp(&frame, entry);
        if frame.is_last || frame.end >= media.duration() {
            media.unpin_duration();
        }
        if self.transport.interlude.is_none() {
            self.announce_changes(&media, size);
        }
        (self.playback.media, self.playback.size) = (Some(media.clone()), size);
        let is_given_up = frame.is_stand_in && !self.transport.is_unseen;
        self.playback.frames_dropped += u64::from(self.transport.is_fresh) + u64::from(is_given_up);
        self.transport.is_fresh = !frame.is_stand_in;
        (self.transport.at_boundary, self.transport.starved_since) = (false, None);
        let serial = self
            .transport
            .shown
            .as_ref()
            .map_or(1, |shown| shown.serial + 1);
        self.transport.shown = Some(Shown {
            media,
            frame,
            arrival,
            entry,
            serial,
        });
    }

    /// Makes a frame the one that the state and the events speak of.
    pub(super) fn stamp(&mut self, frame: &Frame, position: MediaTime) {
        (self.playback.frame, self.playback.time) = (frame.number, frame.start);
        (self.inbox.stamp.frame, self.inbox.stamp.time) = (frame.number, frame.start);
        self.playback.position = position;
    }

    /// Tells how the source of the next frame differs from that of the last.
    fn announce_changes(&mut self, media: &Arc<Media>, size: UVec2) {
        if (self.playback.media.as_ref()).is_none_or(|last| !Arc::ptr_eq(last, media)) {
            let info = media.info().clone();
            self.inbox
                .raise(TracksListed::with(info.video, info.audio, info.subtitles));
        }
        if self.playback.size != size {
            self.inbox.raise(Resized::with(size.x, size.y));
        }
        if self.transport.known_duration != media.duration() && !media.is_live() {
            self.transport.known_duration = media.duration();
            self.inbox.raise(DurationChanged::with(media.duration()));
        }
    }

    /// Notes that the frame on screen has been played to its end.
    pub(super) fn count_as_watched(&mut self) {
        self.count_as_watched_until(self.transport.frame_end());
    }

    fn count_as_watched_until(&mut self, end: MediaTime) {
        let transport = &mut *self.transport;
        let (Some(shown), None) = (&mut transport.shown, &transport.interlude) else {
            return;
        };
        let start = std::mem::replace(&mut shown.entry, end);
        self.playback.played += end - start;
        let mut videos = self.playback.videos.values_mut();
        if let Some(video) = videos.find(|video| Arc::ptr_eq(&video.media, &shown.media)) {
            video.ranges.insert(start, end);
        }
    }

    pub(super) fn update_position(&mut self) {
        if let (Some(leg), Some(shown)) = (&self.transport.leg, &self.transport.shown) {
            let position = leg.media_at(self.ticker.now);
            self.playback.position = position.min(shown.frame.end).max(shown.frame.start);
            if shown.frame.end - shown.frame.start > STILL {
                self.count_as_watched_until(self.playback.position.max(shown.entry));
            }
        }
    }

    /// Stops the sound and the picture where they are.
    pub(super) fn halt(&mut self) {
        self.transport.leg = None;
    }

    pub(super) fn set_buffering(&mut self, on: bool) {
        if std::mem::replace(&mut self.playback.buffering, on) != on {
            self.inbox.raise(Buffering::with(on));
        }
    }

    pub(super) fn break_down(&mut self, kind: ErrorKind, message: String) {
        self.halt();
        if let Some(interlude) = &mut self.transport.interlude {
            return interlude.setback = Some(Setback { kind, message });
        }
        self.transport.has_failed = true;
        self.playback.suffer(&mut self.inbox, kind, message);
    }

    /// Says what was wrong with a file once all that could be played of it has been.
    fn report_damage(&mut self) {
        if !self
            .transport
            .shown
            .as_ref()
            .is_some_and(|shown| shown.frame.is_last)
        {
            return;
        }
        if self.is_stepped() {
            self.transport.reel.video.wait();
        }
        if let Some(Decoded::End {
            damage: Some(damage),
        }) = self.transport.reel.video.peek()
        {
            let message = damage.to_string();
            let is_cut_short = self.transport.reel.destination.media.is_cut_short();
            let is_clip = self.transport.interlude.is_some();
            if is_cut_short && (is_clip || self.playback.recourse == Recourse::OtherSource) {
                return self.break_down(ErrorKind::Decode, message);
            }
            if !is_clip
                && self
                    .transport
                    .reported_damage
                    .replace(message.clone())
                    .as_ref()
                    != Some(&message)
            {
                self.inbox
                    .raise(PlayerError::with(ErrorKind::Decode, message, false));
            }
        }
    }
}

impl From<&MediaError> for ErrorKind {
    fn from(error: &MediaError) -> Self {
        match error.kind {
            MediaErrorKind::NotFound => Self::NotFound,
            MediaErrorKind::Decode => Self::Decode,
            MediaErrorKind::Unsupported => Self::Unsupported,
            MediaErrorKind::Network => Self::Network,
        }
    }
}
