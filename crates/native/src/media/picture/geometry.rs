//! Rotation, mirroring and the shape of pixels.

use ffmpeg_next::{Rational, Stream, packet::side_data};

use super::MAX_SIDE;
use crate::media::raw;

#[derive(Clone, Copy)]
pub(in crate::media) struct Geometry {
    /// The container's, which overrules the codec's.
    pixel_aspect: Rational,
    /// Whether stored rows are shown as columns.
    transposed: bool,
    /// Whether the stored x, and y, run against the displayed axis that they lie along.
    reversed: [bool; 2],
}

impl Geometry {
    pub fn upright(pixel_aspect: Rational) -> Self {
        Self {
            pixel_aspect,
            transposed: false,
            reversed: [false; 2],
        }
    }

    pub fn of(stream: &Stream) -> Self {
        let upright = Self::upright(raw::pixel_aspect(stream));
        let matrix =
            (stream.side_data()).find(|data| data.kind() == side_data::Type::DisplayMatrix);
        matrix.map_or(upright, |matrix| upright.turned(matrix.data()))
    }

    /// With the quarter turn or mirror image that is nearest to a display matrix.
    pub(super) fn turned(self, matrix: &[u8]) -> Self {
        let &[a, b, _, c, d, ..] = matrix.as_chunks().0 else {
            return self;
        };
        let [a, b, c, d] = [a, b, c, d].map(|entry| i64::from(i32::from_ne_bytes(entry)));
        let transposed = b.abs() + c.abs() > a.abs() + d.abs();
        Self {
            transposed,
            reversed: if transposed {
                [b < 0, c < 0]
            } else {
                [a < 0, d < 0]
            },
            ..self
        }
    }

    /// With what is displayed turned a quarter anticlockwise.
    pub fn turned_left(mut self) -> Self {
        self.transposed ^= true;
        self.flipped_top_to_bottom()
    }

    pub fn flipped_left_to_right(self) -> Self {
        self.flipped(0)
    }

    pub fn flipped_top_to_bottom(self) -> Self {
        self.flipped(1)
    }

    fn flipped(mut self, displayed_axis: usize) -> Self {
        self.reversed[displayed_axis ^ usize::from(self.transposed)] ^= true;
        self
    }

    /// Degrees clockwise, leaving aside any mirroring.
    pub fn rotation(self) -> u32 {
        match (self.transposed, self.reversed[1]) {
            (false, false) => 0,
            (true, true) => 90,
            (false, true) => 180,
            (true, false) => 270,
        }
    }

    pub(super) fn orientation(self) -> [[f32; 3]; 2] {
        [0, 1].map(|axis| {
            let reversed = self.reversed[axis];
            let mut row = [0.0, 0.0, f32::from(reversed)];
            row[axis ^ usize::from(self.transposed)] = if reversed { -1.0 } else { 1.0 };
            row
        })
    }

    pub fn display_size(self, width: u32, height: u32, codec_aspect: Rational) -> (u32, u32) {
        let aspect = [self.pixel_aspect, codec_aspect]
            .map(f64::from)
            .into_iter()
            .find(|aspect| (0.01..=100.0).contains(aspect));
        let width = (f64::from(width) * aspect.unwrap_or(1.0)).round() as u32;
        let width = width.clamp(1, MAX_SIDE);
        if self.transposed {
            (height, width)
        } else {
            (width, height)
        }
    }
}
