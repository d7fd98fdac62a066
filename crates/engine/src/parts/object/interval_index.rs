//! Finds the objects that have a shape at a time, without looking at the others.

use std::{collections::BTreeMap, ops::Range};

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::time::MediaTime;

use super::track::Track;

/// When each object is present. Objects are given by slot, and scenes by index.
#[derive(Default)]
pub struct IntervalIndex {
    /// A tree of the main video's objects, and then one for each scene. They are built at load.
    scopes: Vec<Vec<Interval>>,
    /// The objects whose tracks the host has set. Each is looked at on every frame.
    pub unsorted: BTreeMap<usize, Entity>,
}

/// A node of an interval tree that is laid out as a slice: sorted by start, with the root in the
/// middle and a subtree on either side.
struct Interval {
    time: Range<MediaTime>,
    object: (usize, Entity),
    /// The latest end of all the intervals in its subtree.
    latest_end: MediaTime,
}

fn tree_of(scene: Option<usize>) -> usize {
    scene.map_or(0, |scene| scene + 1)
}

impl IntervalIndex {
    pub fn new(tracks: &[Track]) -> Self {
        let mut scopes = Vec::<Vec<_>>::new();
        for (object, track) in tracks.iter().enumerate() {
            let tree = tree_of(track.scene);
            scopes.resize_with(scopes.len().max(tree + 1), Vec::new);
            scopes[tree].extend(track.presence().map(|time| Interval {
                latest_end: time.end,
                time,
                object: (object, Entity::PLACEHOLDER),
            }));
        }
        for tree in &mut scopes {
            tree.sort_by_key(|stretch| stretch.time.start);
            note_latest_ends(tree);
        }
        Self {
            scopes,
            ..default()
        }
    }

    /// Gives each object its entity, once it has been spawned.
    pub fn bind(&mut self, entities: &[Entity]) {
        for Interval { object, .. } in self.scopes.iter_mut().flatten() {
            object.1 = entities[object.0];
        }
    }

    /// Adds the objects that may be present at a time. A scope is a scene, or else the main video.
    pub fn find(
        &self,
        scopes: impl IntoIterator<Item = Option<usize>>,
        time: MediaTime,
        found: &mut Vec<(usize, Entity)>,
    ) {
        for tree in scopes
            .into_iter()
            .filter_map(|scene| self.scopes.get(tree_of(scene)))
        {
            search(tree, time, found);
        }
        found.extend(self.unsorted.iter().map(|(&slot, &entity)| (slot, entity)));
    }
}

fn note_latest_ends(tree: &mut [Interval]) -> Option<MediaTime> {
    let (earlier, rest) = tree.split_at_mut(tree.len() / 2);
    let (root, later) = rest.split_first_mut()?;
    let ends = [earlier, later].into_iter().filter_map(note_latest_ends);
    root.latest_end = ends.fold(root.time.end, Ord::max);
    Some(root.latest_end)
}

fn search(mut tree: &[Interval], time: MediaTime, found: &mut Vec<(usize, Entity)>) {
    while let (earlier, [root, later @ ..]) = tree.split_at(tree.len() / 2)
        && time < root.latest_end
    {
        search(earlier, time, found);
        if time < root.time.start {
            break;
        }
        if time < root.time.end {
            found.push(root.object);
        }
        tree = later;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use kinomat_format::document::{Contents, Key, Object, Project};

    #[test]
    fn finds_just_the_objects_that_have_a_shape() {
        let mut rng = fastrand::Rng::with_seed(1);
        let object = |_| {
            let count = rng.usize(..6);
            let key = |_| Key {
                rect: rng.bool().then_some((0.0, 0.0, 1.0, 1.0)),
                ..Key::absent(f64::from(rng.u8(..40)).into())
            };
            Object::tracked("".into(), (0..count).map(key).collect())
        };
        let project = Project {
            objects: (0..500).map(object).collect(),
            ..default()
        };
        let mut contents = Contents::of(&project);
        (contents.objects.iter_mut().step_by(2)).for_each(|it| it.scene = Some(2));
        let tracks = Track::all(&contents, |_, at| {
            MediaTime::from_secs_f64(at.to_string().parse().unwrap())
        });
        let intervals = IntervalIndex::new(&tracks);
        for time in (0..90).map(|halves| MediaTime::from_millis(halves * 500)) {
            for scene in [None, Some(0), Some(2), Some(3)] {
                let mut found = Vec::new();
                intervals.find([scene], time, &mut found);
                found.sort_unstable();
                let is_present = |&index: &usize| {
                    let track = &tracks[index];
                    let place = track.key_at(time).and_then(|key| track.place(key, time));
                    track.scene == scene && place.is_some()
                };
                let found = Vec::from_iter(found.into_iter().map(|(index, _)| index));
                assert_eq!(found, Vec::from_iter((0..500).filter(is_present)));
            }
        }
    }
}
