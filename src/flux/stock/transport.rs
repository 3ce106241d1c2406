//! A flux as a candle module. It is the twin, in stock operations, of what `simulate` runs.

use std::sync::Arc;

use candle_core::{Result, Tensor, bail};

use super::cells::StockCells;
use super::moves::Moves;
use super::strip::StockRule;
use crate::flux::sweep::{Move, moves};

/// Carries a field through a flow, and is differentiable in the field, the flow and the weights.
///
/// A field has the shape `(…, [z,] [y,] x)`. The flow is a tensor for each axis, x first, of the
/// Courant numbers u dt/h at the face after each cell; it is broadcast to the field's shape. It must
/// stay within ±1. In two dimensions or more it must have no discrete divergence, as the differences of
/// a stream function have none, and change by at most 0.9 across a cell. Those values are not checked.
/// [`with_cells`](Self::with_cells) serves land, open edges, uneven cells and divergence.
#[derive(Clone, Debug)]
pub struct Transport {
    pub(crate) rule: Arc<dyn StockRule>,
    walls: Vec<bool>,
    diffusion: Vec<f64>,
    damps: bool,
    /// The volumes and the mask.
    cells: Option<[Tensor; 2]>,
    conductances: Vec<Tensor>,
    is_amount: bool,
}

impl Transport {
    pub(crate) fn of(rule: impl StockRule + 'static) -> Result<Self> {
        let dtype = rule.tensors()[0].dtype();
        if !dtype.is_float() || rule.tensors().iter().any(|it| it.dtype() != dtype) {
            bail!("a flux's weights must have one floating type");
        }
        let (walls, diffusion, conductances) = Default::default();
        Ok(Self {
            rule: Arc::new(rule),
            walls,
            diffusion,
            damps: true,
            cells: None,
            conductances,
            is_amount: false,
        })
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

    /// Gives each cell its volume, and its kind: 0 for land, 1 if it is wet, and 2 if it lies outside an open edge and
    /// holds the inflow. Only wet cells change. [`save_flow`](crate::save_flow) writes both tensors, and a step for them.
    ///
    /// The flow is then the volume that crosses each face in a step. For a monotone flux it may have divergence, and
    /// the field is a mixing ratio. A row along x in which the flow exceeds a cell's volume takes several sweeps.
    pub fn with_cells(self, volumes: Tensor, mask: Tensor) -> Self {
        Self { cells: Some([volumes, mask]), ..self }
    }

    /// Gives each face its area over the distance across it, for each axis. It needs
    /// [`with_cells`](Self::with_cells), and the default is 1. The [diffusion](Self::with_diffusion) is then ν dt.
    pub fn with_conductances(self, conductances: &[Tensor]) -> Self {
        Self { conductances: conductances.into(), ..self }
    }

    /// Makes the field an amount, which keeps its total where the flow diverges. In two dimensions or more it needs
    /// [`with_cells`](Self::with_cells).
    pub fn of_an_amount(self) -> Self {
        Self { is_amount: true, ..self }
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
        if steps == 0 || q.elem_count() == 0 {
            return Ok(q.clone());
        }
        let mut first = Some(self.checked(q, flow(0)?)?);
        let count = first.as_ref().map_or(0, Vec::len);
        let of_cells = |cells| StockCells::new(q, cells, &self.conductances, (count, &self.walls));
        let cells = self.cells.as_ref().map(of_cells).transpose()?;
        let &Self { ref rule, ref walls, ref diffusion, damps, is_amount, .. } = self;
        let is_line = count == 1 && cells.is_none();
        let run = Moves {
            rule: &**rule,
            walls,
            diffusion,
            damps,
            is_line,
            is_amount,
            cells: cells.as_ref(),
        };
        let (mut state, mut owed) = (run.start(q)?, None::<Tensor>);
        for step in 0..steps {
            let volumes = first.take().map_or_else(|| self.checked(q, flow(step)?), Ok)?;
            if volumes.len() != count {
                bail!("the flow must have the same number of components at every step");
            }
            let volumes = match &cells {
                Some(cells) => cells.closed(volumes)?,
                None => volumes,
            };
            for part in moves(count, diffusion.iter().any(|&number| number > 0.0), cells.is_some())
            {
                state = match part {
                    Move::Join => {
                        let half = (&volumes[0] * 0.5)?;
                        match owed.replace(half.clone()) {
                            Some(last) => run.sweep(state, 0, &(last + half)?, 1.0)?,
                            None => run.sweep(state, 0, &half, 0.5)?,
                        }
                    }
                    Move::Sweep(axis, share) => {
                        run.sweep(state, axis, &(&volumes[axis] * share)?, share)?
                    }
                    Move::Diffuse(axis) => run.diffuse(state, axis)?,
                    Move::Refill => run.refill(state, &volumes)?,
                };
            }
        }
        if let Some(half) = owed {
            state = run.sweep(state, 0, &half, 0.5)?;
        }
        cells.as_ref().map_or(Ok(state[0].clone()), |it| it.is_land.where_cond(q, &state[0]))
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
        if self.cells.is_none() && (!self.conductances.is_empty() || (self.is_amount && count > 1))
        {
            bail!(
                "conductances and an amount need the cells' volumes and mask; give them with with_cells"
            );
        }
        for number in &self.diffusion {
            if !(0.0..=f64::MAX).contains(number) {
                bail!("the diffusion number {number} is outside the finite numbers from 0 on");
            }
            if self.cells.is_none() && *number > 0.5 {
                bail!("the diffusion number {number} is outside 0 to 1/2; take smaller steps");
            }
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
}
