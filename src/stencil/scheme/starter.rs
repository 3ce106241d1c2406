//! The Runge-Kutta step that starts a multistep scheme from one frame.
//!
//! A learned stencil cancels the error of its own integrator, so z(θ) is not the exact exponent log g(θ), and RK4
//! would turn the difference into an error that stays for the whole run. The starter is instead the polynomial R of
//! degree 8 that minimises
//!
//! ```text
//! Σ_θ |R(z(θ)) − g(θ)|² / e(θ)²,    e = |g − 1 − z Σ_l α_l g^−l|,
//! ```
//!
//! where e is the error of one multistep step from true frames. It applies nothing but the scheme's own right-hand
//! side, so boundaries, the layer and the exports take it as they take RK4.
//!
//! A stencil that was trained on a user's loss need not solve the equation that it states. Its g is instead the principal
//! root of its own recurrence, which starts no parasitic wave, and its e is the least of three errors: against the stated
//! equation, against its modified equation, and the error that a good stencil would have.

use std::f64::consts::PI;
use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::Scheme;
use crate::core::{Amplification, Integrator, StarterWeights, max_norm, symbol};

const WAVES: u32 = 128;
const SPEEDS: u32 = 5;
/// RK4 stays the starter if it errs by no more than this many multistep steps do.
const GOOD_ENOUGH: f64 = 2.0;
/// Waves with a larger error than this are lost anyway. Weighing them as if they had it keeps R bounded there.
const LOST: f64 = 0.03;
/// What a change of 1 in a weight costs, in errors of one wave. Large weights would amplify rounding in `f32`.
const RIDGE: f64 = 0.03;
const RK4: StarterWeights = [1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0, 0.0, 0.0, 0.0, 0.0];

/// A scheme's integrator with its starter, which is fitted when it is first needed.
#[derive(Debug, Default)]
pub(super) struct StartedIntegrator(OnceLock<Integrator>);

/// A copy starts empty, since schemes are copied to be changed.
impl Clone for StartedIntegrator {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// The starter follows from the rest of a scheme, so it tells no two apart.
impl PartialEq for StartedIntegrator {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl StartedIntegrator {
    pub(super) fn of(&self, scheme: &Scheme) -> &Integrator {
        self.0.get_or_init(|| scheme.stepping().with_starter(fitted(scheme)))
    }
}

/// One wave at one speed.
struct Wave {
    z: Complex64,
    /// g − 1.
    gain: Complex64,
    /// The error of one multistep step.
    error: f64,
}

/// The weights of the starter's stages, unless RK4 will do.
fn fitted(scheme: &Scheme) -> Option<StarterWeights> {
    let integrator = scheme.stepping();
    let alpha = integrator.alpha().filter(|alpha| alpha.len() > 1)?;
    // The further stages are of order 2 in a nonlinear term, which only AB2 can afford.
    if !scheme.equation().is_linear() && alpha.len() > 2 {
        return None;
    }
    let waves: Vec<Wave> =
        scheme.at_speeds(SPEEDS).iter().flat_map(|at| waves(at, alpha)).collect();
    let gain = |weights| Amplification::of_stages(&integrator.with_starter(Some(weights)));
    let rk4 = gain(RK4);
    let missed: Vec<_> = waves.iter().map(|it| (it.gain - rk4.gain_at(it.z)) / it.error).collect();
    let kept = missed.iter().zip(&waves).filter(|(_, wave)| wave.error < LOST);
    if max_norm(kept.map(|(missed, _)| missed.norm())) <= GOOD_ENOUGH {
        return None;
    }

    // Each unknown moves weight from the first stage to a later one, so that the weights still sum to 1.
    let moved = |to: usize| std::array::from_fn(|k| f64::from(k == to) - f64::from(k == 0));
    let moves: Vec<_> = (1..RK4.len()).map(|to| gain(moved(to))).collect();
    let rows = 2 * waves.len();
    let part = |value: Complex64, row: usize| [value.re, value.im][row % 2];
    let matrix =
        DMatrix::from_fn(rows + moves.len(), moves.len(), |row, k| match waves.get(row / 2) {
            Some(wave) => part(moves[k].gain_at(wave.z) / wave.error, row),
            None => RIDGE * f64::from(row - rows == k),
        });
    let mut target = DVector::from_fn(matrix.nrows(), |row, _| {
        missed.get(row / 2).map_or(0.0, |&it| part(it, row))
    });
    let factors = matrix.qr();
    factors.q_tr_mul(&mut target);
    let amounts = factors.r().solve_upper_triangular(&target.rows(0, moves.len()))?;
    let weights =
        std::array::from_fn(|k| RK4[k] + if k == 0 { -amounts.sum() } else { amounts[k - 1] });
    amounts.iter().all(|amount| amount.is_finite()).then_some(weights)
}

/// Waves from the longest to the shortest of a linear scheme, the long ones closest together.
fn waves(scheme: &Scheme, alpha: &[f64]) -> Vec<Wave> {
    let (weights, amplification) = (scheme.step_weights(), Amplification::of(scheme.stepping()));
    let ([speed, diffusivity], equation) = (scheme.modified_equation(), scheme.equation());
    let (more_speed, more_diffusivity) =
        (speed - equation.speed(), diffusivity - equation.diffusivity());
    let wave = |k: u32| {
        let theta = PI * (f64::from(k) / f64::from(WAVES)).powi(2);
        let (z, g) = (symbol(&weights, theta), scheme.exact_exponent(theta).exp());

        let miss = |g: Complex64| {
            (g - 1.0 - z * alpha.iter().rev().fold(Complex64::ZERO, |sum, alpha| sum / g + alpha))
                .norm()
        };
        let (g, error) = if scheme.has_user_weights {
            let (k, off) =
                (theta / scheme.grid().spacing(), |root: &Complex64| (root - z.exp()).norm());
            let modified =
                g * (-scheme.dt() * Complex64::new(more_diffusivity * k * k, more_speed * k)).exp();
            let principal = amplification.roots(z).min_by(|a, b| off(a).total_cmp(&off(b)));
            (
                principal.unwrap_or(g),
                miss(g).min(miss(modified)).min(1e-6 * theta + LOST * (0.5 * theta).powi(8)),
            )
        } else {
            (g, miss(g))
        };
        Wave { z, gain: g - 1.0, error: error.min(LOST) + 4.0 * f64::EPSILON }
    };
    let all: Vec<Wave> = (1..=WAVES).map(wave).collect();
    // The error passes through 0 at some wavenumbers, which says nothing of their neighbours.
    let near = |k: usize| all[k.saturating_sub(1)..all.len().min(k + 2)].iter().map(|it| it.error);
    all.iter().enumerate().map(|(k, wave)| Wave { error: max_norm(near(k)), ..*wave }).collect()
}
