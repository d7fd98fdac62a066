//! A player's own time, and what drives it.

use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;
use bevy_reflect::prelude::*;
use bevy_time::{Time, Virtual};
use kinomat_format::time::MediaTime;

use super::{
    advance::Frozen, inbox::Inbox, player::VideoPlayer, sound::SoundOutput, transport::Transport,
};
use crate::backend::{Platform, WaitPolicy};

/// What keeps a player's time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "kinomat::playback::clock"]
#[non_exhaustive]
pub enum Clock {
    /// The sound card; the wall clock while there is no sound or the device stalls.
    #[default]
    Audio,
    /// Bevy's [`Virtual`] time. There is sound only while that runs at normal speed.
    Virtual,
    /// One frame an update, however long the decoder takes, without sound.
    /// The same project and input always give the same events.
    Stepped,
}

impl Clock {
    pub(crate) fn wait_policy(self) -> WaitPolicy {
        match self {
            Self::Stepped => WaitPolicy::Exact,
            Self::Audio | Self::Virtual => WaitPolicy::Brief,
        }
    }
}

/// A player's own time: seconds since its first frame. It runs on through pauses and seeks.
#[derive(Component)]
pub struct PlayerClock {
    pub now: MediaTime,
    /// The wall time at which `now` was last advanced. While it is `None`, no time is owed.
    pub read_at: Option<Instant>,
    /// Whether it keeps pace with the wall clock, as sound needs.
    pub(crate) is_steady: bool,
}

impl Default for PlayerClock {
    fn default() -> Self {
        Self {
            now: MediaTime::ZERO,
            read_at: None,
            is_steady: true,
        }
    }
}

pub fn tick(
    backend: Res<Platform>,
    time: Option<Res<Time<Virtual>>>,
    mut players: Query<
        (
            &VideoPlayer,
            &mut PlayerClock,
            &mut Inbox,
            &SoundOutput,
            &Transport,
        ),
        Without<Frozen>,
    >,
) {
    for (player, mut player_clock, mut inbox, sound_output, transport) in &mut players {
        let wall_time = backend.now();
        let elapsed = wall_time - player_clock.read_at.replace(wall_time).unwrap_or(wall_time);
        if transport.shown().is_none() {
            continue;
        }
        let step = match (player.clock, &time) {
            (Clock::Stepped, _) => transport.next_due(player_clock.now) - player_clock.now,
            (Clock::Virtual, Some(time)) => {
                player_clock.is_steady = time.effective_speed() == 1.0;
                time.delta().into()
            }
            _ => match transport.decoder_clock() {
                Some(time) => time - player_clock.now,
                None => MediaTime::from(elapsed) + sound_output.take_drift(),
            },
        };
        player_clock.now += step.max(MediaTime::ZERO);
        inbox.stamp.clock = player_clock.now;
    }
}
