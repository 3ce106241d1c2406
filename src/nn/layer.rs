//! The stencil as a layer.

use candle_core::{Module, Result, Tensor, bail};

use crate::problem::{Equation, Grid};
use crate::scheme::Scheme;

/// What a [`Stencil`] needs besides its weights. Make one from a [`Scheme`] with `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StencilConfig {
    equation: Equation,
    grid: Grid,
    width: usize,
}

impl From<&Scheme> for StencilConfig {
    fn from(scheme: &Scheme) -> Self {
        Self { equation: *scheme.equation(), grid: *scheme.grid(), width: scheme.width() }
    }
}

/// A layer that maps u, of shape `(…, N)`, to the right-hand side Du of the equation.
#[derive(Clone, Debug)]
pub struct Stencil {
    w1: Tensor,
    w2: Tensor,
    config: StencilConfig,
    /// For each offset in turn, the index of every point's neighbour there.
    neighbours: Tensor,
}

impl Stencil {
    /// A layer from the weights for h = 1, each of shape `(n,)`.
    pub fn new(w1: Tensor, w2: Tensor, config: StencilConfig) -> Result<Self> {
        let (points, width) = (config.grid.points(), config.width);
        if w1.dims() != [width] || w2.dims() != [width] {
            bail!(
                "w1 and w2 must have the shape [{width}], not {:?} and {:?}",
                w1.dims(),
                w2.dims()
            );
        }
        let shifted = |j| (0..points).map(move |k| ((k + j + points - width / 2) % points) as u32);
        let neighbours = Tensor::from_iter((0..width).flat_map(shifted), w1.device())?;
        Ok(Self { w1, w2, config, neighbours })
    }

    /// The same layer with other weights, which saves building its indices again.
    pub(super) fn with_weights(&self, w1: Tensor, w2: Tensor) -> Self {
        Self { w1, w2, ..self.clone() }
    }

    /// The layer with its weights combined once, for the many calls of one rollout.
    pub(super) fn combined(&self) -> Result<impl Module + '_> {
        let StencilConfig { equation, grid, .. } = self.config;
        let [first, second] = equation.scales(grid.spacing());
        // `affine(0, _)` would cut the graph and leave the unused stencil with no gradient at all.
        let scaled =
            |w: &Tensor, scale: f64| if scale == 0.0 { w * w.zeros_like()? } else { w * scale };
        let weight = (scaled(&self.w1, first)? + scaled(&self.w2, second)?)?;
        let flux_scale = -0.5 * equation.nonlinearity() / grid.spacing();
        let flux = (!equation.is_linear()).then(|| &self.w1 * flux_scale).transpose()?;
        Ok(move |u: &Tensor| {
            if u.dims().last() != Some(&grid.points()) {
                bail!(
                    "the stencil is for {} points in the last axis, not the shape {:?}",
                    grid.points(),
                    u.dims()
                );
            }
            // With the points first, gathering copies whole rows of the batch.
            let batch = u.elem_count() / grid.points();
            let columns = u.reshape((batch, grid.points()))?.t()?.contiguous()?;
            let patches = columns
                .index_select(&self.neighbours, 0)?
                .reshape((self.config.width, u.elem_count()))?;
            let mut rate = weigh(&patches, &weight)?;
            if let Some(flux) = &flux {
                rate = (rate + weigh(&patches.sqr()?, flux)?)?;
            }
            rate.reshape((grid.points(), batch))?.t()?.reshape(u.shape())
        })
    }
}

impl Module for Stencil {
    fn forward(&self, u: &Tensor) -> Result<Tensor> {
        self.combined()?.forward(u)
    }
}

/// The product of a stencil with a matrix that has a row for each offset.
fn weigh(patches: &Tensor, weight: &Tensor) -> Result<Tensor> {
    // Candle's matmul counts the machine's cores on every call, which costs more than a small
    // product does.
    if patches.elem_count() < 16_000 {
        patches.broadcast_mul(&weight.unsqueeze(1)?)?.sum_keepdim(0)
    } else {
        weight.unsqueeze(0)?.matmul(patches)
    }
}
