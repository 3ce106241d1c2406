//! Strang's splitting: x/2, y, x/2, or x/2, y/2, z, y/2, x/2. The halves along x of two steps are one
//! sweep, and half the diffusion stands on each side of the middle sweep.

use std::mem::{swap, take};

use crate::flux::geometry::{Blend, Domain};
use crate::flux::rule::Rule;
use crate::flux::sweep::{Along, Diffusion, Sweep};
use crate::flux::table::Stencils;

/// All of a problem that a step needs, besides the flow's speeds.
#[derive(Clone, Debug)]
pub(crate) struct Physics {
    pub domain: Domain,
    pub diffusivity: f64,
    /// Whether a sweep damps where the speed changes along it.
    pub damps: bool,
    /// Whether each component of the flow is constant along its own axis.
    pub is_shear: bool,
}

/// A part of a step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Move {
    /// Half the step's volumes along x, together with the half that the last step owes.
    Join,
    /// This share of them along an axis.
    Sweep(usize, f64),
    /// Half the step's diffusion along an axis.
    Diffuse(usize),
}

/// The parts of a step. One that starts with [`Move::Join`] ends owing half its sweep along x.
pub(crate) fn moves(dimensions: usize, diffuses: bool) -> Vec<Move> {
    let last = dimensions - 1;
    let halves = (1..last).map(|axis| Move::Sweep(axis, 0.5));
    let inwards = halves.chain((0..dimensions).filter(|_| diffuses).map(Move::Diffuse));
    let first = (last > 0).then_some(Move::Join);
    first
        .into_iter()
        .chain(inwards.clone())
        .chain([Move::Sweep(last, 1.0)])
        .chain(inwards.rev())
        .collect()
}

/// A field on its way through a flow.
#[derive(Clone)]
pub(crate) struct Split<'a> {
    rule: &'a Rule,
    physics: &'a Physics,
    q: Vec<f64>,
    rho: Vec<f64>,
    /// The volumes of the last step, if half its sweep along x is yet to be made.
    owed: Blend,
    spare: [Vec<f64>; 2],
    stencils: [Stencils; 3],
}

impl<'a> Split<'a> {
    pub(crate) fn new(rule: &'a Rule, physics: &'a Physics, q: Vec<f64>) -> Self {
        let (rho, spare) = (vec![1.0; q.len()], [vec![0.0; q.len()], vec![0.0; q.len()]]);
        Self { rule, physics, q, rho, owed: Blend::default(), spare, stencils: Default::default() }
    }

    /// The field, which lags by what is owed.
    pub(crate) fn values(&self) -> &[f64] {
        &self.q
    }

    /// Takes a step of `dt`, with the flow at its middle.
    pub(crate) fn step(&mut self, dt: f64, flow: &Blend) {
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
                    let along = Along::new(domain, axis);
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

    fn sweep(&mut self, axis: usize, volumes: &Blend) {
        let Self { rule, physics, q, rho, spare: [next_q, next_rho], .. } = self;
        let &Physics { ref domain, damps, is_shear, .. } = *physics;
        if let (Rule::Table(table), true) = (&rule, is_shear) {
            self.stencils[axis].sweep(table, (domain, axis), volumes, q, next_q);
        } else {
            let (along, is_line) = (Along::new(domain, axis), domain.dimensions() == 1);
            let sweep = Sweep { rule, along, damps, is_line, is_shear, volumes, q, rho };
            sweep.run([next_q, next_rho]);
            if sweep.compresses() {
                swap(rho, next_rho);
            }
        }
        swap(q, next_q);
    }
}
