//! The changes of the boundary closures that keep a constant solution constant, and that conserve a rod's heat.

use nalgebra::DMatrix;

use crate::core::Conditions;
use crate::settings::End;
use crate::stencil::boundaries::conservation::conserve;
use crate::stencil::boundaries::waves::ClosureWaves;
use crate::stencil::scheme::{Part, Parts, balance, unit_datum};

pub(super) struct ClosureConstraints<'a> {
    waves: &'a ClosureWaves,
    parts: Parts,
    /// For each side, the changes of any row of its closure, as columns. Times dt, they are
    /// orthonormal in the units of the grid.
    bases: Vec<DMatrix<f64>>,
    directions: Vec<Vec<f64>>,
    /// The quadrature that a rod conserves.
    quadrature: Option<Vec<f64>>,
}

impl<'a> ClosureConstraints<'a> {
    pub(super) fn new(waves: &'a ClosureWaves, quadrature: Option<Vec<f64>>) -> Self {
        let (scheme, parts) = (&waves.scheme, Parts::with_rows(&waves.scheme));
        let (mut bases, mut directions) = (Vec::new(), Vec::new());
        for (side, end, rows) in scheme.sides() {
            let length = rows[0].len();
            let summed = length - usize::from(end != End::Dirichlet);
            // Helmert's contrasts, and a slope's weight on its own.
            let entry = |j: usize, change: usize| match change + 1 {
                k if k == summed => {
                    f64::from(j == summed) / unit_datum(side, end, scheme.grid().spacing())
                }
                k => {
                    (f64::from(j < k) - f64::from(j == k) * k as f64)
                        / ((k * (k + 1)) as f64).sqrt()
                }
            };
            let basis = DMatrix::from_fn(length, summed - usize::from(end != End::Neumann), entry)
                / scheme.dt();
            let range = parts.find(Part::Rows(side)).unwrap_or_default();
            for (place, mixture) in
                row_mixtures(rows.len(), quadrature.as_deref()).column_iter().enumerate()
            {
                // Of the mixture q itself, only the weight of the slope may change.
                let fixed = if quadrature.is_some() && place == 0 { basis.ncols() - 1 } else { 0 };
                for change in basis.column_iter().skip(fixed) {
                    directions.push(
                        parts.padded(range.clone(), (change * mixture.transpose()).as_slice()),
                    );
                }
            }
            bases.push(basis);
        }
        Self { waves, parts, bases, directions, quadrature }
    }

    /// The parameters, with each closure row's sum made 0 as nearly as rounding allows.
    pub(super) fn balanced(&self, point: &[f64]) -> Vec<f64> {
        let scheme = &self.waves.scheme;
        let mut rows = self.parts.rows(scheme, point).unwrap_or_default();
        for (side, end, _) in scheme.sides() {
            if let Some(q) = &self.quadrature {
                balance(&mut rows[side], end);
                conserve(scheme, side, &mut rows[side], q);
            }
            balance(&mut rows[side], end);
        }
        [&point[self.parts.weights()], &rows.concat().concat()].concat()
    }

    /// The curvature of the rates' squared errors, where each family has this weight. One factor
    /// serves all the rows of a closure, since they read the same values.
    pub(super) fn curvature(&self, weights: &[f64]) -> DMatrix<f64> {
        let (scheme, first) = (&self.waves.scheme, &self.waves.frames[0]);
        let (mut curvature, mut at) =
            (DMatrix::zeros(self.directions.len(), self.directions.len()), 0);
        for ((side, _, rows), basis) in scheme.sides().zip(&self.bases) {
            let read = DMatrix::from_fn(first.ncols(), basis.nrows(), |lane, column| {
                weights[lane / ClosureWaves::FAMILY].sqrt()
                    * first[(ClosureWaves::place(scheme, side, column), lane)]
            });
            let changes = read * basis * scheme.dt();
            let whole = changes.clone().qr().r();
            let of_slope = DMatrix::from_element(1, 1, changes.column(changes.ncols() - 1).norm());
            for place in 0..rows.len() {
                let factor =
                    if self.quadrature.is_some() && place == 0 { &of_slope } else { &whole };
                curvature.view_mut((at, at), factor.shape()).copy_from(factor);
                at += factor.ncols();
            }
        }
        curvature
    }
}

impl Conditions for ClosureConstraints<'_> {
    fn directions(&self) -> &[Vec<f64>] {
        &self.directions
    }

    /// Every start meets the conditions but for rounding.
    fn project(&self, x: &[f64]) -> Vec<f64> {
        self.balanced(x)
    }

    fn tidy(&self, x: &[f64]) -> Vec<f64> {
        self.balanced(x)
    }
}

/// Orthonormal mixtures of a closure's rows, as columns: each row alone, or those whose first is a quadrature.
fn row_mixtures(rows: usize, quadrature: Option<&[f64]>) -> DMatrix<f64> {
    let mut mixtures = DMatrix::identity(rows, rows);
    let Some(q) = quadrature else { return mixtures };
    mixtures.column_mut(0).copy_from_slice(q);
    mixtures.qr().q()
}
