//! A correlation filter over a ring or a square of [`SIDE`] cells a side.
//!
//! A cell holds two features in each channel, as one complex number, which halves the transforms.

use std::{
    f32::consts::PI,
    sync::{Arc, LazyLock},
};

use rustfft::{Fft, FftPlanner, num_complex::Complex32};

pub(super) const SIDE: usize = 32;
pub(super) const ZERO: Complex32 = Complex32::new(0.0, 0.0);

static FFT: LazyLock<Arc<dyn Fft<f32>>> =
    LazyLock::new(|| FftPlanner::new().plan_fft_forward(SIDE));

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Domain {
    Ring,
    Square,
}

impl Domain {
    fn cells(self) -> usize {
        match self {
            Self::Ring => SIDE,
            Self::Square => SIDE * SIDE,
        }
    }

    /// Transforms each channel. A square comes out transposed, which a second transform undoes.
    pub fn transform(self, mut channels: Vec<Complex32>) -> Vec<Complex32> {
        FFT.process(&mut channels);
        if self == Self::Square {
            channels.chunks_exact_mut(SIDE * SIDE).for_each(transpose);
            FFT.process(&mut channels);
        }
        channels
    }
}

fn transpose(square: &mut [Complex32]) {
    for y in 1..SIDE {
        let mut x = 0;
        while x < y {
            let (lower, upper) = (y * SIDE + x, x * SIDE + y);
            (square[lower], square[upper]) = (square[upper], square[lower]);
            x += 1;
        }
    }
}

/// The cell of the opposite frequency or shift.
fn mirrored(cell: usize) -> usize {
    (SIDE - cell / SIDE) % SIDE * SIDE + (SIDE - cell % SIDE) % SIDE
}

/// A place on the ring as a distance from 0, which is negative in its second half.
fn signed(index: usize) -> f32 {
    ((index + SIDE / 2) % SIDE) as f32 - (SIDE / 2) as f32
}

/// A window that falls from 1 in the middle to 0 at the ends.
pub(super) fn hann() -> [f32; SIDE] {
    std::array::from_fn(|index| (PI * (index as f32 + 0.5) / SIDE as f32).sin().powi(2))
}

pub(super) struct Filter {
    domain: Domain,
    /// The spectrum of the thing as it has looked of late.
    template: Vec<Complex32>,
    /// The same, as it was first shown.
    original: Vec<Complex32>,
    /// The power at each frequency of the thing and what is around it. Dividing by it leaves what
    /// sets the thing apart.
    power: Vec<f32>,
    /// The spectrum of the response that is wanted: a narrow bell.
    bell: Vec<f32>,
    tuning: Tuning,
}

#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The standard deviation of the response, in cells.
    pub spread: f32,
    /// How much is added to the power, as a share of its mean, so that noise is not amplified.
    pub damping: f32,
    /// The share of the template that stays the original. Without it, small errors add up.
    pub loyalty: f32,
}

impl Filter {
    pub fn new(
        domain: Domain,
        tuning: Tuning,
        thing: &[Complex32],
        surroundings: &[Complex32],
    ) -> Self {
        let bell = |cell: usize| {
            let frequency = signed(cell % SIDE).hypot(signed(cell / SIDE)) / SIDE as f32;
            (-2.0 * (PI * tuning.spread * frequency).powi(2)).exp()
        };
        let mut filter = Self {
            domain,
            template: thing.into(),
            original: thing.into(),
            power: vec![0.0; domain.cells()],
            bell: (0..domain.cells()).map(bell).collect(),
            tuning,
        };
        filter.learn(thing, surroundings, 1.0);
        filter
    }

    pub fn learn(&mut self, thing: &[Complex32], surroundings: &[Complex32], rate: f32) {
        let (template, power) = (&mut self.template[..], &mut self.power[..]);
        let (cells, count) = (power.len(), template.len());
        let (original, loyalty, mut at) = (&self.original[..], self.tuning.loyalty, 0);
        while at < count {
            let (known, near) = (&mut template[at], surroundings[at]);
            let (seen, first) = (thing[at], original[at]);
            known.re += rate * (seen.re + loyalty * (first.re - seen.re) - known.re);
            known.im += rate * (seen.im + loyalty * (first.im - seen.im) - known.im);
            if at < cells {
                power[at] *= 1.0 - rate;
            }
            power[at % cells] += rate * (near.re * near.re + near.im * near.im);
            at += 1;
        }
    }

    /// How far the thing lies from the middle of a sample, in cells across and down.
    pub fn locate(&self, sample: &[Complex32]) -> [f32; 2] {
        self.shift_between(&self.template, sample)
    }

    pub fn shift_between(&self, template: &[Complex32], sample: &[Complex32]) -> [f32; 2] {
        let (power, bell) = (&self.power[..], &self.bell[..]);
        let (cells, count) = (power.len(), template.len());
        let floor = self.tuning.damping * power.iter().sum::<f32>() / cells as f32 + 1e-9;
        let mut response = vec![ZERO; cells];
        let (sums, mut cell) = (&mut response[..], 0);
        while cell < cells {
            // The conjugate of the product, so that a forward transform inverts it.
            let (mut re, mut im, mut at) = (0.0, 0.0, cell);
            while at < count {
                let (known, seen) = (template[at], sample[at]);
                re += known.re * seen.re + known.im * seen.im;
                im += known.im * seen.re - known.re * seen.im;
                at += cells;
            }
            let gain = bell[cell] / (power[cell] + power[mirrored(cell)] + floor);
            (sums[cell].re, sums[cell].im) = (re * gain, im * gain);
            cell += 1;
        }
        peak_of(&self.domain.transform(response))
    }

    /// The cosine between a sample and the template: 1 for the same, about 0 for anything else.
    pub fn likeness(&self, sample: &[Complex32]) -> f32 {
        let (template, count) = (&self.template[..], self.template.len());
        let (mut shared, mut own, mut other, mut at) = (0.0, 0.0, 0.0, 0);
        while at < count {
            let (known, seen) = (template[at], sample[at]);
            shared += known.re * seen.re + known.im * seen.im;
            own += known.re * known.re + known.im * known.im;
            other += seen.re * seen.re + seen.im * seen.im;
            at += 1;
        }
        shared / f32::sqrt(own * other).max(1e-9)
    }
}

/// The top of a response, to a fraction of a cell.
fn peak_of(response: &[Complex32]) -> [f32; 2] {
    let (mut best, mut cell, cells) = (0, 1, response.len());
    while cell < cells {
        if response[cell].re > response[best].re {
            best = cell;
        }
        cell += 1;
    }
    let (x, y) = (best % SIDE, best / SIDE);
    let height = |x: usize, y: usize| response[(y % SIDE * SIDE + x % SIDE) % cells].re;
    let vertex = |before: f32, after: f32| {
        let curvature = 2.0 * response[best].re - before - after;
        (after - before) / (2.0 * curvature).max(1e-12)
    };
    [
        signed(x) + vertex(height(x + SIDE - 1, y), height(x + 1, y)),
        signed(y) + vertex(height(x, y + SIDE - 1), height(x, y + 1)),
    ]
}
