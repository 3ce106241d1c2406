//! What a face rule in stock operations is given, and what it supplies.

use candle_core::{Result, Tensor};

use super::shifts::Shifts;
use crate::core::Kind;

/// A face rule in stock operations, whose weights may be variables.
pub(crate) trait StockRule: std::fmt::Debug + Send + Sync {
    fn kind(&self) -> Kind;

    /// The weights, in the order of the model file.
    fn tensors(&self) -> &[Tensor];

    /// The furthest jump that a face weighs.
    fn reach(&self) -> Result<usize>;

    /// Whether the rule makes no new extrema, which diffusion and compression must then not do either.
    fn is_monotone(&self) -> bool;

    /// H: what each face carries beyond U times the mean of its two cells.
    fn excess(&self, strip: &TensorStrip) -> Result<Tensor>;
}

/// A field along one axis, with the halo.
pub(crate) struct TensorStrip<'a> {
    pub shifts: &'a Shifts,
    pub q: &'a Tensor,
    pub rho: &'a Tensor,
    pub u: &'a Tensor,
    pub is_line: bool,
    /// For a monotone rule on lines, whether each line's speed varies.
    pub varies: Option<Tensor>,
    /// ν t/h², for the time t in which the volumes flow.
    pub diffusion: f64,
    pub damps: bool,
}

impl TensorStrip<'_> {
    /// `values` at the faces from the one before the first cell, and at `more` beyond each end, shifted by `shift`.
    pub(crate) fn at(&self, values: &Tensor, shift: isize, more: isize) -> Result<Tensor> {
        self.shifts.view(values, shift - more - 1, 2 * more + 1)
    }

    pub(crate) fn courant(&self, more: isize) -> Result<Tensor> {
        let at = |values, shift| self.at(values, shift, more);
        if self.is_line {
            return at(self.u, 0)?.abs();
        }
        let masses =
            ((at(self.rho, 0)? + at(self.rho, 1)?)? * 2.0)? - (at(self.u, 1)? - at(self.u, -1)?)?;
        (at(self.u, 0)?.abs()? * 4.0)? / masses?
    }
}
