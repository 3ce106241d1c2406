//! A table with a row for each value, which is pivoted. The rows may come in any order.

use std::io;

use super::cells::Cells;
use super::headings::{Label, is_counter, map_columns, name_and_units, tidy_keys};
use super::keys::{KeyColumn, by_headings, by_values, in_blocks, name_keys, on_a_plane, places};
use crate::core::{is_count, join, shown};
use crate::data::axes::Axis;
use crate::data::formats::contents::{Dimension, Variable};
use crate::data::measure::Measure;

/// A table without the headings t and x is tried as a tidy one up to this width.
const MOST_UNNAMED: usize = 6;
/// The most columns that any tidy table has, even with the headings t and x.
const MOST_NAMED: usize = 64;

/// The arrays of a tidy table, or none if the table is not one.
pub(super) fn variables(
    cells: &Cells,
    first_axis: Option<Axis>,
    notes: &mut Vec<String>,
) -> io::Result<Option<Vec<Variable>>> {
    if cells.width > MOST_NAMED {
        return Ok(None);
    }
    let labels = cells
        .header
        .iter()
        .filter_map(|cell| Label::of(name_and_units(cell).0))
        .filter(|it| !it.may_count)
        .count();
    let (named, may_be_one) = (tidy_keys(&cells.header), cells.width <= MOST_UNNAMED && labels < 2);
    let in_space = on_a_plane(cells);
    let is_plane = in_space.is_some();
    let told = in_space.or_else(|| match named {
        Some([t, x]) => by_headings(cells, KeyColumn::of(cells, t), KeyColumn::of(cells, x)),
        None => in_blocks(cells, notes),
    });
    let is_guess = told.is_none();
    let Some(mut keys) = told.or_else(|| may_be_one.then(|| by_values(cells)).flatten()) else {
        return Ok(None);
    };
    if !is_guess && !is_plane && first_axis == Some(Axis::X) {
        keys.reverse();
    }
    let places = places(&keys)?;
    let pivot = |column: usize| {
        let mut values = vec![0.0; places.len()];
        places.iter().zip(cells.column(column)).for_each(|(&place, value)| values[place] = value);
        values
    };
    let fields = fields(cells, &keys, is_plane, notes)?;
    if is_guess {
        name_keys(&mut keys, &pivot(fields[0]), first_axis, notes);
    }
    let shape: Vec<usize> = keys.iter().map(|key| key.levels.len()).collect();
    let field = |&column: &usize| {
        let mut variable =
            Variable::loaded(&cells.name(column), shape.clone(), false, (pivot(column), 0.0));
        variable.measure = Measure::of(cells.units(column));
        variable.dimensions = keys.iter().map(|key| Dimension::named(&key.name)).collect();
        variable
    };
    let coordinates =
        keys.iter().filter(|key| key.is_coordinate && ["t", "x", "y", "z"].contains(&&*key.name));
    let in_degrees: Vec<usize> = map_columns(&cells.header).into_iter().flatten().collect();
    let coordinates = coordinates.map(|key| {
        Variable::vector(
            &key.name,
            key.levels.clone(),
            key.column.map_or(cells.stamp_units, |k| {
                cells.units(k).or(in_degrees.contains(&k).then_some("degrees"))
            }),
        )
    });
    Ok(Some(fields.iter().map(field).chain(coordinates).collect()))
}

/// The columns of values. Those that only number the rows, or follow from a key, are left out; but on
/// a plane, a component of a flow may well follow from one.
fn fields(
    cells: &Cells,
    keys: &[KeyColumn],
    is_plane: bool,
    notes: &mut Vec<String>,
) -> io::Result<Vec<usize>> {
    let heading = |k: usize| cells.header.get(k).copied();
    let follows = |values: &[f64], key: &KeyColumn| {
        let mut seen = vec![None; key.levels.len()];
        let mut rows = key.of_row.iter().zip(values);
        rows.all(|(&level, value)| *seen[level as usize].get_or_insert(value) == value)
    };
    let others: Vec<usize> =
        (0..cells.width).filter(|&k| keys.iter().all(|key| key.column != Some(k))).collect();
    let is_field = |&k: &usize| {
        let values = cells.column(k);
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        let counts_rows = |levels: Vec<f64>| levels.len() == values.len() && is_count(&levels);
        let is_index = is_whole && heading(k).is_some_and(|it| is_counter(it) || it.is_empty())
            || counts_rows(KeyColumn::new(&values).levels);
        let is_label = !is_plane
            && keys.iter().any(|key| key.levels.len() < values.len() && follows(&values, key));
        !cells.named.contains(&k) && (others.len() == 1 || !(is_index || is_label))
    };
    let (fields, left_out): (Vec<usize>, Vec<usize>) = others.iter().copied().partition(is_field);
    let name = |k: usize| match heading(k).filter(|it| !it.is_empty()) {
        Some(heading) => format!("'{}'", shown(heading)),
        None => format!("column {}", k + 1),
    };
    let listed = join(left_out.iter().map(|&k| name(k)), ", ");
    if fields.is_empty() {
        let beside = if left_out.is_empty() { String::new() } else { format!(", only {listed}") };
        return Err(io::Error::other(format!(
            "beside t and x it has no column of numbers that vary with both{beside}"
        )));
    }
    if !left_out.is_empty() {
        notes.push(format!("left out, since they do not look like values of a solution: {listed}"));
    }
    Ok(fields)
}
