//! The gradient of a wave scheme's loss, in every way we have.

use super::loss::{PhaseLoss, Slope};
use crate::core::{
    Error, GradientCheck, Objective, RELATIVE, Result, add_scaled, finite_slope, max_norm, norm,
};
use crate::wave::scheme::WaveScheme;

impl GradientCheck {
    /// `autograd` is through the unrolled steps, `spectral` through their closed form, and `backprop` by hand.
    pub(crate) fn of_waves(scheme: &WaveScheme, loss: &PhaseLoss) -> Result<Self> {
        let x = scheme.weights();
        if !loss.value(&x)?.is_finite() {
            let reason = "makes some waves of the loss grow with these weights, so they have no phase; lower it";
            return Err(Error::invalid("cfl", scheme.cfl, reason));
        }
        let ((value, autograd), steps) = (loss.unrolled(&x)?, loss.steps as f64);
        let (mut backprop, mut rounding, mut rounding_in_loss, mut steepest) =
            (vec![0.0; x.len()], 0.0, 0.0, 0.0);
        // What rounding can add to a wave of size 1 over the run.
        let noise = 4.0 * steps * f64::EPSILON * (1.0 + x.iter().map(|it| it.abs()).sum::<f64>());
        for Slope { power, delta, by_weights, excess, excess_by_weights } in loss.slopes(scheme) {
            let by_delta: f64 = (1..=loss.steps).map(|q| q as f64 * (q as f64 * delta).sin()).sum();
            backprop = add_scaled(&backprop, 2.0 * power * by_delta / steps, &by_weights);
            backprop = add_scaled(&backprop, 2.0 * power * excess, &excess_by_weights);
            rounding += power * noise * (steps * norm(&by_weights) + norm(&excess_by_weights));
            rounding_in_loss +=
                power * noise * ((steps * delta).abs().min(2.0) + excess.abs() + noise);
            steepest = max_norm(by_weights.into_iter().chain([steepest]));
        }
        let slope = |entry| {
            finite_slope(loss, &x, entry, 1e-3 / (steps * steepest.max(1.0)), rounding_in_loss)
        };
        let slopes = (0..x.len()).map(slope).collect::<Result<Vec<_>>>()?;
        let (finite_difference, errors): (Vec<f64>, Vec<f64>) = slopes.into_iter().unzip();
        Ok(Self {
            loss: value,
            allowed: RELATIVE * norm(&autograd) + rounding,
            autograd,
            fused: Vec::new(),
            spectral: Some(loss.gradient(&x)?.1),
            backprop: Some(backprop),
            finite_difference,
            alpha: None,
            finite_error: norm(&errors),
        })
    }
}
