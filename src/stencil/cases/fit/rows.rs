//! The rows of the regression: the equation for each long wave, integrated over two frames by Simpson's rule.
//!
//! Any sum of rows holds as they do, so they are transformed in time. That leaves noise spread over all frequencies, and
//! gathers the signal in a few. Rows without signal are dropped, since noise in the columns would bias the fit, and the
//! rest are weighed by their noise. Between boundaries each wave is multiplied by sin⁴(πx/L), which makes its row a sum
//! of five periodic ones, and takes the boundary terms away.

use std::f64::consts::TAU;

use nalgebra::SMatrix;
use num_complex::Complex64;

use super::Coefficients;
use crate::core::{Fourier, Result, max_norm};
use crate::stencil::cases::recording::Recording;
use crate::stencil::problem::Grid;

/// The columns are the terms of c, ν, β, δ and γ, the rate of a reaction, a constant source, and last the change itself.
const REACTION: usize = 5;
pub(super) const CHANGE: usize = 7;
type Row = [Complex64; CHANGE + 1];

/// A row is kept if its wave has this many times the power of the noise.
const LEAST_SIGNAL: f64 = 9.0;
/// The Fourier coefficients of sin⁴, up to a factor.
const WINDOW: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];

/// The weighted sums over all rows.
#[derive(Default)]
pub(super) struct Sums {
    /// The products of the columns with one another.
    pub products: SMatrix<f64, { CHANGE + 1 }, { CHANGE + 1 }>,
    /// The misfit that noise alone would leave, and the misfit that Simpson's rule may.
    pub noise: f64,
    pub quadrature: f64,
    /// The number of independent real equations.
    pub count: f64,
}

impl Sums {
    /// The sums over the waves that these coefficients change little in a frame, if there are two or more.
    pub(super) fn of(
        recording: &Recording,
        period: f64,
        gap: f64,
        guess: Coefficients,
    ) -> Result<Option<Self>> {
        // Coarsening aliases a steep front, and would bias the fit.
        let data = &recording.trajectories().uncoarsened();
        let cells = data.points() - usize::from(data.has_ends);
        let [speed, diffusivity, nonlinearity, third, fourth] = guess;
        let speed = max_norm(recording.survey().extremes().map(|u| speed + nonlinearity * u));
        let pace = |mode: usize| {
            let k = TAU * mode as f64 / period;
            gap * (k * speed
                + k * k * (diffusivity + fourth * k * k).abs()
                + (third * k.powi(3)).abs())
        };
        let long = (1..=cells / 8).take_while(|&mode| pace(mode) < 1.0).count();
        // Between boundaries the mean has a row too.
        if long + usize::from(data.has_ends) < 2 || cells < 9 || data.frames() < 3 {
            return Ok(None);
        }
        let (grid, mut sums) = (Grid::new(cells, period)?, Self::default());
        let (mut fourier, mut planner) = (Fourier::new(cells), rustfft::FftPlanner::new());
        data.beginning(20, (2_000_000 / cells).clamp(3, 500)).for_each_piece(3, |piece| {
            let frames: Vec<_> =
                piece.values.chunks(data.points()).map(|it| &it[..cells]).collect();
            let analyse = |frame: &&[f64]| {
                let halved: Vec<_> = frame.iter().map(|u| 0.5 * u * u).collect();
                [fourier.analyse(frame), fourier.analyse(&halved)]
            };
            let spectra: Vec<_> = frames.iter().map(analyse).collect();
            let transform = planner.plan_fft_forward(frames.len() - 2);
            let in_time = |mode: usize| {
                let rows: Vec<_> = spectra
                    .windows(3)
                    .map(|three| row(three, mode, data.has_ends, &grid, gap))
                    .collect();
                std::array::from_fn(|column| {
                    let scale = (rows.len() as f64).sqrt();
                    let mut values: Vec<_> = rows.iter().map(|row| row[column] / scale).collect();
                    transform.process(&mut values);
                    values
                })
            };
            let waves: Vec<_> = (usize::from(!data.has_ends)..=long)
                .map(|mode| (in_time(mode), pace(mode)))
                .collect();
            sums.add(&waves, noise_power(&frames) / cells as f64, gap);
            Ok(())
        })?;
        // Windowed rows share their noise with their neighbours: (Σ |w|)² / Σ w² of them count as one.
        sums.count /= if data.has_ends { 256.0 / 70.0 } else { 1.0 };
        Ok(Some(sums).filter(|it| it.count > 0.0))
    }

    /// Adds each wave's columns by frequency, with the most that the wave changes in a frame. Each of its values has
    /// noise of this `power`.
    fn add(&mut self, waves: &[([Vec<Complex64>; CHANGE + 1], f64)], power: f64, gap: f64) {
        let size = |values: &[Complex64]| values.iter().map(Complex64::norm_sqr).sum::<f64>();
        let count = waves[0].0[CHANGE].len() as f64;
        // Where noise is below this, all rows weigh the same.
        let floor = 1e-6 * waves.iter().map(|it| size(&it.0[CHANGE])).sum::<f64>()
            / (count * waves.len() as f64);
        for (columns, pace) in waves {
            // Simpson's rule errs by ω⁴/180 for a wave that turns by ω in a frame.
            let turn = (size(&columns[CHANGE]) / size(&columns[REACTION])).sqrt() * gap;
            let simpson = (turn.min(1.0).asin().powi(4) / 90.0).powi(2);
            for bin in 0..columns[CHANGE].len() {
                let (sin, cos) = (TAU * bin as f64 / count).sin_cos();
                let (row, gain) = (columns.each_ref().map(|it| it[bin]), (4.0 + 2.0 * cos) / 3.0);
                if row[REACTION].norm_sqr() <= LEAST_SIGNAL * power * (gain * gap).powi(2) {
                    continue;
                }
                let noise = power * (4.0 * sin * sin + 4.0 / count + 0.5 * (gain * pace).powi(2));
                let weight = if noise > 0.0 { floor / (floor + noise) } else { 1.0 };
                self.products += SMatrix::from_fn(|i, j| weight * (row[i].conj() * row[j]).re);
                self.noise += weight * noise;
                self.quadrature += weight * simpson * row[CHANGE].norm_sqr();
                self.count += 2.0;
            }
        }
    }
}

/// The row of a wave over three frames, each of which has the modes of u and of u²/2.
fn row(three: &[[Vec<Complex64>; 2]], mode: usize, has_ends: bool, grid: &Grid, gap: f64) -> Row {
    let periodic = |mode: isize| -> Row {
        let at = |frame: usize, of: usize| {
            let value = three[frame][of][mode.unsigned_abs()];
            if mode < 0 { value.conj() } else { value }
        };
        let [u, flux] = [0, 1].map(|of| (at(0, of) + 4.0 * at(1, of) + at(2, of)) * gap / 3.0);
        let ik = Complex64::new(0.0, grid.wavenumber(1) * mode as f64);
        let source = Complex64::from(if mode == 0 { gap } else { 0.0 });
        [
            -ik * u,
            ik * ik * u,
            -ik * flux,
            -ik.powi(3) * u,
            -ik.powi(4) * u,
            u,
            source,
            at(0, 0) - at(2, 0),
        ]
    };
    if !has_ends {
        return periodic(mode as isize);
    }
    let rows = [-2, -1, 0, 1, 2].map(|offset| periodic(mode as isize + offset));
    std::array::from_fn(|column| {
        rows.iter().zip(WINDOW).map(|(row, share)| row[column] * share).sum::<Complex64>()
            / 70f64.sqrt()
    })
}

/// The variance of any noise that differs from point to point, from the median of the eighth differences. Those are
/// near 0 where the solution is smooth, and the median passes over its fronts.
fn noise_power(frames: &[&[f64]]) -> f64 {
    const EIGHTH: [f64; 9] = [1.0, -8.0, 28.0, -56.0, 70.0, -56.0, 28.0, -8.0, 1.0];
    let windows = frames
        .iter()
        .step_by(frames.len().div_ceil(64))
        .flat_map(|frame| frame.windows(EIGHTH.len()));
    let mut sizes: Vec<f64> = windows.map(|near| crate::core::dot(near, &EIGHTH).abs()).collect();
    let middle = sizes.len() / 2;
    // The median of |Z| is 0.6745 for a standard normal Z, and the squares of the weights sum to 12,870.
    (*sizes.select_nth_unstable_by(middle, f64::total_cmp).1 / 0.6745).powi(2) / 12870.0
}
