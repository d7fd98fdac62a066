//! Takes a save.

use std::{collections::BTreeMap, sync::Arc};

use bevy::prelude::*;

use super::{Position, Save, Saved, SavedOverlay, SavedTimer, VERSION, kind_of};
use crate::{
    interact::{host::Players, overlays::OverlayState, production::Roll},
    playback::{Arrival, Jump, Status},
};

impl Players<'_, '_> {
    /// The viewer's progress. Nothing until the player is ready.
    pub fn save(&self, player: Entity) -> Option<Save> {
        let (_, playback, preferences, ..) = self.running.get(player).ok()?;
        let mut saved = match preferences.limit_storage {
            true => Saved {
                version: VERSION,
                position: Some(self.position(player, false)?),
                ..default()
            },
            false => self.progress(player)?,
        };
        saved.position.take_if(|_| playback.status == Status::Ended);
        serde_json::to_value(saved).ok().map(Save)
    }

    /// All of it, whatever the viewer allows to be stored.
    pub(in crate::interact) fn progress(&self, player: Entity) -> Option<Saved> {
        let (running, playback, _, story, _, instances, dice) = self.running.get(player).ok()?;
        let production = &running.0;
        let scene_id = |scene: usize| production.project.scenes[scene].id.to_string();
        let position = Some(self.position(player, true)?);
        Some(Saved {
            version: VERSION,
            position,
            path: story.path.iter().copied().map(scene_id).collect(),
            visits: collect(&production.scenes, &self.scenes, |it| {
                Some(it.visits).filter(|&n| n > 0)
            }),
            variables: (collect(&production.variables, &self.variables, |it| {
                Some(it.value.clone())
            })
            .into_iter())
            .filter(|(id, _)| production.project.variables.contains_key(id))
            .collect(),
            kinds: (production.project.variables.iter())
                .map(|(id, first)| (id.clone(), kind_of(first).into()))
                .collect(),
            timers: collect(&production.timers, &self.timers, |it| {
                Some(SavedTimer {
                    running: it.running,
                    elapsed: it.elapsed,
                })
            }),
            fired: collect(&production.rules, &self.rules, |it| {
                it.is_spent.then_some(())
            })
            .into_keys()
            .collect(),
            layers: collect(&production.layers, &self.layers, |it| it.switched),
            overlays: collect(&production.overlays, &self.overlays, |it| {
                let (position, size) = (it.position.map(Into::into), it.size.map(Into::into));
                (*it != OverlayState::default()).then_some(SavedOverlay {
                    shown: it.forced,
                    position,
                    size,
                })
            }),
            hidden_objects: collect(&production.objects, &self.objects, |it| it.hidden_by_action),
            plugins: instances.states(),
            watched: playback
                .videos
                .iter()
                .map(|(name, it)| (name.clone(), it.ranges.clone()))
                .collect(),
            dice: Some(dice.state().to_string()),
        })
    }

    /// Where playback is, or where it is about to be.
    fn position(&self, player: Entity, is_whole: bool) -> Option<Position> {
        let (running, playback, _, story, decision, ..) = self.running.get(player).ok()?;
        let (production, transport) = (&running.0, self.transports.get(player).ok()?);
        transport.shown()?;
        let (shown, pending) = transport.content();
        let (media, time, scene) = match pending {
            None => (&shown?.media, shown?.frame.start, story.active),
            Some(Jump {
                to,
                arrival: Arrival::Scene(scene, _),
                ..
            }) => (&to.media, to.time(), Some(*scene)),
            Some(Jump { to, .. }) => (&to.media, to.time(), None),
        };
        let (video, _) = playback
            .videos
            .iter()
            .find(|(_, it)| Arc::ptr_eq(&it.media, media))?;
        let place = Position {
            video: video.clone(),
            time,
            scene: scene.map(|scene| production.project.scenes[scene].id.to_string()),
            into_scene: time - scene.map_or(time, |scene| production.spans[scene].time.start),
            ..default()
        };
        if pending.is_some() || !is_whole {
            return Some(place);
        }
        let choice = scene.and_then(|scene| production.project.scenes[scene].choice.as_ref());
        let object_id = |object: Entity| Some(self.objects.get(object).ok()?.id().to_owned());
        let dialogs = self.dialogs.get(player).ok()?.queue.iter();
        Some(Position {
            loops: story.loops,
            chosen: choice
                .zip(decision.made)
                .map(|(choice, made)| choice.options[made].id.to_string()),
            is_handled: true,
            has_ended: story.has_ended,
            roll: story.roll,
            dialogs: dialogs
                .map(|it| (it.opener.clone(), it.object.and_then(object_id)))
                .collect(),
            ..place
        })
    }
}

fn collect<C: Component, T>(
    roll: &Roll,
    parts: &Query<&C>,
    pick: impl Fn(&C) -> Option<T>,
) -> BTreeMap<String, T> {
    roll.iter()
        .filter_map(|(id, part)| pick(parts.get(part).ok()?).map(|it| (id.clone(), it)))
        .collect()
}
