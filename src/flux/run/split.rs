//! A field on its way through a flow, by split sweeps of a flux.

use std::mem::{swap, take};

use crate::flux::geometry::{Physics, WeightedFlow};
use crate::flux::limiter::Clip;
use crate::flux::rule::Rule;
use crate::flux::sweep::{AxisLayout, Diffusion, Move, Sweep, moves};
use crate::flux::table::Stencils;

#[derive(Clone)]
pub(crate) struct Split<'a> {
    rule: &'a Rule,
    physics: &'a Physics,
    q: Vec<f64>,
    rho: Vec<f64>,
    /// The volumes of the last step, if half its sweep along x is yet to be made.
    owed: WeightedFlow,
    spare: [Vec<f64>; 2],
    stencils: [Stencils; 3],
}

impl<'a> Split<'a> {
    pub(crate) fn new(rule: &'a Rule, physics: &'a Physics, q: Vec<f64>) -> Self {
        let (rho, spare) = (vec![1.0; q.len()], [vec![0.0; q.len()], vec![0.0; q.len()]]);
        Self {
            rule,
            physics,
            q,
            rho,
            owed: WeightedFlow::default(),
            spare,
            stencils: Default::default(),
        }
    }

    /// The field, which lags by what is owed.
    pub(crate) fn values(&self) -> &[f64] {
        &self.q
    }

    /// Takes a step of `dt`, with the flow at its middle.
    pub(crate) fn step(&mut self, dt: f64, flow: &WeightedFlow) {
        let Physics { domain, diffusivity, .. } = self.physics;
        let volumes = flow.times(dt);
        for part in moves(domain.dimensions(), *diffusivity > 0.0) {
            match part {
                Move::Join => {
                    let owed = std::mem::replace(&mut self.owed, volumes.clone());
                    self.sweep(0, &owed.times(0.5).plus(0.5, &volumes));
                }
                Move::Sweep(axis, share) => self.sweep(axis, &volumes.times(share)),
                Move::Diffuse(axis) => {
                    let along = AxisLayout::new(domain, axis);
                    let number = 0.5 * diffusivity * dt / along.line.spacing().powi(2);
                    let is_monotone = self.rule.is_monotone();
                    Diffusion { along, number, is_monotone, q: &self.q, rho: &self.rho }
                        .run(&mut self.spare[0]);
                    swap(&mut self.q, &mut self.spare[0]);
                }
            }
        }
    }

    /// The field at the end of the last step.
    pub(crate) fn finish(mut self) -> Vec<f64> {
        let owed = take(&mut self.owed);
        if !owed.0.is_empty() {
            self.sweep(0, &owed.times(0.5));
        }
        self.q
    }

    fn sweep(&mut self, axis: usize, volumes: &WeightedFlow) {
        let Self { rule, physics, q, rho, spare: [next_q, next_rho], .. } = self;
        let &Physics { ref domain, damps, is_shear, .. } = *physics;
        let (along, is_line) = (AxisLayout::new(domain, axis), domain.dimensions() == 1);
        let sweep = Sweep { along, damps, is_line, is_shear, volumes, q, rho };
        match rule {
            Rule::Table(table) if is_shear => {
                self.stencils[axis].sweep(table, (domain, axis), volumes, q, next_q)
            }
            Rule::Table(table) => sweep.run(table, [next_q, next_rho]),
            Rule::Limiter(limiter) => sweep.run(&Clip::new(limiter), [next_q, next_rho]),
        }
        if sweep.compresses() {
            swap(rho, next_rho);
        }
        swap(q, next_q);
    }
}
