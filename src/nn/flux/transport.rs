//! A flux as a candle module. It is the twin, in stock operations, of what `simulate` runs.

use candle_core::{DType, Device, Result, Tensor, bail};

use crate::flux::{DAMPING, Move, Table, moves};
use crate::model::Flux;
use crate::nn::layer::constant;
use crate::problem::Line;

/// Carries a field through a flow, and is differentiable in the field, the flow and the table.
///
/// A field has the shape `(…, [z,] [y,] x)`. The flow is a tensor for each axis, x first, of the
/// Courant numbers u dt/h at the face after each cell; it is broadcast to the field's shape. It must
/// stay within ±1. In two dimensions or more it must have no discrete divergence, as the differences of
/// a stream function have none, and change by at most 0.9 across a cell. Those values are not checked.
#[derive(Clone, Debug)]
pub struct Transport {
    table: Tensor,
    walls: Vec<bool>,
    diffusion: Vec<f64>,
    damps: bool,
}

/// One axis of a field, with views of a tensor that are shifted along it.
struct Shifts {
    dimension: usize,
    line: Line,
    halo: usize,
}

impl Transport {
    /// From a table of shape `(width − 2, powers)`, such as the tensor `table` of a model file. Its
    /// ends are periodic, and it has no diffusion.
    pub fn new(table: Tensor) -> Result<Self> {
        Table::check_shape(table.dims()).map_err(candle_core::Error::msg)?;
        if !table.dtype().is_float() {
            bail!("the table must have a floating type, not {:?}", table.dtype());
        }
        Ok(Self { table, walls: Vec::new(), diffusion: Vec::new(), damps: true })
    }

    /// With a flux's table as a constant, which no optimiser will change.
    pub fn frozen(flux: &Flux, dtype: DType, device: &Device) -> Result<Self> {
        Self::new(constant(flux.table.values(), dtype, device)?.reshape(&flux.table.shape())?)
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

    /// The flux with the table as it is now, to [inspect](Flux::inspect) or to save.
    pub fn flux(&self) -> crate::Result<Flux> {
        Flux::from_table(
            &self.table.to_device(&Device::Cpu)?.to_dtype(DType::F64)?.to_vec2::<f64>()?,
        )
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
        if let Some(other) = flow.iter().chain([q]).find(|it| it.dtype() != self.table.dtype()) {
            bail!(
                "the table is {:?}, and the field or the flow is {:?}; cast one of them",
                self.table.dtype(),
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
        let reach = self.table.dim(0)? as isize / 2;
        let shifts = self.shifts(&q, axis, reach as usize + 2)?;
        let (q, rho, u) = (shifts.cells(&q)?, shifts.cells(&rho)?, shifts.faces(volumes)?);
        // The weights are needed at the faces up to `reach` beyond those of the cells.
        let wide = |values: &Tensor, shift| shifts.view(values, shift - reach - 1, 2 * reach + 1);
        let volume = wide(&u, 0)?;
        let (left, right) = ((&volume - wide(&u, -1)?)?, (wide(&u, 1)? - &volume)?);
        let (speed, jumps) = (volume.abs()?, (wide(&q, 1)? - wide(&q, 0)?)?);
        let courant = match dimensions {
            1 => speed.clone(),
            _ => {
                ((&speed * 4.0)?
                    / (((wide(&rho, 0)? + wide(&rho, 1)?)? * 2.0)? - (&left + &right)?)?)?
            }
        };
        let mut drag = (&speed * 0.5)?;
        if self.damps {
            let squares = ((left.sqr()? + right.sqr()?)? * DAMPING[0])?;
            drag = ((drag + squares)? + ((&right - &left)?.abs()? * DAMPING[1])?)?;
        }
        // The faces of the cells, from the one before the first, within the wide ones.
        let near = |values: &Tensor, j: isize| {
            values.narrow(shifts.dimension, (reach + j) as usize, shifts.line.points + 1)
        };
        let mut excess = (near(&drag, 0)? * near(&jumps, 0)?)?.neg()?;
        for (j, half) in (-reach..).zip(self.half_weights(&volume, &courant)?) {
            excess = (excess + ((near(&half, 0)? + near(&half, j)?)? * near(&jumps, j)?)?)?;
        }
        let (volume, half_jump) = (near(&volume, 0)?, (near(&jumps, 0)? * 0.5)?);
        if dimensions == 1 {
            let (mean, loss) =
                ((shifts.view(&q, -1, 1)? + &half_jump)?, near(&(left + right)?, 0)?);
            excess = (excess - (((&volume * loss)? * mean)? * 0.25)?)?;
        }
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
        if dimensions == 1 {
            return Ok([(&q - (loss + (outflow * &q)?)?)?, rho]);
        }
        let after = (rho - outflow)?;
        Ok([(q - (loss / &after)?)?, after])
    }

    /// Half of k_j = |U| (1 − C) r_j(C) for each j, where a negative U mirrors r.
    fn half_weights(&self, volume: &Tensor, courant: &Tensor) -> Result<Vec<Tensor>> {
        let (rows, powers) = self.table.dims2()?;
        let polynomial = |row: usize| {
            let term = |power: usize| self.table.get(row)?.get(power);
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

    fn diffuse(&self, [q, rho]: [Tensor; 2], axis: usize) -> Result<[Tensor; 2]> {
        let (shifts, number) = (self.shifts(&q, axis, 1)?, 0.5 * self.diffusion[axis]);
        let second_difference = |values: &Tensor| {
            let padded = shifts.cells(values)?;
            (shifts.view(&padded, 1, 0)? - values)? - (values - shifts.view(&padded, -1, 0)?)?
        };
        let bends = second_difference(&q)?;
        let gain = (&bends - (second_difference(&bends)? * (1.0 / 12.0 - 0.5 * number))?)?;
        Ok([(q + ((gain * number)? / &rho)?)?, rho])
    }
}

impl Shifts {
    fn places(&self) -> std::ops::Range<isize> {
        -(self.halo as isize)..(self.line.points + self.halo) as isize
    }

    fn pick(&self, values: &Tensor, places: impl Iterator<Item = usize>) -> Result<Tensor> {
        let places = Tensor::from_iter(places.map(|place| place as u32), values.device())?;
        values.contiguous()?.index_select(&places, self.dimension)
    }

    /// Values at the cells, with the halo.
    fn cells(&self, values: &Tensor) -> Result<Tensor> {
        self.pick(values, self.places().map(|place| self.line.cell(place)))
    }

    /// Volumes at the faces, with the halo.
    fn faces(&self, volumes: &Tensor) -> Result<Tensor> {
        let padded = self.pick(volumes, self.places().map(|place| self.line.face(place).0))?;
        if !self.line.has_walls {
            return Ok(padded);
        }
        let sign =
            |(face, sign): (usize, f64)| if face + 1 == self.line.points { 0.0 } else { sign };
        let signs: Vec<f64> = self.places().map(|place| sign(self.line.face(place))).collect();
        let mut shape = vec![1; volumes.rank() - self.dimension];
        shape[0] = signs.len();
        padded.broadcast_mul(&constant(&signs, volumes.dtype(), volumes.device())?.reshape(shape)?)
    }

    /// The part of padded values that starts at a place, and has `extra` more than the cells.
    fn view(&self, padded: &Tensor, first: isize, extra: isize) -> Result<Tensor> {
        let start = (self.halo as isize + first) as usize;
        padded.narrow(self.dimension, start, self.line.points + extra as usize)
    }
}
