//! Variables, timers, layers and scenes, each with a way to change it.

use bevy_egui::egui::{Align, Key, Label, Layout, RichText, TextEdit, TextStyle, Ui, vec2};
use egui_phosphor::regular as icon;
use kinomat_engine::runtime::{RuleContext, StateEntry};
use kinomat_format::document::{Action, Value};

use super::look;
use crate::ui::fonts;

/// A longer value is changed from the console.
const LONGEST_EDITED: usize = 2000;

#[derive(Default)]
pub(super) struct Editor {
    /// The variable that is being typed into, and the text so far.
    draft: Option<(String, String)>,
    /// Why the last value was not taken.
    error: Option<String>,
}

enum Row<'a> {
    Heading(&'static str),
    StateEntry(&'a str, StateEntry<'a>),
}

impl Editor {
    pub fn show(&mut self, ui: &mut Ui, runtime: &mut RuleContext) {
        if let Some(error) = &self.error {
            ui.label(RichText::new(look::abridged(error, 200)).color(look::RED));
        }
        let (mut rows, mut section) = (Vec::new(), "");
        for (id, fact) in runtime.facts() {
            let heading = match fact {
                StateEntry::Variable { .. } => "VARIABLES",
                StateEntry::Timer { .. } => "TIMERS",
                StateEntry::Layer { .. } => "LAYERS",
                StateEntry::Scene { .. } => "SCENES",
            };
            if std::mem::replace(&mut section, heading) != heading {
                rows.push(Row::Heading(heading));
            }
            rows.push(Row::StateEntry(id, fact));
        }
        if rows.is_empty() {
            ui.weak("This source has no variables, timers, layers or scenes.");
        }
        let mut actions = Vec::new();
        // An error that comes or goes above must not take the focus from a field.
        let list = look::list().id_salt("facts");
        list.show_rows(ui, look::ROW_HEIGHT, rows.len(), |ui, visible| {
            for row in &rows[visible] {
                let size = vec2(ui.available_width(), look::ROW_HEIGHT);
                ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
                    ui.set_min_size(size);
                    match row {
                        Row::Heading(text) => drop(ui.label(RichText::new(*text).small().weak())),
                        Row::StateEntry(id, fact) => actions.extend(self.fact(ui, id, fact)),
                    }
                });
            }
        });
        for action in actions {
            self.error = match &action {
                Action::Set(id, value) => runtime.check_value(id, value),
                _ => None,
            };
            if self.error.is_none() {
                runtime.send(action);
            }
        }
    }

    fn fact(&mut self, ui: &mut Ui, id: &str, fact: &StateEntry) -> Option<Action> {
        let is_current = matches!(
            fact,
            StateEntry::Scene {
                is_active: true,
                ..
            }
        );
        let color = if is_current { look::ACCENT } else { look::TEXT };
        let size = vec2(ui.available_width() * 0.42, look::ROW_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(
                Label::new(RichText::new(look::legible(ui.ctx(), id, 200)).color(color)).truncate(),
            );
        });
        match *fact {
            StateEntry::Variable { value, is_computed } => {
                self.variable(ui, id, value, is_computed)
            }
            StateEntry::Timer {
                seconds,
                is_running,
            } => {
                let (symbol, name, action): (_, _, fn(_) -> _) = match is_running {
                    true => (icon::PAUSE, "Pause", Action::PauseTimer),
                    false => (icon::PLAY, "Start", Action::StartTimer),
                };
                let is_clicked = look::tool(ui, symbol, name, is_running);
                ui.label(look::code(format!("{seconds:.1} s"), look::TEXT));
                is_clicked.then(|| action(id.into()))
            }
            StateEntry::Layer { mut is_active } => {
                let word = if is_active { "on" } else { "off" };
                let is_switched = ui.checkbox(&mut is_active, word).changed();
                is_switched.then(|| Action::ToggleLayer(id.into()))
            }
            StateEntry::Scene { is_active, visits } => {
                let is_clicked = look::tool(ui, icon::ARROW_CIRCLE_RIGHT, "Go there", is_active);
                ui.weak(match visits {
                    0 => "not visited".into(),
                    1 => "1 visit".into(),
                    _ => format!("{visits} visits"),
                });
                is_clicked.then(|| Action::GoTo(id.into()))
            }
        }
    }

    fn variable(
        &mut self,
        ui: &mut Ui,
        id: &str,
        value: &Value,
        is_computed: bool,
    ) -> Option<Action> {
        let written = value.as_str().map_or_else(|| value.to_string(), Into::into);
        fonts::cover(
            ui.ctx(),
            &written[..written.floor_char_boundary(LONGEST_EDITED)],
        );
        if is_computed || written.len() > LONGEST_EDITED || written.contains('\n') {
            let text = look::code(look::abridged(&value.to_string(), 200), look::DIM);
            ui.add(Label::new(text).truncate());
            return None;
        }
        if let Value::Bool(mut is_on) = *value {
            let is_switched = ui
                .checkbox(&mut is_on, look::code(written, look::TEXT))
                .changed();
            return is_switched.then(|| Action::Set(id.into(), is_on.into()));
        }
        let draft = self.draft.take_if(|(edited, _)| edited == id);
        let is_edited = draft.is_some();
        let mut text = draft.map_or(written, |(_, text)| text);
        let field = TextEdit::singleline(&mut text)
            .id(ui.layer_id().id.with(("variable", id)))
            .font(TextStyle::Monospace)
            .margin(vec2(6.0, 3.0))
            .desired_width(ui.available_width());
        let response = ui.add(field);
        let is_edited = is_edited || response.changed();
        if response.has_focus() && is_edited {
            self.draft = Some((id.into(), text));
            return None;
        }
        if !is_edited || ui.input(|it| it.key_pressed(Key::Escape)) {
            return None;
        }
        let typed = match value {
            Value::String(_) => Ok(text.into()),
            _ => serde_json::from_str(&text),
        };
        let advice = "takes a number, \"text\", true, false, a [list] or a {\"map\": 1}";
        self.error = typed.is_err().then(|| format!("`{id}` {advice}"));
        Some(Action::Set(id.into(), typed.ok()?))
    }
}
