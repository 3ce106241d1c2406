//! NumPy's `.npy` format.
//!
//! The crates that read it parse its header with `pest`, whose build runs a C compiler.

use std::fs::File;
use std::io;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use super::array::{Array, Encoding, NumberKind, Packed};
use super::check_length;
use super::contents::{Contents, Variable};
use super::foreign::PICKLED_NPY;
use crate::core::{NPY_MAGIC, shown};

/// What an npy file says of its array.
pub(super) struct NpyHeader {
    pub shape: Vec<usize>,
    column_major: bool,
    /// How the numbers are laid out, or else what the array holds in place of numbers.
    pub encoding: Result<Encoding, String>,
    /// How many bytes come before the numbers.
    length: u64,
}

impl NpyHeader {
    pub(super) fn read(reader: &mut impl Read) -> io::Result<Self> {
        let (text, length) = read_header(reader)?;
        let damaged = || io::Error::other("the npy header is damaged; save the file again");
        Ok(Self {
            shape: field(&text, "shape").and_then(parse_shape).ok_or_else(damaged)?,
            column_major: field(&text, "fortran_order").ok_or_else(damaged)?.starts_with("True"),
            encoding: parse_descr(field(&text, "descr").ok_or_else(damaged)?),
            length,
        })
    }
}

pub(super) fn contents(path: &Path, file: File) -> io::Result<Contents> {
    let (path, length) = (path.to_owned(), file.metadata()?.len());
    let shape = read_npy(file, length)?.shape;
    Ok(vec![Variable::new("", shape, move || read_npy(File::open(&path)?, length))].into())
}

/// Opens the array that the `length` bytes from the stream's position hold.
pub(crate) fn read_npy(
    stream: impl Read + Seek + Send + 'static,
    length: u64,
) -> io::Result<Array> {
    let mut reader = BufReader::with_capacity(1 << 16, stream);
    let NpyHeader { shape, column_major, encoding, length: header } = NpyHeader::read(&mut reader)?;
    let encoding = encoding.map_err(|what| io::Error::other(format!("it holds {what}")))?;
    check_length(&shape, encoding, length.saturating_sub(header))?;
    Ok(Array { shape, column_major, storage: Box::new(Packed::new(reader, encoding)) })
}

/// The header's text, and how many bytes come before the numbers.
fn read_header(reader: &mut impl Read) -> io::Result<(String, u64)> {
    let truncated =
        |_| io::Error::other("the file is truncated within its header; copy or save it again");
    let mut start = [0; 8];
    reader.read_exact(&mut start).map_err(truncated)?;
    if !start.starts_with(NPY_MAGIC) {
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

/// The text that follows a key of the header's dictionary. A record's field may have the same name,
/// but no colon follows that.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let key = format!("'{key}'");
    let mut afters = header.split(&key).skip(1);
    afters.find_map(|after| Some(after.trim_start().strip_prefix(':')?.trim_start()))
}

fn parse_shape(text: &str) -> Option<Vec<usize>> {
    let lengths = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    // Python 2 wrote long integers with an L.
    lengths
        .filter(|length| !length.is_empty())
        .map(|length| length.trim_end_matches('L').parse().ok())
        .collect()
}

fn parse_descr(text: &str) -> Result<Encoding, String> {
    let name =
        text.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("structured");
    let (letter, bytes) =
        name.trim_start_matches(['<', '>', '=', '|']).split_at_checked(1).unwrap_or_default();
    let kinds = [
        ("f", NumberKind::Float),
        ("i", NumberKind::Signed),
        ("u", NumberKind::Unsigned),
        ("c", NumberKind::Complex),
    ];
    let encoding = || {
        Encoding::new(
            kinds.iter().find(|kind| kind.0 == letter)?.1,
            bytes.parse().ok()?,
            name.starts_with('>'),
        )
    };
    encoding().ok_or_else(|| match letter {
        "O" => PICKLED_NPY.into(),
        _ => format!("the type {}; save numbers as float32 or float64", shown(name)),
    })
}
