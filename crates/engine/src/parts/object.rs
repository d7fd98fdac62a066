//! Tracked objects, which follow the frame on screen.

mod interval_index;
mod shape;
mod track;

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_math::{Rect, Vec2};
use bevy_reflect::prelude::*;
use kinomat_format::document::{Map, Object, Value};
use serde_json::json;

use super::{current_frame::CurrentFrame, index::PartIndex, scene::Navigation};
use crate::playback::{
    Inbox,
    events::{ObjectEntered, ObjectExited, ObjectFirstSeen},
};

pub use interval_index::IntervalIndex;
pub use shape::{Shape, bounds_of, corners, ring};
pub use track::Track;

/// A thing in the picture, which the viewer can point at and overlays can follow.
///
/// Its entity's [`Track`] says where it is. [`Players`](crate::Players) lists those that are
/// visible.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug)]
#[type_path = "kinomat::interact::objects"]
pub struct TrackedObject {
    id: String,
    label: String,
    groups: Vec<String>,
    #[reflect(ignore)]
    data: Value,
    pub(crate) hidden: bool,
    pub(crate) hidden_by_action: Option<bool>,
    /// The highest is hit first.
    pub(crate) z: i32,
    /// What its author wrote, if that includes pop-ups of its own.
    #[reflect(ignore)]
    pub(crate) popups: Option<Arc<Object>>,
    seen: bool,
    visible: bool,
    confidence: f32,
    /// Where it is, or last was.
    #[reflect(ignore)]
    shape: Option<Shape>,
}

impl TrackedObject {
    /// An object with this id, which is also its label.
    pub fn new(id: impl Into<String>) -> Self {
        Self::of(&Object::tracked(id.into().into(), Vec::new()))
    }

    /// Sets the name that viewers and screen readers are given.
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Adds it to a group. The group's rules, overlays and pop-ups then apply to it.
    #[must_use]
    pub fn with_group(mut self, group: impl Into<String>) -> Self {
        self.groups.push(group.into());
        self
    }

    /// Sets one field of the [data](Self::data) that scripts and events carry.
    #[must_use]
    pub fn with_data(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        if !self.data.is_object() {
            self.data = Map::new().into();
        }
        self.data[name.into()] = value.into();
        self
    }

    pub(crate) fn of(object: &Object) -> Self {
        let has_popups =
            object.hover.is_some() || object.click.is_some() || object.display.is_some();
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
            z: object.z,
            popups: has_popups.then(|| Arc::new(object.clone())),
            seen: false,
            visible: false,
            confidence: 1.0,
            shape: None,
        }
    }

    /// Takes over what playback and actions have made of an earlier version of this object.
    /// Without one, it starts afresh.
    pub(crate) fn continue_from(&mut self, old: Option<&Self>) {
        (self.hidden_by_action, self.shape) = old
            .map(|it| (it.hidden_by_action, it.shape.clone()))
            .unwrap_or_default();
        (self.seen, self.visible, self.confidence) = old.map_or((false, false, 1.0), |it| {
            (it.seen, it.visible, it.confidence)
        });
    }

    /// Its id, by which rules, scripts and events name it.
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

    pub(crate) fn shape(&self) -> Option<&Shape> {
        self.shape.as_ref().filter(|_| self.visible)
    }

    pub(crate) fn last_shape(&self) -> Option<&Shape> {
        self.shape.as_ref()
    }

    /// Gives `event` the fields that all events about an object begin with.
    pub(crate) fn describe<T>(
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
    #[doc(hidden)]
    pub fn to_value(&self) -> Value {
        self.describe(|id, label, confidence, rect @ [x, y, width, height], groups, data| {
            json!({
                "id": id, "label": label, "confidence": confidence, "rect": rect, "groups": groups,
                "data": data, "x": x, "y": y, "width": width, "height": height, "visible": self.visible,
            })
        })
    }

    /// Puts it in a place, or takes it out of the picture, and raises the events of the change.
    pub(crate) fn move_to(&mut self, place: Option<(Shape, f32)>, inbox: &mut Inbox) {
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
pub fn tidy(number: f32) -> f64 {
    (f64::from(number) * 1000.0).round() / 1000.0
}

/// A player's visible objects, each with its slot in the [`PartIndex`], in order.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct OnScreen(Vec<(usize, Entity)>);

impl OnScreen {
    pub fn iter(&self) -> impl Iterator<Item = Entity> {
        self.0.iter().map(|&(_, object)| object)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, slot: usize) -> bool {
        self.0.binary_search_by_key(&slot, |it| it.0).is_ok()
    }

    pub fn set(&mut self, index: usize, object: Entity, is_visible: bool) {
        match (self.0.binary_search(&(index, object)), is_visible) {
            (Err(place), true) => self.0.insert(place, (index, object)),
            (Ok(place), false) => drop(self.0.remove(place)),
            _ => {}
        }
    }
}

pub fn follow(
    mut players: Query<(
        &PartIndex,
        &CurrentFrame,
        &Navigation,
        &mut OnScreen,
        &mut Inbox,
    )>,
    mut objects: Query<(&mut TrackedObject, &Track)>,
    mut concerned: Local<Vec<(usize, Entity)>>,
    mut keyed: Local<Vec<(usize, Entity, Option<usize>)>>,
) {
    for (parts, current_frame, navigation, mut on_screen, mut inbox) in
        players.iter_mut().filter(|it| it.1.arrival.is_some())
    {
        // Only those that were visible, or that may be now, can change.
        // An object that the host has changed stays as it is until that change is applied.
        let is_settled = |entity| !parts.changes.pending.contains(&entity);
        concerned.extend(on_screen.0.extract_if(.., |it| is_settled(it.1)));
        parts.intervals.find(
            current_frame.scopes(navigation.active),
            current_frame.time,
            &mut concerned,
        );
        concerned.retain(|&(slot, entity)| {
            is_settled(entity) && parts.objects.slot_of(entity) == Some(slot)
        });
        concerned.sort_by_key(|&(slot, _)| slot);
        concerned.dedup();
        // Most of the time goes to waiting for memory. In a short loop, those waits overlap.
        keyed.extend(concerned.drain(..).filter_map(|(index, entity)| {
            let (object, track) = objects.get(entity).ok()?;
            Some((
                index,
                entity,
                track.key_for(object, current_frame, navigation),
            ))
        }));
        for (index, entity, key) in keyed.drain(..) {
            let Ok((mut object, track)) = objects.get_mut(entity) else {
                continue;
            };
            let place = key.and_then(|key| track.place(key, current_frame.time));
            on_screen
                .0
                .extend(place.is_some().then_some((index, entity)));
            if place.is_some() || object.visible {
                object.move_to(place, &mut inbox);
            }
        }
        on_screen.0.sort_by_key(|&(slot, _)| slot);
    }
}
