//! Sound that is always decoded, and speakers that only note what they are to play.

use std::{sync::Arc, time::Duration};

use bevy_platform::time::Instant;
use kinomat_format::time::MediaTime;

use super::FakeBackend;
use crate::backend::{
    AudioChannel, AudioOutput, MediaError, SoundBuffer, SoundDecoder, SoundEffect, SoundSchedule,
};

/// The decoder of a fake video's sound, and also its buffer.
#[derive(Clone)]
pub struct FakeSound {
    pub file: String,
}

impl SoundDecoder for FakeSound {
    fn seek(&mut self, _: MediaTime, _: f64) -> Arc<dyn SoundBuffer> {
        Arc::new(self.clone())
    }
}

impl SoundBuffer for FakeSound {
    fn release_until(&self, _: MediaTime) {}

    fn has_reached(&self, _: MediaTime) -> Result<bool, MediaError> {
        Ok(true)
    }
}

impl AudioOutput for FakeBackend {
    fn open_channel(&mut self, _: f64) -> Option<Box<dyn AudioChannel>> {
        Some(Box::new(self.clone()))
    }
}

impl AudioChannel for FakeBackend {
    fn schedule(&self, sounds: SoundSchedule, _: Instant, _: MediaTime) {
        self.state().sounds = sounds;
    }

    fn set_state(&mut self, _: f64, _: bool) {}

    fn play_effect(&mut self, _: &SoundEffect, _: f64, _: bool) {}

    fn stop_effects(&mut self) {}

    fn latency(&self) -> Option<Duration> {
        Some(Duration::ZERO)
    }

    fn take_drift(&self) -> MediaTime {
        MediaTime::ZERO
    }
}
