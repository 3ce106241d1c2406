//! `results.csv`: a row for each experiment, in the grid's order.

use super::grid::MAIN_KEYS;
use super::{Folder, Results, Row};
use crate::data::Generated;
use crate::error::{Error, Result};
use crate::output::write_whole;
use crate::settings::TrainFlags;
use crate::setup::Setup;
use crate::text::{Exact, join};

const FINDINGS: [&str; 15] = [
    "dt",
    "loss",
    "iterations",
    "stop",
    "grid_radius",
    "stable",
    "final_error",
    "w1",
    "w2",
    "alpha",
    "evaluations",
    "band_error",
    "holdout_max_error",
    "holdout_nrmse",
    "failure",
];

/// Writes the table, and returns what a summary needs of it.
pub(crate) fn write_table(folder: &Folder) -> Result<Results<'_>> {
    let (path, grid) = (folder.file("results.csv"), &folder.grid);
    // A grid's dt needs no column beside the dt that every row has.
    let is_extra = |&axis: &usize| {
        !MAIN_KEYS.contains(&&grid.axes()[axis].key[..]) && grid.axes()[axis].key != "dt"
    };
    let extras: Vec<usize> = (0..grid.axes().len()).filter(is_extra).collect();
    let mut results = Results::new(grid);
    write_whole(&path, |writer| {
        let failed = |error: csv::Error| Error::writing(&path)(error.into());
        let mut table = csv::Writer::from_writer(writer);
        let keys = extras.iter().map(|&axis| &grid.axes()[axis].key[..]);
        table.write_record(MAIN_KEYS.into_iter().chain(FINDINGS).chain(keys)).map_err(failed)?;
        folder.for_each_row(|number, row| {
            results.add(&row);
            let values = extras
                .iter()
                .map(|&axis| grid.axes()[axis].values[grid.level(number, axis)].clone());
            let flags = grid.settings(number);
            let cells =
                main_settings(&flags).into_iter().chain(findings(row, &flags)).chain(values);
            table.write_record(cells).map_err(failed)
        })?;
        table.flush().map_err(Error::writing(&path))
    })?;
    Ok(results)
}

fn shown(value: Option<f64>) -> String {
    value.map(|value| Exact(value).to_string()).unwrap_or_default()
}

/// The value that each of the main keys had, or nothing where another setting took its place.
fn main_settings(flags: &TrainFlags) -> [String; 11] {
    let (setup, generated, scheme, data) =
        (Setup::default(), Generated::default(), &flags.scheme, &flags.data);
    let counted = |value: Option<usize>| value.map(|value| value.to_string()).unwrap_or_default();
    let is_generated = data.data.is_none();
    [
        flags.method().to_string(),
        shown(scheme.diffusivity.or(Some(setup.diffusivity))),
        shown(
            data.decay
                .or((is_generated && data.points_per_wavelength.is_none())
                    .then_some(generated.decay)),
        ),
        counted(scheme.points.or(is_generated.then_some(setup.points))),
        counted(scheme.width.or(Some(setup.width))),
        scheme.integrator.as_ref().unwrap_or(&setup.integrator).to_string(),
        shown(
            scheme
                .dt_factor
                .or((is_generated && scheme.dt.or(scheme.cfl).or(flags.target_error).is_none())
                    .then_some(1.0)),
        ),
        data.unroll().to_string(),
        counted(data.cases.or(is_generated.then_some(generated.cases))),
        counted(flags.max_iterations.or(Some(flags.method().iterations()))),
        data.seed.unwrap_or(generated.seed).to_string(),
    ]
}

fn findings(row: Row, flags: &TrainFlags) -> [String; 15] {
    let number = |value: Option<f64>| Exact(value.unwrap_or(f64::INFINITY)).to_string();
    let list = |values: &[f64]| join(values.iter().copied().map(Exact), " ");
    match row {
        Ok(found) => [
            Exact(found.dt).to_string(),
            number(found.loss),
            found.iterations.to_string(),
            found.stop.to_string(),
            number(found.grid_radius),
            found.stable.to_string(),
            number(found.final_error),
            list(&found.w1),
            list(&found.w2),
            list(&found.alpha),
            found.evaluations.to_string(),
            shown(found.band_error),
            shown(found.holdout_error.map(|error| error.max_error)),
            shown(found.holdout_error.map(|error| error.nrmse)),
            String::new(),
        ],
        Err(reason) => FINDINGS.map(|column| match column {
            "dt" => shown(flags.scheme.dt),
            "stop" => "failed".into(),
            "stable" => "false".into(),
            "failure" => reason.clone(),
            _ => String::new(),
        }),
    }
}
