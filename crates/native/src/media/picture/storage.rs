//! The pixel formats that a shader can read as they are.

use ffmpeg_next::{ffi, format::Pixel, frame};

use super::{Layout, Plane};
use crate::media::raw;

#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub layout: Layout,
    pub has_alpha: bool,
    pub depth: i32,
    /// How many unused bits lie below each sample.
    shift: i32,
    pub chroma_scale: [f32; 2],
}

impl Storage {
    pub fn of(format: Pixel) -> Option<Self> {
        let descriptor = raw::describe(format)?;
        let [y, u, v, _] = descriptor.comp;
        let bytes = if y.depth > 8 { 2 } else { 1 };
        let plain_yuv = is_yuv(format)
            && !has_flag(format, ffi::AV_PIX_FMT_FLAG_BE | ffi::AV_PIX_FMT_FLAG_FLOAT)
            && (8..=16).contains(&y.depth)
            && y.step == bytes;
        let layout = match (y.plane, u.plane, v.plane) {
            _ if format == Pixel::RGBA => Layout::Rgba,
            (0, 1, 2) if plain_yuv => Layout::Planar,
            (0, 1, 1) if plain_yuv && u.offset < v.offset => Layout::SemiPlanar,
            _ => return None,
        };
        Some(Self {
            layout,
            has_alpha: has_alpha(format),
            depth: y.depth,
            shift: y.shift,
            chroma_scale: [descriptor.log2_chroma_w, descriptor.log2_chroma_h]
                .map(|halvings| 0.5_f32.powi(halvings.into())),
        })
    }

    pub fn is_wide(&self) -> bool {
        self.depth > 8
    }

    pub fn max_code(&self) -> f32 {
        2_f32.powi(self.depth) - 1.0
    }

    /// Takes a texel, from 0 to 1, to the number that the codec meant.
    pub fn code_scale(&self) -> f32 {
        (if self.is_wide() { 65_535.0 } else { 255.0 }) / 2_f32.powi(self.shift)
    }

    /// Fails unless every plane can be uploaded as it is.
    pub fn planes<'a>(&self, frame: &'a frame::Video) -> Option<Vec<Plane<'a>>> {
        let samples_per_texel: &[u32] = match self.layout {
            Layout::Planar if self.has_alpha => &[1, 1, 1, 1],
            Layout::Planar => &[1, 1, 1],
            Layout::SemiPlanar => &[1, 2],
            Layout::Rgba => &[4],
        };
        let planes = samples_per_texel
            .iter()
            .enumerate()
            .map(|(index, samples)| {
                let (data, stride) = raw::plane(frame, index)?;
                let texel_bytes = samples << u32::from(self.is_wide());
                stride.is_multiple_of(texel_bytes as usize).then(|| Plane {
                    data,
                    stride,
                    width: frame.plane_width(index),
                    height: frame.plane_height(index),
                    texel_bytes,
                })
            });
        planes.collect()
    }
}

/// The name of the format that a shader can read and that is nearest to `format`.
pub(super) fn readable_format(format: Pixel) -> &'static str {
    match format.descriptor() {
        Some(descriptor) if Storage::of(format).is_some() => descriptor.name(),
        _ if !is_yuv(format) => "rgba",
        _ if has_alpha(format) => "yuva444p16le",
        _ => "yuv444p16le",
    }
}

pub(super) fn is_yuv(format: Pixel) -> bool {
    raw::describe(format).is_some_and(|descriptor| descriptor.nb_components >= 3)
        && !has_flag(
            format,
            ffi::AV_PIX_FMT_FLAG_RGB | ffi::AV_PIX_FMT_FLAG_HWACCEL,
        )
        && !matches!(format, Pixel::XYZ12LE | Pixel::XYZ12BE)
}

pub(super) fn has_alpha(format: Pixel) -> bool {
    has_flag(format, ffi::AV_PIX_FMT_FLAG_ALPHA)
}

fn has_flag(format: Pixel, flags: i32) -> bool {
    raw::describe(format).is_some_and(|descriptor| descriptor.flags & flags as u64 != 0)
}
