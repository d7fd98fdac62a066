//! A ResNet of bottleneck blocks (He and others, 2016), as deep as its weights are.

use crate::{
    FollowError,
    follow::Report,
    models::{ModelError, layers::Conv, tensor::Tensor, weights::Weights},
};

pub(super) const OUTPUTS: usize = 2048;

pub(super) struct ResNet {
    stem: Conv,
    blocks: Vec<Block>,
}

struct Block {
    convs: [Conv; 3],
    /// The first block of a stage changes the size of its input with this.
    shortcut: Option<Conv>,
}

impl ResNet {
    pub fn load(weights: &Weights) -> Result<Self, ModelError> {
        let stem = conv(weights, ["conv1", "bn1"], [3, 64], 7, 2)?;
        let (mut blocks, mut inputs) = (Vec::new(), 64);
        for (stage, narrow) in (1..).zip([64, 128, 256, 512]) {
            for index in 0.. {
                let own = weights.under(format_args!("layer{stage}.{index}"));
                if index > 0 && !own.has("conv1.weight") {
                    break;
                }
                let (wide, stride) = (4 * narrow, if index == 0 && stage > 1 { 2 } else { 1 });
                let shortcut = || {
                    conv(
                        &own,
                        ["downsample.0", "downsample.1"],
                        [inputs, wide],
                        1,
                        stride,
                    )
                };
                blocks.push(Block {
                    convs: [
                        conv(&own, ["conv1", "bn1"], [inputs, narrow], 1, 1)?,
                        conv(&own, ["conv2", "bn2"], [narrow, narrow], 3, stride)?,
                        conv(&own, ["conv3", "bn3"], [narrow, wide], 1, 1)?,
                    ],
                    shortcut: (index == 0).then(shortcut).transpose()?,
                });
                inputs = wide;
            }
        }
        Ok(Self { stem, blocks })
    }

    pub fn apply(&self, picture: &Tensor, report: Report) -> Result<Tensor, FollowError> {
        let mut grid = self.stem.apply(picture).relu().max_pool(3);
        for (done, Block { convs, shortcut }) in self.blocks.iter().enumerate() {
            report(done as f32 / self.blocks.len() as f32)?;
            let narrow = convs[1].apply(&convs[0].apply(&grid).relu()).relu();
            if let Some(shortcut) = shortcut {
                grid = shortcut.apply(&grid);
            }
            grid = convs[2].apply(&narrow).plus(&grid).relu();
        }
        Ok(grid)
    }
}

/// A convolution with the batch normalisation after it folded into its weights.
fn conv(
    weights: &Weights,
    [conv, norm]: [&str; 2],
    [inputs, outputs]: [usize; 2],
    side: usize,
    stride: usize,
) -> Result<Conv, ModelError> {
    let mut kernels = weights
        .under(conv)
        .get("weight", &[outputs, inputs, side, side])?;
    let norm = |name| weights.under(norm).get(name, &[outputs]);
    let (gains, mut biases) = (norm("weight")?, norm("bias")?);
    let (means, variances) = (norm("running_mean")?, norm("running_var")?);
    for (output, kernel) in kernels.chunks_exact_mut(inputs * side * side).enumerate() {
        let scale = gains[output] / (variances[output] + 1e-5).sqrt();
        kernel.iter_mut().for_each(|it| *it *= scale);
        biases[output] -= means[output] * scale;
    }
    Ok(Conv::new(&kernels, biases, side, stride))
}
