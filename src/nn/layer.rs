//! The stencil as a layer.

use candle_core::{DType, Device, Module, Result, Tensor, Var, bail};
use candle_nn::VarBuilder;

use crate::scheme::Scheme;

/// The problem that a [`Stencil`] is for, and the weights that new variables start from. Make one
/// from a [`Scheme`] with `from`.
#[derive(Clone, Debug, PartialEq)]
pub struct StencilConfig {
    scheme: Scheme,
    zero_sum: bool,
}

impl From<&Scheme> for StencilConfig {
    fn from(scheme: &Scheme) -> Self {
        Self { scheme: scheme.clone(), zero_sum: false }
    }
}

impl StencilConfig {
    /// Makes the layer keep Σw = 0 whatever its tensors hold, as a layer that is trained should.
    ///
    /// It removes each stencil's mean and weighs the differences u_{k+j} − u_k, so a constant gives
    /// exactly 0 even in `f32`. If the scheme's speeds have both signs, it keeps w1 odd and w2 even too.
    pub fn with_zero_sum(self) -> Self {
        Self { zero_sum: true, ..self }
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

/// A layer whose weights are the builder's tensors `w1` and `w2`, as in a model file.
///
/// A `VarMap` that lacks them gets new variables, which start at the weights of the config's scheme.
pub fn stencil(config: StencilConfig, vb: VarBuilder) -> Result<Stencil> {
    let get = |name: &str, start: &[f64]| {
        let is_new = !vb.contains_tensor(name);
        let tensor = vb.get(start.len(), name)?;
        // Candle's initialisers know only constants and noise.
        if is_new && tensor.is_variable() {
            Var::from_tensor(&tensor)?.set(&constant(start, vb.dtype(), vb.device())?)?;
        }
        Ok::<_, candle_core::Error>(tensor)
    };
    Stencil::new(get("w1", config.scheme.w1())?, get("w2", config.scheme.w2())?, config)
}

pub(super) fn constant(values: &[f64], dtype: DType, device: &Device) -> Result<Tensor> {
    Tensor::new(values, &Device::Cpu)?.to_dtype(dtype)?.to_device(device)
}

impl Stencil {
    /// A layer from the weights for h = 1, each of shape `(n,)`.
    pub fn new(w1: Tensor, w2: Tensor, config: StencilConfig) -> Result<Self> {
        let (points, width) = (config.scheme.grid().points(), config.scheme.width());
        if w1.dims() != [width] || w2.dims() != [width] {
            bail!(
                "w1 and w2 must have the shape [{width}], not {:?} and {:?}",
                w1.dims(),
                w2.dims()
            );
        }
        if !w1.dtype().is_float() || w1.dtype() != w2.dtype() {
            bail!(
                "w1 and w2 must have one floating type, not {:?} and {:?}",
                w1.dtype(),
                w2.dtype()
            );
        }
        let shifted = |j| (0..points).map(move |k| ((k + j + points - width / 2) % points) as u32);
        let neighbours = Tensor::from_iter((0..width).flat_map(shifted), w1.device())?;
        Ok(Self { w1, w2, config, neighbours })
    }

    /// A layer with the scheme's weights as constants, which no optimiser will change.
    pub fn frozen(scheme: &Scheme, dtype: DType, device: &Device) -> Result<Self> {
        let [w1, w2] = [scheme.w1(), scheme.w2()].map(|weights| constant(weights, dtype, device));
        Self::new(w1?, w2?, scheme.into())
    }

    /// The scheme with the weights that the layer applies now. After training it is unlikely to be
    /// stable until it has been through [`repair`](crate::repair).
    pub fn scheme(&self) -> crate::Result<Scheme> {
        let [w1, w2] = [&self.w1, &self.w2]
            .map(|weights| weights.to_device(&Device::Cpu)?.to_dtype(DType::F64));
        self.config.scheme.with_weights(&self.with_weights(w1?, w2?).weights()?.to_vec1()?)
    }

    /// ω = (w1, w2) as the layer applies it, in the graph.
    pub(super) fn weights(&self) -> Result<Tensor> {
        Tensor::cat(&self.applied()?, 0)
    }

    fn applied(&self) -> Result<[Tensor; 2]> {
        let constrained = |weights: &Tensor, parity: f64| {
            if !self.config.zero_sum {
                return Ok(weights.clone());
            }
            let centred = weights.broadcast_sub(&weights.mean_keepdim(0)?)?;
            match self.config.scheme.changes_direction() {
                true => ((centred.flip(&[0])? * parity)? + centred)? * 0.5,
                false => Ok(centred),
            }
        };
        Ok([constrained(&self.w1, -1.0)?, constrained(&self.w2, 1.0)?])
    }

    /// The same layer with other weights, which saves building its indices again.
    pub(super) fn with_weights(&self, w1: Tensor, w2: Tensor) -> Self {
        Self { w1, w2, ..self.clone() }
    }

    /// The layer with its weights combined once, for the many calls of one rollout.
    pub(super) fn combined(&self) -> Result<impl Module + '_> {
        let scheme = &self.config.scheme;
        let (equation, grid) = (scheme.equation(), scheme.grid());
        let [w1, w2] = self.applied()?;
        let [first, second] = equation.scales(grid.spacing());
        // `affine(0, _)` would cut the graph and leave the unused stencil with no gradient at all.
        let scaled =
            |w: &Tensor, scale: f64| if scale == 0.0 { w * w.zeros_like()? } else { w * scale };
        let weight = (scaled(&w1, first)? + scaled(&w2, second)?)?;
        let flux = scheme.flux_scale().map(|scale| &w1 * scale).transpose()?;
        Ok(move |u: &Tensor| {
            if u.dims().last() != Some(&grid.points()) {
                bail!(
                    "the stencil is for {} points in the last axis, not the shape {:?}",
                    grid.points(),
                    u.dims()
                );
            }
            if u.dtype() != weight.dtype() {
                bail!(
                    "the stencil's weights are {:?}, and its input is {:?}; cast one of them",
                    weight.dtype(),
                    u.dtype()
                );
            }
            if u.elem_count() == 0 {
                return Ok(u.clone());
            }
            // With the points first, gathering copies whole rows of the batch.
            let batch = u.elem_count() / grid.points();
            let columns = u.reshape((batch, grid.points()))?.t()?.contiguous()?;
            let patches = columns
                .index_select(&self.neighbours, 0)?
                .reshape((scheme.width(), u.elem_count()))?;
            let mut rate = self.weigh(&patches, &weight)?;
            if let Some(flux) = &flux {
                rate = (rate + self.weigh(&patches.sqr()?, flux)?)?;
            }
            rate.reshape((grid.points(), batch))?.t()?.reshape(u.shape())
        })
    }

    /// The product of a stencil with a matrix that has a row for each offset.
    fn weigh(&self, patches: &Tensor, weight: &Tensor) -> Result<Tensor> {
        let patches = match self.config.zero_sum {
            true => &patches.broadcast_sub(&patches.narrow(0, patches.dim(0)? / 2, 1)?)?,
            false => patches,
        };
        // Candle's matmul counts the machine's cores on every call, which costs more than a small
        // product does.
        if patches.elem_count() < 16_000 {
            patches.broadcast_mul(&weight.unsqueeze(1)?)?.sum_keepdim(0)
        } else {
            weight.unsqueeze(0)?.matmul(patches)
        }
    }
}

impl Module for Stencil {
    fn forward(&self, u: &Tensor) -> Result<Tensor> {
        self.combined()?.forward(u)
    }
}
