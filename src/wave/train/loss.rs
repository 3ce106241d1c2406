//! The error of plane waves over Q steps of leapfrog:
//!
//! ```text
//! J = Σ_modes w² [(1/Q) Σ_{q=1..Q} |u_q − e^{iqφ}|² + (1 − S b(θ) − g)²],    u_{q+1} = (2 − A) u_q − u_{q−1},
//! ```
//!
//! where w is a mode's amplitude and φ its true turn in a step. A wave that starts as the scheme's own is u_q = e^{iq(φ + δ)},
//! with δ = 2 asin(√A/2) − φ, so the sum over q has a closed form. Training uses that, and the unrolled steps are its twin.
//!
//! The last term, which only two passes have, is the error of the amplitude that a source sends out. At one speed the phase
//! depends only on the product of the passes, and without that term a source would be some percent too weak or too strong.

use std::f64::consts::TAU;

use candle_core::{Device, Tensor};
use nalgebra::DMatrix;

use crate::core::{Objective, Product, Result, differentiate, evaluate, part, with_stack_for};
use crate::wave::band::{HIGHEST, Mode, WaveBand};
use crate::wave::scheme::{WaveScheme, cross, true_gain, turn};

type Graph = candle_core::Result<Tensor>;

#[derive(Clone, Debug)]
pub(crate) struct PhaseLoss {
    pub steps: usize,
    /// For each mode: w², φ, g, S and the wave vector.
    pub powers: Vec<f64>,
    pub turns: Vec<f64>,
    pub gains: Vec<f64>,
    pub squares: Vec<f64>,
    pub thetas: Vec<Vec<f64>>,
    reaches: [usize; 2],
    /// For each pass that there is, a row for each mode of S times the symbols of the offsets.
    bases: Vec<Tensor>,
}

/// A mode's δ and its error of amplitude, and how the weights change each.
pub(super) struct Slope {
    pub power: f64,
    pub delta: f64,
    pub by_weights: Vec<f64>,
    pub excess: f64,
    pub excess_by_weights: Vec<f64>,
}

impl PhaseLoss {
    /// The loss of schemes with the reaches and the Courant number of this one.
    pub(crate) fn new(like: &WaveScheme, band: WaveBand, steps: usize) -> Result<Self> {
        let modes = band.training_modes(like.dimensions, HIGHEST);
        let each = |value: &dyn Fn(&Mode) -> f64| modes.iter().map(value).collect::<Vec<_>>();
        let squares = each(&|it| band.square(like.cfl, it.speed));
        let basis = |reach: usize| {
            let rows = modes.iter().zip(&squares).flat_map(|(mode, square)| {
                (1..=reach).map(move |m| square * cross(&mode.theta, m))
            });
            Tensor::from_vec(rows.collect(), (modes.len(), reach), &Device::Cpu)
        };
        Ok(Self {
            steps,
            powers: each(&|it| it.amplitude.powi(2)),
            turns: each(&|it| TAU * it.frequency * band.dt(like.cfl)),
            gains: each(&|it| true_gain(TAU * it.frequency * band.dt(like.cfl))),
            bases: like
                .reaches()
                .into_iter()
                .filter(|&it| it > 0)
                .map(basis)
                .collect::<candle_core::Result<_>>()?,
            squares,
            reaches: like.reaches(),
            thetas: modes.into_iter().map(|it| it.theta).collect(),
        })
    }

    /// A for each mode, and the term of J for the amplitudes.
    fn passes(&self, weights: &Tensor) -> candle_core::Result<(Tensor, Tensor)> {
        let [wide, narrow] = self.reaches;
        let pass =
            |basis: &Tensor, range| basis.times(&part(weights, range)?.unsqueeze(1)?)?.squeeze(1);
        let first = pass(&self.bases[0], 0..wide)?;
        let Some(basis) = self.bases.get(1) else {
            return Ok((first, Tensor::new(0f64, &Device::Cpu)?));
        };
        let gain = pass(basis, wide..wide + narrow)?.affine(-1.0, 1.0)?;
        let errors = ((&gain - vector(self.gains.iter().copied())?)?.sqr()?
            * vector(self.powers.iter().copied())?)?;
        Ok(((first * gain)?, errors.sum_all()?))
    }

    fn closed_form(&self, weights: &Tensor) -> Graph {
        let (stiffness, of_amplitudes) = self.passes(weights)?;
        let (q, root) = (self.steps as f64, stiffness.sqrt()?);
        // Candle has no arcsine. Its tangent at the present value has the same value and the same slope.
        let roots: Vec<f64> = root.to_vec1()?;
        let deltas: Vec<f64> = roots
            .iter()
            .zip(&self.turns)
            .map(|(root, turn)| 2.0 * (0.5 * root).asin() - turn)
            .collect();
        let slopes = vector(roots.iter().map(|root| 1.0 / (1.0 - 0.25 * root * root).sqrt()))?;
        let delta = (((&root - root.detach())? * slopes)? + vector(deltas.iter().copied())?)?;

        // The mean of 2 − 2 cos qδ is Dirichlet's kernel, which cancels where Qδ is small. There its series takes over.
        let is_small = || deltas.iter().map(|delta| f64::from((q * delta).abs() < 0.1));
        let (square, [c1, c2, c3, c4]) = (delta.sqr()?, series(q));
        let near =
            [c2, c1].into_iter().try_fold(square.affine(c4, c3)?, |sum, c| (sum * &square)? + c)?;
        let half = ((delta * 0.5)? + vector(is_small())?)?;
        let count = 2.0 * q + 1.0;
        let far = ((&half * count)?.sin()? / half.sin()?)?.affine(-1.0 / q, count / q)?;
        let share = |of: f64| {
            vector(is_small().zip(&self.powers).map(|(it, power)| f64::from(it == of) * power))
        };
        (((near * square)? * share(1.0)?)? + (far * share(0.0)?)?)?.sum_all()? + of_amplitudes
    }

    /// J and its gradient, with every step in the graph and in stock operations.
    pub(crate) fn unrolled(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let exact = |step: usize| {
            let parts = [f64::cos, f64::sin]
                .map(|part| self.turns.iter().map(move |turn| part(step as f64 * turn)));
            vector(parts.into_iter().flatten())
        };
        let graph = |weights: &Tensor| {
            // The real parts of all modes, and then the imaginary parts. The change u_q − u_{q−1} rounds less than u_{q−1} would.
            let (own, of_amplitudes) = self.passes(weights)?;
            let sine = (&own * own.affine(-0.25, 1.0)?)?.sqrt()?;
            let (stiffness, mut change) =
                (Tensor::cat(&[&own, &own], 0)?, Tensor::cat(&[(own * 0.5)?, sine], 0)?);
            let (mut u, mut sum) = (exact(0)?, change.zeros_like()?);
            for step in 1..=self.steps {
                change = (change - (&stiffness * &u)?)?;
                u = (u + &change)?;
                sum = (sum + (&u - exact(step)?)?.sqr()?)?;
            }
            ((sum * vector(self.powers.repeat(2).into_iter())?)?.sum_all()? / self.steps as f64)?
                + of_amplitudes
        };
        Ok(with_stack_for(5 * self.steps, || differentiate(x, graph))?)
    }

    /// Each mode's δ and its derivatives, by hand.
    pub(super) fn slopes(&self, scheme: &WaveScheme) -> Vec<Slope> {
        let slope = |k: usize| {
            let (theta, square) = (&self.thetas[k], self.squares[k]);
            let [l, b] = scheme.symbols(theta).map(|it| square * it);
            let stiffness = l * (1.0 - b);
            let by_stiffness = square / (stiffness * (4.0 - stiffness)).sqrt();
            let passes = self.reaches.into_iter().zip([1.0 - b, -l]);
            let by_weights = passes.flat_map(|(reach, factor)| {
                (1..=reach).map(move |m| by_stiffness * factor * cross(theta, m))
            });
            Slope {
                power: self.powers[k],
                delta: turn(stiffness) - self.turns[k],
                by_weights: by_weights.collect(),
                excess: if scheme.b.is_empty() { 0.0 } else { 1.0 - b - self.gains[k] },
                excess_by_weights: scheme
                    .a
                    .iter()
                    .map(|_| 0.0)
                    .chain((1..=scheme.b.len()).map(|m| -square * cross(theta, m)))
                    .collect(),
            }
        };
        (0..self.powers.len()).map(slope).collect()
    }

    /// A Gauss-Newton matrix R, in which a mode counts for less once its phase is lost.
    pub(super) fn curvature(&self, scheme: &WaveScheme) -> DMatrix<f64> {
        let (q, slopes) = (self.steps as f64, self.slopes(scheme));
        let entry = |row: usize, column: usize| {
            let Slope { power, delta, by_weights, excess_by_weights, .. } = &slopes[row / 2];
            let (of_phase, of_amplitude) = (
                q / (3.0 + (q * delta).powi(2)).sqrt() * by_weights[column],
                excess_by_weights[column],
            );
            (2.0 * power).sqrt() * [of_phase, of_amplitude][row % 2]
        };
        DMatrix::from_fn(2 * slopes.len(), self.reaches.iter().sum(), entry).qr().r()
    }

    /// The loss that the rounding of δ alone causes.
    pub(super) fn floor(&self) -> f64 {
        let error =
            |(power, turn): (&f64, &f64)| power * (f64::EPSILON * turn * self.steps as f64).powi(2);
        self.powers.iter().zip(&self.turns).map(error).sum()
    }
}

/// The coefficients of δ², δ⁴, δ⁶ and δ⁸ in the mean of 2 − 2 cos qδ, by Faulhaber's sums of powers.
fn series(steps: f64) -> [f64; 4] {
    let (t, squares) = (steps * (steps + 1.0), (steps + 1.0) * (2.0 * steps + 1.0) / 6.0);
    let factors = [
        1.0,
        (3.0 * t - 1.0) / 5.0,
        (3.0 * t * (t - 1.0) + 1.0) / 7.0,
        (((5.0 * t - 10.0) * t + 9.0) * t - 3.0) / 15.0,
    ];
    std::array::from_fn(|k| squares * factors[k] / [1.0, -12.0, 360.0, -20160.0][k])
}

fn vector(values: impl Iterator<Item = f64>) -> Graph {
    Tensor::from_iter(values, &Device::Cpu)
}

impl Objective for PhaseLoss {
    /// A wave that grows has no phase, and makes the loss infinite.
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(evaluate(x, |weights| self.closed_form(weights))?.min(f64::INFINITY))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (value, gradient) = differentiate(x, |weights| self.closed_form(weights))?;
        Ok((value.min(f64::INFINITY), gradient))
    }
}
