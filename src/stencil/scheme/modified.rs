//! The modified equation: the one that a linear scheme really solves for long waves.

use super::Scheme;
use crate::core::Amplification;

impl Scheme {
    /// The speed and the diffusivity of long waves, if a user's weights have moved them from the stated equation's.
    pub(crate) fn learned_equation(&self) -> Option<[f64; 2]> {
        if !self.has_user_weights() || !self.equation().is_linear() || self.has_boundaries() {
            return None;
        }
        let ([speed, diffusivity], equation) = (self.modified_equation(), self.equation());
        // Both changes are compared as speeds across one cell.
        let spacing = self.grid.spacing();
        let change = (speed - equation.speed()).abs()
            + (diffusivity - equation.diffusivity()).abs() / spacing;
        let size = equation.speed().abs() + equation.diffusivity().abs() / spacing;
        (change > 1e-3 * size).then_some([speed, diffusivity])
    }

    /// The speed and the diffusivity that long waves see, from the stencil and the integrator together.
    pub(crate) fn modified_equation(&self) -> [f64; 2] {
        // With z = m₁(iθ) + m₂(iθ)², the amplification polynomial gives log ζ = aG − (a²/2 + ab)G².
        let (Amplification { gain, alpha }, stencil) =
            (Amplification::of(self.stepping()), self.step_weights());
        let (m1, m2) = (moment(&stencil, 1).0, moment(&stencil, 2).0);
        let (g1, g2) = (gain[0] * m1, gain[0] * m2 + gain.get(1).unwrap_or(&0.0) * m1 * m1);
        let a: f64 = alpha.iter().sum();
        let b: f64 = alpha.iter().zip(0..).map(|(alpha, l)| alpha * f64::from(l)).sum();
        let (h, dt) = (self.grid.spacing(), self.dt);
        [-a * g1 * h / dt, (a * g2 - (0.5 * a * a + a * b) * g1 * g1) * h * h / dt]
    }
}

/// Σ w_j j^k / k!, and the same sum in absolute values.
pub(crate) fn moment(stencil: &[f64], degree: usize) -> (f64, f64) {
    let terms = stencil.iter().enumerate().map(|(index, weight)| {
        let offset = index as f64 - (stencil.len() / 2) as f64;
        (1..=degree).fold(*weight, |term, k| term * offset / k as f64)
    });
    terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
}
