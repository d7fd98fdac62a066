//! Writes a decoder's planes to textures, with no copy but the one into the GPU's memory.

use std::sync::Arc;

use bevy::{
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        render_asset::RenderAssets,
        render_resource::{
            BufferDescriptor, BufferUsages, CommandEncoder, Extent3d, TexelCopyBufferInfo,
            TexelCopyBufferLayout, Texture, TextureFormat,
        },
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};
use kinomat_native::media::{Layout, Picture, Plane};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Uploads>()
        .add_systems(First, |mut uploads: ResMut<Uploads>| uploads.0.clear());
    app.sub_app_mut(RenderApp)
        .init_resource::<Uploads>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, upload.in_set(RenderSystems::PrepareResources));
}

/// Pictures, and the textures that their planes are to be written to.
///
/// Bevy's own upload wants rows without padding, which would cost a copy of every frame.
#[derive(Resource, Default)]
pub(super) struct Uploads(pub Vec<(Arc<Picture>, Vec<AssetId<Image>>)>);

/// Whether U and V are woven into one texture on their way, which spares the shader a look-up.
pub(super) fn pairs_chroma(picture: &Picture) -> bool {
    let conversion = picture.conversion();
    conversion.layout == Layout::Planar && !conversion.wide && picture.planes().len() == 3
}

/// The textures that a picture needs.
pub(super) fn shapes_of(picture: &Picture) -> Vec<(Extent3d, TextureFormat)> {
    let shape_of = |plane: &Plane| {
        let format = match plane.texel_bytes {
            1 => TextureFormat::R8Unorm,
            2 => TextureFormat::Rg8Unorm,
            _ => TextureFormat::Rgba8Unorm,
        };
        let size = Extent3d {
            width: plane.width,
            height: plane.height,
            ..default()
        };
        (size, format)
    };
    let mut shapes: Vec<_> = picture.planes().iter().map(shape_of).collect();
    if pairs_chroma(picture) {
        shapes.truncate(2);
        shapes[1].1 = TextureFormat::Rg8Unorm;
    }
    shapes
}

fn extract(mut uploads: ResMut<Uploads>, fresh: Extract<Res<Uploads>>) {
    uploads.0.clone_from(&fresh.0);
}

fn upload(
    mut uploads: ResMut<Uploads>,
    images: Res<RenderAssets<GpuImage>>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
) {
    let mut encoder = None;
    for (picture, textures) in uploads.0.drain(..) {
        let planes = picture.planes();
        for (index, texture) in textures.into_iter().enumerate() {
            let Some(GpuImage { texture, .. }) = images.get(texture) else {
                continue;
            };
            if index == 1 && pairs_chroma(&picture) {
                let encoder =
                    encoder.get_or_insert_with(|| device.create_command_encoder(&default()));
                write_paired(&device, encoder, [&planes[1], &planes[2]], texture);
            } else {
                let Plane { data, stride, .. } = planes[index];
                queue.write_texture(
                    texture.as_image_copy(),
                    data,
                    layout(stride),
                    texture.size(),
                );
            }
        }
    }
    if let Some(encoder) = encoder {
        queue.submit([encoder.finish()]);
    }
}

fn layout(stride: usize) -> TexelCopyBufferLayout {
    TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(stride as u32),
        rows_per_image: None,
    }
}

fn write_paired(
    device: &RenderDevice,
    encoder: &mut CommandEncoder,
    [u, v]: [&Plane; 2],
    texture: &Texture,
) {
    let mut row = vec![[0; 2]; u.width as usize];
    let stride = RenderDevice::align_copy_bytes_per_row(2 * row.len());
    let buffer = device.create_buffer(&BufferDescriptor {
        label: Some("kinomat chroma"),
        size: stride as u64 * u64::from(u.height),
        usage: BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC,
        mapped_at_creation: true,
    });
    let mut mapped = buffer.slice(..).get_mapped_range_mut();
    for (y, (u, v)) in u
        .data
        .chunks(u.stride)
        .zip(v.data.chunks(v.stride))
        .enumerate()
    {
        weave(u, v, &mut row);
        let row = row.as_flattened();
        mapped
            .slice(y * stride..y * stride + row.len())
            .copy_from_slice(row);
    }
    drop(mapped);
    buffer.unmap();
    let source = TexelCopyBufferInfo {
        buffer: &buffer,
        layout: layout(stride),
    };
    encoder.copy_buffer_to_texture(source, texture.as_image_copy(), texture.size());
}

fn weave(u: &[u8], v: &[u8], row: &mut [[u8; 2]]) {
    // Iterators would be as fast in a release build, and ten times slower in any other.
    let length = row.len().min(u.len()).min(v.len());
    let mut x = 0;
    while x < length {
        row[x] = [u[x], v[x]];
        x += 1;
    }
}
