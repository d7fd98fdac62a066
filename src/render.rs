//! Draws each player into its UI node or its texture, and feeds it the pointer and the keys.

mod anchor;
mod area;
mod canvas;
mod detail;
mod direct;
mod figures;
mod input;
mod material;
mod offscreen;
mod surface;
mod textures;
mod upload;
mod visibility;

use bevy::{picking::PickingSystems, prelude::*, render::RenderApp, ui_render::UiRenderPlugin};
use kinomat_engine::{input::HandleInput, layout::Compose, playback::KinomatSystems};

pub use anchor::ObjectAnchor;
pub use area::PictureArea;
pub(crate) use direct::DirectCamera;
#[cfg(feature = "cli")]
pub(crate) use direct::{DirectPasses, DrawNodes, RestCameras};
pub(crate) use input::LastClicked;
#[cfg(feature = "ui")]
pub(crate) use input::{ControlsArea, KeyTarget};
pub use offscreen::VideoTexture;
pub(crate) use offscreen::target_image;
pub use surface::VideoSurface;
pub use visibility::RestOffScreen;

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
            .add_observer(offscreen::move_in)
            .add_observer(offscreen::move_out)
            .add_systems(PreUpdate, surface::pick.in_set(PickingSystems::Backend))
            .add_systems(
                Update,
                (
                    (input::read_pointers, input::read_keys)
                        .chain()
                        .in_set(KinomatSystems::Input)
                        .before(HandleInput),
                    (
                        offscreen::give_sprites_textures,
                        offscreen::set_up,
                        offscreen::dress_sprites,
                        visibility::look,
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
