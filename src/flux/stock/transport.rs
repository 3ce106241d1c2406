//! A flux as a candle module. It is the twin, in stock operations, of what `simulate` runs.

use candle_core::{DType, Device, Result, Tensor, bail};

use super::shifts::Shifts;
use super::strip::TensorStrip;
use crate::flux::geometry::Line;
use crate::flux::limiter::Limiter;
use crate::flux::model::Flux;
use crate::flux::run::{Move, moves};
use crate::flux::table::Table;
use crate::stencil::nn::constant;

/// Carries a field through a flow, and is differentiable in the field, the flow and the weights.
///
/// A field has the shape `(…, [z,] [y,] x)`. The flow is a tensor for each axis, x first, of the
/// Courant numbers u dt/h at the face after each cell; it is broadcast to the field's shape. It must
/// stay within ±1. In two dimensions or more it must have no discrete divergence, as the differences of
/// a stream function have none, and change by at most 0.9 across a cell. Those values are not checked.
#[derive(Clone, Debug)]
pub struct Transport {
    weights: RuleTensors,
    walls: Vec<bool>,
    diffusion: Vec<f64>,
    damps: bool,
}

#[derive(Clone, Debug)]
enum RuleTensors {
    Table(Tensor),
    /// `output` and `hidden`.
    Limiter([Tensor; 2]),
}

impl Transport {
    /// From a table of shape `(width − 2, powers)`, such as the tensor `table` of a model file. Its
    /// ends are periodic, and it has no diffusion.
    pub fn new(table: Tensor) -> Result<Self> {
        Table::check_shape(table.dims()).map_err(candle_core::Error::msg)?;
        Self::of(RuleTensors::Table(table))
    }

    /// A monotone flux, from tensors like `output` and `hidden` of its model file. It keeps its bounds
    /// whatever they hold. With a varying speed on a line it keeps only a field's sign, and only if
    /// max(|U|, a) (1 + a/2) ≤ 1, where a is the flow's largest change across a cell.
    pub fn monotone(output: Tensor, hidden: Tensor) -> Result<Self> {
        Limiter::check_shapes(output.dims(), hidden.dims()).map_err(candle_core::Error::msg)?;
        Self::of(RuleTensors::Limiter([output, hidden]))
    }

    fn of(weights: RuleTensors) -> Result<Self> {
        let module = Self { weights, walls: Vec::new(), diffusion: Vec::new(), damps: true };
        let dtype = module.tensors()[0].dtype();
        if !dtype.is_float() || module.tensors().iter().any(|it| it.dtype() != dtype) {
            bail!("a flux's weights must have one floating type");
        }
        Ok(module)
    }

    fn tensors(&self) -> &[Tensor] {
        match &self.weights {
            RuleTensors::Table(table) => std::slice::from_ref(table),
            RuleTensors::Limiter(both) => both,
        }
    }

    /// With a flux's weights as constants, which no optimiser will change.
    pub fn frozen(flux: &Flux, dtype: DType, device: &Device) -> Result<Self> {
        let tensors = flux
            .rule
            .matrices()
            .into_iter()
            .map(|(_, shape, it)| constant(it, dtype, device)?.reshape(&shape));
        match &tensors.collect::<Result<Vec<_>>>()?[..] {
            [output, hidden] => Self::monotone(output.clone(), hidden.clone()),
            table => Self::new(table[0].clone()),
        }
    }

    /// With walls at the ends of each axis that is true, x first. The last face of such an axis is
    /// both its walls, and the flow there is taken as 0.
    pub fn with_walls(self, walls: &[bool]) -> Self {
        Self { walls: walls.into(), ..self }
    }

    /// With ν dt/h² for each axis, x first, each from 0 to 1/2.
    pub fn with_diffusion(self, numbers: &[f64]) -> Self {
        Self { diffusion: numbers.into(), ..self }
    }

    /// Without the damping where the speed changes along a sweep.
    pub fn undamped(self) -> Self {
        Self { damps: false, ..self }
    }

    /// The flux with the weights as they are now, to [inspect](Flux::inspect) or to save.
    pub fn flux(&self) -> crate::Result<Flux> {
        let rows = |it: &Tensor| it.to_device(&Device::Cpu)?.to_dtype(DType::F64)?.to_vec2::<f64>();
        match &self.weights {
            RuleTensors::Table(table) => Flux::from_table(&rows(table)?),
            RuleTensors::Limiter([output, hidden]) => {
                Flux::from_network(&rows(output)?, &rows(hidden)?)
            }
        }
    }

    /// Takes some steps in a steady flow.
    pub fn advance(&self, q: &Tensor, flow: &[Tensor], steps: usize) -> Result<Tensor> {
        self.advance_with(q, steps, |_| Ok(flow.into()))
    }

    /// Takes some steps, given the flow at the middle of each. Neighbouring steps share a sweep, so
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
                        self.sweep(
                            state,
                            &last.map_or(Ok(half.clone()), |it| it.0 + half)?,
                            0,
                            count,
                        )?
                    }
                    Move::Sweep(axis, share) => {
                        self.sweep(state, &(&volumes[axis] * share)?, axis, count)?
                    }
                    Move::Diffuse(axis) => self.diffuse(state, axis)?,
                };
            }
        }
        if let Some((half, count)) = owed {
            state = self.sweep(state, &half, 0, count)?;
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
            flow.iter().chain([q]).find(|it| it.dtype() != self.tensors()[0].dtype())
        {
            bail!(
                "the weights are {:?}, and the field or the flow is {:?}; cast one of them",
                self.tensors()[0].dtype(),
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

    fn sweep(
        &self,
        [q, rho]: [Tensor; 2],
        volumes: &Tensor,
        axis: usize,
        dimensions: usize,
    ) -> Result<[Tensor; 2]> {
        let reach = match &self.weights {
            RuleTensors::Table(table) => table.dim(0)? / 2,
            RuleTensors::Limiter([_, hidden]) => hidden.dim(1)? / 2,
        };
        let (shifts, is_line) = (&self.shifts(&q, axis, reach + 2)?, dimensions == 1);
        let (q, rho, mut u) = (shifts.cells(&q)?, shifts.cells(&rho)?, shifts.faces(volumes)?);
        if let (RuleTensors::Limiter(_), true) = (&self.weights, is_line) {
            // The flow compresses what it carries on its way to the face, which is to move less of it.
            let change = (shifts.view(&u, 1, 0)? - shifts.view(&u, -1, 0)?)?;
            u = shifts.faces(&(shifts.view(&u, 0, 0)? * change.affine(-0.25, 1.0)?)?)?;
        }
        let strip = TensorStrip { shifts, q: &q, rho: &rho, u: &u, is_line };
        let excess = match &self.weights {
            RuleTensors::Table(table) => strip.linear(table, self.damps)?,
            RuleTensors::Limiter([output, hidden]) => strip.clipped(output, hidden)?,
        };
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
        let (q, rho, outflow) =
            (shifts.view(&q, 0, 0)?, shifts.view(&rho, 0, 0)?, (u_right - u_left)?);
        if is_line {
            return Ok([(&q - (loss + (outflow * &q)?)?)?, rho]);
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
        let bends = second_difference(&q)?;
        let gain = match self.weights {
            RuleTensors::Table(_) => {
                (&bends - (second_difference(&bends)? * (1.0 / 12.0 - 0.5 * number))?)?
            }
            RuleTensors::Limiter(_) => bends,
        };
        Ok([(q + ((gain * number)? / &rho)?)?, rho])
    }
}
