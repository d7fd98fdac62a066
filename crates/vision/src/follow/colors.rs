//! Knows an object by its colours, wherever in its rect they are.
//!
//! Histograms of the object and of its surroundings give each pixel a likelihood of being the
//! object's. That holds through any change of shape, which is where a correlation filter is weak,
//! so the two are used side by side, as in Staple (Bertinetto and others, 2016).

use std::array;

use super::{
    fourier::{CELLS, GRID, Map},
    view::{Color, View},
    window::Window,
};

const LUMA_BINS: usize = 12;
/// It is odd, so that grey is in the middle of a bin and noise does not move it.
const CHROMA_BINS: usize = 13;
const BINS: usize = LUMA_BINS * CHROMA_BINS * CHROMA_BINS;
/// The likelihood of a colour that has not been seen.
const UNSEEN: f32 = 0.3;
/// The outer size of the ring that an object is contrasted with, in sizes of the object.
const RING: f32 = 1.5;

/// The bins of four samples in each cell of a window. A cell outside the picture has none.
pub(super) struct Swatch(Vec<Option<[u16; 4]>>);

impl Swatch {
    pub fn of(view: &View, window: Window) -> Self {
        let [columns, rows] = [0, 1].map(|axis| window.lines(axis, &(0..GRID), 2, 0));
        let colors = view.colors(&columns, &rows);
        let cell = |cell: usize| {
            let (x, y) = (cell % GRID * 2, cell / GRID * 2);
            let is_inside = (0.0..view.size[0]).contains(&columns[x].at)
                && (0.0..view.size[1]).contains(&rows[y].at);
            let steps = [0, 1, 2 * GRID, 2 * GRID + 1];
            is_inside.then(|| steps.map(|step| bin(colors[y * 2 * GRID + x + step])))
        };
        Self((0..CELLS).map(cell).collect())
    }
}

pub(super) fn bin([luma, blue, red]: Color) -> u16 {
    let step = |share: f32, bins: usize| ((share * bins as f32) as u16).min(bins as u16 - 1);
    // Most real colours are pale, so the bins are narrowest there.
    let chroma = |value: f32| step(0.5 + 0.7 * value / (value.abs() + 0.2), CHROMA_BINS);
    (step(luma, LUMA_BINS) * CHROMA_BINS as u16 + chroma(blue)) * CHROMA_BINS as u16 + chroma(red)
}

#[derive(Clone)]
pub(super) struct ColorModel {
    window: Window,
    object: Vec<f32>,
    surroundings: Vec<f32>,
}

impl ColorModel {
    pub fn new(window: Window, swatch: &Swatch) -> Self {
        let mut model = Self {
            window,
            object: vec![0.0; BINS],
            surroundings: vec![0.0; BINS],
        };
        model.learn(swatch, 1.0, 1.0);
        model
    }

    /// Replaces these shares of the two histograms, from a swatch that is centred on the object.
    pub fn learn(&mut self, swatch: &Swatch, object_rate: f32, surroundings_rate: f32) {
        let window = self.window;
        let blend = |histogram: &mut [f32], rate: f32, weight: fn(f32, f32) -> f32| {
            let weighted =
                Vec::from_iter(swatch.0.iter().enumerate().filter_map(|(cell, bins)| {
                    let [x, y] = window.offset(cell);
                    Some(((*bins)?, weight(x.abs(), y.abs())))
                }));
            let total = 4.0 * weighted.iter().map(|it| it.1).sum::<f32>();
            if total > 0.0 {
                histogram.iter_mut().for_each(|it| *it *= 1.0 - rate);
                for (bins, weight) in weighted {
                    for bin in bins {
                        histogram[usize::from(bin)] += rate * weight / total;
                    }
                }
            }
        };
        // The corners of a rect are seldom the object.
        blend(&mut self.object, object_rate, |x, y| {
            (1.0 - x * x - y * y).max(0.0)
        });
        blend(&mut self.surroundings, surroundings_rate, |x, y| {
            f32::from(x.max(y) > 1.1)
        });
    }

    /// For each cell, how likely it is to show the object.
    pub fn likelihood(&self, swatch: &Swatch) -> Map {
        const RARE: f32 = 2e-4;

        let of_bin = |bin: u16| {
            let (own, other) = (self.object[bin as usize], self.surroundings[bin as usize]);
            (own + UNSEEN * RARE) / (own + other + RARE)
        };
        array::from_fn(|cell| {
            swatch.0[cell].map_or(UNSEEN, |bins| bins.map(of_bin).iter().sum::<f32>() / 4.0)
        })
    }

    /// For each cell, by how much the likelihood in a rect around it exceeds that in a ring.
    pub fn contrast(&self, likelihood: &Map) -> Map {
        let inner = blur(likelihood, self.window.span.map(|it| 0.9 * it));
        let outer = blur(likelihood, self.window.span.map(|it| RING * it));
        let inner_share = (0.9 / RING).powi(2);
        array::from_fn(|cell| (inner[cell] - outer[cell]) / (1.0 - inner_share))
    }

    /// Where the object's colours lie around the middle of a window.
    pub fn blob(&self, likelihood: &Map) -> Option<Blob> {
        let (mut mass, mut sums, mut squares, mut stray) = (0.0, [0.0; 2], [0.0; 2], 0.0);
        for (cell, likelihood) in likelihood.iter().enumerate() {
            let (offset, weight) = (self.window.offset(cell), (likelihood - 0.5).max(0.0));
            let distance = offset[0].abs().max(offset[1].abs());
            if distance < RING {
                mass += weight;
                for axis in [0, 1] {
                    sums[axis] += weight * offset[axis];
                    squares[axis] += weight * offset[axis].powi(2);
                }
            } else if distance < RING + 0.7 {
                stray += weight;
            }
        }
        let center = sums.map(|sum| sum / mass);
        (mass > 2.0).then(|| Blob {
            center,
            spread: [0, 1].map(|it| (squares[it] / mass - center[it].powi(2)).max(0.01).sqrt()),
            stray: stray / mass,
        })
    }
}

/// The moments of the object's colours. The object's edge is at a distance of 1.
#[derive(Clone, Copy)]
pub(super) struct Blob {
    pub center: [f32; 2],
    /// The standard deviation along each axis.
    pub spread: [f32; 2],
    /// How much of the same colours lies further out, as a share of the blob.
    pub stray: f32,
}

/// The mean over a rect of this many cells around each cell, as far as the map goes.
fn blur(map: &Map, size: [f32; 2]) -> Map {
    // It transposes, so that the second pass goes down.
    let across = |map: &Map, length: f32| {
        let mut means = [0.0; CELLS];
        for (y, row) in map.chunks_exact(GRID).enumerate() {
            let mut sums = [0.0; GRID + 1];
            (0..GRID).for_each(|x| sums[x + 1] = sums[x] + row[x]);
            let sum_to = |at: f32| {
                let x = (at as usize).min(GRID - 1);
                sums[x] + row[x] * (at - x as f32)
            };
            for x in 0..GRID {
                let [from, to] = [-length, length]
                    .map(|reach| (x as f32 + 0.5 + reach / 2.0).clamp(0.0, GRID as f32));
                means[x * GRID + y] = (sum_to(to) - sum_to(from)) / (to - from);
            }
        }
        means
    };
    across(&across(map, size[0]), size[1])
}
