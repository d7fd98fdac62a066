//! Follows one object from frame to frame, knows when it no longer sees it, and looks for it again.

use kinomat_native::media::Frame;

use super::{
    appearance::{Appearance, Candidate},
    motion::{Motion, nearness},
    neighbors::Neighbors,
    search::Search,
    view::View,
};
use crate::region::Region;

/// How much of the standard is replaced on each frame, and the least that it is.
const STANDARD_RATE: f32 = 0.15;
const LEAST_STANDARD: f32 = 0.8;
/// The presence, as a share of the standard, below which the object is out of sight.
const HIDDEN_BELOW: f32 = 0.55;
/// The same, above which nothing covers the object.
const CLEAR_ABOVE: f32 = 0.9;
/// Without some learning at any presence, an object that changes would only grow stranger.
const LEAST_TRUST: f32 = 0.2;
/// The likeness of shape below which the tracker may be on something else.
const DOUBT_BELOW: f32 = 0.55;
/// For how many frames it then looks for a better match.
const LONGEST_DOUBT: u64 = 30;
/// How much better that must be.
const BETTER_BY: f32 = 0.15;
/// The doubt ends early if the look from before matches this well where the tracker is.
const SETTLED_ABOVE: f32 = 0.8;
/// How far from where it is expected, in its mean sides, a match counts for half.
const LEEWAY: f32 = 1.0;
/// What a match counts for where a neighbour is expected instead of the object.
const CLAIMED: f32 = 0.6;
/// The share of the object that a neighbour covers when nothing more is learnt of it.
const CROSSING_ABOVE: f32 = 0.2;
/// How much of the way from where it is expected to where it seems to be it then goes.
const CROSSING_GAIN: f32 = 0.4;
/// An object that is lost with less than this share of it in the picture has left.
const LEAVING_BELOW: f32 = 0.75;
/// The share of an object that must be in the picture.
const LEAST_WITHIN: f32 = 0.3;

pub(super) enum Verdict {
    Seen {
        region: Region,
        /// From 0 to 1.
        confidence: f32,
        /// The first frame from which the tracker now knows that it was on something else.
        astray_from: Option<u64>,
    },
    Hidden,
    Outside,
}

pub(super) struct Tracker {
    appearance: Appearance,
    motion: Motion,
    neighbors: Neighbors,
    /// While a neighbour crosses it: where its own motion has taken it.
    coasting: Option<Region>,
    /// The presence that it has had of late. An object is covered suddenly, but changes gradually.
    standard: f32,
    /// The last frame on which it was seen clearly, and how it was moving then.
    last_clear: (Frame, Motion),
    /// While it is out of sight: the search for it, and whether it left the picture.
    loss: Option<(Search, bool)>,
    doubt: Option<Doubt>,
}

/// When an object goes behind something, a part of the background may match just well enough to
/// be followed and learnt. So the look from before is kept, and searched for beside the present one.
struct Doubt {
    first_frame: u64,
    appearance: Appearance,
    search: Search,
}

impl Tracker {
    pub fn new(frame: &Frame, region: Region) -> Self {
        let motion = Motion::new(frame, region);
        Self {
            appearance: Appearance::new(&View::of(&frame.picture), region),
            motion,
            neighbors: Neighbors::default(),
            coasting: None,
            standard: LEAST_STANDARD,
            last_clear: (frame.clone(), motion),
            loss: None,
            doubt: None,
        }
    }

    pub fn advance(&mut self, frame: &Frame) -> Verdict {
        let view = &View::of(&frame.picture);
        let nearby = self
            .loss
            .is_none()
            .then(|| self.find_nearby(view))
            .flatten();
        let mut found = nearby.or_else(|| self.find_again(view, frame));
        let better = self.second_opinion(view, frame, found);
        if let Some((candidate, _)) = better {
            found = Some(candidate);
        }
        match found {
            Some(candidate) if candidate.region.share_within(view.size) >= LEAST_WITHIN => {
                let (region, confidence) = self.accept(view, frame, candidate);
                let astray_from = better.map(|it| it.1);
                Verdict::Seen {
                    region,
                    confidence,
                    astray_from,
                }
            }
            Some(_) => Verdict::Outside,
            None if self.loss.as_ref().is_some_and(|it| it.1) => Verdict::Outside,
            None => Verdict::Hidden,
        }
    }

    fn find_nearby(&mut self, view: &View) -> Option<Candidate> {
        let expected = (self.coasting).map_or(self.motion.next(), |it| {
            it.moved(self.motion.steady_velocity)
        });
        self.appearance.is_crowded = !self.neighbors.is_empty();
        let candidates = self.appearance.search(view, expected);
        let merit = |it: &Candidate| {
            let is_claimed = self.neighbors.claim(it.region, expected);
            it.likeness
                * nearness(expected, it.region, LEEWAY)
                * if is_claimed { CLAIMED } else { 1.0 }
        };
        let best = *(candidates.iter()).max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        let is_crossing = self.neighbors.cover(best.region) > CROSSING_ABOVE;
        self.coasting = is_crossing.then(|| expected.lerp(best.region, CROSSING_GAIN));
        self.neighbors.update(&candidates, best.region);
        let presence = best.presence * nearness(expected, best.region, LEEWAY);
        (presence > HIDDEN_BELOW * self.standard
            && best.region.share_within(view.size) >= LEAST_WITHIN)
            .then_some(best)
    }

    fn find_again(&mut self, view: &View, frame: &Frame) -> Option<Candidate> {
        let (search, _) = self.loss.get_or_insert_with(|| {
            (self.neighbors, self.coasting) = Default::default();
            let [now, next] =
                [self.motion.region, self.motion.next()].map(|it| it.share_within(view.size));
            let has_left = next < LEAVING_BELOW && next <= now;
            let mut motion = self.motion;
            if has_left {
                // If it comes back, it is most likely where it left.
                motion.steady_velocity = [0.0; 2];
            }
            (
                Search::wide(&self.appearance, motion, &self.last_clear),
                has_left,
            )
        });
        search.look(&self.appearance, view, frame)
    }

    /// A better match than `found` for the look from before a doubt, and when that doubt began.
    fn second_opinion(
        &mut self,
        view: &View,
        frame: &Frame,
        found: Option<Candidate>,
    ) -> Option<(Candidate, u64)> {
        let Some(doubt) = &mut self.doubt else {
            if found.is_some_and(|it| it.shape < DOUBT_BELOW) {
                self.doubt = Some(Doubt {
                    first_frame: frame.number,
                    appearance: self.appearance.clone(),
                    search: Search::narrow(&self.appearance, &self.last_clear),
                });
            }
            return None;
        };
        let other = doubt.search.look(&doubt.appearance, view, frame);
        let is_over = frame.number.abs_diff(doubt.first_frame) > LONGEST_DOUBT;
        let is_settled = other.zip(found).is_some_and(|(other, found)| {
            other.shape > SETTLED_ABOVE && other.region.overlap(found.region) > 0.5
        });
        let is_better = |other: &Candidate| {
            found.is_none_or(|found| {
                other.region.overlap(found.region) < 0.3
                    && other.shape > doubt.appearance.shape_at(view, &found) + BETTER_BY
            })
        };
        let better = other
            .filter(|it| it.region.share_within(view.size) >= LEAST_WITHIN)
            .filter(is_better);
        let doubt = self
            .doubt
            .take_if(|_| is_over || is_settled || better.is_some())?;
        let better = better?;
        (self.appearance, self.motion) = (doubt.appearance, doubt.search.motion);
        (self.neighbors, self.coasting) = Default::default();
        Some((better, doubt.first_frame))
    }

    /// The object's region, and the confidence in it.
    fn accept(&mut self, view: &View, frame: &Frame, candidate: Candidate) -> (Region, f32) {
        let clarity =
            (candidate.presence / self.standard - HIDDEN_BELOW) / (CLEAR_ABOVE - HIDDEN_BELOW);
        let (trust, certainty) = match self.coasting {
            Some(_) => (0.0, CLAIMED),
            None => (clarity.clamp(LEAST_TRUST, 1.0), 1.0),
        };
        let region = self.appearance.adopt(view, candidate, trust);
        self.motion.update(frame, region, trust);
        self.standard +=
            STANDARD_RATE * trust * (candidate.presence.clamp(LEAST_STANDARD, 1.0) - self.standard);
        if trust == 1.0 && candidate.shape > DOUBT_BELOW {
            self.last_clear = (frame.clone(), self.motion);
        }
        self.loss = None;
        (region, certainty * candidate.likeness.min(1.0))
    }
}
