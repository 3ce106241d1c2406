//! HDF5, and with it Matlab's version 7.3 and netCDF-4.

use std::io::{self, BufReader, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5_pure::{Dataset, Datatype, DatatypeByteOrder, File, Layout};

use super::array::{Encoding, Kind, Packed, Storage};
use super::{Array, Variable, check_length, check_memory, damaged};

/// Links can form a loop, so the search for datasets ends after this many groups.
const MOST_GROUPS: usize = 1000;
/// How much of a chunked dataset is unpacked at once, unless one row is larger.
const SLAB_BYTES: usize = 1 << 26;

/// `from_matlab` gives the shapes as Matlab shows them, which is the reverse of HDF5's.
pub(super) fn variables(path: &Path, length: u64, from_matlab: bool) -> io::Result<Vec<Variable>> {
    let file = File::open_streaming(path).map_err(broken)?;
    let (mut groups, mut variables) = (vec![(String::new(), file.root())], Vec::new());
    for _ in 0..MOST_GROUPS {
        let Some((prefix, group)) = groups.pop() else { break };
        // Matlab keeps the insides of its cells and objects under names that start with #.
        for name in
            group.groups().map_err(broken)?.into_iter().filter(|name| !name.starts_with('#'))
        {
            groups.insert(0, (format!("{prefix}{name}/"), group.group(&name).map_err(broken)?));
        }
        for name in group.datasets().map_err(broken)? {
            let dataset = group.dataset(&name).map_err(broken)?;
            let Some(encoding) = dataset.datatype().ok().as_ref().and_then(encoding) else {
                continue;
            };
            let stored: Vec<usize> = dataset
                .shape()
                .map_err(broken)?
                .into_iter()
                .map(|length| length as usize)
                .collect();
            let shape: Vec<usize> =
                if from_matlab { stored.iter().rev().copied().collect() } else { stored.clone() };
            let source = Source { path: path.into(), length, dataset, encoding, shape: stored };
            let array = {
                let shape = shape.clone();
                move |storage| Array { shape, column_major: from_matlab, storage }
            };
            variables.push(Variable {
                name: format!("{prefix}{name}"),
                shape,
                rows: None,
                open: Box::new(|| source.open().map(array)),
            });
        }
    }
    Ok(variables)
}

fn encoding(datatype: &Datatype) -> Option<Encoding> {
    let is_big = |order: &DatatypeByteOrder| *order == DatatypeByteOrder::BigEndian;
    match datatype {
        Datatype::FloatingPoint { size, byte_order, .. } => {
            Encoding::new(Kind::Float, *size as usize, is_big(byte_order))
        }
        Datatype::FixedPoint { size, byte_order, layout } => Encoding::new(
            if layout.signed { Kind::Signed } else { Kind::Unsigned },
            *size as usize,
            is_big(byte_order),
        ),
        // Both h5py and Matlab store a complex number as a pair, whose first name starts with r.
        Datatype::Compound { size, members } => match (&members[..], &members.first()?.datatype) {
            ([real, imaginary], Datatype::FloatingPoint { size: half, byte_order, .. })
                if real.name.starts_with('r')
                    && real.byte_offset == 0
                    && imaginary.datatype == real.datatype
                    && size / 2 == *half =>
            {
                Encoding::new(Kind::Complex, *size as usize, is_big(byte_order))
            }
            _ => None,
        },
        _ => None,
    }
}

struct Source {
    path: PathBuf,
    /// The size of the file.
    length: u64,
    dataset: Dataset,
    encoding: Encoding,
    shape: Vec<usize>,
}

impl Source {
    fn open(self) -> io::Result<Box<dyn Storage>> {
        let Self { path, length, dataset, encoding, shape } = self;
        let unwritten = || {
            io::Error::other(
                "part of the dataset was never written; if the run was cut short, save only the frames that it has",
            )
        };
        let chunk: Vec<usize> = match dataset.layout().map_err(broken)? {
            Layout::Contiguous { address, .. } => {
                let (mut file, address) =
                    (std::fs::File::open(path)?, address.ok_or_else(unwritten)?);
                check_length(&shape, encoding, length.saturating_sub(address))?;
                file.seek(SeekFrom::Start(address))?;
                return Ok(Box::new(Packed::new(
                    BufReader::with_capacity(1 << 16, file),
                    encoding,
                )));
            }
            Layout::Chunked { chunk_shape, .. } => {
                let chunk: Vec<usize> =
                    chunk_shape.into_iter().map(|length| length.max(1) as usize).collect();
                let needed: f64 = shape
                    .iter()
                    .zip(&chunk)
                    .map(|(length, chunk)| length.div_ceil(*chunk) as f64)
                    .product();
                if needed > length as f64
                    || (dataset.chunks().map_err(broken)?.len() as f64) < needed
                {
                    return Err(unwritten());
                }
                chunk
            }
            _ => shape.clone(),
        };
        // No real solution packs a hundredfold, so such a file is not worth minutes of unpacking.
        if encoding.size_of(&shape) > 100.0 * length as f64 {
            check_memory(encoding.size_of(&shape))?;
        }
        check_length(&shape, encoding, u64::MAX)?;
        check_memory(encoding.size_of(&shape[1..]).max(encoding.size_of(&chunk)))?;
        let (row, rows_in_chunk) =
            (shape[1..].iter().product::<usize>(), chunk.first().copied().unwrap_or(1));
        let fitting = (SLAB_BYTES / (row * encoding.bytes)).max(1);
        let rows =
            if fitting > rows_in_chunk { fitting / rows_in_chunk * rows_in_chunk } else { fitting };
        Ok(Box::new(Slabs { dataset, encoding, row, rows, first: 0, bytes: Vec::new() }))
    }
}

/// A dataset that is unpacked some rows of its first axis at a time.
struct Slabs {
    dataset: Dataset,
    encoding: Encoding,
    /// The numbers in a row, and the rows in a slab.
    row: usize,
    rows: usize,
    /// The position of the first number in `bytes`.
    first: usize,
    bytes: Vec<u8>,
}

impl Storage for Slabs {
    fn read(&mut self, mut positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let (size, slab, mut imaginary) = (self.encoding.bytes, self.rows * self.row, 0.0);
        while !positions.is_empty() {
            let first = positions.start / slab * slab;
            if first != self.first || self.bytes.is_empty() {
                // The old slab goes before the new one comes.
                (self.first, self.bytes) = (first, Vec::new());
                self.bytes = self
                    .dataset
                    .read_raw_rows((first / self.row) as u64, self.rows as u64)
                    .map_err(broken)?;
            }
            let end = positions.end.min(first + slab);
            let bytes = self.bytes.get((positions.start - first) * size..(end - first) * size);
            imaginary = self
                .encoding
                .decode(bytes.ok_or(io::ErrorKind::UnexpectedEof)?, out)
                .max(imaginary);
            positions.start = end;
        }
        Ok(imaginary)
    }
}

fn broken(reason: hdf5_pure::Error) -> io::Error {
    let lacks =
        "the reader also lacks soft links, LZF and the compression of HDF5 2.0's latest layout";
    damaged("HDF5", format!("{reason}; {lacks}"))
}
