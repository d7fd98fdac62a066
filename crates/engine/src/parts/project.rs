//! What does not change while a project runs.

use std::{
    ops::{Deref, Range},
    sync::{Arc, OnceLock},
};

use bevy_ecs::prelude::*;
use bevy_math::{UVec2, Vec2};
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{Action, Choice, Group, Location, Project, Timer},
    time::MediaTime,
};

use super::{id_index::IdIndex, index::PartIndex, object::TrackedObject, scene::Navigation};
use crate::{
    playback::{Destination, Media, Playback, ShownFrame, Transport},
    script::Library,
};

/// A checked and compiled project, with its videos.
pub struct LoadedProject {
    pub location: Location,
    pub project: Project,
    pub library: Library,
    pub main: Arc<Media>,
    pub spans: Spans,
    /// Where the rules of each scene may jump to. The last entry is for the project's own rules.
    pub jumps: Vec<Vec<Action>>,
    pub first_scene: Option<usize>,
    // A slot in one of these is also a position in the project's list of that kind.
    pub groups: IdIndex,
    pub scenes: IdIndex,
    pub timers: IdIndex,
}

/// The project that a player is running.
#[derive(Component, Clone, Reflect)]
#[reflect(opaque, Component)]
#[component(on_discard = super::teardown::free_project)]
pub struct RunningProject(pub Arc<LoadedProject>);

impl LoadedProject {
    /// The active scene and its choice, if it has one.
    pub fn choice(&self, navigation: &Navigation) -> Option<(usize, &Choice)> {
        let scene = navigation.active?;
        Some((scene, self.project.scenes[scene].choice.as_ref()?))
    }

    /// The groups of an object that the scene file has something to say about.
    pub fn groups_of(&self, object: &TrackedObject) -> impl Iterator<Item = &Group> {
        object
            .groups()
            .iter()
            .filter_map(|id| self.project.groups.get(self.groups.slot_named(id)?))
    }

    /// Whether a rule or a pop-up has a use for the pointer on an object, so that Tab stops at it.
    pub fn is_interactive(&self, object: &TrackedObject, parts: &PartIndex) -> bool {
        let (project, awaited) = (&self.project, &parts.rule_index.pointed_objects);
        // Without any rules, the project is there for a host to hear its clicks.
        parts.rules.len() == 0
            || project.hover.is_some()
            || project.click.is_some()
            || object
                .popups
                .as_ref()
                .is_some_and(|it| it.hover.is_some() || it.click.is_some())
            || awaited.contains(object.id())
            || object.groups().iter().any(|group| awaited.contains(group))
            || self
                .groups_of(object)
                .any(|it| it.hover.is_some() || it.click.is_some())
    }

    /// Each timer's definition and entity.
    pub fn timers(&self) -> impl Iterator<Item = (&Timer, Entity)> {
        self.project.timers.iter().zip(self.timers.entities())
    }

    pub fn timer(&self, id: &str) -> Result<(&Timer, Entity), String> {
        Ok((
            &self.project.timers[self.timers.index_of(id)?],
            self.timers.find(id)?,
        ))
    }

    /// The size of the picture in the coordinates that the project uses for it.
    pub fn coordinate_size(
        &self,
        navigation: &Navigation,
        playback: &Playback,
        transport: &Transport,
    ) -> Vec2 {
        let of_scene = navigation
            .active
            .and_then(|scene| self.project.scenes[scene].size);
        let written = of_scene
            .or(self.project.size)
            .filter(|_| !transport.is_in_ad_break());
        let info = playback.media.as_ref().unwrap_or(&self.main).info();
        written.map_or(UVec2::new(info.width, info.height).as_vec2(), Vec2::from)
    }
}

/// The span of each scene. Those in videos that are still being opened are estimates.
pub struct Spans {
    pub at_load: Vec<Span>,
    /// Takes the place of `at_load` when the last video is open.
    pub complete: OnceLock<Vec<Span>>,
}

impl Deref for Spans {
    type Target = [Span];

    fn deref(&self) -> &[Span] {
        self.complete.get().unwrap_or(&self.at_load)
    }
}

/// A scene's place in its video. An end of [`MediaTime::MAX`] is the file's.
pub struct Span {
    pub media: Arc<Media>,
    pub time: Range<MediaTime>,
    pub choice: Range<MediaTime>,
}

impl Span {
    /// The scene that a video is in at a time, or that it comes to next.
    pub fn next_in(spans: &[Self], media: &Arc<Media>, time: MediaTime) -> Option<usize> {
        let ahead = (spans.iter().enumerate())
            .filter(|(_, span)| Arc::ptr_eq(&span.media, media) && span.time.end > time);
        ahead
            .min_by_key(|(_, span)| span.time.start.max(time))
            .map(|(index, _)| index)
    }

    /// The scene that another plays on to.
    pub fn after(spans: &[Self], project: &Project, scene: usize) -> Option<usize> {
        let (span, has_own_video) = (&spans[scene], project.scenes[scene].video.is_some());
        match spans.get(scene + 1) {
            Some(next) if span.gives_way_to(next, has_own_video) => Some(scene + 1),
            _ => Self::next_in(spans, &span.media, span.time.end),
        }
    }

    pub fn opening(&self) -> Destination {
        Destination::starting_from(&self.media, self.time.start)
    }

    /// Whether playing on cuts to the `next` scene of the file. The main video runs on between its
    /// scenes, and another is only played for its scenes.
    pub fn gives_way_to(&self, next: &Self, has_own_video: bool) -> bool {
        let is_same_file = Arc::ptr_eq(&next.media, &self.media);
        match has_own_video {
            true => !is_same_file || next.time.start < self.time.end,
            false => !is_same_file && self.time.end == MediaTime::MAX,
        }
    }

    pub fn holds(&self, shown: &ShownFrame) -> bool {
        Arc::ptr_eq(&self.media, &shown.media) && self.time.contains(&shown.frame.start)
    }
}
