//! Fits the equation's coefficients to data: to supply them, or to catch settings that are wrong.

mod linear;
mod regression;

use linear::Modes;
use regression::Regression;

use super::Recording;
use crate::advice::{Advice, Notes};
use crate::error::{Error, Result};
use crate::numeric::max_norm;
use crate::problem::Grid;
use crate::scheme::Scheme;
use crate::text::{Short, rounded};

/// The names of c, ν and β.
pub(crate) const COEFFICIENTS: [&str; 3] = ["speed", "diffusivity", "nonlinearity"];

/// A change matters if it makes the misfit more than this many times as large.
const MATTERS: f64 = 2.0;

/// c, ν and β: as given, or else from data whose frames are `gap` apart. One that is fitted is
/// exactly 0 unless it matters. Of speeds that the frames cannot tell apart, it takes the nearest to `guess`.
pub(crate) fn fit(
    recording: &Recording,
    grid: &Grid,
    gap: f64,
    given: [Option<f64>; 3],
    guess: f64,
    notes: &mut Notes,
) -> Result<[f64; 3]> {
    let refuse = |reason: &str| Err(Error::invalid("fit", "finds no equation:", reason));
    let modes = Modes::new(recording, grid, gap);
    let linear = modes.best_fit(given[0].unwrap_or(guess));
    let mut fitted: [f64; 3] = std::array::from_fn(|k| given[k].unwrap_or(linear[k]));
    if given[2] != Some(0.0) {
        // Which waves are slow enough depends on the result, so the first only serves the second.
        let mut regressed = None;
        for _ in 0..2 {
            let [speed, diffusivity, nonlinearity] = regressed.unwrap_or(fitted);
            let speeds = recording.survey().extremes().map(|u| speed + nonlinearity * u);
            let regression = Regression::of(recording, grid, gap, max_norm(speeds), diffusivity)?;
            regressed = regression.and_then(|it| it.sparse_fit(given)).or(regressed);
        }
        match regressed {
            Some(nonlinear) if nonlinear[2] != 0.0 => return Ok(tidied(nonlinear, given)),
            None if given[2].is_some()
                || (given.contains(&None) && !modes.are_explained_by(linear)) =>
            {
                return match given {
                    [Some(_), Some(_), Some(_)] => Ok(fitted),
                    _ => refuse(
                        "a flux needs three frames or more, close enough in time for the long waves to change little; give the coefficients",
                    ),
                };
            }
            None => notes.note("the frames are too few or too far apart to look for a flux, so there is taken to be none"),
            Some(_) => {}
        }
    }
    let least = modes.lack_of_fit(fitted);
    for k in [1, 0].into_iter().filter(|&k| given[k].is_none()) {
        let mut without = fitted;
        without[k] = 0.0;
        if modes.lack_of_fit(without) <= MATTERS * least {
            fitted = without;
        }
    }
    if given[0].is_none() && fitted[0].abs() * gap > 0.1 * grid.period() {
        let unit = Short(grid.period() / gap);
        notes.note(format!("frames this far apart give the speed only up to a multiple of {unit}; `speed` settles it"));
    }
    match fitted {
        [0.0, 0.0, 0.0] => {
            refuse("no term explains how the data changes; check `axes`, or give the coefficients")
        }
        _ => Ok(tidied(fitted, given)),
    }
}

/// Without the digits that only rounding decides.
fn tidied(fitted: [f64; 3], given: [Option<f64>; 3]) -> [f64; 3] {
    std::array::from_fn(|k| given[k].unwrap_or(rounded(fitted[k], 10)))
}

/// Warns if the data is much better explained by another equation than the scheme's.
pub(crate) fn warn_of_other_equation(
    recording: &Recording,
    scheme: &Scheme,
    notes: &mut Notes,
) -> Result<()> {
    let (equation, grid, fastest) =
        (scheme.equation(), scheme.grid(), scheme.fastest_speed().abs());
    let given = [equation.speed(), equation.diffusivity(), equation.nonlinearity()];
    let gap = recording.frame_dt().unwrap_or(scheme.dt());
    // A coefficient is wrong if it differs by more than the fit's own error, and that matters.
    let disputed = |fitted: &[f64], margin: f64, misfit: &dyn Fn(&[f64]) -> f64| {
        let is_wrong = |&k: &usize| {
            let mut mixed = fitted.to_vec();
            mixed[k] = given[k];
            let size = if k == 0 { fastest } else { given[k].abs() };
            // No setting can follow a negative diffusivity.
            (k != 1 || fitted[k] >= 0.0 || given[k] > 0.0)
                && (fitted[k] - given[k]).abs() > margin * size
                && misfit(&mixed) > MATTERS * misfit(fitted)
        };
        let wrong: Vec<_> =
            (0..3).filter(is_wrong).map(|k| (COEFFICIENTS[k], fitted[k], given[k])).collect();
        (!wrong.is_empty()).then_some(Advice::OtherCoefficients { coefficients: wrong })
    };
    if equation.is_linear() {
        let modes = Modes::new(recording, grid, gap);
        let fitted = modes.fit(equation.speed());
        notes.extend(disputed(&fitted, 0.01, &|it| modes.misfit([it[0], it[1], 0.0])));
        notes.extend((!modes.are_explained_by(fitted)).then_some(Advice::NotLinear));
    } else if let Some(regression) = Regression::of(recording, grid, gap, fastest, given[1])?
        && let Some((fitted, missing)) = regression.full_fit()
    {
        notes.extend(disputed(&fitted, 0.1, &|it| regression.misfit(it)));
        notes.extend(missing.map(|order| Advice::MissingTerm { order }));
    }
    Ok(())
}
