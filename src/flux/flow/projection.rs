//! The nearest flow that has no discrete divergence: u − ∇φ, where ∇²φ = ∇·u.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

use crate::core::{dot, max_norm};
use crate::flux::geometry::{Domain, Faces};

/// What leaves each cell in a unit of time, and the 2-norm of that sum's terms.
pub(super) fn divergence(domain: &Domain, faces: &Faces) -> (Vec<f64>, f64) {
    let (mut sums, mut squares) = (vec![0.0; domain.cells()], 0.0);
    for (axis, speeds) in faces.iter().enumerate() {
        domain.for_each_pair(axis, |cell, last| {
            sums[cell] += speeds[cell] - speeds[last];
            squares += (speeds[cell] - speeds[last]).powi(2);
        });
    }
    (sums, squares.sqrt())
}

/// The 2-norm of a flow in units of length, and in cells. In a thin box, only the second sees the speed across it.
pub(super) fn sizes(domain: &Domain, faces: &Faces) -> [f64; 2] {
    norms(domain, faces.iter().map(|speeds| dot(speeds, speeds)).collect())
}

fn norms(domain: &Domain, squares: Vec<f64>) -> [f64; 2] {
    let in_lengths =
        squares.iter().zip(&domain.lines).map(|(sum, line)| sum * line.spacing().powi(2));
    [in_lengths.sum::<f64>(), squares.iter().sum()].map(f64::sqrt)
}

/// The divergence that a flow may be left with, as a share of its top speed in cells. The proofs take it for 0.
const MOST_LEFT: f64 = 1e-13;

/// Projects a flow, and returns the [`sizes`] of the correction, unless divergence is left. Walls stay closed.
///
/// Where the spacings differ widely, rounding leaves a part of the divergence, which a further pass takes away.
pub(super) fn project(domain: &Domain, faces: &mut Faces) -> Option<[f64; 2]> {
    let mut corrections = [0.0; 2];
    for pass in 0..6 {
        let (sums, _) = divergence(domain, faces);
        let allowed =
            if pass == 0 { 1e-15 } else { MOST_LEFT } * max_norm(faces.iter().flatten().copied());
        if domain.dimensions() == 1 || max_norm(sums.iter().copied()) <= allowed {
            return Some(corrections);
        }
        let sizes = correct(domain, faces, sums);
        corrections = [0, 1].map(|k| corrections[k] + sizes[k]);
    }
    None
}

/// Takes the gradient whose divergence is `sums` from a flow, and returns its [`sizes`].
fn correct(domain: &Domain, faces: &mut Faces, sums: Vec<f64>) -> [f64; 2] {
    let mut modes: Vec<Complex64> = sums.into_iter().map(Into::into).collect();
    let (axes, planner) = (0..domain.dimensions(), &mut FftPlanner::new());
    axes.clone()
        .for_each(|axis| transform(domain, axis, FftDirection::Forward, planner, &mut modes));
    // Only the ratios of the spacings matter.
    let stiffness =
        |axis: usize| (domain.lines[0].spacing() / domain.lines[axis].spacing()).powi(2);
    let mut eigenvalues = vec![0.0];
    for (axis, line) in domain.lines.iter().enumerate() {
        let own =
            (0..line.points).map(|k| (2.0 * (PI * k as f64 / line.cycle() as f64).sin()).powi(2));
        let sums =
            own.flat_map(|own| eigenvalues.iter().map(move |sum| sum - own * stiffness(axis)));
        eigenvalues = sums.collect();
    }
    modes[0] = Complex64::ZERO;
    modes.iter_mut().zip(eigenvalues).skip(1).for_each(|(mode, eigenvalue)| *mode /= eigenvalue);
    axes.for_each(|axis| transform(domain, axis, FftDirection::Inverse, planner, &mut modes));
    let mut squares = vec![0.0; faces.len()];
    for (axis, (speeds, line)) in faces.iter_mut().zip(&domain.lines).enumerate() {
        domain.for_each_pair(axis, |cell, last| {
            if last < cell || !line.has_walls {
                let slope = (modes[cell].re - modes[last].re) * stiffness(axis);
                speeds[last] -= slope;
                squares[axis] += slope * slope;
            }
        });
    }
    norms(domain, squares)
}

/// Fourier's transform of every line along an axis. Between walls it is that of the line and its mirror
/// image, whose first half says all.
fn transform(
    domain: &Domain,
    axis: usize,
    direction: FftDirection,
    planner: &mut FftPlanner<f64>,
    values: &mut [Complex64],
) {
    let (line, stride) = (domain.lines[axis], domain.stride(axis));
    let (points, cycle, is_inverse) =
        (line.points, line.cycle(), direction == FftDirection::Inverse);
    let fft = planner.plan_fft(cycle, direction);
    let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
    let turns: Vec<_> =
        (0..points).map(|k| Complex64::cis(-PI * k as f64 / points as f64)).collect();
    let mut whole = vec![Complex64::ZERO; cycle];
    for first in domain.starts(axis) {
        for (k, value) in whole.iter_mut().enumerate() {
            *value = match k {
                _ if !is_inverse || k < points => values[first + line.cell(k as isize) * stride],
                _ if k == points => Complex64::ZERO,
                _ => values[first + (cycle - k) * stride] * turns[cycle - k],
            };
        }
        fft.process_with_scratch(&mut whole, &mut scratch);
        let scale = if is_inverse { 1.0 / cycle as f64 } else { 1.0 };
        (0..points).for_each(|k| values[first + k * stride] = whole[k] * scale);
    }
}
