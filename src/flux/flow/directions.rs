//! Which way a flow's components and axes point, and how a field's axes are matched to them.

use super::components::Components;
use super::units::convert_coordinates;
use crate::core::{Error, Notes, Result};
use crate::data::{Coordinate, Gridded};

impl Components {
    /// 1 if an array's positive values point to the next cell along an axis, and else −1.
    pub(super) fn sign(&self, array: usize, axis: usize) -> f64 {
        let falls = self.arrays.iter().find_map(|it| it.falls(axis)) == Some(true);
        let sense = if self.is_apart() { self.arrays[array].direction.1 } else { None };
        sense.map_or(1.0, |own| own * self.sense(axis).unwrap_or(1.0))
            * if falls { -1.0 } else { 1.0 }
    }

    fn sense(&self, axis: usize) -> Option<f64> {
        self.arrays.iter().find_map(|it| it.sense(axis))
    }

    /// Refuses a component that says that it points along another axis than its own.
    pub(crate) fn check_directions(&self, notes: &mut Notes) -> Result<()> {
        if !self.is_apart() {
            return Ok(());
        }
        for (axis, array) in self.arrays.iter().enumerate() {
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
                notes.note(format!("{name} does not say which way it points, so it is the speed towards larger {role}, which is down, west or south; give it a standard_name or a positive attribute if it points the other way"));
            }
        }
        Ok(())
    }

    /// Converts a field's coordinates to the flow's units, and reverses each axis of the flow that runs against the
    /// field's.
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
                if let Some(measure) = self.first().measure_along(axis) {
                    field.express(axis, measure, notes)?;
                }
            }
            convert_coordinates(field, self.is_metric(), field.frames() > 1, notes)?;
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
}
