//! Typing into text fields.

use kinomat_format::document::Value;

use super::{handler::InputHandler, queue::FollowUp};
use crate::{
    layout::{Binding, Target},
    parts::Variable,
    playback::events::OverlaySubmitted,
};

impl InputHandler<'_> {
    /// Returns whether a text field took the key.
    pub fn edit_field(&mut self, key: &str, typed: Option<&str>) -> bool {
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
            "Enter" => {
                self.player.focus.draft = None;
                self.activate(&target, OverlaySubmitted::with);
            }
            "Backspace" => self.store_text(&binding, [&text[..before], &text[caret..]].concat()),
            "Delete" => {
                self.player.focus.letters_after = letters_after.saturating_sub(1);
                let mut rest = text[caret..].chars();
                rest.next();
                self.store_text(&binding, [&text[..caret], rest.as_str()].concat());
            }
            "Left" => self.player.focus.letters_after = text[before..].chars().count(),
            "Right" => self.player.focus.letters_after = letters_after.saturating_sub(1),
            "Home" => self.player.focus.letters_after = text.chars().count(),
            "End" => self.player.focus.letters_after = 0,
            _ => self.type_text(typed.unwrap_or_default()),
        }
        true
    }

    fn focused_field(&self) -> Option<(Target, Binding, String, usize)> {
        let target = self.player.focus.target(self.player.screen)?.clone();
        let binding = target.control.as_ref()?.field.clone()?;
        let text = self
            .player
            .focus
            .draft
            .clone()
            .unwrap_or_else(|| self.text_in(&binding));
        let caret = self.player.focus.caret_in(&target.spot, &text)?;
        Some((target, binding, text, caret))
    }

    pub(crate) fn type_text(&mut self, typed: &str) {
        const MOST_BYTES: usize = 16_384;

        let Some((_, binding, mut text, caret)) = self.focused_field() else {
            return;
        };
        // A field for a number starts with a 0 that nobody wants to keep in front of theirs.
        let is_number = |id| self.variable(id).is_some_and(|it| it.initial.is_number());
        let replaces_zero = matches!(&binding, Binding::Variable(id) if is_number(id))
            && text == "0"
            && typed.starts_with(|it: char| it.is_ascii_digit() || it == '-');
        match std::mem::take(&mut self.player.focus.is_all_selected) || replaces_zero {
            true => {
                (text, self.player.focus.letters_after) = (typed.replace(char::is_control, ""), 0)
            }
            false => text.insert_str(caret, &typed.replace(char::is_control, "")),
        }
        if text.len() <= MOST_BYTES {
            self.store_text(&binding, text);
        }
    }

    fn variable(&self, id: &str) -> Option<&Variable> {
        self.variables
            .get(self.player.parts.variables.get(id)?)
            .ok()
    }

    fn text_in(&self, binding: &Binding) -> String {
        binding.text(
            |id| self.variable(id).map(Variable::value),
            &self.player.plugins,
            &self.player.dialogs,
        )
    }

    fn store_text(&mut self, binding: &Binding, text: String) {
        match binding {
            Binding::Variable(id) => {
                let variable = self.variable(id).filter(|it| it.initial.is_number());
                let number = variable.and_then(|it| it.parse_number(&text));
                self.player.focus.draft = variable.map(|_| text.clone());
                self.follow_up(FollowUp::SetVariable(
                    id.clone(),
                    number.unwrap_or(text.into()),
                ));
            }
            Binding::PluginState(key, name) => {
                if let Some(state) = self.player.plugins.state_mut(key) {
                    state.insert(name.clone(), Value::String(text));
                }
            }
            Binding::Prompt => {
                if let Some(dialog) = self.player.dialogs.queue.front_mut() {
                    dialog.text = text;
                }
            }
        }
    }
}
