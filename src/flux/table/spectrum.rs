//! A table's action on waves, as tensors with a row for each C and a column for each θ.

use candle_core::{Device, Result, Tensor};
use num_complex::Complex64;

use super::waves::Waves;
use crate::core::Product;

/// A real and an imaginary part.
pub(super) type Complex = [Tensor; 2];

pub(super) fn matrix<A: Copy>(
    rows: &[A],
    columns: &[f64],
    entry: impl Fn(A, f64) -> f64,
) -> Result<Tensor> {
    let entries = rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
    let entries = entries.map(|(row, column)| entry(row, column)).collect();
    Tensor::from_vec(entries, (rows.len(), columns.len()), &Device::Cpu)
}

pub(super) fn complex_matrix<A: Copy>(
    rows: &[A],
    columns: &[f64],
    entry: impl Fn(A, f64) -> Complex64,
) -> Result<Complex> {
    Ok([
        matrix(rows, columns, |a, b| entry(a, b).re)?,
        matrix(rows, columns, |a, b| entry(a, b).im)?,
    ])
}

pub(super) fn product([a, b]: &Complex, [c, d]: &Complex) -> Result<Complex> {
    Ok([((a * c)? - (b * d)?)?, ((a * d)? + (b * c)?)?])
}

/// The map from a table to p = (e^{iθ} − 1) Σ_j r_j(C) e^{ijθ}. A face has the value (1 + (1 − C) p) q_i.
pub(super) struct Spectrum {
    shape: [usize; 2],
    /// C^k, with a column for each k.
    powers: Tensor,
    /// The jump at each j, with the real parts for all θ and then the imaginary ones.
    jumps: Tensor,
}

impl Spectrum {
    pub(super) fn new(shape: [usize; 2], courants: &[f64], thetas: &[f64]) -> Result<Self> {
        let exponents: Vec<f64> = (0..shape[1]).map(|power| power as f64).collect();
        let rows: Vec<usize> = (0..shape[0]).collect();
        let jump = |row, theta| Waves::jumps(shape[0], theta).nth(row).unwrap_or_default();
        Ok(Self {
            shape,
            powers: matrix(courants, &exponents, |courant, power| courant.powi(power as i32))?,
            jumps: Tensor::cat(&complex_matrix(&rows, thetas, jump)?, 1)?.contiguous()?,
        })
    }

    pub(super) fn of(&self, table: &Tensor) -> Result<Complex> {
        let columns = table.reshape(&self.shape)?.t()?.contiguous()?;
        let both = self.powers.times(&columns)?.times(&self.jumps)?;
        let count = both.dim(1)? / 2;
        Ok([both.narrow(1, 0, count)?.contiguous()?, both.narrow(1, count, count)?.contiguous()?])
    }
}
