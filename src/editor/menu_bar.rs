//! The menus and the buttons along the top of the window.

use bevy_egui::egui::{Align, Button, KeyboardShortcut, Layout, MenuBar, RichText, Ui};
use egui_phosphor::regular as icon;

use super::{
    command::{self, Command, FileCommand, Purpose},
    file::Recent,
    session::Session,
    welcome, widgets,
};
use crate::ui::look;

/// `tabs` draws what chooses among the panes.
pub(super) fn show(ui: &mut Ui, session: &Session, recent: &Recent, tabs: impl FnOnce(&mut Ui)) {
    MenuBar::new().ui(ui, |ui| {
        if session.is_previewing {
            ui.label(RichText::new("This is what a viewer sees.").color(look::DIM));
        } else {
            ui.menu_button("File", |ui| file_menu(ui, session, recent));
            ui.menu_button("Edit", |ui| edit_menu(ui, session));
            ui.separator();
            tabs(ui);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.set_style(look::style());
            buttons(ui, session);
        });
    });
}

fn buttons(ui: &mut Ui, session: &Session) {
    let (glyph, label, help) = match session.is_previewing {
        true => (icon::PENCIL_SIMPLE, "Back to editing", "F5"),
        false => (
            icon::PLAY,
            "Preview",
            "Play as a viewer, from the playhead (F5) or from the start (Shift+F5)",
        ),
    };
    if widgets::primary_button(ui, glyph, label)
        .on_hover_text(help)
        .clicked()
    {
        let from_start = ui.input(|it| it.modifiers.shift);
        session.order(Command::TogglePreview { from_start });
    }
    if session.is_previewing {
        return;
    }
    for (glyph, label, help, purpose) in [
        (
            icon::GLOBE,
            "Publish",
            "Write a web site that plays the film",
            Purpose::Publish,
        ),
        (
            icon::PACKAGE,
            "Pack",
            "Write one MP4 file that holds the film and all that it needs",
            Purpose::Pack,
        ),
    ] {
        if widgets::icon_button(ui, glyph, label)
            .on_hover_text(help)
            .clicked()
        {
            session.order(FileCommand::Pick(purpose));
        }
    }
    let state = if session.file.is_changed() {
        " (not saved)"
    } else {
        ""
    };
    let name = look::legible(ui.ctx(), &session.file.name(), 40);
    ui.label(RichText::new(format!("{name}{state}")).color(look::DIM));
}

fn item(
    ui: &mut Ui,
    session: &Session,
    label: &str,
    keys: Option<KeyboardShortcut>,
    command: Option<Command>,
) {
    let keys = keys
        .map(|it| ui.ctx().format_shortcut(&it))
        .unwrap_or_default();
    let response = ui.add_enabled(command.is_some(), Button::new(label).shortcut_text(keys));
    if let Some(command) = command.filter(|_| widgets::named(response, label).clicked()) {
        session.order(command);
    }
}

fn file_menu(ui: &mut Ui, session: &Session, recent: &Recent) {
    let pick = |purpose| Some(FileCommand::Pick(purpose).into());
    item(
        ui,
        session,
        "Open…",
        Some(command::OPEN),
        pick(Purpose::Open),
    );
    ui.menu_button("Open recent", |ui| {
        welcome::recent_files(ui, recent)
            .into_iter()
            .for_each(|it| session.order(it));
    });
    item(
        ui,
        session,
        "Save",
        Some(command::SAVE),
        Some(FileCommand::Save.into()),
    );
    ui.separator();
    item(
        ui,
        session,
        "Add a video as a scene…",
        None,
        pick(Purpose::Scene),
    );
    ui.separator();
    item(
        ui,
        session,
        "Quit",
        Some(command::QUIT),
        Some(FileCommand::Quit.into()),
    );
}

fn edit_menu(ui: &mut Ui, session: &Session) {
    let (document, has_part) = (session.document(), session.selection.list_item().is_some());
    for (label, keys, command, is_enabled) in [
        ("Undo", command::UNDO, Command::Undo, document.can_undo()),
        ("Redo", command::REDO, Command::Redo, document.can_redo()),
        ("Cut", command::CUT, Command::Cut, has_part),
        ("Copy", command::COPY, Command::Copy, has_part),
        ("Paste", command::PASTE, Command::PasteFromClipboard, true),
        (
            "Duplicate",
            command::DUPLICATE,
            Command::Duplicate,
            has_part,
        ),
        ("Delete", command::DELETE, Command::Delete, has_part),
        (
            "Split at the playhead",
            command::SPLIT,
            Command::Split,
            true,
        ),
    ] {
        item(
            ui,
            session,
            label,
            Some(keys),
            is_enabled.then_some(command),
        );
    }
}
