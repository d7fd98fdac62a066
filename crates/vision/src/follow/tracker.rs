//! Follows one thing from frame to frame, and knows when it no longer sees it.

use super::{
    SMALLEST_SIDE,
    extent::ExtentFilter,
    position::{Candidate, PositionFilter},
    view::View,
};

/// How much of what is known of a thing's look is replaced on each frame.
const LEARNING_RATE: f32 = 0.07;
/// The same, for the likeness that is usual for it.
const HABITUATION: f32 = 0.03;
/// The same, for its velocity.
const AGILITY: f32 = 0.4;
/// Likeness, as a share of what is usual for the thing, below which it is out of sight.
const HIDDEN_BELOW: f32 = 0.5;
/// The same, above which something is taken for the thing once it was out of sight.
const FOUND_ABOVE: f32 = 0.65;
/// The same, below which part of it may be covered, so that its look and size are not trusted.
const COVERED_BELOW: f32 = 0.8;
/// Unrelated things reach this likeness by chance.
const CHANCE: f32 = 0.28;
/// The most that a side grows or shrinks on one frame, as a logarithm.
const FASTEST_GROWTH: f32 = 0.08;
/// How much of a change of proportions is believed.
const FLEXIBILITY: f32 = 0.5;
/// A thing that is lost with less than this share of it in the picture has left.
const LEAVING_BELOW: f32 = 0.6;
/// The share of a thing that must be in the picture.
const LEAST_WITHIN: f32 = 0.3;

/// A rect of the picture. Each pair is across and then down.
#[derive(Clone, Copy, Debug)]
pub(super) struct Region {
    pub center: [f32; 2],
    pub size: [f32; 2],
}

impl Region {
    pub fn mean_side(self) -> f32 {
        (self.size[0] * self.size[1]).sqrt()
    }

    /// How much of it lies in a picture.
    pub fn share_within(self, picture: [f32; 2]) -> f32 {
        let share = |axis: usize| {
            let (center, half) = (self.center[axis], self.size[axis] / 2.0);
            let within = |edge: f32| edge.clamp(0.0, picture[axis]);
            (within(center + half) - within(center - half)) / self.size[axis]
        };
        share(0) * share(1)
    }

    fn moved(mut self, by: [f32; 2], times: f32) -> Self {
        self.center = [0, 1].map(|axis| self.center[axis] + by[axis] * times);
        self
    }
}

pub(super) enum Verdict {
    Seen(Region),
    Hidden,
    Outside,
}

pub(super) struct Tracker {
    position: PositionFilter,
    extents: [ExtentFilter; 2],
    /// Where it was last seen.
    region: Region,
    /// In pixels a frame.
    velocity: [f32; 2],
    usual_likeness: f32,
    /// How many frames in a row it has been out of sight.
    missed: u32,
}

impl Tracker {
    pub fn new(view: &View, region: Region) -> Self {
        Self {
            position: PositionFilter::new(view, region),
            extents: [0, 1].map(|axis| ExtentFilter::new(view, region, axis)),
            region,
            velocity: [0.0; 2],
            usual_likeness: 0.85,
            missed: 0,
        }
    }

    pub fn is_searching(&self) -> bool {
        self.missed > 0
    }

    pub fn advance(&mut self, view: &View) -> Verdict {
        let frames = (self.missed + 1) as f32;
        let expected = self.region.moved(self.velocity, frames);
        let Some(mut candidate) = self.find(view, expected) else {
            self.missed += 1;
            return match self.missed == 1 && expected.share_within(view.size) < LEAVING_BELOW {
                true => Verdict::Outside,
                false => Verdict::Hidden,
            };
        };
        if candidate.region.share_within(view.size) < LEAST_WITHIN {
            return Verdict::Outside;
        }
        let clarity = candidate.likeness / self.usual_likeness;
        let trust = ((clarity - HIDDEN_BELOW) / (1.0 - HIDDEN_BELOW)).min(1.0);
        if clarity > COVERED_BELOW {
            // Plain or line-like things mislead the filters of size, so the whole look must agree.
            let resized = (self.position).judge(view, self.resized(view, candidate.region));
            if resized.likeness > candidate.likeness {
                candidate = resized;
            }
            for extent in &mut self.extents {
                extent.learn(view, candidate.region, LEARNING_RATE * trust);
            }
        }
        let region = candidate.region;
        (self.position).learn(&candidate, LEARNING_RATE * trust);
        self.usual_likeness += HABITUATION * (candidate.likeness - self.usual_likeness);
        for axis in [0, 1] {
            let step = (region.center[axis] - self.region.center[axis]) / frames;
            self.velocity[axis] += AGILITY * trust * (step - self.velocity[axis]);
        }
        (self.region, self.missed) = (region, 0);
        Verdict::Seen(region)
    }

    /// Looks where the thing is expected, and only if it is not plainly there, further afield.
    fn find(&self, view: &View, expected: Region) -> Option<Candidate> {
        let look = |around| self.position.search(view, around);
        let mut best = look(expected);
        if best.likeness < FOUND_ABOVE * self.usual_likeness {
            let side = expected.mean_side();
            let compass = [[side, 0.0], [-side, 0.0], [0.0, side], [0.0, -side]];
            let places = compass.map(|step| expected.moved(step, 0.8));
            for other in places.into_iter().chain([self.region]).map(look) {
                // Somewhere unexpected has to be convincing.
                if other.likeness > best.likeness.max(FOUND_ABOVE * self.usual_likeness) {
                    best = other;
                }
            }
        }
        let share = match self.is_searching() {
            true => FOUND_ABOVE,
            false => HIDDEN_BELOW,
        };
        (best.likeness > CHANCE.max(share * self.usual_likeness)).then_some(best)
    }

    fn resized(&self, view: &View, mut region: Region) -> Region {
        let growths = (self.extents.each_ref()).map(|it| {
            it.growth(view, region)
                .clamp(-FASTEST_GROWTH, FASTEST_GROWTH)
        });
        let common = growths[0].midpoint(growths[1]);
        for axis in [0, 1] {
            let growth = common + FLEXIBILITY * (growths[axis] - common);
            let side = region.size[axis] * growth.exp();
            region.size[axis] = side.min(2.0 * view.size[axis]).max(SMALLEST_SIDE);
        }
        region
    }
}
