//! What the engines share.

use candle_core::Tensor;

use crate::core::{Objective, Spread, part};
use crate::stencil::cases::Windows;
use crate::stencil::scheme::{Part, Parts};

/// The recurrent loss J of some windows, as a function of some parts of their scheme.
pub(crate) trait Recurrence: Objective {
    /// Makes the loss a function of other parts, without reading the data again.
    fn set_parts(&mut self, parts: &Parts);
}

/// α, if it is among the parts.
pub(super) fn learned_alpha(
    parameters: &Tensor,
    parts: &Parts,
) -> candle_core::Result<Option<Tensor>> {
    parts.find(Part::Alpha).map(|range| part(parameters, range)).transpose()
}

/// How to spread batches of these windows over the cores, if the largest graph takes so many bytes.
pub(super) fn spread(windows: &Windows, graph_bytes: f64) -> Spread {
    let (scheme, steps) = (&windows.scheme, windows.window.steps());
    let in_window = (scheme.grid().points() * scheme.stepping().stages()) as f64 * steps as f64;
    Spread::new(windows.count() as f64 * in_window, graph_bytes)
}
