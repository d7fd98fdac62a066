//! Seeks, loops and cuts.

use std::sync::Arc;

use super::{
    DeckItem, Destination, Onward, Origin, Status, Transport, events::*, reel::Reel, transport::Leg,
};
use crate::{
    document::TrackKind,
    media::{Decoded, Media},
    time::MediaTime,
};

/// A still can last for minutes, and a jump should not wait for that.
pub(super) const LONGEST_WAIT: MediaTime = MediaTime::from_millis(100);

/// How playback came to a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Arrival {
    /// From the frame before.
    Playback,
    /// It is the first; perhaps in a particular scene, by index.
    Start(Option<usize>),
    Seek {
        from: MediaTime,
        origin: Origin,
        silent: bool,
    },
    /// The video or the range started again.
    Loop,
    Scene(usize, SceneReason),
    /// It is the same moment in another video track.
    TrackSwitch,
}

#[derive(Clone)]
pub(crate) struct Jump {
    pub to: Destination,
    pub arrival: Arrival,
    /// The time on the clock after which it no longer waits for the frame on screen to end.
    pub(super) latest: Option<MediaTime>,
    /// Whether an interlude that came before it has raised its events.
    pub(super) is_announced: bool,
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

    pub(super) fn of_clip(clip: Destination, latest: Option<MediaTime>) -> Self {
        Self {
            latest,
            ..Self::new(clip, Arrival::Playback)
        }
    }
}

impl Transport {
    /// The reel that has been waiting at a place, if one has.
    pub(super) fn take_standby(&mut self, place: &Destination) -> Option<Reel> {
        // The server may be back by now.
        (self.standby).retain_mut(|reel| !matches!(reel.video.peek(), Some(Decoded::Failed(_))));
        let index = (self.standby.iter()).position(|reel| reel.destination == *place)?;
        let mut reel = self.standby.swap_remove(index);
        reel.video.set_standby(false);
        Some(reel)
    }
}

impl DeckItem<'_, '_> {
    /// Goes elsewhere when the frame on screen ends, or as soon after as the decoder allows.
    pub fn jump(&mut self, mut jump: Jump) {
        jump.latest = Some(self.ticker.now + LONGEST_WAIT);
        self.playback.seeking = true;
        if self.playback.status == Status::Ended {
            self.playback.status = Status::Paused;
        }
        let is_stepped = self.is_stepped();
        let transport = &mut *self.transport;
        (transport.queued, transport.tracking.stall) = (None, None);
        transport.is_closing = false;
        if let Some(reel) = transport.take_standby(&jump.to) {
            transport.reel = reel;
        } else if transport
            .jump
            .as_ref()
            .is_some_and(|pending| pending.to == jump.to)
        {
            // The reel is on its way there already.
        } else if matches!(jump.arrival, Arrival::Seek { .. })
            && transport
                .jump
                .as_ref()
                .is_some_and(|it| matches!(it.arrival, Arrival::Seek { .. }))
            && transport.leg.is_none()
            && transport.reel.destination.is_at_hand()
            && !is_stepped
        {
            // Were each seek to cancel the last, dragging the seek bar would show nothing.
            transport.queued = Some(jump);
            return;
        } else if transport.reel.serves(&jump.to, &self.playback) {
            transport.reel.wind_to(jump.to.clone());
        } else {
            transport.reel = Reel::open(
                jump.to.clone(),
                &self.playback,
                self.player.clock.patience(),
            );
        }
        transport.jump = Some(jump);
    }

    /// Goes on with another project. Its first frame follows the one on screen as after any cut.
    pub fn take_over(&mut self, main: Arc<Media>, opening: Destination, first: Jump, paused: bool) {
        let transport = &mut *self.transport;
        (transport.main, transport.opening, transport.starts_paused) = (main, opening, paused);
        (transport.stop, transport.onward, transport.alarm) = (None, Onward::PlayOn, None);
        (transport.successor, transport.has_failed) = (None, false);
        (transport.interlude, transport.bookings) = Default::default();
        transport.subtitling.forget_all_but(&transport.main);
        transport.tracking = Default::default();
        let is_steady = transport.jump.take().is_none();
        let is_there = |shown: &&mut super::Shown| {
            is_steady
                && Arc::ptr_eq(&shown.media, &first.to.media)
                && shown.frame.start == first.to.time()
        };
        match transport.shown.as_mut().filter(is_there) {
            Some(shown) => {
                (shown.serial, shown.arrival) = (shown.serial + 1, first.arrival);
                self.playback.status = self.playback.interrupted.take().unwrap_or(Status::Paused);
            }
            None => {
                (transport.known_duration, transport.reported_damage) = (MediaTime::ZERO, None);
                self.jump(first);
            }
        }
    }

    /// Where playback goes by itself after the end.
    pub fn after_end(&self) -> Option<Destination> {
        let (bookings, successor) = (&self.transport.bookings, &self.transport.successor);
        if self.playback.looping {
            return Some(self.beginning());
        }
        bookings.closing.clone().unwrap_or_else(|| {
            let successor = successor.as_ref().filter(|it| it.follows_end)?;
            Some(
                bookings
                    .before_successor
                    .as_ref()
                    .unwrap_or(&successor.opening)
                    .clone(),
            )
        })
    }

    /// Completes the jump if it is due and its frame is there. Returns whether it did.
    pub(super) fn land(&mut self) -> bool {
        let now = self.ticker.now;
        let cut = self
            .transport
            .leg
            .as_ref()
            .map(|leg| self.transport.changeover(leg, now));
        if cut.is_some_and(|cut| now < cut) {
            return false;
        }
        if self.is_stepped() {
            self.transport.reel.video.wait();
        }
        let Some(entry) = self.transport.reel.entry() else {
            self.await_target();
            return false;
        };
        let Some(jump) = self.transport.jump.take() else {
            return false;
        };
        let has_sound = self.cue_sound(entry);
        let ran_out = self
            .transport
            .leg
            .as_ref()
            .map(|leg| leg.clock_at(self.transport.frame_end()));
        if cut.is_some() && cut == ran_out {
            self.count_as_watched();
        }
        self.transport.leg = cut
            .filter(|_| has_sound)
            .map(|clock| self.leg_from(clock, entry, false));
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
        let failure = match self.transport.reel.video.peek() {
            Some(
                Decoded::Failed(error)
                | Decoded::End {
                    damage: Some(error),
                },
            ) => Some((ErrorKind::from(error), error.to_string())),
            // It has come since it was last looked for, and the next update lands on it.
            Some(Decoded::Frame(_)) => return,
            Some(_) => {
                let file = self.transport.reel.destination.media.location();
                Some((ErrorKind::Decode, format!("{file}: it holds no picture")))
            }
            None => None,
        };
        self.halt();
        match failure {
            Some((kind, message)) => self.break_down(kind, message),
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
                if !self.transport.starts_paused {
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

    pub(super) fn raise_unless_silent(&mut self, event: Raised, silent: bool) {
        if silent {
            self.inbox.tell_host(event)
        } else {
            self.inbox.raise(event)
        }
    }

    /// Whether the reel's sound can start at `position`. The stepped clock waits for it later.
    pub(super) fn cue_sound(&mut self, position: MediaTime) -> bool {
        let audible = self.speaker.is_open();
        self.transport
            .reel
            .cue_sound(position, &self.playback, audible)
            || self.is_stepped()
    }

    pub(super) fn leg_from(&self, clock: MediaTime, media: MediaTime, after_silence: bool) -> Leg {
        Leg {
            clock,
            media,
            rate: self.transport.reel.rate(&self.playback),
            sound: self.transport.reel.buffer.clone().flatten(),
            after_silence,
        }
    }

    /// Where the film or the range begins.
    pub fn beginning(&self) -> Destination {
        match &self.playback.range {
            Some(range) => Destination::from(&self.transport.main, range.start),
            None => self.transport.opening.clone(),
        }
    }
}
