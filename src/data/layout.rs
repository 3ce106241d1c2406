//! Opens a file's solution as (case, time, x).

use super::axes::{Axis, Purpose};
use super::coordinates::Coordinate;
use super::formats::{Extent, Tables};
use super::measure::Measure;
use super::options::ReadOptions;
use super::placement::Placed;
use super::solution::solution;
use super::source::Data;
use crate::core::{Error, Notes, Result, shown};

/// A file's solution as (case, time, x), with the coordinates that the file has.
pub(super) struct Layout {
    pub variable: String,
    pub placed: Placed,
    pub extents: [Extent; 3],
    pub t: Option<Coordinate>,
    pub x: Option<Coordinate>,
    pub measure: Measure,
}

impl Layout {
    pub(super) fn of(data: &Data, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let (path, wanted, axes) =
            (data.name(), options.variable.as_deref(), options.axes.as_deref());
        let contents = data.contents(wanted, Tables::with_axes(axes))?;
        let solution = &contents.variables[solution(path, &contents, wanted, notes)?];
        let purpose = if options.is_start { Purpose::Starts } else { Purpose::Lines };
        let mut placed = Placed::of(path, (&contents.variables, solution), axes, purpose, notes)?;
        let extents = [Axis::Case, Axis::Time, Axis::X].map(|role| placed.extent(Some(role)));
        let mut coordinates = [Axis::Time, Axis::X].map(|role| placed.take_coordinate(role));
        for ((coordinate, name), measure) in
            coordinates.iter_mut().zip(["t", "x"]).zip(&options.measures)
        {
            let Some(coordinate) = coordinate else { continue };
            coordinate.express(name, measure, notes).map_err(|reason| Error::file(path, reason))?;
            if let (Some(units), None) = (&coordinate.measure.units, &measure.units) {
                notes.note(format!(
                    "{name} is in {}, and so the coefficients must be in that unit too",
                    shown(units)
                ));
            }
        }
        let [t, x] = coordinates;
        let unread = contents.skipped.iter().find(|it| Axis::of_array(&it.0) == Some(Axis::Time));
        if t.is_none()
            && options.frame_dt.is_none()
            && !options.is_start
            && let Some((name, why)) = unread
        {
            let reason = format!(
                "its {} cannot be read ({why}); give the time between frames as `frame_dt`",
                shown(name)
            );
            return Err(Error::file(path, reason));
        }
        Ok(Self {
            variable: solution.name.clone(),
            placed,
            extents,
            t,
            x,
            measure: solution.measure.clone(),
        })
    }
}
