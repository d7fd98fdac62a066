//! The control bar, in egui. It only sends actions and reads state, as a host's own could.

mod bar;
mod icons;
mod inspector;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;

use crate::{interact::KeyBindings, render::Shield};

/// Draws a bar for each player that has [`PlayerControls`].
///
/// The app must add [`EguiPlugin`](bevy_egui::EguiPlugin) itself, since that changes its camera.
#[derive(Default)]
#[non_exhaustive]
pub struct ControlsPlugin;

impl Plugin for ControlsPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(EguiPrimaryContextPass, bar::show);
    }
}

/// Gives a [`VideoPlayer`](crate::VideoPlayer) a control bar and keyboard shortcuts.
#[derive(Component, Clone, Debug, Default)]
#[require(KeyBindings, Shield, bar::Activity)]
#[non_exhaustive]
pub struct PlayerControls {}
