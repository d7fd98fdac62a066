use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::{Duration, Instant},
};

use bevy::platform::cell::SyncCell;
use kira::{
    Decibels, Frame, Tween,
    sound::{
        PlaybackState,
        static_sound::{StaticSoundData, StaticSoundHandle, StaticSoundSettings},
    },
    track::TrackHandle,
};

use super::{
    Programme,
    device::Timing,
    voice::{Link, Voice},
};
use crate::{
    media::{SAMPLE_RATE, Sample},
    time::MediaTime,
};

/// A short sound, whole in memory.
pub(crate) struct Effect(Arc<[Frame]>);

impl From<Vec<Sample>> for Effect {
    fn from(samples: Vec<Sample>) -> Self {
        Self(
            samples
                .into_iter()
                .map(|[left, right]| Frame::new(left, right))
                .collect(),
        )
    }
}

/// One player's way into the [`Mixer`](super::Mixer). Dropping it ends its sounds.
pub(crate) struct Channel {
    track: SyncCell<TrackHandle>,
    effects: SyncCell<Vec<StaticSoundHandle>>,
    link: Arc<Link>,
    /// Nothing when recording.
    timing: Option<Arc<Timing>>,
    volume: f64,
}

/// Loudness is heard on a curve, so half the volume is a quarter of the amplitude.
pub(super) fn decibels(volume: f64) -> Decibels {
    Decibels((40.0 * volume.log10() as f32).max(Decibels::SILENCE.0))
}

impl Channel {
    pub(super) fn new(
        mut track: TrackHandle,
        volume: f64,
        timing: Arc<Timing>,
        recorded: Option<i64>,
    ) -> Option<Self> {
        let link = Arc::<Link>::default();
        let timing = recorded.is_none().then_some(timing);
        track
            .play(Voice::new(
                link.clone(),
                timing.clone(),
                recorded.unwrap_or(0),
            ))
            .ok()?;
        Some(Self {
            track: SyncCell::new(track),
            effects: SyncCell::new(Vec::new()),
            link,
            timing,
            volume,
        })
    }

    /// Replaces what is to be played. `anchor` is a recent reading of the player's clock.
    pub fn set_programme(&self, programme: Programme, anchor: (Instant, MediaTime)) {
        if let Ok(mut orders) = self.link.orders.lock() {
            *orders = Some((programme, anchor));
        }
    }

    /// How long before it is heard a sound must be ordered. Nothing while the device starts.
    pub fn latency(&self) -> Option<Duration> {
        self.timing
            .as_ref()
            .map_or(Some(Duration::ZERO), |timing| timing.latency())
    }

    /// How far the sound has run ahead of the clock, if it has been played since the last call.
    pub fn take_drift(&self) -> MediaTime {
        MediaTime::from_units(self.link.drift.swap(0, Relaxed), 1, SAMPLE_RATE.into())
    }

    pub fn set_volume(&mut self, volume: f64) {
        if volume != self.volume {
            self.volume = volume;
            self.track
                .get()
                .set_volume(decibels(volume), Tween::default());
        }
    }

    /// Plays an effect, unless very many are playing already.
    pub fn play(&mut self, effect: &Effect, volume: f64, repeat: bool) {
        let settings = StaticSoundSettings::new().volume(decibels(volume));
        let sound = StaticSoundData {
            sample_rate: SAMPLE_RATE,
            frames: effect.0.clone(),
            settings: if repeat && !effect.0.is_empty() {
                settings.loop_region(..)
            } else {
                settings
            },
            slice: None,
        };
        let effects = self.effects.get();
        effects.retain(|effect| effect.state() != PlaybackState::Stopped);
        effects.extend(self.track.get().play(sound).ok());
    }

    pub fn stop_effects(&mut self) {
        for mut effect in self.effects.get().drain(..) {
            effect.stop(Tween::default());
        }
    }
}
