//! A correlation filter that responds with 1 to the object, and with 0 to all around it.
//!
//! It is fitted by least squares to a memory of past frames, as in ECO (Danelljan and others,
//! 2017), so that it learns what stays the same while the object changes shape, and one bad frame
//! does little harm. As in CSR-DCF (Lukežič and others, 2017), it is confined to the object's rect,
//! and held back where the colours are those of the background.

use std::{array, ops::Range};

use super::{
    features::{self, CHANNELS, Descriptor},
    fourier::{self, BINS, CELLS, GRID, Map, Spectrum},
    view::View,
    window::{MIDDLE, Window},
};

/// The standard deviation of the wanted response, in cells.
const SPREAD: f32 = 0.9;
/// The cost of a weight in the middle of the object.
const PENALTY: f32 = 4.0;
/// How much more a weight costs at the object's edge.
const EDGE_PENALTY: f32 = 4.0;
/// How much more a weight costs where the colours are the background's.
const BACKGROUND_PENALTY: f32 = 5.0;
const MOST_MEMORIES: usize = 12;
/// The share that the first frame keeps. Without it, small errors add up.
const LOYALTY: f32 = 0.2;
const FIRST_ITERATIONS: usize = 20;
const ITERATIONS: usize = 3;

/// What a window shows.
pub(super) struct Sample {
    spectra: Vec<Spectrum>,
    pub means: Descriptor,
}

impl Sample {
    pub fn of(view: &View, window: Window) -> Self {
        let (maps, means) = features::maps(view, window);
        let spectra = fourier::forward(&maps);
        Self { spectra, means }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Score {
    pub response: f32,
    /// The correlation with the object as it was first shown.
    pub resemblance: f32,
    /// The length of the descriptors, less their mean.
    pub strength: f32,
}

/// The mean of some frames in a row.
#[derive(Clone)]
struct Memory {
    spectra: Vec<Spectrum>,
    weight: f32,
}

impl Memory {
    fn absorb(&mut self, other: &Self) {
        self.weight += other.weight;
        let share = other.weight / self.weight;
        let others = other.spectra.as_flattened().as_flattened();
        let own = self.spectra.as_flattened_mut().as_flattened_mut();
        for (own, other) in own.iter_mut().zip(others) {
            *own += share * (other - *own);
        }
    }
}

#[derive(Clone)]
pub(super) struct Filter {
    window: Window,
    /// The cells that have weights.
    support: [Range<usize>; 2],
    /// Channel by channel, and in each, row by row of the support.
    weights: Vec<f32>,
    spectra: Vec<Spectrum>,
    /// The support's descriptors on the first frame, less their mean.
    original: Vec<Descriptor>,
    /// The oldest is first.
    memories: Vec<Memory>,
    /// For each cell, how often it has had the object's colours.
    reliability: Map,
    wanted: [f32; BINS],
}

impl Filter {
    pub fn new(view: &View, window: Window, likelihood: &Map) -> Self {
        let support = window.covered(0);
        let bell = array::from_fn(|cell| {
            let [x, y] = [cell % GRID, cell / GRID].map(|it| it.min(GRID - it) as f32);
            (-(x * x + y * y) / (2.0 * SPREAD * SPREAD)).exp()
        });
        let mut filter = Self {
            window,
            weights: vec![0.0; CHANNELS * support[0].len() * support[1].len()],
            original: features::centered(&features::describe(view, window, &support)),
            support,
            spectra: Vec::new(),
            memories: vec![Memory {
                spectra: Sample::of(view, window).spectra,
                weight: 1.0,
            }],
            reliability: *likelihood,
            wanted: fourier::forward(&[bell])[0][0],
        };
        filter.fit(FIRST_ITERATIONS);
        filter
    }

    /// For each cell, the response to an object that is centred on it.
    pub fn respond(&self, sample: &Sample) -> Map {
        let response = fourier::inverse(&[correlate(&self.spectra, &sample.spectra)])[0];
        let wrap = |at: usize| (at + GRID - MIDDLE) % GRID;
        array::from_fn(|cell| response[wrap(cell / GRID) * GRID + wrap(cell % GRID)])
    }

    /// The response in the middle of a window alone, which is much less work. `means` are those
    /// of a sample of about the same place.
    pub fn score(&self, view: &View, window: Window, means: &Descriptor) -> Score {
        let descriptors = features::describe(view, window, &self.support);
        let mut sum = 0.0;
        for (channel, weights) in self.weights.chunks_exact(descriptors.len()).enumerate() {
            for (weight, descriptor) in weights.iter().zip(&descriptors) {
                sum +=
                    (descriptor.as_ref()).map_or(0.0, |it| weight * (it[channel] - means[channel]));
            }
        }
        let seen = features::centered(&descriptors);
        let (seen, original) = (seen.as_flattened(), self.original.as_flattened());
        let strength = dot(seen, seen).sqrt().max(1e-3);
        Score {
            strength,
            response: sum,
            resemblance: dot(seen, original)
                / (strength * dot(original, original).sqrt()).max(1e-6),
        }
    }

    /// Gives a share of the memory, `rate`, to a sample that is centred on the object.
    pub fn learn(&mut self, sample: Sample, likelihood: &Map, rate: f32) {
        for (known, seen) in self.reliability.iter_mut().zip(likelihood) {
            *known += rate * (seen - *known);
        }
        self.remember(Memory {
            spectra: sample.spectra,
            weight: rate,
        });
        self.fit(ITERATIONS);
    }

    fn remember(&mut self, new: Memory) {
        let memories = &mut self.memories;
        (memories.iter_mut()).for_each(|it| it.weight *= 1.0 - new.weight);
        memories[0].weight = memories[0].weight.max(LOYALTY);
        memories.push(new);
        let total: f32 = memories.iter().map(|it| it.weight).sum();
        (memories.iter_mut()).for_each(|it| it.weight /= total);

        let pair = |index: usize| memories[index].weight + memories[index + 1].weight;
        if memories.len() > MOST_MEMORIES
            && let Some(lightest) = (1..MOST_MEMORIES).min_by(|&a, &b| pair(a).total_cmp(&pair(b)))
        {
            let later = memories.remove(lightest + 1);
            memories[lightest].absorb(&later);
        }
    }

    /// Improves the weights by the method of preconditioned conjugate gradients.
    fn fit(&mut self, iterations: usize) {
        let (penalties, gains) = (self.penalties(), self.preconditioner());
        let precondition = |residual: &[f32]| {
            let mut spectra = self.transform(residual);
            for (spectrum, gains) in spectra.iter_mut().zip(&gains) {
                for part in spectrum {
                    (part.iter_mut().zip(gains)).for_each(|(it, gain)| *it *= gain);
                }
            }
            self.crop(&spectra)
        };
        let mut weights = self.weights.clone();
        let mut residual = self.gradient(&weights, &penalties, &self.wanted);
        residual.iter_mut().for_each(|it| *it = -*it);
        let (mut direction, mut previous) = (vec![0.0; weights.len()], f32::INFINITY);
        for _ in 0..iterations {
            let step = precondition(&residual);
            let progress = dot(&residual, &step);
            // A window of one flat colour has nothing to fit.
            if progress < 1e-12 {
                break;
            }
            for (direction, step) in direction.iter_mut().zip(step) {
                *direction = step + progress / previous * *direction;
            }
            let change = self.gradient(&direction, &penalties, &[0.0; BINS]);
            let length = progress / dot(&direction, &change);
            for index in 0..weights.len() {
                weights[index] += length * direction[index];
                residual[index] -= length * change[index];
            }
            previous = progress;
        }
        self.spectra = self.transform(&weights);
        self.weights = weights;
    }

    /// Of the penalties and the squared distance of each memory's response from `wanted`.
    fn gradient(&self, weights: &[f32], penalties: &[f32], wanted: &[f32; BINS]) -> Vec<f32> {
        let filter = self.transform(weights);
        let mut sums = vec![[[0.0; BINS]; 2]; CHANNELS];
        for memory in &self.memories {
            let [mut real, mut imaginary] = correlate(&filter, &memory.spectra);
            for bin in 0..BINS {
                real[bin] = memory.weight * (real[bin] - wanted[bin]);
                imaginary[bin] *= memory.weight;
            }
            let error = [real, imaginary];
            for (sum, spectrum) in sums.iter_mut().zip(&memory.spectra) {
                add_product(sum, &error, spectrum);
            }
        }
        let mut gradient = self.crop(&sums);
        let costs = weights.iter().zip(penalties.iter().cycle());
        (gradient.iter_mut().zip(costs)).for_each(|(it, (weight, cost))| *it += weight * cost);
        gradient
    }

    fn penalties(&self) -> Vec<f32> {
        let best = (self.cells().map(|cell| self.reliability[cell])).fold(1e-3, f32::max);
        Vec::from_iter(self.cells().map(|cell| {
            let [x, y] = self.window.offset(cell);
            let background = 1.0 - self.reliability[cell] / best;
            PENALTY
                * (1.0 + EDGE_PENALTY * (x * x + y * y))
                * (1.0 + BACKGROUND_PENALTY * background)
        }))
    }

    /// For each channel and frequency, about the inverse of its power.
    fn preconditioner(&self) -> Vec<[f32; BINS]> {
        let mut powers = vec![[0.0; BINS]; CHANNELS];
        for memory in &self.memories {
            for (power, [real, imaginary]) in powers.iter_mut().zip(&memory.spectra) {
                for bin in 0..BINS {
                    power[bin] += memory.weight * (real[bin].powi(2) + imaginary[bin].powi(2));
                }
            }
        }
        let mut means: [f32; BINS] =
            array::from_fn(|bin| powers.iter().map(|it| it[bin]).sum::<f32>() / CHANNELS as f32);
        // The means were taken out of the maps, but the lowest frequencies are the strongest.
        means[0] = means[1].max(means[GRID]);
        let floor = PENALTY * (1.0 + EDGE_PENALTY);
        let gains = |power: &[f32; BINS]| {
            array::from_fn(|bin| 1.0 / (power[bin].midpoint(means[bin]) + floor))
        };
        powers.iter().map(gains).collect()
    }

    fn cells(&self) -> impl Iterator<Item = usize> {
        let [columns, rows] = self.support.clone();
        rows.flat_map(move |y| columns.clone().map(move |x| y * GRID + x))
    }

    fn transform(&self, weights: &[f32]) -> Vec<Spectrum> {
        let mut maps = vec![[0.0; CELLS]; CHANNELS];
        let channels = weights.chunks_exact(weights.len() / CHANNELS);
        for (map, weights) in maps.iter_mut().zip(channels) {
            (self.cells().zip(weights)).for_each(|(cell, &weight)| map[cell] = weight);
        }
        fourier::forward(&maps)
    }

    /// The inverse of [`transform`](Self::transform).
    fn crop(&self, spectra: &[Spectrum]) -> Vec<f32> {
        let maps = fourier::inverse(spectra);
        Vec::from_iter(maps.iter().flat_map(|map| self.cells().map(|it| map[it])))
    }
}

fn correlate(filter: &[Spectrum], sample: &[Spectrum]) -> Spectrum {
    let mut sum = [[0.0; BINS]; 2];
    for (filter, sample) in filter.iter().zip(sample) {
        add_product(&mut sum, filter, sample);
    }
    sum
}

/// Adds the conjugate of the first spectrum times the second.
fn add_product([real, imaginary]: &mut Spectrum, [a, b]: &Spectrum, [c, d]: &Spectrum) {
    for bin in 0..BINS {
        real[bin] += a[bin] * c[bin] + b[bin] * d[bin];
        imaginary[bin] += a[bin] * d[bin] - b[bin] * c[bin];
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    // Several sums side by side can be vectorised, which one cannot.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    (a_rest.iter().zip(b_rest).map(|(a, b)| a * b))
        .chain(sums)
        .sum()
}
