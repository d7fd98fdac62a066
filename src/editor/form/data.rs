//! Free-form data, whose kind the author picks, and the entries of maps.

use bevy_egui::egui::Ui;
use kinomat_format::document::edit::{
    Edit, Node, Splice, Step, quoted,
    schema::{DATA_LIST, DATA_MAP, Type},
};

use super::{LABEL_WIDTH, Slot, controls, nested};
use crate::editor::{
    command::Command,
    widgets::{self, Choice},
};

/// The name, the sign and the first value of each kind.
const KINDS: [(&str, &str, &str); 5] = [
    ("Text", "Aa", "\"\""),
    ("Number", "12", "0"),
    ("Yes or no", "y/n", "true"),
    ("List", "[ ]", "[]"),
    ("Map", "{ }", "{}"),
];
const MENU_WIDTH: f32 = 58.0;

/// Its index in [`KINDS`], and its type.
fn kind_of(node: Option<Node>) -> (usize, Type) {
    match node.map(|it| (it.bracket(), it.name())) {
        Some((Some('['), _)) => (3, DATA_LIST),
        Some((Some('{'), _)) => (4, DATA_MAP),
        Some((_, "true" | "false")) => (2, Type::Bool),
        _ if node.and_then(Node::number).is_some() => (1, Type::Number),
        _ => (0, Type::Text),
    }
}

pub(super) fn show(ui: &mut Ui, slot: &Slot) {
    slot.row(ui, |ui, width| show_control(ui, slot, width));
    show_contents(ui, slot);
}

fn typed<'a>(slot: &Slot<'a>) -> Slot<'a> {
    Slot {
        ty: kind_of(slot.node).1,
        // Empty text is a value like any other.
        is_optional: false,
        ..slot.clone()
    }
}

fn show_control(ui: &mut Ui, slot: &Slot, width: f32) {
    let (kind, typed) = (kind_of(slot.node).0, typed(slot));
    let kinds = || {
        KINDS
            .iter()
            .enumerate()
            .map(|(index, it)| Choice::new(index, it.0))
            .collect()
    };
    let picked = widgets::pick(
        ui,
        &format!("Kind of {}", slot.label.to_lowercase()),
        KINDS[kind].1,
        MENU_WIDTH,
        kinds,
    );
    if let Some(new) = picked.filter(|&it| it != kind || slot.node.is_none()) {
        slot.set(KINDS[new].2);
    }
    match typed.ty {
        Type::List(_) | Type::Map(..) => nested::show_adder(ui, &typed, width),
        _ => controls::show(ui, &typed, width - MENU_WIDTH - 4.0),
    }
}

fn show_contents(ui: &mut Ui, slot: &Slot) {
    if slot.node.is_some_and(|it| it.count() > 0) {
        nested::indented(ui, slot, |ui| nested::contents(ui, &typed(slot)));
    }
}

/// Each entry's key is a field in the place of a label.
pub(super) fn show_entries(ui: &mut Ui, map: &Slot, key_type: Type, value_type: Type) {
    for (step, _) in map.node.into_iter().flat_map(Node::children) {
        let Step::Key(key) = step.clone() else {
            continue;
        };
        let entry = map.child(step, value_type, &key);
        entry.row_with_label(
            ui,
            |ui| show_key(ui, map, key_type, &key),
            |ui, width| match value_type {
                Type::Data => show_control(ui, &entry, width),
                Type::Struct(_) => {}
                _ => controls::show(ui, &entry, width),
            },
        );
        match value_type {
            Type::Struct(_) => nested::indented(ui, &entry, |ui| nested::contents(ui, &entry)),
            _ => show_contents(ui, &entry),
        }
    }
}

fn show_key(ui: &mut Ui, map: &Slot, ty: Type, key: &str) {
    let Some(new) = widgets::committed_text(ui, &format!("Name of {key}"), key, "", LABEL_WIDTH)
    else {
        return;
    };
    let span = map.node.and_then(|it| it.key_span(key));
    map.session.order(match ty {
        Type::Id(kind) => Command::Rename(map.path.key(key), kind, key.into(), new),
        _ if map.session.get(&map.path.key(&new)).is_some() => {
            Command::Warn(format!("There is a `{new}` already."))
        }
        _ => Command::Edit(vec![Edit::Splice(Vec::from_iter(
            span.map(|it| Splice::new(it, quoted(&new))),
        ))]),
    });
}
