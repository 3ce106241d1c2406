//! Classical baselines by the method of lines: in flux form, unsplit, with a Runge-Kutta method.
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

use super::reconstruction::{mp5, upwind, weno, weno_z};
use crate::core::{InLanes, Result, max_norm, rounded};
use crate::flux::geometry::{Domain, Faces, Physics, WeightedFlow};
use crate::flux::sweep::{AxisLayout, Portion, Scratch, Tile};
use crate::settings::Classical;

/// A rule for the value at a face, with the integrator that it is usually given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UnsplitScheme {
    Upwind5,
    /// WENO of order 5, with Jiang and Shu's weights.
    Weno5,
    /// WENO of order 5, with the weights of Borges and others.
    WenoZ,
    /// An optimised centred stencil.
    Centred(Classical),
    /// Suresh and Huynh's monotonicity-preserving bounds on upwind-5.
    Mp5,
}

/// A stage is Σ_l weights[l] y_l + share · dt · (the rate of the last y at this share of the step).
struct Stage {
    weights: &'static [f64],
    share: f64,
    time: f64,
}

const RK3: [Stage; 3] = [
    Stage { weights: &[1.0], share: 1.0, time: 0.0 },
    Stage { weights: &[0.75, 0.25], share: 0.25, time: 1.0 },
    Stage { weights: &[1.0 / 3.0, 0.0, 2.0 / 3.0], share: 2.0 / 3.0, time: 0.5 },
];
const RK4: [Stage; 4] = [
    Stage { weights: &[1.0], share: 0.5, time: 0.0 },
    Stage { weights: &[1.0], share: 0.5, time: 0.5 },
    Stage { weights: &[1.0], share: 1.0, time: 0.5 },
    Stage { weights: &[-1.0 / 3.0, 1.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0], share: 1.0 / 6.0, time: 1.0 },
];

impl UnsplitScheme {
    /// The baselines of fluxes of this width.
    pub(crate) fn all(width: usize) -> [Self; 6] {
        let widest = Classical::optimised().filter(|it| it.own_width().is_some_and(|own| own > 7));
        let nearest = widest.min_by_key(|it| it.own_width().map(|own| own.abs_diff(width)));
        let bogey_bailly = Self::Centred(nearest.unwrap_or(Classical::TamWebb));
        [
            Self::Upwind5,
            Self::Weno5,
            Self::Centred(Classical::TamWebb),
            Self::WenoZ,
            bogey_bailly,
            Self::Mp5,
        ]
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Upwind5 => "upwind-5",
            Self::Weno5 => "weno5",
            Self::WenoZ => "weno-z",
            Self::Centred(family) => family.published().0,
            Self::Mp5 => "mp5",
        }
    }

    /// A centred scheme's weights for a face, from the nearest cells outwards. The others have none.
    fn centred(self) -> Vec<f64> {
        let Self::Centred(family) = self else { return Vec::new() };
        let (_, weights) = family.published();
        (0..weights.len()).map(|first| weights[first..].iter().sum()).collect()
    }

    /// The cells along an axis that a stage reads.
    pub(crate) fn width(self) -> usize {
        2 * self.centred().len().max(3) + 1
    }

    pub(crate) fn integrator(self) -> &'static str {
        if self.stages().len() == 4 { "rk4" } else { "rk3" }
    }

    fn stages(self) -> &'static [Stage] {
        match self {
            Self::Centred(_) => &RK4,
            Self::Upwind5 | Self::Weno5 | Self::WenoZ | Self::Mp5 => &RK3,
        }
    }

    /// The most that the Courant numbers of all axes may sum to, just inside its linear limit.
    pub(crate) fn courant(self) -> f64 {
        match self {
            Self::Centred(family) => {
                let turn = |theta: f64| {
                    family
                        .published()
                        .1
                        .iter()
                        .zip(1..)
                        .map(|(w, j)| 2.0 * w * (f64::from(j) * theta).sin())
                        .sum()
                };
                // RK4 is stable up to 2.83 on the imaginary axis.
                rounded(2.63 / max_norm((1..314).map(|k| turn(0.01 * f64::from(k)))), 2)
            }
            Self::Upwind5 | Self::Weno5 | Self::WenoZ => 1.4,
            // Beyond this, its bounds no longer hold in practice.
            Self::Mp5 => 0.4,
        }
    }

    /// The largest Courant number along one axis. WENO's weights break down at a front well inside its linear limit.
    pub(crate) fn axis_courant(self) -> Option<f64> {
        matches!(self, Self::Weno5 | Self::WenoZ).then_some(0.9)
    }

    /// Multiply-adds of a step for each cell: the face's value and two more for each axis and stage.
    pub(crate) fn work(self, dimensions: usize, diffuses: bool, is_shear: bool) -> f64 {
        let face = match self {
            Self::Upwind5 => 5,
            Self::Weno5 => 37,
            Self::WenoZ => 40,
            Self::Centred(_) => self.width() - 1,
            Self::Mp5 => 50,
        };
        let more = 2 + 4 * usize::from(diffuses) + 2 * usize::from(!is_shear);
        (self.stages().len() * (dimensions * (face + more) + 2)) as f64
    }
}

/// A field on its way through a flow.
#[derive(Clone)]
pub(crate) struct Unsplit<'a> {
    rule: UnsplitScheme,
    physics: &'a Physics,
    /// The field, and then memory for each stage.
    stages: Vec<Vec<f64>>,
    /// The latest frames of the flow, each with its Ũ.
    sharpened: VecDeque<[Arc<Faces>; 2]>,
}

impl<'a> Unsplit<'a> {
    pub(crate) fn new(rule: UnsplitScheme, physics: &'a Physics, q: Vec<f64>) -> Self {
        Self { rule, physics, stages: vec![q; rule.stages().len() + 1], sharpened: VecDeque::new() }
    }

    /// Ũ. A flow that has one speed on each line needs no change.
    fn sharpen(&mut self, mut flow: WeightedFlow) -> WeightedFlow {
        for (_, faces) in flow.0.iter_mut().filter(|_| !self.physics.is_shear) {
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

    pub(crate) fn values(&self) -> &[f64] {
        &self.stages[0]
    }

    /// Takes a step of `dt`, given the flow at any share of it.
    pub(crate) fn step(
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
            // Against the axis all four change sign, and so does the result, which |U| makes up for.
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
