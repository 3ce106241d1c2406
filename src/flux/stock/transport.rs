//! A flux as a candle module. It is the twin, in stock operations, of what `simulate` runs.

use std::sync::Arc;

use candle_core::{Result, Tensor, bail};

use super::shifts::Shifts;
use super::strip::{StockRule, TensorStrip};
use crate::flux::geometry::Line;
use crate::flux::sweep::{Move, moves};

/// Carries a field through a flow, and is differentiable in the field, the flow and the weights.
///
/// A field has the shape `(…, [z,] [y,] x)`. The flow is a tensor for each axis, x first, of the
/// Courant numbers u dt/h at the face after each cell; it is broadcast to the field's shape. It must
/// stay within ±1. In two dimensions or more it must have no discrete divergence, as the differences of
/// a stream function have none, and change by at most 0.9 across a cell. Those values are not checked.
#[derive(Clone, Debug)]
pub struct Transport {
    pub(crate) rule: Arc<dyn StockRule>,
    walls: Vec<bool>,
    diffusion: Vec<f64>,
    damps: bool,
}

impl Transport {
    pub(crate) fn of(rule: impl StockRule + 'static) -> Result<Self> {
        let dtype = rule.tensors()[0].dtype();
        if !dtype.is_float() || rule.tensors().iter().any(|it| it.dtype() != dtype) {
            bail!("a flux's weights must have one floating type");
        }
        Ok(Self { rule: Arc::new(rule), walls: Vec::new(), diffusion: Vec::new(), damps: true })
    }

    /// Puts walls at the boundaries of each axis that is true, x first. The last face of such an axis is
    /// both its walls, and the flow there is taken as 0.
    pub fn with_walls(self, walls: &[bool]) -> Self {
        Self { walls: walls.into(), ..self }
    }

    /// Adds diffusion, given as ν dt/h² for each axis, x first, each from 0 to 1/2.
    pub fn with_diffusion(self, numbers: &[f64]) -> Self {
        Self { diffusion: numbers.into(), ..self }
    }

    /// Leaves out the damping where the speed changes along a sweep.
    pub fn undamped(self) -> Self {
        Self { damps: false, ..self }
    }

    /// Takes some steps in a steady flow.
    pub fn advance(&self, q: &Tensor, flow: &[Tensor], steps: usize) -> Result<Tensor> {
        self.advance_with(q, steps, |_| Ok(flow.into()))
    }

    /// Takes some steps, given the mean flow of each. Neighbouring steps share a sweep, so
    /// one call is both quicker and more accurate than a call for each step.
    pub fn advance_with(
        &self,
        q: &Tensor,
        steps: usize,
        mut flow: impl FnMut(usize) -> Result<Vec<Tensor>>,
    ) -> Result<Tensor> {
        let (mut state, mut owed) = ([q.clone(), q.ones_like()?], None::<(Tensor, usize)>);
        for step in (0..steps).filter(|_| q.elem_count() > 0) {
            let volumes = self.checked(q, flow(step)?)?;
            let count = volumes.len();
            if owed.as_ref().is_some_and(|owed| owed.1 != count) {
                bail!("the flow must have the same number of components at every step");
            }
            for part in moves(count, self.diffusion.iter().any(|&number| number > 0.0)) {
                state = match part {
                    Move::Join => {
                        let half = (&volumes[0] * 0.5)?;
                        let last = owed.replace((half.clone(), count));
                        let share = if last.is_some() { 1.0 } else { 0.5 };
                        self.sweep(
                            state,
                            (&last.map_or(Ok(half.clone()), |it| it.0 + half)?, share),
                            0,
                            count,
                        )?
                    }
                    Move::Sweep(axis, share) => {
                        self.sweep(state, (&(&volumes[axis] * share)?, share), axis, count)?
                    }
                    Move::Diffuse(axis) => self.diffuse(state, axis)?,
                };
            }
        }
        if let Some((half, count)) = owed {
            state = self.sweep(state, (&half, 0.5), 0, count)?;
        }
        Ok(state[0].clone())
    }

    /// The flow in the field's shape.
    fn checked(&self, q: &Tensor, flow: Vec<Tensor>) -> Result<Vec<Tensor>> {
        let count = flow.len();
        if !(1..=q.rank().min(3)).contains(&count) {
            bail!(
                "the flow has {count} components, and needs one for each of the last 1 to 3 axes of {:?}",
                q.dims()
            );
        }
        for (name, length) in [("walls", self.walls.len()), ("diffusion", self.diffusion.len())] {
            if length != 0 && length != count {
                bail!("{name} has {length} entries, and the flow has {count} components");
            }
        }
        if let Some(number) = self.diffusion.iter().find(|it| !(0.0..=0.5).contains(*it)) {
            bail!("the diffusion number {number} is outside 0 to 1/2; take smaller steps");
        }
        if let Some(other) =
            flow.iter().chain([q]).find(|it| it.dtype() != self.rule.tensors()[0].dtype())
        {
            bail!(
                "the weights are {:?}, and the field or the flow is {:?}; cast one of them",
                self.rule.tensors()[0].dtype(),
                other.dtype()
            );
        }
        flow.iter().map(|component| component.broadcast_as(q.shape())?.contiguous()).collect()
    }

    fn shifts(&self, q: &Tensor, axis: usize, halo: usize) -> Result<Shifts> {
        let (dimension, has_walls) = (q.rank() - 1 - axis, self.walls.get(axis) == Some(&true));
        Ok(Shifts {
            dimension,
            line: Line { points: q.dim(dimension)?, period: 1.0, has_walls },
            halo,
        })
    }

    /// Moves the volumes that flow in this share of a step.
    fn sweep(
        &self,
        [q, rho]: [Tensor; 2],
        (volumes, share): (&Tensor, f64),
        axis: usize,
        dimensions: usize,
    ) -> Result<[Tensor; 2]> {
        let reach = self.rule.reach()?;
        let (shifts, is_line) = (&self.shifts(&q, axis, reach + 2)?, dimensions == 1);
        let (q, rho, mut u) = (shifts.cells(&q)?, shifts.cells(&rho)?, shifts.faces(volumes)?);
        let mut varies = None;
        if self.rule.is_monotone() && is_line {
            let own = u.detach();
            varies =
                Some(own.min_keepdim(shifts.dimension)?.lt(&own.max_keepdim(shifts.dimension)?)?);
            // The flow compresses what it carries on its way to the face, which is to move less of it.
            let change = (shifts.view(&u, 1, 0)? - shifts.view(&u, -1, 0)?)?;
            u = shifts.faces(&(shifts.view(&u, 0, 0)? * change.affine(-0.25, 1.0)?)?)?;
        }
        let strip = TensorStrip {
            shifts,
            q: &q,
            rho: &rho,
            u: &u,
            is_line,
            varies,
            diffusion: share * self.diffusion.get(axis).unwrap_or(&0.0),
            damps: self.damps,
        };
        let excess = self.rule.excess(&strip)?;
        let volume = shifts.view(&u, -1, 1)?;
        let half_jump = ((shifts.view(&q, 0, 1)? - shifts.view(&q, -1, 1)?)? * 0.5)?;
        let sides = |values: Tensor| {
            let side = |first| values.narrow(shifts.dimension, first, shifts.line.points);
            Ok::<_, candle_core::Error>([side(0)?, side(1)?])
        };
        let ([in_left, in_right], [h_left, h_right]) =
            (sides((&volume * half_jump)?)?, sides(excess)?);
        let ([u_left, u_right], loss) =
            (sides(volume)?, ((in_left + in_right)? + (h_right - h_left)?)?);
        let near = [-1, 0, 1]
            .map(|shift| shifts.view(&q, shift, 0))
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        let (q, rho, outflow) =
            (shifts.view(&q, 0, 0)?, shifts.view(&rho, 0, 0)?, (u_right - u_left)?);
        if is_line {
            let next = (&q - (loss + (outflow * &q)?)?)?;
            if strip.varies.is_none() {
                return Ok([next, rho]);
            }
            // Only rounding can give a cell another sign than its neighbourhood has, so the gradient is left as it is.
            let (near, plain) = (Tensor::stack(&near, 0)?.detach(), next.detach());
            let is_wrong = ((near.min(0)?.ge(0.0)? * plain.lt(0.0)?)?
                + (near.max(0)?.le(0.0)? * plain.gt(0.0)?)?)?;
            return Ok([(next - is_wrong.where_cond(&plain, &plain.zeros_like()?)?)?, rho]);
        }
        let after = (rho - outflow)?;
        Ok([(q - (loss / &after)?)?, after])
    }

    fn diffuse(&self, [q, rho]: [Tensor; 2], axis: usize) -> Result<[Tensor; 2]> {
        let (shifts, number) = (self.shifts(&q, axis, 1)?, 0.5 * self.diffusion[axis]);
        let second_difference = |values: &Tensor| {
            let padded = shifts.cells(values)?;
            (shifts.view(&padded, 1, 0)? - values)? - (values - shifts.view(&padded, -1, 0)?)?
        };
        let differences = second_difference(&q)?;
        let gain = if self.rule.is_monotone() {
            differences
        } else {
            (&differences - (second_difference(&differences)? * (1.0 / 12.0 - 0.5 * number))?)?
        };
        Ok([(q + ((gain * number)? / &rho)?)?, rho])
    }
}
