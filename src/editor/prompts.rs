//! The dialogs that stop the author: questions, and the picking of a file.

use std::path::Path;

use bevy_egui::egui::{Context, Modal, RichText};
use egui_file_dialog::DialogState;

use super::command::{Command, FileCommand, Purpose};
use crate::ui::look;

pub(super) const IMAGE_EXTENSIONS: [&str; 4] = ["png", "jpg", "jpeg", "svg"];

/// Each has the name of the file.
pub(super) enum Question {
    /// With what was asked for, which would lose the changes.
    Unsaved(String, FileCommand),
    Conflict(String),
}

/// Shows the question until it is answered.
pub(super) fn ask(context: &Context, question: &mut Option<Question>) -> Option<Command> {
    let (title, text, answers) = match question.as_ref()? {
        Question::Unsaved(name, next) => (
            format!("Save {name}?"),
            "It has changes that would be lost.",
            vec![
                ("Save", Some(FileCommand::SaveAnd(next.clone().into()))),
                (
                    "Don't save",
                    Some(FileCommand::Discard(next.clone().into())),
                ),
                ("Cancel", None),
            ],
        ),
        Question::Conflict(name) => (
            format!("{name} was changed outside"),
            "You have unsaved changes too. If you take the file's, Undo brings yours back. If you \
             keep yours, saving writes over the file's.",
            vec![
                (
                    "Take the file's",
                    Some(FileCommand::Resolve { takes_disk: true }),
                ),
                (
                    "Keep mine",
                    Some(FileCommand::Resolve { takes_disk: false }),
                ),
            ],
        ),
    };
    let modal = Modal::new("question".into()).show(context, |ui| {
        ui.set_width(360.0);
        ui.label(RichText::new(title).size(16.0).color(look::BRIGHT));
        ui.label(text);
        ui.add_space(8.0);
        let buttons = ui.horizontal(|ui| {
            answers
                .into_iter()
                .filter(|(label, _)| ui.button(*label).clicked())
                .last()
        });
        buttons.inner
    });
    if modal.inner.is_some() || modal.should_close() {
        *question = None;
    }
    modal.inner?.1.map(Into::into)
}

#[derive(Default)]
pub(super) struct FilePicker(Option<(egui_file_dialog::FileDialog, Purpose)>);

impl FilePicker {
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }

    /// It begins in the folder of the scene file, if one is open.
    pub fn open(&mut self, purpose: Purpose, scene_file: Option<&Path>) {
        let stem = scene_file
            .and_then(Path::file_stem)
            .unwrap_or_default()
            .to_string_lossy();
        // The dialog refuses to save under the name of a folder, so an old site is picked instead.
        let site = format!("{stem}-site");
        let has_site = scene_file.is_some_and(|it| it.with_file_name(&site).is_dir());
        let (title, name) = match purpose {
            Purpose::Open => ("Open a video or a scene file", None),
            Purpose::Value(_) => ("Pick a file", None),
            Purpose::Image => ("Add an image", None),
            Purpose::Scene => ("Add a video as a scene", None),
            Purpose::Pack => ("Pack into one MP4 file", Some(format!("{stem}-film.mp4"))),
            Purpose::Publish => ("Publish to a folder", (!has_site).then_some(site)),
        };
        let mut dialog = look::file_dialog(title);
        if let Purpose::Image = purpose {
            dialog = dialog
                .add_file_filter_extensions("Images", IMAGE_EXTENSIONS.into())
                .default_file_filter("Images");
        }
        if let Some(folder) = scene_file.and_then(Path::parent) {
            dialog = dialog.initial_directory(folder.into());
        }
        match name {
            Some(name) => {
                dialog = dialog.default_file_name(&name);
                dialog.save_file();
            }
            None if matches!(purpose, Purpose::Publish) => dialog.pick_directory(),
            None => dialog.pick_file(),
        }
        self.0 = Some((dialog, purpose));
    }

    pub fn show(&mut self, context: &Context) -> Option<Command> {
        let (dialog, _) = self.0.as_mut()?;
        dialog.update(context);
        let (mut dialog, purpose) = self.0.take_if(|(it, _)| *it.state() != DialogState::Open)?;
        Some(FileCommand::Picked(purpose, dialog.take_picked()?).into())
    }
}
