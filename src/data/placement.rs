//! Opens an array with a role and any coordinate for each axis. Trajectories, flows and fields are all placed here.

use std::io;
use std::path::Path;

use super::axes::{Axis, Purpose};
use super::coordinate_search;
use super::coordinates::Coordinate;
use super::evidence::Evidence;
use super::formats::{Array, Extent, Variable};
use crate::core::{Error, Notes, Result};

/// An open array, and what each of its axes is.
pub(super) struct Placed {
    pub array: Array,
    /// The axes that are longer than 1, in the order of the file. The others have no role.
    pub axes: Vec<LongAxis>,
    /// Whether the file has a y that is as long as the axis that was guessed to be the cases.
    pub has_y: bool,
}

pub(super) struct LongAxis {
    pub place: usize,
    pub role: Axis,
    /// Whether the file says what the axis is.
    pub is_stated: bool,
    pub coordinate: Option<Coordinate>,
}

impl Placed {
    pub(super) fn of(
        path: &Path,
        (variables, array): (&[Variable], &Variable),
        asked: Option<&[Axis]>,
        purpose: Purpose,
        notes: &mut Notes,
    ) -> Result<Self> {
        let unreadable = |reason: io::Error| Error::file(path, reason);
        notes.extend_with_notes(array.notes.iter().cloned());
        let mut evidence =
            Evidence { variables, array, purpose, long: array.long_axes(), named: Vec::new() };
        for role in [Axis::Time, Axis::X, Axis::Y, Axis::Z]
            .into_iter()
            .take(if purpose.is_field() { 4 } else { 3 })
        {
            let found = coordinate_search::named(variables, array, role).map_err(unreadable)?;
            evidence.named.extend(found.map(|found| (role, found)));
        }
        // Beside lines, a y is no coordinate, but a sign that they are those of a plane.
        let y = evidence
            .named
            .pop_if(|it| it.0 == Axis::Y && !purpose.is_field())
            .map(|it| it.1.values);
        let y = y.filter(|y| y.is_sorted_by(|a, b| a < b) && array.shape.contains(&y.len()));
        let told = evidence.told(notes);
        let roles = match asked {
            Some(asked) => evidence.asked_roles(asked, &told, notes)?,
            None => evidence.roles(&told, notes).map_err(|reason| {
                let hint =
                    "its y suggests a second space dimension, and a stencil is learned on a line; ";
                let is_plane = y.is_some() && told.len() == 3 && !reason.contains("second space");
                Error::file(path, format!("{}{reason}", if is_plane { hint } else { "" }))
            })?,
        };
        let mut axes = Vec::new();
        for ((&place, role), told) in evidence.long.iter().zip(roles).zip(told) {
            let coordinate = evidence.coordinate(role, place, notes).map_err(unreadable)?;
            axes.push(LongAxis {
                place,
                role,
                is_stated: told.is_some() || coordinate.is_some(),
                coordinate,
            });
        }
        let cases = axes.iter().find(|it| it.role == Axis::Case && asked.is_none());
        let has_y = y.zip(cases).is_some_and(|(y, cases)| y.len() == array.shape[cases.place]);
        Ok(Self { array: (array.open)().map_err(unreadable)?, axes, has_y })
    }

    /// The whole of an axis. One that the array lacks has the length 1.
    pub(super) fn extent(&self, role: Option<Axis>) -> Extent {
        match self.axes.iter().find(|it| Some(it.role) == role) {
            Some(it) => Extent {
                stride: self.array.stride(it.place),
                range: 0..self.array.shape[it.place],
                step: 1,
            },
            None => Extent { stride: self.array.len(), range: 0..1, step: 1 },
        }
    }

    /// Makes later reads take an axis from its far end.
    pub(super) fn reverse(&mut self, role: Axis) {
        if let Some(axis) = self.axes.iter().find(|it| it.role == role) {
            self.array.reverse(axis.place);
        }
    }

    pub(super) fn take_coordinate(&mut self, role: Axis) -> Option<Coordinate> {
        self.axes.iter_mut().find(|it| it.role == role)?.coordinate.take()
    }
}
