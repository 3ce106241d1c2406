//! The units of a flow's speeds, lengths and times, and their conversion to metres and seconds.

use super::components::Components;
use crate::core::{Error, Notes, Result};
use crate::data::{Gridded, Measure, Unit};

impl Components {
    /// Whether the flow's speeds have units, so that all quantities are converted to metres and seconds.
    pub(crate) fn is_metric(&self) -> bool {
        self.units.is_some()
    }

    /// The factor that puts an array into metres and seconds.
    pub(super) fn unit(&self, array: usize) -> f64 {
        self.units.as_ref().map_or(1.0, |units| units[array].size())
    }

    /// Reads the units of the speeds, and converts the coordinates to match. A component without units takes those of
    /// another, and on a map the default is m/s.
    pub(crate) fn read_units(&mut self, is_on_a_map: bool, notes: &mut Notes) -> Result<()> {
        let (length, such) = if self.is_stream() { (2, "m2 s-1") } else { (1, "m s-1") };
        let mut units = Vec::new();
        for Gridded { name, measure, path, .. } in &self.arrays {
            let Some(text) = &measure.units else {
                units.push(None);
                continue;
            };
            let text = text.escape_debug();
            let unknown = || {
                Error::file(
                    path,
                    format!(
                        "its {name} is in '{text}', which is not understood as a unit like {such}; mend its units"
                    ),
                )
            };
            let unit = measure.unit().filter(|it| it.is(length, -1)).ok_or_else(unknown)?;
            if unit.size() != 1.0 {
                notes.note(format!("{name} is converted from {text} to {such}, and the settings are in metres and seconds"));
            }
            units.push(Some(unit));
        }
        let mut usual = units.iter().find_map(|&it| it);
        if usual.is_none() && is_on_a_map {
            notes.note(format!(
                "the flow is on a map and has no units, so it is taken to be in {such}"
            ));
            usual = Unit::parse(such);
        }
        self.units = usual.map(|usual| units.iter().map(|it| it.unwrap_or(usual)).collect());
        let (is_metric, is_steady) = (self.is_metric(), self.is_steady());
        for array in &mut self.arrays {
            convert_coordinates(array, is_metric, !is_steady, notes)?;
        }
        let time = self.first().measure_along(self.points.len());
        let has_bare_times = self.has_clock() && time.is_some_and(|it| it.units.is_none());
        if has_bare_times && !self.is_in_base_units(1) {
            return Err(Error::file(
                self.path(),
                "its speeds are not per second, and its t has no units; give t its units",
            ));
        }
        if has_bare_times && is_metric {
            notes.note("the flow's t has no units, so it is taken to be in seconds");
        }
        self.check_times()
    }

    /// Refuses components whose frames have different times.
    fn check_times(&self) -> Result<()> {
        let time = self.points.len();
        let Some(first) = self.first().coordinate(time) else { return Ok(()) };
        let gaps = first.values.windows(2).map(|it| (it[1] - it[0]).abs());
        let allowed = gaps.reduce(f64::min).map_or(1e-6 * first.values[0].abs(), |gap| 1e-3 * gap);
        for (array, clock) in self.arrays.iter().filter_map(|it| Some((it, it.coordinate(time)?))) {
            let mut times = clock.values.clone();
            let is_converted = clock.measure.convert(&mut times, &first.measure).is_ok();
            if !is_converted
                || times.iter().zip(&first.values).any(|(a, b)| (a - b).abs() > allowed)
            {
                let reason = format!(
                    "its {} has other times than {}; cut the components to the same times",
                    array.name,
                    self.first().name
                );
                return Err(Error::file(&array.path, reason));
            }
        }
        Ok(())
    }

    /// Whether the speeds are in metres, for the dimension 0, or per second, for 1.
    fn is_in_base_units(&self, dimension: usize) -> bool {
        self.units.iter().flatten().all(|it: &Unit| it.is_base()[dimension])
    }

    /// Refuses to take the length of an axis from coordinates that cannot be put into the speeds' metres.
    pub(crate) fn check_length(&self, axis: usize, field: Option<&Gridded>) -> Result<()> {
        let stated =
            self.arrays.iter().chain(field).find_map(|it| it.measure_along(axis)?.units.as_deref());
        let fault = match stated {
            _ if !self.is_metric() => return Ok(()),
            Some(units) if Unit::parse(units).is_some_and(|it| it.is(1, 0)) => return Ok(()),
            None if (0..self.points.len()).any(|other| self.first().is_converted(other)) => {
                "has no units, and another axis is not in metres".into()
            }
            None if self.is_in_base_units(0) => return Ok(()),
            Some(units) if units.starts_with("deg") => {
                "is in degrees, and a sphere needs both a longitude and a latitude".into()
            }
            Some(units) => {
                format!("is in '{}', which is not understood as a length", units.escape_debug())
            }
            None => "has no units, and its speeds are not in metres".into(),
        };
        let reason = format!(
            "its {} {fault}; give the box's size in metres as `period`",
            self.first().axis_name(axis)
        );
        Err(Error::file(self.path(), reason))
    }

    /// Refuses a field whose times matter and are in doubt. A `gap` between its frames says that they are in seconds.
    pub(crate) fn check_clock(&self, field: &Gridded, gap: Option<f64>) -> Result<()> {
        let (time, is_timed) = (self.points.len(), self.has_clock());
        if is_timed && let Some(fault) = &field.clock_fault {
            return Err(Error::file(&field.path, fault));
        }
        let is_bare = field.measure_along(time).is_some_and(|it| it.units.is_none());
        let matters = field.frames() > 1 || (is_timed && field.times() != Some(&[0.0]));
        let in_seconds = self.is_in_base_units(1) && !self.first().is_converted(time);
        if is_bare && matters && !in_seconds && gap.is_none() {
            let reason = "its t has no units, and the flow does not count in seconds; give t its units, or `frame_dt` if t is in seconds";
            return Err(Error::file(&field.path, reason));
        }
        Ok(())
    }
}

/// Puts an array's coordinates into metres and seconds if the flow `is_metric`, and else notes their units. A length
/// that cannot be converted is left for `period` to replace, and a time matters only if the array `is_timed`.
pub(crate) fn convert_coordinates(
    array: &mut Gridded,
    is_metric: bool,
    is_timed: bool,
    notes: &mut Notes,
) -> Result<()> {
    let dimensions = array.points.len();
    for axis in 0..dimensions + usize::from(is_timed) {
        let Some(measure @ Measure { units: Some(units), .. }) = array.measure_along(axis) else {
            continue;
        };
        if !is_metric && measure.unit().is_none_or(|it| it.size() != 1.0) {
            let (name, units) = (array.axis_name(axis), units.escape_debug());
            notes.note(format!("{name} is in {units}, and so the speeds and the settings must be"));
        } else if is_metric && (axis == dimensions || measure.unit().is_some_and(|it| it.is(1, 0)))
        {
            array.express(
                axis,
                &measure.in_units(if axis == dimensions { "seconds" } else { "metres" }),
                notes,
            )?;
        }
    }
    Ok(())
}
