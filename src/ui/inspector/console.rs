//! A line of rhai, and what the earlier ones gave.

use std::collections::VecDeque;

use bevy_egui::egui::{
    Align, Color32, Id, Key, Layout, Modifiers, TextEdit, TextStyle, Ui,
    text::{CCursor, CCursorRange},
    vec2,
};
use kinomat_engine::runtime::RuleContext;
use kinomat_format::document::{Map, Value};

use super::look;
use crate::ui::fonts;

const MOST_LINES: usize = 200;

#[derive(Default)]
pub(super) struct Console {
    pub wants_focus: bool,
    input: String,
    lines: VecDeque<(String, Color32)>,
    history: Vec<String>,
    /// How far back in the history the input is from.
    recalled: usize,
    locals: Map,
}

impl Console {
    pub fn show(&mut self, ui: &mut Ui, runtime: &mut RuleContext) {
        let id = ui.layer_id().id.with("console");
        if ui.memory(|it| it.has_focus(id)) {
            self.recall(ui, id);
        }
        ui.with_layout(Layout::bottom_up(Align::Min), |ui| {
            let field = TextEdit::singleline(&mut self.input)
                .id(id)
                .font(TextStyle::Monospace)
                .hint_text("vars.score += 1")
                .margin(vec2(6.0, 5.0))
                // Enter would give up the focus, and let the next keys through to the player.
                .return_key(None)
                .desired_width(ui.available_width());
            let response = ui.add(field);
            if std::mem::take(&mut self.wants_focus) {
                response.request_focus();
            }
            if response.has_focus() && ui.input(|it| it.key_pressed(Key::Enter)) {
                self.run(runtime);
            }
            ui.with_layout(Layout::top_down(Align::Min), |ui| self.transcript(ui));
        });
    }

    fn transcript(&self, ui: &mut Ui) {
        look::list().stick_to_bottom(true).show(ui, |ui| {
            if self.lines.is_empty() {
                ui.weak("Runs rhai in this project. Try `player`, `vars` or `seek(5)`.");
            }
            ui.style_mut().interaction.selectable_labels = true;
            for (text, color) in &self.lines {
                fonts::cover(ui.ctx(), text);
                ui.label(look::code(text, *color));
            }
        });
    }

    /// Up and Down go through the earlier inputs.
    fn recall(&mut self, ui: &Ui, field: Id) {
        let is_pressed = |key| ui.input_mut(|it| it.consume_key(Modifiers::NONE, key));
        self.recalled = match (is_pressed(Key::ArrowUp), is_pressed(Key::ArrowDown)) {
            (true, _) => (self.recalled + 1).min(self.history.len()),
            (_, true) => self.recalled.saturating_sub(1),
            _ => return,
        };
        let earlier = self.history.get(self.history.len() - self.recalled);
        self.input = earlier.cloned().unwrap_or_default();
        if let Some(mut state) = TextEdit::load_state(ui.ctx(), field) {
            let end = CCursor::new(self.input.chars().count());
            state.cursor.set_char_range(Some(CCursorRange::one(end)));
            state.store(ui.ctx(), field);
        }
    }

    fn run(&mut self, runtime: &mut RuleContext) {
        let input = std::mem::take(&mut self.input);
        if input.trim().is_empty() {
            return;
        }
        self.print(&format!("› {input}"), look::DIM);
        match runtime.run_line(&input, &mut self.locals) {
            Ok(Value::Null) => {}
            Ok(map @ Value::Object(_)) => self.print(&format!("{map:#}"), look::GREEN),
            Ok(value) => self.print(&value.to_string(), look::GREEN),
            Err(message) => self.print(&message, look::RED),
        }
        self.history.retain(|earlier| *earlier != input);
        self.history.push(input);
        self.recalled = 0;
    }

    fn print(&mut self, text: &str, color: Color32) {
        if self.lines.len() >= MOST_LINES {
            self.lines.pop_front();
        }
        self.lines.push_back((look::abridged(text, 2000), color));
    }
}
