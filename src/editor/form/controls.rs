//! The control for each plain type of value.

use bevy_egui::egui::{
    Checkbox, DragValue, RichText, Slider, SliderClamping, TextEdit, TextStyle, Ui,
};
use egui_phosphor::regular as icon;
use kinomat_engine::playback::described_events;
use kinomat_format::{
    document::{
        Reference, Rgba, Signature, Value,
        edit::{
            Edit, Node, Path, Step, number_ron,
            operations::Addition,
            quoted,
            schema::{Kind, Type, action_forms, target_kinds},
            time_ron,
        },
    },
    time::TimeSpec,
};

use super::Slot;
use crate::{
    editor::{
        command::{Command, FileCommand, Purpose},
        widgets::{self, Choice, committed_text, named},
    },
    ui::{fonts, look},
};

/// Of a button with an icon, and the gap before it.
const BUTTON_WIDTH: f32 = 28.0;

pub(super) fn show(ui: &mut Ui, slot: &Slot, width: f32) {
    // A template stands in for a value of any type.
    let is_template = slot.text().contains("{{");
    match slot.ty {
        _ if is_template => text(ui, slot, width),
        Type::Number | Type::Integer | Type::Count | Type::Fraction => number(ui, slot, width),
        Type::Bool => {
            let default = slot.default.and_then(Value::as_bool).unwrap_or_default();
            let mut is_on = slot.node.map_or(default, |it| it.name() == "true");
            if named(ui.add(Checkbox::without_text(&mut is_on)), &slot.label).changed() {
                slot.set(is_on.to_string());
            }
        }
        Type::Color => color(ui, slot, width),
        Type::Time => time(ui, slot, width),
        Type::File => {
            committed(ui, slot, width - BUTTON_WIDTH);
            if look::tool(
                ui,
                icon::FOLDER_OPEN,
                &format!("Pick {}", slot.label.to_lowercase()),
                false,
            ) {
                slot.session
                    .order(FileCommand::Pick(Purpose::Value(slot.path.clone())));
            }
        }
        Type::Id(kind) if slot.node.is_some() => {
            if let Some(new) = committed_text(ui, &slot.label, &slot.text(), "", width) {
                slot.session
                    .order(Command::Rename(slot.path.clone(), kind, slot.text(), new));
            }
        }
        Type::Id(_) => committed(ui, slot, width),
        Type::Use([Kind::Group]) if slot.field.is_none() => membership(ui, slot, width),
        Type::Use(kinds) => id(ui, slot, kinds, width),
        Type::Target => {
            let rule = slot.path.parent().and_then(|it| slot.session.get(&it));
            match target_kinds(&rule.and_then(|it| it.string_in("on")).unwrap_or_default()) {
                [] => text(ui, slot, width),
                kinds => id(ui, slot, kinds, width),
            }
        }
        Type::Event => event(ui, slot, width),
        Type::Plugin => {
            let plugins = || {
                slot.session
                    .plugins
                    .0
                    .iter()
                    .map(|(id, it)| Choice::new(id, id).with_help(&it.about))
                    .collect()
            };
            widgets::pick(ui, &slot.label, slot.text(), width, plugins)
                .into_iter()
                .for_each(|it| slot.set(quoted(it)));
        }
        _ => text(ui, slot, width),
    }
}

fn hint_of(slot: &Slot) -> String {
    slot.default
        .and_then(Value::as_str)
        .unwrap_or_default()
        .into()
}

/// Each key that is typed changes the file, so the picture follows.
pub(super) fn text(ui: &mut Ui, slot: &Slot, width: f32) {
    let (old, is_code) = (slot.text(), matches!(slot.ty, Type::Code | Type::Condition));
    let mut new = old.clone();
    fonts::cover(ui.ctx(), &new);
    let field = match is_code || old.contains('\n') {
        true => TextEdit::multiline(&mut new).desired_rows(1),
        false => TextEdit::singleline(&mut new),
    };
    let field = field.font(if is_code {
        TextStyle::Monospace
    } else {
        TextStyle::Body
    });
    let response = named(
        ui.add(
            field
                .id_salt("text")
                .hint_text(hint_of(slot))
                .desired_width(width - 8.0),
        ),
        &slot.label,
    );
    if !is_code {
        widgets::select_on_focus(response, &new);
    }
    if new == old {
        return;
    }
    let is_left_out =
        new.is_empty() && slot.is_optional && (slot.field.is_some() || slot.default.is_some());
    let mut edits = vec![match is_left_out {
        true => Edit::Remove(slot.path.clone()),
        false => Edit::Set(slot.path.clone(), quoted(&new)),
    }];
    if let Some((path, follower)) = slot
        .follower
        .as_ref()
        .and_then(|it| Some((it, slot.session.get(it)?)))
    {
        let copies = [(path.clone(), follower)]
            .into_iter()
            .chain(follower.children().map(|(step, it)| (path.join(step), it)));
        edits.extend(
            copies
                .filter(|(_, it)| it.string().is_some_and(|it| it == old))
                .map(|(path, _)| Edit::Set(path, quoted(&new))),
        );
    }
    slot.session
        .order(Command::Adjust(slot.path.clone(), edits));
}

/// Text that would be an error while it is half typed.
fn committed(ui: &mut Ui, slot: &Slot, width: f32) {
    match committed_text(ui, &slot.label, &slot.text(), &hint_of(slot), width) {
        Some(new) if new.is_empty() && slot.is_optional => slot.remove(),
        Some(new) => slot.set(quoted(&new)),
        None => {}
    }
}

fn number(ui: &mut Ui, slot: &Slot, width: f32) {
    let known = slot
        .node
        .and_then(Node::number)
        .or(slot.default.and_then(Value::as_f64));
    let old = known.unwrap_or_else(|| slot.example().parse().unwrap_or_default());
    let mut new = old;
    // What the engine takes for a number that is left out depends on much else.
    let format = |value: f64, _| {
        if known.is_some() || value != old {
            number_ron(value)
        } else {
            "—".into()
        }
    };
    let parse = |text: &str| {
        text.trim()
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite())
    };
    ui.spacing_mut().interact_size.x = width.min(64.0);
    ui.spacing_mut().slider_width = (width - 72.0).max(20.0);
    let response = match slot.ty {
        Type::Fraction => {
            let slider = Slider::new(&mut new, 0.0..=1.0)
                .step_by(0.01)
                .clamping(SliderClamping::Edits);
            ui.add(slider.custom_formatter(format).custom_parser(parse))
        }
        _ => {
            let speed = if matches!(slot.ty, Type::Number) && old.abs() < 5.0 {
                0.05
            } else {
                0.5
            };
            ui.add(
                DragValue::new(&mut new)
                    .speed(speed)
                    .custom_formatter(format)
                    .custom_parser(parse),
            )
        }
    };
    if named(response, &slot.label).changed() && new != old {
        slot.adjust(number_ron(match slot.ty {
            Type::Integer => new.round(),
            Type::Count => new.round().max(0.0),
            _ => new,
        }));
    }
}

fn color(ui: &mut Ui, slot: &Slot, width: f32) {
    let written = slot.node.map_or_else(|| hint_of(slot), |_| slot.text());
    let old = written.parse().map_or(
        [look::PANEL.r(), look::PANEL.g(), look::PANEL.b(), 255],
        |Rgba(it)| it,
    );
    let mut new = old;
    ui.spacing_mut().interact_size.x = BUTTON_WIDTH - 4.0;
    named(
        ui.color_edit_button_srgba_unmultiplied(&mut new),
        &format!("Pick {}", slot.label.to_lowercase()),
    );
    if new != old {
        let channels = if new[3] == 255 { &new[..3] } else { &new };
        slot.adjust(quoted(&format!(
            "#{}",
            String::from_iter(channels.iter().map(|it| format!("{it:02x}")))
        )));
    }
    match committed_text(
        ui,
        &slot.label,
        &slot.text(),
        &hint_of(slot),
        width - BUTTON_WIDTH,
    ) {
        Some(text) if text.is_empty() => slot.remove(),
        Some(text) => match text.parse::<Rgba>() {
            Ok(_) => slot.set(quoted(&text)),
            Err(error) => slot.session.order(Command::Warn(error.to_string())),
        },
        None => {}
    }
}

fn time(ui: &mut Ui, slot: &Slot, width: f32) {
    let written = slot
        .node
        .map(|it| it.string().unwrap_or(it.ron().into()))
        .unwrap_or_default();
    if let Some(text) = committed_text(ui, &slot.label, &written, "", width - BUTTON_WIDTH) {
        let text = text.trim().replace(',', ".");
        match (text.parse::<TimeSpec>(), text.parse::<f64>()) {
            _ if text.is_empty() && slot.is_optional => slot.remove(),
            (Ok(_), Ok(seconds)) => slot.set(seconds.to_string()),
            (Ok(_), Err(_)) => slot.set(quoted(&text)),
            (Err(error), _) => slot.session.order(Command::Warn(error.to_string())),
        }
    }
    if look::tool(
        ui,
        icon::ARROW_LINE_DOWN,
        &format!("Set {} to the playhead", slot.label.to_lowercase()),
        false,
    ) {
        slot.set(time_ron(slot.session.playhead()));
    }
}

/// One of the project's ids. A variable can also be made on the spot.
fn id(ui: &mut Ui, slot: &Slot, kinds: &'static [Kind], width: f32) {
    let (ids, name) = (
        &slot.session.index.ids,
        slot.node.map_or_else(|| hint_of(slot), |_| slot.text()),
    );
    let choices = || {
        let new = (kinds == [Kind::Variable]).then(|| Choice::new(None, "New variable"));
        new.into_iter()
            .chain(ids.of_kinds(kinds).map(|it| Choice::new(Some(it), it)))
            .collect()
    };
    let is_known = kinds.iter().any(|&it| ids.contains(it, &name));
    let shown = match &*name {
        "" => RichText::new("—"),
        _ => RichText::new(look::legible(ui.ctx(), &name, 60)).color(if is_known {
            look::TEXT
        } else {
            look::RED
        }),
    };
    match widgets::pick(ui, &slot.label, shown, width, choices) {
        Some(Some(id)) => slot.set(quoted(id)),
        Some(None) => {
            let (id, first) = new_variable(slot);
            let id = ids.fresh(Kind::Variable, &id);
            let variable = Edit::Set(Path::ROOT.field("variables").key(&id), first.into());
            slot.session
                .edit([variable, Edit::Set(slot.path.clone(), quoted(&id))]);
        }
        None => {}
    }
}

/// A group is made by naming it, and only needs an entry of its own for pop-ups and rules.
fn membership(ui: &mut Ui, slot: &Slot, width: f32) {
    committed(ui, slot, width - BUTTON_WIDTH);
    if look::tool(
        ui,
        icon::ARROW_RIGHT,
        "Give the whole group pop-ups and rules",
        false,
    ) {
        let (document, groups, id) = (
            slot.session.document(),
            Path::ROOT.field("groups"),
            slot.text(),
        );
        let mut written = document
            .root()
            .into_iter()
            .flat_map(|it| it.items_in("groups"));
        slot.session.order(
            match written.find(|(_, it)| it.string_in("id").is_some_and(|it| it == id)) {
                Some((index, _)) => Command::Select(groups.index(index)),
                None => {
                    Addition::of(document.end_of(&groups), format!("(id: {})", quoted(&id))).into()
                }
            },
        );
    }
}

/// A name and a first value that suit the use that a new variable is made for.
fn new_variable(slot: &Slot) -> (String, &'static str) {
    let mut users = slot
        .path
        .ancestors()
        .skip(1)
        .filter_map(|it| slot.session.get(&it));
    let user = users.find(|it| !it.name().is_empty());
    if let Some(Step::Key(name)) = slot.path.0.last()
        && let Some(setting) = user.and_then(|it| slot.session.plugins.of_use(it)?.setting(name))
    {
        let first = match setting.refers {
            Some(Reference::ListVariable) => "[]",
            Some(Reference::NumberVariable) => "0",
            _ => "\"\"",
        };
        return (name.replace('-', "_"), first);
    }
    let (name, first) = match user.map_or("", Node::name) {
        "Add" => ("count", "0"),
        "AddItem" | "RemoveItem" | "ClearItems" => ("items", "[]"),
        "Set" | "Toggle" | "Confirm" => ("flag", "false"),
        _ => ("answer", "\"\""),
    };
    (name.into(), first)
}

fn event(ui: &mut Ui, slot: &Slot, width: f32) {
    let name = slot.text();
    let events = || {
        let own = described_events()
            .map(|(name, help)| Choice::new(name.to_owned(), name).with_help(help));
        let custom = Choice::new("custom:name".into(), "custom:…")
            .with_help("A rule or the host has emitted it.");
        let actions = action_forms().iter().filter_map(|it| {
            let name = format!("action:{}", Signature::find(it.name)?.name);
            Some(Choice::new(name.clone(), name).with_help(&it.help))
        });
        own.chain([custom]).chain(actions).collect()
    };
    // A name of the author's own, or a pattern, is typed.
    let is_typed = name.starts_with("custom:") || name.contains('*');
    if is_typed {
        committed(ui, slot, width - 40.0);
    }
    let (shown, width) = if is_typed {
        ("", 36.0)
    } else {
        (&*name, width)
    };
    widgets::pick(ui, "Event", shown, width, events)
        .into_iter()
        .for_each(|it| slot.set(quoted(&it)));
}
