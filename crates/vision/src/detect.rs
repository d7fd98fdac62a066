//! Finds the things in a video, names their classes, and follows each.
//!
//! The detector looks at some frames, and `link` strings its finds together with the tracker. Each
//! object is then followed between its finds from both sides, as between an author's corrections.
//! Objects that prove to be one, in a shot or across a cut, are joined by `identity`.

mod identity;
mod link;

use std::{collections::BTreeMap, ops::ControlFlow, sync::Arc};

use kinomat_format::{document::did_you_mean, time::MediaTime};
use kinomat_native::media::{Frame, Media};

use crate::{
    FollowError, FollowOptions, ModelError, Stop, Trail,
    follow::{Palette, Report, SMALLEST_SIDE, Subject, part, reporter, trace},
    footage::Footage,
    models::{Detr, Pixels},
    path::Path,
    region::Region,
};

/// Two finds on one frame that overlap by more than this are the same thing.
const SAME_ABOVE: f32 = 0.7;
/// How long an object is followed without the detector finding it.
const LONGEST_UNCONFIRMED: MediaTime = MediaTime::from_millis(2000);

/// The model that finds things.
pub struct Detector(Detr);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DetectOptions {
    pub follow: FollowOptions,
    /// The time between two frames that are looked at. The first frame of each shot is too.
    pub every: MediaTime,
    /// The classes to find. Without any, all are found.
    pub classes: Vec<String>,
    /// The probability that a find needs.
    pub min_confidence: f32,
}

impl Default for DetectOptions {
    fn default() -> Self {
        Self {
            follow: FollowOptions::default(),
            every: MediaTime::from_millis(500),
            classes: Vec::new(),
            min_confidence: 0.8,
        }
    }
}

/// One object that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Detection {
    pub class: String,
    /// The mean probability of its finds.
    pub confidence: f32,
    pub trail: Trail,
}

/// A thing on one frame.
struct Find {
    region: Region,
    class: usize,
    probability: f32,
    palette: Palette,
    /// How many cuts lie before it.
    shot: u32,
}

/// The finds of one thing, by frame. There is at least one.
type Finds = BTreeMap<u64, Find>;

impl Detector {
    pub const DEFAULT_MODEL: &str = "facebook/detr-resnet-50";

    /// From a folder, such as [`fetch_model`](crate::fetch_model) gives.
    pub fn load(folder: &std::path::Path) -> Result<Self, ModelError> {
        Detr::load(folder).map(Self)
    }

    /// The names of the classes that it knows.
    pub fn classes(&self) -> impl Iterator<Item = &str> {
        // COCO's numbering has holes.
        (self.0.classes.iter().map(String::as_str)).filter(|&it| it != "N/A")
    }

    /// The numbers of the classes with these names, or of all.
    fn numbers_of(&self, names: &[String]) -> Result<Vec<usize>, FollowError> {
        let number = |name: &str| {
            let number = self.0.classes.iter().position(|it| it == name);
            number.ok_or_else(|| {
                let (guess, all) = (
                    did_you_mean(name, self.classes()),
                    Vec::from_iter(self.classes()).join(", "),
                );
                let help = if guess.is_empty() {
                    format!("; it knows {all}")
                } else {
                    guess
                };
                FollowError::BadTarget(format!("the model has no class `{name}`{help}"))
            })
        };
        match names {
            [] => self.classes().map(number).collect(),
            _ => names.iter().map(|it| number(it)).collect(),
        }
    }

    fn find(
        &self,
        frame: &Frame,
        shot: u32,
        classes: &[usize],
        least: f32,
        report: Report,
    ) -> Result<Vec<Find>, FollowError> {
        let pixels = Pixels::of(&frame.picture);
        let answers =
            self.0
                .answer(&pixels, report)?
                .into_iter()
                .filter_map(|answer| {
                    let probabilities = classes.iter().map(|&it| (it, answer.probabilities[it]));
                    let (class, probability) = probabilities.max_by(|a, b| a.1.total_cmp(&b.1))?;
                    let region = answer.region.within(pixels.whole());
                    (probability >= least && region.size.iter().all(|&it| it >= SMALLEST_SIDE))
                        .then(|| Find {
                            region,
                            class,
                            probability,
                            palette: Palette::of(frame, region),
                            shot,
                        })
                });
        let mut answers = Vec::from_iter(answers);
        answers.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        let mut finds = Vec::<Find>::new();
        for answer in answers {
            if finds
                .iter()
                .all(|it| it.region.overlap(answer.region) < SAME_ABOVE)
            {
                finds.push(answer);
            }
        }
        Ok(finds)
    }
}

/// Finds and follows the objects of a video, in the order in which they are first found.
///
/// `progress` is told how much is done, from 0 to 1, and can cancel the work.
pub fn detect(
    media: &Arc<Media>,
    detector: &Detector,
    options: &DetectOptions,
    progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Vec<Detection>, FollowError> {
    let (footage, report) = (
        &Footage::new(media, &options.follow)?,
        &mut reporter(progress),
    );
    if footage.limits.is_empty() {
        return Err(footage.error("there are no frames between those times"));
    }
    let classes = detector.numbers_of(&options.classes)?;
    let find = |frame: &Frame, shot, report: Report| {
        detector.find(frame, shot, &classes, options.min_confidence, report)
    };
    let objects = link::link(footage, options.every, find, &mut part(report, 0.0..0.8))?;

    let follow = |objects: &[&Finds], report: Report| {
        trace(
            footage,
            &Vec::from_iter(objects.iter().map(|it| subject(footage, it))),
            report,
        )
    };
    let paths = follow(&Vec::from_iter(&objects), &mut part(report, 0.8..0.95))?;
    let objects = identity::join(objects.into_iter().zip(paths));
    let joined = Vec::from_iter(objects.iter().filter(|it| it.1.is_none()).map(|it| &it.0));
    let mut again = follow(&joined, &mut part(report, 0.95..1.0))?.into_iter();
    Ok(Vec::from_iter(objects.into_iter().filter_map(
        |(finds, path)| {
            Some(Detection {
                class: detector.0.classes[class_of(&finds)].clone(),
                confidence: finds.values().map(|it| it.probability).sum::<f32>()
                    / finds.len() as f32,
                trail: trail(footage, &finds, path.or_else(|| again.next())?),
            })
        },
    )))
}

fn subject(footage: &Footage, finds: &Finds) -> Subject {
    let mut subject = Subject::new(
        finds
            .iter()
            .map(|(&frame, it)| (frame, it.region))
            .collect(),
        footage,
    );
    let (first, last) = (
        finds.keys().copied().fold(u64::MAX, u64::min),
        finds.keys().copied().fold(0, u64::max),
    );
    let is_far = |a: u64, b: u64| footage.time_of(b) - footage.time_of(a) > LONGEST_UNCONFIRMED;
    if let Some(before) = (subject.frames.start..first).rfind(|&it| is_far(it, first)) {
        subject.frames.start = before + 1;
    }
    if let Some(after) = (last..subject.frames.end).find(|&it| is_far(last, it)) {
        subject.frames.end = after;
    }
    subject
}

/// The class that has the most probability in all.
fn class_of(finds: &Finds) -> usize {
    let votes = |class: &usize| -> f32 {
        finds
            .values()
            .filter(|it| it.class == *class)
            .map(|it| it.probability)
            .sum()
    };
    (finds
        .values()
        .map(|it| it.class)
        .max_by(|a, b| votes(a).total_cmp(&votes(b))))
    .unwrap_or_default()
}

fn trail(footage: &Footage, finds: &Finds, mut path: Path) -> Trail {
    for sighting in &mut path.sightings {
        let around = [
            finds.range(..=sighting.frame).next_back(),
            finds.range(sighting.frame..).next(),
        ];
        sighting.confidence *= around
            .iter()
            .flatten()
            .map(|it| it.1.probability)
            .fold(1.0, f32::min);
        // Unlike an author's rect, a find need not be a key.
        sighting.is_given = false;
    }
    let mut trail = path.trail(footage);
    let at_limit = [
        trail.frames.start == footage.limits.start,
        trail.frames.end == footage.limits.end,
    ];
    for (stop, at_limit) in trail.stops.iter_mut().zip(at_limit) {
        if *stop == Stop::Limit && !at_limit {
            *stop = Stop::Lost;
        }
    }
    trail
}
