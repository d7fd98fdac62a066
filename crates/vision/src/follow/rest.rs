//! Notices that an object is still where it was first shown.
//!
//! Its rect then stays exactly as it was given. Left to the filters, it would tremble with the
//! noise, and creep wherever the object's look leaves its place or size open.

use super::{
    cut::correlation,
    view::{View, even_lines},
};
use crate::region::Region;

/// The samples along each side.
const SIDE: usize = 32;
/// How much is compared, in sizes of the object, so that its edges are part of it.
const EXTENT: f32 = 1.3;
/// The correlation that only noise falls short of.
const UNCHANGED_ABOVE: f32 = 0.985;
/// A faint object can leave without changing much, so the filters must roughly agree.
const LEAST_OVERLAP: f32 = 0.8;

#[derive(Clone)]
pub(super) struct RestingPlace {
    pub region: Region,
    brightness: Vec<f32>,
}

impl RestingPlace {
    pub fn new(view: &View, region: Region) -> Self {
        let brightness = brightness(view, region);
        Self { region, brightness }
    }

    /// Whether an object that was found in a region is in fact here.
    pub fn holds(&self, view: &View, found: Region) -> bool {
        found.overlap(self.region) > LEAST_OVERLAP
            && correlation(&self.brightness, &brightness(view, self.region)) > UNCHANGED_ABOVE
    }
}

fn brightness(view: &View, region: Region) -> Vec<f32> {
    let lines = |axis: usize| even_lines(region.center[axis], EXTENT * region.size[axis], SIDE);
    view.luma.smooth_grid(&lines(0), &lines(1))
}
