//! c and ν from the factor exp((−ick − νk²) gap) by which each mode changes from frame to frame.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::cases::Recording;
use crate::cases::survey::ModeSums;
use crate::problem::Grid;

pub(super) struct Modes<'a> {
    all: &'a [ModeSums],
    grid: &'a Grid,
    gap: f64,
}

impl<'a> Modes<'a> {
    pub(super) fn new(recording: &'a Recording, grid: &'a Grid, gap: f64) -> Self {
        Self { all: &recording.survey().modes, grid, gap }
    }

    /// The modes that can travel, each with its wavenumber.
    fn waves(&self) -> impl Iterator<Item = (f64, &ModeSums)> {
        let modes = self.all.iter().enumerate().take(self.grid.points().div_ceil(2)).skip(1);
        modes.map(|(mode, sums)| (self.grid.wavenumber(mode), sums))
    }

    fn strongest(&self) -> f64 {
        self.waves().map(|(_, sums)| sums.earlier).fold(0.0, f64::max)
    }

    /// c, ν and a β of 0. A phase is known up to whole turns, which the guess at the speed settles
    /// for the longest wave, and the longer waves for each other.
    pub(super) fn fit(&self, mut speed: f64) -> [f64; 3] {
        let (gap, strongest) = (self.gap, self.strongest());
        let (mut decay, mut total) = (0.0, 0.0);
        // Noise and aliasing do not keep their phase from frame to frame.
        let is_coherent = |sums: &ModeSums| {
            sums.earlier > 1e-8 * strongest
                && sums.cross.norm_sqr() > 0.9 * sums.earlier * sums.later
        };
        for (k, sums) in self.waves().filter(|(_, sums)| is_coherent(sums)) {
            let surprise = -sums.cross.arg() - speed * k * gap;
            let weight = sums.later * k * k;
            total += weight;
            speed += weight / total * (surprise - TAU * (surprise / TAU).round()) / (k * gap);
            decay += sums.later * 0.5 * (sums.earlier / sums.later).ln() / gap;
        }
        [speed, (decay / total).max(0.0), 0.0]
    }

    pub(super) fn misfit(&self, [speed, diffusivity, _]: [f64; 3]) -> f64 {
        let factor = |k: f64| (Complex64::new(-diffusivity * k * k, -speed * k) * self.gap).exp();
        self.waves().map(|(k, sums)| sums.misfit(factor(k)) + 1e-12 * sums.earlier).sum()
    }

    /// Whether these coefficients account for how the data changes, or else noise may.
    pub(super) fn are_explained_by(&self, fitted: [f64; 3]) -> bool {
        let change = |sums: &ModeSums| sums.misfit(Complex64::ONE);
        let from = |first: usize| self.all[first..].iter().map(change).sum::<f64>();
        let is_smooth = from(3 * self.all.len() / 4) < 0.005 * from(1);
        let total: f64 = self.waves().map(|(_, sums)| change(sums)).sum();
        !(self.misfit(fitted) > 0.05 * total + 1e-11 * self.strongest() && is_smooth)
    }
}
