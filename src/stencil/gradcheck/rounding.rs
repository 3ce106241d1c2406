//! How far rounding can move a correct loss and gradient.
//!
//! A residual is a difference of two frames, so it carries an error of ε times the signal however
//! small it is. The gradient is a sum of residuals times patches times dt·(−c/h, ν/h²). Its error
//! is therefore C ε S, where S is that sum in absolute values with the signal for the residual.

use crate::core::{Growth, Result, dot, norm};
use crate::stencil::cases::Windows;

/// The constant C.
const MARGIN: f64 = 8.0;

pub(crate) struct Rounding {
    pub in_loss: f64,
    pub in_gradient: f64,
    pub in_alpha: f64,
}

impl Rounding {
    pub(crate) fn of(windows: &Windows, loss: f64) -> Result<Self> {
        let (scheme, window) = (&windows.scheme.nominal(), windows.window);
        // Σ‖u‖² over the frames of all windows, which bounds Σ|u_k||u_{k+j}| by Cauchy-Schwarz.
        let mut signal = 0.0;
        windows.for_each(|frames| {
            signal += frames.iter().map(|frame| dot(frame, frame)).sum::<f64>();
            Ok(())
        })?;
        let residual = (2.0 * loss * signal).sqrt();
        let steps = window.steps() as f64;
        // An unstable mode amplifies what rounding puts into it, though the data has none of it.
        let growth = Growth::of(scheme).grid_radius(scheme.grid()).max(1.0).powf(steps);
        let alpha: f64 =
            scheme.stepping().alpha().map_or(1.0, |alpha| alpha.iter().map(|a| a.abs()).sum());
        let one_step = 1.0 + alpha * scheme.step_weights().iter().map(|w| w.abs()).sum::<f64>();
        let unit = MARGIN * f64::EPSILON * one_step;
        let seeded = unit * growth * signal.sqrt();
        let per_weight = alpha * norm(&scheme.step_scales()) * (scheme.width() as f64).sqrt();
        let per_alpha = (one_step - 1.0) * (scheme.stepping().steps() as f64).sqrt();
        let in_sum = steps * (unit * (signal + growth * residual) + seeded * seeded);
        Ok(Self {
            in_loss: unit * (steps + growth) * (residual + loss) + seeded * seeded,
            in_gradient: per_weight * in_sum,
            in_alpha: per_alpha * in_sum,
        })
    }
}
