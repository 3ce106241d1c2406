//! Reads a gradient that someone else computed.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::Value;

use super::Data;
use super::formats::{Array, decode_text, parse_number, read_npy};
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

/// An npy, JSON or text file.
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
    } else {
        let text =
            &decode_text(&bytes).map_err(|_| Error::file(path, "it is not text, JSON or npy"))?;
        match serde_json::from_str(text) {
            Ok(json) => from_json(&json, names),
            Err(reason) if text.trim_start().starts_with('{') => {
                Err(format!("its JSON is wrong: {reason}"))
            }
            Err(_) => from_text(text, names.len()),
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
                format!("its JSON object has neither \"gradient\" nor {}", join(names, " and "))
            })?)
        }
        Value::Null => Ok(vec![f64::NAN]),
        other => other
            .as_f64()
            .map(|number| vec![number])
            .ok_or_else(|| format!("{other} is not a number")),
    }
}

/// Numbers between spaces, commas, semicolons or brackets; `#` starts a comment, and lines
/// of words may stand above them.
fn from_text(text: &str, stencils: usize) -> Parsed {
    let mut rows = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let content = line.split('#').next().unwrap_or_default();
        let words =
            content.split(|letter: char| letter.is_whitespace() || ",;[]\"".contains(letter));
        let parse = |word: &str| {
            let shown: String = word.chars().take(30).collect();
            let wrong =
                format!("line {number} has '{}', which is not a number", shown.escape_debug());
            parse_number(word).ok_or(wrong)
        };
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let is_heading = rows.is_empty() && words.iter().all(|word| parse_number(word).is_none());
        if !words.is_empty() && !is_heading {
            rows.push(words.into_iter().map(parse).collect::<Parsed>()?);
        }
    }
    let in_columns = rows.iter().all(|row| row.len() == stencils);
    Ok(if in_columns { columns_first(&rows.concat(), stencils) } else { rows.concat() })
}
