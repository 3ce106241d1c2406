//! Points in space, such as receivers: a table with a row for each.

use std::io;

use super::axes::Axis;
use super::coordinates::Coordinate;
use super::formats::{Tables, Variable};
use super::measure::Measure;
use super::solution::listed;
use super::source::Data;
use crate::core::{Error, Notes, Result, exactly_one, join, shown};

/// Each point's coordinates along the axes of these names, in a measure. Columns are told by their headings, or else by their order.
pub(crate) fn read_places(
    data: &Data,
    names: &[&str],
    measure: &Measure,
    most: usize,
    notes: &mut Notes,
) -> Result<Vec<Vec<f64>>> {
    let variables = data.contents(None, Tables::Columns)?.variables;
    let refusal = |reason: String| Error::file(data.name(), reason);
    if variables.iter().any(|it| {
        it.shape.iter().map(|&length| length as f64).product::<f64>() > (most * names.len()) as f64
    }) {
        return Err(refusal(format!("it has more than the limit of {most} points")));
    }
    let mut columns = columns(&variables, names).map_err(|reason| refusal(reason.to_string()))?;
    for (column, name) in columns.iter_mut().zip(names) {
        if let (Some(units), None) = (&column.measure.units, &measure.units)
            && column.measure.unit().is_none_or(|it| it.size() != 1.0)
        {
            return Err(refusal(format!(
                "its {name} is in {}, and the medium's coordinates have no units; give both in the same units",
                shown(units)
            )));
        }
        column.express(name, measure, notes).map_err(refusal)?;
    }
    let count = columns[0].values.len();
    if count == 0 || count > most || columns.iter().any(|it| it.values.len() != count) {
        return Err(refusal(format!(
            "it needs 1 to {most} points, with as many values for each axis"
        )));
    }
    Ok((0..count).map(|k| columns.iter().map(|it| it.values[k]).collect()).collect())
}

fn columns(variables: &[Variable], names: &[&str]) -> io::Result<Vec<Coordinate>> {
    let axis_of = |it: &Variable| {
        it.axis.or(Axis::of_dimension(&it.name)).filter(|it| it.is_space()).map(|it| it.to_string())
    };
    let only = |name: &str| {
        exactly_one(variables.iter().filter(|it| axis_of(it).is_some_and(|it| it == name)))
    };
    // In a plane, the second axis goes by either name.
    let other = |name: &str| {
        let is_second = name != "x" && matches!(names, ["x", _]);
        if is_second { only(if name == "y" { "z" } else { "y" }) } else { None }
    };
    let (count, named) = (names.len(), variables.iter().filter_map(axis_of).count());
    if named == count
        && let Some(found) =
            names.iter().map(|name| only(name).or(other(name))).collect::<Option<Vec<_>>>()
    {
        return found.into_iter().map(Coordinate::read).collect();
    }
    match variables {
        [matrix]
            if count > 1
                && matches!(matrix.shape[..], [_] | [_, _])
                && (matrix.shape.last() == Some(&count) || matrix.shape[0] == count) =>
        {
            let vectors =
                (matrix.open)()?.read_vectors(count, matrix.shape.last() == Some(&count))?;
            Ok(vectors.into_iter().map(|values| Coordinate::of(matrix, values)).collect())
        }
        _ if variables.len() == count
            && named == 0
            && variables.iter().all(|it| it.long_axes().len() < 2) =>
        {
            variables.iter().map(Coordinate::read).collect()
        }
        _ => Err(io::Error::other(format!(
            "it holds {}, where points need just the columns {}",
            listed(variables.iter()).trim_start(),
            join(names, ", ")
        ))),
    }
}
