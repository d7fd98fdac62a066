//! Tells a cut from movement, by how suddenly the whole picture changes.

use kinomat_native::media::Frame;

use super::view::{View, even_lines};

const GRID: [usize; 2] = [48, 28];
/// The most cells that the camera is taken to move between two frames.
const FASTEST_PAN: isize = 7;
/// A difference at one place that is more than noise.
const NOTICEABLE: f32 = 0.05;
/// How much more of the picture must change than did on the frame before.
const LEAP: f32 = 0.3;
/// Pictures that correlate this well show the same things, whatever the light has done.
const SAME_LAYOUT: f32 = 0.6;
/// The same once they are shifted, which gives chance many tries.
const SAME_LAYOUT_SHIFTED: f32 = 0.7;

pub(crate) struct CutDetector {
    /// The brightness and the two colour differences.
    previous: [Vec<f32>; 3],
    /// The share of the picture that changed last time.
    unrest: f32,
}

impl CutDetector {
    pub fn new(frame: &Frame) -> Self {
        Self {
            previous: thumbnail(frame),
            unrest: 0.0,
        }
    }

    /// Whether a cut lies between this frame and the one that it was shown before.
    pub fn is_cut(&mut self, frame: &Frame) -> bool {
        let before = std::mem::replace(&mut self.previous, thumbnail(frame));
        let (now, count) = (&self.previous, before[0].len());
        let has_changed = |&at: &usize| {
            let change = |channel: usize| (now[channel][at] - before[channel][at]).abs();
            change(0) + change(1) + change(2) > NOTICEABLE
        };
        let unrest = (0..count).filter(has_changed).count() as f32 / count as f32;
        let leap = unrest - std::mem::replace(&mut self.unrest, unrest);
        leap > LEAP
            && correlation(&before[0], &now[0]) < SAME_LAYOUT
            && !is_pan(&before[0], &now[0])
    }
}

/// Whether one thumbnail is the other, moved.
fn is_pan(before: &[f32], now: &[f32]) -> bool {
    let [width, height] = GRID;
    let part = |thumbnail: &[f32], across: isize, down: isize| {
        let rows = (thumbnail.chunks_exact(width).skip(down.max(0) as usize))
            .take(height - down.unsigned_abs());
        Vec::from_iter(
            rows.flat_map(|row| &row[across.max(0) as usize..][..width - across.unsigned_abs()])
                .copied(),
        )
    };
    let shifts = || -FASTEST_PAN..=FASTEST_PAN;
    (shifts().flat_map(|x| shifts().map(move |y| (x, y))))
        .any(|(x, y)| correlation(&part(before, x, y), &part(now, -x, -y)) > SAME_LAYOUT_SHIFTED)
}

fn thumbnail(frame: &Frame) -> [Vec<f32>; 3] {
    let view = View::of(&frame.picture);
    let [columns, rows] =
        [0, 1].map(|axis| even_lines(view.size[axis] / 2.0, view.size[axis], GRID[axis]));
    [&view.luma, &view.chroma[0], &view.chroma[1]]
        .map(|channel| channel.smooth_grid(&columns, &rows))
}

pub(super) fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let covariance = |a: &[f32], b: &[f32]| {
        let [mean_a, mean_b] = [a, b].map(|it| it.iter().sum::<f32>() / it.len() as f32);
        let products = a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b));
        products.sum::<f32>()
    };
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt().max(1e-6)
}
