//! What the inspector reads of a running project.

mod editing;
mod lanes;
mod trace;

use std::{path::PathBuf, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use kinomat_format::document::{Action, Value};

use super::context::RuleContext;
use crate::{
    layout::Screen,
    parts::{Navigation, OnScreen, SceneState, TimerState, TrackedObject},
    playback::{Cause, Inbox, Item, Media, Playback},
};

pub use editing::{PlacedScene, ShownProject};
pub use lanes::{Lane, LaneKind, LanesVersion};
pub use trace::{Firing, RuleOutcome, Trace, Traced};

/// One thing that makes up the state of a project.
pub enum StateEntry<'a> {
    Variable { value: &'a Value, is_computed: bool },
    Timer { seconds: f64, is_running: bool },
    Layer { is_active: bool },
    Scene { is_active: bool, visits: u32 },
}

/// The frame on screen, and where an object that is found on it would be written.
pub struct TrackingSource {
    pub media: Arc<Media>,
    pub frame: u64,
    /// The size that coordinates refer to.
    pub size: Vec2,
    pub scene_file: PathBuf,
    pub scene: Option<String>,
    /// An id that no object has.
    pub free_id: String,
}

impl RuleContext<'_> {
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
    pub fn check_value(&self, id: &str, value: &Value) -> Option<String> {
        self.admit(id, value.clone()).err()
    }

    /// The variables, timers, layers and scenes, each with its id.
    pub fn facts(&self) -> Vec<(&str, StateEntry<'_>)> {
        let loaded = &self.loaded;
        let variables = self.parts().variables.by_id().filter_map(|(id, _)| {
            let is_computed = loaded.project.computed.contains_key(id);
            let value = self.variable(id).ok()?;
            Some((id, StateEntry::Variable { value, is_computed }))
        });
        let timers = loaded.timers.by_id().filter_map(|(id, timer)| {
            let is_running = self.state_of::<TimerState>(timer).running;
            let seconds = self.timer_value(id).ok()?;
            Some((
                id,
                StateEntry::Timer {
                    seconds,
                    is_running,
                },
            ))
        });
        let layers = self.parts().layers.by_id().map(|(id, layer)| {
            let is_active = self.is_active(layer);
            (id, StateEntry::Layer { is_active })
        });
        let scenes =
            (loaded.project.scenes.iter().zip(loaded.scenes.entities())).map(|(scene, entity)| {
                let SceneState {
                    active: is_active,
                    visits,
                } = self.state_of(entity);
                (&*scene.id, StateEntry::Scene { is_active, visits })
            });
        variables
            .chain(timers)
            .chain(layers)
            .chain(scenes)
            .collect()
    }

    /// The visible objects, each with the corners of its shape.
    pub fn outlines(&self) -> impl Iterator<Item = (&TrackedObject, &[Vec2])> {
        self.own::<OnScreen>().iter().filter_map(|entity| {
            let object = self.object(entity)?;
            let shape = object.shape()?;
            // The points of a mesh do not run around its edge.
            Some((object, shape.mesh().map_or(&*shape.points, |_| &[])))
        })
    }

    /// How many objects, overlays and rules there are.
    pub fn counts(&self) -> [usize; 3] {
        let parts = self.parts();
        [parts.objects.len(), parts.overlays.len(), parts.rules.len()]
    }

    /// Returns `None` unless the project is a scene file on disk.
    pub fn ground(&self) -> Option<TrackingSource> {
        let (loaded, playback) = (&self.loaded, self.playback());
        let location = Some(&loaded.location).filter(|_| loaded.project.version > 0)?;
        let media = playback.media.clone()?;
        let scene = (self
            .own::<Navigation>()
            .active
            .map(|it| &loaded.project.scenes[it]))
        .filter(|scene| scene.size.is_some() || !Arc::ptr_eq(&media, &loaded.main));
        let is_free = |id: &String| {
            self.parts().objects.get(id).is_none() && !self.parts().members.contains_key(id)
        };
        Some(TrackingSource {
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
