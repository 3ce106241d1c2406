//! What a file says of an array's axes, and which of its vectors is each axis's coordinate.

use std::io;

use super::axes::{Axis, Purpose};
use super::coordinate_search::{self, Named};
use super::coordinates::Coordinate;
use super::formats::{MISSING, Variable};
use super::names::names_degrees;
use crate::core::{Notes, is_count, join, shown};

/// Everything that tells what an array's axes are.
pub(super) struct Evidence<'a> {
    pub variables: &'a [Variable],
    pub array: &'a Variable,
    pub purpose: Purpose,
    /// The axes that are longer than 1.
    pub long: Vec<usize>,
    /// The arrays that are named as coordinates.
    pub named: Vec<(Axis, Named<'a>)>,
}

impl Evidence<'_> {
    fn named(&self, role: Axis) -> Option<&Named<'_>> {
        self.named.iter().find(|it| it.0 == role).map(|it| &it.1)
    }

    /// The length of the array that is named as the coordinate for a role.
    pub(super) fn entries(&self, role: Axis) -> Option<usize> {
        self.named(role).map(|it| it.values.len())
    }

    pub(super) fn shape(&self) -> String {
        join(&self.array.shape, ", ")
    }

    /// What the file itself says of each long axis.
    pub(super) fn told(&self, notes: &mut Notes) -> Vec<Option<Axis>> {
        // A plain table calls its rows t for want of a better name, though they may be y.
        let is_table = matches!(&self.array.dimensions[..], [a, b] if [a, b].iter().all(|it| ["t", "x"].contains(&&*it.name)));
        let rows_are_y = is_table && self.purpose == Purpose::Field(Some(2));
        if rows_are_y && !self.array.name.is_empty() {
            notes.note("the tables are taken as (y, x), unless `axes` says otherwise");
        }
        let told = |&axis: &usize| {
            let by_coordinate = self.named.iter().find(|it| it.1.axis == Some(axis)).map(|it| it.0);
            match coordinate_search::meaning(self.variables, self.array, axis) {
                Some(Axis::Time) if rows_are_y => Some(Axis::Y),
                Some(Axis::Y | Axis::Z) if !self.purpose.is_field() => Some(Axis::X),
                // Samples with a time for each are frames.
                stated @ (Some(Axis::Case) | None) => by_coordinate.or(stated),
                stated => stated,
            }
        };
        self.long.iter().map(told).collect()
    }

    /// The coordinate of an axis that has this role.
    pub(super) fn coordinate(
        &self,
        role: Axis,
        axis: usize,
        notes: &mut Notes,
    ) -> io::Result<Option<Coordinate>> {
        let length = self.array.shape[axis];
        let mut found = Vec::new();
        let attached = if role == Axis::Case {
            Vec::new()
        } else {
            coordinate_search::along(self.variables, self.array, axis, role)
        };
        for variable in attached {
            let is_guess = variable.axis.or(Axis::of_array(&variable.name)).is_none();
            found.push((variable, coordinate_search::values((variable.open)()?)?.0, is_guess));
        }
        let is_attached = |named: &&Named| {
            self.array.dimensions.iter().any(|it| it.scales.contains(&named.variable.name))
        };
        match self.named(role).filter(|it| it.axis.is_none_or(|it| it == axis) && !is_attached(it))
        {
            Some(named) if self.purpose.fits(role, named.values.len(), length) => {
                let is_guess = named.is_guess || !found.is_empty();
                found.push((named.variable, named.values.clone(), is_guess));
            }
            Some(named) if found.is_empty() && Axis::of_array(&named.variable.name).is_some() => {
                return Err(io::Error::other(format!(
                    "its {role} has {} entries, and that axis of the data has {length}; check `axes` and `variable`",
                    named.values.len()
                )));
            }
            _ => {}
        }
        // Numbers that only count are a last resort, and only under the very name.
        let only_counts = |it: &(&Variable, Vec<f64>, bool)| {
            let is_in_degrees = self.purpose.is_field() && names_degrees(&it.0.name);
            it.0.measure.units.is_none() && is_count(&it.1) && !is_in_degrees
        };
        found.retain(|it| !only_counts(it) || Axis::of_array(&it.0.name) == Some(role));
        let Some((variable, mut values, is_guess)) = found.into_iter().min_by_key(only_counts)
        else {
            return Ok(None);
        };
        if is_guess {
            notes.note(format!("{} is taken as {role}", shown(&variable.name)));
        }
        // Along a dimension that grows, NetCDF-4 lets each variable stop at its own length.
        let is_cut = !self.purpose.fits(role, values.len(), length);
        if is_cut {
            notes.note(format!(
                "{role} has {} entries and the data has {length}, as if the run was cut short",
                values.len()
            ));
        }
        if is_cut || role == Axis::Time {
            values.resize(length, MISSING);
        }
        Ok(Some(Coordinate::of(variable, values)))
    }
}
