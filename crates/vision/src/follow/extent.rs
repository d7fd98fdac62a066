//! Finds how much a thing has grown along one axis.
//!
//! Samples are taken outwards from its middle, at distances that grow by a fixed ratio. Growth then
//! shows as a shift along them, which a correlation filter finds like any other.

use std::{array, f32::consts::PI};

use rustfft::num_complex::Complex32;

use super::{
    ring::{self, RingFilter, SIDE},
    view::{Line, View, even_lines},
};
use crate::region::Region;

/// How many lines cross the thing. Each is a channel, with one side of the middle in each part.
const RAYS: usize = 16;
/// The distances of the first and the last sample, as shares of that of the thing's edge.
const REACH: [f32; 2] = [0.3, 1.6];
const FAINT: f32 = 0.02;

#[derive(Clone)]
pub(super) struct ExtentFilter {
    axis: usize,
    filter: RingFilter,
}

impl ExtentFilter {
    pub fn new(view: &View, region: Region, axis: usize) -> Self {
        let sample = sample(view, region, axis);
        let filter = RingFilter::new(&sample);
        Self { axis, filter }
    }

    /// The logarithm of the thing's size over the region's.
    pub fn growth(&self, view: &View, region: Region) -> f32 {
        self.filter.locate(&sample(view, region, self.axis)) * log_step()
    }

    pub fn learn(&mut self, view: &View, region: Region, rate: f32) {
        let sample = sample(view, region, self.axis);
        self.filter.learn(&sample, rate);
    }
}

fn log_step() -> f32 {
    (REACH[1] / REACH[0]).ln() / SIDE as f32
}

/// The spectrum of the slopes of brightness along each ray.
fn sample(view: &View, region: Region, axis: usize) -> Vec<Complex32> {
    const STOPS: usize = SIDE + 1;

    let log_step = log_step();
    let window: [f32; SIDE] = array::from_fn(|it| (PI * (it as f32 + 0.5) / SIDE as f32).sin());
    let stop = |index: usize| {
        let distance =
            region.size[axis] / 2.0 * REACH[0] * (log_step * (index % STOPS) as f32).exp();
        Line {
            at: region.center[axis] + if index < STOPS { distance } else { -distance },
            breadth: 2.0 * distance * log_step,
        }
    };
    let stops = Vec::from_iter((0..2 * STOPS).map(stop));
    let rays = even_lines(region.center[1 - axis], 0.9 * region.size[1 - axis], RAYS);
    let (luma, along, across) = match axis {
        0 => (view.luma.grid(&stops, &rays), 1, 2 * STOPS),
        _ => (view.luma.grid(&rays, &stops), RAYS, 1),
    };
    let luma = &luma[..];
    let slope = |at: usize| {
        let slope = luma[at + along] - luma[at];
        slope / (slope.abs() + FAINT).sqrt()
    };
    let mut channels = vec![Complex32::ZERO; RAYS * SIDE];
    let (out, mut cell) = (&mut channels[..], 0);
    while cell < RAYS * SIDE {
        let (at, weight) = (
            cell / SIDE * across + cell % SIDE * along,
            window[cell % SIDE],
        );
        (out[cell].re, out[cell].im) = (slope(at) * weight, slope(at + STOPS * along) * weight);
        cell += 1;
    }
    ring::transform(channels)
}
