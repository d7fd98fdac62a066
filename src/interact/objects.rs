//! Tracked objects, which follow the frame on screen.

use bevy::prelude::*;
use serde_json::json;

use super::{
    moment::Moment,
    production::{Definition, Running},
    scenes::Story,
    shape::Shape,
    stage::Stage,
};
use crate::{
    document::{Contents, Object, Project, Value},
    playback::{Inbox, events::*},
    time::{MediaTime, TimeSpec},
};

/// A thing in the picture. [`Players`](super::Players) lists those that are visible.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug)]
pub struct TrackedObject {
    id: String,
    label: String,
    groups: Vec<String>,
    #[reflect(ignore)]
    data: Value,
    hidden: bool,
    pub(super) hidden_by_action: Option<bool>,
    seen: bool,
    visible: bool,
    confidence: f32,
    /// Where it is, or last was.
    #[reflect(ignore)]
    shape: Option<Shape>,
}

impl TrackedObject {
    pub(super) fn new(object: &Object) -> Self {
        Self {
            id: object.id.to_string(),
            label: object
                .label
                .clone()
                .unwrap_or_else(|| object.id.to_string()),
            groups: object.groups.clone(),
            data: object.data.clone().into(),
            hidden: object.hidden,
            hidden_by_action: None,
            seen: false,
            visible: false,
            confidence: 1.0,
            shape: None,
        }
    }

    /// Its id in the scene file.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its label, or else its id.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The groups that hold it.
    pub fn groups(&self) -> &[String] {
        &self.groups
    }

    /// What its author gave it, as a map.
    pub fn data(&self) -> &Value {
        &self.data
    }

    /// How sure its tracker was, from 0 to 1.
    pub fn confidence(&self) -> f32 {
        self.confidence
    }

    /// Its bounds in the picture, while it is visible.
    pub fn rect(&self) -> Option<Rect> {
        self.shape().map(Shape::bounds)
    }

    /// Whether it is visible at a point of the picture.
    pub fn contains(&self, point: Vec2) -> bool {
        self.shape().is_some_and(|shape| shape.contains(point))
    }

    pub(super) fn shape(&self) -> Option<&Shape> {
        self.shape.as_ref().filter(|_| self.visible)
    }

    pub(super) fn last_shape(&self) -> Option<&Shape> {
        self.shape.as_ref()
    }

    /// Gives `event` the fields that all events about an object begin with.
    pub(super) fn describe<T>(
        &self,
        event: impl FnOnce(String, String, f64, [f64; 4], Vec<String>, Value) -> T,
    ) -> T {
        let bounds = self.shape.as_ref().map(Shape::bounds).unwrap_or_default();
        let rect = [bounds.min.x, bounds.min.y, bounds.width(), bounds.height()].map(tidy);
        event(
            self.id.clone(),
            self.label.clone(),
            tidy(self.confidence),
            rect,
            self.groups.clone(),
            self.data.clone(),
        )
    }

    /// As scripts see it.
    pub(super) fn to_value(&self) -> Value {
        self.describe(|id, label, confidence, rect @ [x, y, width, height], groups, data| {
            json!({
                "id": id, "label": label, "confidence": confidence, "rect": rect, "groups": groups,
                "data": data, "x": x, "y": y, "width": width, "height": height, "visible": self.visible,
            })
        })
    }

    fn move_to(&mut self, place: Option<(Shape, f32)>, inbox: &mut Inbox) {
        let was_visible = std::mem::replace(&mut self.visible, place.is_some());
        if let Some((shape, confidence)) = place {
            (self.shape, self.confidence) = (Some(shape), confidence);
        }
        if self.visible && !std::mem::replace(&mut self.seen, true) {
            inbox.raise(self.describe(ObjectFirstSeen::with));
        }
        match (was_visible, self.visible) {
            (false, true) => inbox.raise(self.describe(ObjectEntered::with)),
            (true, false) => inbox.raise(self.describe(ObjectExited::with)),
            _ => {}
        }
    }
}

/// A coordinate without the noise of its conversion.
pub(super) fn tidy(number: f32) -> f64 {
    (f64::from(number) * 1000.0).round() / 1000.0
}

/// Whether a rule or a pop-up has a use for the object, so that Tab stops at it.
#[derive(Component)]
pub(super) struct Inviting(pub bool);

impl Inviting {
    pub fn of(object: &Object, project: &Project, contents: &Contents) -> Self {
        let is_named =
            |id: &str| *object.id == *id || object.groups.iter().any(|group| group == id);
        let groups = project.groups.iter().filter(|group| is_named(&group.id));
        let mut displays = ([&object.hover, &object.click, &project.hover, &project.click]
            .into_iter())
        .chain(groups.flat_map(|group| [&group.hover, &group.click]));
        let has_rule = |event| contents.has_rule_for(event, is_named);
        // Without any rules, the project is there for a host to hear its clicks.
        Self(
            displays.any(Option::is_some)
                || contents.rules.is_empty()
                || ["object:click", "object:hover"].into_iter().any(has_rule),
        )
    }
}

struct Keyframe {
    time: MediaTime,
    shape: Option<Shape>,
    confidence: f32,
    hold: bool,
}

#[derive(Component)]
pub(super) struct Track(Vec<Keyframe>);

impl Track {
    pub fn new(object: &Object, resolve: impl Fn(TimeSpec) -> MediaTime) -> Self {
        let mut keys: Vec<Keyframe> = Vec::with_capacity(object.track.len());
        for key in &object.track {
            keys.push(Keyframe {
                time: resolve(key.at),
                shape: Shape::of(key, keys.last().and_then(|last| last.shape.as_ref())),
                confidence: key.confidence.unwrap_or(1.0),
                hold: key.hold.unwrap_or(object.hold),
            });
        }
        keys.sort_by_key(|key| key.time);
        Self(keys)
    }

    /// The times at which it has a shape.
    #[cfg(feature = "ui")]
    pub fn presence(&self) -> Vec<std::ops::Range<MediaTime>> {
        let stretches = self.0.split_inclusive(|key| key.shape.is_none());
        let span = |keys: &[Keyframe]| {
            let start = keys.first().filter(|key| key.shape.is_some())?.time;
            let absence = keys.last().filter(|key| key.shape.is_none());
            Some(start..absence.map_or(MediaTime::MAX, |key| key.time))
        };
        stretches.filter_map(span).collect()
    }

    fn at(&self, time: MediaTime) -> Option<(Shape, f32)> {
        let index = self
            .0
            .partition_point(|key| key.time <= time)
            .checked_sub(1)?;
        let key = &self.0[index];
        let shape = key.shape.as_ref()?;
        Some(match self.0.get(index + 1) {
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

    fn place(
        &self,
        object: &TrackedObject,
        scene: Option<usize>,
        moment: &Moment,
        story: &Story,
    ) -> Option<(Shape, f32)> {
        (!object.hidden_by_action.unwrap_or(object.hidden) && moment.covers(scene, story.active))
            .then(|| self.at(moment.time))?
    }
}

pub(super) fn follow(
    mut players: Query<(&Running, &Moment, &Story, &mut Inbox)>,
    mut objects: Query<(&mut TrackedObject, &Track, &Definition<Object>)>,
) {
    for (running, moment, story, mut inbox) in
        players.iter_mut().filter(|it| it.1.arrival.is_some())
    {
        let mut objects = objects.iter_many_mut(&running.0.objects.all);
        while let Some((mut object, track, definition)) = objects.fetch_next() {
            let place = track.place(&object, definition.scene, moment, story);
            if place.is_some() || object.visible {
                object.move_to(place, &mut inbox);
            }
        }
    }
}

impl Stage<'_> {
    /// The object with this id, or the members of the group.
    pub(super) fn objects_named(&self, id: &str) -> Result<Vec<Entity>, String> {
        match self.production.members.get(id) {
            Some(members) if self.production.objects.get(id).is_none() => Ok(members.clone()),
            _ => self.production.objects.find(id).map(|object| vec![object]),
        }
    }

    pub(super) fn set_hidden(&mut self, id: &str, hidden: bool) -> Result<(), String> {
        for entity in self.objects_named(id)? {
            let mut object = self.part::<TrackedObject>(entity).clone();
            object.hidden_by_action = Some(hidden);
            let scene = self.part::<Definition<Object>>(entity).scene;
            let place = self
                .part::<Track>(entity)
                .place(&object, scene, self.own(), self.own());
            object.move_to(place, self.own_mut());
            *self.part_mut(entity) = object;
        }
        Ok(())
    }
}
