//! Reads a medium or a start from a file: its axes, its coordinates and its units.

use std::cmp::Reverse;

use crate::core::{Error, Notes, Result, Short, differs, join, positive, shown};
use crate::data::{Entries, GridFile, Gridded, Measure, leaf};
use crate::settings::Settings;
use crate::wave::grid::{Line, PLACE_ROUNDING, WaveEdge};
use crate::wave::medium::Medium;

impl Settings {
    /// Opens the one array of a file that is a field: the medium itself, or a start in that `medium`.
    pub(super) fn open_field(
        &self,
        data: &crate::Data,
        medium: Option<&Medium>,
        notes: &mut Notes,
    ) -> Result<Gridded> {
        let is_medium = medium.is_none();
        let select = if is_medium { self.select.as_deref() } else { None };
        let mut entries = Entries::parse(select.unwrap_or_default())?;
        let is_only_file = is_medium || self.named_medium().is_some();
        let variable = if is_only_file { self.variable.as_deref() } else { None };
        let file = GridFile::open(data, variable, &mut entries)?;
        if is_medium {
            check_density(&file, variable, notes)?;
        }
        entries.check_known()?;
        let chosen = file.choose(variable, notes)?;
        file.take_entries(chosen, &mut entries, notes)?;
        entries.check_used()?;
        let dimensions = medium.map_or(file.shape(chosen).len(), |it| it.lines.len());
        let array = file.read(chosen, self.axes.as_deref(), Some(dimensions), notes)?;
        // A start that names no axis is laid out as the medium's file is, unless only the usual order fits its shape.
        if let Some(Medium { stored_axes, .. }) = medium.filter(|it| {
            self.axes.is_none() && !it.stored_axes.is_sorted_by_key(|&it| Reverse(it as usize))
        }) && array.axes.iter().all(|it| !it.1)
            && let turned = file.read(chosen, Some(stored_axes), Some(dimensions), notes)?
            && medium.is_some_and(|it| turned.points == it.points())
        {
            notes.note(format!(
                "the start's axes are taken as the medium's, ({})",
                join(stored_axes, ", ")
            ));
            return Ok(turned);
        }
        Ok(array)
    }

    pub(super) fn read_medium(
        &self,
        dimensions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Medium> {
        let data = self.medium.as_ref().expect("a medium without a name is a file");
        let mut array = self.open_field(data, None, notes)?;
        let refusal = |array: &Gridded, reason: String| Err(Error::file(&array.path, reason));
        if array.frames() > 1 {
            return refusal(
                &array,
                format!(
                    "it has {} frames, and a medium does not change; name its axes in space with `axes`, or take one frame with `select`",
                    array.frames()
                ),
            );
        }
        if let Some(other) = dimensions.filter(|&it| it != array.points.len()) {
            return refusal(
                &array,
                format!(
                    "it is a medium in {}-D, and the scheme is for {other}-D; train one with this `medium`",
                    array.points.len()
                ),
            );
        }
        let units = self.common_units(&mut array, notes)?;
        let (lines, factor) = (
            self.lines_of(&array)?,
            speed_factor(
                &array,
                units.as_deref(),
                self.spacing.is_some() || self.period.is_some(),
                notes,
            )?,
        );
        let mut speeds = array.frame(0)?;
        if let Some(cell) = speeds.iter().position(|it| it.is_nan() || *it < 1e-100) {
            return Err(array.fault(speeds[cell], 0, cell, "every speed must be positive"));
        }
        speeds.iter_mut().for_each(|it| *it *= factor);
        Ok(Medium {
            lines,
            units,
            slowest: speeds.iter().copied().fold(f64::INFINITY, f64::min),
            speeds,
            stored_axes: array.stored_axes(),
        })
    }

    /// Puts all coordinates into the unit of the first that has one, and gives that unit.
    fn common_units(&self, array: &mut Gridded, notes: &mut Notes) -> Result<Option<String>> {
        let axes = 0..array.points.len();
        if let Some(axis) =
            axes.clone().find(|&axis| array.coordinate(axis).is_some_and(|it| it.is_in_degrees()))
        {
            return Err(Error::file(
                &array.path,
                format!(
                    "its {} is in degrees; save the medium on a grid of lengths",
                    array.axis_name(axis)
                ),
            ));
        }
        let units = axes.clone().find_map(|axis| array.measure_along(axis)?.units.clone());
        let measure = Measure::of(units.as_deref());
        if let Some(units) = &units
            && !measure.unit().is_some_and(|it| it.is(1, 0))
        {
            return Err(Error::file(
                &array.path,
                format!(
                    "its coordinates are in '{}', which is no length; mend their units",
                    shown(units)
                ),
            ));
        }
        axes.clone().try_for_each(|axis| array.express(axis, &measure, notes))?;
        Ok(units)
    }

    /// The axes of a file. A `spacing` or a `period` replaces its coordinates, and puts the first value at 0 or at half a cell.
    fn lines_of(&self, array: &Gridded) -> Result<Vec<Line>> {
        let periods =
            self.period.as_ref().map(|it| it.each("period", array.points.len())).transpose()?;
        let line = |(axis, &points): (usize, &usize)| {
            let (name, own) = (array.axis_name(axis), array.positions(axis));
            let sign = if array.falls(axis) == Some(true) { -1.0 } else { 1.0 };
            let by_height = array.sense(axis).map(|sense| sense * sign > 0.0);
            let top = usize::from(
                by_height
                    .unwrap_or(own.as_ref().is_some_and(|it| it[points - 1].abs() < it[0].abs())),
            );
            let (origin, step) = match (self.spacing, &periods, own) {
                (Some(spacing), ..) => (-0.5 * spacing, positive("spacing", spacing)?),
                (_, Some(periods), _) => (0.0, positive("period", periods[axis])? / points as f64),
                (_, _, Some(own)) => {
                    let step =
                        sign * array.period(axis, points)?.unwrap_or_default() / points as f64;
                    let (halves, nearest) = (2.0 * own[0] / step, (2.0 * own[0] / step).round());
                    let first = if (halves - nearest).abs() < PLACE_ROUNDING {
                        0.5 * nearest * step
                    } else {
                        own[0]
                    };
                    (first - 0.5 * step, step)
                }
                _ => {
                    return Err(Error::file(
                        &array.path,
                        format!(
                            "it has no coordinate {name}; give the size of a cell as `spacing`"
                        ),
                    ));
                }
            };
            Ok(Line { name, points, origin, step, edges: [WaveEdge::Open; 2], top })
        };
        let mut lines = array.points.iter().enumerate().map(line).collect::<Result<Vec<_>>>()?;
        let spacing = lines[0].step.abs();
        if let Some(other) = lines.iter().find(|it| (it.step.abs() / spacing - 1.0).abs() > 1e-5) {
            let (first, second) = (&lines[0].name, &other.name);
            let reason = format!(
                "its cells are {} in {first} and {} in {second}, and a wave scheme needs square ones; save it on such a grid",
                Short(spacing),
                Short(other.step.abs())
            );
            return Err(Error::file(&array.path, reason));
        }
        lines.iter_mut().for_each(|it| it.step = spacing.copysign(it.step));
        Ok(lines)
    }
}

/// A density that the file has beside the speeds would be lost without a word.
fn check_density(file: &GridFile, variable: Option<&str>, notes: &mut Notes) -> Result<()> {
    let is_density =
        |name: &str| ["rho", "den", "dens", "density"].contains(&&*leaf(name).to_lowercase());
    let mut densities = file
        .arrays()
        .map(|it| it.1)
        .filter(|it| is_density(&it.name) && it.shape.iter().product::<usize>() > 1);
    match (densities.next().map(|it| shown(&it.name)), variable) {
        (Some(name), None) => Err(Error::file(
            file.path(),
            format!(
                "it has a density, {name}, and a wave scheme is for a constant one; name the speeds with `variable` to run without it"
            ),
        )),
        (Some(name), Some(_)) => {
            notes.note(format!("the density {name} is not used"));
            Ok(())
        }
        (None, _) => Ok(()),
    }
}

/// What turns a file's speeds into units of its coordinates a second. A length without a unit may be in metres, and a speed in m/s.
fn speed_factor(
    array: &Gridded,
    lengths: Option<&str>,
    is_size_given: bool,
    notes: &mut Notes,
) -> Result<f64> {
    let length = Measure::of(lengths).unit().map(|it| it.size());
    let reason = match (
        &array.measure.units,
        array.measure.unit().filter(|it| it.is(1, -1)),
        length,
    ) {
        (None, _, None | Some(1.0)) => return Ok(1.0),
        (None, _, Some(_)) => format!(
            "its coordinates are in {}, and its speeds have no units; state them",
            shown(lengths.unwrap_or_default())
        ),
        (Some(units), None, _) => format!(
            "its {} is in '{}', which is no speed; mend its units",
            array.name,
            shown(units)
        ),
        (Some(units), Some(speed), None) if speed.size() != 1.0 && !is_size_given => {
            format!(
                "its speeds are in {}, and its coordinates have no units; state them, or give `spacing` in metres",
                shown(units)
            )
        }
        (Some(units), Some(speed), length) => {
            let factor = speed.size() / length.unwrap_or(1.0);
            notes.extend_with_notes(differs(factor, 1.0).then(|| {
                format!(
                    "the speeds are converted from {} to {}/s",
                    shown(units),
                    shown(lengths.unwrap_or("m"))
                )
            }));
            return Ok(factor);
        }
    };
    Err(Error::file(&array.path, reason))
}
