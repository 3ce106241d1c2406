//! The gradient of a monotone flux's loss, which is smooth only between its kinks.

use super::fronts::Fronts;
use super::loss::FrontLoss;
use super::network::Limiter;
use crate::core::{Error, GradientCheck, Objective, RELATIVE, Result, difference, norm};

/// Small enough that few of the clips and units switch within it.
const NUDGE: f64 = 1e-7;

impl GradientCheck {
    /// `autograd` is through stock operations, and `fused` through the steps that training uses.
    pub(crate) fn of_limiter(limiter: &Limiter, fronts: &Fronts) -> Result<Self> {
        let (x, fused) = (limiter.values(), FrontLoss::new(limiter, fronts, true)?);
        let (loss, autograd) = FrontLoss::new(limiter, fronts, false)?.gradient(x)?;
        if norm(&autograd) == 0.0 {
            let reason = "or its limiter always clips, as upwind's does, so its gradient is 0 and cannot be checked";
            return Err(Error::invalid("model", "sits on a kink of the loss,", reason));
        }
        let (middle, of_fused) = fused.gradient(x)?;
        // A cell's rounding comes back a thousandfold through the logarithm.
        let steps = fronts.unroll() as f64;
        let rounding = f64::EPSILON * (4.0 * loss.abs() + 10.0 * steps.sqrt());
        let (mut finite_difference, mut errors) = (Vec::new(), Vec::new());
        for entry in 0..x.len() {
            let slope = |nudge: f64| {
                let mut moved = x.to_vec();
                moved[entry] += nudge;
                Ok::<_, Error>((fused.value(&moved)? - middle) / nudge)
            };
            // Kinks set the slopes on the two sides apart, by about as much as they mislead either.
            let (above, below, near) =
                (slope(NUDGE)?, slope(-NUDGE)?, [slope(0.1 * NUDGE)?, slope(-0.1 * NUDGE)?]);
            let central = 0.5 * (above + below);
            finite_difference.push(central);
            errors.push(
                norm(&difference(&[above, near[0], near[1]], &[central; 3])) * 2.0
                    + rounding / NUDGE,
            );
        }
        Ok(Self {
            loss,
            allowed: RELATIVE * steps * norm(&autograd) + rounding / Fronts::FLOOR,
            autograd,
            fused: of_fused,
            spectral: None,
            backprop: None,
            finite_difference,
            alpha: None,
            finite_error: norm(&errors),
        })
    }
}
