//! The barrier of a nonlinear equation with higher terms, which keeps more room than stability alone needs.
//!
//! Data hardly shows the short waves, so the search would leave them at the edge of the integrator's
//! region, and the nonlinear term would then drive them over that edge.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::refusal::axis_held;
use crate::core::{Amplification, Integrator, Result, bisect};
use crate::stencil::nn::Barrier;
use crate::stencil::scheme::{Parts, Scheme};

/// The scheme has to be stable at this multiple of its step too.
const STRETCH: f64 = 1.15;

/// The barrier with margins, over these wavenumbers of the scheme at each of some speeds.
pub(super) fn barrier(samples: &[(Scheme, Vec<f64>)], parts: &Parts) -> Result<Barrier> {
    let mut circles = Vec::new();
    for (scheme, thetas) in samples {
        if !scheme.equation().dissipates() {
            // Every z is some iy, so it is y that needs room: |1 + iy|² < 1 + Y² just where |y| < Y.
            circles.push((
                scheme.with_integrator(Integrator::AB1),
                thetas.clone(),
                axis_limit(scheme).hypot(1.0),
            ));
            continue;
        }
        // A short wave that the equation all but removes in a step has to be damped well.
        let dies = |&theta: &f64| theta >= FRAC_PI_2 && scheme.exact_exponent(theta).re <= -1.0;
        let (damped, others): (Vec<f64>, Vec<f64>) = thetas.iter().copied().partition(dies);
        let radius = if scheme.stepping().stages() > 2 { 0.8 } else { 0.95 };
        for stretched in [scheme.clone(), scheme.with_dt(STRETCH * scheme.dt())?] {
            circles.push((stretched.clone(), others.clone(), Barrier::radius(&stretched)));
            circles.push((stretched, damped.clone(), radius));
        }
    }
    circles.retain(|circle| !circle.1.is_empty());
    Ok(Barrier::within(&circles, parts))
}

/// How far the integrator's region holds the imaginary axis.
fn axis_limit(scheme: &Scheme) -> f64 {
    let amplification = Amplification::of(scheme.stepping());
    let holds = |y: f64| amplification.radius(Complex64::new(0.0, y)) <= Barrier::radius(scheme);
    0.9999 * bisect(axis_held(scheme).unwrap_or(0.0), 4.0, 1e-6, holds)
}
