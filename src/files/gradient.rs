//! Reads a gradient that someone else computed.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::Value;

use super::formats::{Array, decode_text, parse_number, read_npy};
use super::{Data, read_fields};
use crate::error::{Error, Result};
use crate::text::join;

type Parsed = std::result::Result<Vec<f64>, String>;

/// The derivatives by the stencils of these names in turn, each of `width` weights.
pub(crate) fn read_gradient(data: &Data, names: &[&str], width: usize) -> Result<Vec<f64>> {
    let numbers = match data.in_memory()? {
        Some(array) => from_array(array, names, width).map_err(Error::reading(data.name()))?,
        None => from_file(data.name(), names, width)?,
    };
    if numbers.len() != names.len() * width {
        let (found, needed) = (numbers.len(), names.len() * width);
        let order = join(names.iter().map(|name| format!("{name}'s")), ", then ");
        let reason = format!(
            "it holds {found} numbers, where the gradient has {needed}: {order}{}",
            if data.path().is_some() { ", with decimal points" } else { "" }
        );
        return Err(Error::file(data.name(), reason));
    }
    Ok(numbers)
}

/// An npy, npz, JSON or text file.
fn from_file(path: &Path, names: &[&str], width: usize) -> Result<Vec<f64>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(1 << 26).read_to_end(&mut bytes))
        .map_err(Error::reading(path))?;
    let numbers = if bytes.starts_with(b"\x93NUMPY") {
        let length = bytes.len() as u64;
        read_npy(Cursor::new(bytes), length)
            .and_then(|array| from_array(array, names, width))
            .map_err(|reason| reason.to_string())
    } else if bytes.starts_with(b"PK") {
        from_json(&read_fields(path)?, names)
    } else {
        let text =
            &decode_text(&bytes).map_err(|_| Error::file(path, "it is not text, JSON or npy"))?;
        match serde_json::from_str(text) {
            Ok(json) => from_json(&json, names),
            Err(reason) if text.trim_start().starts_with('{') => {
                Err(format!("its JSON is wrong: {reason}"))
            }
            Err(_) => from_text(text, names, width),
        }
    };
    numbers.map_err(|reason| Error::file(path, reason))
}

/// A vector, or a matrix with the stencils as its rows or as its columns.
fn from_array(mut array: Array, names: &[&str], width: usize) -> std::io::Result<Vec<f64>> {
    let (numbers, count) = (array.read_all()?, names.len());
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
            let parts = whole.or_else(|| names.iter().map(|&name| keys.get(name)).collect());
            joined(parts.ok_or_else(|| {
                format!("it has neither \"gradient\" nor {}", join(names, " and "))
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
    let words = |text: &'_ str| -> Vec<String> {
        let words = text.split(|letter: char| letter.is_whitespace() || ",;[]\"#".contains(letter));
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    };
    let named_by = |word: &String| {
        let mut named = (0..names.len()).filter(|&k| word.to_lowercase().contains(names[k]));
        named.next().filter(|_| named.next().is_none())
    };
    let (mut rows, mut labels, mut header) = (Vec::new(), Vec::new(), Vec::new());
    for (line, number) in text.lines().zip(1..) {
        let mut cells = words(line.split('#').next().unwrap_or_default());
        if rows.is_empty() && cells.iter().all(|cell| parse_number(cell).is_none()) {
            let named: Vec<_> = words(line).iter().map(named_by).collect();
            if named.iter().flatten().count() == names.len() {
                header = named;
            }
            continue;
        }
        let label = cells.first().and_then(named_by);
        cells.drain(..usize::from(label.is_some()));
        let parse = |word: &String| {
            let shown: String = word.chars().take(30).collect();
            parse_number(word).ok_or(format!(
                "line {number} has '{}', which is not a number",
                shown.escape_debug()
            ))
        };
        if !cells.is_empty() {
            rows.push(cells.iter().map(parse).collect::<Parsed>()?);
            labels.push(label);
        }
    }
    let places = |named: &[Option<usize>]| -> Option<Vec<usize>> {
        (0..names.len()).map(|k| named.iter().position(|&it| it == Some(k))).collect()
    };
    if labels.iter().any(Option::is_some) {
        let order = places(&labels).filter(|_| rows.len() == names.len());
        let order =
            order.ok_or(format!("its rows are not one for each of {}", join(names, " and ")))?;
        return Ok(order.into_iter().flat_map(|row| rows[row].clone()).collect());
    }
    let columns =
        rows.first().map(Vec::len).filter(|&count| rows.iter().all(|row| row.len() == count));
    // An index may have no heading.
    let unheaded = columns.and_then(|count| count.checked_sub(header.len())).filter(|&it| it <= 1);
    if let (Some(order), Some(shift), true) = (places(&header), unheaded, rows.len() == width) {
        return Ok(order
            .into_iter()
            .flat_map(|k| rows.iter().map(move |row| row[k + shift]))
            .collect());
    }
    let numbers = if columns == Some(names.len()) {
        columns_first(&rows.concat(), names.len())
    } else {
        rows.concat()
    };
    Ok(
        match places(&header)
            .filter(|_| header.len() == names.len() && numbers.len() == names.len() * width)
        {
            Some(order) => {
                order.into_iter().flat_map(|k| numbers[k * width..][..width].to_vec()).collect()
            }
            None => numbers,
        },
    )
}
