//! The windows that the stable method trains on.

use crate::core::{Advice, Notes, Result};
use crate::settings::Engine;
use crate::stencil::cases::{Cases, Generated, NoiseFloor, Recording, Windows};
use crate::stencil::scheme::Scheme;

/// On finer grids the generated waves are so long that rounding swamps their error.
const MOST_POINTS: usize = 2001;

/// The power of the generated cases that join a file's, which may leave the stencil undetermined.
const GENERATED_SHARE: f64 = 1e-6;

/// The number of windows that the search finds its way on, where there are many.
pub(super) const SAMPLE: usize = 32;

/// Generated windows for the same c dt/h and ν dt/h² as `scheme`, on a grid that is not too fine.
pub(super) fn generated_windows(
    scheme: &Scheme,
    generated: &Generated,
    unroll: usize,
) -> Result<Windows> {
    let scheme = match scheme.grid().points() {
        ..=MOST_POINTS => scheme.clone(),
        _ => scheme.with_points(MOST_POINTS)?,
    };
    Windows::new(&scheme, &generated.clone().into(), unroll)
}

/// The windows to train on, each with its share of the loss.
pub(super) fn mixture(windows: &Windows, notes: &mut Notes) -> Result<Vec<(f64, Windows)>> {
    let Cases::Recorded(recording) = &windows.cases else {
        return across_speeds(windows, 1.0);
    };
    // The default generated cases are far too rough for a step that a third or a fourth derivative limits.
    if windows.scheme.equation().is_stiff() {
        return Ok(vec![(1.0, windows.clone())]);
    }
    let recorded = if windows.scheme.equation().is_linear() {
        windows.with_modes(useful_modes(recording, &windows.scheme, notes))
    } else {
        windows.clone()
    };
    let generated = generated_windows(
        &windows.scheme.linearised(),
        &Generated::default(),
        windows.window.unroll,
    )?;
    let power = |windows: &Windows| windows.power()[1..].iter().sum::<f64>();
    let share = GENERATED_SHARE * power(&recorded) / power(&generated);
    Ok([across_speeds(&generated, share)?, vec![(1.0, recorded)]].concat())
}

/// The mixture with a sample in place of each part that has many windows, if there is such a part. The spectral
/// engine's cost does not grow with the windows, so it needs no sample.
pub(super) fn sampled(
    mixture: &[(f64, Windows)],
    engine: Option<Engine>,
) -> Option<Vec<(f64, Windows)>> {
    let is_many = |windows: &Windows| {
        windows.count() > 2 * SAMPLE
            && Engine::or_default(engine, &windows.scheme) != Engine::Spectral
    };
    let part = |(share, windows): &(f64, Windows)| {
        if is_many(windows) {
            (share * windows.count() as f64 / SAMPLE as f64, windows.sample(SAMPLE))
        } else {
            (*share, windows.clone())
        }
    };
    mixture.iter().any(|(_, windows)| is_many(windows)).then(|| mixture.iter().map(part).collect())
}

/// For each mode, whether it is worth fitting.
fn useful_modes(recording: &Recording, scheme: &Scheme, notes: &mut Notes) -> Vec<bool> {
    // No stencil with Σw = 0 changes the mean, so its error would only pad the loss.
    let mut used: Vec<bool> = (0..scheme.grid().modes()).map(|mode| mode > 0).collect();
    match NoiseFloor::of(recording, scheme) {
        Some(NoiseFloor { size, clear }) if clear[1..].contains(&true) => {
            used[1..].copy_from_slice(&clear[1..]);
            let left_out = clear[1..].iter().filter(|&&clear| !clear).count();
            let modes = clear.len();
            // Single precision is no cause for alarm, and a diagnosis would name the cause better than noise does.
            if notes.has_diagnosis() || size < 1e-5 * recording.survey().signal() {
                notes.note(format!("{left_out} of the data's {modes} modes are rounding or do not evolve as the equation says, and are left out"));
            } else {
                notes.add(Advice::Noise { size, left_out, modes });
            }
        }
        Some(_) => notes.note("no Fourier mode of the data is clearly stronger than its noise, or than what the equation leaves unexplained, so all are used"),
        None => {}
    }
    used
}

/// Generated windows at several speeds of a linear scheme's range, which split `share`.
pub(super) fn across_speeds(windows: &Windows, share: f64) -> Result<Vec<(f64, Windows)>> {
    if !windows.scheme.equation().is_linear() || windows.scheme.speed_range().is_none() {
        return Ok(vec![(share, windows.clone())]);
    }
    let schemes = windows.scheme.at_speeds(5);
    let part = |scheme| {
        Ok((
            share / schemes.len() as f64,
            Windows::new(scheme, &windows.cases, windows.window.unroll)?,
        ))
    };
    schemes.iter().map(part).collect()
}
