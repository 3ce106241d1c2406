//! Reads a gradient that someone else computed.

use std::io;

use serde_json::Value;

use super::fields::read_fields;
use super::formats::{Delimiter, Tables, Variable, lines, parse_number, plain_text};
use super::source::Data;
use crate::core::{Error, Result, exactly_one, join, limits, shown};

type Parsed = std::result::Result<Vec<f64>, String>;

/// The derivatives by the stencils of these names in turn, each of `width` weights.
pub(crate) fn read_gradient(data: &Data, names: &[&str], width: usize) -> Result<Vec<f64>> {
    let fields = data.path().and_then(|path| read_fields(path).ok());
    let numbers = match fields
        .filter(|it| it.is_array() || it.as_object().is_some_and(|it| !it.is_empty()))
    {
        Some(json) => from_json(&json, names),
        None if let Some(text) = data.path().and_then(plain_text) => from_text(&text, names, width),
        None => from_arrays(&data.contents(None, Tables::Columns)?.variables, names, width)
            .map_err(|it| it.to_string()),
    };
    let numbers = numbers.map_err(|reason| Error::file(data.name(), reason))?;
    if numbers.len() != names.len() * width {
        let (found, needed) = (numbers.len(), names.len() * width);
        let order = join(names.iter().map(|name| format!("{name}'s")), ", then ");
        let reason = format!("it holds {found} numbers, where the gradient has {needed}: {order}");
        return Err(Error::file(data.name(), reason));
    }
    Ok(numbers)
}

/// The arrays that are named as the stencils or as `gradient`, or else all of them in turn.
fn from_arrays(variables: &[Variable], names: &[&str], width: usize) -> io::Result<Vec<f64>> {
    let rank = |it: &Variable| names.iter().position(|name| it.name.to_lowercase().contains(name));
    let mut parts: Vec<_> = variables.iter().filter(|it| rank(it).is_some()).collect();
    parts.sort_by_key(|it| rank(it));
    if let Some(whole) = variables.iter().find(|it| it.name == "gradient") {
        parts = vec![whole];
    } else if parts.len() < names.len() {
        parts = variables.iter().collect();
    }
    let count = names.len();
    let read = |it: &&Variable| {
        let mut array = (it.open)()?;
        if array.len() > limits::COORDINATES {
            return Err(io::Error::other("it is far too large; save the gradient alone"));
        }
        let numbers = array.read_all()?;
        // A matrix has the stencils as its rows or as its columns. One name is a whole table's.
        Ok(match (count, array.column_major, &array.shape[..]) {
            (1, true, &[rows, _]) => columns_first(&numbers, rows),
            (_, true, shape) if shape == [count, width] => columns_first(&numbers, count),
            (_, false, shape) if shape == [width, count] => columns_first(&numbers, count),
            _ => numbers,
        })
    };
    let numbers = parts.iter().map(read).collect::<io::Result<Vec<_>>>()?.concat();
    // The columns of a whole table are read row by row.
    Ok(if count == 1 && parts.len() > 1 {
        columns_first(&numbers, numbers.len() / parts.len())
    } else {
        numbers
    })
}

fn columns_first(rows: &[f64], columns: usize) -> Vec<f64> {
    (0..columns).flat_map(|column| rows.iter().skip(column).step_by(columns)).copied().collect()
}

/// A list, or an object with the gradient or with each stencil's part of it.
fn from_json(json: &Value, names: &[&str]) -> Parsed {
    let joined = |items: Vec<&Value>| {
        let parts = items.into_iter().map(|item| from_json(item, names));
        Ok(parts.collect::<std::result::Result<Vec<_>, String>>()?.concat())
    };
    match json {
        Value::Array(items) => joined(items.iter().collect()),
        Value::Object(keys) => {
            let whole = keys.get("gradient").map(|gradient| vec![gradient]);
            // In a dump, those names are the weights themselves.
            let by_name = names
                .iter()
                .map(|&name| if keys.contains_key("definition") { None } else { keys.get(name) });
            let parts = whole.or_else(|| by_name.collect());
            joined(parts.ok_or_else(|| {
                format!(
                    "it has no vector \"gradient\", and no gradients named {}",
                    join(names, " and ")
                )
            })?)
        }
        Value::Null => Ok(vec![f64::NAN]),
        other => other
            .as_f64()
            .map(|number| vec![number])
            .ok_or_else(|| format!("{other} is not a number")),
    }
}

/// Lines of numbers, perhaps between brackets, as Python prints them. Lines of words may stand above them. A header
/// that names the stencils, or a name in front of each row, says which is which.
fn from_text(text: &str, names: &[&str], width: usize) -> Parsed {
    let named_by = |word: &str| {
        exactly_one((0..names.len()).filter(|&k| word.to_lowercase().contains(names[k])))
    };
    let (mut rows, mut labels, mut header) = (Vec::new(), Vec::new(), Vec::new());
    let text = &text.replace(['[', ']'], " ");
    let delimiter = Delimiter::of(text);
    // Lines that wrap end in a comma, or have none. Beside a point, a comma is never a decimal one.
    let has_points = text.contains('.');
    let is_gap = |it: char| it.is_whitespace() || (it == ',' && has_points);
    for line in lines(text, delimiter) {
        let line = line.map_err(|reason| reason.to_string())?;
        let words =
            || line.cells.iter().flat_map(|cell| cell.split(is_gap)).filter(|it| !it.is_empty());
        let mut cells: Vec<_> =
            if line.is_row() { words().map(|it| (line.number, it)).collect() } else { Vec::new() };
        if rows.is_empty() && cells.iter().all(|cell| parse_number(cell.1).is_none()) {
            let named: Vec<_> = words().map(named_by).collect();
            if (0..names.len()).all(|k| named.contains(&Some(k))) {
                header = named;
            }
        } else if let Some(&(_, first)) = cells.first() {
            labels.push(named_by(first));
            rows.push(cells.split_off(usize::from(named_by(first).is_some())));
        }
    }
    let places = |named: &[Option<usize>]| -> Option<Vec<usize>> {
        (0..names.len()).map(|k| named.iter().position(|&it| it == Some(k))).collect()
    };
    if labels.iter().any(Option::is_some) {
        let order = if rows.len() == names.len() { places(&labels) } else { None };
        let order =
            order.ok_or(format!("its rows are not one for each of {}", join(names, " and ")))?;
        return order.into_iter().flat_map(|row| &rows[row]).map(number).collect();
    }
    let has_columns = |count: usize| rows.iter().all(|row| row.len() == count);
    // An index counts, and may have no heading.
    let counts = |step: f64| {
        rows.windows(2).all(|two| number(&two[0][0]).map(|it| it + step) == number(&two[1][0]))
    };
    let is_indexed = has_columns(header.len() + 1) && (counts(1.0) || counts(-1.0));
    if rows.len() == width
        && (has_columns(header.len()) || is_indexed)
        && let Some(order) = places(&header)
    {
        if (is_indexed || header[0].is_none()) && counts(-1.0) {
            rows.reverse();
        }
        let column =
            |k: usize| rows.iter().map(move |row| number(&row[k + usize::from(is_indexed)]));
        return order.into_iter().flat_map(column).collect();
    }
    let mut numbers = rows.iter().flatten().map(number).collect::<Parsed>()?;
    if has_columns(names.len()) {
        numbers = columns_first(&numbers, names.len());
    }
    // Otherwise the names are in the order of the numbers: one for each, or one for each stencil.
    let named: Vec<_> = header.into_iter().flatten().collect();
    let each = if named.len() == names.len() { width } else { 1 };
    if named.len() * each == numbers.len() {
        let mut parts: Vec<_> = named.into_iter().zip(numbers.chunks(each)).collect();
        parts.sort_by_key(|part| part.0);
        return Ok(parts.into_iter().flat_map(|part| part.1).copied().collect());
    }
    Ok(numbers)
}

/// The number in a word of a line.
fn number(&(line, word): &(usize, &str)) -> std::result::Result<f64, String> {
    parse_number(word)
        .ok_or_else(|| format!("line {line} has '{}', which is not a number", shown(word)))
}
