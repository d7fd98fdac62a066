//! Takes up a save, in a project that may have been edited since.

use bevy::prelude::*;

use super::{Position, Saved, SavedOverlay, SavedTimer, kind_of};
use crate::{
    document::Action,
    interact::{
        choices::Decision,
        dialogs::Dialogs,
        objects::TrackedObject,
        overlays::{LayerState, OverlayState},
        plugins::Instances,
        production::Roll,
        rules::RuleState,
        scenes::{Heading, SceneState, Story},
        script::{Context, Dice},
        stage::Stage,
        timers::TimerState,
        variables::Variable,
    },
    playback::{Arrival, Destination, Jump, Playback},
};

impl Stage<'_> {
    /// Restores what the project still has a place for. Returns where playback is to begin.
    pub(in crate::interact) fn restore(
        &mut self,
        saved: Saved,
        keeps_position: bool,
        missing: &mut Vec<String>,
    ) -> Option<Jump> {
        let production = self.production.clone();
        let mut find = |roll: &Roll, id: &str| {
            let part = roll.get(id);
            missing.extend(part.is_none().then(|| format!("{} `{id}`", roll.kind)));
            part
        };

        self.own_mut::<Story>().path = (saved.path.iter())
            .filter_map(|id| find(&production.scenes, id).and(production.scenes.index_of(id).ok()))
            .collect();
        for (id, visits) in saved.visits {
            if let Some(scene) = find(&production.scenes, &id) {
                self.part_mut::<SceneState>(scene).visits = visits;
            }
        }
        let mut unfit = Vec::new();
        for (id, value) in saved.variables {
            let kind = production.project.variables.get(&id).map(kind_of);
            let is_alike = saved
                .kinds
                .get(&id)
                .is_none_or(|saved| Some(&**saved) == kind);
            match (find(&production.variables, &id), self.admit(&id, value)) {
                (Some(variable), Ok(value)) if is_alike => {
                    self.part_mut::<Variable>(variable).value = value
                }
                (Some(_), _) => unfit.push(format!("the value of variable `{id}`")),
                (None, _) => {}
            }
        }
        for timer in production
            .project
            .timers
            .iter()
            .filter(|it| it.running && !saved.timers.contains_key(&*it.id))
        {
            drop(self.run_timer(&timer.id, true));
        }
        for (id, SavedTimer { running, elapsed }) in saved.timers {
            if let Some(timer) = find(&production.timers, &id) {
                *self.part_mut(timer) = TimerState { running, elapsed };
            }
        }
        for rule in saved
            .fired
            .iter()
            .filter_map(|id| find(&production.rules, id))
        {
            self.part_mut::<RuleState>(rule).is_spent = true;
        }
        for (id, active) in saved.layers {
            if let Some(layer) = find(&production.layers, &id) {
                self.part_mut::<LayerState>(layer).switched = Some(active);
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
            if let Some(overlay) = find(&production.overlays, &id) {
                let (position, size) = (position.map(Into::into), size.map(Into::into));
                *self.part_mut(overlay) = OverlayState {
                    forced: shown,
                    position,
                    size,
                };
            }
        }
        for (id, hidden) in saved.hidden_objects {
            if let Some(object) = find(&production.objects, &id) {
                self.part_mut::<TrackedObject>(object).hidden_by_action = Some(hidden);
            }
        }
        missing.append(&mut unfit);
        missing.extend(
            self.own_mut::<Instances>()
                .restore(saved.plugins, &production),
        );
        for (name, ranges) in saved.watched {
            match self.own_mut::<Playback>().videos.get_mut(&name) {
                Some(video) => video.ranges = ranges,
                None => missing.push(format!("video `{name}`")),
            }
        }
        if let Some(state) = saved.dice.and_then(|state| state.parse().ok()) {
            *self.own_mut() = Dice::new(state);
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
    fn return_to(&mut self, position: Position, missing: &mut Vec<String>) -> Option<Jump> {
        let production = self.production.clone();
        let scene = position
            .scene
            .as_ref()
            .and_then(|id| production.scenes.index_of(id).ok());
        let span = scene.map(|scene| &production.spans[scene]);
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

        let choice = scene.and_then(|scene| production.project.scenes[scene].choice.as_ref());
        let mut options = choice.iter().flat_map(|choice| &choice.options);
        let made = options.position(|option| position.chosen.as_deref() == Some(&option.id));
        missing.extend(
            position
                .chosen
                .filter(|_| made.is_none())
                .map(|option| format!("the choice of `{option}`")),
        );
        if position.is_handled {
            *self.own_mut() = Decision {
                offered: made.into_iter().collect(),
                made,
            };
            let story = self.own_mut::<Story>();
            (story.loops, story.has_ended, story.roll) =
                (position.loops, position.has_ended, position.roll);
            story.heading = Heading::Restore;
            self.own_mut::<Dialogs>().saved = position.dialogs;
        }
        Some(Jump::new(to, Arrival::Start(scene)))
    }

    /// A save is data, so nothing but dialogs is opened from it.
    pub(in crate::interact) fn reopen_saved_dialogs(&mut self) {
        use Action::{Alert, Confirm, Prompt, ShowDialog};

        for (opener, object) in std::mem::take(&mut self.own_mut::<Dialogs>().saved) {
            let object = object.and_then(|id| self.production.objects.get(&id));
            if matches!(opener, Alert(..) | Confirm(..) | Prompt(..) | ShowDialog(_)) {
                // One that the project no longer has raises `action:error`.
                drop(self.perform(
                    &opener,
                    &Context {
                        object,
                        ..default()
                    },
                ));
            }
        }
    }
}
