//! Finds where a thing has moved to, by its edges and colours.

use rustfft::num_complex::Complex32;

use super::{
    filter::{Domain, Filter, SIDE, Tuning, ZERO, hann},
    tracker::Region,
    view::{View, even_lines},
};

const CELLS: usize = SIDE * SIDE;
const CHANNELS: usize = 4;
/// How much is searched around a thing, in all, as a share of its mean side.
const MARGIN: f32 = 1.4;
const TUNING: Tuning = Tuning {
    spread: 0.9,
    damping: 0.2,
    loyalty: 0.1,
};
/// Slopes of brightness below this are mostly noise.
const FAINT: f32 = 0.02;
const BRIGHTNESS_WEIGHT: f32 = 1.0;
const COLOR_WEIGHT: f32 = 2.0;

pub(super) struct PositionFilter {
    filter: Filter,
    /// How far, in cells, the thing seems to lie from where it is. An edge that runs on beyond it
    /// pulls that way, and would have the rect creep along it.
    bias: [f32; 2],
    original_bias: [f32; 2],
}

/// A place that may be the thing's.
pub(super) struct Candidate {
    pub region: Region,
    pub likeness: f32,
    patch: Patch,
    thing: Vec<Complex32>,
}

impl PositionFilter {
    pub fn new(view: &View, region: Region) -> Self {
        let patch = Patch::at(view, region);
        let (thing, surroundings) = (patch.thing(), patch.surroundings());
        let filter = Filter::new(Domain::Square, TUNING, &thing, &surroundings);
        let bias = filter.locate(&surroundings);
        Self {
            filter,
            bias,
            original_bias: bias,
        }
    }

    /// The best place for the thing around a region.
    pub fn search(&self, view: &View, mut region: Region) -> Candidate {
        let patch = Patch::at(view, region);
        let shift = self.filter.locate(&patch.surroundings());
        for axis in [0, 1] {
            region.center[axis] += (shift[axis] - self.bias[axis]) * patch.size[axis] / SIDE as f32;
        }
        self.judge(view, region)
    }

    pub fn judge(&self, view: &View, region: Region) -> Candidate {
        let patch = Patch::at(view, region);
        let thing = patch.thing();
        Candidate {
            region,
            likeness: self.filter.likeness(&thing),
            patch,
            thing,
        }
    }

    pub fn learn(&mut self, candidate: &Candidate, rate: f32) {
        let surroundings = candidate.patch.surroundings();
        self.filter.learn(&candidate.thing, &surroundings, rate);
        let own = self.filter.shift_between(&candidate.thing, &surroundings);
        for axis in [0, 1] {
            let (own, original) = (own[axis].clamp(-1.0, 1.0), self.original_bias[axis]);
            self.bias[axis] += rate * (own + TUNING.loyalty * (original - own) - self.bias[axis]);
        }
    }
}

/// The features of a region and its margin.
struct Patch {
    channels: Vec<Complex32>,
    size: [f32; 2],
    /// Half the region's sides, in cells.
    reach: [f32; 2],
    /// Along each axis, 1 for the cells that lie in the picture and 0 for the others.
    inside: [[f32; SIDE]; 2],
}

impl Patch {
    fn at(view: &View, region: Region) -> Self {
        let size = (region.size).map(|side| side + MARGIN * region.mean_side());
        let lines = |axis: usize, count: usize, border: usize| {
            let length = size[axis] * (count + border) as f32 / count as f32;
            even_lines(region.center[axis], length, count + border)
        };
        let cells = [lines(0, SIDE, 0), lines(1, SIDE, 0)];
        let luma = view
            .luma
            .grid(&lines(0, 2 * SIDE, 2), &lines(1, 2 * SIDE, 2));
        let [blue, red] = (view.chroma.each_ref()).map(|it| it.grid(&cells[0], &cells[1]));
        let is_inside = |axis: usize, at: f32| (0.0..view.size[axis]).contains(&at);
        Self {
            channels: features(&luma, &blue, &red),
            size,
            reach: [0, 1].map(|axis| region.size[axis] / size[axis] * SIDE as f32 / 2.0),
            inside: [0, 1].map(|axis| {
                std::array::from_fn(|cell| f32::from(is_inside(axis, cells[axis][cell].at)))
            }),
        }
    }

    /// The spectrum of the region alone, so that the background is not learnt as part of it.
    fn thing(&self) -> Vec<Complex32> {
        const SOFTNESS: f32 = 3.0;

        self.spectrum(self.reach.map(|reach| {
            std::array::from_fn(|cell| {
                let distance = (cell as f32 + 0.5 - SIDE as f32 / 2.0).abs();
                ((reach - distance) / SOFTNESS + 0.7).clamp(0.0, 1.0)
            })
        }))
    }

    fn surroundings(&self) -> Vec<Complex32> {
        self.spectrum([hann().map(f32::sqrt); 2])
    }

    /// Of the features less their means, through a window that is given for each axis.
    fn spectrum(&self, window: [[f32; SIDE]; 2]) -> Vec<Complex32> {
        let (mut weights, mut total, mut cell) = ([0.0; CELLS], 1e-6, 0);
        while cell < CELLS {
            let (x, y) = (cell % SIDE, cell / SIDE);
            weights[cell] = window[0][x] * self.inside[0][x] * window[1][y] * self.inside[1][y];
            total += weights[cell];
            cell += 1;
        }
        let mut channels = self.channels.clone();
        for channel in channels.chunks_exact_mut(CELLS) {
            let (mut mean, mut cell) = (ZERO, 0);
            while cell < CELLS {
                mean.re += channel[cell].re * weights[cell] / total;
                mean.im += channel[cell].im * weights[cell] / total;
                cell += 1;
            }
            while cell > 0 {
                cell -= 1;
                let value = &mut channel[cell];
                value.re = (value.re - mean.re) * weights[cell];
                value.im = (value.im - mean.im) * weights[cell];
            }
        }
        Domain::Square.transform(channels)
    }
}

/// The channels are: the slope of the brightness; that slope at twice its angle, which is the same
/// for an edge whichever side is lighter; its strength, and the brightness; the colour.
///
/// `luma` has 2x2 samples for each cell, and a border of one.
fn features(luma: &[f32], blue: &[f32], red: &[f32]) -> Vec<Complex32> {
    const ROW: usize = 2 * SIDE + 2;

    let mut channels = vec![ZERO; CHANNELS * CELLS];
    let (out, mut cell) = (&mut channels[..], 0);
    while cell < CELLS {
        let corner = (cell / SIDE * 2 + 1) * ROW + cell % SIDE * 2 + 1;
        let (mut slope, mut edge, mut strength, mut brightness) = (ZERO, ZERO, 0.0, 0.0);
        let mut sample = 0;
        while sample < 4 {
            let at = corner + sample / 2 * ROW + sample % 2;
            let (x, y) = (luma[at + 1] - luma[at - 1], luma[at + ROW] - luma[at - ROW]);
            let length = (x * x + y * y + 1e-12).sqrt();
            slope.re += x;
            slope.im += y;
            edge.re += (x * x - y * y) / length;
            edge.im += 2.0 * x * y / length;
            strength += length;
            brightness += luma[at];
            sample += 1;
        }
        // The root keeps one hard edge from outweighing all the detail.
        let gain = 0.5 / (strength + 4.0 * FAINT).sqrt();
        (out[cell].re, out[cell].im) = (slope.re * gain, slope.im * gain);
        (out[CELLS + cell].re, out[CELLS + cell].im) = (edge.re * gain, edge.im * gain);
        out[2 * CELLS + cell].re = strength * gain;
        out[2 * CELLS + cell].im = brightness / 4.0 * BRIGHTNESS_WEIGHT;
        out[3 * CELLS + cell].re = blue[cell] * COLOR_WEIGHT;
        out[3 * CELLS + cell].im = red[cell] * COLOR_WEIGHT;
        cell += 1;
    }
    channels
}
