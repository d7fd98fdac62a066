//! Draws each player into its UI node, and feeds it the pointer and the keys.

mod area;
mod canvas;
mod detail;
mod figures;
mod input;
mod material;
mod textures;

use bevy::{prelude::*, render::RenderApp, ui_render::UiRenderPlugin};

pub use area::PictureArea;
pub(crate) use input::LastClicked;
#[cfg(feature = "ui")]
pub(crate) use input::Shield;

use crate::{
    interact::{Compose, HandleInput},
    playback::KinomatSystems,
};

/// Shows each [`VideoPlayer`](crate::VideoPlayer) that has a [`Node`]. Without a renderer it does
/// nothing.
#[derive(Default)]
#[non_exhaustive]
pub struct PresentPlugin;

impl Plugin for PresentPlugin {
    fn build(&self, app: &mut App) {
        if app.get_sub_app(RenderApp).is_none() || !app.is_plugin_added::<UiRenderPlugin>() {
            return;
        }
        app.add_plugins((material::plugin, textures::plugin))
            .init_resource::<figures::Fonts>()
            .add_observer(canvas::remove)
            .add_systems(
                Update,
                (
                    (input::read_pointers, input::read_keys)
                        .chain()
                        .in_set(KinomatSystems::Input)
                        .before(HandleInput),
                    (area::fit.before(Compose), canvas::draw.after(Compose))
                        .in_set(KinomatSystems::Present),
                ),
            );
    }
}
