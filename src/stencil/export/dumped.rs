//! Reads back a case that was dumped, so that a check needs none of its settings again.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::core::{Error, Integrator, Notes, Result};
use crate::data::{Axis, Data, ReadOptions, read_fields};
use crate::settings::FluxForm;
use crate::stencil::cases::{Recording, Windows};
use crate::stencil::problem::{Equation, Grid};
use crate::stencil::scheme::Scheme;

#[derive(Deserialize)]
struct Dumped {
    speed: f64,
    diffusivity: f64,
    nonlinearity: f64,
    #[serde(default)]
    dispersivity: f64,
    #[serde(default)]
    hyperdiffusivity: f64,
    flux: Option<FluxForm>,
    period: f64,
    points: usize,
    integrator: Integrator,
    alpha: Option<Vec<f64>>,
    speed_range: Option<[f64; 2]>,
    dt: f64,
    unroll: usize,
    substeps: usize,
    /// The frames, unless the dump is an npz file, from which they are streamed instead.
    frames: Option<Vec<Vec<Vec<f64>>>>,
}

/// Whether a file has the fields that only a dump does.
pub(crate) fn is_case(path: &Path) -> bool {
    read_fields(path).is_ok_and(|it| {
        ["definition", "unroll", "substeps"].iter().all(|key| it.get(key).is_some())
    })
}

/// The windows of a dump, each as a case of its own.
pub(crate) fn read_case(path: &Path) -> Result<Windows> {
    let wrong = |reason: &dyn std::fmt::Display| {
        Error::file(path, format!("it is no dump of gradcheck: {reason}").replace('`', "\""))
    };
    let fields = read_fields(path)?;
    if fields.get("kind").is_some() || fields.get("left_end").is_some() {
        let reason = "only the dump of a periodic stencil is read back, and this is another kind's; give the model, with the same settings";
        return Err(Error::file(path, reason));
    }
    let dumped = Dumped::deserialize(&fields).map_err(|reason| wrong(&reason))?;
    let scheme = scheme(&dumped, &fields).map_err(|reason| wrong(&reason))?;
    let mut options = ReadOptions {
        axes: Some(vec![Axis::Case, Axis::Time, Axis::X]),
        repeated_end: Some(false),
        frame_dt: Some(dumped.dt * dumped.substeps as f64),
        period: Some(dumped.period),
        ..ReadOptions::default()
    };
    let data = match dumped.frames {
        Some(frames) => {
            let shape = [frames.len(), frames.first().map_or(0, Vec::len), dumped.points];
            Data::array(&shape, frames.into_iter().flatten().flatten().collect())
        }
        None => {
            options.variable = Some("frames".into());
            path.into()
        }
    };
    // Nothing about a dump is guessed, so there is nothing to note.
    Windows::new(
        &scheme,
        &Recording::read(&data, &options, &mut Notes::silent())?.into(),
        dumped.unroll,
    )
}

fn scheme(dumped: &Dumped, fields: &Value) -> Result<Scheme> {
    let equation = Equation::with_higher_terms(
        [dumped.speed, dumped.diffusivity, dumped.dispersivity, dumped.hyperdiffusivity],
        dumped.nonlinearity,
    )?;
    let equation = equation.with_flux(dumped.flux.unwrap_or(equation.flux()));
    let integrator =
        dumped.alpha.as_deref().map_or(Ok(dumped.integrator.clone()), Integrator::multistep)?;
    let stencil = |term: &crate::stencil::problem::Term| {
        Vec::<f64>::deserialize(&fields[term.stencil]).unwrap_or_default()
    };
    let stencils: Vec<_> = equation.terms().iter().map(stencil).collect();
    let grid = Grid::new(dumped.points, dumped.period)?;
    let scheme = Scheme::of_stencils(equation, grid, integrator, dumped.dt, &stencils)?;
    dumped.speed_range.map_or(Ok(scheme.clone()), |range| scheme.with_speed_range(range))
}
