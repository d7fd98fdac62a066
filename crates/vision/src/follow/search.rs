//! Looks for an object that has gone from view, without taking another like it instead.

use kinomat_native::media::Frame;

use super::{
    appearance::{Appearance, Candidate},
    motion::{Motion, nearness},
    neighbors::LOOKALIKE_ABOVE,
    view::View,
};
use crate::region::Region;

/// The likeness above which something is taken for the object.
const FOUND_ABOVE: f32 = 0.6;
/// The likeness of shape that this takes too, so that another thing of its colour will not do.
const FOUND_SHAPE_ABOVE: f32 = 0.5;
/// How far from where it is expected, in its mean sides, a match counts for half at first.
const FIRST_LEEWAY: f32 = 2.0;
/// How much that grows with each frame, and the most that it is.
const LEEWAY_GROWTH: f32 = 0.15;
const MOST_LEEWAY: f32 = 5.0;
/// The furthest that a look-alike moves on one frame, in its mean sides.
const LOOKALIKE_REACH: f32 = 0.7;

pub(super) struct Search {
    /// As it was when the object was last seen.
    pub motion: Motion,
    /// Whatever was in view together with the object is not the object, however alike they are.
    lookalikes: Vec<Region>,
    is_wide: bool,
}

impl Search {
    /// Looks where the object's motion takes it. `clear` is a frame on which it was seen clearly.
    pub fn narrow(appearance: &Appearance, clear: &(Frame, Motion)) -> Self {
        Self::new(appearance, clear.1, clear, false)
    }

    /// Looks all around there too.
    pub fn wide(appearance: &Appearance, motion: Motion, clear: &(Frame, Motion)) -> Self {
        Self::new(appearance, motion, clear, true)
    }

    fn new(
        appearance: &Appearance,
        motion: Motion,
        (frame, then): &(Frame, Motion),
        is_wide: bool,
    ) -> Self {
        let others = (survey(appearance, &View::of(&frame.picture), then.region, is_wide)
            .into_iter())
        .filter(|it| it.region.overlap(then.region) < 0.1);
        Self {
            motion,
            lookalikes: others.map(|it| it.region).collect(),
            is_wide,
        }
    }

    pub fn look(
        &mut self,
        appearance: &Appearance,
        view: &View,
        frame: &Frame,
    ) -> Option<Candidate> {
        let (last_seen, expected) = (self.motion.region, self.motion.coasted(frame));
        let mut candidates = survey(appearance, view, expected, self.is_wide);
        if last_seen.distance(expected) > 2.0 {
            // It may have stopped behind what hid it.
            candidates.extend(survey(appearance, view, last_seen, false));
        }
        for lookalike in &mut self.lookalikes {
            let distance = |it: &&Candidate| lookalike.distance(it.region);
            let nearest = (candidates.iter()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            if let Some(nearest) = nearest.filter(|it| distance(it) < LOOKALIKE_REACH) {
                *lookalike = nearest.region;
            }
        }
        let leeway =
            (FIRST_LEEWAY + LEEWAY_GROWTH * self.motion.frames_until(frame)).min(MOST_LEEWAY);
        let merit = |it: &Candidate| {
            it.likeness
                * nearness(expected, it.region, leeway).max(nearness(last_seen, it.region, leeway))
        };
        let is_other =
            |it: &Candidate| (self.lookalikes.iter()).any(|other| other.distance(it.region) < 0.3);
        (candidates.into_iter())
            .filter(|it| it.shape > FOUND_SHAPE_ABOVE && merit(it) > FOUND_ABOVE && !is_other(it))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }
}

/// What looks like the object in the window around a region, and if `is_wide` in the eight next to it.
fn survey(appearance: &Appearance, view: &View, around: Region, is_wide: bool) -> Vec<Candidate> {
    // The windows overlap a little.
    let [across, down] = appearance.reach(around).map(|it| 1.8 * it);
    let steps: &[f32] = if is_wide { &[0.0, -1.0, 1.0] } else { &[0.0] };
    let windows = (steps.iter())
        .flat_map(|x| {
            steps
                .iter()
                .map(move |y| around.moved([x * across, y * down]))
        })
        .filter(|it| it.grown([0.9; 2]).share_within(view.size) > 0.05);
    let candidates = windows.flat_map(|it| appearance.search(view, it));
    candidates
        .filter(|it| it.likeness > LOOKALIKE_ABOVE)
        .collect()
}
