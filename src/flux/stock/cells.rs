//! Cells with their own volumes, of which some are land or lie outside, as tensors in a field's shape.

use candle_core::{DType, Result, Tensor, bail};

use super::shifts::Shifts;
use crate::flux::sweep::{diffusions_of_row, sweeps_of_row};

pub(super) struct StockCells {
    /// V in a wet cell, and 0 in any other.
    pub sizes: Tensor,
    pub is_wet: Tensor,
    pub is_land: Tensor,
    /// For each axis, whether the flow may cross each face.
    is_passable: Vec<Tensor>,
    /// For each axis, each face's conductance, which is 0 unless the face is inner.
    pub conductances: Vec<Tensor>,
}

impl StockCells {
    pub(super) fn new(
        q: &Tensor,
        [volumes, mask]: &[Tensor; 2],
        conductances: &[Tensor],
        (dimensions, walls): (usize, &[bool]),
    ) -> Result<Self> {
        if !conductances.is_empty() && conductances.len() != dimensions {
            bail!(
                "conductances has {} entries, and the flow has {dimensions} components",
                conductances.len()
            );
        }
        let like_q =
            |values: &Tensor| values.to_dtype(q.dtype())?.broadcast_as(q.shape())?.contiguous();
        let (mask, zero) = (like_q(mask)?, q.zeros_like()?);
        let (is_wet, is_land) = (mask.eq(1.0)?, mask.eq(0.0)?);
        let sizes = is_wet.where_cond(&like_q(volumes)?, &zero)?;
        let is_sound = ((&is_land + mask.eq(2.0)?)? + sizes.gt(0.0)?)?;
        if is_sound.min_all()?.to_scalar::<u8>()? == 0 {
            bail!(
                "the mask must be 0 on land, 1 in a wet cell and 2 outside, and a wet cell's volume above 0"
            );
        }
        let (mut is_passable, mut of_inner) = (Vec::new(), Vec::new());
        for axis in 0..dimensions {
            let shifts = Shifts::along(q, axis, walls, 1)?;
            let product = (shifts.view(&shifts.cells(&mask)?, 1, 0)? * &mask)?;
            is_passable.push((product.eq(1.0)? + product.eq(2.0)?)?);
            let own = conductances.get(axis).map_or(q.ones_like(), like_q)?;
            of_inner.push(product.eq(1.0)?.where_cond(&own, &zero)?);
        }
        Ok(Self { sizes, is_wet, is_land, is_passable, conductances: of_inner })
    }

    /// `values` in the wet cells, and `otherwise` in the rest.
    pub(super) fn where_wet(&self, values: &Tensor, otherwise: f64) -> Result<Tensor> {
        self.is_wet.where_cond(values, &(values.ones_like()? * otherwise)?)
    }

    /// The flow, with nothing through the faces of land.
    pub(super) fn closed(&self, flow: Vec<Tensor>) -> Result<Vec<Tensor>> {
        let pairs = flow.iter().zip(&self.is_passable);
        pairs
            .map(|(volumes, is_passable)| is_passable.where_cond(volumes, &volumes.zeros_like()?))
            .collect()
    }

    /// How many equal sweeps each row along x takes to move these volumes, which have their halo.
    pub(super) fn sweeps(&self, shifts: &Shifts, volumes: &Tensor, rho: &Tensor) -> Result<Parts> {
        let [volumes, sizes, rho] = [&shifts.view(volumes, 0, 0)?, &self.sizes, rho].map(rows);
        let all = volumes?.into_iter().zip(sizes?).zip(rho?);
        Parts::new(
            all.map(|((volumes, sizes), rho)| sweeps_of_row(&volumes, &sizes, &rho)),
            &self.sizes,
        )
    }

    /// How many equal parts of this diffusion each row along x takes.
    pub(super) fn diffusions(&self, number: f64) -> Result<Parts> {
        let all = rows(&self.conductances[0])?.into_iter().zip(rows(&self.sizes)?);
        Parts::new(
            all.map(|(own, sizes)| diffusions_of_row(own.iter().map(|it| number * it), &sizes)),
            &self.sizes,
        )
    }
}

fn rows(values: &Tensor) -> Result<Vec<Vec<f64>>> {
    values.detach().reshape(((), values.dim(values.rank() - 1)?))?.to_dtype(DType::F64)?.to_vec2()
}

/// A number of equal parts for each row along x.
pub(super) struct Parts {
    pub most: usize,
    counts: Tensor,
}

impl Parts {
    /// More parts than these mean that a step is far too long.
    const MOST: usize = 100_000;

    fn new(counts: impl Iterator<Item = usize>, like: &Tensor) -> Result<Self> {
        let counts: Vec<usize> = counts.collect();
        let most = counts.iter().copied().max().unwrap_or(1);
        if most > Self::MOST {
            bail!("a row would need over {} sweeps in one step; take smaller steps", Self::MOST);
        }
        let shape = [&like.dims()[..like.rank() - 1], &[1]].concat();
        let counts = Tensor::from_iter(counts.into_iter().map(|it| it as u32), like.device())?;
        Ok(Self { most, counts: counts.to_dtype(like.dtype())?.reshape(shape)? })
    }

    /// Each row's share of the whole in this part, which is 0 once the row is done.
    pub(super) fn share(&self, part: usize) -> Result<Tensor> {
        self.counts.gt(part as f64)?.to_dtype(self.counts.dtype())? / &self.counts
    }
}
