//! The gradient that has a given divergence in a box of equal cells, by Fourier's transform.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

use crate::flux::geometry::{Domain, Faces};

/// Subtracts from a flow the gradient whose divergence is `sums`.
pub(super) fn correct(domain: &Domain, faces: &mut Faces, sums: Vec<f64>) {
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

    for (axis, (speeds, line)) in faces.iter_mut().zip(&domain.lines).enumerate() {
        domain.for_each_pair(axis, |cell, last| {
            if last < cell || !line.has_walls {
                speeds[last] -= (modes[cell].re - modes[last].re) * stiffness(axis);
            }
        });
    }
}

/// Fourier's transform of every line along an axis. Between walls it transforms the line together with its mirror
/// image, and keeps the first half of the modes, which determines the rest.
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
