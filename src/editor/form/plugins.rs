//! A plugin's settings, as its manifest describes them.

use bevy_egui::egui::{Checkbox, CollapsingHeader, RichText, Ui};
use kinomat_format::document::edit::{Node, SettingForm, Step, quoted, schema::Type};

use super::{Slot, data, nested};
use crate::{editor::widgets, ui::look};

pub(super) fn show_settings(ui: &mut Ui, settings: &Slot) {
    let session = settings.session;
    let user = settings.path.parent().and_then(|it| session.get(&it));
    let Some(form) = user.and_then(|it| session.plugins.of_use(it)) else {
        return data::show_entries(ui, settings, Type::Text, Type::Data);
    };
    let show = |ui: &mut Ui, setting: &SettingForm| {
        let step = Step::Key(setting.name.clone());
        let picker = form
            .settings
            .iter()
            .find(|it| it.among.as_ref() == Some(&setting.name));
        let slot = Slot {
            help: &setting.help,
            is_optional: setting.default.is_some(),
            default: setting.default.as_ref(),
            follower: picker.map(|it| settings.path.key(&it.name)),
            ..settings.child(step, setting.ty, &widgets::in_words(&setting.name))
        };
        let items = setting
            .among
            .as_ref()
            .and_then(|it| session.get(&settings.path.key(it)));
        match items.filter(|it| it.count() > 0 && slot.node.is_none_or(|it| it.name().is_empty())) {
            Some(items) => show_among(ui, &slot, items),
            None => slot.show(ui),
        }
    };
    let is_main = |it: &&SettingForm| it.default.is_none() || it.example.is_some();
    let (main, others): (Vec<_>, Vec<_>) = form.settings.iter().partition(is_main);
    // A few settings are all shown.
    if others.len() <= 3 {
        return form.settings.iter().for_each(|it| show(ui, it));
    }
    main.into_iter().for_each(|it| show(ui, it));
    let is_used = others
        .iter()
        .any(|it| session.get(&settings.path.key(&it.name)).is_some());
    let header = CollapsingHeader::new(RichText::new("More settings").color(look::DIM));
    header
        .id_salt(&settings.path)
        .default_open(is_used)
        .show_unindented(ui, |ui| {
            others.into_iter().for_each(|it| show(ui, it));
        });
}

/// A box to tick for each item. One ticked item is written as itself, and several as a list.
fn show_among(ui: &mut Ui, slot: &Slot, items: Node) {
    let written = slot
        .node
        .into_iter()
        .flat_map(|it| it.children().map(|it| it.1).chain([it]));
    let text_of = |it: Node| it.string().map_or_else(|| it.ron().into(), String::from);
    let (ticked, items) = (
        Vec::from_iter(written.map(text_of)),
        Vec::from_iter(items.children().map(|it| text_of(it.1))),
    );
    slot.row(ui, |ui, _| widgets::hint(ui, "Tick all that count"));
    nested::indented(ui, slot, |ui| {
        for (index, item) in items.iter().enumerate() {
            let mut is_ticked = ticked.contains(item);
            let response = ui.add(Checkbox::new(
                &mut is_ticked,
                look::legible(ui.ctx(), item, 40),
            ));
            if widgets::named(response, &format!("{} {}", slot.label, index + 1)).changed() {
                let now = items.iter().filter(|&it| {
                    if it == item {
                        is_ticked
                    } else {
                        ticked.contains(it)
                    }
                });
                match &Vec::from_iter(now.map(|it| quoted(it)))[..] {
                    [one] => slot.set(one),
                    all => slot.set(format!("[{}]", all.join(", "))),
                }
            }
        }
    });
}
