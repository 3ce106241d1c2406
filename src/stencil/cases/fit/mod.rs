//! Fits the equation's coefficients to data: to supply them, or to catch settings that are wrong.

mod findings;
mod linear;
mod regression;
mod rows;

pub(crate) use findings::Findings;

use super::recording::Recording;
use crate::core::{Diagnosis, Error, Notes, Result, Short, rounded};
use crate::stencil::problem::Grid;
use linear::Modes;
use regression::{Regression, own_terms};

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
/// No other equation is looked for if a linear one leaves less than this share.
const CONFIRMED: f64 = 1e-7;

/// A fit is refused if it leaves this share of the squared changes, beyond what noise explains.
const UNEXPLAINED: f64 = 0.05;

/// The coefficients of an equation, and the standard error of each that was fitted.
pub(crate) struct Fit {
    pub values: Coefficients,
    pub errors: Coefficients,
}

fn refusal<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::invalid("fit", "finds no equation:", reason.into()))
}

/// The coefficients: as given, or else fitted to data whose frames are `gap` apart. A fitted coefficient is
/// exactly 0 unless it matters. Of speeds that the frames cannot tell apart, the fit takes the nearest to `guess`.
pub(crate) fn fit(
    recording: &Recording,
    period: f64,
    gap: f64,
    given: Held,
    guess: f64,
    notes: &mut Notes,
) -> Result<Fit> {
    if !given.contains(&None) {
        return Ok(Fit { values: given.map(Option::unwrap_or_default), errors: [0.0; 5] });
    }
    if recording.trajectories().has_ends {
        return fit_between_boundaries(recording, period, gap, given);
    }
    let grid = Grid::new(recording.points(), period)?;
    let modes = Modes::new(recording, &grid, gap);
    let linear = modes.with_needed_terms(given, given[0].unwrap_or(guess));
    let mut fitted: Coefficients = std::array::from_fn(|k| given[k].unwrap_or(linear[k]));

    // The modes' own factors have no error of quadrature, so a linear equation that they confirm needs no more.
    let is_confirmed = given[2].is_none_or(|it| it == 0.0) && modes.share_left(fitted) < CONFIRMED;
    let mut regressed = None;
    // Which waves are slow enough depends on the result, so each pass only serves the next.
    for _ in 0..if is_confirmed { 0 } else { 3 } {
        let guess = match &regressed {
            Some((it, found)) if Regression::share_left(it, *found) > UNEXPLAINED => {
                it.solve(given).unwrap_or(*found)
            }
            Some((_, found)) => *found,
            None => fitted,
        };
        let found = Regression::of(recording, period, gap, guess)?.and_then(|it| {
            let found = it.sparse_fit(given)?;
            // A nonlinear term can mimic a weak higher term on the long waves that the regression sees.
            let is_mimic = given[2].is_none()
                && linear[3..] != [0.0; 2]
                && it.share_left(fitted) <= MATTERS * it.share_left(found);
            Some((it, if is_mimic { fitted } else { found }))
        });
        regressed = found.or(regressed);
    }
    let is_smooth = recording.survey().changes_smoothly();
    // A front that dies away also loses its short waves faster than diffusion alone would take them.
    if regressed.as_ref().is_none_or(|it| it.1[2] == 0.0) && modes.has_reaction(given, linear[0]) {
        return refusal(Diagnosis::MissingTerm { order: Some(0) }.to_string());
    }
    match regressed {
        // Noise hides a weak term from the modes' factors sooner than from the regression.
        Some((regression, found)) if found[2] != 0.0 || regression.share_left(fitted) > 10.0 * regression.share_left(found) => {
            return accepted(recording, &regression, found, given);
        }
        Some((regression, _)) if modes.share_left(fitted) > LINEAR => check_explained(recording, &regression, fitted, given)?,
        Some(_) => {}
        None if is_confirmed => {}
        None if given[..3].iter().all(Option::is_some) && given[2] != Some(0.0) => return Ok(Fit { values: fitted, errors: [0.0; 5] }),
        None if given[2].is_some_and(|it| it != 0.0) || (given[..3].contains(&None) && modes.share_left(linear) > UNEXPLAINED && is_smooth) => {
            return refusal("a nonlinear term needs 16 points and three frames or more, close enough in time for the long waves to change little; give the coefficients");
        }
        None if given[2].is_none() => notes.note("the frames are too few or too far apart to look for a nonlinear term, so there is taken to be none"),
        None => {}
    }
    let least = modes.lack_of_fit(fitted);
    // A γ that only a negative ν needed can go once that has.
    for k in [4, 3, 1, 4, 0].into_iter().filter(|&k| given[k].is_none()) {
        let mut without = fitted;
        without[k] = 0.0;
        if modes.lack_of_fit(without) <= MATTERS * least && (without[1] >= 0.0 || without[4] > 0.0)
        {
            fitted = without;
        }
    }
    if given[0].is_none() && fitted[0].abs() * gap > 0.1 * period {
        let unit = Short(period / gap);
        notes.note(format!("frames this far apart give the speed only up to a multiple of {unit}; `speed` settles it"));
    }
    match fitted {
        [0.0, 0.0, 0.0, 0.0, 0.0] => unexplained(recording),
        _ => {
            Ok(Fit { values: tidied(fitted, given), errors: modes.standard_errors(fitted, given) })
        }
    }
}

/// Fits c and ν to data between boundaries, whose waves have no factors of their own.
fn fit_between_boundaries(
    recording: &Recording,
    period: f64,
    gap: f64,
    given: Held,
) -> Result<Fit> {
    let (given, mut fitted) = ([given[0], given[1], Some(0.0), Some(0.0), Some(0.0)], None);
    for _ in 0..2 {
        let guess = fitted
            .as_ref()
            .map_or(given.map(Option::unwrap_or_default), |it: &(Regression, _)| it.1);
        fitted = Regression::of(recording, period, gap, guess)?
            .and_then(|it| it.sparse_fit(given).map(|found| (it, found)));
        if fitted.is_none() {
            break;
        }
    }
    match fitted {
        Some((regression, found)) => accepted(recording, &regression, found, given),
        None => refusal(
            "data between boundaries needs 10 points and three frames or more, close enough in time for the long waves to change little; give the coefficients",
        ),
    }
}

fn accepted(
    recording: &Recording,
    regression: &Regression,
    found: Coefficients,
    given: Held,
) -> Result<Fit> {
    check_explained(recording, regression, found, given)?;
    Ok(Fit { values: tidied(found, given), errors: regression.standard_errors(found, given) })
}

/// Refuses coefficients that are not the data's, unless the given ones are to blame, which a diagnosis then says.
fn check_explained(
    recording: &Recording,
    regression: &Regression,
    found: Coefficients,
    given: Held,
) -> Result<()> {
    let mut own = own_terms(found);
    own[2] = if recording.trajectories().has_ends { given[2] } else { None };
    if regression.needs_reaction(own) {
        return refusal(Diagnosis::MissingTerm { order: Some(0) }.to_string());
    }
    let is_given_wrong = given[..3].iter().any(Option::is_some)
        && regression.solve(own).is_some_and(|it| regression.share_left(it) <= UNEXPLAINED);
    let is_explained = regression.share_left(found) <= UNEXPLAINED || is_given_wrong;
    if is_explained && found != [0.0; 5] { Ok(()) } else { unexplained(recording) }
}

fn unexplained<T>(recording: &Recording) -> Result<T> {
    let roughness = &recording.survey().roughness;
    if !recording.trajectories().has_ends && roughness.breaks_across_the_period() {
        return refusal(Diagnosis::Walls.to_string());
    }
    refusal(
        "no term explains how the data changes, beyond any noise; check `axes`, or give the coefficients",
    )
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
