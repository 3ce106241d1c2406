//! What a flow's file says of its units, its directions and where its speeds lie, and how a field is matched to that.

use std::cmp::Ordering;

use super::components::Components;
use crate::core::{Error, Notes, Result, Short};
use crate::data::{Coordinate, Gridded, Measure, Unit};
use crate::settings::Placement;

/// How far from a centre or a face, in cells, a coordinate may lie and still count as there.
const ASKEW: f64 = 0.06;

impl Components {
    /// Whether the flow's speeds have units, so that all is put into metres and seconds.
    pub(crate) fn is_metric(&self) -> bool {
        self.units.is_some()
    }

    /// The factor that puts an array into metres and seconds.
    pub(super) fn unit(&self, array: usize) -> f64 {
        self.units.as_ref().map_or(1.0, |units| units[array].size())
    }

    /// 1 if an array's positive values point to the next cell along an axis, and else −1.
    pub(super) fn sign(&self, array: usize, axis: usize) -> f64 {
        let falls = self.arrays.iter().find_map(|it| it.falls(axis)) == Some(true);
        let sense = self.arrays[array].direction.1.filter(|_| self.is_apart());
        sense.map_or(1.0, |own| own * self.sense(axis).unwrap_or(1.0))
            * if falls { -1.0 } else { 1.0 }
    }

    fn sense(&self, axis: usize) -> Option<f64> {
        self.arrays.iter().find_map(|it| it.sense(axis))
    }

    /// Refuses a component that says that it points along another axis than its own.
    pub(crate) fn check_directions(&self, notes: &mut Notes) -> Result<()> {
        for (axis, array) in self.arrays.iter().enumerate().filter(|_| self.is_apart()) {
            let (name, (role, is_stated)) = (&array.name, array.axes[axis]);
            if let Some(own) =
                array.direction.0.filter(|&own| own.is_space() && own != role && is_stated)
            {
                let reason = format!(
                    "its {name} points along {own}, and is used along {role}; `flow_variables` names the components, x first"
                );
                return Err(Error::file(&array.path, reason));
            }
            if array.direction.1.is_some_and(|own| own != self.sense(axis).unwrap_or(1.0)) {
                notes.note(format!(
                    "{name} points towards smaller {role}, as the file says, so its sign is changed"
                ));
            }
            if array.direction.1.is_none() && self.sense(axis) == Some(-1.0) {
                notes.note(format!("{name} does not say which way it points, so it is the speed towards larger {role}, which is down, west or south; a standard_name or a positive says otherwise"));
            }
        }
        Ok(())
    }

    /// Reads the units of the speeds. Those of one component serve any that has none, and on a map the default is m/s.
    pub(crate) fn heed_units(&mut self, is_on_a_map: bool, notes: &mut Notes) -> Result<()> {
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
            notes.extend_with_notes((unit.size() != 1.0).then(|| format!("{name} is converted from {text} to {such}, and the settings are in metres and seconds")));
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
            heed_coordinates(array, is_metric, !is_steady, notes)?;
        }
        if self.has_clock()
            && self.first().measure_along(self.points.len()).is_some_and(|it| it.units.is_none())
            && !self.is_in_base_units(1)
        {
            return Err(Error::file(
                self.path(),
                "its speeds are not per second, and its t has no units; give t its units",
            ));
        }
        let time = self.points.len();
        if is_metric
            && self.has_clock()
            && self.first().measure_along(time).is_some_and(|it| it.units.is_none())
        {
            notes.note("the flow's t has no units, so it is taken to be in seconds");
        }
        self.check_times()
    }

    /// Refuses components that are of different times.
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
        if let Some(fault) = field.clock_fault.as_ref().filter(|_| is_timed) {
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

    /// Puts a field's coordinates into the flow's measures, and has all arrays run the way that the field does.
    pub(crate) fn align(
        &mut self,
        mut field: Option<&mut Gridded>,
        notes: &mut Notes,
    ) -> Result<()> {
        let dimensions = self.points.len();
        if let Some(field) = field.as_deref_mut() {
            for axis in 0..dimensions {
                let is_in_degrees =
                    self.first().coordinate(axis).is_some_and(Coordinate::is_in_degrees);
                if is_in_degrees && field.coordinate(axis).is_some_and(Coordinate::only_counts) {
                    field.adopt(axis, None);
                }
            }
            for axis in 0..dimensions + usize::from(self.has_clock()) {
                self.first()
                    .measure_along(axis)
                    .map_or(Ok(()), |to| field.express(axis, to, notes))?;
            }
            heed_coordinates(field, self.is_metric(), field.frames() > 1, notes)?;
            for (axis, (ours, theirs)) in field.axes.iter().zip(&self.first().axes).enumerate() {
                let is_opposite =
                    field.sense(axis).zip(self.sense(axis)).is_some_and(|(a, b)| a != b);
                if (ours.1 && theirs.1 && ours.0 != theirs.0) || is_opposite {
                    let reason = format!(
                        "its {} is another axis than the flow's {}; save both on one box",
                        ours.0, theirs.0
                    );
                    return Err(Error::file(&field.path, reason));
                }
            }
        }
        for axis in 0..dimensions {
            let way =
                field.as_deref().into_iter().chain(&self.arrays).find_map(|it| it.falls(axis));
            let others = self
                .arrays
                .iter_mut()
                .filter(|it| it.falls(axis).is_some_and(|own| Some(own) != way));
            others.for_each(|array| array.reverse(axis));
        }
        Ok(())
    }

    /// Where each component lies, if those that state nothing lie as the file has them at `rest`. A component with a
    /// face more than the cells starts at the left, and one with a face fewer at the right.
    pub(super) fn placements(
        &self,
        rest: Placement,
        stated: [Option<Placement>; 3],
    ) -> Vec<Placement> {
        let of_axis = |axis: usize| {
            let is_reversed = self.arrays.get(axis).unwrap_or(self.first()).is_reversed[axis];
            match (self.shape(axis)[axis].cmp(&self.points[axis]), stated[axis], rest) {
                (Ordering::Greater, ..) => Placement::Left,
                (Ordering::Less, ..) => Placement::Right,
                (_, Some(own), _) => own,
                (.., Placement::Right) if is_reversed => Placement::Left,
                (.., Placement::Left) if is_reversed => Placement::Right,
                (.., Placement::Right | Placement::Left | Placement::Centre) => rest,
            }
        };
        (0..self.points.len()).map(of_axis).collect()
    }

    /// For each component, the faces that its coordinates put it on, if they differ from the cells'. Those are the
    /// field's, or else the other components'. Speeds anywhere else are refused.
    pub(crate) fn stated_faces(&self, field: Option<&Gridded>) -> Result<[Option<Placement>; 3]> {
        let mut faces = [None; 3];
        for (axis, stated) in faces.iter_mut().enumerate().take(self.points.len()) {
            let others = self
                .arrays
                .iter()
                .enumerate()
                .filter(|it| it.0 != axis && self.is_apart())
                .map(|it| it.1);
            let Some(centres) = field.into_iter().chain(others).find_map(|it| it.positions(axis))
            else {
                continue;
            };
            let cells = self.cell_coordinate(axis, field);
            let is_even = cells.is_none_or(Coordinate::is_even);
            let turn = if cells.is_some_and(Coordinate::is_in_degrees) { 360.0 } else { 0.0 };
            for (own, array) in self.arrays.iter().enumerate() {
                let Some(places) = array.positions(axis) else { continue };
                let (place, centre, name) = (places[0], centres[0], array.axis_name(axis));
                let offset = |k: usize| {
                    let (gap, pair) = (places[k] - centres[k], k.min(centres.len() - 2));
                    let turns = if turn > 0.0 { (gap / turn).round() } else { 0.0 };
                    (gap - turns * turn) / (centres[pair + 1] - centres[pair])
                };
                // Even coordinates that start alike are held to one length elsewhere. Uneven faces are not half way.
                let is_even = is_even && array.coordinate(axis).is_none_or(Coordinate::is_even);
                let count = if is_even { 1 } else { places.len().min(centres.len()) };
                let is_at = |cells: f64| {
                    let allowed = if is_even || cells == 0.0 { ASKEW } else { 0.4 };
                    (0..count).all(|k| (offset(k) - cells).abs() < allowed)
                };
                let fault = if is_at(0.0) || (array.points[axis] > self.points[axis] && is_at(-0.5))
                {
                    continue;
                } else if !is_at(0.5) && !is_at(-0.5) {
                    "save both on one box"
                } else if own == axis && self.is_apart() && array.points[axis] <= self.points[axis]
                {
                    *stated =
                        Some(if offset(0) > 0.0 { Placement::Right } else { Placement::Left });
                    continue;
                } else {
                    "speeds at the corners of the cells are not served, so interpolate them to the centres or the faces"
                };
                let reason = format!(
                    "its {} starts at {name} = {}, and the cells at {}; {fault}",
                    array.name,
                    Short(place),
                    Short(centre)
                );
                return Err(Error::file(&array.path, reason));
            }
        }
        Ok(faces)
    }
}

/// Puts an array's coordinates into metres and seconds if the flow `is_metric`, and else notes their units. A length
/// that cannot be converted is left for `period` to replace, and a time matters only if the array `is_timed`.
pub(crate) fn heed_coordinates(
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
