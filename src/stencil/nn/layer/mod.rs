//! The stencil as a layer.

mod fused;
mod patches;
#[cfg(test)]
mod tests;

use candle_core::shape::Dim;
use candle_core::{D, DType, Device, Module, Result, Tensor, Var, bail};
use candle_nn::VarBuilder;

use super::closures::ClosureLayer;
use super::config::StencilConfig;
use crate::core::{Error, constant, join, part};
use crate::stencil::problem::{ADVECTION, Term};
use crate::stencil::scheme::{Parts, Scheme};
use fused::LayerOp;
use patches::Patches;

/// A layer that maps u, of shape `(…, N)`, to the right-hand side Du of the equation.
///
/// The N points are one period, at the spacing that the layer was made for. N may be any number. For
/// `f32` and `f64` on the CPU the layer is one fused operation, and elsewhere it is made of stock ones.
///
/// If the scheme has boundaries, the N points include both. `forward` then takes a Dirichlet datum from u, whose rate
/// there is 0, and a Neumann datum as 0. For other data, use [`rollout_with_data`](super::Stepper::rollout_with_data).
#[derive(Clone, Debug)]
pub struct Stencil {
    /// A stencil for each of the equation's terms.
    stencils: Vec<Tensor>,
    config: StencilConfig,
    patches: Patches,
    pub(super) ends: Option<ClosureLayer>,
}

/// A layer whose weights are the builder's tensors `w1` and `w2`, as in a model file. With δ or γ it
/// has `w3` and `w4` too, and with boundaries `left` and `right`.
///
/// A `VarMap` that lacks them gets new variables, which start at the config's weights.
pub fn stencil(config: StencilConfig, vb: VarBuilder) -> Result<Stencil> {
    let get = |name: &str, shape: &[usize], start: &[f64]| {
        let is_new = !vb.contains_tensor(name);
        let tensor = vb.get(shape, name)?;
        // Candle's initialisers know only constants and noise.
        if is_new && tensor.is_variable() {
            Var::from_tensor(&tensor)?
                .set(&constant(start, vb.dtype(), vb.device())?.reshape(shape)?)?;
        }
        Ok(tensor)
    };
    let stencils = config.stencils().map(|(name, start)| get(name, &[start.len()], start));
    let ends = config.ends(get)?;
    Ok(Stencil { ends, ..Stencil::of_stencils(stencils.collect::<Result<_>>()?, config.clone())? })
}

impl Stencil {
    /// A layer from the weights for h = 1, each of shape `(n,)`. Any boundary closures are constants.
    pub fn new(w1: Tensor, w2: Tensor, config: StencilConfig) -> Result<Self> {
        Self::of_stencils(vec![w1, w2], config)
    }

    /// A layer with the config's weights as constants, which no optimiser will change.
    pub fn from_config(config: StencilConfig, dtype: DType, device: &Device) -> Result<Self> {
        let stencils = config.stencils().map(|(_, weights)| constant(weights, dtype, device));
        Self::of_stencils(stencils.collect::<Result<_>>()?, config)
    }

    /// A layer with the scheme's weights as constants, which no optimiser will change.
    pub fn frozen(scheme: &Scheme, dtype: DType, device: &Device) -> Result<Self> {
        Self::from_config(scheme.into(), dtype, device)
    }

    /// The layer of a scheme's problem, with a tensor for its ω.
    pub(crate) fn of_weights(weights: &Tensor, scheme: &Scheme) -> Result<Self> {
        let stencils = Parts::of(scheme)
            .stencils()
            .map(|range| part(weights, range))
            .collect::<Result<_>>()?;
        Self::of_stencils(stencils, scheme.into())
    }

    fn of_stencils(stencils: Vec<Tensor>, config: StencilConfig) -> Result<Self> {
        let (width, dtype) = (config.width(), stencils[0].dtype());
        let names = || join(config.stencils().map(|(name, _)| name), " and ");
        let each = |shown: fn(&Tensor) -> String| join(stencils.iter().map(shown), " and ");
        if stencils.len() != config.stencils().count()
            || stencils.iter().any(|stencil| stencil.dims() != [width])
        {
            let shapes = each(|stencil| format!("{:?}", stencil.dims()));
            bail!("{} must have the shape [{width}], not {shapes}", names());
        }
        if !dtype.is_float() || stencils.iter().any(|stencil| stencil.dtype() != dtype) {
            let types = each(|stencil| format!("{:?}", stencil.dtype()));
            bail!("{} must have one floating type, not {types}", names());
        }
        let ends = config
            .ends(|_, shape, rows| constant(rows, dtype, stencils[0].device())?.reshape(shape))?;
        Ok(Self { stencils, config, patches: Patches::default(), ends })
    }

    /// The scheme with the weights that the layer applies now. After training it is unlikely to be
    /// stable until it has been through [`repair`](crate::repair).
    pub fn scheme(&self) -> crate::Result<Scheme> {
        let Some(scheme) = &self.config.scheme else {
            let reason = "so it has no integrator or step; make it from a `Scheme`";
            return Err(Error::invalid("config", "was made from plain numbers,", reason));
        };
        let exact = |stencil: &Tensor| stencil.to_device(&Device::Cpu)?.to_dtype(DType::F64);
        let layer = self.with_stencils(self.stencils.iter().map(exact).collect::<Result<_>>()?);
        let scheme = scheme.with_weights(&layer.weights()?.to_vec1()?)?;
        self.ends.as_ref().map_or(Ok(scheme.clone()), |ends| scheme.with_rows(ends.values()?))
    }

    /// The combined stencil w as the layer applies it, of shape `(n,)` and in the graph, without the nonlinear term.
    pub fn weight(&self) -> Result<Tensor> {
        self.combine(&self.applied()?)
    }

    /// Du along any axis of u, such as `0` or `D::Minus2`. `forward` takes the last.
    pub fn forward_along(&self, u: &Tensor, axis: impl Dim) -> Result<Tensor> {
        let axis = axis.to_index(u.shape(), "forward_along")?;
        let last = u.rank() - 1;
        self.forward(&u.transpose(axis, last)?)?.transpose(axis, last)
    }

    /// ω as the layer applies it, in the graph.
    pub(super) fn weights(&self) -> Result<Tensor> {
        Tensor::cat(&self.applied()?, 0)
    }

    fn applied(&self) -> Result<Vec<Tensor>> {
        let constrained = |(weights, term): (&Tensor, &Term)| {
            if !self.config.zero_sum {
                return Ok(weights.clone());
            }
            let centred = weights.broadcast_sub(&weights.mean_keepdim(0)?)?;
            if self.config.equation.is_split()
                || self.config.scheme.as_ref().is_some_and(Scheme::changes_direction)
            {
                ((centred.flip(&[0])? * term.parity())? + centred)? * 0.5
            } else {
                Ok(centred)
            }
        };
        self.stencils.iter().zip(self.config.equation.terms()).map(constrained).collect()
    }

    fn combine(&self, stencils: &[Tensor]) -> Result<Tensor> {
        let scales = self.config.equation.scales(self.config.spacing);
        // `affine(0, _)` would cut the graph and leave the unused stencil with no gradient at all.
        let scaled = |term: usize| match (&stencils[term], scales[term]) {
            (stencil, 0.0) => stencil * stencil.zeros_like()?,
            (stencil, scale) => stencil * scale,
        };
        (1..stencils.len()).try_fold(scaled(0)?, |sum, term| sum + scaled(term)?)
    }

    /// The layer with other weights. Sharing its indices saves building them again.
    pub(super) fn with_stencils(&self, stencils: Vec<Tensor>) -> Self {
        Self {
            stencils,
            config: self.config.clone(),
            patches: self.patches.clone(),
            ends: self.ends.clone(),
        }
    }

    /// The combined stencil, and the stencil that acts on u² if the equation is nonlinear.
    fn combined(&self) -> Result<(Tensor, Option<Tensor>)> {
        let stencils = self.applied()?;
        let flux_scale = self.config.equation.flux_scale(self.config.spacing);
        Ok((
            self.combine(&stencils)?,
            flux_scale.map(|scale| &stencils[ADVECTION] * scale).transpose()?,
        ))
    }

    /// The layer in stock operations, with its weights combined once for the many calls of a rollout.
    pub(super) fn stock(&self) -> Result<impl Module + '_> {
        let (weight, flux) = self.combined()?;
        Ok(move |u: &Tensor| {
            let points = u.dim(D::Minus1)?;
            // With the points first, gathering copies whole rows of the batch.
            let batch = u.elem_count() / points;
            let columns = u.reshape((batch, points))?.t()?.contiguous()?;
            let patches = self.patches.gather(&columns, self.config.width())?;
            let mut rate = self.weigh(&patches, &weight)?;
            if let Some(flux) = &flux {
                rate = (rate + self.weigh(&patches.sqr()?, flux)?)?;
                if self.config.equation.is_split() {
                    rate = (rate + (self.weigh(&patches, flux)? * columns.reshape((1, ()))?)?)?;
                }
            }
            rate.reshape((points, batch))?.t()?.reshape(u.shape())
        })
    }

    /// The product of a stencil with a matrix that has a row for each offset.
    fn weigh(&self, patches: &Tensor, weight: &Tensor) -> Result<Tensor> {
        let patches = if self.config.zero_sum {
            &patches.broadcast_sub(&patches.narrow(0, patches.dim(0)? / 2, 1)?)?
        } else {
            patches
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
        self.forward_with_data(u, None)
    }
}

impl Stencil {
    /// Du with these data for any boundaries, each `(…, 1)`, or else with the data that u holds.
    pub(super) fn forward_with_data(
        &self,
        u: &Tensor,
        data: Option<[Tensor; 2]>,
    ) -> Result<Tensor> {
        let periodic = self.on_a_period(u)?;
        match &self.ends {
            Some(ends) if u.elem_count() > 0 => {
                ends.close(u, &periodic, &data.map_or_else(|| ends.own_data(u), Ok)?)
            }
            _ => Ok(periodic),
        }
    }

    fn on_a_period(&self, u: &Tensor) -> Result<Tensor> {
        if u.rank() == 0 {
            bail!("the stencil needs an axis of points, and its input is a scalar");
        }
        let (ours, theirs) = (self.stencils[0].dtype(), u.dtype());
        if theirs != ours {
            bail!(
                "the stencil's weights are {ours:?}, and its input is {theirs:?}; cast one of them"
            );
        }
        if u.elem_count() == 0 {
            return Ok(u.clone());
        }
        if !LayerOp::serves(u) {
            return self.stock()?.forward(u);
        }
        let weights = match self.combined()? {
            (weight, Some(flux)) => Tensor::cat(&[weight, flux], 0)?,
            (weight, None) => weight,
        };
        let op = LayerOp {
            width: self.config.width(),
            split: self.config.equation.is_split(),
            differences: self.config.zero_sum,
        };
        u.contiguous()?.apply_op2(&weights.contiguous()?, op)
    }
}
