//! Decoded pictures, and how to show them.
//!
//! A picture is usually stored as luma (Y) and two planes of chroma (U, V), often at half the
//! size. A *matrix* and a *range* turn these into R'G'B', a *transfer* function says what light
//! that stands for, and *primaries* say which red, green and blue are meant. A [`Conversion`]
//! boils all of that down to the numbers that a shader needs.
//!
//! Not supported: ICC profiles, Dolby Vision's own colour space, the YCgCo and constant-luminance
//! matrices, and rotation by anything but quarter turns.

mod alpha;
mod bt709;
mod color;
mod geometry;
mod prepare;
mod rgba;
mod storage;

use ffmpeg_next::{Rational, format::Pixel, frame};
use kinomat_format::document::Location;

use self::storage::Storage;
pub(super) use self::{color::ColorTags, geometry::Geometry, prepare::Preparer};
use super::{MediaError, MediaErrorKind, Transfer, filter::Filter, raw, tone::NOMINAL_PEAK};

/// The most pixels that a picture may have along a side.
pub(super) const MAX_SIDE: u32 = 16_384;

/// Refuses a picture that is larger than [`MAX_SIDE`].
pub(super) fn check_size(
    location: &Location,
    (width, height): (u32, u32),
) -> Result<(), MediaError> {
    if width.max(height) <= MAX_SIDE {
        return Ok(());
    }
    let reason =
        format!("its picture is {width}x{height}, and the limit is {MAX_SIDE} pixels a side");
    Err(MediaErrorKind::Unsupported.error(location, reason))
}

/// A frame as the decoder made it.
pub struct Picture {
    frame: frame::Video,
    storage: Storage,
    conversion: Conversion,
    display_size: (u32, u32),
    level: Option<usize>,
}

pub struct Plane<'a> {
    /// The last row is not padded to the stride.
    pub data: &'a [u8],
    /// Bytes from one row to the next: a multiple of `texel_bytes`.
    pub stride: usize,
    pub width: u32,
    pub height: u32,
    /// 1, 2 or 4.
    pub texel_bytes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Y, U, V and perhaps alpha.
    Planar,
    /// Y, and U and V in turns.
    SemiPlanar,
    Rgba,
}

/// How to turn a picture's planes into colours.
#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    pub layout: Layout,
    /// Whether samples are 16 bits, little-endian, rather than 8.
    pub wide: bool,
    pub has_alpha: bool,
    /// R', G' and B' are these rows times (y, u, v, 1), the stored samples over 255 or 65,535.
    pub matrix: [[f32; 4]; 3],
    /// Takes stored alpha, over 255 or 65,535, to the range from 0 to 1.
    pub alpha_scale: f32,
    /// A position in luma texels, times this and plus the offset, is one in chroma texels.
    pub chroma_scale: [f32; 2],
    pub chroma_offset: [f32; 2],
    /// The stored (u, v) is these rows times the displayed (u, v, 1), all from 0 to 1.
    pub orientation: [[f32; 3]; 2],
    pub transfer: Transfer,
    /// The rows that take linear light to the BT.709 primaries, if it has others.
    pub gamut: Option<[[f32; 3]; 3]>,
    /// The brightest light in the content, in units of 203 nits. At least 1.
    pub peak: f32,
}

/// Whether two sizes differ in shape by no more than rounding to even numbers of pixels explains.
pub(super) fn has_same_shape(a: (u32, u32), b: (u32, u32)) -> bool {
    let aspect = |(width, height): (u32, u32)| f64::from(width) / f64::from(height);
    (aspect(a) / aspect(b) - 1.0).abs() < 0.03
}

impl Picture {
    /// Fails unless a shader can read the frame's format.
    fn new(mut frame: frame::Video, geometry: Geometry, peak: f32) -> Option<Self> {
        let storage = Storage::of(frame.format())?;
        if storage.planes(&frame).is_none() {
            // The copy is stored top down, with aligned rows.
            frame = frame.clone();
            storage.planes(&frame)?;
        }
        let tags = ColorTags::of_frame(&frame);
        let conversion = Conversion {
            layout: storage.layout,
            wide: storage.is_wide(),
            has_alpha: storage.has_alpha,
            matrix: tags.to_rgb(&storage),
            alpha_scale: storage.code_scale() / storage.max_code(),
            chroma_scale: storage.chroma_scale,
            chroma_offset: tags.chroma_offset(frame.chroma_location(), storage.chroma_scale),
            orientation: geometry.orientation(),
            transfer: tags.transfer,
            gamut: tags.primaries.to_bt709(),
            peak: if tags.transfer == Transfer::Pq {
                peak
            } else {
                NOMINAL_PEAK
            },
        };
        Some(Self {
            display_size: geometry.display_size(
                frame.width(),
                frame.height(),
                frame.aspect_ratio(),
            ),
            frame,
            storage,
            conversion,
            level: None,
        })
    }

    /// What a file with only sound shows.
    pub(super) fn blank() -> Option<Self> {
        let pixels = [18, 18, 22, 255].repeat(16 * 9);
        Some(Self::of_rgba([16, 9], &pixels, false)?.displayed_at((1280, 720)))
    }

    /// From sRGB bytes with straight alpha.
    pub(super) fn of_rgba(
        [width, height]: [u32; 2],
        pixels: &[u8],
        has_alpha: bool,
    ) -> Option<Self> {
        let mut frame = frame::Video::new(Pixel::RGBA, width, height);
        let (_, stride) = raw::plane(&frame, 0)?;
        let rows = pixels.chunks_exact(width as usize * 4);
        for (row, room) in rows.zip(frame.data_mut(0).chunks_mut(stride)) {
            room[..row.len()].copy_from_slice(row);
        }
        let mut picture = Self::new(frame, Geometry::upright(Rational(1, 1)), NOMINAL_PEAK)?;
        picture.conversion.has_alpha = has_alpha;
        Some(picture)
    }

    pub(super) fn displayed_at(self, display_size: (u32, u32)) -> Self {
        Self {
            display_size,
            ..self
        }
    }

    /// As one of a stream, whose levels are all displayed at one `size` so that coordinates hold.
    pub(super) fn of_level(self, level: Option<usize>, size: (u32, u32)) -> Self {
        let own = self.display_size;
        Self {
            level,
            display_size: if has_same_shape(own, size) { size } else { own },
            ..self
        }
    }

    /// The level of the stream that it comes from.
    pub fn level(&self) -> Option<usize> {
        self.level
    }

    /// The same picture, stored in fewer pixels.
    pub(super) fn shrunk(&self, factor: f32) -> Option<Self> {
        let side = |side: u32| ((side as f32 * factor).round() as u32).max(2);
        let (width, height) = (side(self.frame.width()), side(self.frame.height()));
        let format = self.frame.format().descriptor()?.name();
        // With equal ranges the samples keep their meaning, whichever range they are in.
        let chain =
            format!("scale={width}:{height}:flags=area:in_range=tv:out_range=tv,format={format}");
        let (mut filter, mut frame) =
            (Filter::video(&self.frame, &chain).ok()?, self.frame.clone());
        filter.push(&mut frame).ok()?;
        filter.pull(&mut frame).then_some(())?;
        self.storage.planes(&frame)?;
        Some(Self {
            level: self.level,
            frame,
            storage: self.storage,
            conversion: self.conversion.clone(),
            display_size: self.display_size,
        })
    }

    /// In the order that the [`Layout`] gives.
    pub fn planes(&self) -> Vec<Plane<'_>> {
        self.storage.planes(&self.frame).unwrap_or_default()
    }

    pub fn conversion(&self) -> &Conversion {
        &self.conversion
    }

    /// After pixel aspect and rotation.
    pub fn display_size(&self) -> (u32, u32) {
        self.display_size
    }

    /// The memory that the planes take.
    pub fn bytes(&self) -> usize {
        self.planes().iter().map(|plane| plane.data.len()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(frame: frame::Video) -> Picture {
        Picture::new(frame, Geometry::upright(Rational(1, 1)), NOMINAL_PEAK).unwrap()
    }

    #[test]
    fn a_frame_stored_bottom_up_is_upright() {
        let mut frame = frame::Video::new(Pixel::RGBA, 1, 2);
        let stride = frame.stride(0);
        frame.data_mut(0)[..4].fill(10);
        frame.data_mut(0)[stride..][..4].fill(20);
        // This filter only negates the stride.
        let mut flip = Filter::video(&frame, "vflip").unwrap();
        flip.push(&mut frame).unwrap();
        assert!(flip.pull(&mut frame) && raw::plane(&frame, 0).is_none());
        assert_eq!(picture(frame).to_rgba(), [20, 20, 20, 20, 10, 10, 10, 10]);
    }

    #[test]
    fn p010_keeps_its_bits_at_the_top() {
        let mut frame = frame::Video::new(Pixel::P010LE, 2, 2);
        for (plane, code) in [(0, 940_u16), (1, 512)] {
            frame
                .data_mut(plane)
                .as_chunks_mut()
                .0
                .fill((code << 6).to_le_bytes());
        }
        let picture = picture(frame);
        assert_eq!(picture.conversion().layout, Layout::SemiPlanar);
        assert_eq!(picture.to_rgba(), [255; 16]);
    }
}
