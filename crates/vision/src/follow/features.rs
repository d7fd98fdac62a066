//! Describes each cell of a window by the directions of its edges and by its colour.
//!
//! The edges are a histogram of oriented gradients, which changes little when a limb moves within
//! a cell or the light changes.

use std::{array, f32::consts::TAU, ops::Range};

use super::{
    fourier::{CELLS, GRID, Map},
    view::{Color, View},
    window::Window,
};

const DIRECTIONS: usize = 12;
/// Each direction, each pair of opposite directions, two of brightness and four of hue.
pub(super) const CHANNELS: usize = DIRECTIONS + DIRECTIONS / 2 + 6;
/// The samples of brightness along each side of a cell.
const DENSITY: usize = 3;
/// An edge counts towards the directions whose cosine with it is above this.
const BIN_EDGE: f32 = 0.82;
/// Histograms that are shorter than this are mostly noise, and are not scaled up.
const FAINT: f32 = 0.02;
/// The cap on one direction of a scaled histogram, so that one hard edge does not outweigh the rest.
const CAP: f32 = 0.5;
const BRIGHTNESS_WEIGHT: f32 = 0.6;
const HUE_WEIGHT: f32 = 1.1;

type Histogram = [f32; DIRECTIONS];
pub(super) type Descriptor = [f32; CHANNELS];

/// The descriptors of a block of cells, row by row. A cell outside the picture has none.
pub(super) fn describe(
    view: &View,
    window: Window,
    block: &[Range<usize>; 2],
) -> Vec<Option<Descriptor>> {
    let lines = |density, border| [0, 1].map(|it| window.lines(it, &block[it], density, border));
    let (width, height) = (block[0].len(), block[1].len());
    // Each cell is scaled by its neighbours, so there is a border of cells as well as of samples.
    let [columns, rows] = lines(DENSITY, DENSITY + 2);
    let histograms = histograms(&view.luma.smooth_grid(&columns, &rows), width + 2);
    let energies = Vec::from_iter((histograms.iter()).map(|it| it.iter().map(|it| it * it).sum()));
    let [columns, rows] = lines(2, 0);
    let colors = view.colors(&columns, &rows);

    let describe = |x: usize, y: usize| {
        let is_inside = (0.0..view.size[0]).contains(&columns[2 * x].at)
            && (0.0..view.size[1]).contains(&rows[2 * y].at);
        let row = |y: usize| -> f32 {
            let energies: &[f32] = &energies[y * (width + 2) + x..][..3];
            energies[0] + 2.0 * energies[1] + energies[2]
        };
        let energy = (row(y) + 2.0 * row(y + 1) + row(y + 2)) / 16.0;
        let corner = 4 * y * width + 2 * x;
        let mut color = [0.0; 3];
        for step in [0, 1, 2 * width, 2 * width + 1] {
            (color.iter_mut().zip(colors[corner + step])).for_each(|(sum, it)| *sum += it / 4.0);
        }
        is_inside.then(|| descriptor(&histograms[(y + 1) * (width + 2) + x + 1], energy, color))
    };
    Vec::from_iter((0..width * height).map(|cell| describe(cell % width, cell / width)))
}

fn descriptor(histogram: &Histogram, energy: f32, [luma, blue, red]: Color) -> Descriptor {
    const HALF: usize = DIRECTIONS / 2;

    let gain = 1.0 / (energy + FAINT * FAINT).sqrt();
    // Unlike `min`, a comparison is one instruction.
    let capped = |value: f32| {
        if value * gain < CAP {
            value * gain
        } else {
            CAP
        }
    };
    let mut descriptor = [0.0; CHANNELS];
    for (bin, value) in histogram.iter().enumerate() {
        descriptor[bin] = capped(*value);
    }
    for bin in 0..HALF {
        descriptor[DIRECTIONS + bin] = capped(histogram[bin] + histogram[bin + HALF]);
    }
    // Pale colours are told apart as well as vivid ones.
    let vividness = HUE_WEIGHT / ((blue * blue + red * red).sqrt() + 0.1);
    descriptor[DIRECTIONS + HALF..].copy_from_slice(&[
        BRIGHTNESS_WEIGHT * luma,
        BRIGHTNESS_WEIGHT * (luma - 0.45).abs(),
        vividness * blue.max(0.0),
        vividness * blue.min(0.0),
        vividness * red.max(0.0),
        vividness * red.min(0.0),
    ]);
    descriptor
}

/// `luma` has a border of two samples around rows of `width` cells.
fn histograms(luma: &[f32], width: usize) -> Vec<Histogram> {
    /// A cell takes in the nearest sample of each neighbour, so that it changes smoothly.
    const SHARES: [f32; DENSITY + 2] = [1.0 / 9.0, 2.0 / 9.0, 3.0 / 9.0, 2.0 / 9.0, 1.0 / 9.0];

    #[inline]
    fn pooled(parts: &[Histogram], stride: usize) -> Histogram {
        let mut sum = [0.0; DIRECTIONS];
        for (index, share) in SHARES.into_iter().enumerate() {
            for (sum, part) in sum.iter_mut().zip(&parts[index * stride]) {
                *sum += share * part;
            }
        }
        sum
    }

    let angles: Histogram = array::from_fn(|bin| TAU * bin as f32 / DIRECTIONS as f32);
    let scale = 1.0 / (1.0 - BIN_EDGE);
    let (cosines, sines) = (
        angles.map(|it| it.cos() * scale),
        angles.map(|it| it.sin() * scale),
    );
    let stride = width * DENSITY + 4;
    let lines = Vec::from_iter(luma.chunks_exact(stride));
    let mut votes = vec![[0.0; DIRECTIONS]; stride - 2];
    let mut strips = Vec::with_capacity(lines.len() * width);
    for [above, line, below] in lines.array_windows() {
        for (x, votes) in votes.iter_mut().enumerate() {
            let (across, down) = (line[x + 2] - line[x], below[x + 1] - above[x + 1]);
            let least = BIN_EDGE * scale * (across * across + down * down).sqrt();
            for bin in 0..DIRECTIONS {
                let vote = across * cosines[bin] + down * sines[bin] - least;
                votes[bin] = if vote > 0.0 { vote } else { 0.0 };
            }
        }
        strips.extend((0..width).map(|x| pooled(&votes[x * DENSITY..], 1)));
    }
    let cell = |x: usize, y: usize| pooled(&strips[y * DENSITY * width + x..], width);
    let height = (lines.len() - 4) / DENSITY;
    Vec::from_iter((0..width * height).map(|index| cell(index % width, index / width)))
}

/// A map of each channel over the whole window, less its mean, and those means.
pub(super) fn maps(view: &View, window: Window) -> (Vec<Map>, Descriptor) {
    let descriptors = describe(view, window, &[0..GRID, 0..GRID]);
    let means = means(&descriptors);
    let mut maps = vec![[0.0; CELLS]; CHANNELS];
    for (cell, descriptor) in descriptors.iter().enumerate() {
        if let Some(descriptor) = descriptor {
            for channel in 0..CHANNELS {
                maps[channel][cell] = descriptor[channel] - means[channel];
            }
        }
    }
    (maps, means)
}

/// The descriptors less their mean, and zeros for the cells that have none.
pub(super) fn centered(descriptors: &[Option<Descriptor>]) -> Vec<Descriptor> {
    let means = means(descriptors);
    let centered = |descriptor: &Option<Descriptor>| {
        let mut values = descriptor.unwrap_or(means);
        (values.iter_mut().zip(&means)).for_each(|(value, mean)| *value -= mean);
        values
    };
    descriptors.iter().map(centered).collect()
}

fn means(descriptors: &[Option<Descriptor>]) -> Descriptor {
    let share = 1.0 / descriptors.iter().flatten().count().max(1) as f32;
    let mut means = [0.0; CHANNELS];
    for descriptor in descriptors.iter().flatten() {
        for (mean, value) in means.iter_mut().zip(descriptor) {
            *mean += share * value;
        }
    }
    means
}
