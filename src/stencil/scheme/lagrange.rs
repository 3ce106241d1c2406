//! The one-step scheme whose weights have the moments of the exact solution operator.
//!
//! With C = c dt/h, d = ν dt/h² and Z standard normal, a step weighs the point j by
//! E[L_j(−C + √(2d) Z)], where L_j is its Lagrange polynomial. Without diffusion, that interpolates
//! at the foot of the characteristic.

use super::weights::zero_the_sum;
use crate::stencil::problem::{ADVECTION, DIFFUSION, DISPERSION, HYPERDIFFUSION};

/// The w1 and w2 that make Lagrange's step with AB1: dt·w = −C w1 + d w2.
///
/// They are divided differences in C and in d, so either may be 0, where they are centred ones.
pub(super) fn stencils(width: usize, courant: f64, diffusion: f64) -> [Vec<f64>; 2] {
    let half = (width / 2) as i32;
    // (L_j(−C) − L_j(0))/(−C).
    let first = |j| taylor(j, half, 0.0)[1..].iter().rev().fold(0.0, |sum, a| sum * -courant + a);
    // Σ_{k>0} d^{k−1} L_j^{(2k)}(−C)/k!, where (2k)!/k! grows by 4k + 2 from one term to the next.
    let second = |j| {
        let even = taylor(j, half, -courant).into_iter().step_by(2).enumerate().skip(1);
        2.0 * even.rev().fold(0.0, |sum, (k, a)| sum * diffusion * (4 * k + 2) as f64 + a)
    };
    [&first as &dyn Fn(i32) -> f64, &second].map(|weight| {
        let mut stencil: Vec<f64> = (-half..=half).map(weight).collect();
        zero_the_sum(&mut stencil);
        stencil
    })
}

/// The w3 and w4 of Lagrange's step, given each term's factor in a step. They are divided differences too.
pub(super) fn higher_stencils(width: usize, scales: &[f64]) -> [Vec<f64>; 2] {
    let half = (width / 2) as i32;
    let weights = |j| {
        let (diffused, _) = evolved(taylor(j, half, scales[ADVECTION]), 2, scales[DIFFUSION]);
        let (dispersed, third) = evolved(diffused, 3, scales[DISPERSION]);
        [third, evolved(dispersed, 4, scales[HYPERDIFFUSION]).1]
    };
    [0, 1].map(|term| {
        let mut stencil: Vec<f64> = (-half..=half).map(|j| weights(j)[term]).collect();
        zero_the_sum(&mut stencil);
        stencil
    })
}

/// exp(`factor` ∂^`order`) of a polynomial, and what that adds at 0 for each unit of the factor.
fn evolved(polynomial: Vec<f64>, order: usize, factor: f64) -> (Vec<f64>, f64) {
    let (mut sum, mut term, mut added) = (polynomial.clone(), polynomial, 0.0);
    for count in 1..=sum.len() / order {
        let falling =
            |power: usize| (power + 1 - order..=power).map(|it| it as f64).product::<f64>();
        term =
            (order..term.len()).map(|power| term[power] * falling(power) / count as f64).collect();
        added += term.first().unwrap_or(&0.0);
        term.iter_mut().zip(&mut sum).for_each(|(term, sum)| {
            *term *= factor;
            *sum += *term;
        });
    }
    (sum, added)
}

/// The Taylor coefficients at `x` of the Lagrange polynomial of the node j among −half..=half.
///
/// The factors come in the order of their distance from 0, and mirrored for −j, so that the stencils
/// at −C mirror those at C to the last bit.
fn taylor(j: i32, half: i32, x: f64) -> Vec<f64> {
    let side = if j < 0 { -1 } else { 1 };
    let nodes = [0].into_iter().chain((1..=half).flat_map(|k| [side * k, -side * k]));
    nodes.filter(|&k| k != j).fold(vec![1.0], |product, k| {
        let at = |power: usize| product.get(power).copied().unwrap_or(0.0);
        let term = |power: usize| at(power) * (x - f64::from(k)) + at(power.wrapping_sub(1));
        (0..=product.len()).map(|power| term(power) / f64::from(j - k)).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_has_the_moments_of_a_shifted_normal_distribution() {
        for (width, courant, diffusion) in
            [(3, 0.6, 0.0), (7, -0.35, 0.2), (11, 0.0, 0.4), (9, 0.9, 1e-9)]
        {
            let [w1, w2] = stencils(width, courant, diffusion);
            // E[X^{k+1}] = μ E[X^k] + k σ² E[X^{k−1}].
            let (mut lower, mut expected) = (1.0, -courant);
            for k in 1..width as i32 {
                let offsets = (0..width).map(|j| (j, j as f64 - (width / 2) as f64));
                let moment: f64 =
                    offsets.map(|(j, x)| (-courant * w1[j] + diffusion * w2[j]) * x.powi(k)).sum();
                assert!((moment - expected).abs() < 1e-11 * (1.0 + expected.abs()), "{width} {k}");
                (lower, expected) =
                    (expected, -courant * expected + f64::from(k) * 2.0 * diffusion * lower);
            }
        }
    }

    #[test]
    fn three_points_make_lax_and_wendroffs_scheme() {
        assert_eq!(stencils(3, 0.5, 0.1), [[-0.75, 0.5, 0.25], [1.0, -2.0, 1.0]]);
    }
}
