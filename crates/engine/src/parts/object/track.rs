//! Where an object is at each time.

use std::{fmt, ops::Range, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_math::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::Contents,
    time::{MediaTime, TimeSpec},
};

use super::{TrackedObject, shape::Shape};
use crate::parts::{current_frame::CurrentFrame, scene::Navigation, teardown::drop_elsewhere};

#[derive(Clone)]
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
#[derive(Clone, Default)]
struct Keyframes(Vec<Keyframe>);

impl Drop for Keyframes {
    fn drop(&mut self) {
        /// Fewer keys than this are freed sooner than another thread could be given them.
        const MANY: usize = 1000;

        if self.0.len() >= MANY {
            drop_elsewhere(std::mem::take(&mut self.0));
        }
    }
}

/// Where a [`TrackedObject`] is at each time, in the picture's coordinates.
///
/// Between two keys the shape moves evenly, and after the last it stays. Times are those of the
/// main video. The default track has no keys, so its object is never visible.
///
/// ```
/// # use {bevy_math::Rect, kinomat_engine::parts::Track, kinomat_format::time::MediaTime};
/// let seconds = MediaTime::from_secs_f64;
/// Track::default()
///     .with_rect(seconds(2.0), Rect::new(0.0, 300.0, 80.0, 380.0))
///     .with_rect(seconds(5.0), Rect::new(600.0, 300.0, 680.0, 380.0))
///     .with_gap(seconds(6.0));
/// ```
#[derive(Component, Clone, Default, Reflect)]
#[reflect(opaque, Component, Default)]
#[component(immutable)]
#[type_path = "kinomat::parts"]
pub struct Track {
    all: Arc<Keyframes>,
    own: Range<usize>,
    /// The index of the scene that it was written in.
    pub(crate) scene: Option<usize>,
    /// Whether it holds on every video of the project.
    is_everywhere: bool,
}

impl fmt::Debug for Track {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Track")
            .field("keys", &self.own.len())
            .finish_non_exhaustive()
    }
}

impl Track {
    /// A track that stays in one rect, whichever video is on screen and whatever the time.
    pub fn fixed(rect: Rect) -> Self {
        Self {
            is_everywhere: true,
            ..Self::default().with_rect(MediaTime::ZERO, rect)
        }
    }

    /// Adds a key at which the object fills a rect. If the rect is not finite, it is absent.
    #[must_use]
    pub fn with_rect(self, time: MediaTime, rect: Rect) -> Self {
        self.with_key(time, Shape::rect(rect))
    }

    /// Adds a key at which the object has these corners. With fewer than three, it is absent.
    #[must_use]
    pub fn with_polygon(self, time: MediaTime, corners: impl IntoIterator<Item = Vec2>) -> Self {
        self.with_key(time, Shape::polygon(corners))
    }

    /// Adds a key from which the object is absent, until the next key.
    #[must_use]
    pub fn with_gap(self, time: MediaTime) -> Self {
        self.with_key(time, None)
    }

    fn with_key(mut self, time: MediaTime, shape: Option<Shape>) -> Self {
        if self.own.len() < self.all.0.len() {
            self.all = Arc::new(Keyframes(self.keys().to_vec()));
        }
        let keys = &mut Arc::make_mut(&mut self.all).0;
        let place = keys.partition_point(|key| key.time <= time);
        keys.insert(
            place,
            Keyframe {
                time,
                shape,
                confidence: 1.0,
                hold: false,
            },
        );
        self.own = 0..keys.len();
        self
    }

    /// The tracks of all objects, in the order of the file. A time is resolved within its scene.
    pub(crate) fn all(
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
                is_everywhere: false,
            })
            .collect()
    }

    /// Sorts tracks by when their objects first appear.
    pub(crate) fn rank(&self) -> usize {
        self.own.start
    }

    fn keys(&self) -> &[Keyframe] {
        &self.all.0[self.own.clone()]
    }

    /// The times at which it has a shape.
    pub(crate) fn presence(&self) -> impl Iterator<Item = Range<MediaTime>> {
        let stretches = self.keys().split_inclusive(|key| key.shape.is_none());
        let span = |keys: &[Keyframe]| {
            let start = keys.first().filter(|key| key.shape.is_some())?.time;
            let absence = keys.last().filter(|key| key.shape.is_none());
            Some(start..absence.map_or(MediaTime::MAX, |key| key.time))
        };
        stretches.filter_map(span)
    }

    /// The index of the last key up to a time.
    pub(crate) fn key_at(&self, time: MediaTime) -> Option<usize> {
        (self.keys().partition_point(|key| key.time <= time)).checked_sub(1)
    }

    /// The key for the frame, unless the object is hidden or belongs to another scene or video.
    pub(crate) fn key_for(
        &self,
        object: &TrackedObject,
        current_frame: &CurrentFrame,
        navigation: &Navigation,
    ) -> Option<usize> {
        let is_hidden = object.hidden_by_action.unwrap_or(object.hidden);
        let applies = self.is_everywhere || current_frame.covers(self.scene, navigation.active);
        (!is_hidden && applies).then(|| self.key_at(current_frame.time))?
    }

    /// Its shape and confidence at a time that lies between a key and the next.
    pub(crate) fn place(&self, index: usize, time: MediaTime) -> Option<(Shape, f32)> {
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
