//! Plays other clips in the middle of the content, with a gapless cut at either end.
//!
//! The content's decoders are set aside as they stand, and taken up again for whatever they were
//! about to do: show the next frame, land a jump, or end. So the project sees no seam. What is
//! played, and when, is for `ads` to say.

#![cfg_attr(
    not(feature = "ads"),
    allow(dead_code, reason = "only `ads` begins an interlude")
)]

use std::sync::Arc;

use bevy::prelude::*;

use super::{
    Arrival, DeckItem, Destination, Item, Jump, Onward, Setback, Shown, Status, Transport,
    events::Ended, jump::LONGEST_WAIT, reel::Reel, transport::Leg,
};
use crate::{
    media::{Decoded, Media},
    time::MediaTime,
};

/// The interludes that are expected, each with its first clip once that is known.
#[derive(Default)]
pub(crate) struct Bookings {
    /// Whether playback must wait for one, which is not ready.
    pub is_overdue: bool,
    /// One that begins as soon as playback does.
    pub owed: Option<Destination>,
    /// The next in the video on screen. Playback stops at its time.
    pub midway: Option<(MediaTime, Option<Destination>)>,
    /// One that comes before the end.
    pub closing: Option<Option<Destination>>,
    /// One that the next item of the playlist begins with.
    pub before_successor: Option<Destination>,
}

impl Bookings {
    pub(super) fn openings(&self) -> impl Iterator<Item = &Destination> {
        let midway = self.midway.iter().flat_map(|(_, opening)| opening);
        (self.owed.iter().chain(midway))
            .chain(self.closing.iter().flatten())
            .chain(&self.before_successor)
    }
}

/// What the viewer or the host wants of the clip on screen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Request {
    Click,
    Skip,
    /// Skips it, and all that were to follow.
    Leave,
}

/// What is expected after the clip on screen.
#[derive(Clone, PartialEq)]
pub(crate) enum Sequel {
    Clip(Destination),
    Content,
    Nothing,
}

pub(crate) struct Interlude {
    pub sequel: Sequel,
    pub requests: Vec<Request>,
    /// Why the clip cannot go on.
    pub setback: Option<Setback>,
    /// When on the clock the content is due again, once that is decided.
    pub(super) ends_at: Option<MediaTime>,
    pub(super) content: Content,
}

/// The content, as it stood when it gave way.
pub(super) struct Content {
    pub reel: Reel,
    pub jump: Option<Jump>,
    queued: Option<Jump>,
    shown: Option<Shown>,
    at_boundary: bool,
    stop: Option<MediaTime>,
    onward: Onward,
    position: MediaTime,
    media: Option<Arc<Media>>,
    size: UVec2,
}

impl Interlude {
    pub fn is_over(&self) -> bool {
        self.ends_at.is_some()
    }
}

impl Content {
    /// Whether it gave way just as one frame was over and the next was due.
    fn is_between_frames(&self) -> bool {
        let is_over = |shown: &Shown| self.position >= shown.frame.end;
        self.jump.is_none() && !self.at_boundary && self.shown.as_ref().is_some_and(is_over)
    }
}

impl Transport {
    /// The video that the times of breaks refer to.
    pub fn main(&self) -> &Media {
        &self.main
    }

    /// The content's frame, and the newest jump from it that has not landed.
    pub fn content(&self) -> (Option<&Shown>, Option<&Jump>) {
        match &self.interlude {
            Some(Interlude { content, .. }) => (
                content.shown.as_ref(),
                content.queued.as_ref().or(content.jump.as_ref()),
            ),
            None => (self.shown(), self.pending()),
        }
    }

    /// When on the clock an interlude begins or ends, whatever the frame on screen.
    pub(super) fn interruption(&self, leg: &Leg) -> Option<MediaTime> {
        match &self.interlude {
            Some(interlude) => interlude.ends_at,
            None => (self.bookings.midway.as_ref()).map(|&(time, _)| leg.clock_at(time)),
        }
    }

    /// A player is ready with its first picture, also if that is an interlude's.
    pub(super) fn take_announcement(&mut self, landed: &Jump) -> Option<Arrival> {
        let Some(interlude) = &mut self.interlude else {
            return (!landed.is_announced).then_some(landed.arrival);
        };
        let jump = interlude.content.jump.as_mut();
        let start = jump.filter(|it| matches!(it.arrival, Arrival::Start(_)))?;
        (!std::mem::replace(&mut start.is_announced, true)).then_some(start.arrival)
    }
}

impl DeckItem<'_, '_> {
    /// Whether the content plays, or will as soon as its first frame is there.
    pub fn means_to_play(&self) -> bool {
        let is_start = |jump: &Jump| matches!(jump.arrival, Arrival::Start(_));
        let transport = &self.transport;
        match self.playback.status {
            Status::Loading => {
                transport.pending().is_some_and(is_start) && !transport.starts_paused
            }
            status => status == Status::Playing,
        }
    }

    /// Whether the content would have ended, were it not for a [closing](Bookings::closing).
    pub fn is_closing(&self) -> bool {
        let transport = &self.transport;
        transport.is_closing && transport.at_boundary && transport.jump.is_none()
    }

    /// The time that the main video has come to or is heading for, if it is that video's turn.
    pub fn main_time(&self) -> Option<MediaTime> {
        let (at_boundary, position) = match &self.transport.interlude {
            Some(Interlude { content, .. }) => (content.at_boundary, content.position),
            None => (self.transport.at_boundary, self.playback.position),
        };
        let (media, time) = match self.transport.content() {
            (_, Some(jump)) => (&jump.to.media, jump.to.time()),
            // What lies beyond a boundary may never be played.
            (Some(shown), None) if at_boundary => (&shown.media, shown.frame.start),
            (Some(shown), None) => (&shown.media, position),
            (None, None) => return None,
        };
        Arc::ptr_eq(media, &self.transport.main).then_some(time)
    }

    /// How much of the content is left, if its end is the next thing that it may come to.
    pub fn time_to_end(&self) -> Option<MediaTime> {
        let (time, onward) = self.next_boundary()?;
        let is_end =
            self.transport.interlude.is_none() && (onward.is_none() || onward == self.after_end());
        (is_end && !self.playback.looping).then(|| time - self.playback.position)
    }

    /// Stands still for an interlude that is not ready.
    pub fn await_interlude(&mut self) {
        self.transport.bookings.is_overdue = true;
        self.halt();
        self.set_buffering(self.playback.status == Status::Playing);
    }

    /// Sets the content aside, and cuts to a clip.
    pub fn begin_interlude(&mut self, clip: Destination) {
        let (now, position) = (self.ticker.now, self.playback.position);
        let transport = &self.transport;
        let cut = transport.leg.as_ref().map(|leg| match transport.jump {
            Some(_) => transport.changeover(leg, now),
            None => leg.clock_at(position),
        });
        let reel = self.reel_at(&clip);
        let (transport, playback) = (&mut *self.transport, &mut *self.playback);
        let content = Content {
            reel: std::mem::replace(&mut transport.reel, reel),
            jump: transport.jump.replace(Jump::of_clip(clip, cut)),
            queued: transport.queued.take(),
            shown: transport.shown.clone(),
            at_boundary: transport.at_boundary,
            stop: transport.stop.take(),
            onward: std::mem::take(&mut transport.onward),
            position,
            media: playback.media.clone(),
            size: playback.size,
        };
        (playback.seeking, transport.tracking.stall) = (false, None);
        transport.bookings = Bookings::default();
        transport.interlude = Some(Interlude {
            sequel: Sequel::Content,
            requests: Vec::new(),
            setback: None,
            ends_at: None,
            content,
        });
    }

    /// Goes on to the [`Sequel`] when the frame on screen ends.
    pub fn cut_to_sequel(&mut self) {
        let latest = self.ticker.now + LONGEST_WAIT;
        let Some(interlude) = &mut self.transport.interlude else {
            return;
        };
        interlude.setback = None;
        match interlude.sequel.clone() {
            Sequel::Clip(clip) => {
                self.transport.reel = self.reel_at(&clip);
                self.transport.jump = Some(Jump::of_clip(clip, Some(latest)));
            }
            Sequel::Content => {
                interlude.ends_at = Some(latest);
                self.transport.jump = None;
            }
            Sequel::Nothing => {
                (self.transport.interlude, self.transport.jump) = (None, None);
                self.set_buffering(false);
                (self.playback.status, self.playback.ad) = (Status::Ended, None);
                self.inbox.raise(Ended::with());
            }
        }
        self.transport.tracking.stall = None;
    }

    fn reel_at(&mut self, clip: &Destination) -> Reel {
        let waiting = self.transport.take_standby(clip);
        waiting.unwrap_or_else(|| {
            Reel::open(clip.clone(), &self.playback, self.player.clock.patience())
        })
    }

    /// Takes up the content again, if that is due and can be done. Returns whether it did.
    pub(super) fn resume_content(&mut self) -> bool {
        let (now, is_stepped) = (self.ticker.now, self.is_stepped());
        let transport = &mut *self.transport;
        let cut = (transport.leg.as_ref()).map(|leg| transport.changeover(leg, now));
        let Some(Interlude { content, .. }) = &mut transport.interlude else {
            return false;
        };
        if cut.is_some_and(|cut| now < cut) {
            return false;
        }
        let needs_frame = content.jump.is_some() || content.is_between_frames();
        if needs_frame && is_stepped {
            content.reel.video.wait();
        }
        let next = content.reel.video.peek();
        let has_frame = matches!(next, Some(Decoded::Frame(_)));
        if needs_frame && next.is_none() {
            self.halt();
            self.set_buffering(self.playback.status == Status::Playing);
            return false;
        }
        if let Some(interlude) = transport.interlude.take() {
            self.take_up(interlude.content, cut, has_frame);
        }
        true
    }

    fn take_up(&mut self, content: Content, cut: Option<MediaTime>, has_frame: bool) {
        let goes_on = has_frame && content.is_between_frames();
        let (transport, playback) = (&mut *self.transport, &mut *self.playback);
        (transport.reel, transport.queued) = (content.reel, content.queued);
        (transport.stop, transport.onward) = (content.stop, content.onward);
        (playback.media, playback.size, playback.ad) = (content.media, content.size, None);
        // None of the clip's last frame is to count as watched content.
        (transport.shown.iter_mut()).for_each(|shown| shown.entry = shown.frame.end);
        if let Some(jump) = content.jump {
            transport.jump = Some(Jump {
                latest: cut,
                ..jump
            });
            self.land();
            return;
        }
        let position = content.position;
        let has_sound = content.at_boundary || self.cue_sound(position);
        self.transport.leg =
            (cut.filter(|_| has_sound)).map(|it| self.leg_from(it, position, false));
        if goes_on {
            return self.show_next(Arrival::Playback, position);
        }
        // It is not a new frame for those who follow the content.
        let serial = self.transport.shown().map_or(0, |shown| shown.serial);
        let Some(shown) = content.shown else { return };
        self.stamp(&shown.frame, position);
        let transport = &mut *self.transport;
        transport.shown = Some(Shown {
            serial,
            arrival: Arrival::Playback,
            ..shown
        });
        (transport.at_boundary, transport.is_fresh) = (content.at_boundary, !content.at_boundary);
        if content.at_boundary {
            self.inbox.push(Item::Boundary);
        }
    }

    /// The leg that the content will go on with at a time on the clock, unless it ends there.
    pub(super) fn content_leg(&mut self, clock: MediaTime) -> Option<Leg> {
        let interlude = self.transport.interlude.as_mut();
        let content = &mut interlude.filter(|it| it.sequel == Sequel::Content)?.content;
        let media = match content.jump {
            Some(_) => content.reel.entry()?,
            None if content.at_boundary => return None,
            None => content.position,
        };
        (content.reel).cue_sound(media, &self.playback, self.speaker.is_open());
        content.reel.leg(clock, media, &self.playback)
    }

    /// Where playback goes after the clip on screen, if not back to the content's own reel.
    pub(super) fn after_clip(&self, interlude: &Interlude) -> Option<Destination> {
        let content = &interlude.content;
        match &interlude.sequel {
            Sequel::Clip(clip) => Some(clip.clone()),
            Sequel::Content if content.at_boundary && content.jump.is_none() => self.after_end(),
            Sequel::Content | Sequel::Nothing => None,
        }
    }
}
