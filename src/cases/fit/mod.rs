//! Fits the equation's coefficients to a file, to catch flags or labels that are wrong.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Matrix4, Vector4};
use num_complex::Complex64;

use super::Recording;
use super::survey::ModeSums;
use crate::advice::{Advice, Notes};
use crate::error::Result;
use crate::problem::{Fourier, Grid};
use crate::scheme::Scheme;

/// c, ν and β.
type Coefficients = [f64; 3];

/// Warns if the data is much better explained by other coefficients than the scheme's.
pub(crate) fn warn_of_other_equation(
    recording: &Recording,
    scheme: &Scheme,
    notes: &mut Notes,
) -> Result<()> {
    let equation = scheme.equation();
    let (given, gap) = (
        [equation.speed(), equation.diffusivity(), equation.nonlinearity()],
        recording.frame_dt().unwrap_or(scheme.dt()),
    );
    // A coefficient is wrong if it differs by more than the fit's own error, and that matters.
    let warn = |fitted: Coefficients, margin: f64, misfit: &dyn Fn(Coefficients) -> f64| {
        let is_wrong = |&k: &usize| {
            let mut mixed = fitted;
            mixed[k] = given[k];
            let size = if k == 0 { scheme.fastest_speed() } else { given[k] };
            (fitted[k] - given[k]).abs() > margin * size.abs()
                && misfit(mixed) > 2.0 * misfit(fitted)
        };
        let names = ["speed", "diffusivity", "nonlinearity"];
        let wrong: Vec<_> =
            (0..3).filter(is_wrong).map(|k| (names[k], fitted[k], given[k])).collect();
        if !wrong.is_empty() {
            notes.add(Advice::OtherCoefficients { coefficients: wrong });
        }
    };
    if equation.is_linear() {
        if !fit_linear(recording, scheme, gap, warn) {
            notes.add(Advice::NotLinear);
        }
    } else if recording.frames() > 2 {
        fit_nonlinear(recording, scheme, gap, warn)?;
    }
    Ok(())
}

/// From the factor exp((−ick − νk²) gap) by which each mode changes from frame to frame. It returns
/// whether a linear equation can be what made the data.
fn fit_linear(
    recording: &Recording,
    scheme: &Scheme,
    gap: f64,
    then: impl FnOnce(Coefficients, f64, &dyn Fn(Coefficients) -> f64),
) -> bool {
    let grid = scheme.grid();
    let modes = || {
        recording
            .survey()
            .modes
            .iter()
            .enumerate()
            .take(grid.points().div_ceil(2))
            .skip(1)
            .map(|(mode, sums)| (grid.wavenumber(mode), sums))
    };
    let (mut speed, mut speed_weight, mut decay, mut decay_weight) =
        (scheme.equation().speed(), 0.0, 0.0, 0.0);
    let strongest = modes().map(|(_, sums)| sums.earlier).fold(0.0, f64::max);
    // Noise and aliasing do not keep their phase from frame to frame.
    let is_coherent = |sums: &ModeSums| {
        sums.earlier > 1e-8 * strongest && sums.cross.norm_sqr() > 0.9 * sums.earlier * sums.later
    };
    for (k, sums) in modes().filter(|(_, sums)| is_coherent(sums)) {
        // The phase is known up to whole turns, which the longer waves settle.
        let surprise = -sums.cross.arg() - speed * k * gap;
        let weight = sums.later * k * k;
        speed_weight += weight;
        speed += weight / speed_weight * (surprise - TAU * (surprise / TAU).round()) / (k * gap);
        decay += sums.later * 0.5 * (sums.earlier / sums.later).ln() / gap;
        decay_weight += weight;
    }
    let misfit = |[speed, diffusivity, _]: Coefficients| {
        let factor = |k: f64| (Complex64::new(-diffusivity * k * k, -speed * k) * gap).exp();
        modes().map(|(k, sums)| sums.misfit(factor(k)) + 1e-12 * sums.earlier).sum()
    };
    let fitted = [speed, (decay / decay_weight).max(0.0), 0.0];
    let change: f64 = modes().map(|(_, sums)| sums.misfit(Complex64::ONE)).sum();
    then(fitted, 0.01, &misfit);
    !(misfit(fitted) > 0.05 * change + 1e-11 * strongest && is_smooth(recording))
}

/// Whether the shortest waves have next to no power, so that a misfit is not from noise.
fn is_smooth(recording: &Recording) -> bool {
    let modes = &recording.survey().modes;
    let change =
        |from: usize| modes[from..].iter().map(|sums| sums.misfit(Complex64::ONE)).sum::<f64>();
    change(3 * modes.len() / 4) < 0.005 * change(1)
}

/// From the equation for each long wave, integrated over two frames by Simpson's rule.
fn fit_nonlinear(
    recording: &Recording,
    scheme: &Scheme,
    gap: f64,
    then: impl FnOnce(Coefficients, f64, &dyn Fn(Coefficients) -> f64),
) -> Result<()> {
    // Coarsening aliases a steep front, and would bias the fit.
    let recording = &recording.trajectories().uncoarsened();
    let grid = Grid::new(recording.points(), scheme.grid().period())?;
    let rate = |k: f64| k * scheme.fastest_speed().abs() + k * k * scheme.equation().diffusivity();
    let long: Vec<usize> = (1..=grid.points() / 8)
        .take_while(|&mode| rate(grid.wavenumber(mode)) * gap < 1.0)
        .collect();
    let (mut fourier, mut products) = (Fourier::new(grid.points()), Matrix4::<f64>::zeros());
    recording.beginning(20, (2_000_000 / grid.points()).clamp(3, 500)).for_each_piece(
        3,
        |piece| {
            let analyse = |frame: &[f64]| {
                [
                    fourier.analyse(frame),
                    fourier.analyse(&frame.iter().map(|u| 0.5 * u * u).collect::<Vec<_>>()),
                ]
            };
            let frames: Vec<_> = piece.values.chunks(grid.points()).map(analyse).collect();
            for (three, &mode) in
                frames.windows(3).flat_map(|three| long.iter().map(move |mode| (three, mode)))
            {
                let integral = |of: usize| {
                    (three[0][of][mode] + 4.0 * three[1][of][mode] + three[2][of][mode]) * gap / 3.0
                };
                let ik = Complex64::new(0.0, grid.wavenumber(mode));
                let row = Vector4::new(
                    -ik * integral(0),
                    ik * ik * integral(0),
                    -ik * integral(1),
                    three[0][0][mode] - three[2][0][mode],
                );
                products += Matrix4::from_fn(|i, j| (row[i].conj() * row[j]).re);
            }
            Ok(())
        },
    )?;
    let normal: Matrix3<f64> = products.fixed_view::<3, 3>(0, 0).into();
    if let Some(factors) = normal.cholesky().filter(|_| long.len() > 1) {
        let misfit = |[c, nu, beta]: Coefficients| {
            let all = Vector4::new(c, nu, beta, 1.0);
            all.dot(&(products * all)) + 1e-6 * products[(3, 3)]
        };
        then(factors.solve(&-products.fixed_view::<3, 1>(0, 3)).into(), 0.1, &misfit);
    }
    Ok(())
}
