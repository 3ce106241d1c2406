//! The heat of an insulated rod.
//!
//! The heat is h Σ q_i u_i, where the quadrature q is 1 except at the nodes that have closure rows. With slopes of 0
//! it is conserved just if each column of the operator sums to 0 with the weights q:
//!
//! ```text
//! Σ_{i<r} q_i row_i[j] + Σ_{i≥r} w_{j−i} = 0    for each column j of a closure with r rows.
//! ```
//!
//! Even reflection meets that for the trapezoidal rule, but it is only of second order where the slope varies in time.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::stability::with_stable_ghosts;
use super::waves::ClosureWaves;
use crate::core::{Result, dot, max_norm, norm, symbol};
use crate::settings::{End, Settings};
use crate::stencil::scheme::{Rows, Scheme, unit_datum};

/// The most that a learned closure's q_i may differ from the trapezoidal rule's, as a share of that.
const MOST_DEPARTURE: f64 = 0.55;

fn trapezoid(node: usize) -> f64 {
    if node == 0 { 0.5 } else { 1.0 }
}

fn trapezoidal(rows: usize) -> Vec<f64> {
    (0..rows).map(trapezoid).collect()
}

/// What the interior stencil adds to each column of a side's closure.
fn interior_sums(scheme: &Scheme, side: usize, rows: &Rows) -> Vec<f64> {
    let mut stencil = scheme.weight();
    if side == 1 {
        stencil.reverse();
    }
    // The row i reads the column j with the entry m + j − i.
    let sum = |j: usize| {
        stencil.iter().take((stencil.len() / 2 + j + 1).saturating_sub(rows.len())).sum()
    };
    (0..rows[0].len() - 1).map(sum).collect()
}

/// The weights q at the left end and at the right, counted inwards, if the scheme conserves a positive quadrature.
pub(crate) fn conserved_quadrature(scheme: &Scheme) -> Option<[Vec<f64>; 2]> {
    let size = max_norm(scheme.weight());
    let of_side = |(side, _, rows): (usize, End, &Rows)| {
        let wanted = -DVector::from_vec(interior_sums(scheme, side, rows)) / size;
        let columns = DMatrix::from_fn(wanted.len(), rows.len(), |j, i| rows[i][j] / size);
        let q =
            columns.clone().try_svd(true, true, f64::EPSILON, 1000)?.solve(&wanted, 0.0).ok()?;
        let is_whole = wanted.len() >= rows.len() + scheme.width() / 2;
        (is_whole && (columns * &q - wanted).amax() <= 1e-12 && q.min() > 0.0)
            .then(|| q.as_slice().to_vec())
    };
    let sides = scheme
        .is_insulated()
        .then(|| scheme.sides().map(of_side).collect::<Option<Vec<_>>>())??;
    sides.try_into().ok()
}

/// Quadratures for closures of so many rows, from the one that suits the waves best to the trapezoidal rule.
///
/// A closure can act on the wave e^{ikθ} as the interior does, by z(θ), only if Σ_k q_k z e^{ikθ} is a multiple of the
/// slope iθ. Each quadrature is a least-squares fit to that, with a larger penalty on leaving the trapezoidal rule.
pub(super) fn quadratures(waves: &ClosureWaves, rows: usize) -> Vec<Vec<f64>> {
    let (stencil, mut equations, mut wanted) =
        (waves.scheme.step_weights(), Vec::new(), Vec::new());
    for &(theta, size) in &waves.spectrum {
        let z = size * symbol(&stencil, theta).re;
        let nodes = || (0..rows).map(|k| z * Complex64::cis(k as f64 * theta));
        equations.extend(nodes().map(|it| it.re).chain([0.0]));
        equations.extend(nodes().map(|it| it.im).chain([size * theta]));
        // The trapezoidal rule's own sum is i z cot(θ/2)/2.
        wanted.extend([0.0, -0.5 * z / (0.5 * theta).tan()]);
    }
    let (count, scale) = (wanted.len(), norm(&wanted));
    let fit = |penalty: f64| {
        let entry = |i: usize, j: usize| match i.checked_sub(count) {
            None => equations[i * (rows + 1) + j] / scale,
            Some(node) => penalty * f64::from(node == j),
        };
        let right = DVector::from_fn(count + rows, |i, _| wanted.get(i).unwrap_or(&0.0) / scale);
        let factors = DMatrix::from_fn(count + rows, rows + 1, entry).qr();
        let change = factors.r().solve_upper_triangular(&(factors.q().transpose() * right))?;
        let is_near = (0..rows).all(|k| change[k].abs() <= MOST_DEPARTURE * trapezoid(k));
        is_near.then(|| (0..rows).map(|k| trapezoid(k) + change[k]).collect())
    };
    let fits = (0..=28).filter_map(|rung| fit(10f64.powf(0.5 * f64::from(rung) - 14.0)));
    fits.step_by(2).take(3).chain([trapezoidal(rows)]).collect()
}

/// Changes a side's rows by the least that makes them conserve the quadrature `q`.
pub(super) fn conserve(scheme: &Scheme, side: usize, rows: &mut Rows, q: &[f64]) {
    for (j, interior) in interior_sums(scheme, side, rows).into_iter().enumerate() {
        let excess = interior + rows.iter().zip(q).map(|(row, q)| q * row[j]).sum::<f64>();
        rows.iter_mut().zip(q).for_each(|(row, weight)| row[j] -= excess * weight / dot(q, q));
    }
}

/// A rod with a symmetric stencil, closed by even reflection about the line that has the given slope. Each row is
/// scaled so that the rod conserves `q` in place of the trapezoidal rule.
pub(super) fn reflected(rod: &Scheme, q: &[f64]) -> Result<Scheme> {
    let (stencil, half) = (rod.weight(), rod.width() as isize / 2);
    let closure = |side: usize| {
        let row = |(i, weight): (usize, &f64)| {
            let (mut row, scale) = (vec![0.0; rod.width() + 1], trapezoid(i) / weight);
            for (entry, node) in stencil.iter().zip(i as isize - half..) {
                row[node.unsigned_abs()] += scale * entry;
                row[rod.width()] += scale * entry * 2.0 * node.min(0) as f64
                    / unit_datum(side, End::Neumann, rod.grid().spacing());
            }
            row
        };
        q.iter().enumerate().map(row).collect()
    };
    rod.with_rows([0, 1].map(closure))
}

/// A periodic scheme between any ends of the settings: a rod by reflection, and else with the best stable ghosts.
pub(crate) fn with_classical_closures(settings: &Settings, interior: Scheme) -> Result<Scheme> {
    settings.ends()?.map_or(Ok(interior.clone()), |ends| {
        let closed = with_stable_ghosts(&interior, ends)?;
        let is_even = ends == [End::Neumann; 2] && interior.is_symmetric();
        if is_even {
            reflected(&closed, &trapezoidal(interior.width() / 2 + 1))
        } else {
            Ok(closed)
        }
    })
}
