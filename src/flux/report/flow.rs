//! The flow of a run and its cells, written for other code.

use std::io::Write;
use std::path::Path;

use crate::core::{
    Error, Field, Kind, Notes, Record, Result, check_outputs, extension, npy_header, write_whole,
};
use crate::flux::geometry::{CellKind, Faces};
use crate::flux::problem::TransportProblem;
use crate::settings::{Call, Settings};

/// Writes the steady flow of some settings as a transport flux runs it, for an exported routine or the candle module.
///
/// For a box of equal cells, an `.npy` file has the velocities at the face after each cell, as
/// `(component, [z,] [y,] x)`. For any other cells it has the planes of `flow`, `volumes`, `mask`, `start` and
/// `conductances` in turn, which an `.npz` file has by those names for any cells, with `walls`, `amount`, `dt` and `steps`.
pub fn save_flow(path: impl AsRef<Path>, settings: &Settings) -> Result<()> {
    flow_writer(path.as_ref(), Kind::Transport, settings)?()
}

/// Makes every check of [`save_flow`] for this kind of flux, and returns a function that writes the file.
pub(crate) fn flow_writer(
    path: &Path,
    kind: Kind,
    settings: &Settings,
) -> Result<impl FnOnce() -> Result<()>> {
    let (name, is_monotone) = ("save-flow", kind == Kind::Monotone);
    settings.check(Call::Simulate, kind)?;
    check_outputs(&[(name, Some(path))], settings.inputs())?;
    let is_archive = match &extension(path, "npy")[..] {
        "npy" => false,
        "npz" => true,
        _ => return Err(Error::invalid(name, path.display(), "must end in .npy or .npz")),
    };
    let problem = settings.transport_problem(is_monotone, &mut Notes::silent())?;
    let unsteady = || {
        Error::invalid(
            name,
            path.display(),
            "takes a steady flow, and this one is not; `select` takes one time of it",
        )
    };
    let (faces, physics) = (problem.flow.steady().ok_or_else(unsteady)?, &problem.physics);
    let shape: Vec<usize> = physics.domain.points().into_iter().rev().collect();
    let planes = match physics.cells {
        None if !is_archive => {
            let components = faces.iter().zip(&physics.domain.lines);
            vec![(
                "flow",
                components
                    .flat_map(|(speeds, line)| speeds.iter().map(|it| it * line.spacing()))
                    .collect(),
            )]
        }
        _ => planes(&problem, faces),
    };
    let steps = problem.flux_steps(is_monotone)?;
    let walls = physics.domain.lines.iter().map(|line| i64::from(line.has_walls)).collect();
    let others = [
        ("walls", Field::Offsets(walls)),
        ("amount", Field::Flag(physics.compresses())),
        ("dt", Field::Numbers(Vec::new(), vec![problem.until / steps as f64])),
        ("steps", Field::Integer(steps as i64)),
    ];
    let stacked =
        move |values: usize| [&[values / shape.iter().product::<usize>()], &shape[..]].concat();
    Ok(move || {
        write_whole(path, |writer| {
            let written = if is_archive {
                let array = |(name, values): (&'static str, Vec<f64>)| {
                    let is_stack = ["flow", "conductances"].contains(&name);
                    (
                        name,
                        Field::Numbers(
                            stacked(values.len())[usize::from(!is_stack)..].into(),
                            values,
                        ),
                    )
                };
                Record(planes.into_iter().map(array).chain(others).collect()).write_npz(writer)
            } else {
                let mut values = planes.iter().flat_map(|it| &it.1);
                let header = writer.write_all(&npy_header("<f8", &stacked(values.clone().count())));
                header.and_then(|()| values.try_for_each(|it| writer.write_all(&it.to_le_bytes())))
            };
            written.map_err(Error::writing(path))
        })
    })
}

/// The run's cells, with their margins, in the problem's own units.
fn planes(problem: &TransportProblem, faces: &Faces) -> Vec<(&'static str, Vec<f64>)> {
    let (physics, unit) = (&problem.physics, problem.physics.domain.cell_volume());
    let (count, mut start) = (physics.domain.cells(), problem.start.clone());
    let (mask, volumes, conductances) = match &physics.cells {
        Some(cells) => {
            (0..count)
                .filter(|&cell| cells.weights[cell] == 0.0)
                .for_each(|cell| start[cell] = 0.0);
            cells.openings.iter().flatten().for_each(|it| start[it.outside] = it.inflow);
            let code = |kind: &CellKind| match kind {
                CellKind::Land | CellKind::Still => 0.0,
                CellKind::Wet => 1.0,
                CellKind::Outside => 2.0,
            };
            (
                cells.kinds.iter().map(code).collect(),
                cells.weights.clone(),
                cells.conductances.concat(),
            )
        }
        None => {
            let of_axes =
                physics.domain.lines.iter().flat_map(|line| vec![line.spacing().powi(-2); count]);
            (vec![1.0; count], vec![1.0; count], of_axes.collect())
        }
    };
    let scaled = |values: Vec<f64>| values.into_iter().map(|it| unit * it).collect();
    vec![
        ("flow", scaled(faces.concat())),
        ("volumes", scaled(volumes)),
        ("mask", mask),
        ("start", start),
        ("conductances", scaled(conductances)),
    ]
}
