//! Figures of panels, rendered as SVG or PNG.

mod canvas;
mod panel;
mod scale;

pub(crate) use canvas::{Figure, ImageFormat};
pub(crate) use panel::{BLACK, COLOURS, EXACT, Panel, Pen, Shades};
pub(crate) use scale::{Scale, drawn_range};
