//! The gradient from values of the loss alone.

use crate::core::error::Result;
use crate::core::numeric::norm;
use crate::core::optim::Objective;
use crate::stencil::cases::Windows;
use crate::stencil::scheme::{Part, Parts};

/// Fourth-order central differences, and a bound on the error of each.
pub(crate) fn gradient(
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
        let (fine, error) = slope(loss, &parameters, entry, nudge, rounding)?;
        slopes.push(fine);
        errors.push(error);
    }
    Ok((slopes, errors))
}

/// One entry of that gradient, and the bound on its error.
pub(crate) fn slope(
    loss: &dyn Objective,
    x: &[f64],
    entry: usize,
    nudge: f64,
    rounding: f64,
) -> Result<(f64, f64)> {
    let central = |nudge: f64| {
        let mut moved = x.to_vec();
        moved[entry] = x[entry] + nudge;
        let above = loss.value(&moved)?;
        moved[entry] = x[entry] - nudge;
        Ok::<_, crate::Error>((above - loss.value(&moved)?) / (2.0 * nudge))
    };
    let (near, middle, far) = (central(nudge)?, central(2.0 * nudge)?, central(4.0 * nudge)?);
    let (fine, coarse) = ((4.0 * near - middle) / 3.0, (4.0 * middle - far) / 3.0);
    // The coarse estimate's truncation error is 16 times the fine one's.
    Ok((fine, (fine - coarse).abs() + rounding / nudge))
}
