//! Reads a gradient that someone else computed.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::Value;

use super::fields::read_fields;
use super::formats::{Array, decode_text, parse_number, read_npy};
use super::options::ReadOptions;
use super::source::Data;
use crate::core::{Error, Result, join};

const MOST_BYTES: u64 = 1 << 26;

type Parsed = std::result::Result<Vec<f64>, String>;

/// The derivatives by the stencils of these names in turn, each of `width` weights.
pub(crate) fn read_gradient(data: &Data, names: &[&str], width: usize) -> Result<Vec<f64>> {
    let numbers = match data.path() {
        Some(path) => from_file(path, names, width)?,
        None => match &data.contents(&ReadOptions::default())?.variables[..] {
            [only] => (only.open)()
                .and_then(|array| from_array(array, names, width))
                .map_err(Error::reading(data.name()))?,
            _ => {
                return Err(Error::file(
                    data.name(),
                    "it is not one array; join the gradient's parts",
                ));
            }
        },
    };
    if numbers.len() != names.len() * width {
        let (found, needed) = (numbers.len(), names.len() * width);
        let order = join(names.iter().map(|name| format!("{name}'s")), ", then ");
        let reason = format!("it holds {found} numbers, where the gradient has {needed}: {order}");
        return Err(Error::file(data.name(), reason));
    }
    Ok(numbers)
}

/// An npy, npz, JSON or text file.
fn from_file(path: &Path, names: &[&str], width: usize) -> Result<Vec<f64>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(Error::reading(path))?;
    if bytes.len() as u64 > MOST_BYTES && !bytes.starts_with(b"PK") {
        return Err(Error::file(
            path,
            format!("it is above the limit of {MOST_BYTES} bytes; save the gradient alone"),
        ));
    }
    let numbers = if bytes.starts_with(b"\x93NUMPY") {
        let length = bytes.len() as u64;
        read_npy(Cursor::new(bytes), length)
            .and_then(|array| from_array(array, names, width))
            .map_err(|reason| reason.to_string())
    } else if bytes.starts_with(b"PK") {
        from_json(&read_fields(path)?, names)
    } else {
        let text =
            &decode_text(bytes).map_err(|_| Error::file(path, "it is not text, JSON or npy"))?;
        match serde_json::from_str(text) {
            Ok(json) => from_json(&json, names),
            Err(reason) if text.trim_start().starts_with('{') => {
                Err(format!("its JSON is wrong: {reason}"))
            }
            Err(_) => match from_text(text, names, width) {
                // Too many numbers and no point: the commas are decimal ones.
                Ok(numbers) if numbers.len() > names.len() * width && !text.contains('.') => {
                    from_text(&text.replace(',', "."), names, width).or(Ok(numbers))
                }
                other => other,
            },
        }
    };
    numbers.map_err(|reason| Error::file(path, reason))
}

/// A vector, or a matrix with the stencils as its rows or as its columns. One name is a whole table's.
fn from_array(mut array: Array, names: &[&str], width: usize) -> std::io::Result<Vec<f64>> {
    let (numbers, count) = (array.read_all()?, names.len());
    if let (1, true, &[rows, _]) = (count, array.column_major, &array.shape[..]) {
        return Ok(columns_first(&numbers, rows));
    }
    let interleaved =
        array.shape == if array.column_major { [count, width] } else { [width, count] };
    Ok(if interleaved { columns_first(&numbers, count) } else { numbers })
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
                .map(|&name| keys.get(name).filter(|_| !keys.contains_key("definition")));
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

/// Numbers between spaces, commas, semicolons or brackets; `#` starts a comment. Lines of words may
/// stand above them. A header that names the stencils, or a name in front of each row, says which is which.
fn from_text(text: &str, names: &[&str], width: usize) -> Parsed {
    let named_by = |word: &str| {
        let mut named = (0..names.len()).filter(|&k| word.to_lowercase().contains(names[k]));
        named.next().filter(|_| named.next().is_none())
    };
    let (mut rows, mut labels, mut header) = (Vec::new(), Vec::new(), Vec::new());
    for (line, number) in text.lines().zip(1..) {
        let mut cells: Vec<_> =
            words(line.split('#').next().unwrap_or_default()).map(|it| (number, it)).collect();
        if rows.is_empty() && cells.iter().all(|cell| parse_number(cell.1).is_none()) {
            let named: Vec<_> = words(line).map(named_by).collect();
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
        let order = places(&labels).filter(|_| rows.len() == names.len());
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
    if let Some(order) =
        places(&header).filter(|_| rows.len() == width && (has_columns(header.len()) || is_indexed))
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

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| letter.is_whitespace() || ",;[]\"#`".contains(letter))
        .filter(|word| !word.is_empty())
}

/// The number in a word of a line.
fn number(&(line, word): &(usize, &str)) -> std::result::Result<f64, String> {
    parse_number(word).ok_or_else(|| {
        let shown: String = word.chars().take(30).collect();
        format!("line {line} has '{}', which is not a number", shown.escape_debug())
    })
}
