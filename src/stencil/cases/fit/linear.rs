//! The linear terms from the factor exp(λ gap) by which each mode changes from frame to frame.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, Matrix2, Vector2};
use num_complex::Complex64;

use super::regression::SIGNIFICANT;
use super::{Coefficients, Held, LINEAR, MATTERS, well_posed};
use crate::stencil::cases::recording::Recording;
use crate::stencil::cases::survey::ModeSums;
use crate::stencil::problem::Grid;

pub(super) struct Modes<'a> {
    all: &'a [ModeSums],
    grid: &'a Grid,
    gap: f64,
    pairs: usize,
    cases: usize,
    /// A wave with no more power than this is rounding, or the fixed offsets of sensors.
    floor: f64,
}

impl<'a> Modes<'a> {
    pub(super) fn new(recording: &'a Recording, grid: &'a Grid, gap: f64) -> Self {
        let (pairs, cases) = (recording.pairs(), recording.cases());
        let modes = Self { all: &recording.survey().modes, grid, gap, pairs, cases, floor: 0.0 };
        Self { floor: modes.offsets().max(1e-8 * modes.strongest()), ..modes }
    }

    /// A bound on the power that fixed offsets give a wave. They show as short waves that stand still while the strongest
    /// wave changes, which no term here explains.
    fn offsets(&self) -> f64 {
        let rate = |sums: &ModeSums| sums.misfit(Complex64::ONE) / sums.earlier;
        let strongest = self.waves().map(|it| it.1).max_by(|a, b| a.earlier.total_cmp(&b.earlier));
        let (pace, short) = (strongest.map_or(0.0, rate), &self.all[self.all.len() / 2..]);
        let still = short.iter().filter(|sums| rate(sums) < 0.1 * pace);
        let mut powers: Vec<_> = still.map(|sums| sums.earlier).collect();
        powers.sort_by(f64::total_cmp);
        if 2 * powers.len() > short.len() { 100.0 * powers[powers.len() / 2] } else { 0.0 }
    }

    /// The modes that can travel, each with its wavenumber.
    fn waves(&self) -> impl Iterator<Item = (f64, &ModeSums)> {
        let modes = self.all.iter().enumerate().take(self.grid.points().div_ceil(2)).skip(1);
        modes.map(|(mode, sums)| (self.grid.wavenumber(mode), sums))
    }

    fn strongest(&self) -> f64 {
        self.waves().map(|(_, sums)| sums.earlier).fold(0.0, f64::max)
    }

    /// The waves that keep their phase from frame to frame, as noise and aliasing do not.
    fn coherent(&self) -> impl Iterator<Item = (f64, &ModeSums)> {
        self.waves().filter(|(_, sums)| {
            sums.earlier > self.floor && sums.cross.norm_sqr() > 0.9 * sums.earlier * sums.later
        })
    }

    /// The fit of c and ν. The longest wave's phase is known only up to whole turns, so this takes the number of turns
    /// that suits the other waves, and whose speed is nearest to the guess.
    pub(super) fn best_fit(&self, guess: f64) -> Coefficients {
        let turn = self.coherent().next().map_or(0.0, |(k, _)| TAU / (k * self.gap));
        let others =
            (1..=16).flat_map(|count| [1.0, -1.0].map(|sign| sign * f64::from(count) * turn));
        others.map(|shift| self.fit(guess + shift)).fold(self.fit(guess), |best, other| {
            if MATTERS * self.lack_of_fit(other) < self.lack_of_fit(best) { other } else { best }
        })
    }

    /// The best fit. It has higher terms if one is held at a value other than 0, or if they explain what c and ν leave.
    pub(super) fn with_needed_terms(&self, held: Held, guess: f64) -> Coefficients {
        let (plain, higher) = (self.best_fit(guess), self.with_higher_terms(held, guess));
        let is_asked = held[3..].iter().any(|it| it.is_some_and(|value| value != 0.0));
        let explains = self.share_left(higher) < LINEAR
            && 10.0 * self.lack_of_fit(higher) < self.lack_of_fit(plain);
        if is_asked || (explains && self.coherent().count() > 2) { higher } else { plain }
    }

    /// Least squares on the phases for c and δ, and on the sizes for ν and γ. The waves so far foretell
    /// the whole turns of the next.
    pub(super) fn with_higher_terms(&self, held: Held, guess: f64) -> Coefficients {
        let mut fitted = [guess, 0.0, 0.0, held[3].unwrap_or(0.0), held[4].unwrap_or(0.0)];
        let unit = self.grid.wavenumber(1);
        let mut sums = [(Matrix2::<f64>::zeros(), Vector2::<f64>::zeros()); 2];
        for (k, mode) in self.coherent() {
            let foretold = (fitted[0] - fitted[3] * k * k) * k * self.gap;
            let surprise = -mode.cross.arg() - foretold;
            let turn = foretold + surprise - TAU * (surprise / TAU).round();
            let decay = 0.5 * (mode.earlier / mode.later).ln();
            // The speed is c − δk², and the diffusivity ν + γk².
            let equations = [(0, 3, -1.0, turn / k), (1, 4, 1.0, decay / (k * k))];
            for ((low, high, sign, change), (normal, right)) in equations.into_iter().zip(&mut sums)
            {
                let (row, weight) = (
                    Vector2::new(1.0, sign * (k / unit).powi(2)),
                    mode.later * (k / unit).powi(2 + 2 * low as i32),
                );
                *normal += weight * row * row.transpose();
                *right += weight * row * change / self.gap;
                let is_determined = normal.determinant() > 1e-12 * normal.m11 * normal.m22;
                if is_determined
                    && held[high].is_none()
                    && let Some(inverse) = normal.try_inverse()
                {
                    fitted[high] = (inverse * *right)[1] / (unit * unit);
                }
                fitted[low] = (right[0] - normal.m12 * fitted[high] * unit * unit) / normal.m11;
            }
        }
        well_posed(fitted)
    }

    /// The misfit of the coherent modes' mean factors. Noise averages out of those, where it would
    /// hide a slow term in the misfit of single frames.
    pub(super) fn lack_of_fit(&self, coefficients: Coefficients) -> f64 {
        self.misfit_of_means(coefficients, 1.0 + 0.5 * SIGNIFICANT / self.coherent().count() as f64)
    }

    /// Each mode's misfit has its mean factor's variance added, `margin` times over.
    fn misfit_of_means(&self, coefficients: Coefficients, margin: f64) -> f64 {
        let each = self.coherent().map(|(k, sums)| {
            let mean = Complex64::from_polar((sums.later / sums.earlier).sqrt(), sums.cross.arg());
            let (scatter, pairs) = (sums.misfit(mean).abs(), self.pairs as f64);
            // A frame's noise enters two pairs and cancels, but for a case's ends, the decay, and products of noise.
            let share = self.cases as f64 / pairs
                + 2.0 * (1.0 - mean.norm()).powi(2)
                + 0.25 * scatter / sums.earlier;
            let doubt = (margin * share).min(1.0) * scatter / pairs + 1e-12 * sums.earlier;
            sums.earlier * (self.factor(coefficients, k) - mean).norm_sqr() + doubt
        });
        each.sum()
    }

    fn factor(&self, [speed, diffusivity, _, third, fourth]: Coefficients, k: f64) -> Complex64 {
        (Complex64::new(-(diffusivity + fourth * k * k) * k * k, (third * k * k - speed) * k)
            * self.gap)
            .exp()
    }

    /// Fits c and ν, with β = 0. A phase is known up to whole turns, which the guess at the speed
    /// settles for the longest wave, and the longer waves settle for each shorter one.
    pub(super) fn fit(&self, mut speed: f64) -> Coefficients {
        let (gap, mut decay, mut total) = (self.gap, 0.0, 0.0);
        for (k, sums) in self.coherent() {
            let surprise = -sums.cross.arg() - speed * k * gap;
            let weight = sums.later * k * k;
            total += weight;
            speed += weight / total * (surprise - TAU * (surprise / TAU).round()) / (k * gap);
            decay += sums.later * 0.5 * (sums.earlier / sums.later).ln() / gap;
        }
        [speed, (decay / total).max(0.0), 0.0, 0.0, 0.0]
    }

    fn misfit(&self, coefficients: Coefficients) -> f64 {
        self.waves()
            .map(|(k, sums)| sums.misfit(self.factor(coefficients, k)) + 1e-12 * sums.earlier)
            .sum()
    }

    /// Whether the waves all decay or grow at a rate that no derivative gives them. The mean shares that rate only if the
    /// data decays towards 0, so the waves are also tried alone.
    pub(super) fn has_reaction(&self, own: Held, guess: f64) -> bool {
        let has_mean = self.all[0].earlier > 1e-6 * self.strongest();
        self.share_a_rate(has_mean, own, guess)
            || has_mean && self.coherent().count() > 3 && self.share_a_rate(false, own, guess)
    }

    fn share_a_rate(&self, with_mean: bool, own: Held, guess: f64) -> bool {
        let mean = with_mean.then(|| (0.0, &self.all[0]));
        let modes: Vec<_> = mean.into_iter().chain(self.coherent()).collect();
        if modes.len() <= 2 {
            return false;
        }
        // Least squares on the sizes, for a growth of r − νk² in a frame.
        let (mut normal, mut right) = (Matrix2::<f64>::zeros(), Vector2::<f64>::zeros());
        for &(k, sums) in &modes {
            let row = Vector2::new(1.0, (k / self.grid.wavenumber(1)).powi(2));
            normal += sums.earlier * row * row.transpose();
            right += sums.earlier * row * 0.5 * (sums.later / sums.earlier).ln();
        }
        let Some(rates) = normal.lu().solve(&right) else { return false };
        let misfit = |factor: f64| {
            let undone = |it: &ModeSums| ModeSums {
                later: it.later / factor.powi(2),
                cross: it.cross / factor,
                ..*it
            };
            let all: Vec<_> = self.all.iter().map(undone).collect();
            let without = Modes { all: &all, ..*self };
            let fitted = without.with_needed_terms(own, guess);
            let of_mean =
                mean.map_or(0.0, |_| (all[0].later.sqrt() - all[0].earlier.sqrt()).powi(2));
            (without.lack_of_fit(fitted) + of_mean, without.share_left(fitted))
        };
        let (with, share) = misfit(rates[0].exp());
        rates[0].abs() > 1e-5 && share < 0.05 && 10.0 * with < misfit(1.0).0
    }

    /// The standard error of each coefficient that is neither held nor 0, from the scatter of the modes' mean factors.
    pub(super) fn standard_errors(&self, fitted: Coefficients, held: Held) -> Coefficients {
        let free: Vec<_> =
            (0..fitted.len()).filter(|&k| held[k].is_none() && fitted[k] != 0.0).collect();
        let mut normal = DMatrix::<f64>::zeros(free.len(), free.len());
        for (k, sums) in self.coherent() {
            let ik = Complex64::new(0.0, k);
            let slopes = [-ik, ik * ik, Complex64::ZERO, -ik.powi(3), -ik.powi(4)]
                .map(|it| it * self.gap * self.factor(fitted, k));
            normal += DMatrix::from_fn(free.len(), free.len(), |i, j| {
                sums.earlier * (slopes[free[i]].conj() * slopes[free[j]]).re
            });
        }
        let (mut errors, variance) =
            ([0.0; 5], self.misfit_of_means(fitted, 1.0) / (2 * self.coherent().count()) as f64);
        let inverse = normal.cholesky().map(|it| it.inverse());
        for (i, &k) in free.iter().enumerate() {
            errors[k] = inverse.as_ref().map_or(f64::INFINITY, |it| (variance * it[(i, i)]).sqrt());
        }
        errors
    }

    /// The share of the squared changes from frame to frame that these coefficients leave.
    pub(super) fn share_left(&self, coefficients: Coefficients) -> f64 {
        let change: f64 = self.waves().map(|(_, sums)| sums.misfit(Complex64::ONE)).sum();
        self.misfit(coefficients) / (change + 1e-5 * self.strongest())
    }
}
