//! Sums up the colours of an object, to know it again in another shot.

use kinomat_native::media::Frame;

use super::{
    colors::bin,
    view::{View, even_lines},
};
use crate::region::Region;

/// The samples along each side.
const SIDE: usize = 24;
/// The share of each side that is sampled. The rest is often background.
const CORE: f32 = 0.7;

/// The colour bins of the samples of the upper half and of the lower, each sorted.
pub(crate) struct Palette([Vec<u16>; 2]);

impl Palette {
    pub fn of(frame: &Frame, region: Region) -> Self {
        let [columns, rows] =
            [0, 1].map(|it| even_lines(region.center[it], CORE * region.size[it], SIDE));
        let view = View::of(&frame.picture);
        Self([&rows[..SIDE / 2], &rows[SIDE / 2..]].map(|rows| {
            let mut bins = Vec::from_iter(view.colors(&columns, rows).into_iter().map(bin));
            bins.sort_unstable();
            bins
        }))
    }

    /// The Bhattacharyya coefficient: 1 for the same colours, and 0 for none in common.
    pub fn likeness(&self, other: &Self) -> f32 {
        let shared = self.0.iter().zip(&other.0).flat_map(|(own, other)| {
            own.chunk_by(u16::eq).map(|run| {
                let count = other.partition_point(|&it| it <= run[0])
                    - other.partition_point(|&it| it < run[0]);
                ((run.len() * count) as f32).sqrt()
            })
        });
        shared.sum::<f32>() / (SIDE * SIDE) as f32
    }
}
