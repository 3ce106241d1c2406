//! Every gradient of the recurrent loss at one scheme.

use super::backprop::Backprop;
use super::finite::finite_gradient;
use super::rounding::Rounding;
use crate::core::{Error, GradientCheck, Objective, RELATIVE, Result, norm};
use crate::settings::Engine;
use crate::stencil::cases::{Cases, Windows};
use crate::stencil::scheme::{Part, Parts, Scheme};

impl GradientCheck {
    /// Computes the gradients of the loss over `unroll` steps of `cases`.
    pub fn new(scheme: &Scheme, cases: &Cases, unroll: usize) -> Result<Self> {
        Self::of(&Windows::new(scheme, cases, unroll)?, &Parts::of(scheme))
    }

    pub(crate) fn of(windows: &Windows, parts: &Parts) -> Result<Self> {
        let weights = &parts.read(&windows.scheme)[..];
        Engine::Stock.check(windows)?;
        let tables = Backprop::new(windows, parts)?;
        let spectral = windows
            .scheme
            .equation()
            .is_linear()
            .then(|| Engine::Spectral.loss(windows, parts))
            .transpose()?;
        let (loss, autograd) = Engine::Stock.loss(windows, parts)?.gradient(weights)?;
        if !(loss + norm(&autograd)).is_finite() {
            let reason =
                "makes the loss or its gradient overflow at these weights; lower it or `dt`";
            return Err(Error::invalid("unroll", windows.window.unroll, reason));
        }
        let rounding = Rounding::of(windows, loss)?;
        let physical = Engine::Physical.loss(windows, parts)?;
        let quickest = spectral.as_deref().unwrap_or(&*physical);
        let (finite_difference, finite_errors) =
            finite_gradient(quickest, windows, parts, rounding.in_loss)?;
        let gradient =
            |objective: &dyn Objective| objective.gradient(weights).map(|(_, gradient)| gradient);
        let spectral = spectral.as_deref().map(|loss| gradient(loss)).transpose()?;
        let fused = gradient(&*physical)?;
        let backprop = tables.map(|tables| gradient(&tables)).transpose()?;
        let part = |entries: std::ops::Range<usize>, rounding: f64| {
            let cut = |whole: &Vec<f64>| whole[entries.clone()].to_vec();
            Self {
                loss,
                autograd: cut(&autograd),
                fused: cut(&fused),
                spectral: spectral.as_ref().map(cut),
                backprop: backprop.as_ref().map(cut),
                finite_difference: cut(&finite_difference),
                alpha: None,
                allowed: RELATIVE * norm(&cut(&autograd)) + rounding,
                finite_error: norm(&cut(&finite_errors)),
            }
        };
        let alpha = parts.find(Part::Alpha).map(|range| Box::new(part(range, rounding.in_alpha)));
        Ok(Self { alpha, ..part(parts.weights(), rounding.in_gradient) })
    }

    /// How far a right gradient that is computed in `f32` may be from ours. The bound on rounding adds
    /// up the worst case at every point, and real errors add up as the square root of their number.
    pub(crate) fn single_precision_error(&self, windows: &Windows) -> f64 {
        let size = norm(&self.autograd);
        let worst = (self.allowed - RELATIVE * size) * f64::from(f32::EPSILON) / f64::EPSILON;
        let points = windows.count() as f64 * windows.scheme.grid().points() as f64;
        (worst / points.sqrt()).min(0.1 * size)
    }
}
