//! Where an object is at each time.

use std::{ops::Range, sync::Arc};

use bevy::prelude::*;

use super::TrackedObject;
use crate::{
    document::Contents,
    interact::{moment::Moment, production::drop_elsewhere, scenes::Story, shape::Shape},
    time::{MediaTime, TimeSpec},
};

struct Keyframe {
    time: MediaTime,
    shape: Option<Shape>,
    confidence: f32,
    hold: bool,
}

/// The keys of all of a project's objects, in the order in which those appear.
///
/// Following objects is mostly waiting for memory. This way, what is on screen together lies
/// together, however much else there is.
#[derive(Default)]
struct Keyframes(Vec<Keyframe>);

impl Drop for Keyframes {
    fn drop(&mut self) {
        drop_elsewhere(std::mem::take(&mut self.0));
    }
}

#[derive(Component, Reflect)]
#[reflect(Component)]
pub(in crate::interact) struct Track {
    #[reflect(ignore)]
    all: Arc<Keyframes>,
    own: Range<usize>,
    /// The index of the scene that it was written in.
    pub(super) scene: Option<usize>,
}

impl Track {
    /// Those of all objects, in the order of the file. A time is resolved within its scene.
    pub fn all(
        contents: &Contents,
        resolve: impl Fn(Option<usize>, TimeSpec) -> MediaTime,
    ) -> Vec<Self> {
        let objects = &contents.objects;
        let mut order = Vec::from_iter(objects.iter().enumerate());
        order.sort_by_cached_key(|(_, object)| {
            let first = object.item.track.iter().find(|key| key.has_shape());
            (object.scene, first.map(|it| resolve(object.scene, it.at)))
        });
        let count = objects.iter().map(|it| it.item.track.len()).sum();
        let (mut keys, mut ranges) = (
            Vec::<Keyframe>::with_capacity(count),
            vec![0..0; order.len()],
        );
        for (index, object) in order {
            let start = keys.len();
            for key in &object.item.track {
                let previous = keys[start..].last().and_then(|last| last.shape.as_ref());
                keys.push(Keyframe {
                    time: resolve(object.scene, key.at),
                    shape: Shape::of(key, previous),
                    confidence: key.confidence.unwrap_or(1.0),
                    hold: key.hold.unwrap_or(object.item.hold),
                });
            }
            keys[start..].sort_by_key(|key| key.time);
            ranges[index] = start..keys.len();
        }
        let all = Arc::new(Keyframes(keys));
        (ranges.into_iter().zip(objects))
            .map(|(own, object)| Self {
                all: all.clone(),
                own,
                scene: object.scene,
            })
            .collect()
    }

    /// Sorts tracks by when their objects first appear.
    pub fn rank(&self) -> usize {
        self.own.start
    }

    fn keys(&self) -> &[Keyframe] {
        &self.all.0[self.own.clone()]
    }

    /// The times at which it has a shape.
    pub fn presence(&self) -> impl Iterator<Item = Range<MediaTime>> {
        let stretches = self.keys().split_inclusive(|key| key.shape.is_none());
        let span = |keys: &[Keyframe]| {
            let start = keys.first().filter(|key| key.shape.is_some())?.time;
            let absence = keys.last().filter(|key| key.shape.is_none());
            Some(start..absence.map_or(MediaTime::MAX, |key| key.time))
        };
        stretches.filter_map(span)
    }

    /// The index of the last key up to a time.
    pub(super) fn key_at(&self, time: MediaTime) -> Option<usize> {
        (self.keys().partition_point(|key| key.time <= time)).checked_sub(1)
    }

    /// Nothing if the object is hidden, or belongs to another scene or video.
    pub(super) fn key_for(
        &self,
        object: &TrackedObject,
        moment: &Moment,
        story: &Story,
    ) -> Option<usize> {
        let is_hidden = object.hidden_by_action.unwrap_or(object.hidden);
        (!is_hidden && moment.covers(self.scene, story.active)).then(|| self.key_at(moment.time))?
    }

    /// Its shape and confidence at a time that lies between a key and the next.
    pub(super) fn place(&self, index: usize, time: MediaTime) -> Option<(Shape, f32)> {
        let key = &self.keys()[index];
        let shape = key.shape.as_ref()?;
        Some(match self.keys().get(index + 1) {
            Some(
                next @ Keyframe {
                    shape: Some(target),
                    ..
                },
            ) if !key.hold => {
                let amount = time.fraction_of(key.time, next.time);
                (
                    shape.towards(target, amount),
                    key.confidence.lerp(next.confidence, amount),
                )
            }
            _ => (shape.clone(), key.confidence),
        })
    }
}
