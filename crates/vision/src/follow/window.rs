//! The part of the picture that is searched for an object, divided into cells.

use std::ops::Range;

use super::{
    fourier::GRID,
    view::{Line, even_lines},
};
use crate::region::Region;

/// How much is added to each side of the object, as a share of its mean side.
const MARGIN: f32 = 2.0;
/// The cell, along each axis, on which the object is centred.
pub(super) const MIDDLE: usize = GRID / 2;

#[derive(Clone, Copy)]
pub(super) struct Window {
    /// Where the object is supposed to be.
    pub region: Region,
    /// The object's size in cells. It never changes, so the cells stretch with the object.
    pub span: [f32; 2],
}

impl Window {
    pub fn around(region: Region) -> Self {
        let margin = MARGIN * region.mean_side();
        let span = (region.size).map(|side| GRID as f32 * side / (side + margin));
        // A very long object still needs room to move along, and a very thin one some cells.
        let span = span.map(|cells| cells.clamp(4.0, 0.6 * GRID as f32));
        Self { region, span }
    }

    pub fn at(self, region: Region) -> Self {
        Self { region, ..self }
    }

    /// In pixels.
    pub fn cell_size(self) -> [f32; 2] {
        [0, 1].map(|axis| self.region.size[axis] / self.span[axis])
    }

    /// The region that lies this many cells away.
    pub fn shifted(self, cells: [f32; 2]) -> Region {
        let size = self.cell_size();
        self.region.moved([cells[0] * size[0], cells[1] * size[1]])
    }

    /// The cells that the object covers along each axis, and `border` more at each end.
    pub fn covered(self, border: usize) -> [Range<usize>; 2] {
        self.span.map(|span| {
            let reach = (span / 2.0).round() as usize + border;
            MIDDLE - reach..MIDDLE + reach + 1
        })
    }

    /// `density` lines for each of the `cells`, and `border` more at each end.
    pub fn lines(
        self,
        axis: usize,
        cells: &Range<usize>,
        density: usize,
        border: usize,
    ) -> Vec<Line> {
        let size = self.cell_size()[axis];
        let middle = (cells.start + cells.end - 1) as f32 / 2.0 - MIDDLE as f32;
        let count = cells.len() * density + 2 * border;
        let length = size * count as f32 / density as f32;
        even_lines(self.region.center[axis] + middle * size, length, count)
    }

    /// How far a cell is from the middle along each axis, where the object's edge is at 1.
    pub fn offset(self, cell: usize) -> [f32; 2] {
        let place = [cell % GRID, cell / GRID];
        [0, 1].map(|axis| (place[axis] as f32 - MIDDLE as f32) / (self.span[axis] / 2.0))
    }
}
