//! What one step does to one Fourier mode, on which dt·D is multiplication by a number z.

use std::convert::Infallible;

use num_complex::Complex64;
use num_traits::Num;

use super::history::Space;
use super::integrator::Integrator;

/// The recurrence u^{k+1} = u^k + G(z) Σ α_l u^{k−l} that every mode obeys.
///
/// The amplification polynomial is ζ^s − ζ^{s−1} − G(z) Σ α_l ζ^{s−1−l}. A multistep method has
/// G = z. A Runge-Kutta method has α = (1), and 1 + G is its stability function.
#[derive(Clone, Debug)]
pub(crate) struct Amplification<T = f64> {
    /// The coefficients of z, z², … in the gain G.
    pub gain: Vec<T>,
    pub alpha: Vec<T>,
}

impl Amplification {
    pub(crate) fn of(integrator: &Integrator) -> Self {
        Self::in_numbers(integrator, |value| value)
    }

    /// The amplification of the method's Runge-Kutta step: its own step, or the one that starts it.
    pub(crate) fn of_stages(integrator: &Integrator) -> Self {
        Self::in_stages(integrator, |value| value)
    }

    pub(crate) fn gain_at(&self, z: Complex64) -> Complex64 {
        self.gain.iter().rev().fold(Complex64::ZERO, |sum, coefficient| (sum + coefficient) * z)
    }
}

impl<T: Num + Clone> Amplification<T> {
    /// Computes in the numbers that `convert` gives, which are exact ones for a proof.
    pub(crate) fn in_numbers(integrator: &Integrator, convert: fn(f64) -> T) -> Self {
        if let Some(alpha) = integrator.alpha() {
            return Self {
                gain: vec![T::one()],
                alpha: alpha.iter().copied().map(convert).collect(),
            };
        }
        Self::in_stages(integrator, convert)
    }

    fn in_stages(integrator: &Integrator, convert: fn(f64) -> T) -> Self {
        let Ok(mut step) = integrator.step_in_stages(&mut Polynomials { convert }, &vec![T::one()]);
        Self { gain: step.split_off(1), alpha: vec![T::one()] }
    }
}

/// Polynomials in z, lowest power first.
struct Polynomials<T> {
    convert: fn(f64) -> T,
}

impl<T: Num + Clone> Space for Polynomials<T> {
    type State = Vec<T>;
    type Error = Infallible;

    fn rate(&mut self, u: &Vec<T>) -> Result<Vec<T>, Infallible> {
        Ok([&[T::zero()], &u[..]].concat())
    }

    fn advance(
        &mut self,
        u: &Vec<T>,
        weights: &[f64],
        rates: &[Vec<T>],
    ) -> Result<Vec<T>, Infallible> {
        let mut sum = u.clone();
        for (&weight, rate) in weights.iter().zip(rates) {
            sum.resize(sum.len().max(rate.len()), T::zero());
            for (sum, term) in sum.iter_mut().zip(rate) {
                *sum = sum.clone() + (self.convert)(weight) * term.clone();
            }
        }
        Ok(sum)
    }
}

/// e^{ijθ} − 1 for j = 1, 2, …, to full relative precision however long the wave.
pub(crate) fn harmonics(theta: f64) -> impl Iterator<Item = Complex64> {
    let (sin, cos) = (0.5 * theta).sin_cos();
    let first = Complex64::new(-2.0 * sin * sin, 2.0 * sin * cos);
    std::iter::successors(Some(first), move |last| Some(last + first + last * first))
}

/// Σ_j stencil_j e^{ijθ}, for offsets j from −m to m.
pub(crate) fn symbol(stencil: &[f64], theta: f64) -> Complex64 {
    let half = stencil.len() / 2;
    let pairs = stencil[half + 1..].iter().zip(stencil[..half].iter().rev());
    let varying = pairs.zip(harmonics(theta)).map(|((right, left), harmonic)| {
        Complex64::new((right + left) * harmonic.re, (right - left) * harmonic.im)
    });
    varying.sum::<Complex64>() + stencil.iter().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runge_kutta_gains_are_the_start_of_the_exponential_series() {
        for (integrator, order) in
            [(Integrator::RK2, 2), (Integrator::RK3, 3), (Integrator::RK4, 4)]
        {
            let gain = Amplification::of(&integrator).gain;
            assert_eq!(gain.len(), order);
            for (got, want) in gain.iter().zip([1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0]) {
                assert!((got - want).abs() < 1e-15);
            }
        }
    }

    #[test]
    fn the_symbol_keeps_its_digits_for_very_long_waves() {
        let z = symbol(&[0.5, -2.0, 1.5], 1e-9);
        assert!((z.re / -1e-18 - 1.0).abs() < 1e-14 && (z.im / 1e-9 - 1.0).abs() < 1e-14);
    }
}
