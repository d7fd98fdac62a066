//! Brings the stepped clock to the instants of a recording, and holds it there.

use bevy::prelude::*;

use super::{Inputs, moment, stage::Stage};
use crate::{
    document::Instant,
    playback::{AfterTick, FollowFrame, Halted, Inbox, Ticker, Transport},
    time::MediaTime,
};

pub(crate) fn follow_recordings(app: &mut App) {
    app.add_systems(Update, hold_clock_back.in_set(AfterTick))
        .add_systems(FollowFrame, set_clock_on_arrival.before(moment::follow));
}

/// The instant that playback is on its way to.
#[derive(Component, Reflect)]
#[reflect(Component, from_reflect = false)]
pub(super) struct Bound(#[reflect(ignore)] Instant);

/// Had a delay or a timer ended on the way, the recording would have said so.
fn hold_clock_back(mut players: Query<(&Bound, &mut Ticker, &mut Transport, &mut Inbox)>) {
    for (Bound(goal), mut ticker, mut transport, mut inbox) in &mut players {
        let before_alarm = transport
            .alarm
            .map_or(MediaTime::MAX, |it| it - MediaTime::TICK);
        let now = ticker.now.min(goal.clock).min(before_alarm);
        transport.hasten(ticker.now - now);
        (ticker.now, inbox.stamp.clock) = (now, now);
    }
}

/// The real clock ran later than the stepped one, by an amount that only the recording knows.
fn set_clock_on_arrival(mut players: Query<(&Bound, &Transport, &mut Ticker, &mut Inbox)>) {
    for (Bound(goal), transport, mut ticker, mut inbox) in &mut players {
        let frames = transport.shown().map_or(0, |shown| shown.serial);
        if (frames, transport.is_at_boundary()) >= (goal.frames, goal.is_at_end) {
            (ticker.now, inbox.stamp.clock) = (goal.clock, goal.clock);
        }
    }
}

impl Stage<'_> {
    pub fn instant(&self) -> Instant {
        let transport = self.own::<Transport>();
        Instant {
            frames: transport.shown().map_or(0, |shown| shown.serial),
            is_at_end: transport.is_at_boundary(),
            clock: self.now(),
        }
    }

    /// Lets the following updates run up to an instant.
    pub fn head_for(&mut self, goal: Instant) {
        (self.world.entity_mut(self.player).remove::<Halted>()).insert(Bound(goal));
        self.hold_hover(true);
    }

    /// Stops playback, and lets the following updates happen at a time of the clock.
    pub fn hold_at(&mut self, clock: MediaTime) {
        (self.world.entity_mut(self.player).remove::<Bound>()).insert(Halted);
        let now = self.now().max(clock);
        (
            self.own_mut::<Ticker>().now,
            self.own_mut::<Inbox>().stamp.clock,
        ) = (now, now);
        self.hold_hover(true);
    }

    pub fn play_freely(&mut self) {
        self.world
            .entity_mut(self.player)
            .remove::<(Bound, Halted)>();
        self.hold_hover(false);
    }

    /// Whether the hover changes only when the pointer moves, and not when things move under it.
    pub fn hold_hover(&mut self, is_held: bool) {
        self.own_mut::<Inputs>().is_hover_held = is_held;
    }
}
