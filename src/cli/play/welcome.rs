//! The buttons by which an empty player opens a file, or gives way to the editor.

use std::sync::{Mutex, PoisonError};

use bevy_egui::egui::{Button, Ui, vec2};

use crate::{Action, Placement, PlayerControls, Slot, ui::look};

const BUTTON_WIDTH: f32 = 110.0;

pub(super) fn buttons(controls: &PlayerControls) -> Slot {
    let dialog = Mutex::new(None);
    let [open, edit] = ["open", "edit"].map(|key| controls.text(key));
    Slot::new(Placement::Welcome, move |slot| {
        let mut dialog = dialog.lock().unwrap_or_else(PoisonError::into_inner);
        slot.ui.set_style(look::style());
        let count = if cfg!(feature = "editor") { 2.0 } else { 1.0 };
        slot.ui.horizontal(|ui| {
            ui.add_space(
                (ui.available_width()
                    - count * BUTTON_WIDTH
                    - (count - 1.0) * ui.spacing().item_spacing.x)
                    / 2.0,
            );
            if button(ui, &open) {
                ui.ctx().set_global_style(look::style());
                dialog.insert(look::file_dialog(&open)).pick_file();
            }
            if cfg!(feature = "editor") && button(ui, &edit) {
                start_editor();
            }
        });
        let picked = dialog.as_mut().and_then(|it| {
            it.update(slot.ui.ctx());
            it.take_picked()
        });
        if let Some(path) = picked {
            slot.send(Action::Load(path.to_string_lossy().into()));
        }
    })
}

fn button(ui: &mut Ui, label: &str) -> bool {
    ui.add(
        Button::new(label)
            .min_size(vec2(BUTTON_WIDTH, 30.0))
            .corner_radius(15.0),
    )
    .clicked()
}

/// The editor is a process of its own, so that it outlives the player's window.
fn start_editor() {
    let started =
        std::env::current_exe().and_then(|it| std::process::Command::new(it).arg("edit").spawn());
    match started {
        Ok(mut editor) => drop(std::thread::spawn(move || editor.wait())),
        Err(error) => bevy::log::warn!("the editor cannot be started: {error}"),
    }
}
