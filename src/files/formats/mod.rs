//! Named arrays from files, with a module for each format.

mod array;
mod hdf5;
mod matlab;
mod npy;
mod npz;
mod table;
mod text;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use array::Encoding;
pub(crate) use array::{Array, Extent};
pub(crate) use npy::{npy_header, read_npy};
pub(crate) use text::{decode_text, parse_number};

use crate::advice::Notes;
use crate::text::{Count, join};

/// The most that is unpacked or parsed into memory, for the formats that cannot be streamed.
const MOST_BYTES: u64 = 1 << 27;

/// A numerical array in a file, which is opened only if it is needed.
pub(super) struct Variable {
    pub name: String,
    pub shape: Vec<usize>,
    /// For a table, whether its rows are `t` or `x`.
    pub rows: Option<&'static str>,
    pub open: Box<dyn FnOnce() -> io::Result<Array>>,
}

impl Variable {
    pub(super) fn opened(name: &str, array: Array) -> Self {
        Self {
            name: name.into(),
            shape: array.shape.clone(),
            rows: None,
            open: Box::new(|| Ok(array)),
        }
    }
}

/// What a file holds. Its first bytes tell its format, whatever its name. `rows_are_x` is for a
/// table of text whose header does not say.
pub(super) fn variables(
    path: &Path,
    mut file: File,
    rows_are_x: bool,
    notes: &mut Notes,
) -> io::Result<Vec<Variable>> {
    let (length, mut start) = (file.metadata()?.len(), Vec::new());
    (&mut file).take(4104).read_to_end(&mut start)?;
    file.rewind()?;
    let has = |offset: usize, magic: &[u8]| {
        start.get(offset..).is_some_and(|rest| rest.starts_with(magic))
    };
    if has(0, &npy::MAGIC[..4]) {
        Ok(vec![Variable::opened("", read_npy(file, length)?)])
    } else if has(0, b"PK\x03\x04") || has(0, b"PK\x05\x06") {
        npz::variables(path, file)
    } else if [0, 512, 1024, 2048, 4096].into_iter().any(|offset| has(offset, b"\x89HDF\r\n\x1a\n"))
    {
        hdf5::variables(path, length, has(0, b"MATLAB"))
    } else if has(0, b"MATLAB") {
        matlab::variables(read_whole(file, length)?)
    } else {
        table::variables(&decode_text(&read_whole(file, length)?)?, rows_are_x, notes)
    }
}

fn read_whole(reader: impl Read, length: u64) -> io::Result<Vec<u8>> {
    check_memory(length as f64)?;
    let mut bytes = Vec::with_capacity(length as usize);
    reader.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn check_memory(bytes: f64) -> io::Result<()> {
    if bytes <= MOST_BYTES as f64 {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "it would take {} bytes of memory, above the limit of {MOST_BYTES}; save it as npy, or as npz or HDF5 without compression or chunks, which are streamed",
        Count(bytes)
    )))
}

/// Refuses an array that is empty, or that takes more than the `held` bytes that are there.
fn check_length(shape: &[usize], encoding: Encoding, held: u64) -> io::Result<()> {
    let needed = encoding.size_of(shape);
    let reason = match join(shape, ", ") {
        listed if shape.contains(&0) => format!("the array of shape ({listed}) is empty"),
        listed if needed > held as f64 => {
            format!(
                "the file is truncated: shape ({listed}) takes {} bytes, and it holds {held}; copy or save it again",
                Count(needed)
            )
        }
        _ => return Ok(()),
    };
    Err(io::Error::other(reason))
}

fn damaged(format: &str, reason: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!(
        "it cannot be read as {format} ({reason}); if it is truncated or damaged, copy or save it again"
    ))
}
