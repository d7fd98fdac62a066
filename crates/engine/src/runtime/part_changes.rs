//! Applies what has been spawned, changed and despawned among a player's parts.
//!
//! This happens just before the rules run, and at no other time. So however the host's systems are
//! ordered, a rule never sees half of a change, and a stepped run stays repeatable.

use std::{
    collections::{HashMap, HashSet},
    mem::take,
};

use bevy_ecs::{entity::EntityIndexSet, entity_disabling::Disabled, prelude::*};
use bevy_utils::default;
use kinomat_format::{
    document::{Diagnostic, Map, Sourced, Unchecked, Value},
    time::{MediaTime, TimeSpec},
};

use super::{context::RuleContext, scripting::ExpressionCache};
use crate::{
    backend::WaitPolicy,
    layout::{Pointer, Screen},
    parts::{
        FromFile, IdIndex, Instances, Layer, LayerState, OnScreen, Overlay, OverlayEntry,
        OverlayState, Owner, PartOf, Rule, RuleIndex, RuleState, TrackedObject, Variable,
    },
    playback::{Clock, VideoPlayer, known_events},
    script::check_size,
};

/// How many despawned objects can still be read by the dialogs and delays that they started.
const MOST_OLD_OBJECTS: usize = 256;

impl RuleContext<'_> {
    pub(crate) fn apply_part_changes(&mut self) {
        if self.parts().changes.pending.is_empty() {
            return;
        }
        let changes = &mut self.parts_mut().changes;
        let (changed, mut old_values) = (take(&mut changes.pending), take(&mut changes.old_values));
        changes.count += 1;
        let had_rule = changed.iter().any(|&it| self.parts().rules.contains(it));

        // Removals come first, so that a new part can take the id of one that has just gone.
        self.remove_outdated(&changed);
        let mut namesakes = HashMap::new();
        for &part in &changed {
            let outcomes = [
                self.add_object(part),
                self.add_layer(part),
                self.add_overlay(part),
                self.add_variable(part, old_values.remove(&part)),
                self.add_rule(part, &mut namesakes),
            ];
            for message in outcomes.into_iter().filter_map(Result::err) {
                self.report(Diagnostic::new(message));
            }
        }

        let parts = self.parts_mut();
        if had_rule || changed.iter().any(|&it| parts.rules.contains(it)) {
            parts.rule_index = RuleIndex::new(&parts.rules);
        }
        let old_objects = &mut parts.changes.old_objects;
        old_objects.drain(..old_objects.len().saturating_sub(MOST_OLD_OBJECTS));
    }

    /// A component of an entity, if that is an enabled part of this player.
    fn part<C: Component>(&self, entity: Entity) -> Option<&C> {
        let part = self.world.get_entity(entity).ok()?;
        let is_ours = part.get() == Some(&PartOf(self.player)) && !part.contains::<Disabled>();
        part.get().filter(|_| is_ours)
    }

    /// Those of the `changed` that are no longer what `index` holds them to be.
    fn outdated<C: Component, T>(
        &self,
        changed: &EntityIndexSet,
        index: &IdIndex<T>,
        id: impl Fn(&C) -> &str,
    ) -> EntityIndexSet {
        let is_outdated = |&part: &Entity| {
            index
                .id_of(part)
                .is_some_and(|known| self.part(part).map(&id) != Some(known))
        };
        changed.iter().copied().filter(is_outdated).collect()
    }

    fn remove_outdated(&mut self, changed: &EntityIndexSet) {
        let parts = self.parts();
        let objects = self.outdated(changed, &parts.objects, TrackedObject::id);
        let overlays = self.outdated(changed, &parts.overlays, Overlay::id);
        let layers = self.outdated(changed, &parts.layers, Layer::id);
        let variables = self.outdated(changed, &parts.variables, Variable::id);
        // The index makes up a name for a rule without an id, so the rules themselves are compared.
        let is_outdated_rule = |&part: &Entity| {
            parts
                .rules
                .data(part)
                .is_some_and(|old| self.part(part).map(Rule::id) != Some(old.id()))
        };
        let rules = Vec::from_iter(changed.iter().copied().filter(is_outdated_rule));

        if !objects.is_empty() || !overlays.is_empty() {
            self.take_off_screen(&objects, &overlays);
        }
        let parts = self.parts_mut();
        for object in objects {
            if let Some(slot) = parts.objects.slot_of(object) {
                parts.intervals.unsorted.remove(&slot);
            }
            parts.objects.remove(object);
            parts
                .members
                .values_mut()
                .for_each(|members| _ = members.shift_remove(&object));
        }
        overlays
            .into_iter()
            .for_each(|it| _ = parts.overlays.remove(it));
        layers
            .into_iter()
            .for_each(|it| _ = parts.layers.remove(it));
        variables
            .into_iter()
            .for_each(|it| _ = parts.variables.remove(it));
        rules.into_iter().for_each(|it| _ = parts.rules.remove(it));
    }

    /// Raises the closing event of all that was shown of these parts, and forgets their plugins.
    fn take_off_screen(&mut self, objects: &EntityIndexSet, overlays: &EntityIndexSet) {
        let is_gone = |owner: Owner| {
            matches!(owner, Owner::Overlay(overlay, _) if overlays.contains(&overlay))
                || owner.object().is_some_and(|it| objects.contains(&it))
        };
        if self
            .own::<Pointer>()
            .hovered
            .as_ref()
            .is_some_and(|it| is_gone(it.owner))
        {
            self.end_hover();
        }
        objects.iter().for_each(|&object| self.exit_object(object));
        self.withdraw_overlays(|overlay, object| is_gone(Owner::Overlay(overlay, object)));
        self.close_popups_where(|popup| is_gone(popup.subject));

        let screen = self.own_mut::<Screen>();
        screen.targets.retain(|it| !is_gone(it.spot.owner));
        screen.placements.retain(|it| !is_gone(it.0));
        let pointer = self.own_mut::<Pointer>();
        if pointer.pressed().is_some_and(|it| is_gone(it.owner)) {
            pointer.press = None;
        }

        let parts = self.parts();
        let ids = |kind: &EntityIndexSet, id_of: &dyn Fn(Entity) -> Option<String>| {
            HashSet::<String>::from_iter(kind.iter().filter_map(|&it| id_of(it)))
        };
        let object_ids = ids(objects, &|it| parts.object_id(Some(it)));
        let overlay_ids = ids(overlays, &|it| parts.overlays.id_of(it).map(Into::into));
        self.own_mut::<Instances>()
            .live
            .retain(|key, _| match key.kind {
                "overlay" => {
                    !overlay_ids.contains(&key.holder)
                        && !object_ids.contains(key.slot.split('#').next().unwrap_or_default())
                }
                "display" => {
                    !overlay_ids.contains(&key.holder) && !object_ids.contains(&key.holder)
                }
                _ => true,
            });
    }

    fn exit_object(&mut self, entity: Entity) {
        if let Some(slot) = self.parts().objects.slot_of(entity) {
            self.own_mut::<OnScreen>().set(slot, entity, false);
        }
        if let Some(mut object) = self.object(entity).cloned() {
            object.move_to(None, self.own_mut());
            self.parts_mut().changes.old_objects.insert(entity, object);
        }
        // An object that has moved to another player is that player's to place.
        if self
            .world
            .get::<PartOf>(entity)
            .is_none_or(|it| it.0 == self.player)
        {
            self.update(entity, |it: &mut TrackedObject| it.continue_from(None));
        }
    }

    fn add_object(&mut self, entity: Entity) -> Result<(), String> {
        let Some(object) = self.part::<TrackedObject>(entity) else {
            return Ok(());
        };
        let (id, groups) = (object.id().to_owned(), object.groups().to_vec());
        let parts = self.parts_mut();
        let old = parts.changes.old_objects.shift_remove(&entity);
        let known = parts.objects.slot_of(entity);
        let slot = known.map_or_else(|| parts.objects.push(&id, entity, ()), Ok)?;
        parts.intervals.unsorted.insert(slot, entity);

        // If only the track has changed, the object itself needs nothing more than to be placed.
        if known.is_none() || old.is_some() {
            for (_, members) in parts
                .members
                .iter_mut()
                .filter(|(group, _)| !groups.contains(group))
            {
                members.shift_remove(&entity);
            }
            for group in groups {
                parts.members.entry(group).or_default().insert(entity);
            }
            self.update(entity, |it: &mut TrackedObject| {
                it.continue_from(known.and(old.as_ref()))
            });
        }
        if old.is_some() {
            // What scripts made of its label and data is remembered, since those seldom change.
            *self.own_mut() = ExpressionCache::default();
            self.own_mut::<Instances>()
                .live
                .values_mut()
                .for_each(|it| it.view = None);
        }
        self.place_object(entity);
        Ok(())
    }

    fn add_layer(&mut self, entity: Entity) -> Result<(), String> {
        let Some(layer) = self.part::<Layer>(entity).cloned() else {
            return Ok(());
        };
        let layers = &mut self.parts_mut().layers;
        if let Some(known) = layers.data_mut(entity) {
            *known = layer;
            return Ok(());
        }
        layers.push(layer.id(), entity, layer.clone())?;
        self.update(entity, |state: &mut LayerState| *state = default());
        Ok(())
    }

    fn add_overlay(&mut self, entity: Entity) -> Result<(), String> {
        let Some(mut overlay) = self.part::<Overlay>(entity).cloned() else {
            return Ok(());
        };
        if let (None, Some((start, end))) = (&overlay.during, overlay.definition.during) {
            overlay.during = Some(self.main_time(start)..self.main_time(end));
        }
        let (id, plugins) = (
            overlay.id().to_owned(),
            take(&mut overlay.unchecked_plugins),
        );
        let overlays = &mut self.parts_mut().overlays;
        match overlays.data_mut(entity) {
            Some(known) => known.overlay = overlay,
            None => {
                overlays.push(
                    &id,
                    entity,
                    OverlayEntry {
                        overlay,
                        appearances: Vec::new(),
                    },
                )?;
                self.update(entity, |state: &mut OverlayState| *state = default());
            }
        }
        let checked = plugins
            .iter()
            .try_for_each(|(plugin, config)| self.check_plugin(plugin, config));
        checked.map_err(|message| format!("in overlay `{id}`: {message}"))
    }

    fn check_plugin(&self, id: &Sourced, config: &Map) -> Result<(), String> {
        let plugin = self
            .loaded
            .library
            .require_plugin(id, &known_events(Unchecked::Nothing));
        let problems = plugin
            .map_err(|it| it.message)?
            .source
            .manifest
            .check_settings(config);
        problems
            .into_iter()
            .next()
            .map_or(Ok(()), |(_, message)| Err(message))
    }

    /// `old` is what the entity held before its component was replaced.
    fn add_variable(&mut self, entity: Entity, old: Option<Value>) -> Result<(), String> {
        let Some(variable) = self.part::<Variable>(entity) else {
            return Ok(());
        };
        let (id, new) = (variable.id().to_owned(), variable.value.clone());
        if !self.parts().variables.contains(entity) {
            check_size(&new).map_err(|excess| format!("`{id}` would hold {excess}"))?;
            return self.parts_mut().variables.push(&id, entity, ()).map(drop);
        }
        let Some(old) = old else { return Ok(()) };
        // The new value goes the way of any other, through the limits and to `variable:changed`.
        self.update(entity, |variable: &mut Variable| variable.value = old);
        self.set_variable(&id, new)
    }

    /// `namesakes` counts the rules that have been given each name, so that numbering is quick.
    fn add_rule(
        &mut self,
        entity: Entity,
        namesakes: &mut HashMap<String, usize>,
    ) -> Result<(), String> {
        let Some(mut rule) = self.part::<Rule>(entity).cloned() else {
            return Ok(());
        };
        rule.cue = rule
            .cue
            .or_else(|| Some(self.main_time(rule.definition.at.as_ref()?.time)));
        let name = rule.name(&self.loaded.project);
        let must_be_unique = rule.id().is_some() && self.part::<FromFile>(entity).is_none();
        let rules = &mut self.parts_mut().rules;
        if let Some(known) = rules.data_mut(entity) {
            *known = rule;
            self.update(entity, |state: &mut RuleState| state.stopped = false);
            return Ok(());
        }
        let (mut id, count) = (name.clone(), namesakes.entry(name.clone()).or_insert(1));
        while !must_be_unique && rules.get(&id).is_some() {
            *count += 1;
            id = format!("{name} #{count}");
        }
        rules.push(&id, entity, rule)?;
        self.update(entity, |state: &mut RuleState| *state = default());
        Ok(())
    }

    /// A time of the main video. Only the stepped clock may wait for the video to be scanned.
    fn main_time(&self, time: TimeSpec) -> MediaTime {
        match self.own::<VideoPlayer>().clock {
            Clock::Stepped => self.loaded.main.resolve(time, WaitPolicy::Exact),
            Clock::Audio | Clock::Virtual => self.loaded.main.estimate(time),
        }
    }
}
