//! Reads all that a save holds from a player and its parts.

use std::{collections::BTreeMap, sync::Arc};

use bevy_ecs::{prelude::*, query::QueryData, system::SystemParam};
use bevy_utils::default;

use super::format::{SAVE_VERSION, Save, Saved, SavedOverlay, SavedPosition, SavedTimer, kind_of};
use crate::{
    parts::{
        ChoiceState, Dialogs, IdIndex, Instances, LayerState, Marks, Navigation, OverlayState,
        PartIndex, Preferences, RuleState, RunningProject, SceneState, TimerState, TrackedObject,
        Variable,
    },
    playback::{Arrival, Jump, Playback, Playlist, Status, Transport},
    script::ProjectRng,
};

#[derive(QueryData)]
pub struct SnapshotQuery {
    running: &'static RunningProject,
    parts: &'static PartIndex,
    playback: &'static Playback,
    transport: &'static Transport,
    preferences: &'static Preferences,
    navigation: &'static Navigation,
    choice_state: &'static ChoiceState,
    dialogs: &'static Dialogs,
    plugins: &'static Instances,
    marks: &'static Marks,
    playlist: &'static Playlist,
    rng: &'static ProjectRng,
}

/// Takes saves.
#[derive(SystemParam)]
pub struct Snapshot<'w, 's> {
    players: Query<'w, 's, SnapshotQuery>,
    objects: Query<'w, 's, &'static TrackedObject>,
    variables: Query<'w, 's, &'static Variable>,
    timers: Query<'w, 's, &'static TimerState>,
    scenes: Query<'w, 's, &'static SceneState>,
    rules: Query<'w, 's, &'static RuleState>,
    layers: Query<'w, 's, &'static LayerState>,
    overlays: Query<'w, 's, &'static OverlayState>,
}

impl Snapshot<'_, '_> {
    /// The viewer's progress. Nothing until the player is ready.
    pub fn save(&self, player: Entity) -> Option<Save> {
        let SnapshotQueryItem {
            playback,
            preferences,
            playlist,
            ..
        } = self.players.get(player).ok()?;
        let mut saved = match preferences.limit_storage {
            true => Saved {
                version: SAVE_VERSION,
                position: Some(self.position(player, false)?),
                ..default()
            },
            false => self.progress(player)?,
        };
        saved.position.take_if(|_| playback.status == Status::Ended);
        saved.item = playlist.saved_item();
        serde_json::to_value(saved).ok().map(Save)
    }

    /// All of the progress, whatever the viewer allows to be stored.
    pub(crate) fn progress(&self, player: Entity) -> Option<Saved> {
        let SnapshotQueryItem {
            running,
            parts,
            playback,
            navigation,
            plugins,
            marks,
            rng,
            ..
        } = self.players.get(player).ok()?;
        let loaded = &running.0;
        let scene_id = |scene: usize| loaded.project.scenes[scene].id.to_string();
        let position = Some(self.position(player, true)?);
        Some(Saved {
            version: SAVE_VERSION,
            position,
            path: navigation.path.iter().copied().map(scene_id).collect(),
            visits: collect(&loaded.scenes, &self.scenes, |it| {
                Some(it.visits).filter(|&n| n > 0)
            }),
            variables: (collect(&parts.variables, &self.variables, |it| {
                Some(it.value.clone())
            })
            .into_iter())
            .filter(|(id, _)| !loaded.project.computed.contains_key(id))
            .collect(),
            kinds: (loaded.project.variables.iter())
                .map(|(id, first)| (id.clone(), kind_of(first).into()))
                .collect(),
            timers: collect(&loaded.timers, &self.timers, |it| {
                Some(SavedTimer {
                    running: it.running,
                    elapsed: it.elapsed,
                })
            }),
            fired: collect(&parts.rules, &self.rules, |it| it.is_spent.then_some(()))
                .into_keys()
                .collect(),
            layers: collect(&parts.layers, &self.layers, |it| it.switched),
            overlays: collect(&parts.overlays, &self.overlays, |it| {
                let (position, size) = (it.position.map(Into::into), it.size.map(Into::into));
                (*it != OverlayState::default()).then_some(SavedOverlay {
                    shown: it.forced,
                    position,
                    size,
                })
            }),
            hidden_objects: collect(&parts.objects, &self.objects, |it| it.hidden_by_action),
            plugins: plugins.states(),
            answers: marks.answers.clone(),
            is_complete: marks.is_complete,
            item: None,
            watched: playback
                .videos
                .iter()
                .map(|(name, it)| (name.clone(), it.ranges.clone()))
                .collect(),
            rng: Some(rng.state().to_string()),
        })
    }

    /// Where playback is, or where it is about to be.
    fn position(&self, player: Entity, is_whole: bool) -> Option<SavedPosition> {
        let SnapshotQueryItem {
            running,
            parts,
            playback,
            transport,
            navigation,
            choice_state,
            dialogs,
            ..
        } = self.players.get(player).ok()?;
        let loaded = &running.0;
        transport.shown()?;
        let (shown, pending) = transport.content();
        let (media, time, scene) = match pending {
            None => (&shown?.media, shown?.frame.start, navigation.active),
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
        let place = SavedPosition {
            video: video.clone(),
            time,
            scene: scene.map(|scene| loaded.project.scenes[scene].id.to_string()),
            into_scene: time - scene.map_or(time, |scene| loaded.spans[scene].time.start),
            ..default()
        };
        if pending.is_some() || !is_whole {
            return Some(place);
        }
        let choice = scene.and_then(|scene| loaded.project.scenes[scene].choice.as_ref());
        let dialogs = dialogs.queue.iter();
        Some(SavedPosition {
            loops: navigation.loops,
            chosen: choice
                .zip(choice_state.made)
                .map(|(choice, made)| choice.options[made].id.to_string()),
            is_handled: true,
            has_ended: navigation.has_ended,
            roll: navigation.roll,
            dialogs: dialogs
                .map(|it| (it.opener.clone(), parts.object_id(it.object)))
                .collect(),
            ..place
        })
    }
}

/// What `pick` finds in each part, by id.
fn collect<C: Component, D, T>(
    index: &IdIndex<D>,
    parts: &Query<&C>,
    pick: impl Fn(&C) -> Option<T>,
) -> BTreeMap<String, T> {
    index
        .iter()
        .filter_map(|(id, part)| pick(parts.get(part).ok()?).map(|it| (id.into(), it)))
        .collect()
}
