//! Follows the outlines of objects through a video.
//!
//! The `segmenter` answers each prompt with a `mask`, whose bounds the tracker follows. On some
//! frames along the way, the tracker's rect is a prompt in turn. The tracker then goes again, with
//! all those masks as corrections, and carries a `polygon` from each to the next.

mod mask;
mod polygon;
mod segmenter;

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::ControlFlow,
    sync::Arc,
};

use kinomat_format::{document::Key, time::MediaTime};
use kinomat_native::media::Media;

pub(crate) use self::mask::Mask;
pub use self::segmenter::{EncodedFrame, Prompt, Segmenter};
use self::{
    polygon::{Point, blend, bounds, carried, distance, is_twisted},
    segmenter::Contour,
};
use crate::{
    FollowError, FollowOptions, Trail,
    compact::compact,
    follow::{Report, Subject, part, reporter, trace},
    footage::Footage,
    frames::frame_at,
    models::Pixels,
    path::{Path, Sighting, frames_of},
    region::Region,
};

/// The tracker's confidence below which the object may be covered, so that no mask is made.
const LEAST_CONFIDENCE: f32 = 0.5;
/// A mask of less quality than this is dropped.
const LEAST_QUALITY: f32 = 0.5;
/// So is one whose bounds overlap the tracker's rect by less than this.
const LEAST_OVERLAP: f32 = 0.4;
/// How far a corner may be from where it was carried to, as a share of the object's mean side.
const TOLERANCE: f32 = 0.03;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutlineOptions {
    pub follow: FollowOptions,
    /// The time between two frames that are segmented.
    pub every: MediaTime,
}

impl Default for OutlineOptions {
    fn default() -> Self {
        Self {
            follow: FollowOptions::default(),
            every: MediaTime::from_millis(500),
        }
    }
}

/// An object's contours, by frame.
type Contours = BTreeMap<u64, Contour>;

/// Follows objects from prompts on one or more frames each, and gives them keys of polygons.
///
/// `progress` is told how much is done, from 0 to 1, and can cancel the work.
pub fn follow_outlines(
    media: &Arc<Media>,
    segmenter: &Segmenter,
    objects: &[Vec<Prompt>],
    options: &OutlineOptions,
    progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Vec<Trail>, FollowError> {
    let (footage, report) = (
        &Footage::new(media, &options.follow)?,
        &mut reporter(progress),
    );
    let mut contours = answer_prompts(footage, segmenter, objects, &mut part(report, 0.0..0.2))?;
    let subjects = |contours: &[Contours]| {
        let marks = |own: &Contours| {
            own.iter()
                .map(|(&frame, it)| (frame, bounds(&it.points)))
                .collect()
        };
        Vec::from_iter(contours.iter().map(|own| Subject::new(marks(own), footage)))
    };
    let paths = trace(footage, &subjects(&contours), &mut part(report, 0.2..0.3))?;
    let count = paths.len() as f32;
    for (index, (path, contours)) in paths.iter().zip(&mut contours).enumerate() {
        let [from, to] = [index, index + 1].map(|it| 0.3 + 0.6 * it as f32 / count);
        segment_along(
            footage,
            segmenter,
            path,
            options.every,
            contours,
            &mut part(report, from..to),
        )?;
    }
    let paths = trace(footage, &subjects(&contours), &mut part(report, 0.9..1.0))?;
    Ok(Vec::from_iter(
        paths
            .iter()
            .zip(&contours)
            .map(|(path, contours)| trail(footage, path, contours)),
    ))
}

fn answer_prompts(
    footage: &Footage,
    segmenter: &Segmenter,
    objects: &[Vec<Prompt>],
    report: Report,
) -> Result<Vec<Contours>, FollowError> {
    // Prompts on one frame share its encoding.
    let mut frames = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (object, prompts) in objects.iter().enumerate() {
        if prompts.is_empty() {
            return Err(footage.error("an object has no prompt to be followed from"));
        }
        for prompt @ Prompt { frame, .. } in prompts {
            prompt.check(footage)?;
            if frames
                .entry(*frame)
                .or_default()
                .insert(object, prompt)
                .is_some()
            {
                return Err(
                    footage.error(format_args!("an object has two prompts on frame {frame}"))
                );
            }
        }
    }
    let mut contours = Vec::from_iter(objects.iter().map(|_| Contours::new()));
    for (done, (&frame, prompts)) in frames.iter().enumerate() {
        let mut report = |share: f32| report((done as f32 + share) / frames.len() as f32);
        let encoded = segmenter.encode_in(footage, frame, &mut report)?;
        for (&object, prompt) in prompts {
            let nothing = || {
                footage.error(format_args!(
                    "nothing that can be outlined is there on frame {frame}"
                ))
            };
            contours[object].insert(
                frame,
                segmenter.contour(&encoded, prompt).ok_or_else(nothing)?,
            );
        }
    }
    Ok(contours)
}

/// Adds contours on frames of a path that are `every` apart.
fn segment_along(
    footage: &Footage,
    segmenter: &Segmenter,
    path: &Path,
    every: MediaTime,
    contours: &mut Contours,
    report: Report,
) -> Result<(), FollowError> {
    let prompted = Vec::from_iter(
        path.sightings
            .iter()
            .filter(|it| it.is_given)
            .map(|it| it.time),
    );
    let from_prompt =
        |sighting: &Sighting| prompted.iter().map(|&it| (it - sighting.time).abs()).min();
    let is_clear = |it: &&Sighting| {
        it.confidence > LEAST_CONFIDENCE && it.region.share_within(footage.picture) > 0.5
    };
    // Going outwards from the prompts, each mask can be compared with one that is nearer to them.
    let mut clear = Vec::from_iter(path.sightings.iter().filter(is_clear));
    clear.sort_by_key(|it| from_prompt(it));
    let (mut times, mut chosen) = (BTreeSet::from_iter(prompted.iter().copied()), Vec::new());
    for sighting in clear.into_iter().filter(|it| !it.is_given) {
        let before = times.range(..=sighting.time).next_back();
        if (before
            .into_iter()
            .chain(times.range(sighting.time..).next()))
        .all(|&it| (it - sighting.time).abs() >= every)
        {
            times.insert(sighting.time);
            chosen.push(sighting);
        }
    }

    for (done, sighting) in chosen.iter().enumerate() {
        let mut report = |share: f32| report((done as f32 + share) / chosen.len() as f32);
        let frame = frame_at(footage.media, sighting.frame, &mut || report(0.0))?;
        let visible = sighting.region.within(Region::whole(footage.picture));
        let nearest = (contours.iter()).min_by_key(|it| it.0.abs_diff(sighting.frame));
        let expected = nearest.map(|(frame, contour)| {
            let then = path.sightings.binary_search_by_key(frame, |it| it.frame);
            let from = then.map_or(sighting.region, |it| path.sightings[it].region);
            carried(&contour.points, from, sighting.region)
        });
        // The nearest mask may have found more of the object than the tracker knows of.
        let [left, top, right, bottom] = visible.edges();
        let corners = [[left, top], [right, bottom]];
        let prompt = bounds(&[&corners, expected.as_deref().unwrap_or_default()].concat());
        let readings = segmenter.close_up(&Pixels::of(&frame.picture), prompt, &mut report)?;
        let merit = |it: &Contour| {
            it.quality
                + expected
                    .as_ref()
                    .map_or(0.0, |shape| polygon::overlap(&it.points, shape))
        };
        let best = (readings.into_iter())
            .filter(|it| {
                it.quality > LEAST_QUALITY && bounds(&it.points).overlap(visible) > LEAST_OVERLAP
            })
            .map(|it| (merit(&it), it))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        contours.extend(best.map(|(_, contour)| (sighting.frame, contour)));
    }
    Ok(())
}

/// A polygon that was fitted to a contour.
struct Pose {
    polygon: Vec<Point>,
    /// The contour's bounds, which the tracker went through.
    region: Region,
    quality: f32,
}

fn trail(footage: &Footage, path: &Path, contours: &Contours) -> Trail {
    let polygons = polygon::matched(&Vec::from_iter(contours.values().map(|it| &it.points[..])));
    let poses = BTreeMap::from_iter(contours.iter().zip(polygons).map(
        |((&frame, contour), polygon)| {
            let (region, quality) = (bounds(&contour.points), contour.quality);
            (
                frame,
                Pose {
                    polygon,
                    region,
                    quality,
                },
            )
        },
    ));
    let stretches = path.stretches(footage).into_iter().map(|mut stretch| {
        let polygons = Vec::from_iter(stretch.iter_mut().map(|sighting| {
            let (polygon, quality) = pose_at(&poses, sighting, &path.cuts);
            sighting.confidence = sighting.confidence.min(quality);
            polygon
        }));
        (
            frames_of(&stretch),
            polygon_keys(footage, &stretch, &polygons),
        )
    });
    Trail::of(stretches, path.stops, footage)
}

/// A blend of the poses on either side of a sighting in its shot, carried into its region.
fn pose_at(poses: &BTreeMap<u64, Pose>, sighting: &Sighting, cuts: &[u64]) -> (Vec<Point>, f32) {
    let frame = sighting.frame;
    let in_shot = |&(&other, _): &(&u64, &Pose)| {
        !cuts
            .iter()
            .any(|&cut| frame.min(other) < cut && cut <= frame.max(other))
    };
    let sides = [
        poses.range(..=frame).next_back(),
        poses.range(frame..).next(),
    ];
    let here = |pose: &Pose| {
        (
            carried(&pose.polygon, pose.region, sighting.region),
            pose.quality,
        )
    };
    if let [Some((&start, from)), Some((&end, to))] = sides.map(|it| it.filter(in_shot))
        && start < end
    {
        let amount = (frame - start) as f32 / (end - start) as f32;
        let blended = blend(&here(from).0, &here(to).0, amount);
        if !is_twisted(&blended) {
            return (blended, from.quality.min(to.quality));
        }
    }
    let nearest =
        (sides.into_iter().flatten()).min_by_key(|it| (!in_shot(it), it.0.abs_diff(frame)));
    nearest.map(|it| here(it.1)).unwrap_or_default()
}

fn polygon_keys(footage: &Footage, stretch: &[Sighting], polygons: &[Vec<Point>]) -> Vec<Key> {
    let detour = |from: usize, index: usize, to: usize| {
        let sighting = &stretch[index];
        let amount = (sighting.time).fraction_of(stretch[from].time, stretch[to].time);
        let straight = blend(&polygons[from], &polygons[to], amount);
        let tolerance = (TOLERANCE * sighting.region.mean_side()).max(1.5);
        let misses =
            (straight.iter().zip(&polygons[index])).map(|(&a, &b)| distance(a, b) / tolerance);
        match misses.fold(
            sighting.confidence_detour(&stretch[from], &stretch[to]),
            f32::max,
        ) {
            ..=1.0 if is_twisted(&straight) => f32::INFINITY,
            detour => detour,
        }
    };
    let kept = compact(stretch.len(), |index| stretch[index].is_given, detour);
    Vec::from_iter(kept.into_iter().map(|index| Key {
        polygon: Some(Vec::from_iter(
            polygons[index].iter().map(|&it| footage.unzoomed(it)),
        )),
        ..stretch[index].key()
    }))
}
