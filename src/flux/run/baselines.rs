//! Classical baselines by the method of lines: in flux form, unsplit, with a Runge-Kutta method.

use pulp::Simd;

use crate::core::{InLanes, Lanes, Result};
use crate::flux::geometry::{Physics, WeightedFlow};
use crate::flux::sweep::{AxisLayout, Portion, Scratch, Tile};
use crate::settings::Classical;

/// A rule for the value at a face, with the integrator that it is usually given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UnsplitScheme {
    Upwind5,
    /// WENO of order 5, with Jiang and Shu's weights.
    Weno5,
    TamWebb,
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
    pub(crate) const ALL: [Self; 3] = [Self::Upwind5, Self::Weno5, Self::TamWebb];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Upwind5 => "upwind-5",
            Self::Weno5 => "weno5",
            Self::TamWebb => "tam-webb",
            Self::Mp5 => "mp5",
        }
    }

    pub(crate) fn integrator(self) -> &'static str {
        if self == Self::TamWebb { "rk4" } else { "rk3" }
    }

    fn stages(self) -> &'static [Stage] {
        if self == Self::TamWebb { &RK4 } else { &RK3 }
    }

    /// The most that the Courant numbers of all axes may sum to, just inside its linear limit.
    pub(crate) fn courant(self) -> f64 {
        match self {
            Self::TamWebb => 1.6,
            Self::Upwind5 | Self::Weno5 => 1.4,
            // Beyond this, its bounds no longer hold in practice.
            Self::Mp5 => 0.4,
        }
    }

    /// Multiply-adds of a step for each cell: the face's value and two more for each axis and stage.
    pub(crate) fn work(self, dimensions: usize, diffuses: bool) -> f64 {
        let face = match self {
            Self::Upwind5 => 5,
            Self::Weno5 => 37,
            Self::TamWebb => 6,
            Self::Mp5 => 50,
        };
        (self.stages().len() * (dimensions * (face + 2 + 4 * usize::from(diffuses)) + 2)) as f64
    }
}

/// A field on its way through a flow.
#[derive(Clone)]
pub(crate) struct Unsplit<'a> {
    rule: UnsplitScheme,
    physics: &'a Physics,
    /// The field, and then memory for each stage.
    stages: Vec<Vec<f64>>,
}

impl<'a> Unsplit<'a> {
    pub(crate) fn new(rule: UnsplitScheme, physics: &'a Physics, q: Vec<f64>) -> Self {
        Self { rule, physics, stages: vec![q; rule.stages().len() + 1] }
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
        let (_, tam_webb) = Classical::TamWebb.published();
        let centred = [0, 1, 2].map(|first| tam_webb[first..].iter().sum());
        for (number, stage) in self.rule.stages().iter().enumerate() {
            let (earlier, later) = self.stages.split_at_mut(number + 1);
            let volumes = &flow(stage.time)?.times(stage.share * dt);
            let terms = stage.weights.iter().copied().zip(earlier.iter().map(Vec::as_slice));
            let terms: Vec<_> = terms.filter(|term| term.0 != 0.0).collect();
            for axis in 0..domain.dimensions() {
                let along = AxisLayout::new(domain, axis);
                let pass = &AxisPass {
                    rule: self.rule,
                    centred,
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

/// Adds what enters each cell along one axis to the sum of `terms`, or else to the output itself.
struct AxisPass<'a> {
    rule: UnsplitScheme,
    /// Tam and Webb's weights for a face, from the nearest cells outwards.
    centred: [f64; 3],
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
            tile.gather_cells(pass.q, 3, q);
            tile.gather_faces(pass.volumes, 1, u);
            for at in tile.places::<S>(3, 2) {
                jumps.set(at, q.get(simd, at + next) - q.get(simd, at));
            }
            pass.find_fluxes(simd, tile, [q, u, jumps], fluxes);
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
        let (next, [first, second, third]) = (tile.next, self.centred);
        if self.rule == UnsplitScheme::TamWebb {
            for at in tile.places::<S>(1, 0) {
                let mut value = (q.get(simd, at) + q.get(simd, at + next)) * first;
                for (k, weight) in [(1, second), (2, third)] {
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
                _ => upwind(downstream),
            };
            let upwind = u.if_negative(q.get(simd, at + next), q.get(simd, at));
            fluxes.set(at, u.abs().mul_add(rise, u * upwind));
        }
    }
}

/// The face's value less the upwind cell's, from the jumps in the direction of the flow.
#[inline(always)]
fn upwind<S: Simd>([a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    let behind = a.mul_add(a.constant(-2.0 / 60.0), b * (11.0 / 60.0));
    c.mul_add(c.constant(24.0 / 60.0), d.mul_add(d.constant(-3.0 / 60.0), behind))
}

/// The [`upwind`] value, moved into bounds that leave room for a smooth peak.
#[inline(always)]
fn mp5<S: Simd>(jumps @ [a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    #[inline(always)]
    fn minmod<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
        a.min(b).max(a.max(b).min(a.constant(0.0)))
    }
    #[inline(always)]
    fn curvature<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
        minmod(minmod(a * 4.0 - b, b * 4.0 - a), minmod(a, b))
    }
    let (zero, far, median) = (a.constant(0.0), b * 4.0, (c - curvature(c - b, d - c)) * 0.5);
    let curved = b * 0.5 + curvature(c - b, b - a) * (4.0 / 3.0);
    let least = c.min(median).min(zero).max(far.min(curved).min(zero));
    upwind(jumps).max(least).min(c.max(median).max(zero).min(far.max(curved).max(zero)))
}

/// The face's value less the upwind cell's, with weights that shun a rough side. They are put over one
/// denominator, since a division costs as much as ten products.
#[inline(always)]
fn weno<S: Simd>([a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    /// (ε + β)², with both times 12/13.
    #[inline(always)]
    fn roughness<S: Simd>(input: Lanes<S>, slope: Lanes<S>) -> Lanes<S> {
        let sum = input.mul_add(input, input.constant(1e-6 * 12.0 / 13.0));
        let sum = (slope * (3.0 / 13.0)).mul_add(slope, sum);
        sum * sum
    }
    let (two, differences) = (a.constant(2.0), [b - a, c - b, d - c]);
    let left = roughness(differences[0], b.mul_add(two, differences[0]));
    let middle = roughness(differences[1], b + c);
    let right = roughness(differences[2], c.mul_add(a.constant(-2.0), differences[2]));
    let (first, third) = (middle * right, left * middle * 3.0);
    let total = (left * right).mul_add(a.constant(6.0), first + third);
    // Each side's value less the middle's is a third difference.
    let sides = (first + first)
        .mul_add(differences[0] - differences[1], third * (differences[1] - differences[2]));
    (c.mul_add(two, b) + sides / total) * (1.0 / 6.0)
}
