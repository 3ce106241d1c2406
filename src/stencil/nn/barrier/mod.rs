//! The barrier that keeps training inside the stable set, as one fused op. Its tests compare it with
//! the same recursion in stock operations.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use super::spectral::{Complexes, Gains, LANES, Reals};
use crate::core::{
    Amplification, Kernel, Node, Objective, Result, add_scaled, differentiate, vectorised,
};
use crate::stencil::scheme::{Parts, Scheme};

/// The highest degree of an amplification polynomial.
const MOST: usize = 5;

/// −mean_θ Σ_i log(1 − |k_i|²), as a function of the parts that are learned.
///
/// The k_i are the reflection coefficients of the Schur-Cohn recursion. All have a modulus below 1
/// exactly when all roots lie inside the circle, so the barrier is finite just there.
pub(crate) struct Barrier {
    kernel: Arc<SchurCohn>,
    node: Node,
}

struct SchurCohn {
    /// The gains at each speed, whose state is α and then a gain for each wavenumber. With each
    /// comes r^(−1−l), which makes the polynomial one in ζ/r for the circle's radius r.
    gains: Vec<(Gains, [f64; MOST])>,
    degree: usize,
    /// The number of wavenumbers at all speeds.
    count: f64,
}

/// The recursion's polynomials, from the highest degree. Each is monic, and has its lowest power first.
type Polynomials = [[Complexes; MOST]; MOST];

impl Barrier {
    /// The circle has to be a little larger than 1, where the root of the mean always lies.
    const RADIUS: f64 = 1.0 + 1e-13;

    /// The radius of a scheme's circle: `RADIUS`, or more where the equation itself grows.
    pub(crate) fn radius(scheme: &Scheme) -> f64 {
        Self::RADIUS * scheme.allowed_growth()
    }

    /// The barrier over some wavenumbers of each of some schemes that differ in their speed alone.
    pub(crate) fn new(samples: &[(Scheme, Vec<f64>)], parts: &Parts) -> Self {
        Self::within(
            &samples
                .iter()
                .map(|(scheme, thetas)| (scheme.clone(), thetas.clone(), Self::radius(scheme)))
                .collect::<Vec<_>>(),
            parts,
        )
    }

    /// The barrier over some wavenumbers of each of some schemes, each with the radius of its own circle.
    pub(crate) fn within(samples: &[(Scheme, Vec<f64>, f64)], parts: &Parts) -> Self {
        let Amplification { gain, alpha } = Amplification::of(samples[0].0.stepping());
        let lanes = |thetas: &[f64]| thetas.len().next_multiple_of(LANES);
        let gains = |(scheme, thetas, radius): &(Scheme, Vec<f64>, f64)| {
            let whole_packs: Vec<f64> =
                thetas.iter().copied().cycle().take(lanes(thetas)).collect();
            let mut template = vec![Complexes::default(); 1 + whole_packs.len() / LANES];
            template[0].re.0[..alpha.len()].copy_from_slice(&alpha);
            (
                Gains::new(scheme, parts, &whole_packs, vec![gain.clone()], template),
                std::array::from_fn(|l| radius.powi(-1 - l as i32)),
            )
        };
        let count = samples.iter().map(|(_, thetas, _)| lanes(thetas) as f64).sum();
        let kernel = Arc::new(SchurCohn {
            gains: samples.iter().map(gains).collect(),
            degree: alpha.len(),
            count,
        });
        Self { node: Node::new(kernel.clone()), kernel }
    }
}

#[inline(always)]
fn margin(k: Complexes) -> Reals {
    Reals::splat(1.0) - k.dot(k)
}

impl SchurCohn {
    #[inline(always)]
    fn fill(&self, table: &mut Polynomials, gain: Complexes, alpha: &Reals, shrink: &[f64; MOST]) {
        for l in 0..self.degree {
            table[0][self.degree - 1 - l] = gain.scale(-alpha.0[l] * shrink[l]);
        }
        table[0][self.degree - 1] += Complexes::real(-shrink[0]);
        for level in 1..self.degree {
            let (k, degree) = (table[level - 1][0], self.degree - level);
            let inverse = margin(k).inverse();
            for j in 0..degree {
                let (c, mirror) = (table[level - 1][j + 1], table[level - 1][degree - j]);
                table[level][j] = (c - k.mul_conj(mirror)).times(inverse);
            }
        }
    }

    /// The gradient by the first polynomial of `slope` times the sum of the logarithms.
    #[inline(always)]
    fn retreat(&self, table: &Polynomials, slope: f64) -> [Complexes; MOST] {
        let mut by_next = [Complexes::default(); MOST];
        for level in (0..self.degree).rev() {
            let (k, degree) = (table[level][0], self.degree - 1 - level);
            let (inverse, mut by_this) = (margin(k).inverse(), [Complexes::default(); MOST]);
            let mut by_margin = Reals::splat(slope) * inverse;
            for j in 0..degree {
                let by_numerator = by_next[j].times(inverse);
                by_this[j + 1] += by_numerator;
                by_this[0] = by_this[0] - by_numerator * table[level][degree - j];
                by_this[degree - j] = by_this[degree - j] - k.mul_conj(by_numerator);
                by_margin = by_margin - by_numerator.dot(table[level + 1][j]);
            }
            by_this[0] += k.times(by_margin).scale(-2.0);
            by_next = by_this;
        }
        by_next
    }
}

impl Kernel for SchurCohn {
    const NAME: &'static str = "schur-cohn";

    fn forward(&self, parameters: &[f64]) -> Vec<f64> {
        let (mut table, mut logs) = (Polynomials::default(), 0.0);
        for (gains, shrink) in &self.gains {
            let state = gains.forward(parameters);
            let state: &[Complexes] = cast_slice(&state);
            vectorised(
                #[inline(always)]
                || {
                    for &gain in &state[1..] {
                        self.fill(&mut table, gain, &state[0].re, shrink);
                        // One logarithm serves two lanes, whose ten margins cannot underflow.
                        let margins =
                            table[..self.degree].iter().map(|polynomial| margin(polynomial[0]));
                        let product = margins
                            .fold(Reals::splat(1.0), |product, it| product * it.at_least(0.0));
                        logs += product.0.chunks(2).map(|two| (two[0] * two[1]).ln()).sum::<f64>();
                    }
                },
            );
            if !logs.is_finite() {
                break;
            }
        }
        vec![-logs / self.count]
    }

    fn backward(&self, parameters: &[f64], adjoint: &[f64]) -> Vec<f64> {
        let mut table = Polynomials::default();
        self.gains.iter().fold(vec![0.0; parameters.len()], |gradient, (gains, shrink)| {
            // Each entry of the state gives way to its gradient.
            let mut state = gains.forward(parameters);
            let (header, packs) = cast_slice_mut::<_, Complexes>(&mut state).split_at_mut(1);
            let (alpha, mut by_alpha) = (header[0].re, [Reals::default(); MOST]);
            vectorised(
                #[inline(always)]
                || {
                    for pack in packs {
                        let gain = std::mem::take(pack);
                        self.fill(&mut table, gain, &alpha, shrink);
                        let by_polynomial = self.retreat(&table, -adjoint[0] / self.count);
                        for l in 0..self.degree {
                            let by_term = by_polynomial[self.degree - 1 - l].scale(-shrink[l]);
                            *pack += by_term.scale(alpha.0[l]);
                            by_alpha[l] = by_alpha[l] + by_term.dot(gain);
                        }
                    }
                },
            );
            state[..MOST].copy_from_slice(&by_alpha.map(Reals::sum));
            add_scaled(&gradient, 1.0, &gains.backward(parameters, &state))
        })
    }
}

impl Objective for Barrier {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.kernel.forward(x)[0])
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(differentiate(x, |weights| self.node.apply(weights))?)
    }
}
