//! Brings the stepped clock to the instants of a recording, and holds it there.

use bevy::prelude::*;

use super::{Inputs, stage::Stage};
use crate::{
    document::Instant,
    playback::{AfterTick, Halted, Inbox, Ticker, Transport},
    time::MediaTime,
};

pub(crate) fn follow_recordings(app: &mut App) {
    app.add_systems(Update, keep_recorded_time.in_set(AfterTick));
}

/// The instant that playback is on its way to.
#[derive(Component)]
struct Bound(Instant);

/// The real clock ran later than the stepped one, by an amount that only the recording knows.
fn keep_recorded_time(mut players: Query<(&Bound, &mut Ticker, &mut Transport, &mut Inbox)>) {
    for (Bound(goal), mut ticker, mut transport, mut inbox) in &mut players {
        let frames = transport.shown().map_or(0, |shown| shown.serial);
        let is_last_step = frames + u64::from(!goal.is_at_end) >= goal.frames;
        // Had a delay or a timer ended on the way, the recording would have said so.
        let before_alarm = transport.alarm.map(|alarm| alarm - MediaTime::TICK);
        let now = match is_last_step {
            true => goal.clock,
            false => (ticker.now.min(goal.clock)).min(before_alarm.unwrap_or(MediaTime::MAX)),
        };
        transport.hasten((ticker.now - now).max(MediaTime::ZERO));
        (ticker.now, inbox.stamp.clock) = (now, now);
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
