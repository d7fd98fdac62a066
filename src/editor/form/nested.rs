//! The values that hold others: structs, tuples, variants, lists and maps.

use bevy_egui::egui::{Button, RichText, Ui};
use egui_phosphor::regular as icon;
use kinomat_format::document::edit::{
    Edit, Node, Step,
    operations::Addition,
    quoted,
    schema::{ActionForm, Field, Kind, Presence, Type, WIDGET, action_forms},
};

use super::{Slot, controls, data, plugins, rules};
use crate::{
    editor::{
        command::Command,
        index::{kind_of, title_of},
        widgets::{self, Choice, in_words},
    },
    ui::look,
};

/// A longer list is left to the outline, the timeline and the text.
const MOST_ITEMS: usize = 60;

pub(super) fn show(ui: &mut Ui, slot: &Slot) {
    let needs_start = |fields: &[Field]| fields.iter().any(|it| it.presence == Presence::Required);
    match slot.ty {
        Type::Enum(_) | Type::Action => return show_variant(ui, slot),
        Type::Struct(fields) | Type::Tuple(fields)
            if slot.node.is_none() && needs_start(fields) =>
        {
            return slot.row(ui, |ui, _| {
                if add_button(ui, slot) {
                    slot.set(slot.example());
                }
            });
        }
        Type::Tuple(fields)
            if fields.iter().all(|it| matches!(it.ty, Type::Number)) && fields.len() == 2 =>
        {
            return slot.row(ui, |ui, width| {
                for (index, field) in fields.iter().enumerate() {
                    controls::show(
                        ui,
                        &slot.member(Step::Index(index), field),
                        width / 2.0 - 2.0,
                    );
                }
            });
        }
        _ => {}
    }
    let is_listed = matches!(slot.ty, Type::List(_) | Type::Map(..));
    slot.row(ui, |ui, width| {
        if is_listed {
            show_adder(ui, slot, width);
        } else if slot.field.is_none() {
            ui.label(RichText::new(&slot.label).color(look::DIM));
        }
    });
    // The outline lists the larger parts.
    let is_in_outline =
        kind_of(&slot.path.index(0)).is_some_and(|it| !matches!(it.0, "Rule" | "Option"));
    if !is_listed || !is_in_outline && slot.node.is_some_and(|it| it.count() > 0) {
        indented(ui, slot, |ui| contents(ui, slot));
    }
}

pub(super) fn indented(ui: &mut Ui, slot: &Slot, show: impl FnOnce(&mut Ui)) {
    ui.spacing_mut().indent = 10.0;
    ui.indent(&slot.path, show);
}

fn add_button(ui: &mut Ui, slot: &Slot) -> bool {
    let button = ui.add(Button::new(format!("{} Add", icon::PLUS)));
    widgets::named(button, &format!("Add to {}", slot.label.to_lowercase())).clicked()
}

/// The rows of all that a slot holds.
pub(super) fn contents(ui: &mut Ui, slot: &Slot) {
    match slot.node.map_or(Some(slot.ty), |it| slot.ty.contents(it)) {
        Some(Type::Struct(fields)) if matches!(slot.path.list_item(), Some(("rules", _))) => {
            rules::show(ui, slot, fields)
        }
        Some(Type::Struct(fields)) => show_fields(ui, slot, fields.iter()),
        Some(Type::Tuple(fields)) => {
            for (index, field) in fields.iter().enumerate() {
                slot.member(Step::Index(index), field).show(ui);
            }
        }
        Some(Type::List(item)) => show_items(ui, slot, *item),
        Some(Type::Map(key, value)) => data::show_entries(ui, slot, *key, *value),
        _ => {}
    }
}

/// Those that are rarely used are behind a menu until they are written.
pub(super) fn show_fields(ui: &mut Ui, slot: &Slot, fields: impl Iterator<Item = &'static Field>) {
    // A track is edited on the picture and the timeline, and the version not at all.
    let fields = fields.filter(|it| !matches!(it.name, "version" | "track"));
    let members = fields.map(|it| (it.presence, slot.member(Step::Field(it.name.into()), it)));
    let (mut shown, rare): (Vec<_>, Vec<_>) =
        members.partition(|(presence, it)| *presence != Presence::Rare || it.node.is_some());
    // The project has many lists, which are not to hide its variables and rules.
    shown.sort_by_key(|(presence, _)| slot.path.0.is_empty() && *presence == Presence::Rare);
    shown.iter().for_each(|(_, it)| it.show(ui));
    if rare.is_empty() {
        return;
    }
    let choices = || {
        rare.iter()
            .map(|(_, it)| Choice::new(it, &it.label).with_help(it.help))
            .collect()
    };
    let name = format!("More {}", slot.label.to_lowercase());
    let title = RichText::new("More…").color(look::DIM);
    if let Some(member) = ui
        .push_id(&slot.path, |ui| {
            widgets::pick(ui, name.trim_end(), title, 84.0, choices)
        })
        .inner
    {
        member.set(member.example());
    }
}

fn show_items(ui: &mut Ui, list: &Slot, item: Type) {
    let count = list.node.map_or(0, Node::count);
    for index in 0..count.min(MOST_ITEMS) {
        let slot = list.child(
            Step::Index(index),
            item,
            &format!("{} {}", list.label, index + 1),
        );
        match kind_of(&slot.path).zip(slot.node) {
            Some(((kind, glyph), part)) => slot.row(ui, |ui, _| {
                let title = look::legible(ui.ctx(), &title_of(part), 60);
                let link = ui.add(Button::new(format!("{glyph} {title}")).truncate());
                if widgets::named(link, &format!("Open {} {title}", kind.to_lowercase())).clicked()
                {
                    slot.session.order(Command::Reveal(slot.path.clone()));
                }
            }),
            None => slot.show(ui),
        }
    }
    if count > MOST_ITEMS {
        widgets::hint(ui, &format!("and {} more", count - MOST_ITEMS));
    }
}

/// What adds an item to a list, or an entry to a map.
pub(super) fn show_adder(ui: &mut Ui, slot: &Slot, width: f32) {
    let (session, examples) = (slot.session, slot.session.examples());
    let end = session.document().end_of(&slot.path);
    match slot.ty {
        Type::List(item @ (Type::Action | Type::Enum(_))) => {
            let new = Slot::new(
                session,
                end.clone(),
                *item,
                &format!("Add to {}", slot.label.to_lowercase()),
            );
            if let Some((ron, edits)) =
                pick_variant(ui, &new, &format!("{} Add", icon::PLUS), width.min(90.0))
            {
                session.edit([Edit::Insert(end, ron)].into_iter().chain(edits));
            }
        }
        _ if !add_button(ui, slot) => {}
        Type::List(_) if matches!(end.list_item(), Some(("rules", _))) => {
            session.order(Addition::of(end, rules::example(slot)))
        }
        Type::List(item) if kind_of(&end).is_some() => {
            session.order(Addition::of(end, examples.of_type(*item)))
        }
        Type::List(item) => session.edit([Edit::Insert(end, examples.of_type(*item))]),
        Type::Map(key, value) => {
            let is_free = |it: &String| session.get(&slot.path.key(it)).is_none();
            let name = match *key {
                Type::Id(kind) => Some(examples.ids.fresh(kind, &kind.name())),
                Type::Use(kinds) => examples.ids.of_kinds(kinds).map(Into::into).find(is_free),
                _ => (1..).map(|number| format!("name_{number}")).find(is_free),
            };
            let value = match (key, value) {
                (Type::Id(Kind::Variable), _) if matches!(value, Type::Code) => quoted("0"),
                (Type::Id(Kind::Variable), _) => "0".into(),
                _ => examples.of_type(*value),
            };
            session.edit(name.map(|it| Edit::Set(slot.path.key(&it), value)));
        }
        _ => {}
    }
}

fn show_variant(ui: &mut Ui, slot: &Slot) {
    let plugin = slot
        .node
        .filter(|it| it.name() == "Plugin")
        .and_then(|it| it.item(0)?.string());
    let name = plugin.as_deref().or(slot.node.map(Node::name));
    // One that is left out is its first variant, unless it is something that need not be there.
    let default = match slot.ty {
        Type::Enum([first, ..]) if matches!(first.ty, Type::Tuple([])) => in_words(first.name),
        _ => "—".into(),
    };
    slot.row(ui, |ui, width| {
        if let Some((ron, edits)) = pick_variant(ui, slot, &name.map_or(default, in_words), width) {
            slot.session
                .edit([Edit::Set(slot.path.clone(), ron)].into_iter().chain(edits));
        }
    });
    match slot.node.and_then(|it| slot.ty.contents(it)) {
        None | Some(Type::Tuple([])) => {}
        Some(_) if plugin.is_some() => {
            indented(ui, slot, |ui| {
                plugins::show_settings(ui, &slot.child(Step::Index(1), Type::Settings, "Settings"))
            });
        }
        Some(_) => indented(ui, slot, |ui| contents(ui, slot)),
    }
}

/// Returns the RON of the variant that was picked, and the edits that it needs beside it.
fn pick_variant(ui: &mut Ui, slot: &Slot, shown: &str, width: f32) -> Option<(String, Vec<Edit>)> {
    enum Picked<'a> {
        Variant(&'static str, Type),
        Plugin(&'a str),
    }

    let choices = || -> Vec<Choice<Picked>> {
        let Type::Enum(variants) = slot.ty else {
            let choice = |it: &'static ActionForm| {
                Choice::new(
                    Picked::Variant(it.name, Type::Tuple(&it.arguments)),
                    in_words(it.name),
                )
                .with_help(&it.help)
            };
            return action_forms().iter().map(choice).collect();
        };
        let plain = variants.iter().filter(|it| it.name != "Plugin");
        let plain =
            plain.map(|it| Choice::new(Picked::Variant(it.name, *it.ty), in_words(it.name)));
        // Each plugin is offered as a widget of its own.
        let is_widget = matches!(WIDGET, Type::Enum(widgets) if std::ptr::eq(widgets, variants));
        let plugins = slot.session.plugins.0.iter().filter(|_| is_widget);
        plain
            .chain(plugins.map(|(id, form)| {
                Choice::new(Picked::Plugin(id), in_words(id)).with_help(&form.about)
            }))
            .collect()
    };
    let examples = slot.session.examples();
    Some(
        match widgets::pick(ui, &slot.label, shown, width, choices)? {
            Picked::Variant(name, _) if slot.node.is_some_and(|it| it.name() == name) => {
                return None;
            }
            Picked::Variant(name, contents) => {
                let old = slot.node.and_then(|it| Some((it, slot.ty.contents(it)?)));
                (examples.variant(name, contents, old), Vec::new())
            }
            Picked::Plugin(plugin) if shown == in_words(plugin) => return None,
            Picked::Plugin(plugin) => examples.plugin(plugin),
        },
    )
}
