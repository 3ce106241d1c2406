//! Steps a classical baseline by the method of lines: in flux form, unsplit, with a Runge-Kutta method.
//!
//! Finite differences of high order reconstruct the flux u q, and not q. To fourth order that is
//!
//! ```text
//! F = Ũ q̂ − (U_{i+1} − U_{i−1}) (q_{i+1} − q_i)/24,    Ũ = U − ΔU/24,
//! ```
//!
//! where q̂ is the reconstruction of q, and Δ the sum of the second differences along all axes. Its part across the face
//! turns the face's mean speed into the speed at its centre. Ũ has no divergence where U has none, so constants stay.

use std::collections::VecDeque;
use std::sync::Arc;

use pulp::Simd;

use super::baselines::UnsplitScheme;
use super::reconstruction::{mp5, upwind, weno, weno_z};
use crate::core::{InLanes, Result};
use crate::flux::geometry::{Domain, Faces, Physics, WeightedFlow};
use crate::flux::sweep::{AxisLayout, Portion, Scratch, Tile};

/// The state of a run by the method of lines.
#[derive(Clone)]
pub(super) struct Unsplit<'a> {
    rule: UnsplitScheme,
    physics: &'a Physics,
    /// The field, and then memory for each stage.
    stages: Vec<Vec<f64>>,
    /// The latest frames of the flow, each with its Ũ.
    sharpened: VecDeque<[Arc<Faces>; 2]>,
}

impl<'a> Unsplit<'a> {
    pub(super) fn new(rule: UnsplitScheme, physics: &'a Physics, q: Vec<f64>) -> Self {
        Self { rule, physics, stages: vec![q; rule.stages().len() + 1], sharpened: VecDeque::new() }
    }

    /// The flow Ũ = U − ΔU/24. A flow that has one speed on each line needs no change.
    fn sharpen(&mut self, mut flow: WeightedFlow) -> WeightedFlow {
        if self.physics.is_shear {
            return flow;
        }
        for (_, faces) in &mut flow.0 {
            if !self.sharpened.iter().any(|it| Arc::ptr_eq(&it[0], faces)) {
                self.sharpened.truncate(2);
                self.sharpened
                    .push_front([faces.clone(), Arc::new(sharpened(&self.physics.domain, faces))]);
            }
            let known = self.sharpened.iter().find(|it| Arc::ptr_eq(&it[0], faces));
            *faces = known.map_or(faces.clone(), |it| it[1].clone());
        }
        flow
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.stages[0]
    }

    /// Takes a step of `dt`, given the flow at any share of it.
    pub(super) fn step(
        &mut self,
        dt: f64,
        flow: impl Fn(f64) -> Result<WeightedFlow>,
    ) -> Result<()> {
        let Physics { domain, diffusivity, .. } = self.physics;
        let (centred, is_shear) = (&self.rule.centred()[..], self.physics.is_shear);
        for (number, stage) in self.rule.stages().iter().enumerate() {
            let volumes = &self.sharpen(flow(stage.time)?.times(stage.share * dt));
            let (earlier, later) = self.stages.split_at_mut(number + 1);
            let terms = stage.weights.iter().copied().zip(earlier.iter().map(Vec::as_slice));
            let terms: Vec<_> = terms.filter(|term| term.0 != 0.0).collect();
            for axis in 0..domain.dimensions() {
                let along = AxisLayout::new(domain, axis);
                let pass = &AxisPass {
                    rule: self.rule,
                    centred,
                    is_shear,
                    volumes,
                    diffusion: stage.share * dt * diffusivity / along.line.spacing().powi(2),
                    q: &earlier[number],
                    terms: if axis == 0 { &terms } else { &[] },
                };
                along.share([&mut later[0]], |task| (pass, task).run());
            }
        }
        self.stages.swap(0, self.rule.stages().len());
        Ok(())
    }
}

/// U − ΔU/24. Beyond a wall the flow is mirrored.
fn sharpened(domain: &Domain, faces: &Faces) -> Faces {
    let mut result = faces.clone();
    for (own, (speeds, result)) in faces.iter().zip(&mut result).enumerate() {
        for (axis, line) in domain.lines.iter().enumerate() {
            let stride = domain.stride(axis);
            for first in domain.starts(axis) {
                let at = |place: isize| {
                    let (stored, sign) =
                        if axis == own { line.face(place) } else { (line.cell(place), 1.0) };
                    sign * speeds[first + stored * stride]
                };
                for k in 0..line.points as isize {
                    result[first + k as usize * stride] -=
                        ((at(k + 1) - at(k)) - (at(k) - at(k - 1))) / 24.0;
                }
            }
        }
    }
    result
}

/// Adds what enters each cell along one axis to the sum of `terms`, or else to the output itself.
struct AxisPass<'a> {
    rule: UnsplitScheme,
    centred: &'a [f64],
    is_shear: bool,
    volumes: &'a WeightedFlow,
    diffusion: f64,
    q: &'a [f64],
    terms: &'a [(f64, &'a [f64])],
}

impl InLanes for (&AxisPass<'_>, Portion<'_, 1>) {
    type Output = ();

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) {
        let (pass, Portion { tiles, outputs: [output], workspace: [q, u, jumps, fluxes, ..] }) =
            self;
        for tile in tiles {
            let next = tile.next;
            tile.gather_cells(pass.q, pass.centred.len().max(3), q);
            tile.gather_faces(pass.volumes, 2, u);
            for at in tile.places::<S>(3, 2) {
                jumps.set(at, q.get(simd, at + next) - q.get(simd, at));
            }
            pass.find_fluxes(simd, tile, [q, u, jumps], fluxes);
            if !pass.is_shear {
                for at in tile.places::<S>(1, 0) {
                    let change = (u.get(simd, at - next) - u.get(simd, at + next)) * (1.0 / 24.0);
                    fluxes.set(at, change.mul_add(jumps.get(simd, at), fluxes.get(simd, at)));
                }
            }
            if pass.diffusion > 0.0 {
                for at in tile.places::<S>(1, 0) {
                    let slope = jumps.get(simd, at) * 14.0
                        - jumps.get(simd, at - next)
                        - jumps.get(simd, at + next);
                    fluxes.set(at, fluxes.get(simd, at) - slope * (pass.diffusion / 12.0));
                }
            }
            for at in tile.places::<S>(0, 0) {
                q.set(at, fluxes.get(simd, at - next) - fluxes.get(simd, at));
            }
            tile.add(q, pass.terms, output);
        }
    }
}

impl AxisPass<'_> {
    #[inline(always)]
    fn find_fluxes<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        [q, u, jumps]: [&Scratch; 3],
        fluxes: &mut Scratch,
    ) {
        let next = tile.next;
        if let Some((&first, others)) = self.centred.split_first() {
            for at in tile.places::<S>(1, 0) {
                let mut value = (q.get(simd, at) + q.get(simd, at + next)) * first;
                for (k, &weight) in (1..).zip(others) {
                    let pair = q.get(simd, at - k * next) + q.get(simd, at + next + k * next);
                    value = pair.mul_add(pair.constant(weight), value);
                }
                fluxes.set(at, u.get(simd, at) * value);
            }
            return;
        }
        let rule = self.rule;
        for at in tile.places::<S>(1, 0) {
            let (u, before, after) =
                (u.get(simd, at), jumps.get(simd, at - next), jumps.get(simd, at + next));
            // Against the axis all four jumps change sign, and so does the result, which |U| makes up for.
            let downstream = [
                u.if_negative(jumps.get(simd, at + 2 * next), jumps.get(simd, at - 2 * next)),
                u.if_negative(after, before),
                jumps.get(simd, at),
                u.if_negative(before, after),
            ];
            let rise = match rule {
                UnsplitScheme::Weno5 => weno(downstream),
                UnsplitScheme::Mp5 => mp5(downstream),
                UnsplitScheme::WenoZ => weno_z(downstream),
                UnsplitScheme::Upwind5 | UnsplitScheme::Centred(_) => upwind(downstream),
            };
            let upwind = u.if_negative(q.get(simd, at + next), q.get(simd, at));
            fluxes.set(at, u.abs().mul_add(rise, u * upwind));
        }
    }
}
