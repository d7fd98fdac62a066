//! Spawns a prepared project as parts of a player, and takes it away again.

use std::sync::Arc;

use bevy_ecs::{prelude::*, relationship::RelationshipHookMode};
use bevy_utils::default;
use kinomat_format::document::{Contents, Value};

use super::install::InstallReason;
use crate::{
    layout::{Focus, Pointer, Scrolls, Typesetter, Views},
    load::{PreparedParts, PreparedProject},
    parts::{
        ChoiceState, CurrentFrame, Dialogs, Files, FromFile, IdIndex, Instances, Layer,
        LoadedProject, Marks, Navigation, OnScreen, Outlines, PartIndex, PartOf, Parts, Popups,
        RunningProject, SceneState, SpawnOrder, TimerState, Track, TrackedObject, Variable,
    },
    playback::{
        AdSchedule, Playback, Transport, VideoPlayer,
        events::{Metadata, ProjectLoaded, ProjectReloaded, ProjectRestored, SourceProgress},
    },
    runtime::{
        ad_suspension::AdSuspension,
        context::{RuleContext, is_player},
        rules::Scheduler,
        scripting::{ExpressionCache, Reported},
        views::Insets,
    },
    save::ClockUses,
    script::ProjectRng,
};

/// The components that a player has only while it runs a project, and that start empty.
type ProjectState = (
    (
        CurrentFrame,
        Navigation,
        ChoiceState,
        Scheduler,
        ClockUses,
        Reported,
        ExpressionCache,
        Instances,
        AdSuspension,
    ),
    (
        OnScreen,
        Dialogs,
        Popups,
        Outlines,
        Pointer,
        Focus,
        Insets,
        Views,
        Marks,
        Scrolls,
    ),
);

/// The components that a player is given from its prepared project.
type ProjectData = (
    RunningProject,
    PartIndex,
    Files,
    Typesetter,
    ProjectRng,
    AdSchedule,
);

/// Despawns the parts that came from the scene file. The host's parts stay for the next project.
pub fn remove_project(player: &mut EntityWorldMut) {
    let visible = Vec::from_iter(player.get().into_iter().flat_map(OnScreen::iter));
    let parts = Vec::from_iter(player.get().into_iter().flat_map(Parts::iter));
    // The index goes first, so that it is not told of each part that is despawned.
    player.remove::<(ProjectData, ProjectState)>();
    player.world_scope(|world| {
        for object in visible {
            if let Some(mut object) = world.get_mut::<TrackedObject>(object) {
                object.continue_from(None);
            }
        }
        for part in parts {
            if world.get::<FromFile>(part).is_some() {
                world.despawn(part);
            }
        }
    });
}

/// `before` is how playback stood, if the project takes over from another version of itself.
pub fn spawn_project(
    world: &mut World,
    player: Entity,
    prepared: PreparedProject,
    settings: &VideoPlayer,
    install_reason: InstallReason,
    before: Option<&Playback>,
) {
    let (opening, mut first) = (prepared.opening(), prepared.first_jump());
    let mut loaded = prepared.loaded;
    let mut spawner = Spawner { world, player };
    let index = spawner.spawn_parts(&mut loaded, prepared.parts);
    if !is_player(world, player) {
        return;
    }

    let (main, rng) = (loaded.main.clone(), ProjectRng::new(loaded.project.seed));
    let ads = AdSchedule {
        breaks: prepared.breaks,
        carries_on: install_reason != InstallReason::Item,
    };
    let data: ProjectData = (
        RunningProject(Arc::new(loaded)),
        index,
        prepared.files,
        prepared.typesetter,
        rng,
        ads,
    );
    world
        .entity_mut(player)
        .insert((data, ProjectState::default()));
    let Some(mut runtime) = RuleContext::at_any_time(world, player) else {
        return;
    };

    let playback = runtime.own_mut::<Playback>();
    playback.range = prepared.range;
    for (name, media) in prepared.videos {
        playback.add_video(name, media);
    }
    before.into_iter().for_each(|it| playback.carry_over(it));
    *runtime.own_mut() = CurrentFrame::starting(runtime.now(), runtime.own(), before.is_some());
    runtime.announce_project(install_reason, prepared.is_scene_file);
    runtime.apply_part_changes();

    let (mut missing, is_restored) = (Vec::new(), prepared.saved.is_some());
    match prepared.saved {
        Some(saved) => {
            first = runtime
                .restore(saved, prepared.start.is_none(), &mut missing)
                .unwrap_or(first)
        }
        None => runtime.start_timers(),
    }
    match install_reason {
        InstallReason::Item if is_restored => runtime.raise(ProjectRestored::with(missing)),
        InstallReason::Reload => runtime.raise(ProjectReloaded::with(missing)),
        InstallReason::Item | InstallReason::OtherSource => {}
    }

    if runtime.world.entity(player).contains::<Transport>() {
        return runtime
            .player_mut()
            .take_over(main, opening, first, settings.paused);
    }
    let transport = Transport::new(main, opening, first, settings, runtime.own());
    world.entity_mut(player).insert(transport);
}

impl RuleContext<'_> {
    fn announce_project(&mut self, install_reason: InstallReason, is_scene_file: bool) {
        let loaded = self.loaded.clone();
        let (main, info) = (&loaded.main, loaded.main.info());
        if install_reason != InstallReason::Reload {
            self.raise(Metadata::with(
                main.duration(),
                info.width,
                info.height,
                main.is_live(),
            ));
            if !main.location().is_remote() {
                self.raise(SourceProgress::with(main.buffered().into()));
            }
        }
        if is_scene_file && install_reason == InstallReason::Item {
            self.raise(ProjectLoaded::with(loaded.project.title.clone()));
        }
    }
}

struct Spawner<'w> {
    world: &'w mut World,
    player: Entity,
}

impl Spawner<'_> {
    /// An observer of the host's may despawn the player as soon as it sees the part. Bevy's own way
    /// of adding a part to [`Parts`] would then panic, so that is done here instead.
    fn spawn(&mut self, kind: &str, id: &str, components: impl Bundle) -> Entity {
        let bundle = (
            Name::new(format!("{kind} {id}")),
            PartOf(self.player),
            FromFile,
            components,
        );
        let part = self
            .world
            .spawn_empty()
            .insert_with_relationship_hook_mode(bundle, RelationshipHookMode::Skip)
            .id();
        let is_ours = self.world.get(part) == Some(&PartOf(self.player));
        match self.world.get_entity_mut(self.player) {
            Ok(mut player) if is_ours => player
                .entry::<Parts>()
                .or_insert_with(Parts::empty)
                .into_mut()
                .insert(part),
            Ok(_) => {}
            Err(_) => _ = self.world.try_despawn(part),
        }
        part
    }

    /// Spawns a kind of part that only a scene file can have.
    fn spawn_fixed<'a, C: Bundle + Default>(
        &mut self,
        kind: &'static str,
        ids: impl Iterator<Item = &'a str> + Clone,
    ) -> IdIndex {
        let mut index = IdIndex::reserved(kind, ids.clone());
        for (slot, id) in ids.enumerate() {
            index.bind(slot, self.spawn(kind, id, C::default()));
        }
        index
    }

    /// Returns an index in which the objects are in place. All other parts are pending in it, so
    /// that the file's and the host's are added in the same way.
    fn spawn_parts(&mut self, loaded: &mut LoadedProject, parts: PreparedParts) -> PartIndex {
        let project = &mut loaded.project;
        // The tracks have been made from the keys, which can be very many.
        let scene_objects = project
            .scenes
            .iter_mut()
            .flat_map(|scene| &mut scene.objects);
        scene_objects
            .chain(&mut project.objects)
            .for_each(|object| object.track = Vec::new());

        let contents = Contents::of(project);
        let mut index = PartIndex {
            objects: parts.objects,
            intervals: parts.intervals,
            ..default()
        };
        self.spawn_objects(&contents, parts.tracks, &mut index);
        for group in &project.groups {
            index.members.entry(group.id.to_string()).or_default();
        }
        loaded.groups = self.spawn_fixed::<()>("group", project.groups.iter().map(|it| &*it.id));
        loaded.scenes =
            self.spawn_fixed::<SceneState>("scene", project.scenes.iter().map(|it| &*it.id));
        loaded.timers =
            self.spawn_fixed::<TimerState>("timer", project.timers.iter().map(|it| &*it.id));

        let pending = &mut index.changes.pending;
        for layer in contents.layers.iter().map(|it| it.item) {
            pending.insert(self.spawn("layer", &layer.id, Layer::of(layer)));
        }
        for overlay in parts.overlays {
            pending.insert(self.spawn("overlay", &overlay.definition.clone().id, overlay));
        }
        let computed = project.computed.keys().map(|id| (id, &Value::Null));
        for (id, value) in project.variables.iter().chain(computed) {
            pending.insert(self.spawn("variable", id, Variable::new(id, value.clone())));
        }
        for rule in parts.rules {
            pending.insert(self.spawn("rule", &rule.name(project), rule));
        }
        pending.extend(self.parts_of_host());
        index
    }

    fn spawn_objects(&mut self, contents: &Contents, tracks: Vec<Track>, index: &mut PartIndex) {
        // Objects that are on screen together become neighbours in their table.
        let mut tracks = Vec::from_iter(tracks.into_iter().enumerate());
        tracks.sort_by_key(|(_, track)| track.rank());
        let mut entities = vec![Entity::PLACEHOLDER; tracks.len()];
        for (slot, track) in tracks {
            let object = contents.objects[slot].item;
            entities[slot] = self.spawn("object", &object.id, (TrackedObject::of(object), track));
        }
        index.intervals.bind(&entities);
        for (slot, (object, entity)) in contents.objects.iter().zip(entities).enumerate() {
            index.objects.bind(slot, entity);
            for group in &object.item.groups {
                index
                    .members
                    .entry(group.clone())
                    .or_default()
                    .insert(entity);
            }
        }
    }

    /// The parts that the host has given the player, in the order in which it did.
    fn parts_of_host(&mut self) -> Vec<Entity> {
        let mut query = self
            .world
            .query_filtered::<(&SpawnOrder, Entity, &PartOf), Without<FromFile>>();
        let parts = query
            .iter(self.world)
            .filter(|(.., of)| of.0 == self.player);
        let mut parts = Vec::from_iter(parts.map(|(&order, part, _)| (order, part)));
        parts.sort_unstable();
        parts.into_iter().map(|(_, part)| part).collect()
    }
}
