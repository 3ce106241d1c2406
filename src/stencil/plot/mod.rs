//! The figures of a periodic stencil, and of its gradient's deltas.

mod deltas;
mod model;
mod region;

pub(crate) use deltas::deltas_figure;
pub(crate) use model::{ModelFigure, periodic_figure, title};
pub(crate) use region::{SHADE, eigenvalues, region_panel};
