//! The latest events, each with the rules that heard it.

use bevy_egui::egui::{
    Align, Color32, FontId, Label, Layout, TextEdit, TextFormat, Ui, text::LayoutJob, vec2,
};
use egui_phosphor::regular as icon;
use kinomat_engine::runtime::{Firing, RuleContext, RuleOutcome, Traced};
use kinomat_format::document::Value;

use super::look;
use crate::ui::fonts;

const LINE_HEIGHT: f32 = 15.0;

#[derive(Default)]
pub(super) struct Filter {
    words: String,
    is_for_rules: bool,
}

impl Filter {
    pub fn show(&mut self, ui: &mut Ui, runtime: &mut RuleContext) {
        let Some(trace) = runtime.trace_mut() else {
            return;
        };
        let size = vec2(ui.available_width(), look::ROW_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            if look::tool(ui, icon::TRASH, "Clear", false) {
                trace.entries.clear();
            }
            let name = "Only what a rule heard";
            self.is_for_rules ^= look::tool(ui, icon::LIGHTNING, name, self.is_for_rules);
            let field = TextEdit::singleline(&mut self.words).hint_text("Filter: object -hover");
            ui.add(
                field
                    .margin(vec2(6.0, 3.0))
                    .desired_width(ui.available_width()),
            );
        });

        let mut lines = Vec::new();
        for entry in trace.entries.iter().filter(|it| self.admits(it)) {
            lines.push((entry, None));
            lines.extend(entry.firings.iter().map(|firing| (entry, Some(firing))));
        }
        if lines.is_empty() {
            ui.weak(match trace.entries.iter().all(Traced::is_noise) {
                true => "Events appear here as they happen.",
                false => "No event fits the filter.",
            });
        }
        ui.spacing_mut().item_spacing.y = 2.0;
        let list = look::list().id_salt("lines").stick_to_bottom(true);
        list.show_rows(ui, LINE_HEIGHT, lines.len(), |ui, visible| {
            for &(entry, firing) in &lines[visible] {
                let line = firing.map_or_else(|| event_line(entry), rule_line);
                fonts::cover(ui.ctx(), &line.text);
                ui.add(Label::new(line).truncate());
            }
        });
    }

    /// Every word must be in the event's name, its id or one of its rules; with `-`, in none.
    fn admits(&self, entry: &Traced) -> bool {
        if entry.is_noise() || self.is_for_rules && entry.firings.is_empty() {
            return false;
        }
        if self.words.trim().is_empty() {
            return true;
        }
        let id = entry.data["id"].as_str().unwrap_or_default();
        let mut text = format!("{} {id} ", entry.name);
        text.extend(entry.firings.iter().map(|it| it.rule.title() + " "));
        let text = text.to_lowercase();
        (self.words.to_lowercase().split_whitespace()).all(|word| match word.strip_prefix('-') {
            Some(word) => word.is_empty() || !text.contains(word),
            None => text.contains(word),
        })
    }
}

fn line(parts: &[(&str, Color32)]) -> LayoutJob {
    let mut job = LayoutJob::default();
    for &(text, color) in parts {
        let format = TextFormat {
            line_height: Some(LINE_HEIGHT),
            ..TextFormat::simple(FontId::monospace(look::CODE_SIZE), color)
        };
        job.append(&look::abridged(text, 400).replace('\n', " "), 0.0, format);
    }
    job
}

fn event_line(entry: &Traced) -> LayoutJob {
    let color = match entry.name.split_once(':') {
        Some((_, "error")) => look::RED,
        Some(("action", _)) => look::VIOLET,
        _ => look::BLUE,
    };
    let fields = entry.data.as_object().into_iter().flatten();
    let details: String = (fields.filter(|(name, it)| *name != "id" && !it.is_null()))
        .map(|(name, value)| format!(" {name}={value}"))
        .collect();
    let id = entry.data.get("id").and_then(Value::as_str);
    line(&[
        (&format!("{:>4} ", entry.frame), look::DIM),
        (&entry.name, color),
        (
            &id.map_or(String::new(), |id| format!(" {id}")),
            look::BRIGHT,
        ),
        (&details, look::DIM),
    ])
}

fn rule_line(Firing { rule, verdict }: &Firing) -> LayoutJob {
    let (word, color, reason) = match verdict {
        RuleOutcome::Fired => ("fired", look::GREEN, ""),
        RuleOutcome::Unmet => (
            "unmet",
            look::ACCENT,
            rule.when.as_deref().unwrap_or_default(),
        ),
        RuleOutcome::Spent => ("spent", look::DIM, ""),
        RuleOutcome::Failed(message) => ("failed", look::RED, &**message),
    };
    let place = rule.source().and_then(|it| it.position.as_ref());
    let name = match (&rule.id, place) {
        (Some(id), _) => id.to_string(),
        (None, Some(place)) => format!("line {}", place.line),
        (None, None) => rule.title(),
    };
    line(&[
        (&format!("     └ {word} "), color),
        (&name, look::TEXT),
        (&format!(" {reason}"), look::DIM),
    ])
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_filter_takes_words_and_leaves_out_others() {
        let entries = [
            ("object:click", "Lamp"),
            ("object:hover", "Lamp"),
            ("overlay:click", "buy"),
            ("playback:frame", ""),
        ];
        let admitted = |words: &str| {
            let filter = Filter {
                words: words.into(),
                is_for_rules: false,
            };
            entries.map(|(name, id)| {
                filter.admits(&Traced {
                    frame: 0,
                    name: name.into(),
                    data: json!({ "id": id }),
                    firings: Vec::new(),
                })
            })
        };
        assert_eq!(admitted(""), [true, true, true, false]);
        assert_eq!(admitted("CLICK"), [true, false, true, false]);
        assert_eq!(admitted("lamp -click"), [false, true, false, false]);
    }
}
