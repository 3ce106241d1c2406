//! The cells that a field lives in, and the flow through their faces.

mod cells;
mod chart;
mod domain;

pub(crate) use cells::{CellKind, Cells, Opening};
pub(crate) use chart::{Chart, ChartAxis, Ends};
pub(crate) use domain::{Domain, Line};

use std::sync::Arc;

use crate::settings::Divergence;

/// For each axis, the volume that crosses the face after each cell in a unit of time. An equal cell has the volume 1.
pub(crate) type Faces = Vec<Vec<f64>>;

/// A weighted sum of flows, which is only formed a part at a time.
#[derive(Clone, Default)]
pub(crate) struct WeightedFlow(pub Vec<(f64, Arc<Faces>)>);

impl WeightedFlow {
    /// This flow plus `share` of another.
    pub(crate) fn plus(mut self, share: f64, other: &Self) -> Self {
        for (weight, faces) in &other.0 {
            match self.0.iter_mut().find(|own| Arc::ptr_eq(&own.1, faces)) {
                Some(own) => own.0 += share * weight,
                None => self.0.push((share * weight, faces.clone())),
            }
        }
        self
    }

    /// Whether all the faces of a line move the same volume.
    pub(crate) fn is_uniform(&self) -> bool {
        self.0
            .iter()
            .all(|(weight, faces)| *weight == 0.0 || faces[0].iter().all(|&it| it == faces[0][0]))
    }

    pub(crate) fn times(&self, share: f64) -> Self {
        Self::default().plus(share, self)
    }

    pub(crate) fn at(&self, axis: usize, face: usize) -> f64 {
        self.0.iter().map(|(weight, faces)| weight * faces[axis][face]).sum()
    }
}

/// All of a problem that a step needs, besides the flow's speeds.
#[derive(Clone, Debug)]
pub(crate) struct Physics {
    pub domain: Domain,
    /// The kinds and sizes of the cells. It is `None` if all are equal and wet and no step [refills](Self::refills)
    /// them.
    pub cells: Option<Cells>,
    pub divergence: Divergence,
    /// Whether the flow that is run has divergence, beyond rounding.
    pub diverges: bool,
    pub diffusivity: f64,
    /// Whether a sweep damps where the speed changes along it.
    pub damps: bool,
    /// Whether each component of the flow is constant along its own axis.
    pub is_shear: bool,
}

impl Physics {
    /// Whether the cells are a plain line, on which ρ stays 1 and the sweep itself compresses the field.
    pub(crate) fn is_line(&self) -> bool {
        self.domain.dimensions() == 1 && self.cells.is_none()
    }

    /// Whether each step gives the cells their net outflow back.
    pub(crate) fn refills(&self) -> bool {
        self.cells.is_some() && self.diverges
    }

    /// Whether the flow can pile the field up, so that it has no upper bound.
    pub(crate) fn compresses(&self) -> bool {
        self.diverges && self.divergence == Divergence::Amount
    }

    /// The volume of each cell that holds a part of the field, and 0 for the others.
    pub(crate) fn weight(&self, cell: usize) -> f64 {
        self.cells.as_ref().map_or(1.0, |cells| cells.weights[cell])
    }
}
