//! The named numbers, vectors and words of a JSON or npz file, as one JSON object.

use std::fs::File;
use std::io;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use serde_json::{Map, Value};

use super::formats::{decode_text, read_npy};
use crate::core::{Error, Result};

/// The most that is parsed of a JSON file.
const MOST_JSON: u64 = 1 << 27;
/// Larger arrays of an npz file are left out, as are any after this many, and those of several
/// axes unless they are a few rows.
const MOST_ENTRY: u64 = 1 << 16;
const MOST_ENTRIES: usize = 256;

pub(crate) fn read_fields(path: &Path) -> Result<Value> {
    let mut file = File::open(path).map_err(Error::reading(path))?;
    let mut start = Vec::new();
    let read = (&mut file).take(2).read_to_end(&mut start).and_then(|_| file.rewind());
    read.map_err(Error::reading(path))?;
    let fields = match &start[..] {
        b"PK" => of_npz(file),
        _ if file.metadata().is_ok_and(|it| it.len() > MOST_JSON) => {
            Err(io::Error::other(format!("it has over {MOST_JSON} bytes; use npz")))
        }
        _ => {
            let mut bytes = Vec::new();
            file.take(MOST_JSON)
                .read_to_end(&mut bytes)
                .and_then(|_| Ok(serde_json::from_str(&decode_text(&bytes)?)?))
        }
    };
    fields
        .map_err(|reason| Error::file(path, format!("it cannot be read as JSON or npz: {reason}")))
}

fn of_npz(file: File) -> io::Result<Value> {
    let (mut archive, mut fields) = (zip::ZipArchive::new(file)?, Map::new());
    for index in 0..archive.len().min(MOST_ENTRIES) {
        let entry = archive.by_index(index)?;
        let name = String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").to_owned();
        if entry.size() <= MOST_ENTRY {
            let mut bytes = Vec::new();
            entry.take(MOST_ENTRY).read_to_end(&mut bytes)?;
            fields.extend(of_npy(bytes).map(|value| (name, value)));
        }
    }
    Ok(fields.into())
}

fn of_npy(bytes: Vec<u8>) -> Option<Value> {
    let header = 11 + bytes.get(10..)?.iter().position(|&byte| byte == b'\n')?;
    if bytes[..header].windows(3).any(|three| three == b"'<U") {
        let letters = bytes[header..]
            .as_chunks()
            .0
            .iter()
            .map(|&code| char::from_u32(u32::from_le_bytes(code)));
        return letters.collect::<Option<String>>().map(Into::into);
    }
    let length = bytes.len() as u64;
    let mut array = read_npy(Cursor::new(bytes), length).ok()?;
    match (&array.read_all().ok()?[..], array.shape.len()) {
        (&[count], 0) if count.fract() == 0.0 && (1.0..1e15).contains(&count) => {
            Some((count as u64).into())
        }
        (&[number], 0) => Some(number.into()),
        (values, 2) if !array.column_major && array.shape[0] <= array.shape[1] => {
            Some(values.into())
        }
        (values, 1) => Some(values.into()),
        _ => None,
    }
}
