//! Data that a finished model is run on.

use std::fmt::Display;

use crate::core::{Between, Error, Exact, Notes, Result, differs};
use crate::settings::{End, Settings};
use crate::stencil::cases::{Recording, diagnose};
use crate::stencil::model::Model;
use crate::stencil::problem::BUMP_HEIGHT;
use crate::stencil::scheme::Scheme;

/// Opens the `initial` or `reference` data, or its held-out part, and warns if the data is of another
/// problem. `scheme` is the model's scheme with the points and the step that it will run with.
pub(super) fn open(
    settings: &Settings,
    model: &Model,
    scheme: &Scheme,
    notes: &mut Notes,
) -> Result<Option<Recording>> {
    check_as_the_model(settings, scheme)?;
    let data = settings.initial.as_ref().or(settings.reference.as_ref());
    let Some(mut recording) =
        settings.open(data, Some(model), Some(scheme.dt()), settings.line_period(), notes)?
    else {
        return settings.cases.map_or(Ok(None), |cases| {
            Err(Error::invalid("cases", cases, "applies only to a file of data"))
        });
    };
    recording.trajectories().check_points(scheme.grid().points())?;
    if let Some(share) = settings.holdout() {
        recording = recording.split(share)?.1;
    }
    if let Some(period) = recording.other_period(scheme.grid()) {
        let reason = format!(
            "its period is {}, and the model's is {}; a stencil belongs to its spacing, so train one with `period = {0}`",
            Exact(period),
            Exact(scheme.grid().period())
        );
        return Err(Error::file(recording.trajectories().path(), reason));
    }
    let met = scheme.for_values(recording.survey().extremes())?;
    diagnose(&recording, &met, false, notes)?;
    Ok(Some(recording))
}

/// Refuses a period, points, step or boundary condition that is given, as for `train`, and is not the scheme's.
fn check_as_the_model(settings: &Settings, scheme: &Scheme) -> Result<()> {
    let (grid, [left, right]) = (scheme.grid(), scheme.grid().ends().unwrap_or([End::Periodic; 2]));
    let refuse = |name, given: &dyn Display, own: &dyn Display| {
        Err(Error::invalid(
            name,
            given,
            format!("is not the model's {own}; leave it out, or train a model with it"),
        ))
    };
    let numbers = [
        ("period", settings.line_period(), grid.period()),
        ("points", settings.line_points().map(|it| it as f64), grid.points() as f64),
        ("dt", settings.dt, scheme.dt()),
    ];
    for (name, given, own) in numbers {
        if let Some(given) = given
            && (!given.is_finite() || differs(given, own))
        {
            return refuse(name, &Exact(given), &Exact(own));
        }
    }
    [("left", settings.left, left), ("right", settings.right, right)].into_iter().try_for_each(
        |(name, given, own)| {
            given.filter(|&it| it != own).map_or(Ok(()), |given| refuse(name, &given, &own))
        },
    )
}

/// A nonlinear scheme with the speeds of the values that it is about to meet, which its stability
/// depends on.
pub(super) fn with_speeds_met(
    scheme: &Scheme,
    recording: Option<&Recording>,
    notes: &mut Notes,
) -> Result<Scheme> {
    let bump = [0.0, BUMP_HEIGHT];
    let mut met = scheme.for_values(recording.map_or(bump, |file| file.survey().extremes()))?;
    // Chaos reaches its own size from any start.
    if scheme.is_chaotic()
        && let (Some(own), Some(new)) = (scheme.speed_range(), met.speed_range())
    {
        met = met.with_speed_range([own[0].min(new[0]), own[1].max(new[1])])?;
    }
    if let (Some(own), Some(new)) = (scheme.speed_range(), met.speed_range())
        && (own[0] - new[0]).max(new[1] - own[1]) > 0.01 * (own[1] - own[0])
    {
        notes.note(format!(
            "these values have the speeds {}, beyond the model's {}, so its stability is checked for them",
            Between(new),
            Between(own)
        ));
    }
    Ok(met)
}
