//! Sound effects. A video's own sound is played by its element, and needs no scheduling.

use std::{sync::Arc, time::Duration};

use bevy_platform::time::Instant;
use kinomat_engine::backend::{
    AudioChannel, AudioOutput, MediaError, SoundBuffer, SoundDecoder, SoundEffect, SoundSchedule,
};
use kinomat_format::time::MediaTime;

use crate::page::Host;

/// The sound of a `<video>`, which is there whenever its picture is.
pub struct ElementSound;

impl SoundDecoder for ElementSound {
    fn seek(&mut self, _: MediaTime, _: f64) -> Arc<dyn SoundBuffer> {
        Arc::new(Self)
    }
}

impl SoundBuffer for ElementSound {
    fn release_until(&self, _: MediaTime) {}

    fn has_reached(&self, _: MediaTime) -> Result<bool, MediaError> {
        Ok(true)
    }
}

#[derive(Clone)]
pub struct Mixer(pub Host);

impl AudioOutput for Mixer {
    fn open_channel(&mut self, _: f64) -> Option<Box<dyn AudioChannel>> {
        Some(Box::new(self.clone()))
    }
}

impl AudioChannel for Mixer {
    fn schedule(&self, _: SoundSchedule, _: Instant, _: MediaTime) {}

    /// The page takes the volume from the player's state.
    fn set_state(&mut self, _: f64, _: bool) {}

    fn play_effect(&mut self, effect: &SoundEffect, volume: f64, repeat: bool) {
        if let Some(sound) = effect.0.downcast_ref() {
            self.0.play_sound(sound, volume, repeat);
        }
    }

    fn stop_effects(&mut self) {
        self.0.stop_sounds();
    }

    fn latency(&self) -> Option<Duration> {
        Some(Duration::ZERO)
    }

    fn take_drift(&self) -> MediaTime {
        MediaTime::ZERO
    }
}
