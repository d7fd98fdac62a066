//! Seeks, loops and cuts.

use std::sync::Arc;

use bevy_utils::default;
use kinomat_format::{document::TrackKind, time::MediaTime};

use super::{
    decoders::{Decoders, Destination},
    events::{
        CanPlay, CanPlayThrough, ErrorKind, FirstFrame, Looped, PlayerReady, SceneReason, Seeked,
        TrackSwitched,
    },
    inbox::Origin,
    media::Media,
    raised::PendingEvent,
    state::Status,
    transport::{AfterBoundary, ClockMapping, PlayerQueryItem, ShownFrame, Transport},
    unopened::Unopened,
};
use crate::backend::Decoded;

/// A still can last for minutes, and a jump should not wait for that.
pub const LONGEST_WAIT: MediaTime = MediaTime::from_millis(100);

/// How playback came to a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrival {
    /// From the frame before.
    Playback,
    /// The frame is the first of the item, perhaps in the scene with this index.
    Start(Option<usize>),
    Seek {
        from: MediaTime,
        origin: Origin,
        silent: bool,
    },
    /// The video or the range started again.
    Loop,
    Scene(usize, SceneReason),
    /// The frame shows the same moment in another video track.
    TrackSwitch,
}

#[derive(Clone)]
pub struct Jump {
    pub to: Destination,
    pub arrival: Arrival,
    /// The time on the clock after which it no longer waits for the frame on screen to end.
    pub(crate) latest: Option<MediaTime>,
    /// Whether an ad break that came before it has raised its events.
    pub(crate) is_announced: bool,
}

impl Jump {
    pub fn new(to: Destination, arrival: Arrival) -> Self {
        Self {
            to,
            arrival,
            latest: None,
            is_announced: false,
        }
    }

    pub(crate) fn of_clip(clip: Destination, latest: Option<MediaTime>) -> Self {
        Self {
            latest,
            ..Self::new(clip, Arrival::Playback)
        }
    }
}

impl Transport {
    /// Takes the decoders that have been waiting at a place, if there are any.
    pub(crate) fn take_standby(&mut self, place: &Destination) -> Option<Decoders> {
        // The server may be back by now.
        (self.prefetch.standby)
            .retain_mut(|decoders| !matches!(decoders.video.peek(), Some(Decoded::Failed(_))));
        let index =
            (self.prefetch.standby.iter()).position(|decoders| decoders.destination == *place)?;
        let mut decoders = self.prefetch.standby.swap_remove(index);
        decoders.video.set_standby(false);
        Some(decoders)
    }
}

impl PlayerQueryItem<'_, '_> {
    /// Goes elsewhere when the frame on screen ends, or as soon after as the decoder allows.
    pub fn jump(&mut self, mut jump: Jump) {
        jump.latest = Some(self.player_clock.now + LONGEST_WAIT);
        self.playback.seeking = true;
        if self.playback.status == Status::Ended {
            self.playback.status = Status::Paused;
        }
        let is_stepped = self.is_stepped();
        let transport = &mut *self.transport;
        (transport.queued, transport.tracking.stall) = (None, None);
        transport.boundary.is_closing = false;
        if let Some(decoders) = transport.take_standby(&jump.to) {
            transport.decoders = decoders;
        } else if transport
            .jump
            .as_ref()
            .is_some_and(|pending| pending.to == jump.to)
        {
            // The decoders are on their way there already.
        } else if matches!(jump.arrival, Arrival::Seek { .. })
            && transport
                .jump
                .as_ref()
                .is_some_and(|it| matches!(it.arrival, Arrival::Seek { .. }))
            && transport.mapping.is_none()
            && transport.decoders.destination.is_at_hand()
            && !is_stepped
        {
            // Were each seek to cancel the last, dragging the seek bar would show nothing.
            transport.queued = Some(jump);
            return;
        } else if transport.decoders.serves(&jump.to, &self.playback) {
            transport.decoders.seek_to(jump.to.clone());
        } else {
            transport.decoders = Decoders::open(
                jump.to.clone(),
                &self.playback,
                self.settings.clock.wait_policy(),
            );
        }
        transport.jump = Some(jump);
    }

    /// Goes on with another project. Its first frame follows the one on screen as after any cut.
    pub fn take_over(&mut self, main: Arc<Media>, opening: Destination, first: Jump, paused: bool) {
        let transport = &mut *self.transport;
        (
            transport.item.main,
            transport.item.opening,
            transport.item.starts_paused,
        ) = (main, opening, paused);
        (
            transport.boundary.stop,
            transport.boundary.onward,
            transport.alarm,
        ) = (None, AfterBoundary::PlayOn, None);
        (transport.item.next_item, transport.item.has_failed) = (None, false);
        transport.ads = default();
        transport.subtitling.forget_all_but(&transport.item.main);
        transport.tracking = Default::default();
        let is_steady = transport.jump.take().is_none();
        let is_there = |shown: &&mut ShownFrame| {
            is_steady
                && Arc::ptr_eq(&shown.media, &first.to.media)
                && shown.frame.start == first.to.time()
        };
        match transport.output.shown.as_mut().filter(is_there) {
            Some(shown) => {
                (shown.serial, shown.arrival) = (shown.serial + 1, first.arrival);
                self.playback.status = self.playback.interrupted.take().unwrap_or(Status::Paused);
            }
            None => {
                (
                    transport.item.known_duration,
                    transport.item.reported_damage,
                ) = (MediaTime::ZERO, None);
                transport.item.reported_sound.clear();
                self.jump(first);
            }
        }
    }

    /// Where playback goes by itself after the end.
    pub fn after_end(&self) -> Option<Destination> {
        let (upcoming, next_item) = (&self.transport.ads.upcoming, &self.transport.item.next_item);
        if self.playback.looping {
            return Some(self.beginning());
        }
        upcoming.closing.clone().unwrap_or_else(|| {
            let next_item = next_item.as_ref().filter(|it| it.follows_end)?;
            Some(
                upcoming
                    .before_next_item
                    .as_ref()
                    .unwrap_or(&next_item.opening)
                    .clone(),
            )
        })
    }

    /// Completes the jump if it is due and its frame is there. Returns whether it did.
    pub(crate) fn land(&mut self) -> bool {
        let now = self.player_clock.now;
        let cut = self
            .transport
            .mapping
            .as_ref()
            .map(|mapping| self.transport.changeover(mapping, now));
        if cut.is_some_and(|cut| now < cut) {
            return false;
        }
        if self.is_stepped() {
            self.transport.decoders.video.wait();
        }
        let Some(entry) = self.transport.decoders.entry() else {
            self.await_target();
            return false;
        };
        let Some(jump) = self.transport.jump.take() else {
            return false;
        };
        let has_sound = self.cue_sound(entry);
        let ran_out = self
            .transport
            .mapping
            .as_ref()
            .map(|mapping| mapping.clock_at(self.transport.frame_end()));
        if cut.is_some() && cut == ran_out {
            self.count_as_watched();
        }
        self.transport.mapping = cut
            .filter(|_| has_sound)
            .map(|clock| self.mapping_from(clock, entry, false));
        self.playback.seeking = false;
        let announcement = self.transport.take_announcement(&jump);
        if let Some(Arrival::Start(_)) = announcement {
            (self.playback.status, self.playback.interrupted) = (Status::Paused, None);
        }
        self.show_next(jump.arrival, entry);
        announcement.into_iter().for_each(|it| self.announce(it));
        if let Some(queued) = self.transport.queued.take() {
            self.jump(queued);
        }
        true
    }

    fn await_target(&mut self) {
        if let Some(jump) = self.transport.jump.clone()
            && let Some(to) = Unopened::successor(&jump.to)
        {
            self.jump(Jump { to, ..jump });
        }
        let failure = match self.transport.decoders.video.peek() {
            Some(
                Decoded::Failed(error)
                | Decoded::End {
                    damage: Some(error),
                },
            ) => Some((ErrorKind::from(&error), error.to_string())),
            // The frame has come since it was last looked for, and the next update lands on it.
            Some(Decoded::Frame(_)) => return,
            Some(_) => {
                let file = self.transport.decoders.destination.media.location();
                Some((ErrorKind::Decode, format!("{file}: it holds no picture")))
            }
            None => None,
        };
        self.halt();
        match failure {
            Some((kind, message)) => self.fail_playback(kind, message),
            None if self.playback.status == Status::Playing => self.set_buffering(true),
            None => {}
        }
    }

    fn announce(&mut self, arrival: Arrival) {
        match arrival {
            Arrival::Start(_) => {
                for event in [
                    FirstFrame::with,
                    CanPlay::with,
                    CanPlayThrough::with,
                    PlayerReady::with,
                ] {
                    self.inbox.raise(event());
                }
                if !self.transport.item.starts_paused {
                    self.play();
                }
            }
            Arrival::Seek {
                from,
                origin,
                silent,
            } => {
                self.raise_unless_silent(Seeked::with(from, self.playback.time, origin), silent);
            }
            Arrival::Loop => self.inbox.raise(Looped::with()),
            Arrival::TrackSwitch => {
                let index = self.playback.selected_track(TrackKind::Video);
                self.inbox
                    .raise(TrackSwitched::with(TrackKind::Video, index));
            }
            Arrival::Playback | Arrival::Scene(..) => {}
        }
    }

    pub(crate) fn raise_unless_silent(&mut self, event: PendingEvent, silent: bool) {
        if silent {
            self.inbox.tell_host(event)
        } else {
            self.inbox.raise(event)
        }
    }

    /// Whether the decoders' sound can start at `position`. The stepped clock waits for it later.
    pub(crate) fn cue_sound(&mut self, position: MediaTime) -> bool {
        let audible = self.sound_output.is_open();
        self.transport
            .decoders
            .cue_sound(position, &self.playback, audible)
            || self.is_stepped()
    }

    pub(crate) fn mapping_from(
        &self,
        clock: MediaTime,
        media: MediaTime,
        after_silence: bool,
    ) -> ClockMapping {
        ClockMapping {
            clock,
            media,
            rate: self.transport.decoders.rate(&self.playback),
            sound: self.transport.decoders.buffer.clone().flatten(),
            after_silence,
        }
    }

    /// Where the film or the range begins.
    pub fn beginning(&self) -> Destination {
        match &self.playback.range {
            Some(range) => Destination::starting_from(&self.transport.item.main, range.start),
            None => self.transport.item.opening.clone(),
        }
    }
}
