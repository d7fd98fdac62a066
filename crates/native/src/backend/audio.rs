//! Sound, as the engine sees it. The engine counts in media time, and the mixer in samples.

use std::{
    any::Any,
    sync::Arc,
    time::{Duration, Instant},
};

use kinomat_engine::backend::{
    self, AudioChannel, AudioOutput, MediaError, ScheduledSound, SoundDecoder, SoundEffect,
    SoundSchedule,
};
use kinomat_format::time::MediaTime;

use crate::{
    audio::{Channel, Clip, Mixer},
    media::{SoundBuffer, SoundStream, sample_at},
};

impl SoundDecoder for SoundStream {
    fn seek(&mut self, from: MediaTime, rate: f64) -> Arc<dyn backend::SoundBuffer> {
        self.seek(from, rate)
    }
}

impl backend::SoundBuffer for SoundBuffer {
    fn release_until(&self, time: MediaTime) {
        self.release(self.index_of(time));
    }

    fn has_reached(&self, time: MediaTime) -> Result<bool, MediaError> {
        let index = self.index_of(time);
        self.failure_at(index)
            .cloned()
            .map_or(Ok(self.is_ready(index)), Err)
    }
}

impl AudioOutput for Mixer {
    fn open_channel(&mut self, volume: f64) -> Option<Box<dyn AudioChannel>> {
        Some(Box::new(self.open_channel(volume)?))
    }

    fn is_recording(&self) -> bool {
        self.is_recording()
    }
}

impl AudioChannel for Channel {
    fn schedule(&self, sounds: SoundSchedule, read_at: Instant, clock: MediaTime) {
        self.set_schedule(sounds.map(|sound| in_samples(sound?)), (read_at, clock));
    }

    fn set_state(&mut self, volume: f64, is_playing: bool) {
        self.set_volume(volume);
        self.set_playing(is_playing);
    }

    fn play_effect(&mut self, effect: &SoundEffect, volume: f64, repeat: bool) {
        if let Some(effect) = effect.0.downcast_ref() {
            self.play(effect, volume, repeat);
        }
    }

    fn stop_effects(&mut self) {
        self.stop_effects();
    }

    fn latency(&self) -> Option<Duration> {
        self.latency()
    }

    fn take_drift(&self) -> MediaTime {
        self.take_drift()
    }
}

fn in_samples(sound: ScheduledSound) -> Option<Clip> {
    let buffer: Arc<dyn Any + Send + Sync> = sound.buffer;
    let buffer = buffer.downcast::<SoundBuffer>().ok()?;
    let from = sample_at(sound.from);
    Some(Clip {
        origin: from - buffer.index_of(sound.media_time),
        buffer,
        from,
        until: sound.until.map_or(i64::MAX, sample_at),
        fade_in: sound.fade_in,
    })
}
