//! Joins objects that are one thing.

use super::{Finds, class_of};
use crate::path::Path;

/// The mean overlap above which two paths are of one thing, if no frame has a find of each.
const SAME_PATH_ABOVE: f32 = 0.45;
/// The likeness of colours above which objects of one class in different shots are one thing.
const SAME_COLORS_ABOVE: f32 = 0.8;
/// How much less alike any other object must be.
const CLEAR_LEAD: f32 = 0.05;

/// The objects are in the order of their first finds. One that is made of several has no path.
pub(super) fn join(objects: impl Iterator<Item = (Finds, Path)>) -> Vec<(Finds, Option<Path>)> {
    let mut in_shots = Vec::<(Finds, Vec<Path>)>::new();
    for (finds, path) in objects {
        let is_same = |(own, paths): &&mut (Finds, Vec<Path>)| {
            finds.keys().all(|it| !own.contains_key(it))
                && paths
                    .iter()
                    .any(|it| coincide(it, &path, class_of(own) == class_of(&finds)))
        };
        match in_shots.iter_mut().find(is_same) {
            Some((own, paths)) => {
                own.extend(finds);
                paths.push(path);
            }
            None => in_shots.push((finds, vec![path])),
        }
    }

    let mut joined = Vec::<(Finds, Option<Path>)>::new();
    for (finds, mut paths) in in_shots {
        let mut likenesses =
            Vec::from_iter(joined.iter().map(|it| likeness(&it.0, &finds)).enumerate());
        likenesses.sort_by(|a, b| b.1.total_cmp(&a.1));
        let second = likenesses.get(1).map_or(0.0, |it| it.1);
        match likenesses.first() {
            Some(&(index, best)) if best > SAME_COLORS_ABOVE.max(second + CLEAR_LEAD) => {
                joined[index].0.extend(finds);
                joined[index].1 = None;
            }
            _ => joined.push((finds, paths.pop().filter(|_| paths.is_empty()))),
        }
    }
    joined
}

/// Whether two paths are in the same place on the frames that they share.
fn coincide(a: &Path, b: &Path, is_same_class: bool) -> bool {
    let overlaps = Vec::from_iter(a.sightings.iter().filter_map(|own| {
        let other = b
            .sightings
            .binary_search_by_key(&own.frame, |it| it.frame)
            .ok()?;
        let (own, other) = (own.region, b.sightings[other].region);
        Some(match is_same_class {
            // An object that was found at the picture's edge is followed as a part of itself.
            true => own.shared_area(other) / own.area().min(other.area()),
            false => own.overlap(other),
        })
    }));
    overlaps.iter().sum::<f32>() > SAME_PATH_ABOVE * overlaps.len().max(3) as f32
}

/// How alike the end of an object is to the start of one in a later shot.
fn likeness(earlier: &Finds, later: &Finds) -> f32 {
    let ends = earlier.values().next_back().zip(later.values().next());
    ends.filter(|(last, first)| last.shot < first.shot && class_of(earlier) == class_of(later))
        .map_or(0.0, |(last, first)| last.palette.likeness(&first.palette))
}
