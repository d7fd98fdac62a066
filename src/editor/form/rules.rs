//! A rule, as when, if and then.

use bevy_egui::egui::Ui;
use kinomat_format::document::edit::{Edit, Step, schema::Field};

use super::{Slot, nested};
use crate::editor::widgets::{self, Choice};

/// The fields of which a rule has one, and what each is called.
const CAUSES: [(&str, &str); 3] = [("on", "An event"), ("at", "A time"), ("key", "A key")];

/// A new rule that suits what its list is in.
pub(super) fn example(list: &Slot) -> String {
    let owner = list.path.parent().unwrap_or_default();
    let event = match owner.list_item() {
        Some(("objects" | "groups", _)) => "object:click",
        Some(("overlays", _)) => "overlay:click",
        Some(_) => "scene:start",
        None => "playback:first_play",
    };
    format!("(on: \"{event}\", then: [])")
}

pub(super) fn show(ui: &mut Ui, rule: &Slot, fields: &'static [Field]) {
    let member = |name: &str, label: &str| {
        let field = fields
            .iter()
            .find(|it| it.name == name)
            .unwrap_or(&fields[0]);
        Slot {
            label: label.into(),
            ..rule.member(Step::Field(name.into()), field)
        }
    };
    let cause = CAUSES
        .into_iter()
        .find(|(name, _)| member(name, "").node.is_some());

    widgets::heading(ui, "When");
    let causes = || CAUSES.map(|(name, label)| Choice::new(name, label)).into();
    let picked = widgets::pick(ui, "When", cause.map_or("—", |it| it.1), 140.0, causes);
    if let Some(new) = picked.filter(|&it| Some(it) != cause.map(|it| it.0)) {
        let (new, outdated) = (
            member(new, ""),
            ["on", "at", "key", "target"].map(|it| Edit::Remove(rule.path.field(it))),
        );
        rule.session.edit(
            outdated
                .into_iter()
                .chain([Edit::Set(new.path.clone(), new.example())]),
        );
    }
    if let Some((name, _)) = cause {
        let label = match name {
            "on" => "Event",
            "at" => "Time",
            _ => "Key",
        };
        Slot {
            is_optional: false,
            ..member(name, label)
        }
        .show(ui);
        if name == "on" {
            member("target", "Of").show(ui);
        }
    }

    widgets::heading(ui, "If");
    member("when", "Condition").show(ui);

    widgets::heading(ui, "Then");
    let actions = member("then", "Actions");
    nested::contents(ui, &actions);
    ui.push_id("adder", |ui| nested::show_adder(ui, &actions, 90.0));

    ui.add_space(6.0);
    nested::show_fields(
        ui,
        rule,
        fields.iter().filter(|it| matches!(it.name, "id" | "once")),
    );
}
