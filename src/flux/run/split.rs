//! A field on its way through a flow, by split sweeps of a flux.

use std::mem::{swap, take};

use super::osmp::Osmp7;
use crate::flux::geometry::{Physics, WeightedFlow};
use crate::flux::limiter::Clip;
use crate::flux::rule::Rule;
use crate::flux::sweep::{AxisLayout, Diffusion, Move, Sweep, moves};
use crate::flux::table::Stencils;

/// What a sweep puts at the faces.
#[derive(Clone, Copy)]
pub(crate) enum SplitRule<'a> {
    Flux(&'a Rule),
    Osmp7,
}

impl<'a> From<&'a Rule> for SplitRule<'a> {
    fn from(rule: &'a Rule) -> Self {
        Self::Flux(rule)
    }
}

#[derive(Clone)]
pub(crate) struct Split<'a> {
    rule: SplitRule<'a>,
    physics: &'a Physics,
    q: Vec<f64>,
    rho: Vec<f64>,
    /// The volumes of the last step, if half its sweep along x is yet to be made.
    owed: WeightedFlow,
    /// The length of the last step.
    last_dt: f64,
    spare: [Vec<f64>; 2],
    stencils: [Stencils; 3],
}

impl<'a> Split<'a> {
    pub(crate) fn new(rule: impl Into<SplitRule<'a>>, physics: &'a Physics, q: Vec<f64>) -> Self {
        let (rho, spare) = (vec![1.0; q.len()], [vec![0.0; q.len()], vec![0.0; q.len()]]);
        Self {
            rule: rule.into(),
            physics,
            q,
            rho,
            last_dt: 0.0,
            owed: WeightedFlow::default(),
            spare,
            stencils: Default::default(),
        }
    }

    /// The field, which lags by what is owed.
    pub(crate) fn values(&self) -> &[f64] {
        &self.q
    }

    /// Takes a step of `dt`, with the mean flow of that time.
    pub(crate) fn step(&mut self, dt: f64, flow: &WeightedFlow) {
        let Physics { domain, diffusivity, .. } = self.physics;
        let volumes = flow.times(dt);
        for part in moves(domain.dimensions(), *diffusivity > 0.0) {
            match part {
                Move::Join => {
                    let owed = std::mem::replace(&mut self.owed, volumes.clone());
                    let time = 0.5 * (std::mem::replace(&mut self.last_dt, dt) + dt);
                    self.sweep(0, &owed.times(0.5).plus(0.5, &volumes), time);
                }
                Move::Sweep(axis, share) => self.sweep(axis, &volumes.times(share), share * dt),
                Move::Diffuse(axis) => {
                    let along = AxisLayout::new(domain, axis);
                    let number = 0.5 * diffusivity * dt / along.line.spacing().powi(2);
                    let is_monotone = match self.rule {
                        SplitRule::Flux(rule) => rule.is_monotone(),
                        SplitRule::Osmp7 => false,
                    };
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
            self.sweep(0, &owed.times(0.5), 0.5 * self.last_dt);
        }
        self.q
    }

    /// Moves the volumes that flow in this `time`.
    fn sweep(&mut self, axis: usize, volumes: &WeightedFlow, time: f64) {
        let Self { rule, physics, q, rho, spare: [next_q, next_rho], .. } = self;
        let &Physics { ref domain, damps, is_shear, diffusivity } = *physics;
        let (along, is_line) = (AxisLayout::new(domain, axis), domain.dimensions() == 1);
        let diffusion = diffusivity * time / along.line.spacing().powi(2);
        let sweep = Sweep { along, diffusion, damps, is_line, is_shear, volumes, q, rho };
        match *rule {
            SplitRule::Osmp7 => sweep.run(&Osmp7, [next_q, next_rho]),
            SplitRule::Flux(Rule::Table(table)) if is_shear => {
                self.stencils[axis].sweep(table, (domain, axis), volumes, q, next_q)
            }
            SplitRule::Flux(Rule::Table(table)) => sweep.run(table, [next_q, next_rho]),
            SplitRule::Flux(Rule::Limiter(limiter)) => {
                // A line's rule follows this sweep's flow, not the whole run's, so that a run may be cut anywhere.
                let is_shear = is_shear || is_line && volumes.is_uniform();
                Sweep { is_shear, ..sweep }.run(&Clip::new(limiter), [next_q, next_rho])
            }
        }
        if sweep.compresses() {
            swap(rho, next_rho);
        }
        swap(q, next_q);
    }
}
