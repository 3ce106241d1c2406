//! One step of a scheme with boundaries as a dense matrix.

use nalgebra::{DMatrix, Schur};
use num_complex::Complex64;

use crate::core::{Amplification, max_norm};
use crate::stencil::scheme::Scheme;

type Matrix = DMatrix<f64>;

/// dt·D, with `entry` applied to each term of its sums. For an insulated rod it acts on the
/// differences of neighbours, which takes each row's own weight to be minus the sum of the others.
pub(super) fn operator(scheme: &Scheme, entry: fn(f64) -> f64) -> Matrix {
    let matrix = scheme.step_matrix();
    if !scheme.is_insulated() {
        return matrix.map(entry);
    }
    // The weight of u_{j+1} − u_j in row i is the sum of the row's weights on the far side of it.
    let count = matrix.nrows() - 1;
    let mut by_differences = Matrix::zeros(count + 1, count);
    for i in 0..=count {
        let (mut right, mut left) = (0.0, 0.0);
        for j in (i..count).rev() {
            right += entry(matrix[(i, j + 1)]);
            by_differences[(i, j)] = right;
        }
        for j in 0..i {
            left += entry(-matrix[(i, j)]);
            by_differences[(i, j)] = left;
        }
    }
    by_differences.rows(1, count) + by_differences.rows(0, count).map(|it| entry(-it))
}

/// G, which takes the newest frames to the next ones, with `entry` applied to each coefficient.
pub(super) fn step(scheme: &Scheme, entry: fn(f64) -> f64) -> Matrix {
    let (operator, Amplification { gain, alpha }) =
        (operator(scheme, entry), Amplification::of(scheme.stepping()));
    let (count, identity) =
        (operator.nrows(), Matrix::identity(operator.nrows(), operator.nrows()));
    let mut lower = gain.iter().rev().map(|&it| entry(it));
    let highest = &operator * lower.next().unwrap_or(1.0);
    let gain = lower.fold(highest, |sum, coefficient| (sum + &identity * coefficient) * &operator);
    let size = count * alpha.len();
    let mut step =
        Matrix::from_fn(size, size, |i, j| f64::from(i == j + count || (i == j && i < count)));
    for (l, &alpha) in alpha.iter().enumerate() {
        let mut block = step.view_mut((0, l * count), (count, count));
        block += &gain * entry(alpha);
    }
    step
}

/// A product without the entries so small that they would slow the next one down.
pub(super) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    (a * b).map(|it| if it.abs() < 1e-100 { 0.0 } else { it })
}

/// The eigenvalues of dt·D, or NaN if they cannot be found.
pub(crate) fn eigenvalues(scheme: &Scheme) -> Vec<Complex64> {
    let matrix = operator(scheme, |it| it);
    let (count, size) = (matrix.nrows(), matrix.amax());
    // The iteration can stall on a matrix with much structure, and noise the size of rounding breaks that.
    let attempt = |noise: f64| {
        let shaken = matrix.map_with_location(|i, j, it| {
            it / size + noise * ((i * count + j).pow(2) as f64).sin()
        });
        Schur::try_new(shaken, 4.0 * f64::EPSILON, 40 * count)
    };
    let found = match size {
        0.0 => return vec![Complex64::ZERO],
        _ => [0.0, 1e-17, 1e-16, 1e-15].into_iter().find_map(attempt),
    };
    let Some(schur) = found else { return vec![f64::NAN.into()] };
    let of_constant = scheme.is_insulated().then_some(Complex64::ZERO);
    schur.complex_eigenvalues().iter().map(|z| z * size).chain(of_constant).collect()
}

/// The spectral radius of the matrix G of one step.
pub(crate) fn radius_on_grid(scheme: &Scheme) -> f64 {
    let amplification = Amplification::of(scheme.stepping());
    let radius = |z: Complex64| if z.is_nan() { f64::NAN } else { amplification.radius(z) };
    max_norm(eigenvalues(scheme).into_iter().map(radius))
}

/// Each k with ‖G^k‖₂, for k = 1, 2, 3, 4, 6, 8, 12, … until that has died out or blown up.
#[cfg(feature = "cli")]
pub(crate) fn transient_growth(scheme: &Scheme) -> Vec<(f64, f64)> {
    let norm = |matrix: &Matrix| {
        let start = nalgebra::DVector::from_fn(matrix.nrows(), |k, _| ((k * k) as f64).cos());
        (matrix * (0..100).fold(start, |x, _| matrix.tr_mul(&(matrix * x)).normalize())).norm()
    };
    let mut power = step(scheme, |it| it);
    let mut curve = vec![(1.0, norm(&power))];
    for steps in (0..24).map(|level| f64::from(1 << level)) {
        let square = product(&power, &power);
        curve
            .extend([(2.0 * steps, norm(&square)), (3.0 * steps, norm(&product(&square, &power)))]);
        if !(1e-3..1e8).contains(&curve[curve.len() - 1].1) {
            break;
        }
        power = square;
    }
    curve
}
