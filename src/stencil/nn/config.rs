//! The configuration of a stencil layer: its equation, its spacing and its starting weights.

use candle_core::Tensor;

use super::closures::ClosureLayer;
use crate::core::{Result, positive};
use crate::stencil::problem::Equation;
use crate::stencil::scheme::{Scheme, check_finite, check_scales, check_width, joined};

/// The problem that a [`Stencil`](super::Stencil) is for, and the weights that new variables start
/// from. Make one from plain numbers with `new`, or from a [`Scheme`] with `from`.
#[derive(Clone, Debug, PartialEq)]
pub struct StencilConfig {
    pub(super) equation: Equation,
    pub(super) spacing: f64,
    weights: Vec<f64>,
    /// The whole scheme, which stability depends on, where it is known.
    pub(super) scheme: Option<Scheme>,
    pub(super) zero_sum: bool,
}

impl From<&Scheme> for StencilConfig {
    fn from(scheme: &Scheme) -> Self {
        Self {
            equation: *scheme.equation(),
            spacing: scheme.grid().spacing(),
            weights: scheme.weights().to_vec(),
            scheme: Some(scheme.clone()),
            zero_sum: false,
        }
    }
}

impl StencilConfig {
    /// A config for an equation on points that are `spacing` apart, with the stencils `[w1, w2]` for
    /// h = 1, or with δ or γ `[w1, w2, w3, w4]`.
    ///
    /// This config has no integrator or step, so its layer has no `scheme` and no `penalty`.
    pub fn new(equation: Equation, spacing: f64, stencils: &[&[f64]]) -> Result<Self> {
        let weights = joined(&equation, stencils)?;
        check_width(stencils[0].len(), usize::MAX)?;
        check_finite(&equation, &weights)?;
        check_scales(&equation, positive("spacing", spacing)?, ("spacing", spacing))?;
        Ok(Self { equation, spacing, weights, scheme: None, zero_sum: false })
    }

    /// Makes the layer keep Σw = 0 whatever its tensors hold, as a layer that is trained should.
    ///
    /// The layer removes each stencil's mean and weighs the differences u_{k+j} − u_k, so a constant
    /// gives exactly 0 even in `f32`. If a scheme's speeds have both signs, or its nonlinear term is
    /// split, each stencil keeps the parity of its derivative too.
    pub fn with_zero_sum(self) -> Self {
        Self { zero_sum: true, ..self }
    }

    /// The boundary closures of the config's scheme, if it has any, with tensors that `get` makes.
    pub(super) fn ends(
        &self,
        get: impl Fn(&str, &[usize], &[f64]) -> candle_core::Result<Tensor>,
    ) -> candle_core::Result<Option<ClosureLayer>> {
        self.scheme
            .as_ref()
            .map_or(Ok(None), |scheme| ClosureLayer::new(scheme, self.zero_sum, get))
    }

    pub(super) fn width(&self) -> usize {
        self.weights.len() / self.equation.terms().len()
    }

    /// The name and the weights of each stencil.
    pub(super) fn stencils(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
        let names = self.equation.terms().iter().map(|term| term.stencil);
        names.zip(self.weights.chunks(self.width()))
    }
}
