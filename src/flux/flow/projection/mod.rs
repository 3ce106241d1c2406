//! The nearest flow that has no discrete divergence.
//!
//! The nearest flow to U₀ has the least Σ (U − U₀)²/W, where W is a face's area over the distance across it. It is U₀
//! − W Gφ, where G takes differences across the faces and GᵀWG φ = GᵀU₀. A closed face has W = 0, and a cell outside
//! has φ = 0.

mod conjugate_gradients;
mod fourier;
mod sparse;

use sparse::Poisson;

use super::mesh::Mesh;
use crate::core::{Result, max_norm};
use crate::flux::geometry::{CellKind, Cells, Domain, Faces};

/// The divergence that a flow may be left with, as a share of its top speed in cells. The proofs take it for 0.
const MOST_LEFT: f64 = 1e-13;

pub(super) struct Projector {
    domain: Domain,
    /// V in the wet cells and 0 in the others, unless all are equal.
    volumes: Option<Vec<f64>>,
    /// Whether Fourier's transform serves: the cells are equal, and only walls are closed.
    is_box: bool,
    /// The system for cells that are no such box. It is made when it is first needed.
    poisson: Option<Poisson>,
}

pub(super) enum Projected {
    /// The flow has been changed by this share of itself, in root mean square.
    By(f64),
    /// The projection would change the flow by more than is allowed.
    TooFar,
    /// Rounding leaves the flow with divergence.
    Failed,
}

impl Projector {
    pub(super) fn new(domain: &Domain, cells: Option<&Cells>, mesh: &Mesh) -> Self {
        let has_only_walls = |(axis, is_crossed): (usize, &Vec<bool>)| {
            let line = domain.lines[axis];
            let walls = if line.has_walls { domain.cells() / line.points } else { 0 };
            is_crossed.iter().filter(|it| !**it).count() == walls
        };
        Self {
            domain: domain.clone(),
            volumes: cells.map(|it| it.volumes.clone()),
            is_box: cells.is_none() && mesh.is_crossed.iter().enumerate().all(has_only_walls),
            poisson: None,
        }
    }

    fn volume(&self, cell: usize) -> f64 {
        self.volumes.as_ref().map_or(1.0, |volumes| volumes[cell])
    }

    /// Projects a flow, unless that would change it by over the share `most`.
    ///
    /// Where the spacings differ widely, rounding leaves a part of the divergence, which a further pass takes away.
    pub(super) fn project(
        &mut self,
        faces: &mut Faces,
        mesh: &Mesh,
        most: f64,
    ) -> Result<Projected> {
        let (mut original, mut top) = (None::<Faces>, f64::MIN_POSITIVE);
        for pass in 0..6 {
            let (outflows, [left, fastest]) = self.outflows(faces);
            // A flow that was nearly all divergence leaves only rounding.
            top = if pass == 0 { fastest } else { top };
            if left <= fastest.max(1e-3 * top) * if pass == 0 { 1e-15 } else { MOST_LEFT } {
                let share = original.map_or(0.0, |it| self.share(&it, faces));
                return Ok(if share > most { Projected::TooFar } else { Projected::By(share) });
            }
            original.get_or_insert_with(|| faces.clone());
            if self.is_box {
                fourier::correct(&self.domain, faces, outflows);
                continue;
            }
            let poisson = self.poisson.get_or_insert_with(|| {
                let is_wet =
                    mesh.kinds(true).into_iter().map(|it| it == CellKind::Wet).collect::<Vec<_>>();
                let mut weights = mesh.conductances();
                let closed = weights.iter_mut().flatten().zip(mesh.is_crossed.iter().flatten());
                closed.filter(|it| !it.1).for_each(|it| *it.0 = 0.0);
                Poisson::new(&self.domain, &is_wet, weights)
            });
            // A real flow is usually seen to be too far long before the system is solved.
            if pass == 0 && most.is_finite() && poisson.changes_by_over(most, faces, &outflows)? {
                return Ok(Projected::TooFar);
            }
            poisson.correct(&self.domain, faces, &outflows)?;
        }
        Ok(Projected::Failed)
    }

    /// Each wet cell's net outflow. Then the largest net outflow and the top speed, both per volume of the cell.
    fn outflows(&self, faces: &Faces) -> (Vec<f64>, [f64; 2]) {
        let sums = self.domain.outflows(faces, |cell| self.volume(cell) > 0.0);
        let mut top = f64::MIN_POSITIVE;
        for (axis, volumes) in faces.iter().enumerate() {
            self.domain.for_each_pair(axis, |cell, last| {
                if self.volume(cell) > 0.0 {
                    top = top.max(volumes[cell].abs().max(volumes[last].abs()) / self.volume(cell));
                }
            });
        }
        let wet = (0..sums.len()).filter(|&cell| self.volume(cell) > 0.0);
        let left = max_norm(wet.map(|cell| sums[cell] / self.volume(cell)));
        (sums, [left, top])
    }

    /// The change from one flow to another, as a share of the first. It is measured both in speeds and in cells
    /// crossed, and the greater counts: in a thin box, only the second measure sees the speed across the box.
    fn share(&self, from: &Faces, to: &Faces) -> f64 {
        let (mut changes, mut sizes) = ([0.0; 2], [f64::MIN_POSITIVE; 2]);
        for (axis, (from, to)) in from.iter().zip(to).enumerate() {
            let of_box = self.domain.lines[axis].spacing().powi(-2);
            self.domain.for_each_pair(axis, |cell, face| {
                let weight = self.poisson.as_ref().map_or(of_box, |it| it.weights[axis][face]);
                let norms = [weight, self.volume(cell).max(self.volume(face))];
                if weight > 0.0 {
                    for k in 0..2 {
                        changes[k] += (to[face] - from[face]).powi(2) / norms[k];
                        sizes[k] += from[face].powi(2) / norms[k];
                    }
                }
            });
        }
        max_norm([0, 1].map(|k| (changes[k] / sizes[k]).sqrt()))
    }
}
