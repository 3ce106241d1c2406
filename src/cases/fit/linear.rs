//! c and ν from the factor exp((−ick − νk²) gap) by which each mode changes from frame to frame.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::MATTERS;
use crate::cases::Recording;
use crate::cases::survey::ModeSums;
use crate::problem::Grid;

pub(super) struct Modes<'a> {
    all: &'a [ModeSums],
    grid: &'a Grid,
    gap: f64,
    pairs: usize,
}

impl<'a> Modes<'a> {
    pub(super) fn new(recording: &'a Recording, grid: &'a Grid, gap: f64) -> Self {
        Self { all: &recording.survey().modes, grid, gap, pairs: recording.pairs() }
    }

    /// The modes that can travel, each with its wavenumber.
    fn waves(&self) -> impl Iterator<Item = (f64, &ModeSums)> {
        let modes = self.all.iter().enumerate().take(self.grid.points().div_ceil(2)).skip(1);
        modes.map(|(mode, sums)| (self.grid.wavenumber(mode), sums))
    }

    fn strongest(&self) -> f64 {
        self.waves().map(|(_, sums)| sums.earlier).fold(0.0, f64::max)
    }

    /// Those that keep their phase from frame to frame, as noise and aliasing do not.
    fn coherent(&self) -> impl Iterator<Item = (f64, &ModeSums)> {
        let least = 1e-8 * self.strongest();
        self.waves().filter(move |(_, sums)| {
            sums.earlier > least && sums.cross.norm_sqr() > 0.9 * sums.earlier * sums.later
        })
    }

    /// The fit for the turn of the longest wave that suits the others, and is nearest to the guess.
    pub(super) fn best_fit(&self, guess: f64) -> [f64; 3] {
        let turn = self.coherent().next().map_or(0.0, |(k, _)| TAU / (k * self.gap));
        let others =
            (1..=16).flat_map(|count| [1.0, -1.0].map(|sign| sign * f64::from(count) * turn));
        others.map(|shift| self.fit(guess + shift)).fold(self.fit(guess), |best, other| {
            if MATTERS * self.lack_of_fit(other) < self.lack_of_fit(best) { other } else { best }
        })
    }

    /// The misfit of the coherent modes' mean factors. Noise averages out of those, where it would
    /// hide a slow term in the misfit of single frames.
    pub(super) fn lack_of_fit(&self, coefficients: [f64; 3]) -> f64 {
        let each = self.coherent().map(|(k, sums)| {
            let mean = Complex64::from_polar((sums.later / sums.earlier).sqrt(), sums.cross.arg());
            let doubt = sums.misfit(mean).abs() / self.pairs as f64 + 1e-12 * sums.earlier;
            sums.earlier * (self.factor(coefficients, k) - mean).norm_sqr() + doubt
        });
        each.sum()
    }

    fn factor(&self, [speed, diffusivity, _]: [f64; 3], k: f64) -> Complex64 {
        (Complex64::new(-diffusivity * k * k, -speed * k) * self.gap).exp()
    }

    /// c, ν and a β of 0. A phase is known up to whole turns, which the guess at the speed settles
    /// for the longest wave, and the longer waves for each other.
    pub(super) fn fit(&self, mut speed: f64) -> [f64; 3] {
        let (gap, mut decay, mut total) = (self.gap, 0.0, 0.0);
        for (k, sums) in self.coherent() {
            let surprise = -sums.cross.arg() - speed * k * gap;
            let weight = sums.later * k * k;
            total += weight;
            speed += weight / total * (surprise - TAU * (surprise / TAU).round()) / (k * gap);
            decay += sums.later * 0.5 * (sums.earlier / sums.later).ln() / gap;
        }
        [speed, (decay / total).max(0.0), 0.0]
    }

    fn misfit(&self, coefficients: [f64; 3]) -> f64 {
        self.waves()
            .map(|(k, sums)| sums.misfit(self.factor(coefficients, k)) + 1e-12 * sums.earlier)
            .sum()
    }

    /// The share of the squared changes from frame to frame that these coefficients leave.
    pub(super) fn share_left(&self, coefficients: [f64; 3]) -> f64 {
        let change: f64 = self.waves().map(|(_, sums)| sums.misfit(Complex64::ONE)).sum();
        self.misfit(coefficients) / (change + 1e-5 * self.strongest())
    }
}
