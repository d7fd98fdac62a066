//! Gives a picture the alpha that was coded as a second, grey picture, as AVIF and HEIF have it.

use ffmpeg_next::{Rational, color::Range, frame};

use super::{Geometry, Picture};
use crate::media::raw;

impl Picture {
    /// Converts it to RGBA. `alpha` is stretched to the size at which the picture is stored.
    pub(in crate::media) fn with_alpha(
        mut self,
        alpha: &frame::Video,
        is_premultiplied: bool,
    ) -> Option<Self> {
        let (width, height) = (self.frame.width(), self.frame.height());
        let upright = Geometry::upright(Rational(1, 1)).orientation();
        let orientation = std::mem::replace(&mut self.conversion.orientation, upright);
        let display_size = std::mem::replace(&mut self.display_size, (width, height));
        let mut pixels = self.to_rgba();

        let (samples, stride) = raw::plane(alpha, 0)?;
        let depth = raw::describe(alpha.format())?.comp[0].depth;
        let sample_bytes = if depth > 8 { 2 } else { 1 };
        let step = 2_f32.powi(depth - 8);
        let (clear, span) = match alpha.color_range() {
            Range::MPEG => (16.0 * step, 219.0 * step),
            _ => (0.0, 256.0 * step - 1.0),
        };
        for (y, row) in (0..).zip(pixels.chunks_exact_mut(width as usize * 4)) {
            let samples = samples.get((y * alpha.height() / height) as usize * stride..)?;
            for (x, pixel) in (0..).zip(row.as_chunks_mut::<4>().0) {
                let at = (x * alpha.width() / width) as usize * sample_bytes;
                let bytes = samples.get(at..at + sample_bytes)?.iter();
                let code = bytes.rfold(0.0, |code, &byte| code * 256.0 + f32::from(byte));
                let opacity = ((code - clear) / span).clamp(0.0, 1.0);
                if is_premultiplied && opacity > 0.0 {
                    *pixel = pixel.map(|value| (f32::from(value) / opacity).round() as u8);
                }
                pixel[3] = (opacity * 255.0).round() as u8;
            }
        }

        let mut picture = Self::of_rgba([width, height], &pixels, true)?;
        picture.conversion.orientation = orientation;
        Some(picture.displayed_at(display_size))
    }
}
