//! Variables, timers, layers and scenes, each with a way to change it.

use bevy_egui::egui::{Align, Key, Label, Layout, RichText, TextEdit, TextStyle, Ui, vec2};
use egui_phosphor::regular as icon;

use super::look;
use crate::{
    document::{Action, Value},
    interact::{Fact, Stage},
    ui::fonts,
};

/// A longer value is changed from the console.
const LONGEST_EDITED: usize = 2000;

#[derive(Default)]
pub(super) struct Editor {
    /// The variable that is being typed into, and the text so far.
    draft: Option<(String, String)>,
    /// Why the last value was not taken.
    refusal: Option<String>,
}

enum Row<'a> {
    Heading(&'static str),
    Fact(&'a str, Fact<'a>),
}

impl Editor {
    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage) {
        if let Some(refusal) = &self.refusal {
            ui.label(RichText::new(look::abridged(refusal, 200)).color(look::RED));
        }
        let (mut rows, mut section) = (Vec::new(), "");
        for (id, fact) in stage.facts() {
            let heading = match fact {
                Fact::Variable { .. } => "VARIABLES",
                Fact::Timer { .. } => "TIMERS",
                Fact::Layer { .. } => "LAYERS",
                Fact::Scene { .. } => "SCENES",
            };
            if std::mem::replace(&mut section, heading) != heading {
                rows.push(Row::Heading(heading));
            }
            rows.push(Row::Fact(id, fact));
        }
        if rows.is_empty() {
            ui.weak("This source has no variables, timers, layers or scenes.");
        }
        let mut actions = Vec::new();
        // A refusal that comes or goes above must not take the focus from a field.
        let list = look::list().id_salt("facts");
        list.show_rows(ui, look::ROW_HEIGHT, rows.len(), |ui, visible| {
            for row in &rows[visible] {
                let size = vec2(ui.available_width(), look::ROW_HEIGHT);
                ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
                    ui.set_min_size(size);
                    match row {
                        Row::Heading(text) => drop(ui.label(RichText::new(*text).small().weak())),
                        Row::Fact(id, fact) => actions.extend(self.fact(ui, id, fact)),
                    }
                });
            }
        });
        for action in actions {
            self.refusal = match &action {
                Action::Set(id, value) => stage.refusal_of(id, value),
                _ => None,
            };
            if self.refusal.is_none() {
                stage.send(action);
            }
        }
    }

    fn fact(&mut self, ui: &mut Ui, id: &str, fact: &Fact) -> Option<Action> {
        let is_current = matches!(
            fact,
            Fact::Scene {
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
            Fact::Variable { value, is_computed } => self.variable(ui, id, value, is_computed),
            Fact::Timer {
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
            Fact::Layer { mut is_active } => {
                let word = if is_active { "on" } else { "off" };
                let is_switched = ui.checkbox(&mut is_active, word).changed();
                is_switched.then(|| Action::ToggleLayer(id.into()))
            }
            Fact::Scene { is_active, visits } => {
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
        self.refusal = typed.is_err().then(|| format!("`{id}` {advice}"));
        Some(Action::Set(id.into(), typed.ok()?))
    }
}
