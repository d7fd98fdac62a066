//! DETR (Carion and others, 2020), which finds the things in a picture and names their classes.
//!
//! A `resnet` describes the picture, a transformer encodes that, and another answers a fixed number
//! of queries. Each answer is a rect, and a probability of each class and of there being nothing.

mod resnet;

use std::{collections::BTreeMap, f32::consts::TAU, path::Path};

use serde::Deserialize;

use self::resnet::ResNet;
use super::{
    ModelError, Pixels,
    layers::{Attention, Conv, LayerNorm, Linear, Mlp, softmax},
    tensor::{Tensor, sigmoid},
    weights::{self, Weights},
};
use crate::{FollowError, follow::Report, region::Region};

/// What the shorter side of a picture was scaled to in training, and the most for the longer.
const SIDES: [f32; 2] = [800.0, 1333.0];

#[derive(Deserialize)]
struct Config {
    d_model: usize,
    num_queries: usize,
    encoder_layers: usize,
    decoder_layers: usize,
    encoder_attention_heads: usize,
    decoder_attention_heads: usize,
    encoder_ffn_dim: usize,
    decoder_ffn_dim: usize,
    dilation: bool,
    activation_function: String,
    position_embedding_type: String,
    id2label: BTreeMap<u16, String>,
}

pub(crate) struct Detr {
    /// The name of each class.
    pub classes: Vec<String>,
    backbone: ResNet,
    projection: Conv,
    encoder: Vec<Layer>,
    decoder: Vec<Layer>,
    queries: Tensor,
    norm: LayerNorm,
    class_head: Linear,
    rect_head: Mlp,
}

/// The answer to one query.
pub(crate) struct Answer {
    pub region: Region,
    /// One for each class.
    pub probabilities: Vec<f32>,
}

impl Detr {
    pub fn load(folder: &Path) -> Result<Self, ModelError> {
        weights::load(folder, &["detr"], Self::build)
    }

    fn build(config: Config, weights: Weights) -> Result<Self, ModelError> {
        if config.dilation
            || config.activation_function != "relu"
            || config.position_embedding_type != "sine"
        {
            return Err(weights.unsupported("it needs no dilation, `relu`, and `sine` positions"));
        }
        let (model, size) = (weights.under("model"), config.d_model);
        let layers = |part: &str, count: usize, hidden: usize, heads: usize| {
            let layer = |index| {
                let weights = model.under(format_args!("{part}.layers.{index}"));
                Layer::load(weights, [size, hidden], heads, part == "decoder")
            };
            (0..count).map(layer).collect::<Result<_, _>>()
        };
        let classes = Vec::from_iter(config.id2label.into_values());
        let queries = model.get(
            "query_position_embeddings.weight",
            &[config.num_queries, size],
        )?;
        Ok(Self {
            backbone: ResNet::load(&model.under("backbone.conv_encoder.model"))?,
            projection: Conv::load(
                model.under("input_projection"),
                [resnet::OUTPUTS, size],
                1,
                1,
            )?,
            encoder: layers(
                "encoder",
                config.encoder_layers,
                config.encoder_ffn_dim,
                config.encoder_attention_heads,
            )?,
            decoder: layers(
                "decoder",
                config.decoder_layers,
                config.decoder_ffn_dim,
                config.decoder_attention_heads,
            )?,
            queries: Tensor::tokens(size, queries),
            norm: LayerNorm::load(model.under("decoder.layernorm"), size, 1e-5)?,
            class_head: Linear::load(
                weights.under("class_labels_classifier"),
                size,
                classes.len() + 1,
            )?,
            rect_head: Mlp::load(
                weights.under("bbox_predictor.layers"),
                &["0", "1", "2"],
                &[size, size, size, 4],
            )?,
            classes,
        })
    }

    pub fn answer(&self, pixels: &Pixels, report: Report) -> Result<Vec<Answer>, FollowError> {
        let whole = pixels.whole();
        let [width, height] = whole.size;
        let zoom = (SIDES[0] / width.min(height)).min(SIDES[1] / width.max(height));
        let input = pixels.tensor(
            whole,
            whole
                .size
                .map(|side| (side * zoom).round().max(1.0) as usize),
        );
        let mut grid = self.projection.apply(&self.backbone.apply(&input, report)?);
        let positions = positions(&grid);
        for layer in &self.encoder {
            grid = layer.apply(grid, &positions, None);
        }
        let keys = positions.plus(&grid);
        let mut tokens = Tensor::zeros(self.queries.width, 1, self.queries.channels);
        for layer in &self.decoder {
            tokens = layer.apply(tokens, &self.queries, Some([&keys, &grid]));
        }
        let tokens = self.norm.apply(&tokens);
        let (classes, rects) = (
            self.class_head.apply(&tokens),
            self.rect_head.apply(&tokens),
        );
        Ok(Vec::from_iter((0..tokens.width).map(|query| {
            let mut probabilities = classes.at(query, 0).to_vec();
            softmax(&mut probabilities);
            probabilities.truncate(self.classes.len());
            let [x, y, across, down] = [0, 1, 2, 3].map(|it| sigmoid(rects.at(query, 0)[it]));
            let region = Region {
                center: [x * width, y * height],
                size: [across * width, down * height],
            };
            Answer {
                region,
                probabilities,
            }
        })))
    }
}

/// Sines and cosines of each place's row, and then of its column.
fn positions(grid: &Tensor) -> Tensor {
    let half = grid.channels / 2;
    Tensor::from_fn(grid.width, grid.height, grid.channels, |x, y, place| {
        let shares = [
            (y + 1) as f32 / grid.height as f32,
            (x + 1) as f32 / grid.width as f32,
        ];
        for (code, share) in place.chunks_mut(half.max(1)).zip(shares) {
            for (wave, pair) in code.as_chunks_mut().0.iter_mut().enumerate() {
                let phase = TAU * share / 10_000f32.powf(2.0 * wave as f32 / half as f32);
                *pair = [phase.sin(), phase.cos()];
            }
        }
    })
}

struct Layer {
    own: (Attention, LayerNorm),
    /// A decoder's layer attends to the encoded picture too.
    cross: Option<(Attention, LayerNorm)>,
    mlp: (Mlp, LayerNorm),
}

impl Layer {
    fn load(
        weights: Weights,
        [size, hidden]: [usize; 2],
        heads: usize,
        is_decoder: bool,
    ) -> Result<Self, ModelError> {
        let norm = |name: &str| {
            LayerNorm::load(weights.under(format_args!("{name}_layer_norm")), size, 1e-5)
        };
        let attention = |name: &str| {
            Ok((
                Attention::load(weights.under(name), "out_proj", [size; 2], heads)?,
                norm(name)?,
            ))
        };
        Ok(Self {
            own: attention("self_attn")?,
            cross: is_decoder.then(|| attention("encoder_attn")).transpose()?,
            mlp: (
                Mlp::load(weights.clone(), &["fc1", "fc2"], &[size, hidden, size])?,
                norm("final")?,
            ),
        })
    }

    /// `picture` is the keys and the values of the encoded picture.
    fn apply(
        &self,
        mut tokens: Tensor,
        positions: &Tensor,
        picture: Option<[&Tensor; 2]>,
    ) -> Tensor {
        let ((attention, norm), marked) = (&self.own, tokens.clone().plus(positions));
        tokens = norm.apply(&attention.apply(&marked, &marked, &tokens).plus(&tokens));
        if let (Some((attention, norm)), Some([keys, values])) = (&self.cross, picture) {
            let marked = tokens.clone().plus(positions);
            tokens = norm.apply(&attention.apply(&marked, keys, values).plus(&tokens));
        }
        let (mlp, norm) = &self.mlp;
        norm.apply(&mlp.apply(&tokens).plus(&tokens))
    }
}
