//! A correlation filter in one dimension, over rings of [`SIDE`] cells.
//!
//! A cell holds two features in each channel, as one complex number, which halves the transforms.

use std::{
    f32::consts::PI,
    sync::{Arc, LazyLock},
};

use rustfft::{Fft, FftPlanner, num_complex::Complex32};

pub(super) const SIDE: usize = 32;
/// The standard deviation of the wanted response, in cells.
const SPREAD: f32 = 0.9;
/// How much is added to the power, as a share of its mean, so that noise is not amplified.
const DAMPING: f32 = 0.5;
/// The share of the template that stays the original. Without it, small errors add up.
const LOYALTY: f32 = 0.2;

static FFT: LazyLock<Arc<dyn Fft<f32>>> =
    LazyLock::new(|| FftPlanner::new().plan_fft_forward(SIDE));

/// The spectrum of each channel.
pub(super) fn transform(mut channels: Vec<Complex32>) -> Vec<Complex32> {
    FFT.process(&mut channels);
    channels
}

/// A place on the ring as a distance from 0, which is negative in its second half.
fn signed(index: usize) -> f32 {
    ((index + SIDE / 2) % SIDE) as f32 - (SIDE / 2) as f32
}

#[derive(Clone)]
pub(super) struct RingFilter {
    /// The spectrum of the object as it has looked of late.
    template: Vec<Complex32>,
    /// The same, as it was first shown.
    original: Vec<Complex32>,
    /// The power at each frequency. Dividing by it leaves what sets the object apart.
    power: [f32; SIDE],
}

impl RingFilter {
    pub fn new(sample: &[Complex32]) -> Self {
        let mut filter = Self {
            template: sample.into(),
            original: sample.into(),
            power: [0.0; SIDE],
        };
        filter.learn(sample, 1.0);
        filter
    }

    pub fn learn(&mut self, sample: &[Complex32], rate: f32) {
        self.power.iter_mut().for_each(|it| *it *= 1.0 - rate);
        for (at, (known, seen)) in self.template.iter_mut().zip(sample).enumerate() {
            *known += rate * (seen + LOYALTY * (self.original[at] - seen) - *known);
            self.power[at % SIDE] += rate * seen.norm_sqr();
        }
    }

    /// How far the object lies from the middle of a sample, in cells.
    pub fn locate(&self, sample: &[Complex32]) -> f32 {
        let floor = DAMPING * self.power.iter().sum::<f32>() / SIDE as f32 + 1e-9;
        // The conjugate of the product, so that a forward transform inverts it.
        let mut response = vec![Complex32::ZERO; SIDE];
        for (at, (known, seen)) in self.template.iter().zip(sample).enumerate() {
            response[at % SIDE] += known * seen.conj();
        }
        for (cell, value) in response.iter_mut().enumerate() {
            let bell = (-2.0 * (PI * SPREAD * signed(cell) / SIDE as f32).powi(2)).exp();
            *value *= bell / (self.power[cell] + self.power[(SIDE - cell) % SIDE] + floor);
        }
        let response = transform(response);
        let height = |cell: usize| response[cell % SIDE].re;
        let best = (1..SIDE).fold(
            0,
            |best, it| if height(it) > height(best) { it } else { best },
        );
        signed(best) + vertex([height(best + SIDE - 1), height(best), height(best + 1)])
    }
}

/// Where, from -1 to 1, the parabola through three evenly spaced heights is highest.
pub(super) fn vertex([before, middle, after]: [f32; 3]) -> f32 {
    let curvature = 2.0 * middle - before - after;
    ((after - before) / (2.0 * curvature).max(1e-9)).clamp(-1.0, 1.0)
}
