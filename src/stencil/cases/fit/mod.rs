//! Fits the equation's coefficients to data: to supply them, or to catch settings that are wrong.

mod findings;
mod linear;
mod regression;

pub(crate) use findings::Findings;

use super::recording::Recording;
use crate::core::{Error, Notes, Result, Short, rounded};
use crate::stencil::problem::Grid;
use linear::Modes;
use regression::Regression;

/// The names of c, ν, β, δ and γ, in the order of every list here.
pub(crate) const COEFFICIENTS: [&str; 5] =
    ["speed", "diffusivity", "nonlinearity", "dispersivity", "hyperdiffusivity"];
type Coefficients = [f64; 5];
/// For each coefficient, the value that it is held at, or `None` if it is fitted.
type Held = [Option<f64>; 5];
/// A change matters if it makes the misfit more than this many times as large.
const MATTERS: f64 = 2.0;
/// Data is taken to be linear if a linear equation leaves less than this share of its squared changes.
const LINEAR: f64 = 1e-3;

/// The coefficients: as given, or else fitted to data whose frames are `gap` apart. A fitted coefficient is
/// exactly 0 unless it matters. Of speeds that the frames cannot tell apart, the fit takes the nearest to `guess`.
pub(crate) fn fit(
    recording: &Recording,
    grid: &Grid,
    gap: f64,
    given: Held,
    guess: f64,
    notes: &mut Notes,
) -> Result<Coefficients> {
    let refuse = |reason: &str| Err(Error::invalid("fit", "finds no equation:", reason));
    let modes = Modes::new(recording, grid, gap);
    let linear = modes.with_needed_terms(given, given[0].unwrap_or(guess));
    let mut fitted: Coefficients = std::array::from_fn(|k| given[k].unwrap_or(linear[k]));
    if given[2] != Some(0.0) {
        // Which waves are slow enough depends on the result, so the first pass only serves the second.
        let mut regressed = None;
        for _ in 0..2 {
            let regression = Regression::of(recording, grid, gap, regressed.unwrap_or(fitted))?;
            // A nonlinear term can mimic a weak higher term on the long waves that the regression sees.
            let is_mimic = |it: &Regression, found| {
                given[2].is_none()
                    && linear[3..] != [0.0; 2]
                    && it.share_left(fitted) <= MATTERS * it.share_left(found)
            };
            let found = regression.and_then(|it| {
                it.sparse_fit(given).map(|found| if is_mimic(&it, found) { fitted } else { found })
            });
            regressed = found.or(regressed);
        }
        match regressed {
            Some(nonlinear) if nonlinear[2] != 0.0 => return Ok(tidied(nonlinear, given)),
            None if given[2].is_some()
                || (given[..3].contains(&None) && modes.share_left(linear) > 0.05 && recording.survey().changes_smoothly()) =>
            {
                return match given {
                    [Some(_), Some(_), Some(_), ..] => Ok(fitted),
                    _ => refuse(
                        "a nonlinear term needs 16 points and three frames or more, close enough in time for the long waves to change little; give the coefficients",
                    ),
                };
            }
            None => notes.note("the frames are too few or too far apart to look for a nonlinear term, so there is taken to be none"),
            Some(_) => {}
        }
    }
    let least = modes.lack_of_fit(fitted);
    for k in [4, 3, 1, 0].into_iter().filter(|&k| given[k].is_none()) {
        let mut without = fitted;
        without[k] = 0.0;
        if modes.lack_of_fit(without) <= MATTERS * least && (without[1] >= 0.0 || without[4] > 0.0)
        {
            fitted = without;
        }
    }
    if given[0].is_none() && fitted[0].abs() * gap > 0.1 * grid.period() {
        let unit = Short(grid.period() / gap);
        notes.note(format!("frames this far apart give the speed only up to a multiple of {unit}; `speed` settles it"));
    }
    match fitted {
        [0.0, 0.0, 0.0, 0.0, 0.0] => {
            refuse("no term explains how the data changes; check `axes`, or give the coefficients")
        }
        _ => Ok(tidied(fitted, given)),
    }
}

/// The coefficients as given, or else as fitted without the digits that only rounding decides.
fn tidied(fitted: Coefficients, given: Held) -> Coefficients {
    std::array::from_fn(|k| given[k].unwrap_or(rounded(fitted[k], 10)))
}

/// The coefficients with γ raised to at least 0, and ν too unless γ > 0.
fn well_posed(mut fitted: Coefficients) -> Coefficients {
    fitted[4] = fitted[4].max(0.0);
    fitted[1] = if fitted[4] > 0.0 { fitted[1] } else { fitted[1].max(0.0) };
    fitted
}
