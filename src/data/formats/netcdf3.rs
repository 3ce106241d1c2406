//! NetCDF's classic formats: CDF-1, CDF-2 and CDF-5. NetCDF-4 is HDF5.

use std::fs::File;
use std::io;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use netcdf_reader::classic::data::compute_record_stride;
use netcdf_reader::classic::header::parse_header;
use netcdf_reader::{NcFormat, NcType, NcVariable};

use super::array::{Array, Encoding, NumberKind, Storage};
use super::contents::{Contents, Dimension, Variable};
use super::conventions::{Attributes, Packing, describe};
use super::{check_depth, check_length, damaged};

/// The crate copies a dimension's name for each use, so a header takes far more memory than bytes.
const MOST_HEADER: u64 = 1 << 21;
/// The longest name of a dimension, as in NetCDF's own library.
const MOST_NAME: usize = 256;
/// The count of records of a file that is still being written.
const STREAMING: [u8; 4] = [0xff; 4];

pub(super) fn contents(path: &Path, file: File) -> io::Result<Contents> {
    let (length, mut start) = (file.metadata()?.len(), Vec::new());
    file.take(MOST_HEADER).read_to_end(&mut start)?;
    let format = match start.get(3) {
        Some(1) => NcFormat::Classic,
        Some(2) => NcFormat::Offset64,
        _ => NcFormat::Cdf5,
    };
    let broken =
        |reason| damaged("NetCDF", format!("{reason}; a header may take {MOST_HEADER} bytes"));
    check_names(&start, format)?;
    let header = parse_header(&start, format).map_err(broken)?;
    let stride = compute_record_stride(&header.variables).map_err(broken)?;
    let first_record = header.variables.iter().find(|it| it.is_record_var).map(|it| it.data_offset);
    let records = match first_record {
        Some(first) if start[4..8] == STREAMING => length.saturating_sub(first) / stride.max(1),
        _ => header.numrecs,
    };
    let mut contents = Contents::default();
    for stored in header.variables {
        let Some(encoding) = encoding(&stored.dtype) else {
            contents.skip(&stored.name, "text")?;
            continue;
        };
        check_depth(stored.dimensions.len())?;
        let lengths =
            stored.dimensions.iter().map(|it| if it.is_unlimited { records } else { it.size });
        let shape: Vec<usize> = lengths.map(|length| length as usize).collect();
        let source = StoredVariable {
            path: path.into(),
            shape: shape.clone(),
            packing: Packing::of(encoding, &stored, default_fill(encoding))?,
            start: stored.data_offset,
            stride: stored.is_record_var.then_some(stride),
        };
        let mut variable = Variable::new(&stored.name, shape, move || source.open(length));
        variable.dimensions =
            stored.dimensions.iter().map(|it| Dimension::named(&it.name)).collect();
        variable.is_aside = stored.is_coordinate_variable();
        describe(&mut variable, &stored);
        contents.add(variable)?;
    }
    Ok(contents)
}

/// Walks the list of dimensions, which comes first. The crate finds any other fault in it.
fn check_names(header: &[u8], format: NcFormat) -> io::Result<()> {
    let size = if format == NcFormat::Cdf5 { 8 } else { 4 };
    let number = |at: usize| {
        Some(header.get(at..at + size)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    let mut at = 8 + 2 * size;
    for _ in 0..number(at - size).unwrap_or(0) {
        match number(at) {
            Some(letters) if letters <= MOST_NAME as u64 => {
                at += 2 * size + (letters as usize).next_multiple_of(4)
            }
            Some(_) => {
                return Err(damaged(
                    "NetCDF",
                    format!("a name is above the limit of {MOST_NAME} bytes"),
                ));
            }
            None => break,
        }
    }
    Ok(())
}

fn encoding(stored: &NcType) -> Option<Encoding> {
    let kind = match stored {
        NcType::Float | NcType::Double => NumberKind::Float,
        NcType::Byte | NcType::Short | NcType::Int | NcType::Int64 => NumberKind::Signed,
        NcType::UByte | NcType::UShort | NcType::UInt | NcType::UInt64 => NumberKind::Unsigned,
        _ => return None,
    };
    Encoding::new(kind, stored.size().ok()?, true)
}

impl Attributes for NcVariable {
    fn numbers(&self, name: &str) -> Vec<f64> {
        self.attribute(name).and_then(|it| it.value.as_f64_vec()).unwrap_or_default()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attribute(name)?.value.as_string()
    }
}

struct StoredVariable {
    path: PathBuf,
    shape: Vec<usize>,
    packing: Packing,
    start: u64,
    /// The bytes from one entry of the first axis to the next, where records interleave them.
    stride: Option<u64>,
}

impl StoredVariable {
    /// `length` is the file's length in bytes.
    fn open(&self, length: u64) -> io::Result<Array> {
        let (shape, encoding) = (self.shape.clone(), self.packing.encoding);
        let held = length.saturating_sub(self.start);
        check_length(&shape, encoding, held)?;
        let (record, stride) = match self.stride.zip(shape.split_first()) {
            Some((stride, (&records, rest))) => {
                let others = (stride as f64 - encoding.size_of(rest)) * (records - 1) as f64;
                check_length(&shape, encoding, held.saturating_sub(others as u64))?;
                (rest.iter().product(), stride)
            }
            None => (shape.iter().product(), 0),
        };
        let mut reader = BufReader::with_capacity(1 << 16, File::open(&self.path)?);
        reader.seek(SeekFrom::Start(self.start))?;
        let records = Records { reader, encoding, record, stride, at: 0, bytes: Vec::new() };
        Ok(self.packing.unpack(Array { shape, column_major: false, storage: Box::new(records) }))
    }
}

/// Runs of `record` numbers, which start `stride` bytes apart.
struct Records {
    reader: BufReader<File>,
    encoding: Encoding,
    record: usize,
    stride: u64,
    /// The byte that the reader stands at, from the first number.
    at: u64,
    bytes: Vec<u8>,
}

impl Storage for Records {
    fn read(&mut self, mut positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        while !positions.is_empty() {
            let (record, within) = (positions.start / self.record, positions.start % self.record);
            let count = positions.len().min(self.record - within);
            let first = record as u64 * self.stride + (within * self.encoding.bytes) as u64;
            self.reader.seek_relative(first as i64 - self.at as i64)?;
            self.bytes.resize(count * self.encoding.bytes, 0);
            self.reader.read_exact(&mut self.bytes)?;
            self.at = first + self.bytes.len() as u64;
            self.encoding.decode(&self.bytes, out);
            positions.start += count;
        }
        Ok(0.0)
    }
}

/// What NetCDF leaves in a variable without a `_FillValue`. Bytes have no such mark.
fn default_fill(encoding: Encoding) -> Option<f64> {
    let count = 256f64.powi(encoding.bytes as i32);
    match encoding.kind {
        _ if encoding.bytes == 1 => None,
        NumberKind::Signed => Some(1.0 - count / 2.0),
        NumberKind::Unsigned => Some(count - 1.0),
        NumberKind::Float | NumberKind::Complex => Some(1.875 * 2f64.powi(122)),
    }
}
