//! Diffusion along one axis, to fourth order: ρ (q' − q) = δ (Δq − (1/12 − δ/2) Δ²q), where Δ is the
//! second difference and δ = ν dt/h².
//!
//! For δ ≤ 1/4 no eigenvalue of the right side is below −5/6, so with ρ ≥ 1/2 it cannot raise Σρq².
//! Only its first term keeps the bounds of q, so a monotone flux takes that alone.
//!
//! Where cells have their own volumes, every flux takes the first term alone, with ν t times a face's conductance as δ.

use pulp::Simd;

use super::tiles::{AxisLayout, Portion, Scratch};
use crate::core::{InLanes, Lanes};

pub(crate) struct Diffusion<'a> {
    pub along: AxisLayout,
    /// δ, or what multiplies the `conductances`.
    pub number: f64,
    pub conductances: Option<&'a [f64]>,
    pub is_monotone: bool,
    pub q: &'a [f64],
    pub rho: &'a [f64],
}

impl Diffusion<'_> {
    pub(crate) fn run(&self, next: &mut [f64]) {
        self.along.share([next], |task| (self, task).run());
    }
}

impl InLanes for (&Diffusion<'_>, Portion<'_, 1>) {
    type Output = ();

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) {
        let (diffusion, Portion { tiles, outputs: [output], workspace: [q, rho, differences, ..] }) =
            self;
        let number = diffusion.number;
        let of_fourth = if diffusion.is_monotone { 0.0 } else { 1.0 / 12.0 - 0.5 * number };
        for tile in tiles {
            tile.gather_cells(diffusion.q, 2, q);
            tile.gather_cells(diffusion.rho, 0, rho);
            if let Some(conductances) = diffusion.conductances {
                tile.gather_at_faces(conductances, 1, differences);
                for at in tile.places::<S>(1, 0) {
                    let jump = q.get(simd, at + tile.next) - q.get(simd, at);
                    differences.set(at, differences.get(simd, at) * jump);
                }
                for at in tile.places::<S>(0, 0) {
                    let gain = differences.get(simd, at) - differences.get(simd, at - tile.next);
                    q.set(at, q.get(simd, at) + gain * number / rho.get(simd, at));
                }
                tile.scatter(q, output);
                continue;
            }
            for at in tile.places::<S>(1, 1) {
                differences.set(at, second_difference(simd, q, at, tile.next));
            }
            for at in tile.places::<S>(0, 0) {
                let fourth = second_difference(simd, differences, at, tile.next);
                let gain = differences.get(simd, at) - fourth * of_fourth;
                q.set(at, q.get(simd, at) + gain * number / rho.get(simd, at));
            }
            tile.scatter(q, output);
        }
    }
}

#[inline(always)]
fn second_difference<S: Simd>(simd: S, row: &Scratch, at: usize, next: usize) -> Lanes<S> {
    let own = row.get(simd, at);
    (row.get(simd, at + next) - own) - (own - row.get(simd, at - next))
}
