//! The proof for one grid: a norm in which every step shrinks every state.
//!
//! H = L Lᵀ is semidefinite whatever rounding did to L. If δ ≥ ‖H − GᵀHG − I‖₂ is below 1, then
//! H ≥ (1 − δ) I and xᵀHx falls at each step, so ‖G^k‖₂² ≤ ‖H‖₂/(1 − δ) for all k. Only δ and ‖H‖₂ need
//! care: they are bounded with the worst case of every rounding error, in any order of summation.

use nalgebra::DMatrix;

use super::matrix::{product, step};
use crate::core::threads;
use crate::stencil::scheme::Scheme;

/// The bound on ‖G^k‖₂, if the proof goes through.
pub(super) fn growth_bound(scheme: &Scheme) -> Option<f64> {
    let computed = step(scheme, |it| it);
    verify(&computed, &step(scheme, f64::abs), &factor(&computed)?)
}

/// L for H = Σ_k (G^k)ᵀ G^k, by doubling the number of terms.
fn factor(step: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (mut sum, mut power) = (DMatrix::<f64>::identity(step.nrows(), step.nrows()), step.clone());
    for _ in 0..48 {
        let size = power.norm_squared();
        if size <= 1e-4 {
            return Some((0.5 * (&sum + sum.transpose())).cholesky()?.unpack());
        }
        if size.is_nan() || size > 1e16 {
            break;
        }
        let mut next = threads::map(&[false, true], usize::MAX, |&is_power| {
            if is_power {
                product(&power, &power)
            } else {
                &sum + product(&power.transpose(), &product(&sum, &power))
            }
        });
        (power, sum) = (next.pop()?, next.pop()?);
    }
    None
}

/// `sizes` is G computed with the absolute value of every term, so it bounds both G and its rounding.
fn verify(step: &DMatrix<f64>, sizes: &DMatrix<f64>, factor: &DMatrix<f64>) -> Option<f64> {
    let count = step.nrows() as f64;
    // An entry of GᵀL has been through at most four products of `count` terms, and for an insulated rod
    // each of G's four factors through one such sum more. Each of those loses count · ε/2 at most.
    let gamma = 5.0 * (count + 12.0) * f64::EPSILON;
    let (energy, moved) = (factor * factor.transpose(), step.transpose() * factor);
    let residual =
        &energy - &moved * moved.transpose() - DMatrix::identity(step.nrows(), step.nrows());
    let in_moved = gamma * (sizes.transpose() * factor.abs()).norm();
    let in_products = gamma * (factor.norm_squared() + moved.norm_squared() + count);
    // The hundredth covers the rounding of the norms themselves, and any underflow.
    let delta = 1.01 * (residual.norm() + in_products + in_moved * (2.0 * moved.norm() + in_moved));
    let largest = energy.abs().row_sum().max().min(energy.norm()) + in_products;
    (delta < 1.0).then(|| (1.01 * largest / (1.0 - delta)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn jordan(diagonal: f64) -> DMatrix<f64> {
        DMatrix::from_row_slice(2, 2, &[diagonal, 1.0, 0.0, diagonal])
    }

    #[test]
    fn the_bound_covers_the_hump_of_a_jordan_block() {
        let step = jordan(0.99);
        let bound = verify(&step, &step, &factor(&step).unwrap()).unwrap();
        assert!((100.0 * 0.99f64.powi(99)..1e3).contains(&bound), "{bound}");
    }

    #[test]
    fn no_matrix_proves_a_step_that_grows() {
        assert!(factor(&jordan(1.0)).is_none());
        let of_stable = factor(&jordan(0.99)).unwrap();
        assert_eq!(verify(&jordan(1.0), &jordan(1.0), &of_stable), None);
    }
}
