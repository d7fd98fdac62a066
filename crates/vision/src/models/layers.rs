//! The layers that both networks are made of. They compute what PyTorch's of the same name do.

use rayon::prelude::*;
use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_simd::SimdOp;
use rten_tensor::NdTensorView;
use rten_vecmath::Softmax;

use super::{ModelError, tensor::Tensor, weights::Weights};

/// How many places one thread takes at a time. Their products then stay in its cache.
const BATCH: usize = 192;

type Matrix<'a> = NdTensorView<'a, f32, 2>;

fn matrix(data: &[f32], shape: [usize; 2], stride: usize) -> Matrix<'_> {
    Matrix::from_slice_with_strides(shape, data, [stride, 1]).expect("the data holds the matrix")
}

fn multiply(
    product: &mut [f32],
    a: Matrix,
    b: GemmInputB<f32>,
    options: GemmOptions<f32, f32, f32>,
) {
    (GemmExecutor::default().gemm(product, GemmInputA::Unpacked(a), b, options))
        .expect("the shapes were checked when the weights were read");
}

pub(super) struct Linear {
    weights: PackedBMatrix<f32>,
    biases: Vec<f32>,
}

impl Linear {
    /// `weights` has a row for each output.
    pub fn new(weights: &[f32], biases: Vec<f32>) -> Self {
        let inputs = weights.len() / biases.len();
        let weights = matrix(weights, [biases.len(), inputs], inputs);
        Self {
            weights: GemmExecutor::<f32, f32, f32>::default().prepack_b(weights.transposed()),
            biases,
        }
    }

    pub fn load(weights: Weights, inputs: usize, outputs: usize) -> Result<Self, ModelError> {
        let biases = weights.get("bias", &[outputs])?;
        Ok(Self::new(
            &weights.get("weight", &[outputs, inputs])?,
            biases,
        ))
    }

    pub fn apply(&self, input: &Tensor) -> Tensor {
        let mut output = Tensor::zeros(input.width, input.height, self.biases.len());
        (output.data.par_chunks_mut(BATCH * output.channels))
            .zip(input.data.par_chunks(BATCH * input.channels))
            .for_each(|(output, input)| self.apply_to_rows(input, output));
        output
    }

    fn apply_to_rows(&self, input: &[f32], output: &mut [f32]) {
        let rows = output.len() / self.biases.len();
        let input = matrix(input, [rows, input.len() / rows], input.len() / rows);
        let options = GemmOptions {
            bias: Some(BiasVector::Row(&self.biases)),
            ..GemmOptions::default()
        };
        multiply(output, input, GemmInputB::Packed(&self.weights), options);
    }
}

/// A convolution that is padded with zeros by half its side.
pub(super) struct Conv {
    linear: Linear,
    side: usize,
    stride: usize,
}

impl Conv {
    /// `weights` are in PyTorch's order: output, input, row, column.
    pub fn new(weights: &[f32], biases: Vec<f32>, side: usize, stride: usize) -> Self {
        let (taps, length) = (side * side, weights.len() / biases.len());
        let inputs = length / taps;
        let reordered = (weights.chunks_exact(length))
            .flat_map(|row| (0..length).map(move |at| row[at % inputs * taps + at / inputs]));
        Self {
            linear: Linear::new(&Vec::from_iter(reordered), biases),
            side,
            stride,
        }
    }

    pub fn load(
        weights: Weights,
        [inputs, outputs]: [usize; 2],
        side: usize,
        stride: usize,
    ) -> Result<Self, ModelError> {
        let biases = weights.get("bias", &[outputs])?;
        let weights = weights.get("weight", &[outputs, inputs, side, side])?;
        Ok(Self::new(&weights, biases, side, stride))
    }

    pub fn apply(&self, input: &Tensor) -> Tensor {
        let &Self { side, stride, .. } = self;
        if (side, stride) == (1, 1) {
            return self.linear.apply(input);
        }
        let (width, height) = (input.width.div_ceil(stride), input.height.div_ceil(stride));
        let (outputs, length) = (self.linear.biases.len(), side * side * input.channels);
        let mut output = Tensor::zeros(width, height, outputs);
        let batches = output.data.par_chunks_mut(BATCH * outputs).enumerate();
        batches.for_each(|(batch, output)| {
            let mut patches = vec![0.0; output.len() / outputs * length];
            for (place, patch) in (batch * BATCH..).zip(patches.chunks_exact_mut(length)) {
                for (tap, values) in patch.chunks_exact_mut(input.channels).enumerate() {
                    // What lies before the first row or column wraps around to beyond the last.
                    let x = (place % width * stride + tap % side).wrapping_sub(side / 2);
                    let y = (place / width * stride + tap / side).wrapping_sub(side / 2);
                    if x < input.width && y < input.height {
                        values.copy_from_slice(input.at(x, y));
                    }
                }
            }
            self.linear.apply_to_rows(&patches, output);
        });
        output
    }
}

pub(super) struct LayerNorm {
    gains: Vec<f32>,
    biases: Vec<f32>,
    epsilon: f32,
}

impl LayerNorm {
    pub fn load(weights: Weights, channels: usize, epsilon: f32) -> Result<Self, ModelError> {
        Ok(Self {
            gains: weights.get("weight", &[channels])?,
            biases: weights.get("bias", &[channels])?,
            epsilon,
        })
    }

    pub fn apply(&self, input: &Tensor) -> Tensor {
        Tensor::from_fn(input.width, input.height, input.channels, |x, y, output| {
            let (values, count) = (input.at(x, y), input.channels as f32);
            let mean = values.iter().sum::<f32>() / count;
            let variance = values.iter().map(|it| (it - mean).powi(2)).sum::<f32>() / count;
            let scale = 1.0 / (variance + self.epsilon).sqrt();
            let parameters = self.gains.iter().zip(&self.biases);
            for ((output, value), (gain, bias)) in output.iter_mut().zip(values).zip(parameters) {
                *output = (value - mean) * scale * gain + bias;
            }
        })
    }
}

/// Linear layers with a ReLU between each two.
pub(super) struct Mlp(Vec<Linear>);

impl Mlp {
    /// `sizes` are that of the input and those after each of the layers that are named.
    pub fn load(weights: Weights, names: &[&str], sizes: &[usize]) -> Result<Self, ModelError> {
        let layers = (names.iter().zip(sizes.array_windows()))
            .map(|(name, &[inputs, outputs])| Linear::load(weights.under(name), inputs, outputs));
        layers.collect::<Result<_, _>>().map(Self)
    }

    pub fn apply(&self, input: &Tensor) -> Tensor {
        let first = self.0[0].apply(input);
        (self.0[1..].iter()).fold(first, |values, layer| layer.apply(&values.relu()))
    }
}

/// Attention with several heads, and the linear layers before and after it.
pub(super) struct Attention {
    queries: Linear,
    keys: Linear,
    values: Linear,
    output: Linear,
    heads: usize,
}

impl Attention {
    /// `inner` is the size of the queries, the keys and the values of all heads together.
    pub fn load(
        weights: Weights,
        output_name: &str,
        [outer, inner]: [usize; 2],
        heads: usize,
    ) -> Result<Self, ModelError> {
        weights.check_heads(inner, heads)?;
        let input = |name| Linear::load(weights.under(name), outer, inner);
        Ok(Self {
            queries: input("q_proj")?,
            keys: input("k_proj")?,
            values: input("v_proj")?,
            output: Linear::load(weights.under(output_name), inner, outer)?,
            heads,
        })
    }

    pub fn apply(&self, queries: &Tensor, keys: &Tensor, values: &Tensor) -> Tensor {
        let (keys, values) = (self.keys.apply(keys), self.values.apply(values));
        (self.output).apply(&attend(
            &self.queries.apply(queries),
            &keys,
            &values,
            self.heads,
        ))
    }
}

/// Scaled dot-product attention. Each head has its own share of the channels.
pub(super) fn attend(queries: &Tensor, keys: &Tensor, values: &Tensor, heads: usize) -> Tensor {
    let (channels, count) = (queries.channels, keys.len());
    let size = channels / heads;
    let mut output = Tensor::zeros(queries.width, queries.height, channels);
    let batches = (output.data.par_chunks_mut(BATCH * channels))
        .zip(queries.data.par_chunks(BATCH * channels));
    batches.for_each(|(output, queries)| {
        let rows = queries.len() / channels;
        let (mut scores, mut mixed) = (vec![0.0; rows * count], vec![0.0; rows * size]);
        for start in (0..channels).step_by(size) {
            let queries = matrix(&queries[start..], [rows, size], channels);
            let [keys, values] =
                [keys, values].map(|it| matrix(&it.data[start..], [count, size], channels));
            let scaled = GemmOptions {
                alpha: 1.0 / (size as f32).sqrt(),
                ..GemmOptions::default()
            };
            multiply(
                &mut scores,
                queries,
                GemmInputB::Unpacked(keys.transposed()),
                scaled,
            );
            scores.chunks_exact_mut(count).for_each(softmax);
            let shares = matrix(&scores, [rows, count], count);
            multiply(
                &mut mixed,
                shares,
                GemmInputB::Unpacked(values),
                GemmOptions::default(),
            );
            for (output, mixed) in output
                .chunks_exact_mut(channels)
                .zip(mixed.chunks_exact(size))
            {
                output[start..][..size].copy_from_slice(mixed);
            }
        }
    });
    output
}

pub(super) fn softmax(scores: &mut [f32]) {
    /// Shares below this change nothing, but their products are subnormal, which is slow.
    const NEGLIGIBLE: f32 = 1e-20;

    Softmax::new_mut(scores).dispatch();
    (scores.iter_mut()).for_each(|it| *it = if *it < NEGLIGIBLE { 0.0 } else { *it });
}
