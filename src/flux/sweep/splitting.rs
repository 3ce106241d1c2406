//! Strang's splitting: x/2, y, x/2, or x/2, y/2, z, y/2, x/2. The halves along x of two steps are one
//! sweep, and half the diffusion stands on each side of the middle sweep.

/// A part of a step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Move {
    /// Half the step's volumes along x, together with the half that the last step owes.
    Join,
    /// A sweep along an axis, with this share of the step's volumes.
    Sweep(usize, f64),
    /// Half the step's diffusion along an axis.
    Diffuse(usize),
}

/// The parts of a step. A step that starts with [`Move::Join`] ends owing half its sweep along x.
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
