//! The choice of the active scene.

use std::sync::Arc;

use bevy::prelude::*;
use serde_json::json;

use super::{
    moment::Moment,
    scenes::{Heading, Outcome, Story},
    script::{Context, Fault},
    stage::Stage,
};
use crate::{
    document::{Choice, ChoiceOption, Cut, Waiting, unknown},
    playback::{Transport, events::*},
};

/// How the active scene's choice stands. Options are given by index.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Decision {
    /// Those on screen; none before the choice is shown.
    pub offered: Vec<usize>,
    pub made: Option<usize>,
}

impl Decision {
    /// A scene that loops while it waits keeps its choice open; one that was made is asked anew.
    pub fn repeat(&mut self) {
        if self.made.is_some() {
            *self = Self::default();
        }
    }

    pub fn is_open(&self) -> bool {
        !self.offered.is_empty() && self.made.is_none()
    }

    /// The option that is taken when time runs out.
    pub fn default_of<'a>(&self, choice: &'a Choice) -> Option<&'a ChoiceOption> {
        let mut offered = self.offered.iter().map(|&index| &choice.options[index]);
        offered.find(|option| choice.default.as_deref() == Some(&option.id))
    }
}

impl Stage<'_> {
    pub(super) fn choice(&self) -> Option<(usize, &Choice)> {
        let scene = self.own::<Story>().active?;
        Some((
            scene,
            self.production.project.scenes[scene].choice.as_ref()?,
        ))
    }

    pub(super) fn refresh_choice(&mut self) {
        let production = self.production.clone();
        let Some((scene, _)) = self.choice() else {
            return;
        };
        let (written, span) = (&production.project.scenes[scene], &production.spans[scene]);
        let (time, decision) = (self.own::<Moment>().time, self.own::<Decision>());
        // A choice that would begin after the last frame is shown on it.
        let is_last = self
            .own::<Transport>()
            .shown()
            .is_some_and(|it| it.frame.is_last || it.frame.end >= span.time.end);
        let was_open = decision.is_open();
        if decision.made.is_some() || !was_open && time < span.choice.start && !is_last {
            return;
        }
        let options = written
            .choice
            .iter()
            .flat_map(|choice| &choice.options)
            .enumerate();
        let (offered, ids): (Vec<_>, Vec<_>) = options
            .filter(|(_, option)| self.holds(option.when.as_ref(), &Context::default()))
            .map(|(index, option)| (index, option.id.to_string()))
            .unzip();
        self.own_mut::<Decision>().offered = offered;
        if !was_open && !ids.is_empty() {
            self.raise(ChoiceShown::with(
                written.id.to_string(),
                written.id.to_string(),
                ids,
            ));
        }
        if time >= span.choice.end {
            self.take_default_option();
        }
    }

    /// Returns whether there was an open choice with a default.
    pub(super) fn take_default_option(&mut self) -> bool {
        let decision = self.own::<Decision>();
        let default = self
            .choice()
            .filter(|_| decision.is_open())
            .and_then(|(_, it)| decision.default_of(it));
        let Some(id) = default.map(|option| option.id.to_string()) else {
            return false;
        };
        drop(self.choose(&id, true));
        true
    }

    pub(super) fn choose(&mut self, id: &str, by_default: bool) -> Result<(), String> {
        let production = self.production.clone();
        let decision = self.own::<Decision>();
        let (scene, _) = self
            .choice()
            .filter(|_| decision.is_open())
            .ok_or("no choice is open")?;
        let written = &production.project.scenes[scene];
        let Some(choice) = &written.choice else {
            return Ok(());
        };
        let offered = decision
            .offered
            .iter()
            .map(|&index| (index, &choice.options[index]));
        let (index, option) = (offered.clone().find(|(_, option)| *option.id == *id))
            .ok_or_else(|| unknown("option", id, offered.map(|(_, option)| &option.id)))?;

        self.own_mut::<Decision>().made = Some(index);
        self.raise(ChoiceMade::with(
            id.into(),
            written.id.to_string(),
            by_default,
        ));
        let event = json!({"id": id, "scene": &*written.id, "by_default": by_default});
        let context = Context {
            event: Some(Arc::new(event)),
            is_authored: true,
            ..default()
        };
        if let Err(Fault { mut mistake, .. }) =
            self.as_rule(|stage| stage.perform_all(&option.then, &context))
        {
            mistake.position = mistake.position.or(option.id.position.clone());
            mistake.message = format!("in option `{id}`: {}", mistake.message);
            self.report(mistake);
        }
        // At the end the cut is made anyway, and the scene's own events must come first.
        let is_ending = self.own::<Transport>().is_at_boundary() && !self.own::<Story>().has_ended;
        let cuts_now = choice.cut == Cut::AtOnce && !is_ending;
        if let Some(Outcome::Go(scene, reason)) = self.outcome_of_choice().filter(|_| cuts_now) {
            self.go_to(scene, reason, Heading::Onward);
        }
        Ok(())
    }

    /// What the choice makes of the scene's end, if it has a say.
    pub(super) fn outcome_of_choice(&self) -> Option<Outcome> {
        let (decision, (_, choice)) = (self.own::<Decision>(), self.choice()?);
        match decision
            .made
            .map(|index| &choice.options[index])
            .or(decision.default_of(choice))
        {
            Some(option) => {
                let scene = self
                    .production
                    .scenes
                    .index_of(option.go_to.as_ref()?)
                    .ok()?;
                Some(Outcome::Go(scene, SceneReason::Choice))
            }
            None if !decision.is_open() => None,
            None if choice.waiting == Waiting::Loop => Some(Outcome::Repeat(None)),
            None => Some(Outcome::Hold),
        }
    }
}
