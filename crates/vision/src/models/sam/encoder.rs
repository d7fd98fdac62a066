//! SAM 2's picture encoder: Hiera, a transformer of four stages that each halve the grid, and a
//! feature pyramid over them.

use rayon::prelude::*;
use serde::Deserialize;

use super::CHANNELS;
use crate::{
    FollowError,
    follow::Report,
    models::{
        ModelError,
        layers::{Conv, LayerNorm, Linear, attend},
        tensor::Tensor,
        weights::Weights,
    },
};

const EPSILON: f32 = 1e-6;

#[derive(Deserialize)]
pub(super) struct Config {
    blocks_per_stage: [usize; 4],
    embed_dim_per_stage: [u16; 4],
    num_attention_heads_per_stage: [usize; 4],
    window_size_per_stage: [u8; 4],
    global_attention_blocks: Vec<usize>,
    window_positional_embedding_background_size: [usize; 2],
}

pub(super) struct Encoder {
    patches: Conv,
    /// What marks a place: the first is stretched over the grid, and the second is tiled.
    positions: [Tensor; 2],
    stages: Vec<Vec<Block>>,
    /// One for the output of each stage.
    laterals: Vec<Conv>,
    /// These narrow the two finest levels for the decoder.
    narrowers: [Conv; 2],
    /// It tells the decoder that no earlier frames or masks are known.
    no_history: Vec<f32>,
}

impl Encoder {
    pub fn load(config: &Config, weights: &Weights) -> Result<Self, ModelError> {
        let backbone = weights.under("vision_encoder.backbone");
        let channels = config.embed_dim_per_stage.map(usize::from);
        let windows = config.window_size_per_stage.map(usize::from);
        if config.blocks_per_stage.contains(&0)
            || windows.contains(&0)
            || windows[..3].iter().any(|it| it % 2 == 1)
        {
            return Err(
                weights.unsupported("a stage has no blocks, or windows that cannot be halved")
            );
        }
        let (mut stages, mut index) = (Vec::new(), 0);
        for (stage, &count) in config.blocks_per_stage.iter().enumerate() {
            let mut blocks = Vec::new();
            for place in 0..count {
                // The first block of a stage still works on the grid of the stage before.
                let from = if place == 0 {
                    stage.saturating_sub(1)
                } else {
                    stage
                };
                let is_global = config.global_attention_blocks.contains(&index);
                blocks.push(Block::load(
                    backbone.under(format_args!("blocks.{index}")),
                    [channels[from], channels[stage]],
                    config.num_attention_heads_per_stage[stage],
                    (!is_global).then_some(windows[from]),
                    from != stage,
                )?);
                index += 1;
            }
            stages.push(blocks);
        }
        let position = |name, [height, width]: [usize; 2]| {
            let planes = backbone.get(name, &[1, channels[0], height, width])?;
            Ok(Tensor::from_fn(
                width,
                height,
                channels[0],
                |x, y, place| {
                    (place.iter_mut().enumerate())
                        .for_each(|(it, value)| *value = planes[(it * height + y) * width + x]);
                },
            ))
        };
        let pointwise = |name: &str, sizes| Conv::load(weights.under(name), sizes, 1, 1);
        let lateral = |stage: usize| {
            pointwise(
                &format!("vision_encoder.neck.convs.{}", 3 - stage),
                [channels[stage], CHANNELS],
            )
        };
        let no_memory = Tensor::tokens(
            CHANNELS,
            weights.get("no_memory_embedding", &[1, 1, CHANNELS])?,
        );
        let no_mask = weights.get("prompt_encoder.no_mask_embed.weight", &[1, CHANNELS])?;
        Ok(Self {
            patches: Conv::load(
                backbone.under("patch_embed.projection"),
                [3, channels[0]],
                7,
                4,
            )?,
            positions: [
                position(
                    "pos_embed",
                    config.window_positional_embedding_background_size,
                )?,
                position("pos_embed_window", [windows[0]; 2])?,
            ],
            stages,
            laterals: (0..4).map(lateral).collect::<Result<_, _>>()?,
            narrowers: [
                pointwise("mask_decoder.conv_s0", [CHANNELS, CHANNELS / 8])?,
                pointwise("mask_decoder.conv_s1", [CHANNELS, CHANNELS / 4])?,
            ],
            no_history: no_memory.plus_each(&no_mask).data,
        })
    }

    pub fn apply(&self, picture: &Tensor, report: Report) -> Result<[Tensor; 3], FollowError> {
        let grid = self.patches.apply(picture);
        let mut grid = self.positions(grid.width).plus(&grid);
        let (mut levels, mut done) = (Vec::new(), 0);
        let total = self.stages.iter().flatten().count();
        for (blocks, lateral) in self.stages.iter().zip(&self.laterals) {
            for block in blocks {
                report(done as f32 / total as f32)?;
                grid = block.apply(grid);
                done += 1;
            }
            levels.push(lateral.apply(&grid));
        }
        let doubled = Tensor::from_fn(
            levels[2].width,
            levels[2].height,
            CHANNELS,
            |x, y, place| {
                place.copy_from_slice(levels[3].at(x / 2, y / 2));
            },
        );
        Ok([
            self.narrowers[0].apply(&levels[0]),
            self.narrowers[1].apply(&levels[1]),
            doubled.plus(&levels[2]).plus_each(&self.no_history),
        ])
    }

    fn positions(&self, side: usize) -> Tensor {
        let [stretched, tiled] = &self.positions;
        let [columns, rows] = [stretched.width, stretched.height]
            .map(|length| Vec::from_iter((0..side).map(|at| bicubic_taps(at, side, length))));
        Tensor::from_fn(side, side, tiled.channels, |x, y, place| {
            place.copy_from_slice(tiled.at(x % tiled.width, y % tiled.height));
            for (y, down) in rows[y] {
                for (x, across) in columns[x] {
                    (place.iter_mut().zip(stretched.at(x, y)))
                        .for_each(|(sum, it)| *sum += it * across * down);
                }
            }
        })
    }
}

/// Which of `length` values make up one of `side`, and their weights, as PyTorch has them.
fn bicubic_taps(at: usize, side: usize, length: usize) -> [(usize, f32); 4] {
    const SHARPNESS: f32 = -0.75;

    let center = (at as f32 + 0.5) * length as f32 / side as f32 - 0.5;
    [-1.0, 0.0, 1.0, 2.0].map(|step| {
        let source = center.floor() + step;
        let weight = match (source - center).abs() {
            near @ ..=1.0 => ((SHARPNESS + 2.0) * near - (SHARPNESS + 3.0)) * near * near + 1.0,
            far => (((far - 5.0) * far + 8.0) * far - 4.0) * SHARPNESS,
        };
        ((source as usize).min(length - 1), weight)
    })
}

struct Block {
    norms: [LayerNorm; 2],
    /// It makes the queries, the keys and the values, side by side.
    inputs: Linear,
    output: Linear,
    mlp: [Linear; 2],
    heads: usize,
    /// The side of the squares within which places attend to each other, unless all do.
    window: Option<usize>,
    /// A block that halves the grid widens its input with this.
    shortcut: Option<Linear>,
}

impl Block {
    fn load(
        weights: Weights,
        [from, to]: [usize; 2],
        heads: usize,
        window: Option<usize>,
        halves: bool,
    ) -> Result<Self, ModelError> {
        weights.check_heads(to, heads)?;
        let linear = |name, inputs, outputs| Linear::load(weights.under(name), inputs, outputs);
        let norm = |name, channels| LayerNorm::load(weights.under(name), channels, EPSILON);
        Ok(Self {
            norms: [norm("layer_norm1", from)?, norm("layer_norm2", to)?],
            inputs: linear("attn.qkv", from, 3 * to)?,
            output: linear("attn.proj", to, to)?,
            mlp: [
                linear("mlp.proj_in", to, 4 * to)?,
                linear("mlp.proj_out", 4 * to, to)?,
            ],
            heads,
            window,
            shortcut: halves.then(|| linear("proj", from, to)).transpose()?,
        })
    }

    fn apply(&self, input: Tensor) -> Tensor {
        let normal = self.norms[0].apply(&input);
        let residual = (self.shortcut.as_ref()).map_or(input, |it| it.apply(&normal).max_pool(2));
        let grid = residual.plus(&self.output.apply(&self.attend(&normal)));
        let hidden = self.mlp[0].apply(&self.norms[1].apply(&grid)).gelu();
        grid.plus(&self.mlp[1].apply(&hidden))
    }

    fn attend(&self, grid: &Tensor) -> Tensor {
        let all = self.inputs.apply(grid);
        // Windows that reach beyond the grid are filled up as if it went on with zeros.
        let padding = self.inputs.apply(&Tensor::zeros(1, 1, grid.channels));
        let (side, channels) = (self.window.unwrap_or(grid.width), all.channels / 3);
        let count = grid.width.div_ceil(side);
        let window = |index: usize| {
            let (left, top) = (index % count * side, index / count * side);
            let [queries, keys, values] = [0, 1, 2].map(|part| {
                let mut data = Vec::with_capacity(side * side * channels);
                for (x, y) in
                    (top..top + side).flat_map(|y| (left..left + side).map(move |x| (x, y)))
                {
                    let place = if x.max(y) < grid.width {
                        all.at(x, y)
                    } else {
                        &padding.data
                    };
                    data.extend_from_slice(&place[part * channels..][..channels]);
                }
                Tensor {
                    width: side,
                    height: side,
                    channels,
                    data,
                }
            });
            let queries = if self.shortcut.is_some() {
                queries.max_pool(2)
            } else {
                queries
            };
            attend(&queries, &keys, &values, self.heads)
        };
        let windows: Vec<_> = (0..count * count).into_par_iter().map(window).collect();
        let (width, side) = (grid.width * windows[0].width / side, windows[0].width);
        Tensor::from_fn(width, width, channels, |x, y, place| {
            place.copy_from_slice(windows[y / side * count + x / side].at(x % side, y % side));
        })
    }
}
