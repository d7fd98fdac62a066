//! SAM 2's prompt encoder and mask decoder, which are the same in every size of the model.

use std::f32::consts::TAU;

use super::{CHANNELS, Hint};
use crate::models::{
    ModelError,
    layers::{Attention, LayerNorm, Linear, Mlp},
    tensor::{Tensor, add, sigmoid},
    weights::Weights,
};

const MASKS: usize = 4;
const HEADS: usize = 8;
/// The tokens start with one for whether there is an object, then this, then one for each mask.
const QUALITY_TOKEN: usize = 1;

pub(super) struct Decoder {
    /// The waves by which a position is encoded: their frequencies across, and then those down.
    frequencies: Vec<f32>,
    /// One for each kind of [`Hint`].
    hint_tokens: Vec<f32>,
    end_token: Vec<f32>,
    output_tokens: Vec<f32>,
    layers: [Layer; 2],
    last_attention: Attention,
    last_norm: LayerNorm,
    upscalers: [Upscaler; 2],
    upscale_norm: LayerNorm,
    mask_heads: Vec<Mlp>,
    quality_head: Mlp,
}

impl Decoder {
    pub fn load(weights: &Weights) -> Result<Self, ModelError> {
        let (prompt, own) = (
            weights.under("prompt_encoder"),
            weights.under("mask_decoder"),
        );
        let transformer = own.under("transformer");
        let head = |name: &str, outputs| {
            let sizes = [CHANNELS, CHANNELS, CHANNELS, outputs];
            Mlp::load(
                own.under(name),
                &["proj_in", "layers.0", "proj_out"],
                &sizes,
            )
        };
        let mask_head = |index| head(&format!("output_hypernetworks_mlps.{index}"), CHANNELS / 8);
        Ok(Self {
            frequencies: prompt.get("shared_embedding.positional_embedding", &[2, CHANNELS / 2])?,
            hint_tokens: prompt.get("point_embed.weight", &[4, CHANNELS])?,
            end_token: prompt.get("not_a_point_embed.weight", &[1, CHANNELS])?,
            output_tokens: [
                own.get("obj_score_token.weight", &[1, CHANNELS])?,
                own.get("iou_token.weight", &[1, CHANNELS])?,
                own.get("mask_tokens.weight", &[MASKS, CHANNELS])?,
            ]
            .concat(),
            layers: [
                Layer::load(transformer.under("layers.0"))?,
                Layer::load(transformer.under("layers.1"))?,
            ],
            last_attention: attention(
                transformer.under("final_attn_token_to_image"),
                CHANNELS / 2,
            )?,
            last_norm: norm(transformer.under("layer_norm_final_attn"))?,
            upscalers: [
                Upscaler::load(own.under("upscale_conv1"), CHANNELS, CHANNELS / 4)?,
                Upscaler::load(own.under("upscale_conv2"), CHANNELS / 4, CHANNELS / 8)?,
            ],
            upscale_norm: LayerNorm::load(own.under("upscale_layer_norm"), CHANNELS / 4, 1e-6)?,
            mask_heads: (0..MASKS).map(mask_head).collect::<Result<_, _>>()?,
            quality_head: head("iou_prediction_head", MASKS)?,
        })
    }

    /// Each mask's logits, and the overlap with the truth that the network expects of it. Points
    /// are in shares of the picture.
    pub fn apply(&self, levels: &[Tensor; 3], hints: &[([f32; 2], Hint)]) -> Vec<(Vec<f32>, f32)> {
        let mut prompt = self.output_tokens.clone();
        for &(point, hint) in hints {
            let mut token = [0.0; CHANNELS];
            self.encode_position(point, &mut token);
            add(&mut token, &self.hint_tokens[hint as usize * CHANNELS..]);
            prompt.extend(token);
        }
        prompt.extend(&self.end_token);
        let prompt = Tensor::tokens(CHANNELS, prompt);
        let side = levels[2].width;
        let positions = Tensor::from_fn(side, side, CHANNELS, |x, y, place| {
            self.encode_position([x, y].map(|it| (it as f32 + 0.5) / side as f32), place);
        });

        let (mut tokens, mut grid) = (prompt.clone(), levels[2].clone());
        for (index, layer) in self.layers.iter().enumerate() {
            let marked = |tokens: &Tensor| tokens.clone().plus(&prompt);
            tokens = layer.norms[0].apply(&match index {
                0 => layer.among_tokens.apply(&tokens, &tokens, &tokens),
                _ => (layer
                    .among_tokens
                    .apply(&marked(&tokens), &marked(&tokens), &tokens))
                .plus(&tokens),
            });
            let keys = grid.clone().plus(&positions);
            tokens = layer.norms[1].apply(
                &layer
                    .to_grid
                    .apply(&marked(&tokens), &keys, &grid)
                    .plus(&tokens),
            );
            tokens = layer.norms[2].apply(&layer.mlp.apply(&tokens).plus(&tokens));
            grid = layer.norms[3].apply(
                &layer
                    .to_tokens
                    .apply(&keys, &marked(&tokens), &tokens)
                    .plus(&grid),
            );
        }
        let attended =
            (self.last_attention).apply(&prompt.plus(&tokens), &positions.plus(&grid), &grid);
        let tokens = self.last_norm.apply(&attended.plus(&tokens));
        let token = |index: usize| Tensor::tokens(CHANNELS, tokens.at(index, 0).into());

        let grid = self.upscalers[0].apply(&grid).plus(&levels[1]);
        let grid = self.upscale_norm.apply(&grid).gelu();
        let grid = self.upscalers[1].apply(&grid).plus(&levels[0]).gelu();
        let qualities = self.quality_head.apply(&token(QUALITY_TOKEN)).data;
        Vec::from_iter(self.mask_heads.iter().enumerate().map(|(index, head)| {
            let weights = head.apply(&token(QUALITY_TOKEN + 1 + index)).data;
            (
                Linear::new(&weights, vec![0.0]).apply(&grid).data,
                sigmoid(qualities[index]),
            )
        }))
    }

    fn encode_position(&self, [x, y]: [f32; 2], code: &mut [f32]) {
        let (across, down) = self.frequencies.split_at(CHANNELS / 2);
        for (wave, (across, down)) in across.iter().zip(down).enumerate() {
            let phase = TAU * ((2.0 * x - 1.0) * across + (2.0 * y - 1.0) * down);
            (code[wave], code[CHANNELS / 2 + wave]) = phase.sin_cos();
        }
    }
}

fn attention(weights: Weights, inner: usize) -> Result<Attention, ModelError> {
    Attention::load(weights, "o_proj", [CHANNELS, inner], HEADS)
}

fn norm(weights: Weights) -> Result<LayerNorm, ModelError> {
    LayerNorm::load(weights, CHANNELS, 1e-5)
}

/// A layer in which the tokens and the grid attend to each other.
struct Layer {
    among_tokens: Attention,
    to_grid: Attention,
    mlp: Mlp,
    to_tokens: Attention,
    norms: [LayerNorm; 4],
}

impl Layer {
    fn load(weights: Weights) -> Result<Self, ModelError> {
        let norm = |number| norm(weights.under(format_args!("layer_norm{number}")));
        Ok(Self {
            among_tokens: attention(weights.under("self_attn"), CHANNELS)?,
            to_grid: attention(weights.under("cross_attn_token_to_image"), CHANNELS / 2)?,
            mlp: Mlp::load(
                weights.under("mlp"),
                &["proj_in", "proj_out"],
                &[CHANNELS, 8 * CHANNELS, CHANNELS],
            )?,
            to_tokens: attention(weights.under("cross_attn_image_to_token"), CHANNELS / 2)?,
            norms: [norm(1)?, norm(2)?, norm(3)?, norm(4)?],
        })
    }
}

/// A transposed convolution that makes 2x2 places of each.
struct Upscaler(Linear);

impl Upscaler {
    fn load(weights: Weights, inputs: usize, outputs: usize) -> Result<Self, ModelError> {
        let stored = &weights.get("weight", &[inputs, outputs, 2, 2])?;
        let row = |row: usize| {
            (0..inputs).map(move |it| stored[(it * outputs + row % outputs) * 4 + row / outputs])
        };
        let rows = Vec::from_iter((0..4 * outputs).flat_map(row));
        Ok(Self(Linear::new(
            &rows,
            weights.get("bias", &[outputs])?.repeat(4),
        )))
    }

    fn apply(&self, input: &Tensor) -> Tensor {
        let quarters = self.0.apply(input);
        let channels = quarters.channels / 4;
        Tensor::from_fn(
            2 * input.width,
            2 * input.height,
            channels,
            |x, y, place| {
                let start = (y % 2 * 2 + x % 2) * channels;
                place.copy_from_slice(&quarters.at(x / 2, y / 2)[start..][..channels]);
            },
        )
    }
}
