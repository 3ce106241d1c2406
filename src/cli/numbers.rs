//! Reads a gradient that someone else computed.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::Value;

use crate::data::{decode_text, parse_number, read_npy};
use crate::error::{Error, Result};

type Parsed = std::result::Result<Vec<f64>, String>;

/// The 2n numbers in an npy, JSON or text file.
pub(super) fn read_gradient(path: &Path, width: usize) -> Result<Vec<f64>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(1 << 26).read_to_end(&mut bytes))
        .map_err(Error::reading(path))?;
    let numbers = if bytes.starts_with(b"\x93NUMPY") {
        from_npy(bytes, width).map_err(|reason| reason.to_string())
    } else {
        let text =
            &decode_text(&bytes).map_err(|_| Error::file(path, "it is not text, JSON or npy"))?;
        match serde_json::from_str(text) {
            Ok(json) => from_json(&json),
            Err(reason) if text.trim_start().starts_with('{') => {
                Err(format!("its JSON is wrong: {reason}"))
            }
            Err(_) => from_text(text),
        }
    };
    let numbers = numbers.map_err(|reason| Error::file(path, reason))?;
    if numbers.len() != 2 * width {
        let (found, needed) = (numbers.len(), 2 * width);
        let reason = format!(
            "it holds {found} numbers, where the gradient has {needed}: w1's, then w2's, with decimal points"
        );
        return Err(Error::file(path, reason));
    }
    Ok(numbers)
}

/// A vector, or a matrix with w1 and w2 as its two rows or its two columns.
fn from_npy(bytes: Vec<u8>, width: usize) -> std::io::Result<Vec<f64>> {
    let length = bytes.len() as u64;
    let mut array = read_npy(Cursor::new(bytes), length)?;
    let numbers = array.read_all()?;
    let interleaved = array.shape == if array.column_major { [2, width] } else { [width, 2] };
    Ok(if interleaved { columns_first(&numbers) } else { numbers })
}

fn columns_first(pairs: &[f64]) -> Vec<f64> {
    pairs.iter().step_by(2).chain(pairs.iter().skip(1).step_by(2)).copied().collect()
}

/// A list, or an object with `gradient` or with `w1` and `w2`.
fn from_json(json: &Value) -> Parsed {
    match json {
        Value::Array(items) => {
            Ok(items.iter().map(from_json).collect::<std::result::Result<Vec<_>, _>>()?.concat())
        }
        Value::Object(keys) => match (keys.get("gradient"), keys.get("w1"), keys.get("w2")) {
            (Some(gradient), ..) => from_json(gradient),
            (_, Some(w1), Some(w2)) => Ok([from_json(w1)?, from_json(w2)?].concat()),
            _ => Err("its JSON object has neither `gradient` nor `w1` and `w2`".into()),
        },
        Value::Null => Ok(vec![f64::NAN]),
        other => other
            .as_f64()
            .map(|number| vec![number])
            .ok_or_else(|| format!("{other} is not a number")),
    }
}

/// Numbers between spaces, commas, semicolons or brackets; `#` starts a comment, and lines
/// of words may stand above them.
fn from_text(text: &str) -> Parsed {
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
    let two_columns = rows.iter().all(|row| row.len() == 2);
    Ok(if two_columns { columns_first(&rows.concat()) } else { rows.concat() })
}
