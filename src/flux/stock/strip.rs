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
    /// For a monotone rule, whether the flow piles the field up on each line.
    pub piles: Option<Tensor>,
    /// V in the wet cells and 0 in the others, unless all are equal and wet.
    pub sizes: Option<Tensor>,
    /// ν t/h², for the time t in which the volumes flow, and what multiplies it at each face.
    pub diffusion: f64,
    pub conductances: Option<Tensor>,
    pub damps: bool,
}

impl TensorStrip<'_> {
    /// `values` at the faces from the one before the first cell, and at `more` beyond each end, shifted by `shift`.
    pub(crate) fn at(&self, values: &Tensor, shift: isize, more: isize) -> Result<Tensor> {
        self.shifts.view(values, shift - more - 1, 2 * more + 1)
    }

    /// Whether each face that [`at`](Self::at) covers is inner, as 1 or 0. It is `None` if all cells are wet.
    pub(crate) fn inner(&self, shift: isize, more: isize) -> Result<Option<Tensor>> {
        let of = |sizes: &Tensor| {
            let least =
                self.at(sizes, shift, more)?.minimum(&self.at(sizes, shift + 1, more)?)?;
            least.gt(0.0)?.to_dtype(sizes.dtype())
        };
        self.sizes.as_ref().map(of).transpose()
    }

    /// The jump across each face that [`at`](Self::at) covers, which is 0 where the face is not inner.
    pub(crate) fn jump(&self, shift: isize, more: isize) -> Result<Tensor> {
        let jump = (self.at(self.q, shift + 1, more)? - self.at(self.q, shift, more)?)?;
        self.inner(shift, more)?.map_or(Ok(jump.clone()), |inner| jump * inner)
    }

    /// The V before and after each face, with 1 for a cell that is not wet.
    pub(crate) fn sizes(&self, more: isize) -> Result<Option<[Tensor; 2]>> {
        let Some(sizes) = &self.sizes else { return Ok(None) };
        let sizes = sizes.gt(0.0)?.where_cond(sizes, &sizes.ones_like()?)?;
        Ok(Some([self.at(&sizes, 0, more)?, self.at(&sizes, 1, more)?]))
    }

    pub(crate) fn courant(&self, more: isize) -> Result<Tensor> {
        let at = |values, shift| self.at(values, shift, more);
        if self.is_line {
            return at(self.u, 0)?.abs();
        }
        let masses =
            ((at(self.rho, 0)? + at(self.rho, 1)?)? * 2.0)? - (at(self.u, 1)? - at(self.u, -1)?)?;
        let (speed, masses) = (at(self.u, 0)?.abs()?, masses?);
        let Some(([before, after], inner)) = self.sizes(more)?.zip(self.inner(0, more)?) else {
            return (speed * 4.0)? / masses;
        };
        let masses = inner.gt(0.0)?.where_cond(&masses, &masses.ones_like()?)?;
        ((speed * inner)? * (&before + &after)?.sqr()?)? / ((masses * before)? * after)?
    }
}
