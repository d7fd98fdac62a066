use std::{
    sync::{Arc, Mutex, atomic::Ordering::Relaxed},
    time::{Duration, Instant},
};

use bevy_platform::cell::SyncCell;
use kinomat_format::time::MediaTime;
use kira::{
    Decibels, Frame, Tween,
    sound::{
        PlaybackState,
        static_sound::{StaticSoundData, StaticSoundHandle, StaticSoundSettings},
    },
    track::TrackHandle,
};

use super::{
    ClipSchedule,
    demand::{Claim, Demand},
    device::Timing,
    voice::{Anchor, Link, Voice},
};
use crate::media::{SAMPLE_RATE, Sample, sample_at};

/// A short sound, whole in memory.
pub struct Effect(Arc<[Frame]>);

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
pub struct Channel {
    track: SyncCell<TrackHandle>,
    effects: SyncCell<Vec<StaticSoundHandle>>,
    link: Arc<Link>,
    /// Nothing when recording.
    timing: Option<Arc<Timing>>,
    demand: Arc<Demand>,
    claim: Option<Claim>,
    volume: f64,
    follower: Mutex<Follower>,
}

/// What is known of a clock that follows the sound.
struct Follower {
    asked_at: Instant,
    /// The usual time between its updates.
    interval: Duration,
    /// How many samples it has waited for the voice in all.
    waited: i64,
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
        demand: Arc<Demand>,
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
            // Only a running mixer makes room for more channels.
            claim: Some(demand.claim()),
            demand,
            volume,
            follower: Mutex::new(Follower {
                asked_at: Instant::now(),
                interval: Duration::from_secs(1) / 60,
                waited: 0,
            }),
        })
    }

    /// Replaces what is to be played. The pair is a recent reading of the player's clock.
    pub fn set_schedule(&self, schedule: ClipSchedule, (read_at, clock): (Instant, MediaTime)) {
        /// A frame is chosen in one update, drawn during the next and then seen.
        const UPDATES_UNTIL_SEEN: u32 = 2;

        if let (Ok(mut orders), Ok(follower)) = (self.link.orders.lock(), self.follower.lock()) {
            let anchor = Anchor {
                read_at,
                clock,
                lag: follower.interval * UPDATES_UNTIL_SEEN,
                waited: (follower.asked_at >= read_at).then_some(follower.waited),
            };
            *orders = Some((schedule, anchor));
        }
    }

    /// How long before it is heard a sound must be ordered. Nothing while the device starts.
    pub fn latency(&self) -> Option<Duration> {
        self.timing
            .as_ref()
            .map_or(Some(Duration::ZERO), |timing| timing.latency())
    }

    /// What a clock that follows the sound must add to the wall time since the last call.
    pub fn take_drift(&self) -> MediaTime {
        /// Seconds in which the clock makes up its distance from the sound card's.
        const SLEW_TIME: f64 = 0.5;
        /// An app that updates less often than this is idle rather than slow to draw.
        const LONGEST_INTERVAL: Duration = Duration::from_millis(50);

        let Ok(mut follower) = self.follower.lock() else {
            return MediaTime::ZERO;
        };
        let elapsed = std::mem::replace(&mut follower.asked_at, Instant::now()).elapsed();
        follower.interval = (follower.interval * 15 + elapsed.min(LONGEST_INTERVAL)) / 16;
        let owed = self.link.set_back.load(Relaxed) - follower.waited;
        // Slowing by a quarter makes up for a late cut without any frame seeming to stand still.
        let wait = owed.min(sample_at(elapsed.into()) / 4);
        follower.waited += wait;
        let share = (elapsed.as_secs_f64() / SLEW_TIME).min(1.0);
        let pull = (self.link.drift.load(Relaxed) as f64 * share) as i64;
        self.link.drift.fetch_sub(pull, Relaxed);
        MediaTime::from_units(pull - wait, 1, SAMPLE_RATE.into())
    }

    /// The device closes when no channel has been playing, or had an effect to play, for a while.
    pub fn set_playing(&mut self, is_playing: bool) {
        let effects = self.effects.get();
        effects.retain(|effect| effect.state() != PlaybackState::Stopped);
        let is_heard = is_playing || !effects.is_empty();
        if is_heard != self.claim.is_some() {
            self.claim = is_heard.then(|| self.demand.claim());
        }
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
        self.effects.get().extend(self.track.get().play(sound).ok());
    }

    pub fn stop_effects(&mut self) {
        for mut effect in self.effects.get().drain(..) {
            effect.stop(Tween::default());
        }
    }
}
