//! The properties of what is selected, as a form that is made from the schema.
//!
//! Each value is a [`Slot`]: where it is or would be written, and what it means. A slot that holds
//! others lays them out in `nested`, and a plain one is a control from `controls`. Rules and plugins
//! have forms of their own, which are made of the same slots.

mod conditions;
mod controls;
mod data;
mod nested;
mod plugins;
mod rules;

use bevy_egui::egui::{Align, Label, Layout, RichText, Ui, vec2};
use egui_phosphor::regular as icon;
use kinomat_format::document::{
    Value,
    edit::{
        Edit, Node, Path, Step,
        operations::Addition,
        quoted,
        schema::{Field, Presence, Type},
    },
};

use super::{
    command::Command,
    index::{kind_of, part_around, title_of},
    picture,
    session::Session,
    widgets,
};
use crate::ui::look;

const LABEL_WIDTH: f32 = 78.0;
/// The room at the right of a row, for the button that removes its value and the scroll bar.
const REMOVE_WIDTH: f32 = 38.0;

/// A value of the project, which need not be written yet.
#[derive(Clone)]
struct Slot<'a> {
    session: &'a Session,
    path: Path,
    ty: Type,
    node: Option<Node<'a>>,
    label: String,
    help: &'a str,
    is_optional: bool,
    /// Its entry in the schema, if it is a field or an argument.
    field: Option<&'static Field>,
    /// What a plugin takes it to be while it is not written.
    default: Option<&'a Value>,
    /// A value that holds a copy of this one's text, and is to be changed with it.
    follower: Option<Path>,
}

pub(super) fn show(ui: &mut Ui, session: &Session) {
    let (path, Some(root)) = (&session.selection, session.document().root()) else {
        return widgets::hint(
            ui,
            "The text has a syntax error. Correct it under Text, or undo.",
        );
    };
    if let Some(id) = &session.imported {
        return show_imported(ui, session, id);
    }
    let Some((node, ty)) = root.at(path).zip(Type::at(root, path)) else {
        return;
    };
    show_header(ui, session, node);
    look::list().id_salt(("form", path)).show(ui, |ui| {
        if let Some(object) = session
            .selected("objects")
            .filter(|it| it == path || path.list_item().is_some_and(|it| it.0 == "track"))
        {
            show_object_tools(ui, session, &object);
        }
        nested::contents(ui, &Slot::new(session, path.clone(), ty, ""));
    });
}

fn show_header(ui: &mut Ui, session: &Session, part: Node) {
    let (kind, glyph) = kind_of(&session.selection).unwrap_or(("Project", icon::FILE_TEXT));
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(parent) = session.selection.parent() {
                for (glyph, name, command) in [
                    (icon::TRASH, "Delete", Command::Delete),
                    (icon::COPY, "Duplicate", Command::Duplicate),
                    (
                        icon::ARROW_ELBOW_LEFT_UP,
                        "Select what it is in",
                        Command::Select(part_around(&parent)),
                    ),
                ] {
                    if look::tool(ui, glyph, name, false) {
                        session.order(command);
                    }
                }
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let title = format!(
                    "{glyph} {kind} {}",
                    look::legible(ui.ctx(), &title_of(part), 60)
                );
                ui.add(Label::new(RichText::new(title).size(15.0).color(look::BRIGHT)).truncate());
            });
        });
    });
}

fn show_object_tools(ui: &mut Ui, session: &Session, path: &Path) {
    let Some((object, track)) = session
        .get(path)
        .and_then(|it| Some((it, it.field("track")?)))
    else {
        return widgets::hint(ui, "Its track comes from a track file.");
    };
    ui.horizontal_wrapped(|ui| {
        let help = "Correct its box on this frame first. Its keys from here on are replaced";
        if widgets::icon_button(ui, icon::CROSSHAIR, "Track on")
            .on_hover_text(help)
            .clicked()
        {
            session.order(Command::TrackOn);
        }
        for (glyph, label, help, is_quad) in [
            (
                icon::POLYGON,
                "Polygon",
                "Turn its boxes into polygons, whose points can be dragged",
                false,
            ),
            (
                icon::PERSPECTIVE,
                "Corners",
                "Turn its boxes into four corners, which an image can be dropped on and pinned to",
                true,
            ),
        ] {
            let has_rects = track.item(0).is_some_and(|it| it.field("rect").is_some());
            if has_rects
                && widgets::icon_button(ui, glyph, label)
                    .on_hover_text(help)
                    .clicked()
            {
                session.edit([picture::convert_keys(object, is_quad)]);
            }
        }
    });
    ui.add_space(4.0);
}

fn show_imported(ui: &mut Ui, session: &Session, id: &str) {
    widgets::hint(
        ui,
        &format!(
            "`{}` comes from a track file.",
            look::legible(ui.ctx(), id, 60)
        ),
    );
    if ui.button("Give it a label, pop-ups or rules").clicked() {
        // It must stand beside the `tracks` that it comes from.
        let scene = session.player.as_ref().and_then(|it| it.shown.active_scene);
        let scene = scene.filter(|&it| {
            session
                .get(&Path::of_scene(Some(it)).field("tracks"))
                .is_some()
        });
        let end = session
            .document()
            .end_of(&Path::of_scene(scene).field("objects"));
        session.order(Addition::of(end, format!("(id: {})", quoted(id))));
    }
}

impl<'a> Slot<'a> {
    fn new(session: &'a Session, path: Path, ty: Type, label: &str) -> Self {
        Self {
            session,
            node: session.get(&path),
            path,
            ty,
            label: label.into(),
            help: "",
            is_optional: true,
            field: None,
            default: None,
            follower: None,
        }
    }

    fn child(&self, step: Step, ty: Type, label: &str) -> Self {
        Self {
            follower: self.follower.clone(),
            ..Self::new(self.session, self.path.join(step), ty, label)
        }
    }

    fn member(&self, step: Step, field: &'static Field) -> Self {
        Self {
            help: field.help,
            is_optional: field.presence != Presence::Required,
            field: Some(field),
            ..self.child(step, *field.ty, &widgets::in_words(field.name))
        }
    }

    fn text(&self) -> String {
        self.node.and_then(Node::string).unwrap_or_default().into()
    }

    /// What it is given when it is first written.
    fn example(&self) -> String {
        let examples = self.session.examples();
        self.field
            .map_or_else(|| examples.of_type(self.ty), |it| examples.of_field(it))
    }

    fn set(&self, ron: impl Into<String>) {
        self.session
            .edit([Edit::Set(self.path.clone(), ron.into())]);
    }

    /// Like [`set`](Self::set), for one of many small changes that are undone together.
    fn adjust(&self, ron: String) {
        self.session.order(Command::Adjust(
            self.path.clone(),
            vec![Edit::Set(self.path.clone(), ron)],
        ));
    }

    fn remove(&self) {
        self.session.edit([Edit::Remove(self.path.clone())]);
    }

    /// Its label, a control that is given the width that is left, and a button to remove it.
    fn row(&self, ui: &mut Ui, control: impl FnOnce(&mut Ui, f32)) {
        self.row_with_label(ui, |ui| self.show_label(ui), control);
    }

    fn row_with_label(
        &self,
        ui: &mut Ui,
        label: impl FnOnce(&mut Ui),
        control: impl FnOnce(&mut Ui, f32),
    ) {
        ui.push_id(&self.path, |ui| {
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                label(ui);
                let room = (ui.clip_rect().right() - ui.cursor().left() - REMOVE_WIDTH).max(40.0);
                ui.allocate_ui_with_layout(
                    vec2(room, look::ROW_HEIGHT),
                    Layout::left_to_right(Align::Center),
                    |ui| {
                        ui.set_width(room);
                        control(ui, room);
                    },
                );
                // One click is not to take out all the scenes of a film.
                let holds_parts = kind_of(&self.path.index(0)).is_some()
                    && self.node.is_some_and(|it| it.count() > 0);
                if self.is_optional
                    && self.node.is_some()
                    && !holds_parts
                    && look::tool(
                        ui,
                        icon::X,
                        &format!("Remove {}", self.label.to_lowercase()),
                        false,
                    )
                {
                    self.remove();
                }
            });
        });
    }

    fn show_label(&self, ui: &mut Ui) {
        // An item of a list needs none.
        if matches!(self.path.0.last(), Some(Step::Index(_))) && self.field.is_none() {
            return;
        }
        let (size, layout) = (
            vec2(LABEL_WIDTH, look::ROW_HEIGHT),
            Layout::left_to_right(Align::Center),
        );
        let color = if self.node.is_some() {
            look::TEXT
        } else {
            look::DIM
        };
        ui.allocate_ui_with_layout(size, layout, |ui| {
            ui.set_width(LABEL_WIDTH);
            let text = RichText::new(look::legible(ui.ctx(), &self.label, 60)).color(color);
            let label = widgets::named(
                ui.add(Label::new(text).truncate()),
                &format!("{}:", self.label),
            );
            if !self.help.is_empty() {
                label.on_hover_text(self.help);
            }
        });
    }

    /// Its row, and under that whatever it holds.
    fn show(&self, ui: &mut Ui) {
        match self.ty {
            Type::Struct(_)
            | Type::Tuple(_)
            | Type::List(_)
            | Type::Map(..)
            | Type::Enum(_)
            | Type::Action => nested::show(ui, self),
            Type::Settings => plugins::show_settings(ui, self),
            Type::Data => data::show(ui, self),
            Type::Condition => conditions::show(ui, self),
            _ => self.row(ui, |ui, width| controls::show(ui, self, width)),
        }
    }
}
