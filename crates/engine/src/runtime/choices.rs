//! Offers the active scene's choice, and carries out the option that is taken.

use std::sync::Arc;

use bevy_utils::default;
use kinomat_format::document::{Choice, Cut, Waiting, unknown};
use serde_json::json;

use super::{context::RuleContext, scenes::Outcome};
use crate::{
    parts::{ChoiceState, CurrentFrame, Direction, Navigation},
    playback::{
        Playback, Status, Transport,
        events::{ChoiceMade, ChoiceShown, SceneReason},
    },
    script::{RunError, ScriptContext},
};

impl RuleContext<'_> {
    pub(crate) fn choice(&self) -> Option<(usize, &Choice)> {
        self.loaded.choice(self.own())
    }

    pub(crate) fn refresh_choice(&mut self) {
        let loaded = self.loaded.clone();
        let Some((scene, _)) = self.choice() else {
            return;
        };
        let (written, span) = (&loaded.project.scenes[scene], &loaded.spans[scene]);
        let (time, choice_state) = (self.own::<CurrentFrame>().time, self.own::<ChoiceState>());
        // A choice that would begin after the last frame is shown on it.
        let is_last = self
            .own::<Transport>()
            .shown()
            .is_some_and(|it| it.frame.is_last || it.frame.end >= span.time.end);
        let was_open = choice_state.is_open();
        if choice_state.made.is_some() || !was_open && time < span.choice.start && !is_last {
            return;
        }
        let options = written
            .choice
            .iter()
            .flat_map(|choice| &choice.options)
            .enumerate();
        let (offered, ids): (Vec<_>, Vec<_>) = options
            .filter(|(_, option)| self.holds(option.when.as_ref(), &ScriptContext::default()))
            .map(|(index, option)| (index, option.id.to_string()))
            .unzip();
        self.own_mut::<ChoiceState>().offered = offered;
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
    pub(crate) fn take_default_option(&mut self) -> bool {
        let choice_state = self.own::<ChoiceState>();
        let default = self
            .choice()
            .filter(|_| choice_state.is_open())
            .and_then(|(_, it)| choice_state.default_of(it));
        let Some(id) = default.map(|option| option.id.to_string()) else {
            return false;
        };
        drop(self.choose(&id, true));
        true
    }

    pub(crate) fn choose(&mut self, id: &str, by_default: bool) -> Result<(), String> {
        let loaded = self.loaded.clone();
        let choice_state = self.own::<ChoiceState>();
        let (scene, _) = self
            .choice()
            .filter(|_| choice_state.is_open())
            .ok_or("no choice is open")?;
        let written = &loaded.project.scenes[scene];
        let Some(choice) = &written.choice else {
            return Ok(());
        };
        let offered = choice_state
            .offered
            .iter()
            .map(|&index| (index, &choice.options[index]));
        let (index, option) = (offered.clone().find(|(_, option)| *option.id == *id))
            .ok_or_else(|| unknown("option", id, offered.map(|(_, option)| &option.id)))?;

        self.own_mut::<ChoiceState>().made = Some(index);
        self.raise(ChoiceMade::with(
            id.into(),
            written.id.to_string(),
            by_default,
        ));
        // Before the option's own actions, which may pause again.
        if !by_default && self.own::<Playback>().status == Status::Paused {
            self.play();
        }
        let event = json!({"id": id, "scene": &*written.id, "by_default": by_default});
        let context = ScriptContext {
            event: Some(Arc::new(event)),
            is_authored: true,
            ..default()
        };
        if let Err(RunError { mut diagnostic, .. }) =
            self.as_rule(|runtime| runtime.perform_all(&option.then, &context))
        {
            diagnostic.position = diagnostic.position.or(option.id.position.clone());
            diagnostic.message = format!("in option `{id}`: {}", diagnostic.message);
            self.report(diagnostic);
        }
        // At the end the cut is made anyway, and the scene's own events must come first.
        let is_ending =
            self.own::<Transport>().is_at_boundary() && !self.own::<Navigation>().has_ended;
        let cuts_now = choice.cut == Cut::AtOnce && !is_ending;
        if let Some(Outcome::Go(scene, reason)) = self.outcome_of_choice().filter(|_| cuts_now) {
            self.go_to(scene, reason, Direction::Forward);
        }
        Ok(())
    }

    /// What the choice makes of the scene's end, if it has a say.
    pub(crate) fn outcome_of_choice(&self) -> Option<Outcome> {
        let (choice_state, (_, choice)) = (self.own::<ChoiceState>(), self.choice()?);
        match choice_state
            .made
            .map(|index| &choice.options[index])
            .or(choice_state.default_of(choice))
        {
            Some(option) => {
                let scene = self.loaded.scenes.index_of(option.go_to.as_ref()?).ok()?;
                Some(Outcome::Go(scene, SceneReason::Choice))
            }
            None if !choice_state.is_open() => None,
            None if choice.waiting == Waiting::Loop => Some(Outcome::Repeat(None)),
            None => Some(Outcome::Hold),
        }
    }
}
