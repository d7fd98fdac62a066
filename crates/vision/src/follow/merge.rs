//! Makes one path of two runs that go towards each other's start.
//!
//! Each run is right where it starts, and may go astray later. So the path takes the forward run up
//! to some frame and the backward run from there, and a blend of them wherever they agree.

use std::collections::BTreeMap;

use crate::path::Sighting;

/// The overlap above which two sightings are of the same thing.
const SAME_ABOVE: f32 = 0.35;
/// What is left of a sighting's confidence if the other run saw the object somewhere else.
const DISPUTED: f32 = 0.6;

/// The sightings after the start of `forward`, up to and with the start of `backward`.
pub(super) fn merge(forward: &[Sighting], backward: &[Sighting]) -> Vec<Sighting> {
    let (start, end) = (forward[0], backward[0]);
    let mut frames = BTreeMap::<u64, [Option<Sighting>; 2]>::new();
    for (side, run) in [forward, backward].into_iter().enumerate() {
        for sighting in (run.iter()).filter(|it| start.frame < it.frame && it.frame < end.frame) {
            frames.entry(sighting.frame).or_default()[side] = Some(*sighting);
        }
    }
    let share_of = |frame: u64| (frame - start.frame) as f32 / (end.frame - start.frame) as f32;
    let credits = [credit(forward, &end), credit(backward, &start)];
    let worth = |side: usize, pair: &[Option<Sighting>; 2]| {
        pair[side].map_or(0.0, |it| {
            let distance = [share_of(it.frame), 1.0 - share_of(it.frame)][side];
            it.confidence * (1.0 + (credits[side] - 1.0) * distance)
        })
    };
    // How many frames the forward run gets: as many as make the whole path worth the most.
    let (mut handover, mut lead, mut best) = (0, 0.0, 0.0);
    for (index, pair) in frames.values().enumerate() {
        lead += worth(0, pair) - worth(1, pair);
        if lead > best {
            (handover, best) = (index + 1, lead);
        }
    }

    let choose = |(index, pair): (usize, &[Option<Sighting>; 2])| {
        let side = usize::from(index >= handover);
        match *pair {
            [Some(a), Some(b)] if a.region.overlap(b.region) > SAME_ABOVE => {
                let share = share_of(a.frame);
                let weights = [a.confidence * (1.0 - share), b.confidence * share];
                let amount = weights[1] / (weights[0] + weights[1]).max(1e-6);
                Some(Sighting {
                    region: a.region.lerp(b.region, amount),
                    confidence: a.confidence.max(b.confidence),
                    ..a
                })
            }
            [Some(_), Some(_)] => pair[side].map(|it| Sighting {
                confidence: it.confidence * DISPUTED,
                ..it
            }),
            // A run that got to the other's start fills in what the other missed.
            _ => pair[side].or(pair[1 - side].filter(|_| credits[1 - side] == 1.0)),
        }
    };
    Vec::from_iter(frames.values().enumerate().filter_map(choose).chain([end]))
}

/// How far the end of a run is to be believed, by whether it arrives at its goal.
fn credit(run: &[Sighting], goal: &Sighting) -> f32 {
    match run.last().filter(|it| it.frame == goal.frame) {
        Some(last) if last.region.overlap(goal.region) > SAME_ABOVE => 1.0,
        // It is known to have gone astray, so its last part is worse than nothing.
        Some(_) => -0.5,
        None => 0.5,
    }
}

#[cfg(test)]
mod tests {
    use kinomat_format::time::MediaTime;

    use super::*;
    use crate::region::Region;

    fn run(frames: impl Iterator<Item = u64>, x: impl Fn(u64) -> f32) -> Vec<Sighting> {
        Vec::from_iter(frames.map(|frame| Sighting {
            frame,
            time: MediaTime::from_millis(40 * frame as i64),
            region: Region {
                center: [x(frame), 0.0],
                size: [20.0; 2],
            },
            confidence: 1.0,
            is_given: false,
        }))
    }

    fn places(sightings: &[Sighting]) -> Vec<f32> {
        Vec::from_iter(sightings.iter().map(|it| it.region.center[0]))
    }

    #[test]
    fn runs_that_drift_are_blended_towards_the_nearer_start() {
        let merged = merge(&run(0..=4, |_| 0.0), &run((0..=4).rev(), |_| 4.0));
        assert_eq!(places(&merged), [1.0, 2.0, 3.0, 4.0]);
    }

    #[test]
    fn a_run_that_went_astray_gives_way_to_one_that_arrived() {
        let astray = run(0..=10, |frame| if frame < 2 { 0.0 } else { 100.0 });
        let merged = merge(&astray, &run((0..=10).rev(), |_| 0.0));
        assert_eq!(places(&merged), [0.0; 10]);
        assert!(merged[4].confidence < merged[0].confidence);
    }

    #[test]
    fn frames_that_neither_run_reached_stay_empty() {
        let merged = merge(&run(0..=2, |_| 0.0), &run((8..=10).rev(), |_| 50.0));
        assert_eq!(
            Vec::from_iter(merged.iter().map(|it| it.frame)),
            [1, 2, 8, 9, 10]
        );
    }
}
