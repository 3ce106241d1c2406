//! The state of a run by split sweeps, and its step.

use std::collections::VecDeque;
use std::mem::{swap, take};
use std::sync::Arc;

use super::narrow_rows::{diffuse_narrow_rows, sweep_narrow_rows};
use super::split_rule::SplitRule;
use crate::flux::geometry::{Cells, Faces, Physics, WeightedFlow};
use crate::flux::rule::Rule;
use crate::flux::sweep::{
    AxisLayout, Diffusion, Exchange, Move, Sweep, SweptCells, exchange, moves, refill,
};
use crate::flux::table::Stencils;
use crate::settings::Divergence;

#[derive(Clone)]
pub(super) struct Split<'a> {
    rule: SplitRule<'a>,
    physics: &'a Physics,
    q: Vec<f64>,
    rho: Vec<f64>,
    /// The volumes of the last step, if half its sweep along x is yet to be made.
    owed: WeightedFlow,
    /// The length of the last step.
    last_dt: f64,
    exchanged: Exchange,
    spare: [Vec<f64>; 2],
    stencils: [Stencils; 3],
    /// The latest frames of the flow, each with the net outflow of every cell.
    outflows: VecDeque<(Arc<Faces>, Arc<Vec<f64>>)>,
}

impl<'a> Split<'a> {
    pub(super) fn new(rule: SplitRule<'a>, physics: &'a Physics, q: Vec<f64>) -> Self {
        let rho = physics.cells.as_ref().map_or_else(|| vec![1.0; q.len()], Cells::densities);
        Self {
            rule,
            physics,
            spare: [q.clone(), rho.clone()],
            q,
            rho,
            last_dt: 0.0,
            owed: WeightedFlow::default(),
            exchanged: Exchange::default(),
            stencils: Default::default(),
            outflows: VecDeque::new(),
        }
    }

    /// The field, which still lacks the half sweep along x that is `owed`.
    pub(super) fn values(&self) -> &[f64] {
        &self.q
    }

    /// Takes a step of `dt`, with the mean flow of that time.
    pub(super) fn step(&mut self, dt: f64, flow: &WeightedFlow) {
        let (Physics { domain, diffusivity, .. }, volumes) = (self.physics, flow.times(dt));
        for part in moves(domain.dimensions(), *diffusivity > 0.0, self.physics.refills()) {
            match part {
                Move::Join => {
                    let owed = std::mem::replace(&mut self.owed, volumes.clone());
                    let time = 0.5 * (std::mem::replace(&mut self.last_dt, dt) + dt);
                    self.sweep(0, &owed.times(0.5).plus(0.5, &volumes), time);
                }
                Move::Sweep(axis, share) => self.sweep(axis, &volumes.times(share), share * dt),
                Move::Diffuse(axis) => self.diffuse(axis, 0.5 * dt),
                Move::Refill => self.refill(&volumes.times(0.5)),
            }
        }
    }

    /// The field at the end of the last step, and what it has gained and lost.
    pub(super) fn finish(mut self) -> (Vec<f64>, Exchange) {
        let owed = take(&mut self.owed);
        if !owed.0.is_empty() {
            self.sweep(0, &owed.times(0.5), 0.5 * self.last_dt);
        }
        (self.q, self.exchanged)
    }

    /// ν t/h², or where the cells have their own conductances, ν t.
    fn diffusion_number(&self, axis: usize, time: f64) -> f64 {
        let Physics { domain, cells, diffusivity, .. } = self.physics;
        diffusivity * time
            / if cells.is_some() { 1.0 } else { domain.lines[axis].spacing().powi(2) }
    }

    /// Moves the volumes that flow in this `time`.
    fn sweep(&mut self, axis: usize, volumes: &WeightedFlow, time: f64) {
        let diffusion = self.diffusion_number(axis, time);
        let Self { rule, physics, q, rho, spare: [next_q, next_rho], .. } = self;
        let (Physics { domain, cells, .. }, is_line) = (*physics, physics.is_line());
        // A limiter on a line follows this sweep's flow, not the whole run's, so that a run may be cut anywhere.
        let is_shear = physics.is_shear || is_line && rule.is_monotone() && volumes.is_uniform();
        let sweep = Sweep {
            along: AxisLayout::new(domain, axis),
            damps: physics.damps,
            piles: physics.compresses() && !is_shear,
            cells: cells.as_ref().map(|it| SweptCells {
                volumes: &it.volumes,
                conductances: &it.conductances[axis],
            }),
            diffusion,
            is_line,
            is_shear,
            volumes,
            q,
            rho,
        };
        match *rule {
            SplitRule::Flux(Rule::Table(table)) if is_shear => {
                self.stencils[axis].sweep(table, (domain, axis), volumes, q, next_q)
            }
            rule => rule.run(&sweep, [next_q, next_rho]),
        }
        if let Some(cells) = cells {
            let (redone, through_them) = match axis {
                0 => sweep_narrow_rows(*rule, &sweep, cells, [next_q, next_rho]),
                _ => Default::default(),
            };
            let row = domain.lines[0].points;
            let others = cells.openings[axis].iter();
            let others = others.filter(|it| redone.binary_search(&(it.cell / row)).is_err());
            self.exchanged += through_them;
            self.exchanged += exchange(
                others,
                (0, |face| volumes.at(axis, face)),
                q,
                (next_q, next_rho),
                rule.is_monotone(),
            );
        }
        if sweep.changes_density() {
            swap(rho, next_rho);
        }
        swap(q, next_q);
    }

    fn diffuse(&mut self, axis: usize, time: f64) {
        let Physics { domain, cells, .. } = self.physics;
        let diffusion = Diffusion {
            along: AxisLayout::new(domain, axis),
            number: self.diffusion_number(axis, time),
            conductances: cells.as_ref().map(|it| &it.conductances[axis][..]),
            is_monotone: self.rule.is_monotone(),
            q: &self.q,
            rho: &self.rho,
        };
        diffusion.run(&mut self.spare[0]);
        if let (Some(cells), 0) = (cells, axis) {
            diffuse_narrow_rows(&diffusion, cells, &mut self.spare[0]);
        }
        swap(&mut self.q, &mut self.spare[0]);
    }

    fn refill(&mut self, volumes: &WeightedFlow) {
        let Physics { domain, cells: Some(cells), divergence, .. } = self.physics else { return };
        let mut terms = Vec::new();
        for (weight, faces) in &volumes.0 {
            let known = self.outflows.iter().find(|it| Arc::ptr_eq(&it.0, faces));
            let outflows = known.map(|it| it.1.clone()).unwrap_or_else(|| {
                self.outflows.truncate(2);
                self.outflows.push_front((
                    faces.clone(),
                    Arc::new(domain.outflows(faces, |cell| cells.volumes[cell] > 0.0)),
                ));
                self.outflows[0].1.clone()
            });
            terms.push((*weight, outflows));
        }
        let terms: Vec<_> = terms.iter().map(|(weight, it)| (*weight, &it[..])).collect();
        self.exchanged.source +=
            refill(&terms, *divergence == Divergence::Amount, &mut self.q, &mut self.rho);
    }
}
