//! Spawns a project's entities, and keeps what does not change while it runs.

mod teardown;

use std::{any::type_name, collections::BTreeMap, sync::Arc};

use bevy::{
    ecs::entity::{EntityHashSet, EntityIndexSet},
    platform::collections::HashMap,
    prelude::*,
};

pub(super) use teardown::{Leftovers, drop_elsewhere, sweep};

use super::{
    choices::Decision,
    dialogs::Dialogs,
    displays::Displays,
    files::Files,
    keyboard::Focus,
    loading::Occasion,
    moment::Moment,
    objects::{Hotspot, OnScreen, Timetable, TrackedObject},
    overlays::{LayerState, OverlayFacts},
    plugins::Instances,
    pointer::Pointer,
    prepare::Prepared,
    rest::Rest,
    rules::{Agenda, RuleDefinition, RuleIndex, RuleState},
    scenes::{SceneState, Span, Story},
    screen::{Insets, Typesetter},
    script::{Dice, Library, Memos, Reported},
    stage::Stage,
    timers::TimerState,
    tracking::Tracking,
    variables::Variable,
};
use crate::{
    document::{Action, Contents, Location, Project, unknown},
    media::Media,
    playback::{
        Arrival, Destination, Inbox, Jump, Playback, Schedule, Transport, VideoPlayer, events::*,
    },
};

/// Ties an object, a rule or another part of a project to its player.
#[derive(Component, Reflect)]
#[reflect(Component)]
#[relationship(relationship_target = Parts)]
pub(super) struct PartOf(pub Entity);

#[derive(Component, Reflect)]
#[reflect(Component)]
#[relationship_target(relationship = PartOf)]
#[component(on_despawn = teardown::despawn_parts)]
pub(super) struct Parts(EntityHashSet);

/// What the author wrote for a part, and the index of the scene that it was written in.
#[derive(Component, Reflect)]
#[reflect(Component, from_reflect = false, type_path = false)]
pub(super) struct Definition<T: Send + Sync + 'static> {
    #[reflect(ignore)]
    pub written: Arc<T>,
    pub scene: Option<usize>,
}

impl<T: Clone + Send + Sync> Definition<T> {
    fn new(written: &T, scene: Option<usize>) -> Self {
        Self {
            written: Arc::new(written.clone()),
            scene,
        }
    }
}

// The derive would ask it of `T`, which belongs to a module without Bevy.
impl<T: Send + Sync> TypePath for Definition<T> {
    fn type_path() -> &'static str {
        type_name::<Self>()
    }

    fn short_type_path() -> &'static str {
        let prefix = concat!(module_path!(), "::");
        Self::type_path().trim_start_matches(prefix)
    }
}

/// The parts of one kind, in the order of the file.
pub(super) struct Roll {
    pub kind: &'static str,
    pub all: Vec<Entity>,
    by_id: HashMap<String, usize>,
}

impl Roll {
    fn new(kind: &'static str) -> Self {
        Self::awaiting(kind, [])
    }

    /// Of parts that are yet to be [spawned](Self::spawn_at).
    pub fn awaiting<'a>(kind: &'static str, ids: impl IntoIterator<Item = &'a str>) -> Self {
        let ids = Vec::from_iter(ids);
        Self {
            kind,
            all: vec![Entity::PLACEHOLDER; ids.len()],
            by_id: ids.into_iter().map(String::from).zip(0..).collect(),
        }
    }

    fn spawn(&mut self, world: &mut World, player: Entity, id: &str, part: impl Bundle) -> Entity {
        let index = self.all.len();
        self.by_id.insert(id.into(), index);
        self.all.push(Entity::PLACEHOLDER);
        self.spawn_at(index, world, player, id, part)
    }

    fn spawn_at(
        &mut self,
        index: usize,
        world: &mut World,
        player: Entity,
        id: &str,
        part: impl Bundle,
    ) -> Entity {
        let name = Name::new(format!("{} {id}", self.kind));
        self.all[index] = world.spawn((name, PartOf(player), part)).id();
        self.all[index]
    }

    pub fn get(&self, id: &str) -> Option<Entity> {
        self.by_id.get(id).map(|&index| self.all[index])
    }

    pub fn index_of(&self, id: &str) -> Result<usize, String> {
        self.by_id
            .get(id)
            .copied()
            .ok_or_else(|| unknown(self.kind, id, self.by_id().map(|(id, _)| id)))
    }

    pub fn find(&self, id: &str) -> Result<Entity, String> {
        self.index_of(id).map(|index| self.all[index])
    }

    /// In no order.
    pub fn iter(&self) -> impl Iterator<Item = (&String, Entity)> {
        self.by_id.iter().map(|(id, &index)| (id, self.all[index]))
    }

    /// In the order of their ids.
    pub fn by_id(&self) -> impl Iterator<Item = (&String, Entity)> {
        let mut parts = Vec::from_iter(self.iter());
        parts.sort_unstable();
        parts.into_iter()
    }
}

pub(super) struct Production {
    pub location: Location,
    pub project: Project,
    pub library: Library,
    pub main: Arc<Media>,
    /// By scene.
    pub spans: Vec<Span>,
    /// By scene; last, of the whole project.
    pub jumps: Vec<Vec<Action>>,
    pub first_scene: Option<usize>,
    /// The objects of each group.
    pub members: BTreeMap<String, EntityIndexSet>,
    pub timetable: Timetable,
    pub rule_index: RuleIndex,
    pub objects: Roll,
    pub groups: Roll,
    pub scenes: Roll,
    pub layers: Roll,
    pub overlays: Roll,
    pub variables: Roll,
    pub timers: Roll,
    pub rules: Roll,
}

#[derive(Component, Clone, Reflect)]
#[reflect(opaque, Component)]
#[component(on_discard = teardown::free_elsewhere)]
pub(super) struct Running(pub Arc<Production>);

/// All that a player has only while it runs a project.
pub(super) type RunningState = (
    (Running, Files, Typesetter, Dice, Schedule),
    (
        Moment,
        Story,
        Decision,
        Agenda,
        Reported,
        Memos,
        Instances,
        Rest,
    ),
    (
        OnScreen,
        Dialogs,
        Displays,
        Tracking,
        Pointer,
        Focus,
        Insets,
    ),
);

impl Prepared {
    fn first_scene(&self) -> Option<usize> {
        match &self.project.first_scene {
            Some(id) => self.project.scenes.iter().position(|it| *it.id == **id),
            None => (self.project.video.is_none() && !self.spans.is_empty()).then_some(0),
        }
    }

    fn opening(&self) -> Destination {
        let of_scene = self.first_scene().map(|it| self.spans[it].opening());
        of_scene.unwrap_or(Destination::from(&self.main, self.main.opening()))
    }

    /// Where playback begins, unless a save says otherwise.
    pub fn first_jump(&self) -> Jump {
        let range_start = (self.range.as_ref()).map(|it| Destination::from(&self.main, it.start));
        match self.start.clone().or(range_start) {
            Some(start) => Jump::new(start, Arrival::Start(None)),
            None => Jump::new(self.opening(), Arrival::Start(self.first_scene())),
        }
    }

    /// Takes videos that are open already in place of its own, so that their decoders can run on.
    pub fn reuse(&mut self, open: impl Fn(&Media) -> Option<Arc<Media>>) {
        let spans = self.spans.iter_mut().map(|span| &mut span.media);
        for media in self
            .videos
            .values_mut()
            .chain(spans)
            .chain([&mut self.main])
        {
            *media = open(media).unwrap_or_else(|| media.clone());
        }
    }
}

/// `before` is how things stood, if the project takes over from another version of itself.
pub(super) fn spawn(
    world: &mut World,
    player: Entity,
    mut prepared: Prepared,
    settings: &VideoPlayer,
    occasion: Occasion,
    before: Option<&Playback>,
) {
    let (first_scene, opening) = (prepared.first_scene(), prepared.opening());
    let (mut first, keeps_position) = (prepared.first_jump(), prepared.start.is_none());
    // The tracks have been made from the keys, which can be very many.
    let scene_objects = prepared
        .project
        .scenes
        .iter_mut()
        .flat_map(|scene| &mut scene.objects);
    scene_objects
        .chain(&mut prepared.project.objects)
        .for_each(|object| object.track = Vec::new());

    let Prepared {
        project,
        main,
        spans,
        ..
    } = prepared;
    let contents = Contents::of(&project);
    let (mut objects, mut members) = (prepared.objects, BTreeMap::<_, EntityIndexSet>::new());
    let hotspot_of = Hotspot::within(&project, &contents);
    // Objects that are on screen together become neighbours in their table.
    let mut tracks = Vec::from_iter(prepared.tracks.into_iter().enumerate());
    tracks.sort_by_key(|(_, track)| track.rank());
    for (index, track) in tracks {
        let object = &contents.objects[index];
        let part = (
            TrackedObject::new(object.item),
            track,
            hotspot_of(object.item),
            Definition::new(object.item, object.scene),
        );
        objects.spawn_at(index, world, player, &object.item.id, part);
    }
    prepared.timetable.cast(&objects.all);
    for (object, &entity) in contents.objects.iter().zip(&objects.all) {
        for group in &object.item.groups {
            members.entry(group.clone()).or_default().insert(entity);
        }
    }
    let mut groups = Roll::new("group");
    for group in &project.groups {
        members.entry(group.id.to_string()).or_default();
        groups.spawn(world, player, &group.id, Definition::new(group, None));
    }
    let mut scenes = Roll::new("scene");
    for scene in &project.scenes {
        scenes.spawn(world, player, &scene.id, SceneState::default());
    }
    let (mut layers, mut overlays) = (Roll::new("layer"), Roll::new("overlay"));
    let mut overlay_times = prepared.overlay_times.into_iter();
    let facts_of = OverlayFacts::within(&contents);
    for layer in &contents.layers {
        let part = (
            LayerState::default(),
            Definition::new(layer.item, layer.scene),
        );
        let entity = layers.spawn(world, player, &layer.item.id, part);
        for (overlay, during) in layer.item.overlays.iter().zip(&mut overlay_times) {
            let facts = facts_of(overlay, entity, during);
            overlays.spawn(
                world,
                player,
                &overlay.id,
                (facts, Definition::new(overlay, layer.scene)),
            );
        }
    }
    let mut variables = Roll::new("variable");
    for (id, value) in &project.variables {
        variables.spawn(world, player, id, Variable::new(id, value.clone()));
    }
    for id in project.computed.keys() {
        variables.spawn(world, player, id, Variable::new(id, default()));
    }
    let mut timers = Roll::new("timer");
    for timer in &project.timers {
        timers.spawn(
            world,
            player,
            &timer.id,
            (TimerState::default(), Definition::new(timer, None)),
        );
    }
    let definitions: Vec<_> = (contents.rules.iter().zip(prepared.cue_times))
        .map(|(rule, cue)| RuleDefinition::new(rule.item.rule, rule.item.owner, rule.scene, cue))
        .collect();
    let rule_index = RuleIndex::new(&definitions);
    let (mut rules, mut namesakes) = (Roll::new("rule"), HashMap::new());
    for definition in definitions {
        let name = definition.name(&project);
        let (mut id, count) = (name.clone(), namesakes.entry(name.clone()).or_insert(1));
        while rules.get(&id).is_some() {
            *count += 1;
            id = format!("{name} #{count}");
        }
        rules.spawn(world, player, &id, (RuleState::default(), definition));
    }
    drop((hotspot_of, facts_of));

    let dice = Dice::new(project.seed);
    let production = Arc::new(Production {
        location: prepared.location,
        library: prepared.library,
        jumps: prepared.jumps,
        main: main.clone(),
        project,
        spans,
        first_scene,
        members,
        timetable: prepared.timetable,
        rule_index,
        objects,
        groups,
        scenes,
        layers,
        overlays,
        variables,
        timers,
        rules,
    });
    let state: RunningState = (
        (
            Running(production),
            prepared.files,
            prepared.typesetter,
            dice,
            Schedule {
                breaks: prepared.breaks,
                carries_on: occasion != Occasion::Item,
            },
        ),
        default(),
        default(),
    );
    world.entity_mut(player).insert(state);
    let Some(mut stage) = Stage::at_any_time(world, player) else {
        return;
    };

    let playback = stage.own_mut::<Playback>();
    playback.range = prepared.range;
    for (name, media) in prepared.videos {
        playback.add_video(name, media);
    }
    before.into_iter().for_each(|it| playback.carry_over(it));
    *stage.own_mut() = Moment::starting(stage.now(), stage.own(), before.is_some());
    let (info, duration) = (main.info(), main.duration());
    let title = stage.production.project.title.clone();
    let inbox = stage.own_mut::<Inbox>();
    if occasion != Occasion::Reload {
        inbox.raise(Metadata::with(
            duration,
            info.width,
            info.height,
            main.is_live(),
        ));
        if !main.location().is_remote() {
            inbox.raise(SourceProgress::with(main.buffered().into()));
        }
    }
    if prepared.is_scene_file && occasion == Occasion::Item {
        inbox.raise(ProjectLoaded::with(title));
    }
    let (mut missing, is_restored) = (Vec::new(), prepared.saved.is_some());
    match prepared.saved {
        Some(saved) => {
            first = stage
                .restore(saved, keeps_position, &mut missing)
                .unwrap_or(first)
        }
        None => stage.start_timers(),
    }
    match occasion {
        Occasion::Item if is_restored => stage.raise(ProjectRestored::with(missing)),
        Occasion::Reload => stage.raise(ProjectReloaded::with(missing)),
        Occasion::Item | Occasion::OtherSource => {}
    }
    if stage.world.entity(player).contains::<Transport>() {
        return stage
            .deck()
            .take_over(main, opening, first, settings.paused);
    }
    let transport = Transport::new(main, opening, first, settings, stage.own());
    world.entity_mut(player).insert(transport);
}
