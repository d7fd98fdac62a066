//! Takes up a save, in a project that may have been edited since.

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::document::Action;

use super::context::RuleContext;
use crate::{
    parts::{
        ChoiceState, Dialogs, Direction, IdIndex, Instances, LayerState, Marks, Navigation,
        OverlayState, RuleState, SceneState, TimerState, TrackedObject, Variable,
    },
    playback::{Arrival, Destination, Jump, Playback},
    save::{Saved, SavedOverlay, SavedPosition, SavedTimer, kind_of},
    script::{ProjectRng, ScriptContext},
};

impl RuleContext<'_> {
    /// Restores what the project still has a place for. Returns where playback is to begin.
    pub(crate) fn restore(
        &mut self,
        saved: Saved,
        keeps_position: bool,
        missing: &mut Vec<String>,
    ) -> Option<Jump> {
        let loaded = self.loaded.clone();
        let mut unfit = Vec::new();

        self.own_mut::<Navigation>().path = (saved.path.iter())
            .filter_map(|id| find(&loaded.scenes, id, missing).and(loaded.scenes.index_of(id).ok()))
            .collect();
        for (id, visits) in saved.visits {
            if let Some(scene) = find(&loaded.scenes, &id, missing) {
                self.update(scene, |state: &mut SceneState| state.visits = visits);
            }
        }
        for (id, value) in saved.variables {
            let kind = loaded.project.variables.get(&id).map(kind_of);
            let is_alike = saved
                .kinds
                .get(&id)
                .is_none_or(|saved| Some(&**saved) == kind);
            match (
                find(&self.parts().variables, &id, missing),
                self.admit(&id, value),
            ) {
                (Some(variable), Ok(value)) if is_alike => {
                    self.update(variable, |it: &mut Variable| it.value = value);
                }
                (Some(_), _) => unfit.push(format!("the value of variable `{id}`")),
                (None, _) => {}
            }
        }
        for timer in loaded
            .project
            .timers
            .iter()
            .filter(|it| it.running && !saved.timers.contains_key(&*it.id))
        {
            drop(self.run_timer(&timer.id, true));
        }
        for (id, SavedTimer { running, elapsed }) in saved.timers {
            if let Some(timer) = find(&loaded.timers, &id, missing) {
                self.update(timer, |state| *state = TimerState { running, elapsed });
            }
        }
        for id in &saved.fired {
            if let Some(rule) = find(&self.parts().rules, id, missing) {
                self.update(rule, |state: &mut RuleState| state.is_spent = true);
            }
        }
        for (id, active) in saved.layers {
            if let Some(layer) = find(&self.parts().layers, &id, missing) {
                self.update(layer, |state: &mut LayerState| {
                    state.switched = Some(active)
                });
            }
        }
        for (
            id,
            SavedOverlay {
                shown,
                position,
                size,
            },
        ) in saved.overlays
        {
            if let Some(overlay) = find(&self.parts().overlays, &id, missing) {
                let (position, size) = (position.map(Into::into), size.map(Into::into));
                self.update(overlay, |state| {
                    *state = OverlayState {
                        forced: shown,
                        position,
                        size,
                    }
                });
            }
        }
        for (id, hidden) in saved.hidden_objects {
            if let Some(object) = find(&self.parts().objects, &id, missing) {
                self.update(object, |it: &mut TrackedObject| {
                    it.hidden_by_action = Some(hidden)
                });
            }
        }
        missing.append(&mut unfit);
        let mut plugins = std::mem::take(self.own_mut::<Instances>());
        missing.extend(plugins.restore(saved.plugins, &loaded, self.parts()));
        *self.own_mut() = plugins;
        let marks = self.own_mut::<Marks>();
        (marks.answers, marks.is_complete) = (saved.answers, saved.is_complete);
        for (name, ranges) in saved.watched {
            match self.own_mut::<Playback>().videos.get_mut(&name) {
                Some(video) => video.ranges = ranges,
                None => missing.push(format!("video `{name}`")),
            }
        }
        if let Some(state) = saved.rng.and_then(|state| state.parse().ok()) {
            *self.own_mut() = ProjectRng::new(state);
        }

        let jump = saved
            .position
            .filter(|_| keeps_position)
            .and_then(|it| self.return_to(it, missing));
        missing.sort();
        missing.dedup();
        jump
    }

    /// A position that is no longer in its scene gives way to the scene's start.
    fn return_to(&mut self, position: SavedPosition, missing: &mut Vec<String>) -> Option<Jump> {
        let loaded = self.loaded.clone();
        let scene = position
            .scene
            .as_ref()
            .and_then(|id| loaded.scenes.index_of(id).ok());
        let span = scene.map(|scene| &loaded.spans[scene]);
        let to = match (span, self.own::<Playback>().videos.get(&position.video)) {
            (Some(span), _) => Some(span.time.start + position.into_scene)
                .filter(|time| span.time.contains(time))
                .map(|time| Destination::at(&span.media, time)),
            (None, Some(video)) if position.scene.is_none() => {
                Some(Destination::at(&video.media, position.time))
            }
            (None, _) => None,
        };
        let Some(to) = to.filter(|to| to.time() < to.media.duration()) else {
            missing.push("the position".into());
            missing.extend(
                position
                    .chosen
                    .map(|option| format!("the choice of `{option}`")),
            );
            return Some(Jump::new(span?.opening(), Arrival::Start(scene)));
        };

        let choice = scene.and_then(|scene| loaded.project.scenes[scene].choice.as_ref());
        let mut options = choice.iter().flat_map(|choice| &choice.options);
        let made = options.position(|option| position.chosen.as_deref() == Some(&option.id));
        missing.extend(
            position
                .chosen
                .filter(|_| made.is_none())
                .map(|option| format!("the choice of `{option}`")),
        );
        if position.is_handled {
            *self.own_mut() = ChoiceState {
                offered: made.into_iter().collect(),
                made,
            };
            let navigation = self.own_mut::<Navigation>();
            (navigation.loops, navigation.has_ended, navigation.roll) =
                (position.loops, position.has_ended, position.roll);
            navigation.heading = Direction::Restore;
            self.own_mut::<Dialogs>().saved = position.dialogs;
        }
        Some(Jump::new(to, Arrival::Start(scene)))
    }

    /// A save is data, so nothing but dialogs is opened from it.
    pub(crate) fn reopen_saved_dialogs(&mut self) {
        use Action::{Alert, Confirm, Prompt, ShowDialog};

        for (opener, object) in std::mem::take(&mut self.own_mut::<Dialogs>().saved) {
            let object = object.and_then(|id| self.parts().objects.get(&id));
            if matches!(opener, Alert(..) | Confirm(..) | Prompt(..) | ShowDialog(_)) {
                // One that the project no longer has raises `action:error`.
                drop(self.perform(
                    &opener,
                    &ScriptContext {
                        object,
                        ..default()
                    },
                ));
            }
        }
    }
}

/// The part with an id from a save. If there is none, that is noted in `missing`.
fn find<T>(index: &IdIndex<T>, id: &str, missing: &mut Vec<String>) -> Option<Entity> {
    let part = index.get(id);
    missing.extend(part.is_none().then(|| format!("{} `{id}`", index.kind)));
    part
}
