//! Takes one step of playback: shows the next frame, lands a jump or stops at a boundary.

use std::sync::Arc;

use bevy_math::UVec2;
use kinomat_format::{document::TrackKind, time::MediaTime};

use super::{
    ad_break::ActiveAdBreak,
    clock::Clock,
    events::{Buffering, DurationChanged, ErrorKind, PlayerError, Resized, TracksListed},
    fallback::{Fallback, PendingFailure},
    inbox::Item,
    jump::Arrival,
    media::Media,
    transport::{PlayerQueryItem, STILL, ShownFrame},
};
use crate::backend::{Decoded, Frame, MediaError, MediaErrorKind, WaitPolicy};

impl PlayerQueryItem<'_, '_> {
    pub(crate) fn is_stepped(&self) -> bool {
        self.settings.clock == Clock::Stepped
    }

    /// The range, while the main video is on screen.
    pub(crate) fn range_in(&self, media: &Arc<Media>) -> Option<std::ops::Range<MediaTime>> {
        self.playback
            .range
            .clone()
            .filter(|_| Arc::ptr_eq(media, &self.transport.item.main))
    }

    /// Whether nothing of the file or the range follows the frame on screen.
    pub fn is_at_end(&self) -> bool {
        self.transport
            .output
            .shown
            .as_ref()
            .is_some_and(|ShownFrame { media, frame, .. }| {
                frame.is_last
                    || self
                        .range_in(media)
                        .is_some_and(|range| frame.end >= range.end)
            })
    }

    /// Does the next thing that is due. Returns whether there was one.
    pub(crate) fn step(&mut self) -> bool {
        if self
            .transport
            .ads
            .ad_break
            .as_ref()
            .is_some_and(ActiveAdBreak::is_over)
        {
            return self.resume_content();
        }
        if self.transport.item.has_failed || self.transport.is_waiting() {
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
        let is_boundary =
            self.is_at_end() || self.transport.boundary.stop.is_some_and(|stop| end >= stop);
        // A boundary decides first whether playback comes to the time at which it stands.
        if let Some((time, _)) = self.transport.ads.upcoming.midway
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
            self.transport.decoders.video.wait();
        }
        let is_streamed = self.transport.decoders.is_streamed();
        match self.transport.decoders.video.peek() {
            Some(Decoded::Frame(_)) => self.show_next(Arrival::Playback, end),
            Some(Decoded::Failed(error)) if is_streamed => {
                let (kind, message) = ((&error).into(), error.message);
                self.fail_playback(kind, message);
                return false;
            }
            Some(_) => {
                if let Some(shown) = &mut self.transport.output.shown {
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
    pub(crate) fn is_due(&self) -> bool {
        let (transport, now) = (&self.transport, self.player_clock.now);
        !transport.boundary.is_reached
            && (transport.mapping.as_ref())
                .is_some_and(|mapping| now >= transport.changeover(mapping, now))
    }

    fn reach_boundary(&mut self) {
        self.count_as_watched();
        self.transport.boundary.is_reached = true;
        self.playback.position = self.transport.frame_end();
        self.report_damage();
        self.inbox.push(Item::Boundary);
    }

    /// Takes the decoders' next frame, entering it at `entry`.
    pub(crate) fn show_next(&mut self, arrival: Arrival, entry: MediaTime) {
        let Some(Decoded::Frame(frame)) = self.transport.decoders.video.peek() else {
            return;
        };
        self.transport.decoders.video.advance();
        if arrival == Arrival::Playback {
            self.count_as_watched();
        }
        let media = self.transport.decoders.destination.media.clone();
        let size = UVec2::from(frame.picture.display_size());
        self.stamp(&frame, entry);
        if frame.is_last || frame.end >= media.duration() {
            media.set_duration_pinned(false);
        }
        if self.transport.ads.ad_break.is_none() {
            self.announce_changes(&media, size);
        }
        (self.playback.media, self.playback.size) = (Some(media.clone()), size);
        let is_given_up = frame.is_placeholder && !self.transport.output.is_unseen;
        self.playback.frames_dropped +=
            u64::from(self.transport.output.is_fresh) + u64::from(is_given_up);
        self.transport.output.is_fresh = !frame.is_placeholder;
        (
            self.transport.boundary.is_reached,
            self.transport.output.starved_since,
        ) = (false, None);
        let serial = self
            .transport
            .output
            .shown
            .as_ref()
            .map_or(1, |shown| shown.serial + 1);
        self.transport.output.shown = Some(ShownFrame {
            media,
            frame,
            arrival,
            entry,
            serial,
        });
        self.report_sound_error(self.settings.clock.wait_policy());
    }

    /// Makes a frame the one that the state and the events speak of.
    pub(crate) fn stamp(&mut self, frame: &Frame, position: MediaTime) {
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
        if self.transport.item.known_duration != media.duration() && !media.is_live() {
            self.transport.item.known_duration = media.duration();
            self.inbox.raise(DurationChanged::with(media.duration()));
        }
    }

    /// Notes that the frame on screen has been played to its end.
    pub(crate) fn count_as_watched(&mut self) {
        self.count_as_watched_until(self.transport.frame_end());
    }

    fn count_as_watched_until(&mut self, end: MediaTime) {
        let transport = &mut *self.transport;
        let (Some(shown), None) = (&mut transport.output.shown, &transport.ads.ad_break) else {
            return;
        };
        let start = std::mem::replace(&mut shown.entry, end);
        self.playback.played += end - start;
        let mut videos = self.playback.videos.values_mut();
        if let Some(video) = videos.find(|video| Arc::ptr_eq(&video.media, &shown.media)) {
            video.ranges.insert(start, end);
        }
    }

    pub(crate) fn update_position(&mut self) {
        if let (Some(mapping), Some(shown)) =
            (&self.transport.mapping, &self.transport.output.shown)
        {
            let position = mapping.media_at(self.player_clock.now);
            self.playback.position = position.min(shown.frame.end).max(shown.frame.start);
            if shown.frame.end - shown.frame.start > STILL {
                self.count_as_watched_until(self.playback.position.max(shown.entry));
            }
        }
    }

    /// Stops the sound and the picture where they are.
    pub(crate) fn halt(&mut self) {
        self.transport.mapping = None;
    }

    pub(crate) fn set_buffering(&mut self, on: bool) {
        if std::mem::replace(&mut self.playback.buffering, on) != on {
            self.inbox.raise(Buffering::with(on));
        }
    }

    pub(crate) fn fail_playback(&mut self, kind: ErrorKind, message: String) {
        self.halt();
        if let Some(ad_break) = &mut self.transport.ads.ad_break {
            return ad_break.pending_failure = Some(PendingFailure { kind, message });
        }
        self.transport.item.has_failed = true;
        self.playback
            .fail_or_fall_back(&mut self.inbox, kind, message);
    }

    /// Says, once for each track, that the sound which should be playing cannot be decoded.
    fn report_sound_error(&mut self, wait_policy: WaitPolicy) {
        let (selection, transport) = (&self.playback.selection, &mut *self.transport);
        if selection.audio_off || transport.ads.ad_break.is_some() {
            return;
        }
        let media = &transport.decoders.destination.media;
        let track = selection.of(TrackKind::Audio, media);
        let reported = &mut transport.item.reported_sound;
        if !(reported.iter()).any(|(file, it)| file == media.location() && *it == track)
            && let Some(error) = media.sound_error(track, wait_policy)
        {
            reported.push((media.location().clone(), track));
            self.inbox
                .raise(PlayerError::with((&error).into(), error.message, false));
        }
    }

    /// Says what was wrong with a file once all that could be played of it has been.
    fn report_damage(&mut self) {
        if !self
            .transport
            .output
            .shown
            .as_ref()
            .is_some_and(|shown| shown.frame.is_last)
        {
            return;
        }
        // All the sound that is played has been decoded by now, whatever the clock.
        self.report_sound_error(WaitPolicy::Brief);
        if self.is_stepped() {
            self.transport.decoders.video.wait();
        }
        if let Some(Decoded::End {
            damage: Some(damage),
        }) = self.transport.decoders.video.peek()
        {
            let message = damage.to_string();
            let is_cut_short = self.transport.decoders.destination.media.is_cut_short();
            let is_clip = self.transport.ads.ad_break.is_some();
            if is_cut_short && (is_clip || self.playback.fallback == Fallback::OtherSource) {
                return self.fail_playback(ErrorKind::Decode, message);
            }
            if !is_clip
                && self
                    .transport
                    .item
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

#[doc(hidden)]
impl From<&MediaError> for ErrorKind {
    fn from(error: &MediaError) -> Self {
        error.kind.into()
    }
}

#[doc(hidden)]
impl From<MediaErrorKind> for ErrorKind {
    fn from(kind: MediaErrorKind) -> Self {
        match kind {
            MediaErrorKind::NotFound => Self::NotFound,
            MediaErrorKind::Decode => Self::Decode,
            MediaErrorKind::Unsupported => Self::Unsupported,
            MediaErrorKind::Network => Self::Network,
        }
    }
}
