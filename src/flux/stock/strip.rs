//! Each rule for a face in stock operations: what it carries beyond U times the mean of its two cells.

use candle_core::{Result, Tensor};

use super::shifts::Shifts;
use crate::flux::table::DAMPING;

/// A field along one axis, with the halo.
pub(super) struct TensorStrip<'a> {
    pub shifts: &'a Shifts,
    pub q: &'a Tensor,
    pub rho: &'a Tensor,
    pub u: &'a Tensor,
    pub is_line: bool,
}

impl TensorStrip<'_> {
    /// At the faces from the one before the first cell, and at `more` beyond each end, shifted along.
    fn at(&self, values: &Tensor, shift: isize, more: isize) -> Result<Tensor> {
        self.shifts.view(values, shift - more - 1, 2 * more + 1)
    }

    fn courant(&self, more: isize) -> Result<Tensor> {
        let at = |values, shift| self.at(values, shift, more);
        if self.is_line {
            return at(self.u, 0)?.abs();
        }
        let masses =
            ((at(self.rho, 0)? + at(self.rho, 1)?)? * 2.0)? - (at(self.u, 1)? - at(self.u, -1)?)?;
        (at(self.u, 0)?.abs()? * 4.0)? / masses?
    }

    pub(super) fn linear(&self, table: &Tensor, damps: bool) -> Result<Tensor> {
        // The weights are needed at the faces up to `reach` beyond those of the cells.
        let reach = table.dim(0)? as isize / 2;
        let wide = |values, shift| self.at(values, shift, reach);
        let (volume, jumps) = (wide(self.u, 0)?, (wide(self.q, 1)? - wide(self.q, 0)?)?);
        let (left, right) = ((&volume - wide(self.u, -1)?)?, (wide(self.u, 1)? - &volume)?);
        let mut drag = (volume.abs()? * 0.5)?;
        if damps {
            let squares = ((left.sqr()? + right.sqr()?)? * DAMPING[0])?;
            drag = ((drag + squares)? + ((&right - &left)?.abs()? * DAMPING[1])?)?;
        }
        let near = |values: &Tensor, j: isize| {
            values.narrow(self.shifts.dimension, (reach + j) as usize, self.shifts.line.points + 1)
        };
        let mut excess = (near(&drag, 0)? * near(&jumps, 0)?)?.neg()?;
        for (j, half) in (-reach..).zip(half_weights(table, &volume, &self.courant(reach)?)?) {
            excess = (excess + ((near(&half, 0)? + near(&half, j)?)? * near(&jumps, j)?)?)?;
        }
        if !self.is_line {
            return Ok(excess);
        }
        let sums = (self.at(self.q, 0, 0)? + self.at(self.q, 1, 0)?)?;
        excess - ((near(&(volume * (left + right)?)?, 0)? * sums)? * 0.125)?
    }

    /// Ties are broken as the fused step breaks them, and not by halves as candle's `minimum` does.
    pub(super) fn clipped(&self, output: &Tensor, hidden: &Tensor) -> Result<Tensor> {
        let (at, reach) = (|values, shift| self.at(values, shift, 0), hidden.dim(1)? as isize / 2);
        let (volume, courant) = (at(self.u, 0)?, self.courant(0)?);
        let (is_backwards, zero) = (volume.lt(0.0)?, volume.zeros_like()?);
        let jump = |j: isize| at(self.q, j + 1)? - at(self.q, j)?;
        let downstream = |j: isize| is_backwards.where_cond(&jump(-j)?, &jump(j)?);
        let across = jump(0)?;
        let sign = across.lt(0.0)?.to_dtype(across.dtype())?.affine(-2.0, 1.0)?;
        let jumps = (-reach..reach).map(|j| downstream(j)? * &sign).collect::<Result<Vec<_>>>()?;
        let (size, behind) = (&jumps[reach as usize], &jumps[reach as usize - 1]);
        let mut inputs =
            jumps.windows(2).map(|pair| &pair[1] - &pair[0]).collect::<Result<Vec<_>>>()?;
        let weighed = |weights: Tensor, terms: &[Tensor]| {
            let mut terms = terms.iter().enumerate();
            terms.try_fold(zero.clone(), |sum, (k, term)| {
                sum + term.broadcast_mul(&weights.get(k)?)?
            })
        };
        let positive = |values: Tensor| values.gt(0.0)?.where_cond(&values, &zero);
        let of_units = [&inputs[..], std::slice::from_ref(size)].concat();
        for unit in 0..hidden.dim(0)? {
            inputs.push(positive(weighed(hidden.get(unit)?, &of_units)?)?);
        }
        let mut powers = (0..output.dim(0)?).rev();
        let rise = powers.try_fold(zero.clone(), |sum, power| {
            (sum * &courant)? + weighed(output.get(power)?, &inputs)?
        })?;
        let speed = volume.abs()?;
        let free = ((rise + (size * 0.5)?)? * (courant.affine(-1.0, 1.0)? * &speed)?)?;
        let out = (positive(is_backwards.where_cond(&at(self.u, 1)?, &at(self.u, -1)?.neg()?)?)?
            + &speed)?;
        let share = (&speed / out.gt(0.0)?.where_cond(&out, &out.ones_like()?)?)?;
        let room =
            ((is_backwards.where_cond(&at(self.rho, 1)?, &at(self.rho, 0)?)? - out)? * share)?;
        let least = |a: Tensor, b: Tensor| b.lt(&a)?.where_cond(&b, &a);
        let extra = positive(least(free, least((size * &speed)?, (behind * room)?)?)?)?;
        (extra * sign)? - ((speed * across)? * 0.5)?
    }
}

/// Half of k_j = |U| (1 − C) r_j(C) for each j, where a negative U mirrors r.
fn half_weights(table: &Tensor, volume: &Tensor, courant: &Tensor) -> Result<Vec<Tensor>> {
    let (rows, powers) = table.dims2()?;
    let polynomial = |row: usize| {
        let term = |power: usize| table.get(row)?.get(power);
        let highest = term(powers - 1)?.broadcast_as(courant.shape());
        (0..powers - 1)
            .rev()
            .try_fold(highest?, |sum, power| (sum * courant)?.broadcast_add(&term(power)?))
    };
    let r = (0..rows).map(polynomial).collect::<Result<Vec<_>>>()?;
    let (is_backwards, size) = (volume.lt(0.0)?, (volume.abs()? * courant.affine(-0.5, 0.5)?)?);
    r.iter()
        .zip(r.iter().rev())
        .map(|(own, mirrored)| is_backwards.where_cond(mirrored, own)? * &size)
        .collect()
}
