//! The video shader's work, on the CPU.

use rayon::prelude::*;

use super::{Layout, Picture, Plane};
use crate::media::tone::{dot, to_display};

impl Picture {
    /// The picture at its display size, as sRGB bytes with straight alpha.
    pub fn to_rgba(&self) -> Vec<u8> {
        self.to_rgba_of_size(self.display_size)
    }

    /// The same, stretched to another size.
    pub fn to_rgba_of_size(&self, (width, height): (u32, u32)) -> Vec<u8> {
        let planes = self.planes();
        let stored = [self.frame.width() as f32, self.frame.height() as f32];
        let mut rgba = vec![0; width as usize * height as usize * 4];
        let rows = rgba.par_chunks_mut(width as usize * 4);
        rows.enumerate().for_each(|(y, row)| {
            for (x, pixel) in row.as_chunks_mut().0.iter_mut().enumerate() {
                let shown = [
                    (x as f32 + 0.5) / width as f32,
                    (y as f32 + 0.5) / height as f32,
                    1.0,
                ];
                let [u, v] = self.conversion.orientation.map(|row| dot(row, shown));
                let color = self.color_at(&planes, [u * stored[0], v * stored[1]]);
                *pixel = color.map(|value| (value * 255.0).round() as u8);
            }
        });
        rgba
    }

    fn color_at(&self, planes: &[Plane], at: [f32; 2]) -> [f32; 4] {
        let conversion = &self.conversion;
        let (scale, offset) = (conversion.chroma_scale, conversion.chroma_offset);
        let chroma = [at[0] * scale[0] + offset[0], at[1] * scale[1] + offset[1]];
        // The plane and the channel of Y, U, V and alpha.
        let [y, u, v, alpha] = match conversion.layout {
            Layout::Planar => [(0, 0), (1, 0), (2, 0), (3, 0)],
            Layout::SemiPlanar => [(0, 0), (1, 0), (1, 1), (2, 0)],
            Layout::Rgba => [(0, 0), (0, 1), (0, 2), (0, 3)],
        };
        let read = |(plane, channel): (usize, usize), at| {
            planes[plane].sample(at, channel, conversion.wide)
        };
        let texel = [read(y, at), read(u, chroma), read(v, chroma), 1.0];
        let signal = conversion.matrix.map(|row| dot(row, texel));
        let [r, g, b] = to_display(
            signal,
            conversion.transfer,
            conversion.gamut,
            conversion.peak,
        );
        match conversion.has_alpha {
            true => [r, g, b, read(alpha, at) * conversion.alpha_scale],
            false => [r, g, b, 1.0],
        }
    }
}

impl Plane<'_> {
    /// Blends the four texels around a position. Their centres are at the halves.
    fn sample(&self, at: [f32; 2], channel: usize, wide: bool) -> f32 {
        let neighbours = |position: f32, size: u32| {
            let last = size as usize - 1;
            let position = (position - 0.5).clamp(0.0, last as f32);
            let before = position as usize;
            (before, last.min(before + 1), position - before as f32)
        };
        let (left, right, across) = neighbours(at[0], self.width);
        let (top, bottom, down) = neighbours(at[1], self.height);
        let texel = |x: usize, y: usize| {
            let bytes = &self.data[y * self.stride + x * self.texel_bytes as usize..];
            match wide {
                true => {
                    f32::from(u16::from_le_bytes([
                        bytes[channel * 2],
                        bytes[channel * 2 + 1],
                    ])) / 65_535.0
                }
                false => f32::from(bytes[channel]) / 255.0,
            }
        };
        let row = |y| texel(left, y) * (1.0 - across) + texel(right, y) * across;
        row(top) * (1.0 - down) + row(bottom) * down
    }
}
