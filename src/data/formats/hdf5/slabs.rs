//! The numbers of an HDF5 dataset, read a slab at a time.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::error::Error;
use hdf5_reader::{Dataset, Datatype, H5Type, SliceInfo, SliceInfoElem};

use super::attributes::Stored;
use super::broken;
use super::holes::Holes;
use super::opener::Opener;
use crate::data::formats::array::{Array, Encoding, Storage};
use crate::data::formats::conventions::Packing;
use crate::data::formats::{check_length, check_memory};

/// How much is read at once of a dataset that has chunks to unpack, and of one that has none.
const CHUNKED_SLAB: usize = 1 << 26;
const PLAIN_SLAB: usize = 1 << 16;

pub(super) struct StoredDataset {
    pub opener: Arc<Opener>,
    pub name: String,
    pub dataset: Dataset,
    pub encoding: Encoding,
    pub column_major: bool,
}

impl StoredDataset {
    pub(super) fn open(&self) -> io::Result<Array> {
        let Self { ref dataset, encoding, column_major, .. } = *self;
        let mut shape: Vec<usize> = dataset.shape().iter().map(|&length| length as usize).collect();
        let length = self.opener.length()?;
        check_length(&shape, encoding, u64::MAX)?;
        // No real solution packs a hundredfold, so such a file is not worth minutes of unpacking.
        if encoding.size_of(&shape) > 100.0 * length as f64 {
            check_memory(encoding.size_of(&shape))?;
        }
        let chunk: Option<Vec<usize>> =
            dataset.chunks().map(|chunk| chunk.iter().map(|&it| it.max(1) as usize).collect());
        let mut has_holes = false;
        if let Some(chunk) = &chunk {
            check_memory(encoding.size_of(chunk))?;
            check_room(dataset, chunk)?;
            let needed = shape.iter().zip(chunk).map(|(length, chunk)| length.div_ceil(*chunk));
            has_holes = self.opener.written_chunks(&self.name)? < needed.product();
        }
        // A small fill value is as likely to be a real one.
        let fill = Some(self.fill()).filter(|fill| fill.is_nan() || fill.abs() >= 999.0);
        let packing = Packing::of(encoding, &Stored::of(dataset), fill)?;
        let storage =
            Box::new(Slabs::new(dataset.clone(), packing.encoding, &shape, chunk.as_deref()));
        if column_major {
            shape.reverse();
        }
        let mut array = packing.unpack(Array { shape, column_major, storage });
        if has_holes && let Some(chunk) = chunk {
            array.storage = Box::new(Holes::new(array.storage, dataset, &chunk)?);
        }
        Ok(array)
    }

    /// What stands where nothing was written.
    fn fill(&self) -> f64 {
        let (bytes, mut fill) =
            (self.dataset.fill_value().and_then(|it| it.value.as_ref()), Vec::new());
        self.encoding.decode(bytes.map_or(&[], |bytes| bytes), &mut fill);
        fill.first().copied().unwrap_or(0.0)
    }
}

/// A slab has one index of each axis before `axis`, up to `rows` of that one, and all of the rest.
struct Slabs {
    dataset: Dataset,
    encoding: Encoding,
    shape: Vec<usize>,
    axis: usize,
    rows: usize,
    /// The positions of the numbers in `bytes`.
    held: Range<usize>,
    bytes: Vec<u8>,
}

impl Slabs {
    fn new(dataset: Dataset, encoding: Encoding, shape: &[usize], chunk: Option<&[usize]>) -> Self {
        let most = if chunk.is_some() { CHUNKED_SLAB } else { PLAIN_SLAB } / encoding.bytes;
        let row = |axis: usize| shape.iter().skip(axis + 1).product::<usize>();
        let axis = (0..shape.len()).find(|&axis| row(axis) <= most).unwrap_or(0);
        let in_chunk = chunk.and_then(|chunk| chunk.get(axis).copied()).unwrap_or(1);
        let fitting = most / row(axis);
        let rows = if fitting > in_chunk { fitting / in_chunk * in_chunk } else { fitting };
        Self { dataset, encoding, shape: shape.into(), axis, rows, held: 0..0, bytes: Vec::new() }
    }

    /// Reads the slab that has this position.
    fn load(&mut self, position: usize) -> Result<(), Error> {
        let (mut selections, mut held) = (Vec::new(), 0..1);
        for (axis, &length) in self.shape.iter().enumerate() {
            let stride: usize = self.shape[axis + 1..].iter().product();
            let count = match axis.cmp(&self.axis) {
                std::cmp::Ordering::Less => 1,
                std::cmp::Ordering::Equal => self.rows,
                std::cmp::Ordering::Greater => length,
            };
            let start = position / stride % length / count * count;
            let end = length.min(start + count);
            held = held.start + start * stride..held.end + (end - 1) * stride;
            selections.push(SliceInfoElem::Slice { start: start as u64, end: end as u64, step: 1 });
        }
        // The old slab goes before the new one comes.
        (self.held, self.bytes) = (0..0, Vec::new());
        let (dataset, part) = (&self.dataset, &SliceInfo { selections });
        self.bytes = match self.encoding.bytes {
            1 => Raw::<1>::read(dataset, part),
            2 => Raw::<2>::read(dataset, part),
            4 => Raw::<4>::read(dataset, part),
            8 => Raw::<8>::read(dataset, part),
            _ => Raw::<16>::read(dataset, part),
        }?;
        self.held = held;
        Ok(())
    }
}

impl Storage for Slabs {
    fn read(&mut self, mut positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let (size, mut imaginary) = (self.encoding.bytes, 0.0);
        while !positions.is_empty() {
            if !self.held.contains(&positions.start) {
                self.load(positions.start).map_err(broken)?;
            }
            let (first, end) = (self.held.start, positions.end.min(self.held.end));
            let bytes = self.bytes.get((positions.start - first) * size..(end - first) * size);
            let bytes = bytes.filter(|it| !it.is_empty()).ok_or(io::ErrorKind::UnexpectedEof)?;
            imaginary = self.encoding.decode(bytes, out).max(imaginary);
            positions.start = end;
        }
        Ok(imaginary)
    }
}

/// The bytes of one number as they are stored, since the crate has no half or complex floats.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Raw<const N: usize>([u8; N]);

impl<const N: usize> Raw<N> {
    fn read(dataset: &Dataset, part: &SliceInfo) -> Result<Vec<u8>, Error> {
        let (numbers, _) = dataset.read_slice::<Self>(part)?.into_raw_vec_and_offset();
        Ok(numbers.into_iter().map(|raw| raw.0).collect::<Vec<_>>().into_flattened())
    }
}

impl<const N: usize> H5Type for Raw<N> {
    fn hdf5_type() -> Datatype {
        Datatype::Opaque { size: N as u32, tag: String::new() }
    }

    fn from_bytes(bytes: &[u8], _: &Datatype) -> Result<Self, Error> {
        let short = || Error::InvalidData("a number is cut short".into());
        bytes.first_chunk().map(|&bytes| Self(bytes)).ok_or_else(short)
    }

    fn element_size(_: &Datatype) -> usize {
        N
    }

    fn native_copy_compatible(_: &Datatype) -> bool {
        true
    }
}

/// A dataset's chunks may be numbered by the shape that it can grow to, and the crate counts them by its present shape.
fn check_room(dataset: &Dataset, chunk: &[usize]) -> io::Result<()> {
    let most = dataset.max_dims().unwrap_or_default();
    let mut axes =
        most.iter().zip(dataset.shape()).zip(chunk).skip(usize::from(!most.contains(&u64::MAX)));
    if axes.any(|((&most, &length), &chunk)| {
        most != u64::MAX && most > length.next_multiple_of(chunk as u64)
    }) {
        let reason = "its array has room to grow, by a finite maxshape beyond its shape, which is not read; save it without a maxshape";
        return Err(io::Error::other(reason));
    }
    Ok(())
}
