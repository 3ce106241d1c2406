//! Any number of windows, reduced to a few per Fourier mode with exactly the same loss.
//!
//! D is circulant, so each mode evolves alone, and its prediction is linear in its start-up
//! values. Stack a mode's windows as the rows of a matrix: the loss is unchanged by any unitary
//! mixing of those rows. QR leaves s rows that have start-up values, and a rest that is constant.

use num_complex::Complex64;

use super::origin::Cases;
use super::recording::Recording;
use super::windows::Windows;
use crate::core::{Fourier, Result};

/// Scalar recurrences, each a lane, whose squared errors sum to 2J.
#[derive(Default)]
pub(crate) struct Modal {
    /// The wavenumber θ of each lane.
    pub thetas: Vec<f64>,
    /// Each lane's frames in turn.
    pub frames: Vec<Complex64>,
    /// The part of 2J that no weights can change.
    pub constant: f64,
}

impl Windows {
    /// The most lanes that [`modal`](Self::modal) can give.
    pub(crate) fn lanes(&self) -> usize {
        let rows = if matches!(self.cases, Cases::Generated(_)) { 1 } else { self.window.given };
        rows * self.scheme.grid().modes()
    }

    pub(crate) fn modal(&self) -> Result<Modal> {
        match &self.cases {
            Cases::Generated(_) => Ok(self.collapse()),
            Cases::Recorded(recording) => self.factorise(recording),
        }
    }

    /// Exact solutions differ only in each mode's amplitude, so one row with their power will do.
    fn collapse(&self) -> Modal {
        let grid = self.scheme.grid();

        let mut modal = Modal::default();
        for (mode, power) in self.power().into_iter().enumerate().filter(|&(_, power)| power > 0.0)
        {
            let amplitude = power.sqrt();
            let exponent = self.scheme.equation().rate(grid.wavenumber(mode)) * self.scheme.dt();
            modal.thetas.push(grid.theta(mode));
            modal
                .frames
                .extend((0..self.window.frames()).map(|k| amplitude * (exponent * k as f64).exp()));
        }
        modal
    }

    fn factorise(&self, recording: &Recording) -> Result<Modal> {
        let (grid, window) = (self.scheme.grid(), self.window);
        let columns = window.frames();
        let mut fourier = Fourier::new(grid.points());
        let empty = Triangle { rows: vec![Complex64::ZERO; window.given * columns], rest: 0.0 };
        let mut triangles = vec![empty; grid.modes()];
        let mut row = vec![Complex64::ZERO; columns];
        recording.trajectories().for_each_piece(window.span(), |piece| {
            let frames: Vec<_> =
                piece.values.chunks(grid.points()).map(|frame| fourier.analyse(frame)).collect();
            for run in frames.windows(window.span()) {
                for (mode, triangle) in triangles.iter_mut().enumerate() {
                    for (entry, frame) in row.iter_mut().zip(run.iter().step_by(window.stride)) {
                        *entry = frame[mode];
                    }
                    triangle.absorb(&mut row);
                }
            }
            Ok(())
        })?;

        let mut modal = Modal::default();
        for (mode, triangle) in
            triangles.into_iter().enumerate().filter(|&(mode, _)| self.uses(mode))
        {
            let weight = grid.parseval_weight(mode);
            modal.thetas.extend(std::iter::repeat_n(grid.theta(mode), window.given));
            modal.frames.extend(triangle.rows.iter().map(|entry| entry * weight.sqrt()));
            modal.constant += weight * triangle.rest;
        }
        Ok(modal)
    }
}

/// The first s rows of R in a QR factorisation that takes its rows one at a time.
#[derive(Clone)]
struct Triangle {
    rows: Vec<Complex64>,
    /// The squared norm of R's trailing block. Summing it from what the rotations leave over,
    /// rather than as a difference of norms, keeps a loss of 1e-20 of the signal meaningful.
    rest: f64,
}

impl Triangle {
    /// Rotates the start-up values of `row` into the triangle, by Givens.
    fn absorb(&mut self, row: &mut [Complex64]) {
        let mut pivots = 0;
        for kept in self.rows.chunks_mut(row.len()) {
            let (kept, new) = (&mut kept[pivots..], &mut row[pivots..]);
            let square = kept[0].re * kept[0].re + new[0].norm_sqr();
            if square.is_normal() {
                let scale = square.sqrt().recip();
                let (cos, sin) = (kept[0].re * scale, new[0] * scale);
                for (kept, new) in kept.iter_mut().zip(new) {
                    (*kept, *new) = (cos * *kept + sin.conj() * *new, cos * *new - sin * *kept);
                }
            }
            pivots += 1;
        }
        self.rest += row[pivots..].iter().map(Complex64::norm_sqr).sum::<f64>();
    }
}
