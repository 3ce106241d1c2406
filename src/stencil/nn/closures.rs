//! The part of a layer that applies the boundary closures.

use candle_core::{D, DType, Device, Result, Tensor, bail};

use crate::settings::End;
use crate::stencil::problem::SIDES;
use crate::stencil::scheme::Scheme;

#[derive(Clone, Debug)]
pub(crate) struct ClosureLayer {
    /// `[rows, columns + 1]` for each side, as in a model file.
    pub rows: [Tensor; 2],
    ends: [End; 2],
    /// How many nodes at each side are data, and no unknowns.
    given: [usize; 2],
    least_points: usize,
    zero_sum: bool,
}

impl ClosureLayer {
    /// The closures of a scheme with boundaries. `get` makes each side's tensor from its name, shape and values.
    pub(crate) fn new(
        scheme: &Scheme,
        zero_sum: bool,
        get: impl Fn(&str, &[usize], &[f64]) -> Result<Tensor>,
    ) -> Result<Option<Self>> {
        let Some((ends, rows)) = scheme.grid().ends().zip(scheme.closure_rows()) else {
            return Ok(None);
        };
        let side = |side: usize| {
            get(SIDES[side], &[rows[side].len(), rows[side][0].len()], &rows[side].concat())
        };
        let given = scheme.given_nodes();
        Ok(Some(Self {
            rows: [side(0)?, side(1)?],
            ends,
            given,
            least_points: scheme.least_points(),
            zero_sum,
        }))
    }

    /// A side's closure as it is applied: an outflow has no datum, and with `zero_sum` a constant stays.
    fn applied(&self, side: usize) -> Result<Tensor> {
        let (rows, end) = (&self.rows[side], self.ends[side]);
        let columns = rows.dim(1)? - 1;
        let with_datum = |weight: bool| {
            let mask = (0..=columns).map(|column| f64::from(column < columns || weight));
            Tensor::from_iter(mask, &Device::Cpu)?.to_dtype(rows.dtype())?.to_device(rows.device())
        };
        let rows = rows.broadcast_mul(&with_datum(end != End::Outflow)?)?;
        if !self.zero_sum {
            return Ok(rows);
        }
        let counted = with_datum(end == End::Dirichlet)?;
        let mean =
            rows.broadcast_mul(&counted)?.sum_keepdim(1)?.broadcast_div(&counted.sum_all()?)?;
        &rows - mean.broadcast_mul(&counted)?
    }

    /// Both sides' closures as they are applied, in `f64`.
    pub(crate) fn values(&self) -> Result<[Vec<Vec<f64>>; 2]> {
        let exact = |rows: &Tensor| rows.to_device(&Device::Cpu)?.to_dtype(DType::F64);
        let exact = Self { rows: [exact(&self.rows[0])?, exact(&self.rows[1])?], ..self.clone() };
        Ok([exact.applied(0)?.to_vec2()?, exact.applied(1)?.to_vec2()?])
    }

    /// The data that u itself holds, as `(…, 1)`: a Dirichlet boundary's value, and 0 at any other.
    pub(super) fn own_data(&self, u: &Tensor) -> Result<[Tensor; 2]> {
        let side = |side: usize| {
            let node = u.narrow(D::Minus1, side * (u.dim(D::Minus1)? - 1), 1)?;
            if self.ends[side] == End::Dirichlet { Ok(node) } else { node.zeros_like() }
        };
        Ok([side(0)?, side(1)?])
    }

    /// Du with the boundary closures, from Du on a periodic line. The rate is 0 at a node that is data.
    pub(crate) fn close(
        &self,
        u: &Tensor,
        periodic: &Tensor,
        data: &[Tensor; 2],
    ) -> Result<Tensor> {
        let (last, points) = (u.rank() - 1, u.dim(D::Minus1)?);
        if points < self.least_points {
            bail!(
                "the boundary closures need {} points or more, and the input has {points}",
                self.least_points
            );
        }
        let side = |side: usize| {
            let rows = self.applied(side)?;
            let (columns, given) = (rows.dim(1)? - 1, self.given[side]);
            let inwards = |values: Tensor| {
                if side == 0 { Ok(values) } else { values.contiguous()?.flip(&[last]) }
            };
            let near = inwards(u.narrow(
                last,
                if side == 0 { given } else { points - given - columns },
                columns,
            )?)?;
            let read = Tensor::cat(&[&near, &data[side]], last)?.unsqueeze(last)?;
            inwards(read.broadcast_mul(&rows)?.sum(D::Minus1)?.pad_with_zeros(last, given, 0)?)
        };
        let (left, right) = (side(0)?, side(1)?);
        let between =
            periodic.narrow(last, left.dim(last)?, points - left.dim(last)? - right.dim(last)?)?;
        Tensor::cat(&[left, between, right], last)?.contiguous()
    }

    /// u with these data at the nodes that are data.
    pub(super) fn pinned(&self, u: &Tensor, data: &[Tensor; 2]) -> Result<Tensor> {
        let [left, right] = self.given;
        let unknowns = u.narrow(D::Minus1, left, u.dim(D::Minus1)? - left - right)?;
        let pieces =
            [(left > 0).then_some(&data[0]), Some(&unknowns), (right > 0).then_some(&data[1])];
        Tensor::cat(&pieces.into_iter().flatten().collect::<Vec<_>>(), u.rank() - 1)?.contiguous()
    }
}
