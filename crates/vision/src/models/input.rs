//! Turns a part of a picture into what a network takes.

use kinomat_native::media::Picture;

use super::tensor::{Tensor, add};
use crate::region::Region;

/// Of red, green and blue in ImageNet, by which both networks' inputs were scaled in training.
const MEANS: [f32; 3] = [0.485, 0.456, 0.406];
const DEVIATIONS: [f32; 3] = [0.229, 0.224, 0.225];

/// A picture as it is displayed.
pub(crate) struct Pixels {
    size: [usize; 2],
    rgba: Vec<u8>,
}

impl Pixels {
    pub fn of(picture: &Picture) -> Self {
        let (width, height) = picture.display_size();
        Self {
            size: [width as usize, height as usize],
            rgba: picture.to_rgba(),
        }
    }

    pub fn whole(&self) -> Region {
        Region::whole(self.size.map(|it| it as f32))
    }

    /// Stretches a region to a size, with the triangle filter that the networks were trained with.
    pub(super) fn tensor(&self, region: Region, size: [usize; 2]) -> Tensor {
        let [columns, rows] = [0, 1].map(|axis| {
            let step = region.size[axis] / size[axis] as f32;
            let center = |index: usize| region.edges()[axis] + (index as f32 + 0.5) * step;
            Vec::from_iter(
                (0..size[axis]).map(|it| taps(center(it), step.max(1.0), self.size[axis])),
            )
        });
        Tensor::from_fn(size[0], size[1], 3, |x, y, color| {
            for &(y, down) in &rows[y] {
                for &(x, across) in &columns[x] {
                    let pixel = &self.rgba[(y * self.size[0] + x) * 4..][..3];
                    add(
                        color,
                        &[0, 1, 2].map(|it| f32::from(pixel[it]) * across * down),
                    );
                }
            }
            for (channel, value) in color.iter_mut().enumerate() {
                *value = (*value / 255.0 - MEANS[channel]) / DEVIATIONS[channel];
            }
        })
    }
}

/// The pixels within `reach` of a place along an axis of this `length`, and their shares.
fn taps(center: f32, reach: f32, length: usize) -> Vec<(usize, f32)> {
    let center = center.clamp(0.5, length as f32 - 0.5);
    let pixels = (center - reach + 0.5) as usize..length.min((center + reach + 0.5) as usize);
    let weight = |pixel: usize| (reach - (pixel as f32 + 0.5 - center).abs()).max(0.0);
    let total: f32 = pixels.clone().map(weight).sum();
    pixels.map(|pixel| (pixel, weight(pixel) / total)).collect()
}
