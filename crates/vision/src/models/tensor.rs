//! A grid of vectors, which is all that the networks pass between their layers.

use rayon::prelude::*;
use rten_simd::SimdUnaryOp;
use rten_vecmath::Gelu;

/// How many numbers one thread takes at a time.
const CHUNK: usize = 1 << 14;

/// A list of tokens is a grid of one row.
#[derive(Clone)]
pub(super) struct Tensor {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    /// Row by row, with the channels of a place side by side.
    pub data: Vec<f32>,
}

impl Tensor {
    pub fn zeros(width: usize, height: usize, channels: usize) -> Self {
        Self {
            width,
            height,
            channels,
            data: vec![0.0; width * height * channels],
        }
    }

    pub fn tokens(channels: usize, data: Vec<f32>) -> Self {
        Self {
            width: data.len() / channels,
            height: 1,
            channels,
            data,
        }
    }

    /// `fill` is given each place's x, y and channels, which start as zeros.
    pub fn from_fn(
        width: usize,
        height: usize,
        channels: usize,
        fill: impl Fn(usize, usize, &mut [f32]) + Sync,
    ) -> Self {
        let mut tensor = Self::zeros(width, height, channels);
        let rows = tensor.data.par_chunks_mut(width * channels);
        rows.enumerate().for_each(|(y, row)| {
            (row.chunks_exact_mut(channels).enumerate()).for_each(|(x, place)| fill(x, y, place));
        });
        tensor
    }

    pub fn len(&self) -> usize {
        self.width * self.height
    }

    pub fn at(&self, x: usize, y: usize) -> &[f32] {
        &self.data[(y * self.width + x) * self.channels..][..self.channels]
    }

    pub fn plus(mut self, other: &Self) -> Self {
        (self
            .data
            .par_chunks_mut(CHUNK)
            .zip(other.data.par_chunks(CHUNK)))
        .for_each(|(own, other)| add(own, other));
        self
    }

    /// Adds one vector to every place.
    pub fn plus_each(mut self, vector: &[f32]) -> Self {
        (self.data.chunks_exact_mut(self.channels)).for_each(|place| add(place, vector));
        self
    }

    pub fn relu(mut self) -> Self {
        (self.data.par_chunks_mut(CHUNK))
            .for_each(|chunk| chunk.iter_mut().for_each(|it| *it = it.max(0.0)));
        self
    }

    pub fn gelu(mut self) -> Self {
        (self.data.par_chunks_mut(CHUNK)).for_each(|chunk| Gelu {}.map_mut(chunk));
        self
    }

    /// Halves the grid, keeping the largest value of each square of this side, which is 2 or 3.
    pub fn max_pool(&self, side: usize) -> Self {
        let (width, height) = (self.width.div_ceil(2), self.height.div_ceil(2));
        let span = |at: usize, end: usize| (2 * at + 2).saturating_sub(side)..end.min(2 * at + 2);
        Self::from_fn(width, height, self.channels, |x, y, place| {
            place.fill(f32::NEG_INFINITY);
            for y in span(y, self.height) {
                for x in span(x, self.width) {
                    (place.iter_mut().zip(self.at(x, y))).for_each(|(it, new)| *it = it.max(*new));
                }
            }
        })
    }
}

pub(super) fn add(sums: &mut [f32], terms: &[f32]) {
    (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += term);
}

pub(super) fn sigmoid(value: f32) -> f32 {
    1.0 / (1.0 + (-value).exp())
}
