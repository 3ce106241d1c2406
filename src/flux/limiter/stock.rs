//! A limiter in stock candle operations.

use candle_core::{Result, Tensor};

use super::network::{Limiter, PECLET};
use crate::core::Kind;
use crate::flux::stock::{StockRule, TensorStrip, Transport};

#[derive(Debug)]
struct StockLimiter {
    /// `output` and `hidden`.
    tensors: [Tensor; 2],
    /// Whether the limiter falls back to order 5 under diffusion.
    falls_back: bool,
}

impl Transport {
    /// A monotone flux, from tensors like `output` and `hidden` of its model file. It keeps its bounds
    /// whatever they hold. With a varying speed on a line it keeps only a field's sign, and only if
    /// max(|U|, a) (1 + a/2) ≤ 1, where a is the flow's largest change across a cell.
    pub fn monotone(output: Tensor, hidden: Tensor) -> Result<Self> {
        Self::of_limiter([output, hidden], true)
    }

    pub(crate) fn of_limiter(tensors: [Tensor; 2], falls_back: bool) -> Result<Self> {
        Limiter::check_shapes(tensors[0].dims(), tensors[1].dims())
            .map_err(candle_core::Error::msg)?;
        Self::of(StockLimiter { tensors, falls_back })
    }
}

impl StockRule for StockLimiter {
    fn kind(&self) -> Kind {
        Kind::Monotone
    }

    fn tensors(&self) -> &[Tensor] {
        &self.tensors
    }

    fn reach(&self) -> Result<usize> {
        Ok(self.tensors[1].dim(1)? / 2)
    }

    fn is_monotone(&self) -> bool {
        true
    }

    /// Ties are broken as the fused step breaks them, and not by halves as candle's `minimum` does.
    fn excess(&self, strip: &TensorStrip) -> Result<Tensor> {
        let [output, hidden] = &self.tensors;
        let (at, reach) = (|values, shift| strip.at(values, shift, 0), self.reach()? as isize);
        let (volume, courant) = (at(strip.u, 0)?, strip.courant(0)?);
        let (is_backwards, zero) = (volume.lt(0.0)?, volume.zeros_like()?);
        let jump = |j: isize| strip.jump(j, 0);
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
        let mut rise = powers.try_fold(zero.clone(), |sum, power| {
            (sum * &courant)? + weighed(output.get(power)?, &inputs)?
        })?;
        let speed = volume.abs()?;
        if self.falls_back && strip.diffusion > 0.0 {
            let plain = Limiter::of_order_5().iter().rev().try_fold(zero.clone(), |sum, row| {
                let mut terms = row.iter().zip(&inputs[reach as usize - 2..]);
                terms.try_fold((sum * &courant)?, |sum, (&weight, input)| sum + (input * weight)?)
            })?;
            let of_faces = match &strip.conductances {
                Some(conductances) => (&speed / at(conductances, 0)?.maximum(1e-30)?)?,
                None => speed.clone(),
            };
            let share = of_faces.affine(-1.0 / (PECLET * strip.diffusion), 2.0)?.clamp(0.0, 1.0)?;
            rise = ((share * (plain - &rise)?)? + rise)?;
        }
        let free = ((rise + (size * 0.5)?)? * (courant.affine(-1.0, 1.0)? * &speed)?)?;
        let out =
            (positive(is_backwards.where_cond(&at(strip.u, 1)?, &at(strip.u, -1)?.neg()?)?)?
                + &speed)?;
        let share = (&speed / out.gt(0.0)?.where_cond(&out, &out.ones_like()?)?)?;
        let room =
            ((is_backwards.where_cond(&at(strip.rho, 1)?, &at(strip.rho, 0)?)? - out)? * share)?;
        let least = |a: Tensor, b: Tensor| b.lt(&a)?.where_cond(&b, &a);
        let mut most = least((size * &speed)?, (behind * &room)?)?;
        if let Some(piles) = &strip.piles {
            let held =
                (is_backwards.where_cond(&at(strip.q, 1)?.neg()?, &at(strip.q, 0)?)? * &sign)?;
            let cap = (held.abs()? * held.lt(0.0)?.where_cond(&speed, &room)?)?;
            most =
                piles.broadcast_as(most.shape())?.where_cond(&least(most.clone(), cap)?, &most)?;
        }
        let extra = positive(least(free, most)?)?;
        (extra * sign)? - ((speed * across)? * 0.5)?
    }
}
