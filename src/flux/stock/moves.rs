//! The parts of a step in stock operations: sweeps, diffusion, and the return of each cell's net outflow.

use candle_core::{Result, Tensor};

use super::cells::StockCells;
use super::shifts::Shifts;
use super::strip::{StockRule, TensorStrip};

/// q and ρ.
type State = [Tensor; 2];

pub(super) struct Moves<'a> {
    pub rule: &'a dyn StockRule,
    pub walls: &'a [bool],
    pub diffusion: &'a [f64],
    pub damps: bool,
    /// Whether the cells are a plain line, on which ρ stays 1.
    pub is_line: bool,
    pub is_amount: bool,
    pub cells: Option<&'a StockCells>,
}

impl Moves<'_> {
    pub(super) fn start(&self, q: &Tensor) -> Result<State> {
        Ok(match self.cells {
            Some(cells) => [
                cells.is_land.where_cond(&q.zeros_like()?, q)?,
                cells.where_wet(&cells.sizes, 1.0)?,
            ],
            None => [q.clone(), q.ones_like()?],
        })
    }

    /// Moves the volumes that flow in this share of a step.
    pub(super) fn sweep(
        &self,
        state: State,
        axis: usize,
        volumes: &Tensor,
        share: f64,
    ) -> Result<State> {
        let shifts = &Shifts::along(&state[0], axis, self.walls, self.rule.reach()? + 2)?;
        let (u, diffusion) =
            (shifts.faces(volumes)?, share * self.diffusion.get(axis).unwrap_or(&0.0));
        let conductances =
            self.cells.map(|it| shifts.at_faces(&it.conductances[axis])).transpose()?;
        let (Some(cells), 0) = (self.cells, axis) else {
            return self.sweep_once(state, shifts, u, (diffusion, conductances));
        };
        let parts = cells.sweeps(shifts, &u, &state[1])?;
        (0..parts.most).try_fold(state, |state, part| {
            let share = parts.share(part)?;
            let conductances =
                conductances.as_ref().map(|it| it.broadcast_mul(&share)).transpose()?;
            self.sweep_once(state, shifts, u.broadcast_mul(&share)?, (diffusion, conductances))
        })
    }

    fn sweep_once(
        &self,
        [q, rho]: State,
        shifts: &Shifts,
        mut u: Tensor,
        (diffusion, conductances): (f64, Option<Tensor>),
    ) -> Result<State> {
        let (wide_q, wide_rho, is_line) = (shifts.cells(&q)?, shifts.cells(&rho)?, self.is_line);
        let mut piles = None;
        if self.rule.is_monotone() && is_line {
            let own = u.detach();
            piles =
                Some(own.min_keepdim(shifts.dimension)?.lt(&own.max_keepdim(shifts.dimension)?)?);
            // The flow compresses what it carries on its way to the face, which is to move less of it.
            let change = (shifts.view(&u, 1, 0)? - shifts.view(&u, -1, 0)?)?;
            u = shifts.faces(&(shifts.view(&u, 0, 0)? * change.affine(-0.25, 1.0)?)?)?;
        } else if self.rule.is_monotone() && self.is_amount {
            piles = Some(Tensor::new(1u8, q.device())?);
        }
        let sizes = self.cells.map(|it| shifts.cells(&it.sizes)).transpose()?;
        let strip = TensorStrip {
            shifts,
            q: &wide_q,
            rho: &wide_rho,
            u: &u,
            is_line,
            piles,
            sizes,
            diffusion,
            conductances,
            damps: self.damps,
        };
        let sides = |values: Tensor| {
            let side = |first| values.narrow(shifts.dimension, first, shifts.line.points);
            Ok::<_, candle_core::Error>([side(0)?, side(1)?])
        };
        let (volume, jump) = (shifts.view(&u, -1, 1)?, strip.jump(0, 0)?);
        let [carried, excess] = [((&volume * &jump)? * 0.5)?, self.rule.excess(&strip)?];
        let [mut left, mut right] = [(&carried - &excess)?, (carried + excess)?];
        if self.cells.is_some() {
            // A face that is not inner is upwind.
            let hidden = ((strip.at(&wide_q, 1, 0)? - strip.at(&wide_q, 0, 0)?)? - jump)?;
            left = (left + (volume.relu()? * &hidden)?)?;
            right = (right - (volume.neg()?.relu()? * hidden)?)?;
        }
        let (loss, outflow) = ((&sides(left)?[0] + &sides(right)?[1])?, shifts.across(&u)?);
        let (next, after) = match self.cells {
            _ if is_line => ((&q - (loss + (outflow * &q)?)?)?, rho),
            None => {
                let after = (rho - outflow)?;
                ((q - (loss / &after)?)?, after)
            }
            Some(cells) => {
                let after = cells.where_wet(&(rho - outflow)?, 1.0)?;
                ((q - cells.where_wet(&(loss / &after)?, 0.0)?)?, after)
            }
        };
        if strip.piles.is_none() {
            return Ok([next, after]);
        }
        // Only rounding can give a cell another sign than its neighbourhood has, so the gradient is left as it is.
        let near = [-1, 0, 1]
            .into_iter()
            .map(|shift| shifts.view(&wide_q, shift, 0))
            .collect::<Result<Vec<_>>>()?;
        let (near, plain) = (Tensor::stack(&near, 0)?.detach(), next.detach());
        let is_wrong = ((near.min(0)?.ge(0.0)? * plain.lt(0.0)?)?
            + (near.max(0)?.le(0.0)? * plain.gt(0.0)?)?)?;
        Ok([(next - is_wrong.where_cond(&plain, &plain.zeros_like()?)?)?, after])
    }

    /// Half a step's diffusion along an axis.
    pub(super) fn diffuse(&self, [q, rho]: State, axis: usize) -> Result<State> {
        let (shifts, number) =
            (Shifts::along(&q, axis, self.walls, 1)?, 0.5 * self.diffusion[axis]);
        let second_difference = |values: &Tensor, conductances: Option<&Tensor>| {
            let padded = shifts.cells(values)?;
            let [after, before] =
                [(shifts.view(&padded, 1, 0)? - values)?, (values - shifts.view(&padded, -1, 0)?)?];
            let Some(conductances) = conductances else { return after - before };
            (after * shifts.view(conductances, 0, 0)?)?
                - (before * shifts.view(conductances, -1, 0)?)?
        };
        let gained = |q: &Tensor, gain: Tensor| q + ((gain * number)? / &rho)?;
        let q = match self.cells {
            Some(cells) if axis == 0 => {
                let (parts, whole) =
                    (cells.diffusions(number)?, shifts.at_faces(&cells.conductances[0])?);
                (0..parts.most).try_fold(q, |q, part| {
                    gained(
                        &q,
                        second_difference(&q, Some(&whole.broadcast_mul(&parts.share(part)?)?))?,
                    )
                })?
            }
            Some(cells) => gained(
                &q,
                second_difference(&q, Some(&shifts.at_faces(&cells.conductances[axis])?))?,
            )?,
            None if self.rule.is_monotone() => gained(&q, second_difference(&q, None)?)?,
            None => {
                let differences = second_difference(&q, None)?;
                let fourth =
                    (second_difference(&differences, None)? * (1.0 / 12.0 - 0.5 * number))?;
                gained(&q, (differences - fourth)?)?
            }
        };
        Ok([q, rho])
    }

    /// Gives each wet cell half of a step's net outflow back.
    pub(super) fn refill(&self, [q, rho]: State, volumes: &[Tensor]) -> Result<State> {
        let Some(cells) = self.cells else { return Ok([q, rho]) };
        let mut after = rho.clone();
        for (axis, volumes) in volumes.iter().enumerate() {
            let shifts = Shifts::along(&q, axis, self.walls, 1)?;
            after = (after + (shifts.across(&shifts.faces(volumes)?)? * 0.5)?)?;
        }
        let after = cells.where_wet(&after, 1.0)?;
        Ok([if self.is_amount { (q * (rho / &after)?)? } else { q }, after])
    }
}
