//! Follows objects from one frame, in one direction.

use kinomat_format::time::MediaTime;
use kinomat_native::media::Frame;
use rayon::prelude::*;

use super::{
    FollowError,
    cut::CutDetector,
    tracker::{Tracker, Verdict},
};
use crate::{
    frames::Frames,
    path::{Sighting, Stop},
    region::Region,
};

/// How long an object that is out of sight is searched for.
const LONGEST_SEARCH: MediaTime = MediaTime::from_millis(3000);

pub(crate) struct Start {
    pub region: Region,
    /// The frame to go no further than.
    pub last: u64,
}

#[derive(Clone)]
pub(crate) struct Run {
    /// In the order in which they were made, from the start.
    pub sightings: Vec<Sighting>,
    /// Why there are no more of them.
    pub stop: Stop,
    /// The later of the two frames at the cut that the run met.
    pub cut: Option<u64>,
}

/// A run that is under way.
pub(crate) struct Runner {
    pub run: Run,
    /// It is dropped when the run is over.
    tracker: Option<Tracker>,
    previous_frame: u64,
}

impl Runner {
    pub fn new(frame: &Frame, region: Region) -> Self {
        let start = Sighting {
            frame: frame.number,
            time: frame.start,
            region,
            confidence: 1.0,
            is_given: true,
        };
        Self {
            run: Run {
                sightings: vec![start],
                stop: Stop::Limit,
                cut: None,
            },
            tracker: Some(Tracker::new(frame, region)),
            previous_frame: frame.number,
        }
    }

    pub fn is_over(&self) -> bool {
        self.tracker.is_none()
    }

    /// `is_cut` is whether a cut lies between this frame and the one before it in the run.
    pub fn advance(&mut self, frame: &Frame, is_cut: bool) {
        let (Some(tracker), run) = (&mut self.tracker, &mut self.run) else {
            return;
        };
        let previous = std::mem::replace(&mut self.previous_frame, frame.number);
        if is_cut {
            // An object that was lost before the cut did not end because of it.
            if run.stop == Stop::Limit {
                run.stop = Stop::Cut;
            }
            (run.cut, self.tracker) = (Some(frame.number.max(previous)), None);
            return;
        }
        run.stop = match tracker.advance(frame) {
            Verdict::Seen {
                region,
                confidence,
                astray_from,
            } => {
                if let Some(first) = run
                    .sightings
                    .iter()
                    .rposition(|it| Some(it.frame) == astray_from)
                {
                    run.sightings.truncate(first);
                }
                run.sightings.push(Sighting {
                    frame: frame.number,
                    time: frame.start,
                    region,
                    confidence,
                    is_given: false,
                });
                Stop::Limit
            }
            Verdict::Hidden => Stop::Lost,
            Verdict::Outside => Stop::LeftPicture,
        };
        if (frame.start - run.sightings[run.sightings.len() - 1].time).abs() > LONGEST_SEARCH {
            self.tracker = None;
        }
    }
}

/// Follows regions of the first of the `frames` through the rest. `report` is told how many are done.
pub(crate) fn sweep(
    mut frames: Frames,
    starts: &[Start],
    report: &mut dyn FnMut(u64) -> Result<(), FollowError>,
) -> Result<Vec<Run>, FollowError> {
    let first = frames.first(&mut || report(0))?;
    let mut cuts = CutDetector::new(&first);
    let start = |start: &Start| (Runner::new(&first, start.region), start.last);
    let mut runners: Vec<_> = starts.par_iter().map(start).collect();
    let goes_on =
        |(runner, last): &(Runner, u64)| !runner.is_over() && runner.previous_frame != *last;
    let mut done = 1;
    while runners.iter().any(goes_on)
        && let Some(frame) = frames.next(&mut || report(done))?
    {
        let is_cut = cuts.is_cut(&frame);
        let distance = |number: u64| number.abs_diff(first.number);
        (runners
            .par_iter_mut()
            .filter(|it| distance(frame.number) <= distance(it.1)))
        .for_each(|(runner, _)| runner.advance(&frame, is_cut));
        done += 1;
    }
    Ok(runners.into_iter().map(|it| it.0.run).collect())
}
