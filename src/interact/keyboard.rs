//! Keys: the focus, text fields, choices, rules and shortcuts, in that order.

use bevy::prelude::*;

use super::{
    choices::Decision,
    dialogs::{Dialogs, OK},
    displays::Displays,
    screen::{Binding, Owner, Screen, Spot, Target},
    script::as_text,
    shortcuts,
    stage::Stage,
};
use crate::{
    document::{Action, Trigger, Value},
    playback::{Inbox, Item, events::*},
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Focus {
    #[reflect(ignore)]
    pub spot: Option<Spot>,
    /// Whether keys moved it there, so that it needs a ring.
    pub is_shown: bool,
    /// In a text field, how many letters stand after the caret.
    letters_after: usize,
}

impl Focus {
    pub fn on(spot: Option<Spot>, is_shown: bool) -> Self {
        Self {
            spot,
            is_shown,
            letters_after: 0,
        }
    }

    /// The caret's byte offset in a field's text, if the field has the focus.
    pub fn caret_in(&self, field: &Spot, text: &str) -> Option<usize> {
        let after = text
            .chars()
            .rev()
            .take(self.letters_after)
            .map(char::len_utf8)
            .sum::<usize>();
        (self.spot.as_ref() == Some(field)).then_some(text.len() - after)
    }
}

impl Stage<'_> {
    fn focused(&self) -> Option<&Target> {
        let spot = self.own::<Focus>().spot.as_ref()?;
        self.own::<Screen>()
            .targets
            .iter()
            .find(|target| target.spot == *spot)
    }

    /// A dialog can be typed into or agreed to at once.
    pub(super) fn focus_dialog(&mut self) {
        let screen = self.own::<Screen>();
        if !screen.is_modal || self.focused().is_some() {
            return;
        }
        let controls = || {
            screen
                .targets
                .iter()
                .filter_map(|it| Some((&it.spot, it.control.as_ref()?)))
        };
        let field = controls().find(|(_, control)| control.field.is_some());
        let agreement = || controls().find(|(_, control)| control.id.as_deref() == Some(OK));
        let spot = field.or_else(agreement).map(|(spot, _)| spot.clone());
        *self.own_mut() = Focus::on(spot, false);
    }

    pub(super) fn press_key(&mut self, key: &str, text: Option<&str>) {
        if self.edit_field(key, text) || self.navigate(key) || self.choose_by_key(key) {
            return;
        }
        self.raise(KeyPressed::with(key.into()));
        if !self.has_rule_for_key(key) {
            shortcuts::press(&mut self.world.entity_mut(self.player), key);
        }
    }

    /// Returns whether the key was used.
    fn navigate(&mut self, key: &str) -> bool {
        let screen = self.own::<Screen>();
        let has_choice = self.own::<Decision>().is_open() && !screen.is_modal;
        match (key, self.focused().cloned()) {
            ("Tab" | "Shift+Tab", _) => self.move_focus(key == "Tab", |_| true),
            ("Left" | "Up" | "Right" | "Down", _) if has_choice && !self.has_rule_for_key(key) => {
                self.move_focus(matches!(key, "Right" | "Down"), |owner| {
                    owner == Owner::Choice
                });
            }
            ("Enter", Some(target)) => self.click(
                Some(&target),
                target.area.bounds().center(),
                ClickButton::Left,
                1,
            ),
            ("Escape", _) if screen.is_modal => {
                let result = self.dialog_result(false).unwrap_or_default();
                self.own_mut::<Inbox>()
                    .push(Item::Action(Action::CloseDialog(result)));
            }
            ("Escape", focused) if focused.is_some() || !self.own::<Displays>().0.is_empty() => {
                self.close_displays();
                *self.own_mut() = Focus::default();
            }
            _ => return false,
        }
        true
    }

    fn move_focus(&mut self, forward: bool, is_within: impl Fn(Owner) -> bool) {
        let targets = self.own::<Screen>().targets.iter();
        let mut stops: Vec<_> = targets
            .filter(|it| it.is_tab_stop && is_within(it.spot.owner))
            .map(|it| &it.spot)
            .collect();
        // What asks for an answer comes first, and a pop-up straight after what it is about.
        let displays = &self.own::<Displays>().0;
        let has_focus = self.focused().is_some();
        stops.sort_by_key(|spot| match spot.owner {
            Owner::Choice => 0,
            owner
                if has_focus
                    && displays
                        .iter()
                        .any(|it| it.subject == owner && it.trigger == Trigger::Click) =>
            {
                1
            }
            Owner::Display(_) => 2,
            _ => 3,
        });
        if !forward {
            stops.reverse();
        }
        let here = stops
            .iter()
            .position(|&spot| Some(spot) == self.own::<Focus>().spot.as_ref());
        let next = here
            .and_then(|here| stops.get(here + 1))
            .or(stops.first())
            .map(|&spot| spot.clone());
        *self.own_mut() = Focus::on(next, true);
        self.update_hover();
    }

    fn choose_by_key(&mut self, key: &str) -> bool {
        let decision = self.own::<Decision>();
        let number = key
            .parse::<usize>()
            .ok()
            .filter(|_| decision.is_open() && !self.own::<Screen>().is_modal);
        let index = number.and_then(|number| decision.offered.get(number.checked_sub(1)?));
        let Some((&index, (_, choice))) = index.zip(self.choice()) else {
            return false;
        };
        let action = Action::Choose(choice.options[index].id.to_string());
        self.own_mut::<Inbox>().push(Item::Action(action));
        true
    }

    /// Returns whether a text field took the key.
    fn edit_field(&mut self, key: &str, typed: Option<&str>) -> bool {
        let Some((target, binding, text, caret)) = self.focused_field() else {
            return false;
        };
        let letters_after = text[caret..].chars().count();
        let before = text[..caret]
            .char_indices()
            .next_back()
            .map_or(0, |(at, _)| at);
        match key {
            "Tab" | "Shift+Tab" | "Escape" => return false,
            "Enter" => self.activate(&target, OverlaySubmitted::with),
            "Backspace" => self.store_text(&binding, [&text[..before], &text[caret..]].concat()),
            "Delete" => {
                self.own_mut::<Focus>().letters_after = letters_after.saturating_sub(1);
                let mut rest = text[caret..].chars();
                rest.next();
                self.store_text(&binding, [&text[..caret], rest.as_str()].concat());
            }
            "Left" => self.own_mut::<Focus>().letters_after = text[before..].chars().count(),
            "Right" => self.own_mut::<Focus>().letters_after = letters_after.saturating_sub(1),
            "Home" => self.own_mut::<Focus>().letters_after = text.chars().count(),
            "End" => self.own_mut::<Focus>().letters_after = 0,
            _ => self.type_text(typed.unwrap_or_default()),
        }
        true
    }

    fn focused_field(&mut self) -> Option<(Target, Binding, String, usize)> {
        let target = self.focused()?.clone();
        let binding = target.control.as_ref()?.field.clone()?;
        let text = self.text_in(&binding);
        let caret = self.own::<Focus>().caret_in(&target.spot, &text)?;
        Some((target, binding, text, caret))
    }

    pub(super) fn type_text(&mut self, typed: &str) {
        const MOST_BYTES: usize = 16_384;

        let Some((_, binding, mut text, caret)) = self.focused_field() else {
            return;
        };
        text.insert_str(caret, &typed.replace(char::is_control, ""));
        if text.len() <= MOST_BYTES {
            self.store_text(&binding, text);
        }
    }

    #[cfg(feature = "cli")]
    pub fn is_editing(&mut self) -> bool {
        self.focus_dialog();
        self.focused_field().is_some()
    }

    pub(super) fn text_in(&mut self, binding: &Binding) -> String {
        match binding {
            Binding::Variable(id) => self.variable(id).map(as_text).ok(),
            Binding::PluginState(key, name) => self
                .plugin_state_mut(key)
                .and_then(|it| it.get(name))
                .map(as_text),
            Binding::Prompt => self
                .own::<Dialogs>()
                .queue
                .front()
                .map(|it| it.text.clone()),
        }
        .unwrap_or_default()
    }

    fn store_text(&mut self, binding: &Binding, text: String) {
        match binding {
            Binding::Variable(id) => {
                // Half a number, such as "1.", stays text so that typing can go on.
                let number = self
                    .typed_number(id, &text)
                    .filter(|it| as_text(it) == text);
                if let Err(message) = self.set_variable(id, number.unwrap_or(text.into())) {
                    self.raise(ActionFailed::with("set".into(), message));
                }
            }
            Binding::PluginState(key, name) => {
                if let Some(state) = self.plugin_state_mut(key) {
                    state.insert(name.clone(), Value::String(text));
                }
            }
            Binding::Prompt => {
                if let Some(dialog) = self.own_mut::<Dialogs>().queue.front_mut() {
                    dialog.text = text;
                }
            }
        }
    }
}
