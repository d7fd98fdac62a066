//! Draws each player into its UI node or its texture, and feeds it the pointer and the keys.

mod anchor;
mod area;
mod canvas;
mod detail;
mod direct;
mod easel;
mod figures;
mod input;
mod material;
mod sight;
mod surface;
mod textures;
mod upload;

use bevy::{picking::PickingSystems, prelude::*, render::RenderApp, ui_render::UiRenderPlugin};

pub use anchor::ObjectAnchor;
pub use area::PictureArea;
pub(crate) use direct::DirectCamera;
#[cfg(feature = "cli")]
pub(crate) use direct::{DirectPasses, DrawNodes, RestCameras};
pub use easel::VideoTexture;
pub(crate) use easel::target_image;
pub(crate) use input::LastClicked;
#[cfg(feature = "ui")]
pub(crate) use input::Shield;
pub use sight::RestOffScreen;
pub use surface::VideoSurface;

use crate::{
    interact::{Compose, HandleInput},
    playback::KinomatSystems,
};

/// Shows each [`VideoPlayer`](crate::VideoPlayer) that has a [`Node`], a [`Sprite`] or a
/// [`VideoTexture`]. Without a renderer it does nothing.
#[derive(Default)]
#[non_exhaustive]
pub struct PresentPlugin;

impl Plugin for PresentPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<ObjectAnchor>()
            .register_type::<PictureArea>()
            .register_type::<RestOffScreen>()
            .register_type::<VideoSurface>()
            .register_type::<VideoTexture>();
        if app.get_sub_app(RenderApp).is_none() || !app.is_plugin_added::<UiRenderPlugin>() {
            return;
        }
        app.add_plugins((direct::plugin, material::plugin, upload::plugin))
            .init_resource::<figures::Fonts>()
            .add_observer(canvas::remove)
            .add_observer(easel::move_in)
            .add_observer(easel::move_out)
            .add_systems(PreUpdate, surface::pick.in_set(PickingSystems::Backend))
            .add_systems(
                Update,
                (
                    (input::read_pointers, input::read_keys)
                        .chain()
                        .in_set(KinomatSystems::Input)
                        .before(HandleInput),
                    (
                        easel::give_sprites_textures,
                        easel::set_up,
                        easel::dress_sprites,
                        sight::look,
                        area::fit,
                    )
                        .chain()
                        .in_set(KinomatSystems::Present)
                        .before(Compose),
                    (canvas::draw, anchor::follow)
                        .chain()
                        .in_set(KinomatSystems::Present)
                        .after(Compose),
                ),
            );
    }
}
