//! Follows objects through a video, from rects on one frame or on several.
//!
//! From each rect, a [`Run`] goes backwards and another forwards, as far as the next rect. A run
//! gives each frame to a `tracker`, which decides whether it sees the object. The tracker asks the
//! object's `appearance`, which is a correlation `filter` over `features`, a model of its `colors`,
//! and a filter of each `extent`. It weighs the answers by the object's `motion` and `neighbors`,
//! and starts a `search` when none is good. Where two runs cover the same frames, `merge` makes one
//! path of them.

mod appearance;
mod colors;
mod cut;
mod extent;
mod features;
mod filter;
mod fourier;
mod merge;
mod motion;
mod neighbors;
#[cfg(feature = "models")]
mod palette;
mod rest;
mod ring;
mod run;
mod search;
mod tracker;
mod view;
mod window;

use std::{
    collections::BTreeMap,
    ops::{ControlFlow, Range},
    sync::Arc,
};

use kinomat_engine::backend::MediaError;
use kinomat_native::media::Media;

#[cfg(feature = "models")]
pub(crate) use self::{cut::CutDetector, palette::Palette, run::Runner};
use self::{
    merge::merge,
    run::{Run, Start, sweep},
};
use crate::{
    footage::Footage,
    frames::{Direction, Frames},
    path::{Path, Trail},
    region::Region,
};

/// In pixels of the picture.
pub(crate) const SMALLEST_SIDE: f32 = 4.0;

/// Where an object is on one frame.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub frame: u64,
    /// `(x, y, width, height)`
    pub rect: (f32, f32, f32, f32),
}

#[derive(Clone, Debug, Default)]
pub struct FollowOptions {
    /// The size that rects and keys refer to, if not the picture's.
    pub size: Option<(f32, f32)>,
    /// The frames to stay within.
    pub frames: Option<Range<u64>>,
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

/// Is told how much is done, from 0 to 1, and can stop the work.
pub(crate) type Report<'a> = &'a mut dyn FnMut(f32) -> Result<(), FollowError>;

/// Turns a caller's callback into a [`Report`].
pub(crate) fn reporter(
    mut progress: impl FnMut(f32) -> ControlFlow<()>,
) -> impl FnMut(f32) -> Result<(), FollowError> {
    move |done| {
        progress(done)
            .continue_value()
            .ok_or(FollowError::Cancelled)
    }
}

/// A [`Report`] for one step of some work, which makes up this `span` of it.
#[cfg(feature = "models")]
pub(crate) fn part(
    report: Report<'_>,
    span: Range<f32>,
) -> impl FnMut(f32) -> Result<(), FollowError> {
    move |done| report(span.start + done * (span.end - span.start))
}

/// Follows each target forwards and backwards, and blocks until all have stopped.
///
/// `progress` is told about once a frame how much is done, from 0 to 1, and can cancel the work.
pub fn follow(
    media: &Arc<Media>,
    targets: &[Target],
    options: &FollowOptions,
    progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Vec<Trail>, FollowError> {
    let objects = Vec::from_iter(targets.iter().map(|&target| vec![target]));
    follow_corrected(media, &objects, options, progress)
}

/// Like [`follow`], but each object has targets on one or more frames, in any order.
///
/// Its trail passes through all of them. Between two, it is followed from both sides.
pub fn follow_corrected(
    media: &Arc<Media>,
    objects: &[Vec<Target>],
    options: &FollowOptions,
    progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Vec<Trail>, FollowError> {
    let footage = Footage::new(media, options)?;
    let subject = |targets: &Vec<Target>| {
        let mut marks = BTreeMap::new();
        for target in targets {
            if (marks.insert(target.frame, footage.region_of(target)?)).is_some() {
                let frame = target.frame;
                return Err(footage.error(format_args!("an object has two rects on frame {frame}")));
            }
        }
        match marks.is_empty() {
            true => Err(footage.error("an object has no rect to be followed from")),
            false => Ok(Subject::new(marks, &footage)),
        }
    };
    let objects = objects.iter().map(subject).collect::<Result<Vec<_>, _>>()?;
    let paths = trace(&footage, &objects, &mut reporter(progress))?;
    Ok(paths.iter().map(|path| path.trail(&footage)).collect())
}

/// An object that is to be followed.
pub(crate) struct Subject {
    /// The frames on which its region is known. There is at least one.
    marks: BTreeMap<u64, Region>,
    /// The frames to stay within.
    pub frames: Range<u64>,
}

impl Subject {
    pub fn new(marks: BTreeMap<u64, Region>, footage: &Footage) -> Self {
        let frames = footage.limits.clone();
        Self { marks, frames }
    }
}

pub(crate) fn trace(
    footage: &Footage,
    objects: &[Subject],
    report: Report,
) -> Result<Vec<Path>, FollowError> {
    // Runs that start on one frame and go the same way share the decoding.
    let mut sweeps = BTreeMap::<_, Vec<_>>::new();
    for (object, Subject { marks, frames }) in objects.iter().enumerate() {
        for (&frame, &region) in marks {
            let before = marks.range(..frame).next_back().map(|it| *it.0);
            let after = marks.range(frame + 1..).next().map(|it| *it.0);
            for (direction, last) in [
                (Direction::Backwards, before.unwrap_or(frames.start)),
                (Direction::Forwards, after.unwrap_or(frames.end - 1)),
            ] {
                let start = Start { region, last };
                (sweeps.entry((frame, direction)).or_default()).push((object, start));
            }
        }
    }
    let span = |frame: u64, starts: &[(usize, Start)]| {
        let lasts = starts.iter().map(|(_, start)| start.last);
        lasts.clone().fold(frame, u64::min)..lasts.fold(frame, u64::max) + 1
    };
    let length = |span: Range<u64>| span.end - span.start;
    let total: u64 = sweeps.iter().map(|(key, it)| length(span(key.0, it))).sum();

    let (mut runs, mut done) = (vec![Vec::new(); objects.len()], 0);
    for ((frame, direction), starts) in sweeps {
        let span = span(frame, &starts);
        let frames = Frames::new(footage.media, span.clone(), direction);
        let (objects, starts): (Vec<_>, Vec<_>) = starts.into_iter().unzip();
        let mut report = |frames: u64| report((done + frames) as f32 / total as f32);
        for (object, run) in objects
            .into_iter()
            .zip(sweep(frames, &starts, &mut report)?)
        {
            runs[object].push(run);
        }
        done += length(span);
    }
    Ok(runs.iter().map(|runs| join(runs)).collect())
}

/// `runs` are the backward and the forward one of each mark, in the order of the marks.
fn join(runs: &[Run]) -> Path {
    let (first, last) = (&runs[0], &runs[runs.len() - 1]);
    let mut sightings = Vec::from_iter(first.sightings.iter().rev().copied());
    let mut cuts = Vec::new();
    for [forward, backward] in runs[1..runs.len() - 1].as_chunks().0 {
        sightings.extend(merge(&forward.sightings, &backward.sightings));
        cuts.extend(forward.cut.into_iter().chain(backward.cut));
    }
    sightings.extend(&last.sightings[1..]);
    Path {
        sightings,
        cuts,
        stops: [first.stop, last.stop],
    }
}
