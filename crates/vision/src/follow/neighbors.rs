//! Keeps an eye on the things near an object that look like it, such as other people in a crowd.

use super::appearance::Candidate;
use crate::region::Region;

/// The likeness above which something else could be taken for the object.
pub(super) const LOOKALIKE_ABOVE: f32 = 0.5;
/// How far from where it is expected, in its mean sides, a neighbour is found again.
const NEIGHBOR_REACH: f32 = 0.5;
/// How many frames a neighbour that has gone from view is carried on for, at most.
const PATIENCE: f32 = 8.0;

struct Neighbor {
    /// Where it is expected on the next frame.
    region: Region,
    /// In pixels a frame.
    velocity: [f32; 2],
    /// It grows while the neighbour is seen and shrinks while it is not.
    frames: f32,
}

#[derive(Default)]
pub(super) struct Neighbors(Vec<Neighbor>);

impl Neighbors {
    /// Whether a neighbour is expected nearer to a region than the object is.
    pub fn claim(&self, region: Region, expected: Region) -> bool {
        let reach = NEIGHBOR_REACH.min(expected.distance(region));
        (self.0.iter()).any(|it| it.frames > 1.0 && it.region.distance(region) < reach)
    }

    /// The largest share of a region that a neighbour is expected to cover.
    pub fn cover(&self, region: Region) -> f32 {
        let shares = (self.0.iter().filter(|it| it.frames > 1.0))
            .map(|it| it.region.shared_area(region) / region.area());
        shares.fold(0.0, f32::max)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|it| it.frames <= 1.0)
    }

    /// Takes in the candidates of a frame on which the object is in `own`.
    pub fn update(&mut self, candidates: &[Candidate], own: Region) {
        let is_other =
            |it: &&Candidate| it.likeness > LOOKALIKE_ABOVE && it.region.overlap(own) < 0.3;
        let mut others = Vec::from_iter(candidates.iter().filter(is_other).map(|it| it.region));
        for neighbor in &mut self.0 {
            let distance = |index: &usize| neighbor.region.distance(others[*index]);
            let nearest = (0..others.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            match nearest.filter(|it| distance(it) < NEIGHBOR_REACH) {
                Some(index) => {
                    let seen = others.swap_remove(index);
                    for axis in [0, 1] {
                        let surprise = seen.center[axis] - neighbor.region.center[axis];
                        neighbor.velocity[axis] += surprise / neighbor.frames.clamp(1.0, 3.0);
                    }
                    (neighbor.region, neighbor.frames) =
                        (seen, PATIENCE.min(neighbor.frames + 2.0));
                }
                None => neighbor.frames -= 1.0,
            }
            neighbor.region = neighbor.region.moved(neighbor.velocity);
        }
        self.0.retain(|it| it.frames > 0.0);
        self.0.extend(others.into_iter().map(|region| Neighbor {
            region,
            velocity: [0.0; 2],
            frames: 1.0,
        }));
    }
}
