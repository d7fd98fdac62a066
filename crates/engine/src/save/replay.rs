//! Brings the stepped clock to the instants of a recording, and holds it there.

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{document::Instant, time::MediaTime};

use crate::{
    parts::{FollowParts, LoadedProject, Navigation},
    playback::{AfterTick, FollowFrame, Inbox, Playback, PlayerClock, Transport},
};

pub fn replay_plugin(app: &mut App) {
    app.add_systems(Update, hold_clock_back.in_set(AfterTick))
        .add_systems(FollowFrame, set_clock_on_arrival.before(FollowParts));
}

/// The instant that playback is on its way to.
#[derive(Component, Reflect)]
#[reflect(Component, from_reflect = false)]
pub struct ReplayTarget(#[reflect(ignore)] pub Instant);

/// Had a delay or a timer ended on the way, the recording would have said so.
fn hold_clock_back(
    mut players: Query<(&ReplayTarget, &mut PlayerClock, &mut Transport, &mut Inbox)>,
) {
    for (ReplayTarget(goal), mut player_clock, mut transport, mut inbox) in &mut players {
        let before_alarm = transport
            .alarm
            .map_or(MediaTime::MAX, |it| it - MediaTime::TICK);
        let now = player_clock.now.min(goal.clock).min(before_alarm);
        transport.advance_by(player_clock.now - now);
        (player_clock.now, inbox.stamp.clock) = (now, now);
    }
}

/// The real clock ran later than the stepped one, by an amount that only the recording knows.
fn set_clock_on_arrival(
    mut players: Query<(&ReplayTarget, &Transport, &mut PlayerClock, &mut Inbox)>,
) {
    for (ReplayTarget(goal), transport, mut player_clock, mut inbox) in &mut players {
        let frames = transport.shown().map_or(0, |shown| shown.serial);
        if (frames, transport.is_at_boundary()) >= (goal.frames, goal.is_at_end) {
            (player_clock.now, inbox.stamp.clock) = (goal.clock, goal.clock);
        }
    }
}

/// Where a player is, as a recording states it.
pub fn current_instant(transport: &Transport, player_clock: &PlayerClock) -> Instant {
    Instant {
        frames: transport.shown().map_or(0, |shown| shown.serial),
        is_at_end: transport.is_at_boundary(),
        clock: player_clock.now,
    }
}

/// The frame and the scene, for people.
pub fn describe_place(
    playback: &Playback,
    navigation: &Navigation,
    loaded: &LoadedProject,
) -> String {
    let place = format!("frame {} at {}", playback.frame, playback.time);
    match navigation.active {
        Some(scene) => format!(
            "{place} in {}",
            loaded.project.scenes[scene].id.escape_debug()
        ),
        None => place,
    }
}
