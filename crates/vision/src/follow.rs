//! Follows things through a video, from a rect on one frame.
//!
//! Each thing has a [`Tracker`] of three correlation filters: one finds its position, and the
//! others its width and its height. Loops over pixels are written with `while` and plain indices,
//! which keeps them quick in a build without optimisation too.

mod compact;
mod cut;
mod extent;
mod filter;
mod frames;
mod position;
mod tracker;
mod view;

use std::{
    collections::BTreeSet,
    fmt,
    ops::{ControlFlow, Range},
    sync::Arc,
};

use kinomat_engine::backend::MediaError;
use kinomat_format::{
    document::Key,
    time::{MediaTime, TimeSpec},
};
use kinomat_native::media::{Frame, Media};
use rayon::prelude::*;

use self::{
    compact::{Sighting, compact},
    cut::CutDetector,
    frames::{Direction, Frames},
    tracker::{Region, Tracker, Verdict},
    view::View,
};

/// How long a thing may be out of sight and still be taken up again.
const LONGEST_ABSENCE: MediaTime = MediaTime::from_millis(1200);
/// In pixels of the picture.
const SMALLEST_SIDE: f32 = 4.0;

/// `(x, y, width, height)`
type Rect = (f32, f32, f32, f32);

/// Where a thing is on one frame.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub frame: u64,
    pub rect: Rect,
}

#[derive(Clone, Debug, Default)]
pub struct FollowOptions {
    /// The size that rects and keys refer to, if not the picture's.
    pub size: Option<(f32, f32)>,
    /// The frames to stay within.
    pub frames: Option<Range<u64>>,
}

/// The way that a thing went.
pub struct Trail {
    pub keys: Vec<Key>,
    /// Those on which it is present.
    pub frames: Range<u64>,
    /// Why it begins no earlier, and why it ends no later.
    pub stops: [Stop; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The end of the video, or of the frames that were asked for.
    Limit,
    Cut,
    LeftPicture,
    Lost,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Limit => "no more frames",
            Self::Cut => "a cut",
            Self::LeftPicture => "the picture's edge",
            Self::Lost => "out of sight",
        })
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum FollowError {
    #[error("tracking was cancelled")]
    Cancelled,
    /// The message names the video.
    #[error("{0}")]
    BadTarget(String),
    #[error(transparent)]
    Media(#[from] MediaError),
}

/// Follows each target forwards and backwards, and blocks until all have stopped.
///
/// `progress` is told about once a frame how much is done, from 0 to 1, and can cancel the work.
pub fn follow(
    media: &Arc<Media>,
    targets: &[Target],
    options: &FollowOptions,
    mut progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Vec<Trail>, FollowError> {
    media.wait_for_scan();
    let count = media.frame_count().unwrap_or(0);
    let limits = (options.frames.clone()).map_or(0..count, |it| it.start..it.end.min(count));
    let picture = (media.info().width as f32, media.info().height as f32);
    let size = options.size.unwrap_or(picture);
    let zoom = [picture.0 / size.0, picture.1 / size.1];
    let regions = (targets.iter())
        .map(|target| region_of(target, zoom, media, &limits))
        .collect::<Result<Vec<_>, _>>()?;

    // Targets on one frame share the decoding.
    let starts = BTreeSet::from_iter(targets.iter().map(|target| target.frame));
    let total = starts.len() as f32 * (limits.end - limits.start + 1) as f32;
    let (mut halves, mut done) = (vec![Vec::new(); targets.len()], 0);
    for start in starts {
        let chosen = Vec::from_iter((0..targets.len()).filter(|&it| targets[it].frame == start));
        let regions = Vec::from_iter(chosen.iter().map(|&index| regions[index]));
        for (direction, span) in [
            (Direction::Backwards, limits.start..start + 1),
            (Direction::Forwards, start..limits.end),
        ] {
            let length = span.end - span.start;
            let mut report = |frames: u64| match progress((done + frames) as f32 / total) {
                ControlFlow::Continue(()) => Ok(()),
                ControlFlow::Break(()) => Err(FollowError::Cancelled),
            };
            let runs = sweep(Frames::new(media, span, direction), &regions, &mut report)?;
            for (&index, run) in chosen.iter().zip(runs) {
                halves[index].push((run.sightings, run.stop.unwrap_or(Stop::Limit)));
            }
            done += length;
        }
    }
    Ok(Vec::from_iter(halves.iter().map(|halves| {
        let [(before, first), (after, last)] = [&halves[0], &halves[1]];
        let sightings = Vec::from_iter(before.iter().rev().chain(&after[1..]).copied());
        let frames = sightings[0].frame..sightings[sightings.len() - 1].frame + 1;
        let mut keys = compact(&sightings, zoom);
        if frames.end < count {
            keys.push(Key::absent(TimeSpec::Frame(frames.end)));
        }
        Trail {
            keys,
            frames,
            stops: [*first, *last],
        }
    })))
}

fn region_of(
    &Target { frame, rect }: &Target,
    zoom: [f32; 2],
    media: &Media,
    limits: &Range<u64>,
) -> Result<Region, FollowError> {
    let (x, y, width, height) = rect;
    let region = Region {
        center: [(x + width / 2.0) * zoom[0], (y + height / 2.0) * zoom[1]],
        size: [width * zoom[0], height * zoom[1]],
    };
    let info = media.info();
    let picture = [info.width as f32, info.height as f32];
    let reason = if !info.has_picture {
        "it has no picture".into()
    } else if !limits.contains(&frame) {
        let (first, last) = (limits.start, limits.end.saturating_sub(1));
        format!("frame {frame} is not among the frames to follow, which are {first} to {last}")
    } else if !region.size.iter().all(|&side| side >= SMALLEST_SIDE) {
        format!("the rect {rect:?} is too small to follow; a side needs {SMALLEST_SIDE} pixels")
    } else if region.share_within(picture) >= 0.5 {
        return Ok(region);
    } else {
        let (width, height) = (picture[0] / zoom[0], picture[1] / zoom[1]);
        format!("most of the rect {rect:?} is outside the picture, which is {width:.0}x{height:.0}")
    };
    let message = format!("{}: {reason}", media.location());
    Err(FollowError::BadTarget(message))
}

/// One thing, followed in one direction.
struct Run {
    tracker: Tracker,
    /// It begins with the target.
    sightings: Vec<Sighting>,
    stop: Option<Stop>,
}

/// Follows the regions of the first of the `frames` through the rest.
fn sweep(
    mut frames: Frames,
    regions: &[Region],
    report: &mut dyn FnMut(u64) -> Result<(), FollowError>,
) -> Result<Vec<Run>, FollowError> {
    let first = frames.first(&mut || report(0))?;
    let view = View::of(&first.picture);
    let mut cuts = CutDetector::new(&view);
    let start = |&region: &Region| Run {
        tracker: Tracker::new(&view, region),
        sightings: vec![Sighting::on(&first, region)],
        stop: None,
    };
    let mut runs: Vec<_> = regions.par_iter().map(start).collect();
    let mut done = 1;
    while runs.iter().any(|run| run.stop.is_none())
        && let Some(frame) = frames.next(&mut || report(done))?
    {
        let view = View::of(&frame.picture);
        let is_cut = cuts.is_cut(&view);
        (runs.par_iter_mut().filter(|run| run.stop.is_none())).for_each(|run| {
            run.stop = match is_cut {
                true => Some(Stop::Cut),
                false => run.advance(&view, &frame),
            };
        });
        done += 1;
    }
    for run in &mut runs {
        if run.tracker.is_searching() && run.stop != Some(Stop::LeftPicture) {
            run.stop = Some(Stop::Lost);
        }
    }
    Ok(runs)
}

impl Run {
    fn advance(&mut self, view: &View, frame: &Frame) -> Option<Stop> {
        match self.tracker.advance(view) {
            Verdict::Seen(region) => {
                self.sightings.push(Sighting::on(frame, region));
                None
            }
            Verdict::Hidden => {
                let absence = (frame.start - self.sightings.last()?.time).abs();
                (absence > LONGEST_ABSENCE).then_some(Stop::Lost)
            }
            Verdict::Outside => Some(Stop::LeftPicture),
        }
    }
}
