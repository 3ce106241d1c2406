//! Generated patches in straining flows, on which the starts of a training are judged.
//!
//! On lines, a flux that turns a thin ridge into a plateau loses little. A straining flow draws every bump out into such
//! a ridge, and when it reverses, spreads the plateau into terraces.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::kernel::Clip;
use super::network::Limiter;
use crate::core::{difference, max_norm, threads, uniform};
use crate::flux::geometry::{Domain, Faces, Line, WeightedFlow};
use crate::flux::sweep::{AxisLayout, Sweep};

const CASES: u64 = 32;
const SIDE: usize = 48;
/// The steps of a run, in whose second half the flow is the first half's, reversed.
const STEPS: usize = 144;

pub(super) struct Patches {
    domain: Domain,
    /// The start of each case, and the volumes of its fastest step.
    cases: Vec<(Vec<f64>, Arc<Faces>)>,
}

impl Patches {
    pub(super) fn new(seed: u64) -> Self {
        let domain =
            Domain { lines: vec![Line { points: SIDE, period: 1.0, has_walls: false }; 2] };
        let case = |number: u64| {
            let mut draws = uniform(seed, (1 << 32) + number);
            let mut draw = || draws.next().unwrap_or_default();
            (bell(7.0 + 4.0 * draw()), Arc::new(eddies(&mut draw)))
        };
        Self { cases: (0..CASES).map(case).collect(), domain }
    }

    /// The mean over the cases of the logarithm of the largest error, once the flow has undone itself.
    pub(super) fn score(&self, limiter: &Limiter) -> f64 {
        let error = |(start, faces): &(Vec<f64>, Arc<Faces>)| {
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
                    let (along, volumes) = (
                        AxisLayout::new(&self.domain, axis),
                        &WeightedFlow(vec![(share, faces.clone())]),
                    );
                    let sweep = Sweep {
                        along,
                        damps: false,
                        is_line: false,
                        is_shear: false,
                        volumes,
                        diffusion: 0.0,
                        q: &q,
                        rho: &rho,
                    };
                    sweep.run(&clip, [&mut next_q, &mut next_rho]);
                    std::mem::swap(&mut q, &mut next_q);
                    std::mem::swap(&mut rho, &mut next_rho);
                }
            }
            max_norm(difference(&q, start)).ln()
        };
        threads::map(&self.cases, usize::MAX, error).iter().sum::<f64>() / CASES as f64
    }
}

/// The volumes of a stream function of the four longest waves, at a Courant number from 0.4 to 0.9.
fn eddies(draw: &mut impl FnMut() -> f64) -> Faces {
    let waves = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]]
        .map(|numbers| (numbers, draw(), PI * draw()));
    let psi = |i: usize, j: usize| -> f64 {
        let [x, y] = [i, j].map(|k| TAU * (k % SIDE) as f64 / SIDE as f64);
        waves.iter().map(|([a, b], size, phase)| size * (a * x + b * y + phase).sin()).sum()
    };
    let cells = || (0..SIDE * SIDE).map(|cell| (cell % SIDE + 1, cell / SIDE + 1));
    let u: Vec<_> = cells().map(|(i, j)| psi(i, j) - psi(i, j - 1)).collect();
    let v: Vec<_> = cells().map(|(i, j)| psi(i - 1, j) - psi(i, j)).collect();
    let scale = (0.4 + 0.5 * draw()) / max_norm(u.iter().chain(&v).copied());
    [u, v].map(|speeds| speeds.iter().map(|speed| scale * speed).collect()).into()
}

/// A cosine bell in the middle of the box, with a radius in cells.
fn bell(radius: f64) -> Vec<f64> {
    let at = |cell: usize| {
        let [x, y] = [cell % SIDE, cell / SIDE].map(|k| k as f64 + 0.5 - 0.5 * SIDE as f64);
        0.5 + 0.5 * (PI * (x.hypot(y) / radius).min(1.0)).cos()
    };
    (0..SIDE * SIDE).map(at).collect()
}
