//! Typing into text fields.

use kinomat_format::document::Value;

use super::{handler::InputHandler, queue::FollowUp};
use crate::{
    layout::{Binding, Target},
    parts::Variable,
    playback::events::OverlaySubmitted,
    script::as_text,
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
            "Enter" => self.activate(&target, OverlaySubmitted::with),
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
        let text = self.text_in(&binding);
        let caret = self.player.focus.caret_in(&target.spot, &text)?;
        Some((target, binding, text, caret))
    }

    pub(crate) fn type_text(&mut self, typed: &str) {
        const MOST_BYTES: usize = 16_384;

        let Some((_, binding, mut text, caret)) = self.focused_field() else {
            return;
        };
        text.insert_str(caret, &typed.replace(char::is_control, ""));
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
                // Half a number, such as "1.", stays text so that typing can go on.
                let number = self
                    .variable(id)
                    .and_then(|it| it.parse_number(&text))
                    .filter(|it| as_text(it) == text);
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
