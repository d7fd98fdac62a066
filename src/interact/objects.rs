//! Tracked objects, which follow the frame on screen.

mod timetable;
mod track;

use bevy::{ecs::entity::EntityIndexSet, prelude::*};
use serde_json::json;

pub(super) use timetable::Timetable;
pub(super) use track::Track;

use super::{
    moment::Moment, production::Running, rules::Awaited, scenes::Story, shape::Shape, stage::Stage,
};
use crate::{
    document::{Contents, Object, Project, Value},
    playback::{Inbox, events::*},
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

/// How an object takes the pointer and the keys.
#[derive(Component, Clone, Copy, Reflect)]
#[reflect(Component)]
pub(super) struct Hotspot {
    /// The highest is hit first.
    pub z: i32,
    /// Whether a rule or a pop-up has a use for it, so that Tab stops at it.
    pub is_inviting: bool,
}

impl Hotspot {
    /// Tells the hotspot of any object of a project.
    pub fn within<'a>(project: &'a Project, contents: &Contents<'a>) -> impl Fn(&Object) -> Self {
        let mut awaited = Awaited::of(contents, &["object:click", "object:hover"]);
        let groups = project.groups.iter();
        let with_displays = groups.filter(|it| it.hover.is_some() || it.click.is_some());
        awaited.extend(with_displays.map(|group| &*group.id));
        // Without any rules, the project is there for a host to hear its clicks.
        let all_invite =
            contents.rules.is_empty() || project.hover.is_some() || project.click.is_some();
        move |object| Self {
            z: object.z,
            is_inviting: all_invite
                || object.hover.is_some()
                || object.click.is_some()
                || awaited.contains(&object.id)
                || object.groups.iter().any(|group| awaited.contains(group)),
        }
    }
}

/// A player's visible objects, each with its index, in the order of the file.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct OnScreen(Vec<(usize, Entity)>);

impl OnScreen {
    pub fn iter(&self) -> impl Iterator<Item = Entity> {
        self.0.iter().map(|&(_, object)| object)
    }

    fn set(&mut self, index: usize, object: Entity, is_visible: bool) {
        match (self.0.binary_search(&(index, object)), is_visible) {
            (Err(place), true) => self.0.insert(place, (index, object)),
            (Ok(place), false) => drop(self.0.remove(place)),
            _ => {}
        }
    }
}

pub(super) fn follow(
    mut players: Query<(&Running, &Moment, &Story, &mut OnScreen, &mut Inbox)>,
    mut objects: Query<(&mut TrackedObject, &Track)>,
    mut concerned: Local<Vec<(usize, Entity)>>,
    mut keyed: Local<Vec<(usize, Entity, Option<usize>)>>,
) {
    for (Running(production), moment, story, mut on_screen, mut inbox) in
        players.iter_mut().filter(|it| it.1.arrival.is_some())
    {
        // Only those that were visible, or that may be now, can change.
        concerned.append(&mut on_screen.0);
        for scene in moment.scopes(story.active) {
            (production.timetable).find(scene, moment.time, &mut concerned);
        }
        concerned.sort_by_key(|&(index, _)| index);
        concerned.dedup();
        // Most of the time goes to waiting for memory. In a short loop, those waits overlap.
        keyed.extend(concerned.drain(..).filter_map(|(index, entity)| {
            let (object, track) = objects.get(entity).ok()?;
            Some((index, entity, track.key_for(object, moment, story)))
        }));
        for (index, entity, key) in keyed.drain(..) {
            let Ok((mut object, track)) = objects.get_mut(entity) else {
                continue;
            };
            let place = key.and_then(|key| track.place(key, moment.time));
            on_screen
                .0
                .extend(place.is_some().then_some((index, entity)));
            if place.is_some() || object.visible {
                object.move_to(place, &mut inbox);
            }
        }
    }
}

impl Stage<'_> {
    /// The members of the group with this id, unless an object has it.
    fn group_named(&self, id: &str) -> Option<&EntityIndexSet> {
        let production = &self.production;
        (production.members.get(id)).filter(|_| production.objects.get(id).is_none())
    }

    /// The object with this id, or the members of the group.
    fn objects_named(&self, id: &str) -> Result<Vec<Entity>, String> {
        match self.group_named(id) {
            Some(members) => Ok(members.iter().copied().collect()),
            None => self.production.objects.find(id).map(|object| vec![object]),
        }
    }

    /// Those of them that are visible.
    pub(super) fn visible_named(&self, id: &str) -> Result<Vec<Entity>, String> {
        match self.group_named(id) {
            Some(members) => Ok(self.visible_among(members)),
            None => {
                let mut objects = self.objects_named(id)?;
                objects.retain(|&object| self.is_visible(object));
                Ok(objects)
            }
        }
    }

    /// In the order of the file.
    pub(super) fn visible_among(&self, members: &EntityIndexSet) -> Vec<Entity> {
        let on_screen = self.own::<OnScreen>();
        // Looking at an object costs many times as much as looking it up in a set.
        if members.len() * 8 < on_screen.0.len() {
            let members = members.iter().copied();
            members.filter(|&it| self.is_visible(it)).collect()
        } else {
            on_screen.iter().filter(|it| members.contains(it)).collect()
        }
    }

    pub(super) fn is_visible(&self, object: Entity) -> bool {
        self.part::<TrackedObject>(object).visible
    }

    pub(super) fn set_hidden(&mut self, id: &str, hidden: bool) -> Result<(), String> {
        for entity in self.objects_named(id)? {
            let mut object = self.part::<TrackedObject>(entity).clone();
            object.hidden_by_action = Some(hidden);
            let (track, moment) = (self.part::<Track>(entity), self.own::<Moment>());
            let key = track.key_for(&object, moment, self.own());
            let place = key.and_then(|key| track.place(key, moment.time));
            let index = self.production.objects.index_of(&object.id)?;
            (self.own_mut::<OnScreen>()).set(index, entity, place.is_some());
            object.move_to(place, self.own_mut());
            *self.part_mut(entity) = object;
        }
        Ok(())
    }
}
