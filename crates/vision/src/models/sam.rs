//! Segment Anything 2 (Ravi and others, 2024), on single pictures.
//!
//! The `encoder` turns a picture into an [`Embedding`], which is the slow part. The `decoder` turns
//! that and some hints into masks.

mod decoder;
mod encoder;

use std::path::Path;

use serde::Deserialize;

use self::{decoder::Decoder, encoder::Encoder};
use super::{ModelError, Pixels, tensor::Tensor, weights};
use crate::{FollowError, follow::Report, outline::Mask, region::Region};

/// The channels of an embedding and of a token.
const CHANNELS: usize = 256;

#[derive(Deserialize)]
struct Config {
    vision_config: VisionConfig,
}

#[derive(Deserialize)]
struct VisionConfig {
    backbone_config: encoder::Config,
}

pub(crate) struct Sam {
    encoder: Encoder,
    decoder: Decoder,
}

pub(crate) struct Embedding {
    /// The part of the picture that it shows.
    pub region: Region,
    /// At a quarter, an eighth and a sixteenth of the input's side.
    levels: [Tensor; 3],
}

/// What a point says of the object. They are numbered as the network's tokens for them are.
#[derive(Clone, Copy)]
pub(crate) enum Hint {
    Outside,
    Inside,
    TopLeft,
    BottomRight,
}

impl Sam {
    pub fn load(folder: &Path) -> Result<Self, ModelError> {
        weights::load(
            folder,
            &["sam2", "sam2_video"],
            |config: Config, weights| {
                Ok(Self {
                    encoder: Encoder::load(&config.vision_config.backbone_config, &weights)?,
                    decoder: Decoder::load(&weights)?,
                })
            },
        )
    }

    /// `side` is what the region is stretched to. It is a multiple of 32.
    pub fn embed(
        &self,
        pixels: &Pixels,
        region: Region,
        side: usize,
        report: Report,
    ) -> Result<Embedding, FollowError> {
        let levels = self
            .encoder
            .apply(&pixels.tensor(region, [side; 2]), report)?;
        Ok(Embedding { region, levels })
    }

    /// The first mask is the answer to hints that leave no doubt. The other three are readings of
    /// hints that do, such as a shirt, its wearer and the crowd. Points are in the picture's pixels.
    pub fn masks(&self, embedding: &Embedding, hints: &[([f32; 2], Hint)]) -> Vec<Mask> {
        let Embedding { region, levels } = embedding;
        // The network takes a point to mean the middle of a pixel of its input.
        let half_pixel = 0.5 / (4 * levels[0].width) as f32;
        let share = |point: [f32; 2], axis: usize| {
            (point[axis] - region.edges()[axis]) / region.size[axis] + half_pixel
        };
        let hints = Vec::from_iter(
            hints
                .iter()
                .map(|&(point, hint)| ([share(point, 0), share(point, 1)], hint)),
        );
        let mask = |(logits, quality)| Mask {
            region: *region,
            side: levels[0].width,
            logits,
            quality,
        };
        self.decoder
            .apply(levels, &hints)
            .into_iter()
            .map(mask)
            .collect()
    }
}
