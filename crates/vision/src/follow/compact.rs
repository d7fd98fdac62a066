//! Keeps only the keys that interpolation could not make up.

use kinomat_format::{
    document::Key,
    time::{MediaTime, TimeSpec},
};
use kinomat_native::media::Frame;

use super::tracker::Region;

/// How far an edge may be from where it was seen: this share of the thing's side, or else a pixel.
const TOLERANCE: f32 = 0.015;

#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub frame: u64,
    pub time: MediaTime,
    /// Left, top, right and bottom.
    edges: [f32; 4],
    tolerance: f32,
}

impl Sighting {
    pub fn on(frame: &Frame, region: Region) -> Self {
        let Region {
            center: [x, y],
            size: [width, height],
        } = region;
        let (across, down) = (width / 2.0, height / 2.0);
        Self {
            frame: frame.number,
            time: frame.start,
            edges: [x - across, y - down, x + across, y + down],
            tolerance: (TOLERANCE * region.mean_side()).max(1.0),
        }
    }

    /// How far it is from the straight way between two others, in tolerances.
    fn detour(&self, from: &Self, to: &Self) -> f32 {
        let amount = self.time.fraction_of(from.time, to.time);
        let error = |edge: usize| {
            let straight = from.edges[edge] + (to.edges[edge] - from.edges[edge]) * amount;
            (self.edges[edge] - straight).abs()
        };
        (0..4).map(error).fold(0.0, f32::max) / self.tolerance
    }
}

/// `zoom` is the pixels of the picture in one of the keys'.
pub(super) fn compact(sightings: &[Sighting], zoom: [f32; 2]) -> Vec<Key> {
    let mut kept = vec![0];
    let mut pending = Vec::from_iter((sightings.len() > 1).then(|| sightings.len() - 1));
    // Douglas and Peucker's method: split each stretch at its worst sighting until none is bad.
    while let (Some(&from), Some(&to)) = (kept.last(), pending.last()) {
        let detour = |index: usize| sightings[index].detour(&sightings[from], &sightings[to]);
        let worst = (from + 1..to).map(|index| (detour(index), index));
        match worst.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((detour, index)) if detour > 1.0 => pending.push(index),
            _ => kept.extend(pending.pop()),
        }
    }
    let key = |index: usize| {
        let [left, top, right, bottom] = sightings[index].edges;
        let unzoomed = |length: f32, axis: usize| (length / zoom[axis] * 10.0).round() / 10.0 + 0.0;
        let (width, height) = (unzoomed(right - left, 0), unzoomed(bottom - top, 1));
        let rect = (unzoomed(left, 0), unzoomed(top, 1), width, height);
        Key::rect(TimeSpec::Frame(sightings[index].frame), rect)
    };
    kept.into_iter().map(key).collect()
}
