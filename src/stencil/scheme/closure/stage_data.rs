//! The datum that each stage of a Runge-Kutta step gets.
//!
//! A stage is no value of u at its time, so the datum at that time would cost the step its order.
//! Instead the stages move the quartic through five samples of the datum just as they move u: by an
//! operator Z for which one step, R(Z), is an exact shift in time.

use std::convert::Infallible;

use nalgebra::{Matrix5, RowVector5};

use crate::core::{Amplification, Integrator, Space};
use crate::stencil::problem::SAMPLES;

impl Integrator {
    /// Z, on the samples of a datum at the steps −2 to 2. A multistep method has its starter's Z.
    pub(crate) fn datum_rate(&self) -> Matrix5<f64> {
        let gain = Amplification::of_stages(self).gain;
        let polynomial = |coefficients: &[f64], x: &Matrix5<f64>| {
            coefficients
                .iter()
                .rev()
                .fold(Matrix5::zeros(), |sum, &it| (sum + Matrix5::identity() * it) * x)
        };
        // On the derivatives of a quartic, d/dt is a shift. Each pass gets one more power of it right.
        let derivative = Matrix5::from_fn(|i, j| f64::from(j == i + 1));
        let exact = polynomial(&[1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0], &derivative);
        let rate = (0..SAMPLES).fold(derivative, |rate, _| rate + exact - polynomial(&gain, &rate));
        let to_samples =
            Matrix5::from_fn(|i, j| (1..=j).map(|k| (i as f64 - 2.0) / k as f64).product::<f64>());
        to_samples * rate * to_samples.try_inverse().expect("five samples fix a quartic")
    }

    /// For each Runge-Kutta stage, the weights of the samples at the steps −2 to 2 in its datum. The
    /// first stage gets the middle sample, as a multistep step does.
    pub(crate) fn stage_data(&self) -> Vec<[f64; SAMPLES]> {
        let mut space = Samples { rate: self.datum_rate(), seen: Vec::new() };
        let Ok(_) = self.step_in_stages(&mut space, &RowVector5::new(0.0, 0.0, 1.0, 0.0, 0.0));
        space.seen
    }
}

struct Samples {
    rate: Matrix5<f64>,
    seen: Vec<[f64; SAMPLES]>,
}

impl Space for Samples {
    type State = RowVector5<f64>;
    type Error = Infallible;

    fn rate(&mut self, weights: &Self::State) -> Result<Self::State, Infallible> {
        self.seen.push((*weights).into());
        Ok(weights * self.rate)
    }

    fn advance(
        &mut self,
        u: &Self::State,
        weights: &[f64],
        rates: &[Self::State],
    ) -> Result<Self::State, Infallible> {
        Ok(weights.iter().zip(rates).fold(*u, |sum, (&weight, rate)| sum + rate * weight))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::dot;

    #[test]
    fn the_stages_of_rk4_get_what_they_would_make_of_u() {
        // For u = t² at t = 1: u, u + u′/2, u + u′/2 + u″/4, and u + u′ + u″/2.
        let samples = [1.0, 0.0, 1.0, 4.0, 9.0];
        for (weights, wanted) in Integrator::RK4.stage_data().iter().zip([1.0, 2.0, 2.5, 4.0]) {
            assert!((dot(weights, &samples) - wanted).abs() < 1e-13);
        }
    }
}
