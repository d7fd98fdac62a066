//! Reads grids of samples straight from a decoder's planes, in the picture's coordinates.

use std::array;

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

/// Brightness from 0 to 1, and by how much blue and red exceed it.
pub(super) type Color = [f32; 3];

pub(super) struct View<'a> {
    pub size: [f32; 2],
    pub luma: Channel<'a>,
    pub chroma: [Channel<'a>; 2],
    /// A [`Color`] is these rows times the samples of the three channels and 1.
    to_color: [[f32; 4]; 3],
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
        let [r, g, b] = match conversion.layout {
            Layout::Rgba => [
                [0.0, 0.0, 1.0 / 0.7, 0.0],
                [1.0, 0.0, 0.0, 0.0],
                [0.0, 1.0 / 0.7, 0.0, 0.0],
            ],
            _ => matrix.map(|row| [row[0] / y, row[1] / u, row[2] / v, row[3]]),
        };
        let grey: [f32; 4] = array::from_fn(|it| 0.3 * r[it] + 0.59 * g[it] + 0.11 * b[it]);
        let excess = |row: [f32; 4]| array::from_fn(|it| row[it] - grey[it]);
        Self {
            size,
            luma,
            chroma: [blue, red],
            to_color: [grey, excess(b), excess(r)],
        }
    }

    /// The colours where `columns` and `rows` cross, row by row.
    pub fn colors(&self, columns: &[Line], rows: &[Line]) -> Vec<Color> {
        let [y, u, v] =
            [&self.luma, &self.chroma[0], &self.chroma[1]].map(|it| it.grid(columns, rows));
        let color = |((y, u), v): ((f32, f32), f32)| {
            let part = |row: &[f32; 4]| row[0] * y + row[1] * u + row[2] * v + row[3];
            let [grey, blue, red] = &self.to_color;
            [part(grey), part(blue), part(red)]
        };
        y.into_iter().zip(u).zip(v).map(color).collect()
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
    /// Like [`grid`](Self::grid), but broad samples take in more texels, so that fine detail does
    /// not turn into noise.
    pub fn smooth_grid(&self, columns: &[Line], rows: &[Line]) -> Vec<f32> {
        const BROAD: f32 = 4.0;

        if columns[0].breadth.max(rows[0].breadth) < BROAD {
            return self.grid(columns, rows);
        }
        let nudged = |lines: &[Line], by: f32| {
            Vec::from_iter(lines.iter().map(|line| Line {
                at: line.at + by * line.breadth,
                ..*line
            }))
        };
        let [first, second] =
            [-0.125, 0.125].map(|by| self.grid(&nudged(columns, by), &nudged(rows, by)));
        Vec::from_iter(first.iter().zip(second).map(|(a, b)| 0.5 * (a + b)))
    }

    /// The samples where `columns` and `rows` cross, row by row. The picture's edge is repeated.
    pub fn grid(&self, columns: &[Line], rows: &[Line]) -> Vec<f32> {
        match self.is_wide {
            true => self.sample(columns, rows, |row, at| {
                u16::from_le_bytes([row[at], row[at + 1]]).into()
            }),
            false => self.sample(columns, rows, |row, at| row[at].into()),
        }
    }

    fn sample(
        &self,
        columns: &[Line],
        rows: &[Line],
        texel: impl Fn(&[u8], usize) -> f32,
    ) -> Vec<f32> {
        let columns = Vec::from_iter(columns.iter().map(|&line| self.axes[0].taps(line)));
        let mut samples = vec![0.0; columns.len() * rows.len()];
        for (&row, samples) in rows.iter().zip(samples.chunks_exact_mut(columns.len())) {
            let row = self.axes[1].taps(row);
            let (upper, lower) = (&self.data[row.near..], &self.data[row.far..]);
            let weights = [1.0 - row.share_of_far, row.share_of_far].map(|it| it * self.gain);
            let blend = |at: usize| texel(upper, at) * weights[0] + texel(lower, at) * weights[1];
            for (sample, taps) in samples.iter_mut().zip(&columns) {
                let near = blend(taps.near);
                *sample = near + (blend(taps.far) - near) * taps.share_of_far;
            }
        }
        samples
    }
}
