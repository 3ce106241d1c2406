//! An array of numbers in a file, read a part at a time.

use std::io;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;
use std::sync::Arc;

use half::f16;

use crate::core::max_norm;

/// Where an array's numbers are kept, in the order of the file.
pub(crate) trait Storage: Send {
    /// Appends the real parts of the numbers at these positions, and returns their largest imaginary part.
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64>;
}

/// Real parts in memory, and the largest of the imaginary parts that they had.
impl Storage for (Arc<Vec<f64>>, f64) {
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        out.extend_from_slice(self.0.get(positions).ok_or(io::ErrorKind::UnexpectedEof)?);
        Ok(self.1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NumberKind {
    Float,
    Signed,
    Unsigned,
    /// Two floats: the real part, then the imaginary.
    Complex,
}

/// How one number is laid out in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Encoding {
    pub kind: NumberKind,
    pub bytes: usize,
    big_endian: bool,
}

impl Encoding {
    pub(super) fn new(kind: NumberKind, bytes: usize, big_endian: bool) -> Option<Self> {
        let known = matches!(
            (kind, bytes),
            (NumberKind::Float, 2 | 4 | 8)
                | (NumberKind::Complex, 8 | 16)
                | (NumberKind::Signed | NumberKind::Unsigned, 1 | 2 | 4 | 8)
        );
        known.then_some(Self { kind, bytes, big_endian })
    }

    /// The bytes that an array of this shape takes, as an `f64` so that it cannot wrap round.
    pub(super) fn size_of(self, shape: &[usize]) -> f64 {
        shape.iter().fold(self.bytes as f64, |size, &length| size * length as f64)
    }

    /// Appends the real parts of the numbers in `bytes`, and returns their largest imaginary part.
    pub(super) fn decode(self, bytes: &[u8], out: &mut Vec<f64>) -> f64 {
        fn each<const N: usize>(bytes: &[u8], out: &mut Vec<f64>, number: impl Fn([u8; N]) -> f64) {
            out.extend(bytes.as_chunks().0.iter().map(|&chunk| number(chunk)));
        }
        match (self.kind, self.bytes, self.big_endian) {
            (NumberKind::Float, 2, false) => {
                each(bytes, out, |chunk| f16::from_le_bytes(chunk).into())
            }
            (NumberKind::Float, 2, true) => {
                each(bytes, out, |chunk| f16::from_be_bytes(chunk).into())
            }
            (NumberKind::Float, 4, false) => {
                each(bytes, out, |chunk| f32::from_le_bytes(chunk).into())
            }
            (NumberKind::Float, 4, true) => {
                each(bytes, out, |chunk| f32::from_be_bytes(chunk).into())
            }
            (NumberKind::Float, _, false) => each(bytes, out, f64::from_le_bytes),
            (NumberKind::Float, _, true) => each(bytes, out, f64::from_be_bytes),
            (NumberKind::Complex, ..) => {
                let mut parts = Vec::new();
                Self { kind: NumberKind::Float, bytes: self.bytes / 2, ..self }
                    .decode(bytes, &mut parts);
                out.extend(parts.iter().step_by(2));
                return max_norm(parts.into_iter().skip(1).step_by(2));
            }
            _ => out.extend(bytes.chunks_exact(self.bytes).map(|chunk| self.integer(chunk))),
        }
        0.0
    }

    fn integer(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        };
        let spare = 64 - 8 * self.bytes;
        if self.kind == NumberKind::Signed {
            ((bits << spare) as i64 >> spare) as f64
        } else {
            bits as f64
        }
    }
}

/// Numbers that follow one another in a stream, from where it stood at the start.
pub(super) struct Packed<R> {
    reader: BufReader<R>,
    encoding: Encoding,
    /// Which number the reader stands at.
    position: usize,
    bytes: Vec<u8>,
}

impl<R> Packed<R> {
    pub(super) fn new(reader: BufReader<R>, encoding: Encoding) -> Self {
        Self { reader, encoding, position: 0, bytes: Vec::new() }
    }
}

impl<R: Read + Seek + Send> Storage for Packed<R> {
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let size = self.encoding.bytes;
        self.reader.seek_relative((positions.start as i64 - self.position as i64) * size as i64)?;
        self.bytes.resize(positions.len() * size, 0);
        self.reader.read_exact(&mut self.bytes)?;
        self.position = positions.end;
        Ok(self.encoding.decode(&self.bytes, out))
    }
}

/// Numbers with one axis turned round.
struct Reversed {
    storage: Box<dyn Storage>,
    stride: usize,
    length: usize,
}

impl Storage for Reversed {
    fn read(&mut self, mut positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let (stride, length, mut imaginary) = (self.stride, self.length, 0.0);
        while let Range { start, end } = positions
            && start < end
        {
            let (index, first) = (start / stride % length, out.len());
            let mirrored = start + (length - 1 - index) * stride - index * stride;
            // Along the fastest axis a run is turned round. Otherwise each run keeps its order.
            let count = (end - start).min(if stride == 1 {
                length - index
            } else {
                stride - start % stride
            });
            let from = if stride == 1 { mirrored + 1 - count } else { mirrored };
            imaginary = self.storage.read(from..from + count, out)?.max(imaginary);
            if stride == 1 {
                out[first..].reverse();
            }
            positions.start += count;
        }
        Ok(imaginary)
    }
}

/// The numbers that have one index along an axis.
struct Selected {
    storage: Box<dyn Storage>,
    stride: usize,
    length: usize,
    index: usize,
}

impl Storage for Selected {
    fn read(&mut self, mut positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let (stride, mut imaginary) = (self.stride, 0.0);
        while let Range { start, end } = positions
            && start < end
        {
            let from = (start / stride * self.length + self.index) * stride + start % stride;
            let count = (end - start).min(stride - start % stride);
            imaginary = self.storage.read(from..from + count, out)?.max(imaginary);
            positions.start += count;
        }
        Ok(imaginary)
    }
}

/// An array with the shape that its author sees.
pub(crate) struct Array {
    pub shape: Vec<usize>,
    /// Whether the first axis varies fastest in the file, as in Fortran and Matlab.
    pub column_major: bool,
    pub storage: Box<dyn Storage>,
}

/// A part of one axis of an array.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    /// How far apart in the file the neighbours along the axis are.
    pub stride: usize,
    pub range: Range<usize>,
    /// Only every `step`th of the range counts.
    pub step: usize,
}

impl Extent {
    pub(crate) fn len(&self) -> usize {
        self.range.len().div_ceil(self.step)
    }

    /// At most `count` indices of the range, from `start`.
    pub(crate) fn part(&self, start: usize, count: usize) -> Self {
        Self { range: start..self.range.end.min(start + count), ..*self }
    }

    pub(crate) fn first(&self, count: usize) -> Self {
        self.part(self.range.start, count)
    }
}

impl Array {
    pub(crate) fn read_all(&mut self) -> io::Result<Vec<f64>> {
        let mut values = Vec::new();
        self.storage.read(0..self.len(), &mut values)?;
        Ok(values)
    }

    /// Reads a matrix as `count` vectors, which are its columns if `are_columns`, and otherwise its rows.
    pub(crate) fn read_vectors(
        &mut self,
        count: usize,
        are_columns: bool,
    ) -> io::Result<Vec<Vec<f64>>> {
        let all = self.read_all()?;
        let (length, alternates) = (all.len() / count, are_columns != self.column_major);
        let at = |vector, k| all[if alternates { k * count + vector } else { vector * length + k }];
        Ok((0..count).map(|vector| (0..length).map(|k| at(vector, k)).collect()).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Makes later reads take an axis from its far end.
    pub(crate) fn reverse(&mut self, axis: usize) {
        let storage = std::mem::replace(&mut self.storage, Box::new((Arc::default(), 0.0)));
        self.storage =
            Box::new(Reversed { storage, stride: self.stride(axis), length: self.shape[axis] });
    }

    /// The array with one entry of an axis, which then has the length 1.
    pub(crate) fn selected(mut self, axis: usize, index: usize) -> Self {
        let (stride, length) = (self.stride(axis), std::mem::replace(&mut self.shape[axis], 1));
        Self {
            storage: Box::new(Selected { storage: self.storage, stride, length, index }),
            ..self
        }
    }

    /// How far apart in the file the neighbours along an axis are.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        let faster = if self.column_major { &self.shape[..axis] } else { &self.shape[axis + 1..] };
        faster.iter().product()
    }

    /// Reads a box, with the last axis varying fastest in the result, and gives its largest
    /// imaginary part too. An axis that the array lacks has the range 0..1.
    pub(crate) fn read_box<const N: usize>(
        &mut self,
        axes: [Extent; N],
    ) -> io::Result<(Vec<f64>, f64)> {
        let lengths = axes.each_ref().map(Extent::len);
        let places: [usize; N] = std::array::from_fn(|axis| lengths[axis + 1..].iter().product());
        // Walk in the order of the file, so that it is read forwards in runs.
        let mut order: [usize; N] = std::array::from_fn(|axis| axis);
        order.sort_by_key(|&axis| (axes[axis].stride, N - axis));
        let (inner, outer) = (&axes[order[0]], &order[1..]);
        let (mut values, mut imaginary) = (vec![0.0; lengths.iter().product()], 0.0);
        let mut run = Vec::new();
        for mut number in 0..outer.iter().map(|&axis| lengths[axis]).product() {
            let (mut start, mut first) = (0, 0);
            for &axis in outer {
                let (Extent { stride, range, step }, index) = (&axes[axis], number % lengths[axis]);
                (start, first) =
                    (start + (range.start + index * step) * stride, first + index * places[axis]);
                number /= lengths[axis];
            }
            run.clear();
            imaginary = self
                .storage
                .read(start + inner.range.start..start + inner.range.end, &mut run)?
                .max(imaginary);
            let slots = values[first..].iter_mut().step_by(places[order[0]]);
            slots.zip(run.iter().step_by(inner.step)).for_each(|(value, read)| *value = *read);
        }
        Ok((values, imaginary))
    }
}

/// A NaN of our own, which stands for a value that the file lacks.
pub(crate) const MISSING: f64 = f64::from_bits(0x7ff8_0000_0f11_0f11);

pub(crate) fn is_missing(value: f64) -> bool {
    value.to_bits() == MISSING.to_bits()
}
