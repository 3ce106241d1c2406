//! A measure of instability for other people's training, which has no line search to keep it
//! inside a barrier.

use std::f64::consts::PI;

use candle_core::{Result, Tensor};
use num_complex::Complex64;

use super::barrier::Barrier;
use super::layer::Stencil;
use crate::core::{Growth, add_scaled, constant};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::SPEEDS;

const SAMPLES: u32 = 128;

impl Stencil {
    /// How unstable the layer's weights are, with its scheme's integrator and step: a scalar that is
    /// 0 for stable weights, finite for others, and differentiable once.
    ///
    /// The penalty is mean_θ Σ_ζ log⁺|ζ| / sin²(θ/2) over the roots ζ of the amplification polynomial,
    /// plus Σ_ζ log⁺|ζ| at the wavenumber that grows fastest, averaged over any range of speeds.
    pub fn penalty(&self) -> Result<Tensor> {
        let scheme = self.scheme().map_err(candle_core::Error::wrap)?;
        scheme.check_periodic("the penalty serves").map_err(candle_core::Error::wrap)?;
        let parts = scheme.at_speeds(SPEEDS);
        let share = 1.0 / parts.len() as f64;
        let (value, gradient) = parts.iter().map(penalty).fold(
            (0.0, vec![0.0; scheme.weights().len()]),
            |(sum, total), (value, gradient)| {
                (sum + share * value, add_scaled(&total, share, &gradient))
            },
        );
        // The roots are found outside the graph, which gets the tangent plane at these weights.
        let weights = self.weights()?;
        let gradient = constant(&gradient, weights.dtype(), weights.device())?;
        ((&weights - weights.detach())? * gradient)?.sum_all()? + value
    }
}

/// The penalty and its gradient by ω.
fn penalty(scheme: &Scheme) -> (f64, Vec<f64>) {
    let (growth, radius) = (Growth::of(scheme), Barrier::radius(scheme));
    // A long wave's growth is O(θ²), so without the division it would go unnoticed.
    let even = (1..=SAMPLES).map(|k| {
        let theta = PI * f64::from(k) / f64::from(SAMPLES);
        (theta, (0.5 * theta).sin().powi(-2) / f64::from(SAMPLES))
    });
    let (mut value, mut gradient) = (0.0, vec![0.0; scheme.weights().len()]);
    for (theta, share) in even.chain([(growth.peak().theta, 1.0)]) {
        let z = growth.z(theta);
        for root in growth.amplification.roots(z).filter(|root| root.norm() > radius) {
            value += share * (root.norm() / radius).ln();
            let by_z = share * growth.amplification.root_slope(z, root) / root;
            for (by_stencil, scale) in gradient.chunks_mut(scheme.width()).zip(scheme.step_scales())
            {
                for (slope, offset) in by_stencil.iter_mut().zip(scheme.offsets()) {
                    *slope += scale * (by_z * Complex64::cis(f64::from(offset) * theta)).re;
                }
            }
        }
    }
    (value, gradient)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::Integrator;
    use crate::settings::Classical;
    use crate::stencil::setup::{Setup, Step};

    #[test]
    fn the_gradient_is_that_of_the_value_with_every_integrator() {
        for integrator in Integrator::ALL {
            let setup = Setup {
                integrator,
                width: 5,
                diffusivity: 0.004,
                step: Step::Cfl(2.5),
                ..Setup::default()
            };
            let scheme = setup.classical(Classical::Upwind).unwrap();
            let (value, gradient) = penalty(&scheme);
            assert!(value > 0.1);
            for (entry, slope) in gradient.iter().enumerate() {
                let at = |nudge: f64| {
                    let mut weights = scheme.weights().to_vec();
                    weights[entry] += nudge;
                    // Keeping the sum leaves the longest waves clear of the kink at |ζ| = 1.
                    weights[entry / 5 * 5] -= nudge;
                    penalty(&scheme.with_weights(&weights).unwrap()).0
                };
                let expected = (at(1e-6) - at(-1e-6)) / 2e-6;
                assert!(
                    (slope - gradient[entry / 5 * 5] - expected).abs()
                        < 1e-4 * (1.0 + expected.abs())
                );
            }
        }
    }
}
