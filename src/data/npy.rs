//! NumPy's `.npy` format.
//!
//! The crates that read it parse its header with `pest`, whose build runs a C compiler.

use std::io::{self, BufReader, Read, Seek};

use super::array::{Array, Encoding, Packed};
use crate::text::join;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// Opens the array that the `length` bytes from the stream's position hold.
pub(crate) fn read_npy(
    stream: impl Read + Seek + Send + 'static,
    length: u64,
) -> io::Result<Array> {
    let mut reader = BufReader::with_capacity(1 << 16, stream);
    let (header, header_length) = read_header(&mut reader)?;
    let damaged = || io::Error::other("the npy header is damaged; save the file again");
    let descr = field(&header, "descr").ok_or_else(damaged)?;
    let column_major = field(&header, "fortran_order").ok_or_else(damaged)?.starts_with("True");
    let shape = field(&header, "shape").and_then(parse_shape).ok_or_else(damaged)?;
    let encoding = parse_descr(descr)?;

    let needed =
        shape.iter().fold(encoding.bytes as f64, |bytes, &length| bytes * length.max(1) as f64);
    let held = length.saturating_sub(header_length);
    if shape.contains(&0) {
        return Err(io::Error::other(format!(
            "the array of shape ({}) is empty",
            join(&shape, ", ")
        )));
    }
    if needed > held as f64 {
        let shape = join(&shape, ", ");
        return Err(io::Error::other(format!(
            "the file is truncated: shape ({shape}) takes {needed} bytes, and it holds {held}; copy or save it again"
        )));
    }
    Ok(Array { shape, column_major, storage: Box::new(Packed::new(reader, encoding)) })
}

/// The header's text, and how many bytes come before the numbers.
fn read_header(reader: &mut impl Read) -> io::Result<(String, u64)> {
    let truncated =
        |_| io::Error::other("the file is truncated within its header; copy or save it again");
    let mut start = [0; 8];
    reader.read_exact(&mut start).map_err(truncated)?;
    if !start.starts_with(MAGIC) {
        return Err(io::Error::other("this is not an npy file; write one with numpy.save"));
    }
    let size_bytes = if start[6] == 1 { 2 } else { 4 };
    let mut size = [0; 4];
    reader.read_exact(&mut size[..size_bytes]).map_err(truncated)?;
    let mut text = vec![0; u32::from_le_bytes(size).min(1 << 20) as usize];
    reader.read_exact(&mut text).map_err(truncated)?;
    let length = start.len() + size_bytes + text.len();
    Ok((String::from_utf8_lossy(&text).replace('"', "'"), length as u64))
}

/// The text that follows a key of the header's dictionary.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let after = header.split_once(&format!("'{key}'"))?.1;
    Some(after.trim_start().strip_prefix(':')?.trim_start())
}

fn parse_shape(text: &str) -> Option<Vec<usize>> {
    let lengths = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    // Python 2 wrote long integers with an L.
    lengths
        .filter(|length| !length.is_empty())
        .map(|length| length.trim_end_matches('L').parse().ok())
        .collect()
}

fn parse_descr(text: &str) -> io::Result<Encoding> {
    let name =
        text.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("structured");
    let bytes = match name.trim_start_matches(['<', '>', '=', '|']) {
        "f4" => 4,
        "f8" => 8,
        _ => {
            let name = name.escape_debug();
            return Err(io::Error::other(format!(
                "its numbers have the type {name}; save them as float32 or float64"
            )));
        }
    };
    Ok(Encoding { bytes, big_endian: name.starts_with('>') })
}

/// What precedes the row-major values of an npy file with this type and shape.
pub(crate) fn npy_header(descr: &str, shape: &[usize]) -> Vec<u8> {
    // Spelled as numpy spells it, since other readers are strict.
    let lengths = join(shape, ", ") + if shape.len() == 1 { "," } else { "" };
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({lengths}), }}");
    // The numbers start at a multiple of 64 bytes.
    let size = (10 + text.len() + 1).next_multiple_of(64) - 10;
    let padded = format!("{text:width$}\n", width = size - 1);
    [MAGIC, &[1, 0], &(size as u16).to_le_bytes(), padded.as_bytes()].concat()
}
