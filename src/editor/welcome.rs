//! What the window shows until a file is opened.

use bevy_egui::egui::{CentralPanel, RichText, Ui};
use egui_phosphor::regular as icon;

use super::{
    command::{Command, FileCommand, Purpose},
    file::Recent,
    widgets,
};
use crate::ui::look;

pub(super) fn show(ui: &mut Ui, recent: &Recent) -> Option<Command> {
    let mut command = None;
    CentralPanel::default_margins().show(ui, |ui| {
        ui.vertical_centered(|ui| {
            ui.add_space(ui.available_height() * 0.2);
            ui.label(
                RichText::new(icon::FILM_SLATE)
                    .size(56.0)
                    .color(look::ACCENT),
            );
            ui.label(
                RichText::new("Start with a video")
                    .size(26.0)
                    .color(look::BRIGHT),
            );
            widgets::hint(
                ui,
                "Drop one here to make it interactive, or a scene file to go on with it.",
            );
            ui.add_space(14.0);
            if widgets::primary_button(ui, icon::FOLDER_OPEN, "Open…").clicked() {
                command = Some(FileCommand::Pick(Purpose::Open));
            }
            ui.add_space(20.0);
            if recent.iter().next().is_some() {
                widgets::heading(ui, "Recent");
            }
            command = recent_files(ui, recent).or(command.take());
        });
    });
    command.map(Into::into)
}

pub(super) fn recent_files(ui: &mut Ui, recent: &Recent) -> Option<FileCommand> {
    let is_clicked = |path: &&std::path::Path| {
        ui.selectable_label(false, look::legible(ui.ctx(), &path.to_string_lossy(), 200))
            .clicked()
    };
    let clicked = recent.iter().filter(is_clicked).last();
    clicked.map(|path| FileCommand::Open(path.into()))
}
