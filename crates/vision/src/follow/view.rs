//! Reads grids of samples straight from a decoder's planes, in the picture's coordinates.

use kinomat_native::media::{Layout, Picture};

/// A place along one axis of the picture, and how much around it a sample stands for.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub at: f32,
    pub breadth: f32,
}

/// `count` lines that share a `length` evenly.
pub(super) fn even_lines(center: f32, length: f32, count: usize) -> Vec<Line> {
    let breadth = length / count as f32;
    let line = |index| Line {
        at: center + (index as f32 + 0.5) * breadth - length / 2.0,
        breadth,
    };
    (0..count).map(line).collect()
}

pub(super) struct View<'a> {
    pub size: [f32; 2],
    pub luma: Channel<'a>,
    pub chroma: [Channel<'a>; 2],
}

pub(super) struct Channel<'a> {
    data: &'a [u8],
    is_wide: bool,
    /// Brings the stored numbers to a range of about 1.
    gain: f32,
    /// Across and down the picture as it is displayed.
    axes: [Axis; 2],
}

/// How a displayed axis runs through a plane.
#[derive(Clone, Copy)]
struct Axis {
    /// Texels per pixel; negative if it runs against the plane.
    scale: f32,
    origin: f32,
    texels: u32,
    /// Bytes from one texel to the next.
    step: usize,
}

/// The two texels that make up a sample, along one axis.
#[derive(Clone, Copy)]
struct Taps {
    near: usize,
    far: usize,
    share_of_far: f32,
}

impl<'a> View<'a> {
    pub fn of(picture: &'a Picture) -> Self {
        let (planes, conversion) = (picture.planes(), picture.conversion());
        let (width, height) = picture.display_size();
        let size = [width as f32, height as f32];
        let (matrix, is_wide) = (conversion.matrix, conversion.wide);
        let channel = |plane: usize, component: usize, gain: f32| {
            let plane = &planes[plane];
            let axis = |shown: usize| {
                let stored = usize::from(conversion.orientation[0][shown] == 0.0);
                let row = conversion.orientation[stored];
                let texels = [plane.width, plane.height][stored];
                Axis {
                    scale: row[shown] * texels as f32 / size[shown],
                    origin: row[2] * texels as f32,
                    texels,
                    step: [plane.texel_bytes as usize, plane.stride][stored],
                }
            };
            Channel {
                data: &plane.data[component << usize::from(is_wide)..],
                is_wide,
                gain: gain / if is_wide { 65_535.0 } else { 255.0 },
                axes: [axis(0), axis(1)],
            }
        };
        let (y, u, v) = (matrix[1][0], matrix[2][1], matrix[0][2]);
        let [luma, blue, red] = match conversion.layout {
            Layout::Planar => [channel(0, 0, y), channel(1, 0, u), channel(2, 0, v)],
            Layout::SemiPlanar => [channel(0, 0, y), channel(1, 0, u), channel(1, 1, v)],
            Layout::Rgba => [channel(0, 1, 1.0), channel(0, 2, 0.7), channel(0, 0, 0.7)],
        };
        Self {
            size,
            luma,
            chroma: [blue, red],
        }
    }
}

impl Axis {
    fn taps(self, line: Line) -> Taps {
        let at = self.origin + line.at * self.scale - 0.5;
        let reach = (line.breadth * self.scale).abs() / 4.0;
        // Neighbours are blended; a broad sample takes two texels that lie apart instead.
        let (near, far) = match reach > 0.5 {
            true => ((at - reach).round(), (at + reach).round()),
            false => (at.floor(), at.floor() + 1.0),
        };
        let offset = |texel: f32| (texel as u32).min(self.texels - 1) as usize * self.step;
        Taps {
            near: offset(near),
            far: offset(far),
            share_of_far: (at - near) / (far - near).max(1.0),
        }
    }
}

impl Channel<'_> {
    /// The samples where `columns` and `rows` cross, row by row. The picture's edge is repeated.
    pub fn grid(&self, columns: &[Line], rows: &[Line]) -> Vec<f32> {
        let columns = Vec::from_iter(columns.iter().map(|&line| self.axes[0].taps(line)));
        let (columns, width) = (&columns[..], columns.len());
        let mut samples = vec![0.0; width * rows.len()];
        for (&row, samples) in rows.iter().zip(samples.chunks_exact_mut(width)) {
            let row = self.axes[1].taps(row);
            let (upper, lower) = (&self.data[row.near..], &self.data[row.far..]);
            let mut x = 0;
            while x < width {
                let Taps {
                    near,
                    far,
                    share_of_far,
                } = columns[x];
                let (mut a, mut b) = (upper[near] as f32, upper[far] as f32);
                let (mut c, mut d) = (lower[near] as f32, lower[far] as f32);
                if self.is_wide {
                    a += upper[near + 1] as f32 * 256.0;
                    b += upper[far + 1] as f32 * 256.0;
                    c += lower[near + 1] as f32 * 256.0;
                    d += lower[far + 1] as f32 * 256.0;
                }
                let (top, bottom) = (a + (b - a) * share_of_far, c + (d - c) * share_of_far);
                samples[x] = (top + (bottom - top) * row.share_of_far) * self.gain;
                x += 1;
            }
        }
        samples
    }
}
