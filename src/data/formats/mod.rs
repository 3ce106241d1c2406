//! Named arrays from files, with a module for each format.

mod array;
mod contents;
#[cfg(any(feature = "cli", feature = "formats"))]
mod conventions;
mod foreign;
#[cfg(feature = "formats")]
mod hdf5;
#[cfg(feature = "cli")]
mod labelled;
mod matlab4;
mod matlab5;
#[cfg(feature = "formats")]
mod netcdf3;
mod npy;
mod npz;
mod octave;
#[cfg(feature = "formats")]
mod sheets;
mod signatures;
mod table;
mod text;

pub(crate) use array::{Array, Extent, MISSING, is_missing};
pub(crate) use contents::{Contents, Variable};
#[cfg(feature = "cli")]
pub use labelled::Labelled;
#[cfg(feature = "cli")]
pub(crate) use labelled::labelled_contents;
pub(crate) use npy::read_npy;
pub(crate) use table::{Tables, lines};
pub(crate) use text::{Delimiter, decode_text, parse_number};

use std::fs::File;
use std::io;
use std::io::{Read, Seek};
use std::path::Path;

use crate::core::{Count, NPY_MAGIC, join};
use array::Encoding;
use signatures::{Workbook, is_hdf5, is_netcdf3};

/// The most that is unpacked or parsed into memory, for the formats that cannot be streamed.
const MOST_BYTES: u64 = 1 << 27;
/// The most arrays, groups and names of cases in a file.
const MOST_OBJECTS: usize = 100_000;
/// The most groups or structs that lie in one another, and the most axes.
const MOST_DEPTH: usize = 32;

const GZIP: &[u8] = b"\x1f\x8b";

/// What a file holds. Its first bytes tell its format, whatever its name.
pub(super) fn contents(
    path: &Path,
    mut file: File,
    wanted: Option<&str>,
    tables: Tables,
) -> io::Result<Contents> {
    let (length, mut start) = (file.metadata()?.len(), Vec::new());
    (&mut file).take(4104).read_to_end(&mut start)?;
    file.rewind()?;
    if start.starts_with(&NPY_MAGIC[..4]) {
        npy::contents(path, file)
    } else if is_zip(&start) {
        let archive = zip::ZipArchive::new(file).map_err(|it| damaged("a zip archive", it))?;
        match Workbook::of(&archive) {
            #[cfg(feature = "formats")]
            Some(kind) => sheets::contents(kind, archive, tables),
            #[cfg(not(feature = "formats"))]
            Some(_) => Err(signatures::needs_feature("a spreadsheet")),
            None => npz::contents(path, archive),
        }
    } else if is_hdf5(&start) {
        cfg_select! {
            feature = "formats" => hdf5::contents(path, start.starts_with(b"MATLAB"), wanted),
            _ => { _ = wanted; Err(signatures::needs_feature("HDF5, NetCDF-4 or Matlab v7.3")) }
        }
    } else if is_netcdf3(&start) {
        cfg_select! {
            feature = "formats" => netcdf3::contents(path, file),
            _ => Err(signatures::needs_feature("NetCDF-3")),
        }
    } else {
        foreign::refuse(&start)?;
        loaded(&read_unpacked(file, length)?, tables)
    }
}

/// The formats that are read from memory.
fn loaded(bytes: &[u8], tables: Tables) -> io::Result<Contents> {
    foreign::refuse(bytes)?;
    if bytes.starts_with(NPY_MAGIC) || is_zip(bytes) || is_hdf5(bytes) || is_netcdf3(bytes) {
        return Err(io::Error::other("only text and Matlab files are read gzipped; gunzip it"));
    }
    if matlab5::is_it(bytes) {
        return matlab5::contents(bytes);
    }
    if matlab4::is_it(bytes) {
        return matlab4::contents(bytes);
    }
    let text = decode_text(bytes)?;
    let as_table = || table::variables(&text, None, tables);
    if !octave::is_it(&text) {
        return as_table().map(Into::into);
    }
    let contents = octave::contents(&text)?;
    // One matrix alone is a table too, which may have its coordinates at its edges.
    if let ([only], []) = (&contents.variables[..], &contents.skipped[..])
        && only.long_axes() == [0, 1]
        && !text.contains("ndims:")
        && matches!(tables, Tables::Grids(_))
        && let Ok(mut variables) = as_table()
    {
        variables[0].name.clone_from(&only.name);
        return Ok(variables.into());
    }
    Ok(contents)
}

/// The text of a file, if it is text in no format of its own.
pub(super) fn plain_text(path: &Path) -> Option<String> {
    let bytes = read_unpacked(File::open(path).ok()?, 0).ok()?;
    Some(decode_text(&bytes).ok()?.into_owned()).filter(|text| !octave::is_it(text))
}

fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

/// All of a file of this length, unpacked if it is gzipped.
fn read_unpacked(file: File, length: u64) -> io::Result<Vec<u8>> {
    check_memory(length as f64)?;
    let bytes = read_whole(file)?;
    if !bytes.starts_with(GZIP) {
        return Ok(bytes);
    }
    let mut unpacked = Vec::new();
    let mut decoder = flate2::bufread::MultiGzDecoder::new(&bytes[..]).take(MOST_BYTES + 1);
    decoder.read_to_end(&mut unpacked).map_err(|reason| damaged("gzip", reason))?;
    check_memory(unpacked.len() as f64).map(|()| unpacked)
}

/// Reads to the end, where an archive tests its checksum.
fn read_whole(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    check_memory(bytes.len() as f64).map(|()| bytes)
}

fn check_memory(bytes: f64) -> io::Result<()> {
    if bytes <= MOST_BYTES as f64 {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "it would take {} bytes of memory or more, above the limit of {MOST_BYTES}; save it as npy, or as npz, NetCDF or HDF5 without compression, which are streamed",
        Count(bytes)
    )))
}

fn check_objects(count: usize) -> io::Result<()> {
    if count <= MOST_OBJECTS {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "the number of its arrays, groups or names is above the limit of {MOST_OBJECTS}; copy those that you need to a file of their own"
    )))
}

fn check_depth(depth: usize) -> io::Result<()> {
    if depth <= MOST_DEPTH {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "the depth of its nested groups, or the number of an array's axes, is above the limit of {MOST_DEPTH}"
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
