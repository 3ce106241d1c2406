//! Sets autograd beside the delta tables, finite differences and anyone else's gradient.

use super::error::{Error, Result};
use super::numeric::{difference, max_norm, norm};
use super::optim::Objective;
use crate::stencil::cases::{Cases, Windows};
use crate::stencil::gradcheck;
use crate::stencil::gradcheck::{Backprop, Rounding};
use crate::stencil::nn::Engine;
use crate::stencil::scheme::{Part, Parts, Scheme};

/// The share of a gradient by which two may differ, beside rounding.
pub(crate) const RELATIVE: f64 = 1e-10;

/// The gradient of the recurrent loss at one scheme's weights, computed in every way we have.
///
/// Each gradient has 2n entries: those of w1, then those of w2, and with δ or γ as many more for w3 and w4. A [flux's](crate::gradcheck_flux)
/// has those of its table, and that of a scheme with ends those of its left rows and then its right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GradientCheck {
    /// The loss J.
    pub loss: f64,
    /// By autograd through the stock engine. The others are held against this one.
    pub autograd: Vec<f64>,
    /// By autograd through the fused steps of the physical engine.
    pub fused: Vec<f64>,
    /// By autograd through the spectral engine, which needs a linear equation.
    pub spectral: Option<Vec<f64>>,
    /// By the paper's delta tables, which need a linear equation and a multistep method.
    pub backprop: Option<Vec<f64>>,
    /// By fourth-order central differences of the loss.
    pub finite_difference: Vec<f64>,
    /// The same for the s entries of a multistep method's α, if that was asked for.
    pub(crate) alpha: Option<Box<GradientCheck>>,
    /// How far rounding can set two correct gradients apart.
    pub(crate) allowed: f64,
    /// The error that the finite differences estimate for themselves.
    pub(crate) finite_error: f64,
}

/// How one gradient compares with autograd's.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Agreement {
    /// Whether `difference` is at most `allowed`.
    pub passed: bool,
    /// The 2-norm of the difference.
    pub difference: f64,
    /// The most that rounding explains.
    pub allowed: f64,
    /// The entries to blame, counted from 0; empty if it passed.
    pub entries: Vec<usize>,
}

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
            gradcheck::gradient(quickest, windows, parts, rounding.in_loss)?;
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

    /// Holds a gradient of your own against autograd's.
    pub fn judge(&self, gradient: &[f64]) -> Result<Agreement> {
        if gradient.len() != self.autograd.len() {
            let reason = format!(
                "numbers, where ours has {}: each stencil's in turn, or a table's",
                self.autograd.len()
            );
            return Err(Error::invalid("gradient", format!("has {}", gradient.len()), reason));
        }
        Ok(self.agreement(gradient, self.allowed))
    }

    /// Whether a gradient is as near as a right one in `f32` would be. The bound on rounding adds
    /// up the worst case at every point, and real errors add up as the square root of their number.
    pub(crate) fn is_within_single_precision(&self, gradient: &[f64], windows: &Windows) -> bool {
        let size = norm(&self.autograd);
        let worst = (self.allowed - RELATIVE * size) * f64::from(f32::EPSILON) / f64::EPSILON;
        let points = windows.count() as f64 * windows.scheme.grid().points() as f64;
        norm(&difference(gradient, &self.autograd)) <= (worst / points.sqrt()).min(0.1 * size)
    }

    /// Whether all of our own gradients agree.
    pub fn passed(&self) -> bool {
        self.agreements().iter().all(|(_, agreement)| agreement.passed)
            && self.alpha.as_deref().is_none_or(Self::passed)
    }

    pub(crate) fn agreements(&self) -> Vec<(&'static str, Agreement)> {
        let exact = [
            ("fused", Some(&self.fused).filter(|fused| !fused.is_empty())),
            ("spectral", self.spectral.as_ref()),
            ("backprop", self.backprop.as_ref()),
        ];
        let exact = exact
            .into_iter()
            .filter_map(|(name, gradient)| Some((name, self.agreement(gradient?, self.allowed))));
        let finite = self.agreement(&self.finite_difference, self.allowed + self.finite_error);
        exact.chain([("finite_difference", finite)]).collect()
    }

    /// Autograd against the delta tables, in max norm.
    pub(crate) fn relative_difference(&self) -> Option<f64> {
        let gap = max_norm(difference(&self.autograd, self.backprop.as_ref()?));
        Some(if gap == 0.0 { 0.0 } else { gap / max_norm(self.autograd.iter().copied()) })
    }

    /// The smallest relative error in a gradient that the check is sure to see. At 1 or more,
    /// rounding is as large as the gradient, and agreement says nothing.
    pub fn resolution(&self) -> f64 {
        self.allowed / norm(&self.autograd)
    }

    fn agreement(&self, gradient: &[f64], allowed: f64) -> Agreement {
        let gaps = difference(gradient, &self.autograd);
        let passed = norm(&gaps) <= allowed;
        // If the norm is too large, then some entry has more than its share of it.
        let share = allowed / (gaps.len() as f64).sqrt();
        let entries =
            (0..gaps.len()).filter(|&entry| !passed && max_norm([gaps[entry]]) > share).collect();
        Agreement { passed, difference: norm(&gaps), allowed, entries }
    }
}
