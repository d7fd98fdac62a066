//! Decoding sound, and scheduling it on a player's clock.
//!
//! A player does not push samples. It tells its [`AudioChannel`] which decoded sound belongs at
//! which time of its clock, and the platform fetches the samples when they are due. A cut is thus
//! exact to the sample, although the sound card runs ahead of the picture.

use std::{any::Any, sync::Arc, time::Duration};

use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;
use kinomat_format::time::MediaTime;

use super::error::MediaError;

/// Decodes one audio track.
pub trait SoundDecoder: Send + Sync {
    /// Starts decoding at a media time, for playing at `rate`. The buffer of the previous seek is
    /// filled no further.
    fn seek(&mut self, from: MediaTime, rate: f64) -> Arc<dyn SoundBuffer>;
}

/// The sound from one seek onwards, as far as it has been decoded. Times are media times.
pub trait SoundBuffer: Any + Send + Sync {
    /// Says that playback has reached `time`, which lets the decoder go on.
    fn release_until(&self, time: MediaTime);

    /// Whether the sound at `time` has been decoded. It is an error if it never will be, because
    /// the rest of the file cannot be fetched.
    fn has_reached(&self, time: MediaTime) -> Result<bool, MediaError>;
}

/// A short sound, whole in memory. An [`AudioChannel`] downcasts it to the backend's own type.
#[derive(Clone)]
pub struct SoundEffect(pub Arc<dyn Any + Send + Sync>);

/// Decoded sound, placed on a player's clock.
#[derive(Clone)]
pub struct ScheduledSound {
    pub buffer: Arc<dyn SoundBuffer>,
    /// The media time that is heard at `from`.
    pub media_time: MediaTime,
    pub from: MediaTime,
    /// `None` if no end is known yet.
    pub until: Option<MediaTime>,
    /// Whether it takes up a sound in the middle after a silence, which would click without a fade.
    pub fade_in: bool,
}

/// The sound that plays now, and the sound that is expected to follow it.
pub type SoundSchedule = [Option<ScheduledSound>; 2];

/// Plays the sound of all the players in a world.
pub trait AudioOutput: Any + Send + Sync {
    /// Returns `None` if there is no room for another.
    fn open_channel(&mut self, volume: f64) -> Option<Box<dyn AudioChannel>>;

    /// Whether sound is written to a file rather than played. Only then has a stepped player any.
    fn is_recording(&self) -> bool {
        false
    }
}

/// The world's [`AudioOutput`]. Without this resource, players are silent.
#[derive(Resource)]
pub struct Speakers(pub Box<dyn AudioOutput>);

/// One player's share of the [`AudioOutput`]. Dropping it ends the player's sounds.
pub trait AudioChannel: Send + Sync {
    /// Replaces what is to be played. `clock` is what the player's clock showed at `read_at`.
    fn schedule(&self, sounds: SoundSchedule, read_at: Instant, clock: MediaTime);

    /// Sets the volume, from 0 to 1. While no player `is_playing`, the device may close.
    fn set_state(&mut self, volume: f64, is_playing: bool);

    fn play_effect(&mut self, effect: &SoundEffect, volume: f64, repeat: bool);

    fn stop_effects(&mut self);

    /// How long before it is heard a sound must be scheduled. `None` while the device starts.
    fn latency(&self) -> Option<Duration>;

    /// How much the sound card's clock has gained on the wall clock since the last call.
    fn take_drift(&self) -> MediaTime;
}
