//! Everything that happens in a player.
//!
//! Each event is both a typed [`EntityEvent`] on the player, for observers, and a line in the one
//! stream of [`PlayerEvent`] messages. Actions that were carried out (`action:<name>`) are only
//! in the stream.
//!
//! ```
//! # use bevy::prelude::*;
//! # use kinomat::{events::ChoiceMade, prelude::*};
//! fn spawn(mut commands: Commands) {
//!     commands
//!         .spawn(VideoPlayer::new("story.ron"))
//!         .observe(|choice: On<ChoiceMade>| info!("{} in {}", choice.id, choice.scene));
//! }
//!
//! fn log_all(mut events: MessageReader<PlayerEvent>) {
//!     for event in events.read() {
//!         info!("{} on frame {}: {}", event.name, event.frame, event.data);
//!     }
//! }
//! ```

use bevy::{
    asset::RenderAssetUsages,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use kinomat_engine::playback::PictureCaptured;
#[doc(inline)]
pub use kinomat_engine::playback::events::*;
use kinomat_native::media::Picture;
use serde::Serialize;

/// `playback:capture`: the frame on screen has been captured.
#[derive(EntityEvent, Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FrameCaptured {
    /// The player.
    #[serde(skip)]
    pub entity: Entity,
    /// The picture as displayed, without overlays.
    #[serde(skip)]
    pub image: Image,
    /// Its width.
    pub width: u32,
    /// Its height.
    pub height: u32,
}

/// The engine knows no [`Image`], so its event holds the decoder's picture instead.
pub(crate) fn convert_capture(captured: On<PictureCaptured>, mut commands: Commands) {
    let picture = Picture::downcast(&captured.picture);
    let (width, height) = picture.display_size();
    let image = Image::new(
        Extent3d {
            width,
            height,
            ..default()
        },
        TextureDimension::D2,
        picture.to_rgba(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    commands.trigger(FrameCaptured {
        entity: captured.entity,
        image,
        width,
        height,
    });
}
