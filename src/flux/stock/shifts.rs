//! One axis of a tensor, with its halo and with views that are shifted along it.

use candle_core::{Result, Tensor};

use crate::core::constant;
use crate::flux::geometry::Line;

pub(crate) struct Shifts {
    pub dimension: usize,
    pub line: Line,
    pub halo: usize,
}

impl Shifts {
    /// The shifts of a field along an axis, which counts from x.
    pub(super) fn along(q: &Tensor, axis: usize, walls: &[bool], halo: usize) -> Result<Self> {
        let (dimension, has_walls) = (q.rank() - 1 - axis, walls.get(axis) == Some(&true));
        Ok(Self {
            dimension,
            line: Line { points: q.dim(dimension)?, period: 1.0, has_walls },
            halo,
        })
    }

    /// For each cell, the values at its face after less those at its face before.
    pub(super) fn across(&self, padded: &Tensor) -> Result<Tensor> {
        self.view(padded, 0, 0)? - self.view(padded, -1, 0)?
    }

    fn places(&self) -> std::ops::Range<isize> {
        -(self.halo as isize)..(self.line.points + self.halo) as isize
    }

    fn pick(&self, values: &Tensor, places: impl Iterator<Item = usize>) -> Result<Tensor> {
        let places = Tensor::from_iter(places.map(|place| place as u32), values.device())?;
        values.contiguous()?.index_select(&places, self.dimension)
    }

    /// Values at the cells, with the halo.
    pub(super) fn cells(&self, values: &Tensor) -> Result<Tensor> {
        self.pick(values, self.places().map(|place| self.line.cell(place)))
    }

    /// Values at the faces that have no direction, with the halo.
    pub(super) fn at_faces(&self, values: &Tensor) -> Result<Tensor> {
        self.pick(values, self.places().map(|place| self.line.face(place).0))
    }

    /// Volumes at the faces, with the halo.
    pub(super) fn faces(&self, volumes: &Tensor) -> Result<Tensor> {
        let padded = self.at_faces(volumes)?;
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
    pub(super) fn view(&self, padded: &Tensor, first: isize, extra: isize) -> Result<Tensor> {
        let start = (self.halo as isize + first) as usize;
        padded.narrow(self.dimension, start, self.line.points + extra as usize)
    }
}
