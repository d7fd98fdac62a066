//! Gets planes and images onto the GPU.

use std::{collections::HashMap, sync::Arc};

use bevy::{
    asset::RenderAssetUsages,
    image::ImageSampler,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        render_asset::RenderAssets,
        render_resource::{Extent3d, TexelCopyBufferLayout, TextureDimension, TextureFormat},
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};

use super::material::PictureMaterial;
use crate::{
    interact::{Art, Surface},
    media::{Picture, Plane},
};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Uploads>()
        .add_systems(First, |mut uploads: ResMut<Uploads>| uploads.0.clear());
    app.sub_app_mut(RenderApp)
        .init_resource::<Uploads>()
        .add_systems(ExtractSchedule, extract_uploads)
        .add_systems(Render, upload.in_set(RenderSystems::PrepareResources));
}

/// Pictures, and the textures that their planes are to be written to.
///
/// Bevy's own upload wants rows without padding, which would cost a copy of every frame.
#[derive(Resource, Default)]
struct Uploads(Vec<(Arc<Picture>, Vec<AssetId<Image>>)>);

fn extract_uploads(mut uploads: ResMut<Uploads>, fresh: Extract<Res<Uploads>>) {
    uploads.0.clone_from(&fresh.0);
}

fn upload(
    mut uploads: ResMut<Uploads>,
    images: Res<RenderAssets<GpuImage>>,
    queue: Res<RenderQueue>,
) {
    for (picture, textures) in uploads.0.drain(..) {
        for (plane, texture) in picture.planes().iter().zip(textures) {
            let Some(image) = images.get(texture) else {
                continue;
            };
            let layout = TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(plane.stride as u32),
                rows_per_image: None,
            };
            queue.write_texture(
                image.texture.as_image_copy(),
                plane.data,
                layout,
                shape_of(plane).0,
            );
        }
    }
}

fn shape_of(plane: &Plane) -> (Extent3d, TextureFormat) {
    let format = match plane.texel_bytes {
        1 => TextureFormat::R8Unorm,
        2 => TextureFormat::Rg8Unorm,
        _ => TextureFormat::Rgba8Unorm,
    };
    (
        Extent3d {
            width: plane.width,
            height: plane.height,
            ..default()
        },
        format,
    )
}

/// The textures of one video.
struct Planes {
    shapes: Vec<(Extent3d, TextureFormat)>,
    textures: Vec<Handle<Image>>,
    holds: Option<Arc<Picture>>,
    is_fresh: bool,
    is_used: bool,
}

struct Raster {
    art: Arc<Art>,
    size: Vec2,
    texture: Handle<Image>,
    is_used: bool,
}

/// One player's textures. What an update does not use is let go.
#[derive(Default)]
pub(super) struct Textures {
    videos: HashMap<u64, Planes>,
    rasters: Vec<Raster>,
}

impl Textures {
    /// Whether a frame that has a [`material`](Self::material) was not there in the last update.
    pub fn is_fresh(&self, surface: &Surface) -> bool {
        matches!(surface, Surface::Frame(_, video) if self.videos.get(video).is_some_and(|it| it.is_fresh))
    }

    /// A material that shows the surface at about `size` pixels. Nothing if the GPU cannot hold it.
    pub fn material(
        &mut self,
        world: &mut World,
        surface: &Surface,
        size: Vec2,
    ) -> Option<PictureMaterial> {
        match surface {
            Surface::Frame(picture, video) => self.upload(world, picture, *video),
            Surface::Art(art) => Some(PictureMaterial::of_image(self.rasterize(world, art, size))),
        }
    }

    pub fn release_unused(&mut self) {
        self.videos
            .retain(|_, planes| std::mem::take(&mut planes.is_used));
        self.rasters
            .retain_mut(|raster| std::mem::take(&mut raster.is_used));
    }

    fn upload(
        &mut self,
        world: &mut World,
        picture: &Arc<Picture>,
        video: u64,
    ) -> Option<PictureMaterial> {
        let shapes: Vec<_> = picture.planes().iter().map(shape_of).collect();
        let largest = world
            .get_resource::<RenderDevice>()?
            .limits()
            .max_texture_dimension_2d;
        if shapes
            .iter()
            .any(|(size, _)| size.width.max(size.height) > largest)
        {
            error_once!("a video is larger than this GPU's limit of {largest} pixels a side");
            return None;
        }
        if self
            .videos
            .get(&video)
            .is_none_or(|planes| planes.shapes != shapes)
        {
            let textures = shapes
                .iter()
                .map(|&(size, format)| add_texture(world, size, format, None))
                .collect();
            self.videos.insert(
                video,
                Planes {
                    shapes,
                    textures,
                    holds: None,
                    is_fresh: false,
                    is_used: true,
                },
            );
        }
        let planes = self.videos.get_mut(&video)?;
        planes.is_fresh &= std::mem::replace(&mut planes.is_used, true);
        if !planes
            .holds
            .replace(picture.clone())
            .is_some_and(|held| Arc::ptr_eq(&held, picture))
        {
            planes.is_fresh = true;
            let textures = planes.textures.iter().map(Handle::id).collect();
            world
                .resource_mut::<Uploads>()
                .0
                .push((picture.clone(), textures));
        }
        Some(PictureMaterial::of_frame(picture, &planes.textures))
    }

    fn rasterize(&mut self, world: &mut World, art: &Arc<Art>, size: Vec2) -> Handle<Image> {
        const LARGEST: Vec2 = Vec2::splat(4096.0);

        let most = if matches!(**art, Art::Pixels(_)) {
            art.size().min(LARGEST)
        } else {
            LARGEST
        };
        let size = size.round().min(most).max(Vec2::ONE);
        // An image that grows and shrinks with an object is not drawn anew for every frame.
        let is_near = |raster: &&mut Raster| {
            let ratio = raster.size / size;
            Arc::ptr_eq(&raster.art, art) && ratio.min_element() > 0.9 && ratio.max_element() < 1.3
        };
        if let Some(raster) = self.rasters.iter_mut().find(is_near) {
            raster.is_used = true;
            return raster.texture.clone();
        }
        let extent = Extent3d {
            width: size.x as u32,
            height: size.y as u32,
            ..default()
        };
        let texture = add_texture(
            world,
            extent,
            TextureFormat::Rgba8Unorm,
            Some(art.rasterize(size.as_uvec2())),
        );
        self.rasters.push(Raster {
            art: art.clone(),
            size,
            texture: texture.clone(),
            is_used: true,
        });
        texture
    }
}

fn add_texture(
    world: &mut World,
    size: Extent3d,
    format: TextureFormat,
    data: Option<Vec<u8>>,
) -> Handle<Image> {
    let blank = Image::new_uninit(
        size,
        TextureDimension::D2,
        format,
        RenderAssetUsages::default(),
    );
    // The host may have made nearest-neighbour sampling its default.
    world.resource_mut::<Assets<Image>>().add(Image {
        data,
        sampler: ImageSampler::linear(),
        ..blank
    })
}
