//! The boundaries of a scheme during a run: their closures, and the data that each stage is given.

use std::ops::Range;

use super::Rows;
use crate::core::{Integrator, dot};
use crate::settings::End;
use crate::stencil::problem::{BoundarySeries, SAMPLES};
use crate::stencil::scheme::Scheme;

pub(crate) struct BoundaryState {
    /// The closures, with the columns from left to right at both boundaries, and then the datum.
    rows: [Rows; 2],
    unknowns: Range<usize>,
    data: [BoundarySeries; 2],
    dt: f64,
    stage_data: Vec<[f64; SAMPLES]>,
    /// The present step, the samples round it, and how many of its stages have had their data.
    step: i64,
    samples: [[f64; SAMPLES]; 2],
    stage: usize,
    /// What a datum of 1 at each boundary can add to u at once, and in each step. Only a slope goes on adding.
    reach: [[f64; 2]; 2],
    /// The most that the data have added to u.
    pub size: f64,
}

impl BoundaryState {
    /// The state at step 0, if the scheme has boundaries.
    pub(crate) fn new(
        scheme: &Scheme,
        integrator: &Integrator,
        data: [BoundarySeries; 2],
    ) -> Option<Self> {
        let (mut rows, dt) = (scheme.closure_rows()?.clone(), scheme.dt());
        rows[1]
            .iter_mut()
            .filter_map(|row| row.split_last_mut())
            .for_each(|(_, row)| row.reverse());
        let length = scheme.grid().period();
        Some(Self {
            rows,
            unknowns: scheme.unknowns(),
            samples: data.each_ref().map(|it| std::array::from_fn(|k| it.sample(k as i64 - 2, dt))),
            data,
            dt,
            stage_data: integrator.stage_data(),
            step: 0,
            stage: 0,
            reach: scheme.grid().ends()?.map(|end| {
                if end == End::Neumann {
                    [length, scheme.equation().diffusivity() * dt / length]
                } else {
                    [1.0, 0.0]
                }
            }),
            size: 0.0,
        })
    }

    pub(crate) fn next_step(&mut self) {
        (self.step, self.stage) = (self.step + 1, 0);
        for side in 0..2 {
            self.samples[side].rotate_left(1);
            self.samples[side][SAMPLES - 1] = self.data[side].sample(self.step + 2, self.dt);
            let [at_once, each_step] =
                self.reach[side].map(|reach| reach * self.samples[side][2].abs());
            self.size = self.size.max(at_once) + each_step;
        }
    }

    /// Gives each Dirichlet node of a frame the present datum.
    pub(crate) fn pin(&self, frame: &mut [f64]) {
        frame[..self.unknowns.start].fill(self.samples[0][2]);
        frame[self.unknowns.end..].fill(self.samples[1][2]);
    }

    /// Replaces the rate near the boundaries, for the next stage.
    pub(crate) fn close(&mut self, u: &[f64], rate: &mut [f64]) {
        let Range { start, end } = self.unknowns;
        rate[..start].fill(0.0);
        rate[end..].fill(0.0);
        for (side, rows) in self.rows.iter().enumerate() {
            let (datum, columns) =
                (dot(&self.stage_data[self.stage], &self.samples[side]), rows[0].len() - 1);
            let near = &u[if side == 0 { start } else { end - columns }..][..columns];
            for (i, row) in rows.iter().enumerate() {
                rate[start + Scheme::inwards(side, i, end - start)] =
                    dot(row, near) + row[columns] * datum;
            }
        }
        self.stage += 1;
    }
}
