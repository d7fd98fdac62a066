//! Predicts where an object is from how it has moved.

use kinomat_native::media::Frame;

use crate::region::Region;

/// How much of the velocity is replaced on each frame.
const AGILITY: f32 = 0.4;
/// The same for the steady velocity.
const STEADY_AGILITY: f32 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Motion {
    /// Where it was last seen.
    pub region: Region,
    frame: u64,
    /// In pixels a frame, in the direction in which the video is gone through.
    velocity: [f32; 2],
    /// The same over a longer time, which carries an object on while it is hidden.
    pub steady_velocity: [f32; 2],
    updates: f32,
}

impl Motion {
    pub fn new(frame: &Frame, region: Region) -> Self {
        Self {
            region,
            frame: frame.number,
            velocity: [0.0; 2],
            steady_velocity: [0.0; 2],
            updates: 0.0,
        }
    }

    /// Where it is expected one frame after it was last seen.
    pub fn next(&self) -> Region {
        self.region.moved(self.velocity)
    }

    /// Where it is expected on a frame after it has gone unseen for a while.
    pub fn coasted(&self, frame: &Frame) -> Region {
        (self.region).moved(self.steady_velocity.map(|it| it * self.frames_until(frame)))
    }

    pub fn frames_until(&self, frame: &Frame) -> f32 {
        frame.number.abs_diff(self.frame).max(1) as f32
    }

    /// `trust`, from 0 to 1, is how much the step to the new region counts.
    pub fn update(&mut self, frame: &Frame, region: Region, trust: f32) {
        self.updates += 1.0;
        let steady_agility = STEADY_AGILITY.max(1.0 / self.updates);
        for axis in [0, 1] {
            let step = (region.center[axis] - self.region.center[axis]) / self.frames_until(frame);
            self.velocity[axis] += AGILITY * trust * (step - self.velocity[axis]);
            self.steady_velocity[axis] +=
                steady_agility * trust * (step - self.steady_velocity[axis]);
        }
        (self.region, self.frame) = (region, frame.number);
    }
}

/// What a match counts for at its distance from where it is expected. At `leeway` it is half.
pub(super) fn nearness(expected: Region, found: Region, leeway: f32) -> f32 {
    1.0 / (1.0 + (expected.distance(found) / leeway).powi(2))
}
