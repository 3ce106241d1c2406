//! Least squares on the equation for each long wave, integrated over two frames by Simpson's rule.

use nalgebra::{DMatrix, DVector, Matrix6, Vector6};
use num_complex::Complex64;

use super::{Coefficients, Held, MATTERS, well_posed};
use crate::core::{Fourier, Result, max_norm};
use crate::stencil::cases::recording::Recording;
use crate::stencil::problem::Grid;

const UNKNOWNS: usize = 5;

/// The products of the columns with one another; the last column is the change itself.
pub(super) struct Regression(Matrix6<f64>);

impl Regression {
    /// The regression on the waves that these coefficients change little in a frame, if there are two or more.
    pub(super) fn of(
        recording: &Recording,
        grid: &Grid,
        gap: f64,
        [speed, diffusivity, nonlinearity, third, fourth]: Coefficients,
    ) -> Result<Option<Self>> {
        // Coarsening aliases a steep front, and would bias the fit.
        let data = &recording.trajectories().uncoarsened();
        let grid = Grid::new(data.points(), grid.period())?;
        let speed = max_norm(recording.survey().extremes().map(|u| speed + nonlinearity * u));
        let is_slow = |k: f64| {
            (k * speed + k * k * (diffusivity + fourth * k * k).abs() + (third * k.powi(3)).abs())
                * gap
                < 1.0
        };
        let long =
            (1..=grid.points() / 8).take_while(|&mode| is_slow(grid.wavenumber(mode))).count();
        if long < 2 || data.frames() < 3 {
            return Ok(None);
        }
        let (mut fourier, mut products) = (Fourier::new(grid.points()), Matrix6::zeros());
        data.beginning(20, (2_000_000 / grid.points()).clamp(3, 500)).for_each_piece(
            3,
            |piece| {
                let analyse = |frame: &[f64]| {
                    let flux: Vec<_> = frame.iter().map(|u| 0.5 * u * u).collect();
                    [fourier.analyse(frame), fourier.analyse(&flux)]
                };
                let frames: Vec<_> = piece.values.chunks(grid.points()).map(analyse).collect();
                for (three, mode) in
                    frames.windows(3).flat_map(|it| (1..=long).map(move |mode| (it, mode)))
                {
                    let [u, flux] = [0, 1].map(|of| {
                        (three[0][of][mode] + 4.0 * three[1][of][mode] + three[2][of][mode]) * gap
                            / 3.0
                    });
                    let ik = Complex64::new(0.0, grid.wavenumber(mode));
                    let change = three[0][0][mode] - three[2][0][mode];
                    let row = Vector6::new(
                        -ik * u,
                        ik * ik * u,
                        -ik * flux,
                        -ik.powi(3) * u,
                        -ik.powi(4) * u,
                        change,
                    );
                    products += Matrix6::from_fn(|i, j| (row[i].conj() * row[j]).re);
                }
                Ok(())
            },
        )?;
        Ok(Some(Self(products)))
    }

    /// The sum of the squared changes, which is the misfit of no equation at all.
    fn change(&self) -> f64 {
        self.0[(UNKNOWNS, UNKNOWNS)]
    }

    /// The sum of the squared residuals. It has a floor, since Simpson's rule has an error of its own.
    fn misfit(&self, unknowns: &[f64]) -> f64 {
        let all = Vector6::from_iterator(unknowns.iter().copied().chain([1.0]));
        all.dot(&(self.0 * all)) + 1e-6 * self.change()
    }

    /// The unknowns of least misfit, where those with a value are held at it.
    pub(super) fn solve(&self, held: Held) -> Option<Coefficients> {
        let free: Vec<_> = (0..UNKNOWNS).filter(|&k| held[k].is_none()).collect();
        let mut all = held.map(|value| value.unwrap_or(0.0));
        let slope = self.0 * Vector6::from_iterator(all.into_iter().chain([1.0]));
        let normal = DMatrix::from_fn(free.len(), free.len(), |i, j| self.0[(free[i], free[j])]);
        let steps = normal.cholesky()?.solve(&DVector::from_fn(free.len(), |i, _| -slope[free[i]]));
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

    /// `held`, with each higher term that is not among its `own` free only if the data needs it.
    fn with_needed_terms(&self, held: Held, own: Held) -> Held {
        // Given values may be wrong, so they have no say in what is needed. A smaller misfit may be
        // Simpson's, which higher derivatives would take up too.
        let needed = match self.least_misfit(own) > 1e-3 * self.change() {
            true => self.pruned([None; UNKNOWNS], &[3, 4]),
            false => own,
        };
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
    pub(super) fn needs_flux(&self, own: Held) -> bool {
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
