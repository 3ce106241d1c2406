//! Strang's splitting: x/2, y, x/2, or x/2, y/2, z, y/2, x/2. The halves along x of two steps are one
//! sweep, and half the diffusion stands on each side of the middle sweep.
//!
//! In a flow with divergence, each cell gets half of its net outflow back before the first diffusion, and half after
//! the last. So ρ is V again after each step.

/// The largest Courant number in a row that takes several sweeps.
const CUT_COURANT: f64 = 0.9;
/// Rounding alone must not cut a row.
const SLACK: f64 = 1.0 + 1e-9;

/// A part of a step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Move {
    /// Half the step's volumes along x, together with the half that the last step owes.
    Join,
    /// A sweep along an axis, with this share of the step's volumes.
    Sweep(usize, f64),
    /// Half the step's diffusion along an axis.
    Diffuse(usize),
    /// Half the step's net outflow returns to each cell.
    Refill,
}

/// The parts of a step. A step that starts with [`Move::Join`] ends owing half its sweep along x.
pub(crate) fn moves(dimensions: usize, diffuses: bool, refills: bool) -> Vec<Move> {
    let last = dimensions - 1;
    let halves = (1..last).map(|axis| Move::Sweep(axis, 0.5));
    let inwards = halves
        .chain(refills.then_some(Move::Refill))
        .chain((0..if diffuses { dimensions } else { 0 }).map(Move::Diffuse));
    let first = (last > 0).then_some(Move::Join);
    first
        .into_iter()
        .chain(inwards.clone())
        .chain([Move::Sweep(last, 1.0)])
        .chain(inwards.rev())
        .collect()
}

/// How many equal sweeps a row along x takes, given the volumes through the faces after its wet cells of these
/// `sizes`. It is 1 unless a volume exceeds its cell's, or more leaves a cell than it holds, as may be near a pole.
pub(crate) fn sweeps_of_row(volumes: &[f64], sizes: &[f64], rho: &[f64]) -> usize {
    let lasts = volumes.last().into_iter().chain(volumes);
    let cells = volumes.iter().zip(lasts).zip(sizes.iter().zip(rho)).filter(|it| *it.1.0 > 0.0);
    let mut cells = cells.map(|((own, last), (size, rho))| ([*own, *last], size * SLACK, *rho));
    let top = |[own, last]: [f64; 2]| own.abs().max(last.abs());
    let leaving = |[own, last]: [f64; 2]| own.max(0.0) - last.min(0.0);
    let need = |(ends @ [own, last], _, rho): ([f64; 2], f64, f64)| {
        top(ends).max(own - last) / rho.min(rho - (own - last))
    };
    let most = cells.clone().map(need);
    if cells.all(|(ends, size, rho)| top(ends) <= size && leaving(ends) <= rho * SLACK) {
        return 1;
    }
    (most.fold(0.0, f64::max) / CUT_COURANT).ceil().max(1.0) as usize
}

/// How many equal parts half a step's diffusion takes in a row along x, given ν t times each face's conductance.
pub(crate) fn diffusions_of_row(
    numbers: impl Iterator<Item = f64> + Clone,
    sizes: &[f64],
) -> usize {
    let lasts = numbers.clone().last().into_iter().chain(numbers.clone());
    let cells = numbers.zip(lasts).zip(sizes).filter(|it| *it.1 > 0.0);
    let most = cells.map(|((own, last), size)| (own + last) / size).fold(0.0, f64::max);
    (2.0 * most - 1e-9).ceil().max(1.0) as usize
}
