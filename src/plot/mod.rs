//! Figures from finished results.

mod chaos;
mod deltas;
mod ends;
mod figure;
mod flux;
mod model;
mod panel;
mod region;
mod scale;
mod study;

pub(crate) use deltas::deltas_figure;
pub(crate) use figure::{Figure, ImageFormat};
pub(crate) use flux::flux_figure;
pub(crate) use model::model_figure;
pub(crate) use study::{Slice, panels_figure, share_figure};
