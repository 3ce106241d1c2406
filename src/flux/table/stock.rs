//! A table in stock candle operations.

use candle_core::{Result, Tensor};

use super::weights::{DAMPING, Table};
use crate::core::Kind;
use crate::flux::stock::{StockRule, TensorStrip, Transport};

#[derive(Debug)]
struct StockTable([Tensor; 1]);

impl Transport {
    /// A transport flux, from a table of shape `(width − 2, powers)`, such as the tensor `table` of a model file.
    /// Its boundaries are periodic, and it has no diffusion.
    pub fn new(table: Tensor) -> Result<Self> {
        Table::check_shape(table.dims()).map_err(candle_core::Error::msg)?;
        Self::of(StockTable([table]))
    }
}

impl StockRule for StockTable {
    fn kind(&self) -> Kind {
        Kind::Transport
    }

    fn tensors(&self) -> &[Tensor] {
        &self.0
    }

    fn reach(&self) -> Result<usize> {
        Ok(self.0[0].dim(0)? / 2)
    }

    fn is_monotone(&self) -> bool {
        false
    }

    fn excess(&self, strip: &TensorStrip) -> Result<Tensor> {
        // The weights are needed at the faces up to `reach` beyond those of the cells.
        let ([table], reach) = (&self.0, self.reach()? as isize);
        let wide = |values, shift| strip.at(values, shift, reach);
        let (volume, jumps) = (wide(strip.u, 0)?, strip.jump(0, reach)?);
        let (left, right) = ((&volume - wide(strip.u, -1)?)?, (wide(strip.u, 1)? - &volume)?);
        let mut drag = (volume.abs()? * 0.5)?;
        if strip.damps {
            let squares = match strip.sizes(reach)? {
                Some([before, after]) => ((left.sqr()? / before)? + (right.sqr()? / after)?)?,
                None => (left.sqr()? + right.sqr()?)?,
            };
            drag = ((drag + (squares * DAMPING[0])?)? + ((&right - &left)?.abs()? * DAMPING[1])?)?;
        }
        let near = |values: &Tensor, j: isize| {
            values.narrow(
                strip.shifts.dimension,
                (reach + j) as usize,
                strip.shifts.line.points + 1,
            )
        };
        let mut excess = (near(&drag, 0)? * near(&jumps, 0)?)?.neg()?;
        let inner = strip.inner(0, reach)?;
        for (j, half) in (-reach..).zip(half_weights(table, &volume, &strip.courant(reach)?)?) {
            let mut term = ((near(&half, 0)? + near(&half, j)?)? * near(&jumps, j)?)?;
            // Two faces share a weight only if they and all between them are inner.
            for (inner, between) in
                inner.iter().flat_map(|it| (j.min(0)..=j.max(0)).map(move |k| (it, k)))
            {
                term = (term * near(inner, between)?)?;
            }
            excess = (excess + term)?;
        }
        if !strip.is_line {
            return Ok(excess);
        }
        let sums = (strip.at(strip.q, 0, 0)? + strip.at(strip.q, 1, 0)?)?;
        excess - ((near(&(volume * (left + right)?)?, 0)? * sums)? * 0.125)?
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
