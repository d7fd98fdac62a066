//! The textures that hold a player's frames and images.

use std::{collections::HashMap, sync::Arc};

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageFilterMode, ImageSampler, ImageSamplerDescriptor},
    prelude::*,
    render::{
        render_resource::{Extent3d, TextureDimension, TextureFormat},
        renderer::RenderDevice,
    },
};
use kinomat_engine::layout::Surface;
use kinomat_native::media::{DecodedImage, Picture};

use super::{
    material::PictureMaterial,
    upload::{Uploads, shapes_of},
};

/// The textures of one video.
struct Planes {
    shapes: Vec<(Extent3d, TextureFormat)>,
    textures: Vec<Handle<Image>>,
    holds: Option<Arc<Picture>>,
    is_fresh: bool,
    is_used: bool,
}

struct Raster {
    image: Arc<DecodedImage>,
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
            Surface::Frame(picture, video) => {
                self.upload(world, &Picture::downcast(picture), *video)
            }
            Surface::Image(image) => Some(PictureMaterial::of_image(self.rasterize(
                world,
                &DecodedImage::downcast(image),
                size,
            ))),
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
        let shapes = shapes_of(picture);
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

    fn rasterize(
        &mut self,
        world: &mut World,
        image: &Arc<DecodedImage>,
        size: Vec2,
    ) -> Handle<Image> {
        const LARGEST: Vec2 = Vec2::splat(4096.0);

        let most = if matches!(**image, DecodedImage::Pixels(_)) {
            image.size().min(LARGEST)
        } else {
            LARGEST
        };
        let size = size.round().min(most).max(Vec2::ONE);
        // An image that grows and shrinks with an object is not drawn anew for every frame.
        let is_near = |raster: &&mut Raster| {
            let ratio = raster.size / size;
            Arc::ptr_eq(&raster.image, image)
                && ratio.min_element() > 0.9
                && ratio.max_element() < 1.3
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
            Some(image.rasterize(size.as_uvec2())),
        );
        self.rasters.push(Raster {
            image: image.clone(),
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
    let sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
        // There are no mipmaps, and a driver that knows so does not look for them.
        mipmap_filter: ImageFilterMode::Nearest,
        lod_max_clamp: 0.0,
        ..ImageSamplerDescriptor::linear()
    });
    world.resource_mut::<Assets<Image>>().add(Image {
        data,
        sampler,
        ..blank
    })
}
