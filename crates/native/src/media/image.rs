//! The images that overlays and controls show.

use std::io::Cursor;

use bevy_math::{UVec2, Vec2};
use image::{ImageDecoder, RgbaImage, imageops};
use kinomat_format::document::{Location, io_reason};

use super::{Region, Svg};

const MAX_IMAGE_SIDE: u32 = 16_384;

const MAX_IMAGE_BYTES: u64 = 256 << 20;

/// A still image, which can be drawn sharp at any size.
pub enum DecodedImage {
    Pixels(RgbaImage),
    Vectors(Svg),
}

impl DecodedImage {
    /// Blocks.
    pub fn read(location: &Location) -> Result<Self, String> {
        let bytes = location
            .read(MAX_IMAGE_BYTES)
            .map_err(|error| io_reason(&error));
        let image = bytes.and_then(|bytes| match image::guess_format(&bytes) {
            Ok(_) => Self::decode_pixels(&bytes).map_err(|error| match error {
                image::ImageError::Limits(_) => {
                    format!("it is larger than the limit of {MAX_IMAGE_SIDE} pixels a side")
                }
                other => other.to_string(),
            }),
            Err(_) => Svg::parse(&bytes)
                .unwrap_or_else(|| Err("it is not a PNG, JPEG or SVG image".into()))
                .map(Self::Vectors),
        });
        image.map_err(|reason| format!("{location}: {reason}"))
    }

    fn decode_pixels(bytes: &[u8]) -> image::ImageResult<Self> {
        let mut limits = image::Limits::no_limits();
        (limits.max_image_width, limits.max_image_height) =
            (Some(MAX_IMAGE_SIDE), Some(MAX_IMAGE_SIDE));
        let mut reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        reader.limits(limits);
        let mut decoder = reader.into_decoder()?;
        let orientation = decoder.orientation()?;
        let mut image = image::DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(Self::Pixels(image.into_rgba8()))
    }

    pub fn size(&self) -> Vec2 {
        match self {
            Self::Pixels(image) => UVec2::from(image.dimensions()).as_vec2(),
            Self::Vectors(svg) => svg.size().into(),
        }
    }

    /// sRGB bytes with straight alpha.
    pub fn rasterize(&self, size: UVec2) -> Vec<u8> {
        match self {
            Self::Pixels(image) if size == image.dimensions().into() => image.to_vec(),
            Self::Pixels(image) => imageops::thumbnail(image, size.x, size.y).into_raw(),
            Self::Vectors(svg) => svg.draw(Region::all_of(size.into())),
        }
    }
}
