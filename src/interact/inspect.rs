//! What the inspector reads of a running project.

mod lanes;
mod trace;

use std::{path::PathBuf, sync::Arc};

use bevy::prelude::*;

pub(crate) use lanes::{Edition, Lane, LaneKind};
pub(crate) use trace::{Firing, Trace, Traced, Verdict};

use super::{
    objects::{OnScreen, TrackedObject},
    scenes::{SceneState, Story},
    screen::Screen,
    stage::Stage,
    timers::TimerState,
};
use crate::{
    document::{Action, Value},
    media::Media,
    playback::{Cause, Inbox, Item, Playback},
};

/// One thing that makes up the state of a project.
pub(crate) enum Fact<'a> {
    Variable { value: &'a Value, is_computed: bool },
    Timer { seconds: f64, is_running: bool },
    Layer { is_active: bool },
    Scene { is_active: bool, visits: u32 },
}

/// The frame on screen, and where an object that is found on it would be written.
pub(crate) struct Ground {
    pub media: Arc<Media>,
    pub frame: u64,
    /// The size that coordinates refer to.
    pub size: Vec2,
    pub scene_file: PathBuf,
    pub scene: Option<String>,
    /// An id that no object has.
    pub free_id: String,
}

impl Stage<'_> {
    pub fn playback(&self) -> &Playback {
        self.own()
    }

    pub fn trace_mut(&mut self) -> Option<&mut Trace> {
        self.world.get_mut(self.player).map(Mut::into_inner)
    }

    pub fn has_overlay_at(&self, point: Vec2) -> bool {
        self.own::<Screen>().has_overlay_at(point)
    }

    /// Has an action carried out as the host's, so that no restriction of the viewer's applies.
    pub fn send(&mut self, action: Action) {
        (self.own_mut::<Inbox>().items).push_back((Item::Action(action), Cause::default()));
    }

    /// Why a variable cannot take a value.
    pub fn refusal_of(&self, id: &str, value: &Value) -> Option<String> {
        self.admit(id, value.clone()).err()
    }

    /// The variables, timers, layers and scenes, each with its id.
    pub fn facts(&self) -> Vec<(&str, Fact<'_>)> {
        let production = &self.production;
        let variables = production.variables.by_id().filter_map(|(id, _)| {
            let is_computed = production.project.computed.contains_key(id);
            let value = self.variable(id).ok()?;
            Some((&**id, Fact::Variable { value, is_computed }))
        });
        let timers = production.timers.by_id().filter_map(|(id, timer)| {
            let is_running = self.part::<TimerState>(timer).running;
            let seconds = self.timer_value(id).ok()?;
            Some((
                &**id,
                Fact::Timer {
                    seconds,
                    is_running,
                },
            ))
        });
        let layers = production.layers.by_id().map(|(id, layer)| {
            let is_active = self.is_active(layer);
            (&**id, Fact::Layer { is_active })
        });
        let scenes = (production.project.scenes.iter().zip(&production.scenes.all)).map(
            |(scene, &entity)| {
                let &SceneState {
                    active: is_active,
                    visits,
                } = self.part(entity);
                (&*scene.id, Fact::Scene { is_active, visits })
            },
        );
        variables
            .chain(timers)
            .chain(layers)
            .chain(scenes)
            .collect()
    }

    /// The visible objects, each with the corners of its shape.
    pub fn outlines(&self) -> impl Iterator<Item = (&TrackedObject, &[Vec2])> {
        self.own::<OnScreen>().iter().filter_map(|entity| {
            let object = self.part::<TrackedObject>(entity);
            let shape = object.shape()?;
            // The points of a mesh do not run around its edge.
            Some((object, shape.mesh().map_or(&*shape.points, |_| &[])))
        })
    }

    /// How many objects, overlays and rules there are.
    pub fn counts(&self) -> [usize; 3] {
        let it = &self.production;
        [&it.objects, &it.overlays, &it.rules].map(|roll| roll.all.len())
    }

    /// Nothing unless the project is a scene file on disk.
    pub fn ground(&self) -> Option<Ground> {
        let (production, playback) = (&self.production, self.playback());
        let location = Some(&production.location).filter(|_| production.project.version > 0)?;
        let media = playback.media.clone()?;
        let scene = (self
            .own::<Story>()
            .active
            .map(|it| &production.project.scenes[it]))
        .filter(|scene| scene.size.is_some() || !Arc::ptr_eq(&media, &production.main));
        let is_free = |id: &String| {
            production.objects.get(id).is_none() && !production.members.contains_key(id)
        };
        Some(Ground {
            media,
            frame: playback.frame,
            size: self.own::<Screen>().size,
            scene_file: location.as_file()?.into(),
            scene: scene.map(|scene| scene.id.to_string()),
            free_id: (1..)
                .map(|number| format!("object-{number}"))
                .find(is_free)?,
        })
    }
}
