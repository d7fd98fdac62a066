//! Draws a player into a texture, for a sprite or a mesh to show.

use bevy::{
    asset::RenderAssetUsages,
    camera::RenderTarget,
    image::ImageSampler,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat, TextureUsages},
};
use kinomat_engine::playback::{Playback, VideoPlayer};

use super::{DirectCamera, PictureArea, VideoSurface, canvas};

/// Has a [`VideoPlayer`] draw its picture, overlays and subtitles into an image.
///
/// If the player's entity is a mesh or a sprite, the pointer reaches the player through it. Mark
/// any other entity that shows the image with [`VideoSurface`]. A player with a [`Sprite`] and no
/// `VideoTexture` gets one of its picture's size.
///
/// ```
/// # use bevy::prelude::*;
/// # use kinomat::{VideoTexture, prelude::*};
/// fn spawn_television(
///     mut commands: Commands,
///     mut images: ResMut<Assets<Image>>,
///     mut meshes: ResMut<Assets<Mesh>>,
///     mut materials: ResMut<Assets<StandardMaterial>>,
/// ) {
///     let texture = VideoTexture::new(&mut images, UVec2::new(1280, 720));
///     commands.spawn((
///         VideoPlayer::new("news.ron"),
///         Mesh3d(meshes.add(Rectangle::new(1.6, 0.9))),
///         MeshMaterial3d(materials.add(texture.image())),
///         texture,
///     ));
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug)]
#[component(immutable)]
#[type_path = "kinomat::render::easel"]
pub struct VideoTexture {
    image: Handle<Image>,
    follows_picture: bool,
}

impl VideoTexture {
    /// Adds an image of `size` pixels, which the picture is [fitted](crate::Fit) into.
    pub fn new(images: &mut Assets<Image>, size: UVec2) -> Self {
        Self {
            image: images.add(target_image(size)),
            follows_picture: false,
        }
    }

    /// The image, in sRGB. Where it is transparent, its colours are multiplied by its alpha.
    pub fn image(&self) -> Handle<Image> {
        self.image.clone()
    }
}

/// An image for a camera to draw into.
pub(crate) fn target_image(size: UVec2) -> Image {
    let mut image = Image::new_uninit(
        extent(size),
        TextureDimension::D2,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
    image.sampler = ImageSampler::linear();
    image
}

fn extent(size: UVec2) -> Extent3d {
    Extent3d {
        width: size.x.max(1),
        height: size.y.max(1),
        ..default()
    }
}

/// The node that stands for a player in its texture.
#[derive(Component)]
pub(super) struct OffscreenRoot(pub Entity);

/// What was drawn belongs to the place where the player was shown before.
pub(super) fn move_in(insertion: On<Insert, VideoTexture>, mut commands: Commands) {
    commands
        .entity(insertion.entity)
        .queue_silenced(canvas::clear_away);
}

pub(super) fn move_out(removal: On<Remove, VideoTexture>, mut commands: Commands) {
    commands
        .entity(removal.entity)
        .queue_silenced(canvas::clear_away);
}

pub(super) fn give_sprites_textures(
    players: Query<Entity, (With<VideoPlayer>, With<Sprite>, Without<VideoTexture>)>,
    mut images: ResMut<Assets<Image>>,
    mut commands: Commands,
) {
    for player in &players {
        commands.entity(player).insert(VideoTexture {
            follows_picture: true,
            ..VideoTexture::new(&mut images, UVec2::ONE)
        });
    }
}

pub(super) fn set_up(
    players: Query<(Entity, &VideoTexture), (With<VideoPlayer>, Without<OffscreenRoot>)>,
    mut commands: Commands,
) {
    for (player, texture) in &players {
        // After the layers that it shows, and before any camera that shows it.
        let camera = DirectCamera::default().bundle(isize::MIN + 1, Color::NONE.into());
        let target = RenderTarget::Image(texture.image().into());
        let camera = commands
            .spawn((camera, target, canvas::CanvasEntityOf(player)))
            .id();
        let node = Node {
            width: percent(100),
            height: percent(100),
            ..default()
        };
        let offscreen_root = commands
            .spawn((node, UiTargetCamera(camera), canvas::CanvasEntityOf(player)))
            .id();
        commands
            .entity(player)
            .insert((OffscreenRoot(offscreen_root), PictureArea::default()));
    }
}

pub(super) fn dress_sprites(
    players: Query<(&VideoTexture, &Playback)>,
    mut sprites: Query<(Entity, &mut Sprite, Option<&VideoSurface>), super::surface::IsSurface>,
    mut images: ResMut<Assets<Image>>,
) {
    /// Every GPU that Bevy runs on holds this much.
    const LARGEST: f32 = 8192.0;

    for (texture, playback) in players.iter().filter(|(it, _)| it.follows_picture) {
        let size = playback.size().as_vec2();
        let size = (size * (LARGEST / size.max_element()).min(1.0)).as_uvec2();
        if size.min_element() > 0
            && images
                .get(&texture.image)
                .is_some_and(|it| it.size() != size)
            && let Some(mut image) = images.get_mut(&texture.image)
        {
            image.texture_descriptor.size = extent(size);
        }
    }
    for (entity, mut sprite, surface) in &mut sprites {
        if let Ok((texture, _)) = players.get(VideoSurface::shown_on(entity, surface))
            && sprite.image != texture.image
        {
            sprite.image = texture.image();
        }
    }
}
