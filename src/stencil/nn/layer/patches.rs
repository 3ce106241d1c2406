//! Gathers each point's neighbours on a periodic line.

use std::sync::{Arc, Mutex, PoisonError};

use candle_core::{Device, Result, Tensor, bail};

/// How many lengths of line keep their indices: those of three axes, and one to spare.
const KEPT: usize = 4;

/// The indices of neighbours. They cost as much to build as to use, so the latest are kept and shared by clones.
#[derive(Clone, Debug, Default)]
pub(super) struct Patches(Arc<Mutex<Vec<Tensor>>>);

impl Patches {
    /// From `(points, batch)`, a matrix with a row for each of `width` offsets.
    pub(super) fn gather(&self, columns: &Tensor, width: usize) -> Result<Tensor> {
        let neighbours = self.neighbours(columns.dim(0)?, width, columns.device())?;
        columns.index_select(&neighbours, 0)?.reshape((width, columns.elem_count()))
    }

    /// For each offset in turn, the index of every point's neighbour there.
    fn neighbours(&self, points: usize, width: usize, device: &Device) -> Result<Tensor> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |known: &&Tensor| {
            known.elem_count() == points * width && known.device().same_device(device)
        };
        if let Some(known) = kept.iter().find(fits) {
            return Ok(known.clone());
        }
        if points >= u32::MAX as usize {
            bail!("a line has at most {} points, not {points}", u32::MAX - 1);
        }
        let first = points - width / 2 % points;
        let shifted = |j| (0..points).map(move |k| ((first + k + j) % points) as u32);
        let neighbours = Tensor::from_iter((0..width).flat_map(shifted), device)?;
        kept.insert(0, neighbours.clone());
        kept.truncate(KEPT);
        Ok(neighbours)
    }
}
