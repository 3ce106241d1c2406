//! The gradient from values of the loss alone.

use crate::core::{Objective, Result, finite_slope, norm};
use crate::stencil::cases::Windows;
use crate::stencil::scheme::{Part, Parts};

/// Fourth-order central differences, and a bound on the error of each.
pub(super) fn finite_gradient(
    loss: &dyn Objective,
    windows: &Windows,
    parts: &Parts,
    rounding: f64,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let scheme = &windows.scheme;
    let (scales, of_alpha) =
        (scheme.nominal().step_scales(), norm(&scheme.nominal().step_weights()));
    let (mut slopes, mut errors) = (Vec::new(), Vec::new());
    let parameters = parts.read(scheme);
    for (part, entry) in parts.iter().flat_map(|(part, range)| range.map(move |k| (part, k))) {
        // Whatever the units, a nudge changes a whole rollout by about a thousandth.
        let scale = match part {
            Part::Stencil(term) => scales[term].abs(),
            Part::Alpha => of_alpha,
            Part::Rows(_) => scheme.dt(),
        };
        let nudge =
            1e-3 / (windows.window.steps() as f64 * if scale > 1e-100 { scale } else { 1.0 });
        let (fine, error) = finite_slope(loss, &parameters, entry, nudge, rounding)?;
        slopes.push(fine);
        errors.push(error);
    }
    Ok((slopes, errors))
}
