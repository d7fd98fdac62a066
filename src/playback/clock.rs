use std::time::Instant;

use bevy::prelude::*;

use super::{Inbox, Speaker, Transport, VideoPlayer, advance::Halted};
use crate::{media::Patience, time::MediaTime};

/// What keeps a player's time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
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
    pub(crate) fn patience(self) -> Patience {
        match self {
            Self::Stepped => Patience::Exact,
            Self::Audio | Self::Virtual => Patience::Brief,
        }
    }
}

/// A player's own time: seconds since its first frame. It runs on through pauses and seeks.
#[derive(Component)]
pub(crate) struct Ticker {
    pub now: MediaTime,
    pub read_at: Instant,
    /// Whether it keeps pace with the wall clock, as sound needs.
    pub(super) is_steady: bool,
}

impl Default for Ticker {
    fn default() -> Self {
        Self {
            now: MediaTime::ZERO,
            read_at: Instant::now(),
            is_steady: true,
        }
    }
}

pub(super) fn tick(
    time: Option<Res<Time<Virtual>>>,
    mut players: Query<
        (&VideoPlayer, &mut Ticker, &mut Inbox, &Speaker, &Transport),
        Without<Halted>,
    >,
) {
    for (player, mut ticker, mut inbox, speaker, transport) in &mut players {
        let elapsed = ticker.read_at.elapsed();
        ticker.read_at += elapsed;
        if transport.shown().is_none() {
            continue;
        }
        let step = match (player.clock, &time) {
            (Clock::Stepped, _) => transport.next_due(ticker.now) - ticker.now,
            (Clock::Virtual, Some(time)) => {
                ticker.is_steady = time.effective_speed() == 1.0;
                time.delta().into()
            }
            _ => MediaTime::from(elapsed) + speaker.take_drift(),
        };
        ticker.now += step.max(MediaTime::ZERO);
        inbox.stamp.clock = ticker.now;
    }
}
