//! Sets autograd beside the delta tables, finite differences and anyone else's gradient.

use super::error::{Error, Result};
use super::numeric::{difference, max_norm, norm};
use super::optim::Objective;

/// The share of a gradient's size by which two gradients may differ, beside rounding.
pub(crate) const RELATIVE: f64 = 1e-10;

/// The gradient of the recurrent loss at one scheme's weights, computed in every way we have.
///
/// Each gradient has 2n entries: those of w1, then those of w2, and with δ or γ as many more for w3 and w4.
/// For a [flux](crate::gradcheck_flux) they are its weights, and with boundaries the left closure, then the right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GradientCheck {
    /// The loss J.
    pub loss: f64,
    /// The gradient by autograd through the stock engine. The other gradients are held against this one.
    pub autograd: Vec<f64>,
    /// The gradient by autograd through the fused steps of the physical engine. It is empty if the model has none.
    pub fused: Vec<f64>,
    /// The gradient by autograd through the spectral engine, which needs a linear equation.
    pub spectral: Option<Vec<f64>>,
    /// The gradient by the paper's delta tables, which need a linear equation and a multistep method.
    pub backprop: Option<Vec<f64>>,
    /// The gradient by fourth-order central differences of the loss.
    pub finite_difference: Vec<f64>,
    /// The check of the gradient by the s entries of a multistep method's α, if that was asked for.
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
    /// The entries to blame, counted from 0; empty if the gradient passed.
    pub entries: Vec<usize>,
}

impl GradientCheck {
    /// Holds a gradient of your own against autograd's.
    pub fn judge(&self, gradient: &[f64]) -> Result<Agreement> {
        if gradient.len() != self.autograd.len() {
            let reason = format!(
                "numbers, where ours has {}: each stencil's in turn, or a table's",
                self.autograd.len()
            );
            return Err(Error::invalid("gradient", format!("has {}", gradient.len()), reason));
        }
        // The bound on rounding is a worst case, which can hide a cast. Numbers that were cast are held to the rounding that
        // our own gradients show.
        let is_cast = gradient.iter().all(|&it| f64::from(it as f32) == it);
        let own = self
            .agreements()
            .into_iter()
            .filter(|it| it.0 != "finite_difference")
            .map(|it| it.1.difference);
        let seen = RELATIVE * norm(&self.autograd) + 4.0 * max_norm(own);
        Ok(self.agreement(gradient, if is_cast { seen.min(self.allowed) } else { self.allowed }))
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

/// One entry of a gradient by fourth-order central differences, and a bound on its error.
pub(crate) fn finite_slope(
    loss: &dyn Objective,
    x: &[f64],
    entry: usize,
    nudge: f64,
    rounding: f64,
) -> Result<(f64, f64)> {
    let central = |nudge: f64| {
        let mut moved = x.to_vec();
        moved[entry] = x[entry] + nudge;
        let above = loss.value(&moved)?;
        moved[entry] = x[entry] - nudge;
        Ok::<_, Error>((above - loss.value(&moved)?) / (2.0 * nudge))
    };
    let (near, middle, far) = (central(nudge)?, central(2.0 * nudge)?, central(4.0 * nudge)?);
    let (fine, coarse) = ((4.0 * near - middle) / 3.0, (4.0 * middle - far) / 3.0);
    // The coarse estimate's truncation error is 16 times the fine one's.
    Ok((fine, (fine - coarse).abs() + rounding / nudge))
}
