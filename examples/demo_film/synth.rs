//! A few synthesised instruments and a room to play them in.

use std::f32::consts::{FRAC_PI_4, TAU};

use crate::motion::ease;

pub const SAMPLE_RATE: usize = 48_000;
const RATE: f32 = SAMPLE_RATE as f32;

#[derive(Clone, Copy)]
pub enum Instrument {
    Zither,
    Marimba,
    Bell,
    Bass,
    Pad,
    Drum,
    Shaker,
}

impl Instrument {
    /// How long a note rings, its level, and its position from left (-1) to right (1).
    fn character(self) -> (f32, f32, f32) {
        match self {
            Self::Zither => (2.0, 0.3, -0.2),
            Self::Marimba => (0.9, 0.15, 0.4),
            Self::Bell => (2.2, 0.11, 0.25),
            Self::Bass => (1.3, 0.26, 0.0),
            Self::Pad => (2.6, 0.035, -0.1),
            Self::Drum => (0.4, 0.24, 0.0),
            Self::Shaker => (0.12, 0.025, -0.5),
        }
    }

    fn sample(self, hertz: f32, age: f32, noise: &mut fastrand::Rng) -> f32 {
        let partial = |ratio: f32, level: f32, decay: f32| {
            level * (TAU * hertz * ratio * age).sin() * (-decay * age).exp()
        };
        match self {
            // The overtones of a plucked string die faster the higher they are.
            Self::Zither => [
                (1.0, 0.8),
                (2.0, 0.42),
                (3.003, 0.26),
                (4.01, 0.1),
                (5.02, 0.08),
            ]
            .into_iter()
            .map(|(ratio, level)| partial(ratio, level, 1.2 + 1.5 * ratio))
            .sum(),
            Self::Marimba => partial(1.0, 1.0, 6.5) + partial(4.0, 0.3, 24.0),
            Self::Bell => partial(1.0, 1.0, 2.2) + partial(2.0, 0.3, 4.0) + partial(4.2, 0.1, 9.0),
            Self::Bass => {
                partial(1.0, 1.0, 2.4) + partial(2.0, 0.45, 3.5) + partial(3.0, 0.15, 6.0)
            }
            Self::Pad => {
                let voices = partial(0.998, 0.9, 0.0) + partial(1.002, 0.6, 0.0);
                (voices + partial(2.001, 0.25, 0.0)) * ease(age, 0.0, 0.5)
            }
            Self::Drum => partial(1.0 + 0.5 * (-18.0 * age).exp(), 1.0, 13.0),
            Self::Shaker => {
                (noise.f32() - noise.f32()) * ease(age, 0.0, 0.015) * (-35.0 * age).exp()
            }
        }
    }
}

/// A stretch of stereo music that starts and ends in silence, so it can be cut to or from.
pub struct Passage {
    samples: Vec<[f32; 2]>,
    noise: fastrand::Rng,
}

impl Passage {
    pub fn new(seconds: usize) -> Self {
        Self {
            samples: vec![[0.0; 2]; seconds * SAMPLE_RATE],
            noise: fastrand::Rng::with_seed(1),
        }
    }

    /// Plays a MIDI note number at `start` seconds.
    pub fn play(&mut self, instrument: Instrument, start: f32, note: u8, force: f32) {
        let (length, level, pan) = instrument.character();
        let hertz = 440.0 * ((f32::from(note) - 69.0) / 12.0).exp2();
        let (right, left) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
        let span = self.samples.iter_mut().skip((start * RATE) as usize);
        for (index, sample) in span.take((length * RATE) as usize).enumerate() {
            let age = index as f32 / RATE;
            let envelope = ease(age, 0.0, 0.004) * (1.0 - ease(age, length * 0.7, length));
            let value = instrument.sample(hertz, age, &mut self.noise) * envelope * level * force;
            sample[0] += value * left;
            sample[1] += value * right;
        }
    }

    /// Adds reverberation and fades over the last `fade` seconds.
    pub fn finish(mut self, fade: f32) -> Vec<[f32; 2]> {
        let length = self.samples.len() as f32 / RATE;
        for channel in 0..2 {
            let dry: Vec<_> = self.samples.iter().map(|sample| sample[channel]).collect();
            let wet = reverberate(&dry, channel * 37);
            for (index, sample) in self.samples.iter_mut().enumerate() {
                let gain = 1.0 - ease(index as f32 / RATE, length - fade, length - 0.03);
                sample[channel] = (dry[index] + 0.075 * wet[index]) * gain;
            }
        }
        self.samples
    }
}

/// Damped echoes smeared by all-pass filters; `spread` makes the two ears differ.
fn reverberate(dry: &[f32], spread: usize) -> Vec<f32> {
    let mut wet = vec![0.0; dry.len()];
    for delay in [1601, 1867, 2053, 2251, 2539].map(|delay| delay + spread) {
        let (mut line, mut damped) = (vec![0.0; delay], 0.0);
        for (index, input) in dry.iter().enumerate() {
            let echo = line[index % delay];
            damped += 0.45 * (echo - damped);
            line[index % delay] = input + 0.82 * damped;
            wet[index] += echo;
        }
    }
    for delay in [241, 613] {
        let mut line = vec![0.0; delay];
        for (index, sample) in wet.iter_mut().enumerate() {
            let echo = line[index % delay];
            line[index % delay] = *sample + 0.6 * echo;
            *sample = echo - 0.6 * line[index % delay];
        }
    }
    wet
}
