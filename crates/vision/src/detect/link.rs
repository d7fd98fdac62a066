//! Goes through a video once, and gives each find to the object that the tracker has there.

use kinomat_format::time::MediaTime;
use kinomat_native::media::Frame;
use rayon::prelude::*;

use super::{Find, Finds, LONGEST_UNCONFIRMED, class_of};
use crate::{
    FollowError, Stop,
    follow::{CutDetector, Report, Runner},
    footage::Footage,
    frames::{Direction, Frames},
    region::Region,
};

/// How well a find must fit an object of its own class, and one of another.
const LEAST_FIT: [f32; 2] = [0.3, 0.55];

/// An object that is being followed from its latest find.
struct Open {
    /// Its place among all the objects.
    index: usize,
    runner: Runner,
}

/// `find` is given a frame and the number of its shot.
pub(super) fn link(
    footage: &Footage,
    every: MediaTime,
    find: impl Fn(&Frame, u32, Report) -> Result<Vec<Find>, FollowError>,
    report: Report,
) -> Result<Vec<Finds>, FollowError> {
    let limits = footage.limits.clone();
    let share =
        |frame: u64| frame.saturating_sub(limits.start) as f32 / (limits.end - limits.start) as f32;
    let mut frames = Frames::new(footage.media, limits.clone(), Direction::Forwards);
    let first = frames.first(&mut || report(0.0))?;
    let (mut cuts, mut due, mut shot) = (CutDetector::new(&first), first.start, 0);
    let (mut objects, mut open) = (Vec::<Finds>::new(), Vec::<Open>::new());
    let mut next = Some(first);
    while let Some(frame) = next {
        let (done, is_cut) = (share(frame.number), cuts.is_cut(&frame));
        shot += u32::from(is_cut);
        (open.par_iter_mut()).for_each(|it| it.runner.advance(&frame, is_cut));
        open.retain(|it| {
            let unconfirmed = frame.start - it.runner.run.sightings[0].time;
            !it.runner.is_over() && unconfirmed <= every + LONGEST_UNCONFIRMED
        });
        if is_cut || frame.start >= due {
            due = frame.start + every;
            let finds = find(&frame, shot, &mut |_| report(done))?;
            let owners = owners(&finds, &open, &objects, Region::whole(footage.picture));
            open.retain(|it| !owners.contains(&Some(it.index)));
            let runners: Vec<_> =
                (finds.par_iter().map(|it| Runner::new(&frame, it.region))).collect();
            for ((find, owner), runner) in finds.into_iter().zip(owners).zip(runners) {
                let index = owner.unwrap_or_else(|| {
                    objects.push(Finds::new());
                    objects.len() - 1
                });
                objects[index].insert(frame.number, find);
                open.push(Open { index, runner });
            }
        }
        next = frames.next(&mut || report(done))?;
    }
    Ok(objects)
}

/// For each find, the object that it belongs to. The pairs that fit best are made first.
fn owners(finds: &[Find], open: &[Open], objects: &[Finds], picture: Region) -> Vec<Option<usize>> {
    let mut pairs = Vec::new();
    for Open { index, runner } in open
        .iter()
        .filter(|it| it.runner.run.stop != Stop::LeftPicture)
    {
        let (sightings, class) = (&runner.run.sightings, class_of(&objects[*index]));
        let region = sightings[sightings.len() - 1].region.within(picture);
        for (place, find) in finds.iter().enumerate() {
            // An object that comes into the picture is first found as a part of itself.
            let contained = region.shared_area(find.region) / region.area().min(find.region.area());
            let margin = region.overlap(find.region).max(0.4 * contained)
                - LEAST_FIT[usize::from(find.class != class)];
            if margin > 0.0 {
                pairs.push((margin, place, *index));
            }
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut owners = vec![None; finds.len()];
    for (_, place, index) in pairs {
        if owners[place].is_none() && !owners.contains(&Some(index)) {
            owners[place] = Some(index);
        }
    }
    owners
}
