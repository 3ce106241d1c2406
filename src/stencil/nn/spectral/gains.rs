//! The graph's first node: from the weights to the gain G(z) of each lane.

use bytemuck::{cast_slice, cast_slice_mut};

use super::lanes::{Complexes, LANES, Reals};
use crate::core::{Kernel, harmonics, vectorised};
use crate::stencil::scheme::{Part, Parts, Scheme, combine};

/// Maps the parameters to a copy of a template state, in which it fills in the gains, and α if
/// that is learned.
///
/// A state is a header, then a block of `stride` packs for every eight lanes. The header holds α
/// in its real part and the running loss in its imaginary part. A block starts with its gains.
#[derive(Clone)]
pub(crate) struct Gains {
    pub parts: Parts,
    scales: Vec<f64>,
    half_width: usize,
    /// For each block, e^{ijθ} − 1 for j = 1..=m.
    harmonics: Vec<Complexes>,
    /// Each gain's coefficients of z, z², ….
    polynomials: Vec<Vec<f64>>,
    template: Vec<Complexes>,
    stride: usize,
}

impl Gains {
    pub(crate) fn new(
        scheme: &Scheme,
        parts: &Parts,
        thetas: &[f64],
        polynomials: Vec<Vec<f64>>,
        template: Vec<Complexes>,
    ) -> Self {
        let (half_width, blocks) = (scheme.width() / 2, thetas.len().div_ceil(LANES));
        let mut table = vec![Complexes::default(); blocks * half_width];
        for (block, thetas) in table.chunks_mut(half_width).zip(thetas.chunks(LANES)) {
            for (lane, &theta) in thetas.iter().enumerate() {
                block
                    .iter_mut()
                    .zip(harmonics(theta))
                    .for_each(|(pack, value)| pack.set(lane, value));
            }
        }
        let stride = (template.len() - 1) / blocks;
        let (parts, scales) = (parts.clone(), scheme.step_scales());
        Self { parts, scales, half_width, harmonics: table, polynomials, template, stride }
    }
}

/// z = dt Σ_j w_j e^{ijθ} for one block, from the stencil dt·w and its sum.
#[inline(always)]
fn symbol(stencil: &[f64], sum: f64, harmonics: &[Complexes]) -> Complexes {
    let half = harmonics.len();
    let mut z = Complexes::real(sum);
    for (j, &harmonic) in harmonics.iter().enumerate() {
        let (right, left) = (stencil[half + 1 + j], stencil[half - 1 - j]);
        z += harmonic.mul_parts(Complexes {
            re: Reals::splat(right + left),
            im: Reals::splat(right - left),
        });
    }
    z
}

/// G(z) and its derivative, by Horner's rule.
#[inline(always)]
fn gain(polynomial: &[f64], z: Complexes) -> (Complexes, Complexes) {
    let (mut value, mut slope) = (Complexes::default(), Complexes::default());
    for &coefficient in polynomial.iter().rev() {
        let inner = value + Complexes::real(coefficient);
        (value, slope) = (inner * z, slope * z + inner);
    }
    (value, slope)
}

impl Kernel for Gains {
    const NAME: &'static str = "spectral-gains";

    fn forward(&self, parameters: &[f64]) -> Vec<f64> {
        let (weights, alpha) = self.parts.split(parameters);
        let stencil = combine(&self.scales, weights);
        let sum = stencil.iter().sum();
        let mut state = cast_slice(&self.template).to_vec();
        if let Some(alpha) = alpha {
            state[..alpha.len()].copy_from_slice(alpha);
        }
        let blocks = cast_slice_mut::<_, Complexes>(&mut state)[1..].chunks_exact_mut(self.stride);
        vectorised(
            #[inline(always)]
            || {
                for (block, harmonics) in blocks.zip(self.harmonics.chunks_exact(self.half_width)) {
                    let z = symbol(&stencil, sum, harmonics);
                    for (slot, polynomial) in block.iter_mut().zip(&self.polynomials) {
                        *slot = gain(polynomial, z).0;
                    }
                }
            },
        );
        state
    }

    fn backward(&self, parameters: &[f64], adjoint: &[f64]) -> Vec<f64> {
        let stencil = combine(&self.scales, &parameters[self.parts.weights()]);
        let sum = stencil.iter().sum();
        let blocks = cast_slice::<_, Complexes>(adjoint)[1..].chunks_exact(self.stride);
        let mut by_sum = Complexes::default();
        let mut by_harmonic = vec![Complexes::default(); self.half_width];
        vectorised(
            #[inline(always)]
            || {
                for (block, harmonics) in blocks.zip(self.harmonics.chunks_exact(self.half_width)) {
                    let z = symbol(&stencil, sum, harmonics);
                    let mut by_z = Complexes::default();
                    for (by_gain, polynomial) in block.iter().zip(&self.polynomials) {
                        by_z += by_gain.mul_conj(gain(polynomial, z).1);
                    }
                    by_sum += by_z;
                    for (total, &harmonic) in by_harmonic.iter_mut().zip(harmonics) {
                        *total += by_z.mul_parts(harmonic);
                    }
                }
            },
        );
        let mut by_stencil = vec![by_sum.re.sum(); stencil.len()];
        for (j, total) in by_harmonic.iter().enumerate() {
            let (even, odd) = (total.re.sum(), total.im.sum());
            by_stencil[self.half_width + 1 + j] += even + odd;
            by_stencil[self.half_width - 1 - j] += even - odd;
        }
        let mut gradient = Vec::with_capacity(self.parts.len());
        for (part, range) in self.parts.iter() {
            match part {
                Part::Stencil(term) => {
                    gradient.extend(by_stencil.iter().map(|slope| self.scales[term] * slope))
                }
                Part::Rows(_) => unreachable!("waves are periodic"),
                Part::Alpha => gradient.extend(&adjoint[..range.len()]),
            }
        }
        gradient
    }
}
