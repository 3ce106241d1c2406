//! dt·D of a scheme with boundaries as a dense matrix in the graph.

use candle_core::{DType, Device, Result, Tensor};
use nalgebra::DMatrix;

use super::waves::ClosureWaves;
use crate::core::{Amplification, Product, part};
use crate::stencil::problem::SAMPLES;
use crate::stencil::scheme::{Part, Parts, Scheme};

/// dt·D on the states of [`ClosureWaves`]. It also moves their samples of the data as the stages need them.
pub(super) struct Operator {
    pub unknowns: usize,
    pub amplification: Amplification,
    parts: Parts,
    scales: Vec<f64>,
    dt: f64,
    /// For each entry, its place among the combined stencil, the closures and the constants.
    places: Tensor,
    constants: Tensor,
    identity: Tensor,
}

pub(super) fn tensor(matrix: &DMatrix<f64>) -> Result<Tensor> {
    Tensor::from_slice(matrix.transpose().as_slice(), matrix.shape(), &Device::Cpu)
}

impl Operator {
    /// The operator as a function of the scheme's stencils and closures.
    pub(super) fn new(scheme: &Scheme) -> Result<Self> {
        let (parts, count, width) =
            (Parts::with_rows(scheme), scheme.unknowns().len(), scheme.width());
        let skipped = parts.weights().len() - width;
        let (zero, size) = (parts.len() - skipped, count + 2 * SAMPLES);
        let mut places = DMatrix::from_fn(size, size, |i, j| {
            match (i.checked_sub(count), j.checked_sub(count)) {
                (None, None) if i.abs_diff(j) <= width / 2 => j + width / 2 - i,
                (Some(i), Some(j)) if i / SAMPLES == j / SAMPLES => {
                    zero + 1 + i % SAMPLES + j % SAMPLES * SAMPLES
                }
                _ => zero,
            }
        });
        for (side, _, rows) in scheme.sides() {
            let first = parts.find(Part::Rows(side)).unwrap_or_default().start - skipped;
            for (i, row) in rows.iter().enumerate() {
                let mut line = places.row_mut(Scheme::inwards(side, i, count));
                line.fill(zero);
                (0..row.len()).for_each(|j| {
                    line[ClosureWaves::place(scheme, side, j)] = first + i * row.len() + j
                });
            }
        }
        let constants = [&[0.0], scheme.stepping().datum_rate().as_slice()].concat();
        Ok(Self {
            unknowns: count,
            amplification: Amplification::of(scheme.stepping()),
            parts,
            scales: scheme.step_scales(),
            dt: scheme.dt(),
            places: Tensor::from_iter(
                places.transpose().iter().map(|&it| it as u32),
                &Device::Cpu,
            )?,
            constants: Tensor::new(constants, &Device::Cpu)?,
            identity: Tensor::eye(size, DType::F64, &Device::Cpu)?,
        })
    }

    pub(super) fn matrix(&self, parameters: &Tensor) -> Result<Tensor> {
        let mut terms = self
            .parts
            .stencils()
            .zip(&self.scales)
            .map(|(range, &scale)| part(parameters, range)? * scale);
        let first = terms.next().expect("an equation has terms")?;
        let stencil = terms.try_fold(first, |sum, term| sum + term?)?;
        let rows = (part(parameters, self.parts.weights().end..self.parts.len())? * self.dt)?;
        let values = Tensor::cat(&[&stencil, &rows, &self.constants], 0)?;
        values.index_select(&self.places, 0)?.reshape(self.identity.shape())
    }

    /// The first rows and columns of the identity.
    fn identity(&self, size: usize) -> Result<Tensor> {
        corner(&self.identity, size, size)
    }

    /// G(A) of the recurrence u^{k+1} = u^k + G(A) Σ α_l u^{k−l}.
    pub(super) fn gain(&self, matrix: &Tensor) -> Result<Tensor> {
        let (highest, lower) = self.amplification.gain.split_last().expect("a step has a stage");
        let identity = self.identity(matrix.dim(0)?)?;
        lower
            .iter()
            .rev()
            .try_fold((matrix * *highest)?, |sum, &it| (sum + (&identity * it)?)?.times(matrix))
    }
}

pub(super) fn corner(matrix: &Tensor, rows: usize, columns: usize) -> Result<Tensor> {
    matrix.narrow(0, 0, rows)?.narrow(1, 0, columns)?.contiguous()
}
