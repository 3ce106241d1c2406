//! Generated patches in straining flows, on which the starts of a training are judged.
//!
//! On lines, a flux that turns a thin ridge into a plateau loses little. A straining flow draws every bump out into such
//! a ridge, and when it reverses, spreads the plateau into terraces. So there are round bumps and thin ridges. There are
//! sharp rings too, without which the flux that sharpens least would win.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::kernel::Clip;
use super::network::Limiter;
use crate::core::{difference, max_norm, threads, uniform};
use crate::flux::geometry::{Domain, Faces, Line, WeightedFlow};
use crate::flux::sweep::{AxisLayout, Sweep};

/// The cases of each sort.
const CASES: u64 = 16;
const SIDE: usize = 48;
/// The steps of a run, in whose second half the flow is the first half's, reversed.
const STEPS: usize = 144;

pub(super) struct Patches {
    domain: Domain,
    bumps: Vec<Patch>,
    rings: Vec<Patch>,
    ridges: Vec<Patch>,
}

/// Gives numbers from −1 to 1.
type Draw = dyn FnMut() -> f64;

/// The start of a case, and the volumes of its fastest step.
type Patch = (Vec<f64>, Arc<Faces>);

impl Patches {
    pub(super) fn new(seed: u64) -> Self {
        let domain =
            Domain { lines: vec![Line { points: SIDE, period: 1.0, has_walls: false }; 2] };
        let cases = |sort: u64, start: fn(&mut Draw) -> Vec<f64>| {
            let case = |number: u64| {
                let mut draws = uniform(seed, (1 << 32) + sort * CASES + number);
                let mut draw = move || draws.next().unwrap_or_default();
                let drifts = sort > 0 || number.is_multiple_of(2);
                (start(&mut draw), Arc::new(eddies(&mut draw, drifts)))
            };
            (0..CASES).map(case).collect()
        };
        Self { bumps: cases(0, bump), rings: cases(1, ring), ridges: cases(2, ridge), domain }
    }

    /// The mean logarithms of the largest error on the bumps and the ridges, and of the L1 error on the rings. Ridges
    /// and rings count twice, since a flux trades one against the other.
    pub(super) fn score(&self, limiter: &Limiter) -> f64 {
        let mean = |cases: &[Patch], size: fn(Vec<f64>) -> f64| {
            let logarithm = |case: &Patch| size(self.errors(limiter, case)).ln();
            threads::map(cases, usize::MAX, logarithm).iter().sum::<f64>() / CASES as f64
        };
        mean(&self.bumps, max_norm)
            + 2.0 * mean(&self.ridges, max_norm)
            + 2.0 * mean(&self.rings, |errors| errors.iter().map(|it| it.abs()).sum())
    }

    /// The errors once the flow has undone itself.
    fn errors(&self, limiter: &Limiter, (start, faces): &Patch) -> Vec<f64> {
        let speed = |step: usize| {
            if step < STEPS { (PI * (step as f64 + 0.5) / STEPS as f64).cos() } else { 0.0 }
        };
        let [mut q, mut next_q] = [start.clone(), start.clone()];
        let [mut rho, mut next_rho] = [(); 2].map(|()| vec![1.0; start.len()]);
        let (clip, mut owed) = (Clip::new(limiter), 0.0);
        for speed in (0..=STEPS).map(speed) {
            for (axis, share) in
                [(0, 0.5 * (std::mem::replace(&mut owed, speed) + speed)), (1, speed)]
            {
                let sweep = Sweep {
                    along: AxisLayout::new(&self.domain, axis),
                    damps: false,
                    is_line: false,
                    is_shear: false,
                    piles: false,
                    cells: None,
                    volumes: &WeightedFlow(vec![(share, faces.clone())]),
                    diffusion: 0.0,
                    q: &q,
                    rho: &rho,
                };
                sweep.run(&clip, [&mut next_q, &mut next_rho]);
                std::mem::swap(&mut q, &mut next_q);
                std::mem::swap(&mut rho, &mut next_rho);
            }
        }
        difference(&q, start)
    }
}

/// The volumes of a stream function of the four longest waves, at a Courant number from 0.15 to 0.45. A drift takes
/// that up to 0.9.
fn eddies(draw: &mut Draw, drifts: bool) -> Faces {
    let waves = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]]
        .map(|numbers| (numbers, draw(), PI * draw()));
    let psi = |i: usize, j: usize| -> f64 {
        let [x, y] = [i, j].map(|k| TAU * (k % SIDE) as f64 / SIDE as f64);
        waves.iter().map(|([a, b], size, phase)| size * (a * x + b * y + phase).sin()).sum()
    };
    let cells = || (0..SIDE * SIDE).map(|cell| (cell % SIDE + 1, cell / SIDE + 1));
    let u: Vec<_> = cells().map(|(i, j)| psi(i, j) - psi(i, j - 1)).collect();
    let v: Vec<_> = cells().map(|(i, j)| psi(i - 1, j) - psi(i, j)).collect();
    let courant = 0.3 + 0.15 * draw();
    let scale = courant / max_norm(u.iter().chain(&v).copied());
    let volumes = |speeds: Vec<f64>| {
        let drift = f64::from(drifts) * (0.9 - courant) * draw();
        speeds.iter().map(|speed| drift + scale * speed).collect()
    };
    [u, v].map(volumes).into()
}

/// The cells' distances from the middle of the box, in units of a tilted ellipse with these half-axes in cells.
fn distances([a, b]: [f64; 2], angle: f64) -> impl Iterator<Item = f64> {
    let (sine, cosine) = angle.sin_cos();
    (0..SIDE * SIDE).map(move |cell| {
        let [x, y] = [cell % SIDE, cell / SIDE].map(|k| k as f64 + 0.5 - 0.5 * SIDE as f64);
        ((x * cosine + y * sine) / a).hypot((y * cosine - x * sine) / b)
    })
}

fn bell(distance: f64) -> f64 {
    0.5 + 0.5 * (PI * distance.min(1.0)).cos()
}

/// A cosine bell with a radius of 7 to 11 cells.
fn bump(draw: &mut Draw) -> Vec<f64> {
    distances([9.0 + 2.0 * draw(); 2], 0.0).map(bell).collect()
}

/// A cosine bell with half-axes of 3 to 7 cells and of 20.
fn ridge(draw: &mut Draw) -> Vec<f64> {
    distances([5.0 + 2.0 * draw(), 20.0], PI * draw()).map(bell).collect()
}

/// An ellipse with half-axes of 7 to 13 cells, and a hole of up to half its size.
fn ring(draw: &mut Draw) -> Vec<f64> {
    let angle = PI * draw();
    let (axes, hole) = ([(); 2].map(|()| 10.0 + 3.0 * draw()), 0.25 + 0.25 * draw());
    distances(axes, angle).map(|distance| f64::from((hole..1.0).contains(&distance))).collect()
}
