//! Opens a file's solution as (case, time, x).

use super::axes::{AXES, Axis, CASE, TIME, X, fits, infer_roles, roles_of};
use super::formats::{Array, Extent, Variable};
use super::variables::{coordinate_of, coordinate_values, solution};
use super::{Data, ReadOptions};
use crate::advice::Notes;
use crate::error::{Error, Result};
use crate::text::join;

/// A solution as (case, time, x), with the coordinates that the file has.
pub(super) struct Layout {
    pub variable: String,
    pub array: Array,
    pub extents: [Extent; 3],
    /// What each axis that is longer than 1 is, in the order of the file.
    pub axes: Vec<Axis>,
    pub t: Option<Vec<f64>>,
    pub x: Option<Vec<f64>>,
}

impl Layout {
    pub(super) fn of(data: &Data, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let asked = options.axes.as_deref().map(roles_of).transpose()?;
        let path = data.name();
        let unreadable = |reason: std::io::Error| Error::file(path, reason);
        let rows_are_x = asked.as_ref().is_some_and(|roles| roles[0] == X);
        let mut variables = data.variables(rows_are_x, notes)?;
        let Variable { name, shape, rows, open } =
            variables.remove(solution(path, &variables, options.variable.as_deref())?);
        let mut coordinate = |role| {
            let Some(index) = coordinate_of(&variables, role, &name) else { return Ok(None) };
            (variables.remove(index).open)()
                .and_then(coordinate_values)
                .map(Some)
                .map_err(unreadable)
        };
        let (t, x) = (coordinate(TIME)?, coordinate(X)?);

        let long: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] != 1).collect();
        let listed = join(&shape, ", ");
        if !(1..=3).contains(&long.len()) {
            let reason = format!(
                "its shape ({listed}) is neither (time, x) nor (case, time, x); save one field of one dimension"
            );
            return Err(Error::file(path, reason));
        }
        let lengths: Vec<usize> = long.iter().map(|&axis| shape[axis]).collect();
        let roles = match asked
            .or(rows.map(|rows| if rows == "x" { vec![X, TIME] } else { vec![TIME, X] }))
        {
            Some(roles) if roles.len() == long.len() => roles,
            Some(roles) if roles.len() == shape.len() => {
                long.iter().map(|&axis| roles[axis]).collect()
            }
            Some(roles) => {
                let reason =
                    format!("names {} axes, and the data has the shape ({listed})", roles.len());
                return Err(Error::invalid(
                    "axes",
                    join(options.axes.iter().flatten(), ","),
                    reason,
                ));
            }
            None => infer_roles(&lengths, [&t, &x].map(|values| values.as_ref().map(Vec::len)))
                .map_err(|reason| Error::file(path, reason))?,
        };

        let array = open().map_err(unreadable)?;
        let extents =
            [CASE, TIME, X].map(|role| match roles.iter().position(|&other| other == role) {
                Some(place) => {
                    Extent { stride: array.stride(long[place]), range: 0..lengths[place], step: 1 }
                }
                None => Extent { stride: array.len(), range: 0..1, step: 1 },
            });
        let fitted = |values: Option<Vec<f64>>, role: usize| match (values, extents[role].len()) {
            (None, _) | (_, 1) => Ok(None),
            (Some(values), length) if fits(values.len(), length) => {
                Ok(Some(values[..length].to_vec()))
            }
            (Some(values), length) => {
                let reason = format!(
                    "its {} has {} entries, and that axis of the data has {length}; check `axes` and `variable`",
                    AXES[role],
                    values.len()
                );
                Err(Error::file(path, reason))
            }
        };
        let (t, x) = (fitted(t, TIME)?, fitted(x, X)?);
        Ok(Self {
            variable: name,
            array,
            extents,
            axes: roles.iter().map(|&role| AXES[role]).collect(),
            t,
            x,
        })
    }
}
