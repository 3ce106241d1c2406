//! Classical values at a face, less the upwind cell's, from the four jumps round it in the direction of the flow.

use pulp::Simd;

use crate::core::Lanes;

/// The face's value less the upwind cell's, from the jumps in the direction of the flow.
#[inline(always)]
pub(super) fn upwind<S: Simd>([a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    let behind = a.mul_add(a.constant(-2.0 / 60.0), b * (11.0 / 60.0));
    c.mul_add(c.constant(24.0 / 60.0), d.mul_add(d.constant(-3.0 / 60.0), behind))
}

/// The [`upwind`] value, moved into bounds that leave room for a smooth peak.
#[inline(always)]
pub(super) fn mp5<S: Simd>(jumps @ [a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    let (zero, far, median) = (a.constant(0.0), b * 4.0, (c - curvature(c - b, d - c)) * 0.5);
    let curved = b * 0.5 + curvature(c - b, b - a) * (4.0 / 3.0);
    let least = c.min(median).min(zero).max(far.min(curved).min(zero));
    upwind(jumps).max(least).min(c.max(median).max(zero).min(far.max(curved).max(zero)))
}

/// The face's value less the upwind cell's, with weights that shun a rough side. They are put over one
/// denominator, since a division costs as much as ten products.
#[inline(always)]
pub(super) fn weno<S: Simd>([a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    /// (ε + β)², with both times 12/13.
    #[inline(always)]
    fn roughness<S: Simd>(second: Lanes<S>, slope: Lanes<S>) -> Lanes<S> {
        let sum = second.mul_add(second, second.constant(1e-6 * 12.0 / 13.0));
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

#[inline(always)]
fn minmod<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.min(b).max(a.max(b).min(a.constant(0.0)))
}

/// Suresh and Huynh's curvature at a face, from those of its two cells. It is 0 unless they agree.
#[inline(always)]
pub(super) fn curvature<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    minmod(minmod(a * 4.0 - b, b * 4.0 - a), minmod(a, b))
}

/// WENO with the weights of Borges, Carmona, Costa and Don, which stay optimal at a smooth peak.
#[inline(always)]
pub(super) fn weno_z<S: Simd>([a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    #[inline(always)]
    fn roughness<S: Simd>(second: Lanes<S>, slope: Lanes<S>) -> Lanes<S> {
        (second * second).mul_add(
            second.constant(13.0 / 12.0),
            (slope * 0.25).mul_add(slope, second.constant(1e-40)),
        )
    }
    let (two, differences) = (a.constant(2.0), [b - a, c - b, d - c]);
    let left = roughness(differences[0], b.mul_add(two, differences[0]));
    let middle = roughness(differences[1], b + c);
    let right = roughness(differences[2], c.mul_add(a.constant(-2.0), differences[2]));
    let tau = (left - right).abs();
    let (first, third) = ((left + tau) / left, (right + tau) / right * 3.0);
    let total = ((middle + tau) / middle).mul_add(a.constant(6.0), first + third);
    let sides = (first + first)
        .mul_add(differences[0] - differences[1], third * (differences[1] - differences[2]));
    (c.mul_add(two, b) + sides / total) * (1.0 / 6.0)
}
