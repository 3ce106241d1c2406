//! How a loss curves, from differences of its gradient.
//!
//! The curvatures span more orders of magnitude than differences in one basis can resolve. So the basis is refined
//! until the loss curves about equally along it, and is kept for the next point.

use std::sync::{Mutex, PoisonError};

use nalgebra::{DMatrix, DVector};

use crate::core::error::Result;
use crate::core::numeric::add_scaled;
use crate::core::optim::Objective;

/// The longest nudge. It may leave the stable set, but by too little for any run to overflow.
pub(super) const NUDGE: f64 = 1e-6;
/// A basis is good enough if no curvature along it is further than this factor from 1.
const EVEN: f64 = 1e3;
const MOST_PASSES: usize = 4;

pub(super) struct Differences<'a> {
    loss: &'a dyn Objective,
    /// A column for each direction of the search.
    directions: DMatrix<f64>,
    /// Combinations of the directions along which log J + ½‖y‖² curved equally at the latest point.
    basis: Mutex<DMatrix<f64>>,
}

impl<'a> Differences<'a> {
    pub(super) fn new(loss: &'a dyn Objective, directions: DMatrix<f64>) -> Self {
        let basis = Mutex::new(DMatrix::identity(directions.ncols(), directions.ncols()));
        Self { loss, directions, basis }
    }

    /// The search's matrix R. A negative curvature counts by its size.
    pub(super) fn at(&self, x: &[f64], floor: f64) -> Result<DMatrix<f64>> {
        let mut basis = self.basis.lock().unwrap_or_else(PoisonError::into_inner);
        let ((value, gradient), count) = (self.loss.gradient(x)?, self.directions.ncols());
        let (scale, mut result) = (value + floor, DMatrix::zeros(count, count));
        for _ in 0..if scale.is_finite() { MOST_PASSES } else { 0 } {
            let (moves, mut hessian) = (&self.directions * &*basis, DMatrix::zeros(count, count));
            for (k, along) in moves.column_iter().enumerate() {
                let nudge = (NUDGE / basis.column(k).norm()).min(1e-2);
                let nudged = self.loss.gradient(&add_scaled(x, nudge, along.as_slice()))?.1;
                let change = moves.tr_mul(&DVector::from(add_scaled(&nudged, -1.0, &gradient)))
                    / (nudge * scale);
                hessian.set_column(k, &change.map(|it| if it.is_finite() { it } else { 0.0 }));
            }
            let eigen = ((&hessian + hessian.transpose()) / 2.0).symmetric_eigen();
            let root = DMatrix::from_diagonal(&eigen.eigenvalues.map(|it| it.abs().sqrt()))
                * eigen.eigenvectors.transpose();
            let mut stack = DMatrix::zeros(2 * count, count);
            stack.rows_mut(0, count).copy_from(&root);
            stack.rows_mut(count, count).copy_from(&*basis);
            // The basis starts as the identity, and so stays triangular.
            let (r, identity) = (stack.qr().r(), DMatrix::identity(count, count));
            let Some((inverse, r_inverse)) =
                basis.solve_upper_triangular(&identity).zip(r.solve_upper_triangular(&identity))
            else {
                break;
            };
            (result, *basis) = (root * inverse * scale.sqrt(), &*basis * r_inverse);
            if r.diagonal().iter().all(|it| (1.0 / EVEN..=EVEN).contains(&(it * it))) {
                break;
            }
        }
        Ok(result)
    }
}

/// About the largest curvature along these directions, by power iteration from the gradient.
pub(super) fn largest(
    loss: &dyn Objective,
    x: &[f64],
    gradient: &[f64],
    directions: &DMatrix<f64>,
) -> Result<f64> {
    let seen = |gradient: &[f64]| directions.tr_mul(&DVector::from_column_slice(gradient));
    let (first, mut size) = (seen(gradient), 0.0);
    let mut along = first.clone();
    for _ in 0..3 {
        let Some(unit) = along.try_normalize(0.0) else { break };
        let (nudged, slopes) =
            loss.gradient(&add_scaled(x, NUDGE, (directions * &unit).as_slice()))?;
        if !nudged.is_finite() {
            break;
        }

        along = (seen(&slopes) - &first) / NUDGE;
        size = along.norm();
    }
    Ok(size)
}
