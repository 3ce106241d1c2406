//! `results.csv`: a row for each experiment, in the grid's order.

use super::design::{Design, MAIN_KEYS};
use super::finding::{Finding, RowResult};
use super::folder::Folder;
use super::summary::Results;
use crate::core::{Error, Exact, Kind, Result, join, write_whole};
use crate::flux::rule::RuleKind;
use crate::flux::training::Sizes;
use crate::settings::Settings;
use crate::stencil::setup::Step;
use crate::stencil::train::chosen_integrator;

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
pub(super) fn write_table(folder: &Folder) -> Result<Results<'_>> {
    let (path, grid) = (folder.file("results.csv"), &folder.grid);
    // A grid's dt needs no column beside the dt that every row has.
    let is_extra = |&factor: &usize| {
        !MAIN_KEYS.contains(&&grid.factors()[factor].key[..]) && grid.factors()[factor].key != "dt"
    };
    let extras: Vec<usize> = (0..grid.factors().len()).filter(is_extra).collect();
    let (own, mut results) = (own_columns(grid), Results::new(grid));
    write_whole(&path, |writer| {
        let failed = |error: csv::Error| Error::writing(&path)(error.into());
        let mut table = csv::Writer::from_writer(writer);
        // The column alpha has the coefficients that a row ended with.
        let keys = extras.iter().map(|&factor| match &grid.factors()[factor].key[..] {
            "alpha" => "given_alpha",
            key => key,
        });
        let keys = keys.chain(own.iter().map(|column| column.0));
        table.write_record(MAIN_KEYS.into_iter().chain(FINDINGS).chain(keys)).map_err(failed)?;
        folder.for_each_row(|number, row| {
            results.add(&row);
            let values = extras
                .iter()
                .map(|&factor| grid.factors()[factor].values[grid.level(number, factor)].clone())
                .map(as_text);
            let mut settings = grid.settings(number);
            grid.defaults.fill_in(&mut settings);
            if let Some(fitted) = row.as_ref().ok().and_then(|found| found.equation) {
                (settings.speed, settings.diffusivity) =
                    (Some(fitted.speed()), Some(fitted.diffusivity()));
                (settings.dispersivity, settings.hyperdiffusivity) =
                    (Some(fitted.dispersivity()), Some(fitted.hyperdiffusivity()));
                settings.nonlinearity = Some(fitted.nonlinearity());
            }
            let findings = findings(&row, &settings);
            let spacing = row.as_ref().ok().and_then(|found| found.grid).map(|it| it.spacing());
            if grid.defaults.chooses
                && let Some(integrator) = chosen_integrator(&settings, spacing)
            {
                // The step is then no multiple of the critical one.
                (settings.integrator, settings.dt) = (Some(integrator), Some(f64::NAN));
            }
            let cell = |column: &Column| row.as_ref().map(column.1).unwrap_or_default();
            let values = values.chain(own.iter().map(cell).collect::<Vec<_>>());
            let cells = main_settings(&settings).into_iter().chain(findings).chain(values);
            table.write_record(cells).map_err(failed)
        })?;
        table.flush().map_err(Error::writing(&path))
    })?;
    Ok(results)
}

/// A heading, and the cell of a finding.
type Column = (&'static str, fn(&Finding) -> String);

/// The columns that only some kinds of model have.
fn own_columns(grid: &Design) -> Vec<Column> {
    let has_waves = grid.settings(0).kind() == Kind::Wave;
    let all: [(bool, Column); 8] = [
        (has_waves, ("misfit", |it| shown(it.misfit))),
        (grid.has_fluxes(), ("disc_error", |it| shown(it.disc_error))),
        (grid.has_fluxes() || has_waves, ("weights", |it| list(&it.weights))),
        (grid.has_ends(), ("pulse_error", |it| shown(it.pulse_error))),
        (grid.has_ends(), ("rows", |it| list(&it.weights))),
        (grid.has_higher_terms(), ("w3", |it| list(&it.w3))),
        (grid.has_higher_terms(), ("w4", |it| list(&it.w4))),
        (grid.has_higher_terms(), ("lead_error", |it| shown(it.lead_error))),
    ];
    all.into_iter().filter_map(|(is_there, column)| is_there.then_some(column)).collect()
}

/// A spreadsheet runs a cell that starts as a formula does, unless an apostrophe comes first.
/// Numbers, and lists and ranges of them, are left for programs to read.
fn as_text(cell: String) -> String {
    let is_numeric =
        cell.split([',', ' ']).flat_map(|it| it.split("..")).all(|it| it.parse::<f64>().is_ok());
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if is_formula && !is_numeric { format!("'{cell}") } else { cell }
}

fn list(values: &[f64]) -> String {
    join(values.iter().copied().map(Exact), " ")
}

fn shown(value: Option<f64>) -> String {
    text_or_blank(value.map(Exact))
}

fn text_or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The value that each of the main keys had, or nothing where another setting took its place.
fn main_settings(settings: &Settings) -> [String; 11] {
    match settings.kind() {
        Kind::Stencil => stencil_settings(settings),
        Kind::Transport | Kind::Monotone => {
            let Sizes { width, unroll, cases } = RuleKind::asked(settings).sizes(settings);
            settings_without_grid(settings, width, Some(unroll), cases)
        }
        Kind::Wave => settings_without_grid(settings, settings.wave_width(), None, None),
    }
}

fn settings_without_grid(
    settings: &Settings,
    width: usize,
    unroll: Option<usize>,
    cases: Option<usize>,
) -> [String; 11] {
    MAIN_KEYS.map(|key| match key {
        "method" => settings.method().to_string(),
        "width" => width.to_string(),
        "unroll" => text_or_blank(unroll),
        "points" => text_or_blank(settings.points.as_ref()),
        "cases" => text_or_blank(cases),
        "seed" => text_or_blank(settings.seed),
        "max_iterations" => settings.max_iterations().to_string(),
        _ => String::new(),
    })
}

fn stencil_settings(settings: &Settings) -> [String; 11] {
    let (setup, generated, is_generated) =
        (settings.plain_setup(), settings.generated(), settings.data.is_none());
    let has_other_step = settings.dt.or(settings.cfl).or(settings.target_error).is_some();
    let factor = match setup.step {
        Step::Factor(factor) if is_generated && !has_other_step => Some(factor),
        _ => None,
    };
    [
        settings.method().to_string(),
        shown(Some(setup.diffusivity)),
        shown(
            (is_generated && settings.points_per_wavelength.is_none()).then_some(generated.decay),
        ),
        text_or_blank(settings.line_points().or(is_generated.then_some(setup.points))),
        setup.width.to_string(),
        setup.integrator.to_string(),
        shown(settings.dt_factor.or(factor)),
        settings.unroll().to_string(),
        text_or_blank(settings.cases.or(is_generated.then_some(generated.cases))),
        settings.max_iterations().to_string(),
        generated.seed.to_string(),
    ]
}

fn findings(row: &RowResult, settings: &Settings) -> [String; 15] {
    let number = |value: Option<f64>| Exact(value.unwrap_or(f64::INFINITY)).to_string();

    match row {
        Ok(found) => [
            shown(found.dt),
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
            "dt" => shown(settings.dt),
            "stop" => "failed".into(),
            "stable" => "false".into(),
            "failure" => as_text(reason.clone()),
            _ => String::new(),
        }),
    }
}
