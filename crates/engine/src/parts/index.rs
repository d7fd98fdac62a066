//! Which parts a player has, and which of them the host has changed since the rules last ran.

use std::collections::BTreeMap;

use bevy_ecs::{
    entity::{EntityHashMap, EntityIndexMap, EntityIndexSet},
    entity_disabling::Disabled,
    prelude::*,
    system::SystemParam,
};
use bevy_utils::default;
use kinomat_format::document::Value;

use super::{
    id_index::IdIndex,
    layer::Layer,
    object::{IntervalIndex, OnScreen, Track, TrackedObject},
    overlay::{Overlay, OverlayEntry, OverlayEvent},
    relationship::PartOf,
    rule::{Rule, RuleIndex},
    variable::Variable,
};
use crate::playback::PendingEvent;

/// A player's view of its objects, layers, overlays, variables and rules.
///
/// It holds a copy of what each part is, so the engine can go on with a part that the host has
/// just despawned, until `runtime` applies the [`PartChanges`].
#[derive(Component)]
#[component(on_discard = super::teardown::free_index)]
pub struct PartIndex {
    pub objects: IdIndex,
    /// The objects of each group.
    pub members: BTreeMap<String, EntityIndexSet>,
    pub intervals: IntervalIndex,
    pub layers: IdIndex<Layer>,
    pub overlays: IdIndex<OverlayEntry>,
    pub variables: IdIndex,
    pub rules: IdIndex<Rule>,
    pub rule_index: RuleIndex,
    pub changes: PartChanges,
}

#[derive(Default)]
pub struct PartChanges {
    /// The entities that have gained, lost or replaced a component, in the order of the changes.
    pub pending: EntityIndexSet,
    /// The last state of objects that were replaced or despawned. A dialog or a delay that was
    /// started for one of them can still read it.
    pub old_objects: EntityIndexMap<TrackedObject>,
    /// What variables held before the host replaced them.
    pub old_values: EntityHashMap<Value>,
    /// How often changes have been applied.
    pub count: u64,
}

impl Default for PartIndex {
    fn default() -> Self {
        Self {
            objects: IdIndex::new("object"),
            members: default(),
            intervals: default(),
            layers: IdIndex::new("layer"),
            overlays: IdIndex::new("overlay"),
            variables: IdIndex::new("variable"),
            rules: IdIndex::new("rule"),
            rule_index: default(),
            changes: default(),
        }
    }
}

impl PartIndex {
    /// An object as the player knows it, given the component that its entity has now.
    pub fn object<'a>(
        &'a self,
        entity: Entity,
        current: Option<&'a TrackedObject>,
    ) -> Option<&'a TrackedObject> {
        self.changes.old_objects.get(&entity).or(current)
    }

    pub fn object_id(&self, object: Option<Entity>) -> Option<String> {
        let old = || Some(self.changes.old_objects.get(&object?)?.id());
        self.objects.id_of(object?).or_else(old).map(Into::into)
    }

    /// The members of the group with this id, unless an object has it.
    fn group_named(&self, id: &str) -> Option<&EntityIndexSet> {
        self.members
            .get(id)
            .filter(|_| self.objects.get(id).is_none())
    }

    /// The object with this id, or the members of the group.
    pub fn objects_named(&self, id: &str) -> Result<Vec<Entity>, String> {
        match self.group_named(id) {
            Some(members) => Ok(members.iter().copied().collect()),
            None => self.objects.find(id).map(|object| vec![object]),
        }
    }

    /// Those of the [objects with this id](Self::objects_named) that are visible.
    pub fn visible_named(&self, id: &str, on_screen: &OnScreen) -> Result<Vec<Entity>, String> {
        match self.group_named(id) {
            Some(members) => Ok(self.visible_among(members, on_screen)),
            None => Ok(Vec::from_iter(
                Some(self.objects.find(id)?).filter(|&it| self.is_visible(it, on_screen)),
            )),
        }
    }

    pub fn visible_among(&self, members: &EntityIndexSet, on_screen: &OnScreen) -> Vec<Entity> {
        // Either the group or the screen can hold thousands of objects, so the smaller is searched.
        if members.len() * 8 < on_screen.len() {
            members
                .iter()
                .copied()
                .filter(|&it| self.is_visible(it, on_screen))
                .collect()
        } else {
            on_screen.iter().filter(|it| members.contains(it)).collect()
        }
    }

    pub fn is_visible(&self, object: Entity, on_screen: &OnScreen) -> bool {
        self.objects
            .slot_of(object)
            .is_some_and(|slot| on_screen.contains(slot))
    }

    /// One of the `overlay:*` events, unless the overlay is gone.
    pub fn overlay_event(
        &self,
        event: OverlayEvent,
        overlay: Entity,
        object: Option<Entity>,
        widget: Option<String>,
    ) -> Option<PendingEvent> {
        let overlay = &self.overlays.data(overlay)?.overlay;
        Some(event(
            overlay.id().into(),
            overlay.layer.clone(),
            self.object_id(object),
            widget,
        ))
    }
}

/// Every component whose coming or going changes what a part is.
type PartComponents = (
    PartOf,
    Disabled,
    TrackedObject,
    Track,
    Layer,
    Overlay,
    Variable,
    Rule,
);

/// Finds the index of the player that a part belongs to.
#[derive(SystemParam)]
pub struct IndexOfPart<'w, 's> {
    parts: Query<'w, 's, &'static PartOf, Allow<Disabled>>,
    players: Query<'w, 's, &'static mut PartIndex, Allow<Disabled>>,
}

impl IndexOfPart<'_, '_> {
    /// Returns `None` while the player has no project. Its parts are indexed when it gets one.
    fn get(&mut self, part: Entity) -> Option<&mut PartIndex> {
        let PartOf(player) = *self.parts.get(part).ok()?;
        Some(self.players.get_mut(player).ok()?.into_inner())
    }

    fn note_change(&mut self, part: Entity) {
        if let Some(index) = self.get(part) {
            index.changes.pending.insert(part);
        }
    }
}

pub fn note_insertion(insertion: On<Insert, PartComponents>, mut index: IndexOfPart) {
    index.note_change(insertion.entity);
}

pub fn note_discard(discard: On<Discard, PartComponents>, mut index: IndexOfPart) {
    index.note_change(discard.entity);
}

/// Copies an object just before it is replaced, despawned or hidden from queries.
pub fn keep_old_object<E: EntityEvent, B: Bundle>(
    event: On<E, B>,
    objects: Query<&TrackedObject, Allow<Disabled>>,
    mut index: IndexOfPart,
) {
    let entity = event.event_target();
    if let (Some(index), Ok(object)) = (index.get(entity), objects.get(entity))
        && index.objects.contains(entity)
    {
        index
            .changes
            .old_objects
            .entry(entity)
            .or_insert_with(|| object.clone());
    }
}

pub fn keep_old_value(
    discard: On<Discard, Variable>,
    variables: Query<&Variable, Allow<Disabled>>,
    mut index: IndexOfPart,
) {
    let entity = discard.entity;
    if let (Some(index), Ok(variable)) = (index.get(entity), variables.get(entity)) {
        index
            .changes
            .old_values
            .entry(entity)
            .or_insert_with(|| variable.value.clone());
    }
}
