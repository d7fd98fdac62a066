//! The inspector: what a running project holds and does, for its author.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};

use crate::playback::Playback;

/// Shows the inspector for a [`VideoPlayer`](crate::VideoPlayer). Remove it to close it.
#[derive(Component, Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspector {}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show);
}

fn show(
    mut contexts: EguiContexts,
    players: Query<(Entity, &Playback), With<Inspector>>,
) -> Result {
    let context = contexts.ctx_mut()?;
    for (player, playback) in &players {
        egui::Window::new("Inspector")
            .id(egui::Id::new(("kinomat inspector", player)))
            .show(context, |ui| {
                ui.label(format!("Frame {}", playback.frame()));
            });
    }
    Ok(())
}
