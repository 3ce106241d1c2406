//! How the gradient's signal fares on its way back through time.

use crate::core::{COLOURS, Figure, Panel, Pen, Scale};

/// Draws `sizes`, the norm of δ at each step back from the last.
pub(crate) fn deltas_figure(sizes: &[f64]) -> Figure {
    let points = || sizes.iter().enumerate().map(|(back, &size)| (back as f64, size));
    let mut panel = Panel::new(
        "δ of the convolution layer",
        Scale::linear("steps back in time", [0.0, sizes.len().max(2) as f64 - 1.0]),
        Scale::log("2-norm over all windows", sizes.iter().copied(), [1e-150, 1e150]),
    );
    panel.line(points(), Pen(COLOURS[0], 0));
    panel.marks(points().take(if sizes.len() <= 50 { 50 } else { 0 }), Pen(COLOURS[0], 0), 3.0);
    Figure::new(format!("The last of {} steps in the loss", sizes.len()), 1, vec![panel])
}
