//! Least squares on the [rows](super::rows) of the long waves, with each term judged against the noise.

use nalgebra::{DMatrix, DVector, SVector};

use super::rows::{CHANGE, Sums};
use super::{Coefficients, Held, MATTERS, well_posed};
use crate::core::Result;
use crate::stencil::cases::recording::Recording;

const UNKNOWNS: usize = 5;
/// A term must lower the misfit by this many variances of one row's noise, which is 5.5 standard deviations.
pub(super) const SIGNIFICANT: f64 = 30.0;

pub(super) struct Regression {
    sums: Sums,
    /// What is added to every sum of squares: less the part that noise explains, and plus what rounding, Simpson's rule
    /// and the noise's own scatter leave in doubt.
    shift: f64,
    /// The part of `shift` that is in doubt. No misfit is taken to be less.
    doubt: f64,
}

impl Regression {
    /// The regression on the waves that these coefficients change little in a frame, if there are two or more.
    pub(super) fn of(
        recording: &Recording,
        period: f64,
        gap: f64,
        guess: Coefficients,
    ) -> Result<Option<Self>> {
        Ok(Sums::of(recording, period, gap, guess)?.map(|sums| {
            let plain = Self { sums, shift: 0.0, doubt: 0.0 };
            let Sums { noise, quadrature, count, .. } = plain.sums;
            // One wave cannot tell all five terms apart, so fewer are tried too.
            let first = |count| std::array::from_fn(|k| (k >= count).then_some(0.0));
            let least = [UNKNOWNS, 3, 2].map(|count| plain.least_misfit(first(count)));
            let noise = least.into_iter().fold(1.5 * noise, f64::min);
            // Between boundaries the sum over x has an error too.
            let floor = if recording.trajectories().has_ends { 1e-4 } else { 1e-6 };
            let doubt = floor * plain.change() + quadrature + SIGNIFICANT * noise / count;
            Self { shift: doubt - noise, doubt, ..plain }
        }))
    }

    /// The sum of the squared changes, which is the misfit of no equation at all.
    fn change(&self) -> f64 {
        self.sums.products[(CHANGE, CHANGE)]
    }

    /// The sum of the squared residuals, beyond what noise explains. Any further unknowns are a reaction's rate and a source.
    fn misfit(&self, unknowns: &[f64]) -> f64 {
        (self.squares(unknowns) + self.shift).max(self.doubt)
    }

    fn squares(&self, unknowns: &[f64]) -> f64 {
        let all = with_change(unknowns);
        all.dot(&(self.sums.products * all))
    }

    /// The standard error of each coefficient that is not held, at the result of a fit.
    pub(super) fn standard_errors(&self, fitted: Coefficients, held: Held) -> Coefficients {
        let free: Vec<_> =
            (0..UNKNOWNS).filter(|&k| held[k].is_none() && fitted[k] != 0.0).collect();
        let (mut errors, left) = ([0.0; UNKNOWNS], self.squares(&fitted).max(0.0));
        // An error that is no noise does not average out over the rows.
        let variance = left / self.sums.count + (left - 1.5 * self.sums.noise).max(0.0);
        if let Some(inverse) = self.normal(&free).cholesky().map(|it| it.inverse()) {
            free.iter()
                .enumerate()
                .for_each(|(i, &k)| errors[k] = (variance * inverse[(i, i)]).sqrt());
        }
        errors
    }

    /// Whether decay or growth at one rate takes away most of what the `own` terms leave. Decay towards a level other than 0
    /// adds a constant source, which only the rows between boundaries see.
    pub(super) fn needs_reaction(&self, own: Held) -> bool {
        let fits =
            [&[None][..], &[None, None]].map(|more| self.solve_for(&[&own[..], more].concat()));
        let with = fits.iter().flatten().map(|it| self.misfit(it)).fold(f64::INFINITY, f64::min);
        10.0 * with < self.least_misfit(own) && 4.0 * with < self.least_misfit([None; UNKNOWNS])
    }

    fn normal(&self, free: &[usize]) -> DMatrix<f64> {
        DMatrix::from_fn(free.len(), free.len(), |i, j| self.sums.products[(free[i], free[j])])
    }

    /// The unknowns of least misfit, where those with a value are held at it.
    pub(super) fn solve(&self, held: Held) -> Option<Coefficients> {
        self.solve_for(&held)?.try_into().ok()
    }

    fn solve_for(&self, held: &[Option<f64>]) -> Option<Vec<f64>> {
        let free: Vec<_> = (0..held.len()).filter(|&k| held[k].is_none()).collect();
        let mut all: Vec<_> = held.iter().map(|value| value.unwrap_or(0.0)).collect();
        let slope = self.sums.products * with_change(&all);
        let steps = self
            .normal(&free)
            .cholesky()?
            .solve(&DVector::from_fn(free.len(), |i, _| -slope[free[i]]));
        free.iter().zip(&steps).for_each(|(&k, &step)| all[k] = step);
        all.iter().all(|value| value.is_finite()).then_some(all)
    }

    /// Holds at 0, one at a time, each of `droppable` that does not matter.
    fn pruned(&self, mut held: Held, droppable: &[usize]) -> Held {
        let misfit = |held| self.least_misfit(held);
        loop {
            let without = droppable.iter().filter(|&&k| held[k].is_none()).map(|&k| {
                let mut fewer = held;
                fewer[k] = Some(0.0);
                (misfit(fewer), fewer)
            });
            match without.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((least, fewer)) if least <= MATTERS * misfit(held) => held = fewer,
                _ => return held,
            }
        }
    }

    /// `held`, with each higher term that `own` holds at 0 held there too, unless the data needs that term.
    fn with_needed_terms(&self, held: Held, own: Held) -> Held {
        // Given values may be wrong, so they have no say in what is needed. A smaller misfit may be
        // Simpson's, which higher derivatives would take up too.
        let is_left = self.least_misfit(own) > 1e-3 * self.change();
        let needed = if is_left { self.pruned([None; UNKNOWNS], &[3, 4]) } else { own };
        std::array::from_fn(|k| held[k].or(own[k].and(needed[k])))
    }

    /// The share of the squared changes that these coefficients leave.
    pub(super) fn share_left(&self, coefficients: Coefficients) -> f64 {
        self.misfit(&coefficients) / self.change()
    }

    fn least_misfit(&self, held: Held) -> f64 {
        self.solve(held).map_or(f64::INFINITY, |fitted| self.misfit(&fitted))
    }

    /// Whether a nonlinear term takes away most of what an equation's `own` linear terms leave.
    pub(super) fn needs_nonlinear_term(&self, own: Held) -> bool {
        let mut linear = own;
        linear[2] = Some(0.0);
        self.least_misfit(linear) > 4.0 * self.least_misfit(own)
    }

    /// The order of the highest other derivative that takes away most of what the `own` terms leave.
    pub(super) fn missing_order(&self, own: Held) -> Option<usize> {
        let held = self.with_needed_terms([None; UNKNOWNS], own);
        let explains = 10.0 * self.least_misfit(held) < self.least_misfit(own);
        [4, 3].into_iter().find(|&order| explains && own[order].is_some() && held[order].is_none())
    }

    /// The coefficients as given, or else fitted: 0 unless they matter, and well-posed.
    pub(super) fn sparse_fit(&self, given: Held) -> Option<Coefficients> {
        let own = own_terms(given.map(Option::unwrap_or_default));
        let explained = self.missing_order(own).is_some();
        let held = if explained {
            self.with_needed_terms(given, own)
        } else {
            std::array::from_fn(|k| given[k].or(own[k]))
        };
        Some(well_posed(self.solve(self.pruned(held, &[0, 1, 2]))?))
    }
}

/// Leaves c, ν and β free, and holds each higher term at 0 if it is 0 in `given`.
pub(super) fn own_terms(given: Coefficients) -> Held {
    std::array::from_fn(|k| (k > 2 && given[k] == 0.0).then_some(0.0))
}

/// The factor of each column in the residual.
fn with_change(unknowns: &[f64]) -> SVector<f64, { CHANGE + 1 }> {
    SVector::from_fn(|k, _| unknowns.get(k).copied().unwrap_or(f64::from(k == CHANGE)))
}
