//! The list of all the project's parts.

use bevy_egui::egui::{Button, RichText, TextEdit, Ui, vec2};
use egui_phosphor::regular as icon;
use kinomat_format::document::edit::Path;

use super::{
    command::Command,
    index::{Row, kind_of},
    session::Session,
    widgets,
};
use crate::ui::look;

const ROW_HEIGHT: f32 = 19.0;
/// With more parts than this, there is a field to search them by.
const FEW: usize = 12;

#[derive(Default)]
pub(super) struct Outline {
    filter: String,
}

impl Outline {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        if session.index.rows.len() > FEW || !self.filter.is_empty() {
            ui.add(TextEdit::singleline(&mut self.filter).hint_text("Find a part"));
        }
        let project = Row {
            path: Path::ROOT,
            title: "Project".into(),
            depth: 0,
        };
        let wanted = self.filter.to_lowercase();
        let fits = |it: &&Row| wanted.is_empty() || it.title.to_lowercase().contains(&wanted);
        let rows = Vec::from_iter(
            [&project]
                .into_iter()
                .chain(session.index.rows.iter().filter(fits)),
        );

        let spacing = ui.spacing_mut();
        (spacing.item_spacing.y, spacing.interact_size.y) = (0.0, ROW_HEIGHT);
        spacing.button_padding = vec2(4.0, 1.0);
        look::list()
            .id_salt("outline")
            .show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
                for row in &rows[range] {
                    ui.horizontal(|ui| show_row(ui, session, row));
                }
            });
    }
}

fn show_row(ui: &mut Ui, session: &Session, row: &Row) {
    let (kind, glyph) = kind_of(&row.path).unwrap_or(("", icon::FILE_TEXT));
    let is_selected = session.selection == row.path && session.imported.is_none();
    let title = look::legible(ui.ctx(), &row.title, 80);
    ui.add_space(12.0 * row.depth as f32);
    let button = Button::selectable(
        is_selected,
        (RichText::new(glyph).color(look::DIM), &*title),
    );
    if widgets::named(ui.add(button.truncate()), format!("{kind} {title}").trim()).clicked() {
        session.order(Command::Reveal(row.path.clone()));
    }
}
