//! Plays other clips in the middle of the content, with a gapless cut at either end.
//!
//! The content's decoders are set aside as they stand, and taken up again for whatever they were
//! about to do: show the next frame, land a jump, or end. So the project sees no seam. What is
//! played, and when, is for `ads` to say.

use std::sync::Arc;

use bevy_math::UVec2;
use kinomat_format::time::MediaTime;

use super::{
    decoders::{Decoders, Destination},
    events::Ended,
    fallback::PendingFailure,
    inbox::Item,
    jump::{Arrival, Jump, LONGEST_WAIT},
    media::Media,
    state::Status,
    transport::{AfterBoundary, ClockMapping, PlayerQueryItem, ShownFrame, Transport},
};
use crate::backend::Decoded;

/// The ad breaks of a [`Transport`]: those to come, and the one on screen.
#[derive(Default)]
pub struct AdState {
    pub upcoming: UpcomingAds,
    pub ad_break: Option<ActiveAdBreak>,
}

/// The ad breaks that are expected, each with its first clip once that is known.
#[derive(Default)]
pub struct UpcomingAds {
    /// Whether playback must wait for one, which is not ready.
    pub is_overdue: bool,
    /// One that begins as soon as playback does.
    pub owed: Option<Destination>,
    /// The next in the video on screen. Playback stops at its time.
    pub midway: Option<(MediaTime, Option<Destination>)>,
    /// One that comes before the end.
    pub closing: Option<Option<Destination>>,
    /// One that the next item of the playlist begins with.
    pub before_next_item: Option<Destination>,
}

impl UpcomingAds {
    pub(crate) fn openings(&self) -> impl Iterator<Item = &Destination> {
        let midway = self.midway.iter().flat_map(|(_, opening)| opening);
        (self.owed.iter().chain(midway))
            .chain(self.closing.iter().flatten())
            .chain(&self.before_next_item)
    }
}

/// What the viewer or the host wants of the clip on screen.
#[derive(Clone, Copy, PartialEq)]
pub enum AdRequest {
    Click,
    Skip,
    /// Skips it, and all that were to follow.
    Leave,
}

/// What is expected after the clip on screen.
#[derive(Clone, PartialEq)]
pub enum AfterAd {
    Clip(Destination),
    Content,
    Nothing,
}

pub struct ActiveAdBreak {
    pub next_after_ad: AfterAd,
    pub requests: Vec<AdRequest>,
    /// Why the clip cannot go on.
    pub pending_failure: Option<PendingFailure>,
    /// When on the clock the content is due again, once that is decided.
    pub(crate) ends_at: Option<MediaTime>,
    pub(crate) content: SuspendedContent,
}

/// The content, as it stood when it gave way.
pub struct SuspendedContent {
    pub decoders: Decoders,
    pub jump: Option<Jump>,
    queued: Option<Jump>,
    shown: Option<ShownFrame>,
    at_boundary: bool,
    stop: Option<MediaTime>,
    onward: AfterBoundary,
    position: MediaTime,
    media: Option<Arc<Media>>,
    size: UVec2,
}

impl ActiveAdBreak {
    pub fn is_over(&self) -> bool {
        self.ends_at.is_some()
    }
}

impl SuspendedContent {
    /// Whether it gave way just as one frame was over and the next was due.
    fn is_between_frames(&self) -> bool {
        let is_over = |shown: &ShownFrame| self.position >= shown.frame.end;
        self.jump.is_none() && !self.at_boundary && self.shown.as_ref().is_some_and(is_over)
    }
}

impl Transport {
    pub fn is_in_ad_break(&self) -> bool {
        self.ads.ad_break.is_some()
    }

    /// The content's frame, and the newest jump from it that has not landed.
    pub fn content(&self) -> (Option<&ShownFrame>, Option<&Jump>) {
        match &self.ads.ad_break {
            Some(ActiveAdBreak { content, .. }) => (
                content.shown.as_ref(),
                content.queued.as_ref().or(content.jump.as_ref()),
            ),
            None => (self.shown(), self.pending()),
        }
    }

    /// When on the clock an ad break begins or ends, whatever the frame on screen.
    pub(crate) fn interruption(&self, mapping: &ClockMapping) -> Option<MediaTime> {
        match &self.ads.ad_break {
            Some(ad_break) => ad_break.ends_at,
            None => (self.ads.upcoming.midway.as_ref()).map(|&(time, _)| mapping.clock_at(time)),
        }
    }

    /// A player is ready with its first picture, also if that is an ad break's.
    pub(crate) fn take_announcement(&mut self, landed: &Jump) -> Option<Arrival> {
        let Some(ad_break) = &mut self.ads.ad_break else {
            return (!landed.is_announced).then_some(landed.arrival);
        };
        let jump = ad_break.content.jump.as_mut();
        let start = jump.filter(|it| matches!(it.arrival, Arrival::Start(_)))?;
        (!std::mem::replace(&mut start.is_announced, true)).then_some(start.arrival)
    }
}

impl PlayerQueryItem<'_, '_> {
    /// Whether the content plays, or will as soon as its first frame is there.
    pub fn means_to_play(&self) -> bool {
        let is_start = |jump: &Jump| matches!(jump.arrival, Arrival::Start(_));
        let transport = &self.transport;
        match self.playback.status {
            Status::Loading => {
                transport.pending().is_some_and(is_start) && !transport.item.starts_paused
            }
            status => status == Status::Playing,
        }
    }

    /// Whether the content would have ended, were it not for a [closing](UpcomingAds::closing).
    pub fn is_closing(&self) -> bool {
        let transport = &self.transport;
        transport.boundary.is_closing && transport.boundary.is_reached && transport.jump.is_none()
    }

    /// The time that the main video has come to or is heading for, if it is that video's turn.
    pub fn main_time(&self) -> Option<MediaTime> {
        let (at_boundary, position) = match &self.transport.ads.ad_break {
            Some(ActiveAdBreak { content, .. }) => (content.at_boundary, content.position),
            None => (self.transport.boundary.is_reached, self.playback.position),
        };
        let (media, time) = match self.transport.content() {
            (_, Some(jump)) => (&jump.to.media, jump.to.time()),
            // What lies beyond a boundary may never be played.
            (Some(shown), None) if at_boundary => (&shown.media, shown.frame.start),
            (Some(shown), None) => (&shown.media, position),
            (None, None) => return None,
        };
        Arc::ptr_eq(media, &self.transport.item.main).then_some(time)
    }

    /// How much of the content is left, if its end is the next thing that it may come to.
    pub fn time_to_end(&self) -> Option<MediaTime> {
        let (time, onward) = self.next_boundary()?;
        let is_end = self.transport.ads.ad_break.is_none()
            && (onward.is_none() || onward == self.after_end());
        (is_end && !self.playback.looping).then(|| time - self.playback.position)
    }

    /// Stands still for an ad break that is not ready.
    pub fn await_ad_break(&mut self) {
        self.transport.ads.upcoming.is_overdue = true;
        self.halt();
        self.set_buffering(self.playback.status == Status::Playing);
    }

    /// Sets the content aside, and cuts to a clip.
    pub fn begin_ad_break(&mut self, clip: Destination) {
        let (now, position) = (self.player_clock.now, self.playback.position);
        let transport = &self.transport;
        let cut = transport
            .mapping
            .as_ref()
            .map(|mapping| match transport.jump {
                Some(_) => transport.changeover(mapping, now),
                None => mapping.clock_at(position),
            });
        let decoders = self.decoders_at(&clip);
        let (transport, playback) = (&mut *self.transport, &mut *self.playback);
        let content = SuspendedContent {
            decoders: std::mem::replace(&mut transport.decoders, decoders),
            jump: transport.jump.replace(Jump::of_clip(clip, cut)),
            queued: transport.queued.take(),
            shown: transport.output.shown.clone(),
            at_boundary: transport.boundary.is_reached,
            stop: transport.boundary.stop.take(),
            onward: std::mem::take(&mut transport.boundary.onward),
            position,
            media: playback.media.clone(),
            size: playback.size,
        };
        (playback.seeking, transport.tracking.stall) = (false, None);
        transport.ads.upcoming = UpcomingAds::default();
        transport.ads.ad_break = Some(ActiveAdBreak {
            next_after_ad: AfterAd::Content,
            requests: Vec::new(),
            pending_failure: None,
            ends_at: None,
            content,
        });
    }

    /// Goes on to the [`AfterAd`] when the frame on screen ends.
    pub fn cut_to_next_after_ad(&mut self) {
        let latest = self.player_clock.now + LONGEST_WAIT;
        let Some(ad_break) = &mut self.transport.ads.ad_break else {
            return;
        };
        ad_break.pending_failure = None;
        match ad_break.next_after_ad.clone() {
            AfterAd::Clip(clip) => {
                self.transport.decoders = self.decoders_at(&clip);
                self.transport.jump = Some(Jump::of_clip(clip, Some(latest)));
            }
            AfterAd::Content => {
                ad_break.ends_at = Some(latest);
                self.transport.jump = None;
            }
            AfterAd::Nothing => {
                (self.transport.ads.ad_break, self.transport.jump) = (None, None);
                self.set_buffering(false);
                (self.playback.status, self.playback.ad) = (Status::Ended, None);
                self.inbox.raise(Ended::with());
            }
        }
        self.transport.tracking.stall = None;
    }

    fn decoders_at(&mut self, clip: &Destination) -> Decoders {
        let waiting = self.transport.take_standby(clip);
        waiting.unwrap_or_else(|| {
            Decoders::open(
                clip.clone(),
                &self.playback,
                self.settings.clock.wait_policy(),
            )
        })
    }

    /// Takes up the content again, if that is due and can be done. Returns whether it did.
    pub(crate) fn resume_content(&mut self) -> bool {
        let (now, is_stepped) = (self.player_clock.now, self.is_stepped());
        let transport = &mut *self.transport;
        let cut = (transport.mapping.as_ref()).map(|mapping| transport.changeover(mapping, now));
        let Some(ActiveAdBreak { content, .. }) = &mut transport.ads.ad_break else {
            return false;
        };
        if cut.is_some_and(|cut| now < cut) {
            return false;
        }
        let needs_frame = content.jump.is_some() || content.is_between_frames();
        if needs_frame && is_stepped {
            content.decoders.video.wait();
        }
        let next = content.decoders.video.peek();
        let has_frame = matches!(next, Some(Decoded::Frame(_)));
        if needs_frame && next.is_none() {
            self.halt();
            self.set_buffering(self.playback.status == Status::Playing);
            return false;
        }
        if let Some(ad_break) = transport.ads.ad_break.take() {
            self.take_up(ad_break.content, cut, has_frame);
        }
        true
    }

    fn take_up(&mut self, content: SuspendedContent, cut: Option<MediaTime>, has_frame: bool) {
        let goes_on = has_frame && content.is_between_frames();
        let (transport, playback) = (&mut *self.transport, &mut *self.playback);
        (transport.decoders, transport.queued) = (content.decoders, content.queued);
        (transport.boundary.stop, transport.boundary.onward) = (content.stop, content.onward);
        (playback.media, playback.size, playback.ad) = (content.media, content.size, None);
        // None of the clip's last frame is to count as watched content.
        (transport.output.shown.iter_mut()).for_each(|shown| shown.entry = shown.frame.end);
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
        self.transport.mapping =
            (cut.filter(|_| has_sound)).map(|it| self.mapping_from(it, position, false));
        if goes_on {
            return self.show_next(Arrival::Playback, position);
        }
        // It is not a new frame for those who follow the content.
        let serial = self.transport.shown().map_or(0, |shown| shown.serial);
        let Some(shown) = content.shown else { return };
        self.stamp(&shown.frame, position);
        let transport = &mut *self.transport;
        transport.output.shown = Some(ShownFrame {
            serial,
            arrival: Arrival::Playback,
            ..shown
        });
        (transport.boundary.is_reached, transport.output.is_fresh) =
            (content.at_boundary, !content.at_boundary);
        if content.at_boundary {
            self.inbox.push(Item::Boundary);
        }
    }

    /// The clock mapping that the content will go on with at a time on the clock, unless it ends
    /// there.
    pub(crate) fn content_mapping(&mut self, clock: MediaTime) -> Option<ClockMapping> {
        let ad_break = self.transport.ads.ad_break.as_mut();
        let content = &mut ad_break
            .filter(|it| it.next_after_ad == AfterAd::Content)?
            .content;
        let media = match content.jump {
            Some(_) => content.decoders.entry()?,
            None if content.at_boundary => return None,
            None => content.position,
        };
        (content.decoders).cue_sound(media, &self.playback, self.sound_output.is_open());
        content.decoders.mapping(clock, media, &self.playback)
    }

    /// Where playback goes after the clip on screen, if not back to the content's own decoders.
    pub(crate) fn after_clip(&self, ad_break: &ActiveAdBreak) -> Option<Destination> {
        let content = &ad_break.content;
        match &ad_break.next_after_ad {
            AfterAd::Clip(clip) => Some(clip.clone()),
            AfterAd::Content if content.at_boundary && content.jump.is_none() => self.after_end(),
            AfterAd::Content | AfterAd::Nothing => None,
        }
    }
}
