//! Least squares on the equation for each long wave, integrated over two frames by Simpson's rule.

use nalgebra::{DMatrix, DVector, Matrix6, Vector6};
use num_complex::Complex64;

use super::MATTERS;
use crate::cases::Recording;
use crate::error::Result;
use crate::problem::{Fourier, Grid};

/// The unknowns are c, ν and β, and then the coefficients of u_xxx and u_xxxx. No equation here has
/// those two, but where the data does, leaving them out would bias the others.
const UNKNOWNS: usize = 5;
/// With those two held at 0.
const PLAIN: [Option<f64>; UNKNOWNS] = [None, None, None, Some(0.0), Some(0.0)];

/// The products of the columns with one another; the last column is the change itself.
pub(super) struct Regression(Matrix6<f64>);

impl Regression {
    /// It takes the waves that this speed and diffusivity change little in a frame, and needs two.
    pub(super) fn of(
        recording: &Recording,
        grid: &Grid,
        gap: f64,
        speed: f64,
        diffusivity: f64,
    ) -> Result<Option<Self>> {
        // Coarsening aliases a steep front, and would bias the fit.
        let data = &recording.trajectories().uncoarsened();
        let grid = Grid::new(data.points(), grid.period())?;
        let is_slow = |k: f64| (k * speed + k * k * diffusivity) * gap < 1.0;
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

    /// It has a floor, since Simpson's rule has an error of its own.
    fn misfit(&self, unknowns: &[f64]) -> f64 {
        let all = Vector6::from_iterator(unknowns.iter().copied().chain([1.0]));
        all.dot(&(self.0 * all)) + 1e-6 * self.change()
    }

    /// The unknowns of least misfit, where those with a value are held at it.
    fn solve(&self, held: [Option<f64>; UNKNOWNS]) -> Option<[f64; UNKNOWNS]> {
        let free: Vec<_> = (0..UNKNOWNS).filter(|&k| held[k].is_none()).collect();
        let mut all = held.map(|value| value.unwrap_or(0.0));
        let slope = self.0 * Vector6::from_iterator(all.into_iter().chain([1.0]));
        let normal = DMatrix::from_fn(free.len(), free.len(), |i, j| self.0[(free[i], free[j])]);
        let steps = normal.cholesky()?.solve(&DVector::from_fn(free.len(), |i, _| -slope[free[i]]));
        free.iter().zip(&steps).for_each(|(&k, &step)| all[k] = step);
        all.iter().all(|value| value.is_finite()).then_some(all)
    }

    /// Holds at 0, one at a time, each of `droppable` that does not matter.
    fn pruned(
        &self,
        mut held: [Option<f64>; UNKNOWNS],
        droppable: &[usize],
    ) -> [Option<f64>; UNKNOWNS] {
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

    /// c, ν and β as given, and each higher derivative free if the data needs it.
    fn with_needed_terms(
        &self,
        [speed, diffusivity, nonlinearity]: [Option<f64>; 3],
    ) -> [Option<f64>; UNKNOWNS] {
        // Given values may be wrong, so they have no say in what is needed.
        let plain = self.solve(PLAIN);
        // A smaller misfit may be Simpson's, which higher derivatives would take up too.
        let [.., third, fourth] =
            match plain.is_some_and(|it| self.misfit(&it) > 1e-3 * self.change()) {
                true => self.pruned([None; UNKNOWNS], &[3, 4]),
                false => [Some(0.0); UNKNOWNS],
            };
        [speed, diffusivity, nonlinearity, third, fourth]
    }

    /// The share of the squared changes that c, ν and β leave.
    pub(super) fn share_left(&self, [speed, diffusivity, nonlinearity]: [f64; 3]) -> f64 {
        self.misfit(&[speed, diffusivity, nonlinearity, 0.0, 0.0]) / self.change()
    }

    /// c, ν and β, with no other term.
    pub(super) fn plain_fit(&self) -> Option<[f64; 3]> {
        self.solve(PLAIN)?.first_chunk().copied()
    }

    fn least_misfit(&self, held: [Option<f64>; UNKNOWNS]) -> f64 {
        self.solve(held).map_or(f64::INFINITY, |fitted| self.misfit(&fitted))
    }

    /// Whether a flux takes away most of what c and ν leave.
    pub(super) fn needs_flux(&self) -> bool {
        self.least_misfit([None, None, Some(0.0), Some(0.0), Some(0.0)])
            > 4.0 * self.least_misfit(PLAIN)
    }

    /// The order of the highest derivative that takes away most of what c, ν and β leave.
    pub(super) fn missing_order(&self) -> Option<usize> {
        let held = self.with_needed_terms([None; 3]);
        let explains = 10.0 * self.least_misfit(held) < self.least_misfit(PLAIN);
        [4, 3].into_iter().find(|&order| explains && held[order].is_none())
    }

    /// c, ν and β as given, or else fitted: 0 unless they matter, and ν no less than 0.
    pub(super) fn sparse_fit(&self, given: [Option<f64>; 3]) -> Option<[f64; 3]> {
        let held = self.pruned(self.with_needed_terms(given), &[0, 1, 2]);
        let [speed, diffusivity, nonlinearity, ..] = self.solve(held)?;
        Some([speed, given[1].unwrap_or(diffusivity.max(0.0)), nonlinearity])
    }
}
