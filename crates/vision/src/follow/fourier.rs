//! Fourier transforms of square maps of real numbers.
//!
//! The spectrum of a real map is symmetric, so only half of it is kept, and two maps share one
//! complex transform. A spectrum is [`BINS`] real parts and then as many imaginary parts, which
//! lets the compiler vectorise the loops over it.

use std::sync::{Arc, LazyLock};

use rustfft::{Fft, FftPlanner, num_complex::Complex32};

/// The cells along each side of a map.
pub(super) const GRID: usize = 40;
pub(super) const CELLS: usize = GRID * GRID;
pub(super) const BINS: usize = GRID * (GRID / 2 + 1);

pub(super) type Map = [f32; CELLS];
pub(super) type Spectrum = [[f32; BINS]; 2];

static FFT: LazyLock<Arc<dyn Fft<f32>>> =
    LazyLock::new(|| FftPlanner::new().plan_fft_forward(GRID));
/// For each bin, the cell of the opposite frequency.
static OPPOSITE: LazyLock<[usize; BINS]> = LazyLock::new(|| {
    std::array::from_fn(|bin| (GRID - bin / GRID) % GRID * GRID + (GRID - bin % GRID) % GRID)
});

pub(super) fn forward(maps: &[Map]) -> Vec<Spectrum> {
    let (mut square, opposite) = (Square::new(), &*OPPOSITE);
    let mut spectra = vec![[[0.0; BINS]; 2]; maps.len().next_multiple_of(2)];
    for (pair, [first, second]) in maps.chunks(2).zip(spectra.as_chunks_mut().0) {
        let (real, imaginary) = (&pair[0], &pair[pair.len() - 1]);
        for (cell, value) in square.cells.iter_mut().enumerate() {
            *value = Complex32::new(real[cell], imaginary[cell]);
        }
        square.transform();
        for bin in 0..BINS {
            let (own, other) = (square.cells[bin] * 0.5, square.cells[opposite[bin]] * 0.5);
            (first[0][bin], first[1][bin]) = (own.re + other.re, own.im - other.im);
            (second[0][bin], second[1][bin]) = (own.im + other.im, other.re - own.re);
        }
    }
    spectra.truncate(maps.len());
    spectra
}

pub(super) fn inverse(spectra: &[Spectrum]) -> Vec<Map> {
    let (mut square, opposite) = (Square::new(), &*OPPOSITE);
    let mut maps = vec![[0.0; CELLS]; spectra.len().next_multiple_of(2)];
    for (pair, [first, second]) in spectra.chunks(2).zip(maps.as_chunks_mut().0) {
        let ([a, b], [c, d]) = (&pair[0], &pair[pair.len() - 1]);
        // With opposite frequencies swapped, a forward transform is an inverse one.
        for bin in 0..BINS {
            square.cells[opposite[bin]] = Complex32::new(a[bin] - d[bin], b[bin] + c[bin]);
            square.cells[bin] = Complex32::new(a[bin] + d[bin], c[bin] - b[bin]);
        }
        square.transform();
        for (cell, value) in square.cells.iter().enumerate() {
            first[cell] = value.re * (1.0 / CELLS as f32);
            second[cell] = value.im * (1.0 / CELLS as f32);
        }
    }
    maps.truncate(spectra.len());
    maps
}

struct Square {
    cells: [Complex32; CELLS],
    spare: [Complex32; CELLS],
    scratch: Vec<Complex32>,
}

impl Square {
    fn new() -> Self {
        Self {
            cells: [Complex32::ZERO; CELLS],
            spare: [Complex32::ZERO; CELLS],
            scratch: vec![Complex32::ZERO; FFT.get_outofplace_scratch_len()],
        }
    }

    /// The result is transposed, which a second transform undoes.
    fn transform(&mut self) {
        FFT.process_outofplace_with_scratch(&mut self.cells, &mut self.spare, &mut self.scratch);
        for y in 0..GRID {
            for x in 0..GRID {
                self.cells[y * GRID + x] = self.spare[x * GRID + y];
            }
        }
        FFT.process_outofplace_with_scratch(&mut self.cells, &mut self.spare, &mut self.scratch);
        self.cells = self.spare;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_that_share_a_transform_come_back_apart() {
        let maps = [3, 7, 11].map(|step| std::array::from_fn(|cell| (cell * step % 17) as f32));
        let back = inverse(&forward(&maps));
        assert_eq!(back.len(), 3);
        for (before, after) in maps.as_flattened().iter().zip(back.as_flattened()) {
            assert!((before - after).abs() < 1e-3, "{before} became {after}");
        }
    }
}
