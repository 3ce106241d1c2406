//! Cells of any volume, of which some are land or lie outside an open edge.

use super::domain::Domain;

/// The pseudo-density of a cell that is not wet. It is so large that no flow changes it.
const RESERVOIR: f64 = 1e30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CellKind {
    Wet,
    /// Nothing crosses any face of the cell, so it keeps what it starts with.
    Still,
    Land,
    /// The cell lies beyond an open edge.
    Outside,
}

/// A face between a wet cell and one outside.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    /// The wet cell, and its neighbour on the other side.
    pub cell: usize,
    pub neighbour: usize,
    pub outside: usize,
    /// The value that flows in.
    pub inflow: f64,
}

impl Opening {
    /// The face, and the sign of a volume that enters through it.
    pub(crate) fn face(&self) -> (usize, f64) {
        if self.outside < self.cell { (self.outside, 1.0) } else { (self.cell, -1.0) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub kinds: Vec<CellKind>,
    /// V in a wet cell, and 0 in any other. A face is inner if it lies between two wet cells.
    pub volumes: Vec<f64>,
    /// V in a wet or a still cell, and 0 in any other.
    pub weights: Vec<f64>,
    /// For each axis, each inner face's area over the distance across it, and 0 at the other faces.
    pub conductances: Vec<Vec<f64>>,
    /// For each axis, the open faces, in the order of their wet cells.
    pub openings: Vec<Vec<Opening>>,
    /// For each row along x, its cells' width over the width that the step is chosen for, and at most 1. Near a pole
    /// it is less, and such a row may take several sweeps.
    pub narrowing: Vec<f64>,
}

impl Cells {
    /// Takes every cell's volume and every face's conductance, whatever their kinds. Nothing flows in as yet.
    pub(crate) fn new(
        domain: &Domain,
        kinds: Vec<CellKind>,
        volumes: &[f64],
        mut conductances: Vec<Vec<f64>>,
    ) -> Self {
        let where_kind = |is_chosen: fn(CellKind) -> bool| -> Vec<f64> {
            kinds.iter().zip(volumes).map(|(&it, &v)| if is_chosen(it) { v } else { 0.0 }).collect()
        };
        let mut openings = vec![Vec::new(); domain.dimensions()];
        for (axis, (openings, conductances)) in
            openings.iter_mut().zip(&mut conductances).enumerate()
        {
            let (stride, has_walls) = (domain.stride(axis), domain.lines[axis].has_walls);
            domain.for_each_pair(axis, |cell, last| {
                let pair = [kinds[last], kinds[cell]];
                if pair != [CellKind::Wet; 2] || (has_walls && cell < last) {
                    conductances[last] = 0.0;
                }
                let (cell, neighbour, outside) = match pair {
                    [CellKind::Outside, CellKind::Wet] => (cell, cell + stride, last),
                    [CellKind::Wet, CellKind::Outside] => (last, last - stride, cell),
                    _ => return,
                };
                openings.push(Opening { cell, neighbour, outside, inflow: 0.0 });
            });
            openings.sort_by_key(|it| it.cell);
        }
        Self {
            volumes: where_kind(|it| it == CellKind::Wet),
            weights: where_kind(|it| matches!(it, CellKind::Wet | CellKind::Still)),
            narrowing: vec![1.0; domain.cells() / domain.lines[0].points],
            kinds,
            conductances,
            openings,
        }
    }

    /// ρ between steps.
    pub(crate) fn densities(&self) -> Vec<f64> {
        self.volumes.iter().map(|&volume| if volume > 0.0 { volume } else { RESERVOIR }).collect()
    }

    /// For each axis, the largest mean of a cell's two conductances over its volume. In a box it is 1/h².
    pub(crate) fn stiffness(&self, domain: &Domain) -> Vec<f64> {
        let row = domain.lines[0].points;
        let of_axis = |(axis, conductances): (usize, &Vec<f64>)| {
            let mut most = 0f64;
            domain.for_each_pair(axis, |cell, last| {
                if self.volumes[cell] > 0.0 {
                    let share = if axis == 0 { self.narrowing[cell / row].powi(2) } else { 1.0 };
                    let sum = conductances[cell] + conductances[last];
                    most = most.max(0.5 * share * sum / self.volumes[cell]);
                }
            });
            most
        };
        self.conductances.iter().enumerate().map(of_axis).collect()
    }
}
