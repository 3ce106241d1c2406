//! An array of numbers in a file, read a part at a time.

use std::io::{self, BufReader, Read, Seek};
use std::ops::Range;

/// Where an array's numbers are kept, in the order of the file.
pub(crate) trait Storage: Send {
    /// Appends the numbers at these positions. A complex number is two: real, then imaginary.
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<()>;
}

impl Storage for Vec<f64> {
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<()> {
        out.extend_from_slice(self.get(positions).ok_or(io::ErrorKind::UnexpectedEof)?);
        Ok(())
    }
}

/// How one number is laid out in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub bytes: usize,
    pub big_endian: bool,
}

impl Encoding {
    pub(crate) fn decode(self, bytes: &[u8], out: &mut Vec<f64>) {
        fn each<const N: usize>(bytes: &[u8], out: &mut Vec<f64>, number: impl Fn([u8; N]) -> f64) {
            out.extend(bytes.as_chunks().0.iter().map(|&chunk| number(chunk)));
        }
        match (self.bytes, self.big_endian) {
            (4, false) => each(bytes, out, |chunk| f32::from_le_bytes(chunk).into()),
            (4, true) => each(bytes, out, |chunk| f32::from_be_bytes(chunk).into()),
            (_, false) => each(bytes, out, f64::from_le_bytes),
            (_, true) => each(bytes, out, f64::from_be_bytes),
        }
    }
}

/// Numbers that follow one another in a stream, from where it stood at the start.
pub(crate) struct Packed<R> {
    reader: BufReader<R>,
    encoding: Encoding,
    /// Which number the reader stands at.
    position: usize,
    bytes: Vec<u8>,
}

impl<R> Packed<R> {
    pub(crate) fn new(reader: BufReader<R>, encoding: Encoding) -> Self {
        Self { reader, encoding, position: 0, bytes: Vec::new() }
    }
}

impl<R: Read + Seek + Send> Storage for Packed<R> {
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<()> {
        let size = self.encoding.bytes;
        self.reader.seek_relative((positions.start as i64 - self.position as i64) * size as i64)?;
        self.bytes.resize(positions.len() * size, 0);
        self.reader.read_exact(&mut self.bytes)?;
        self.position = positions.end;
        self.encoding.decode(&self.bytes, out);
        Ok(())
    }
}

/// An array with the shape that its author sees.
pub(crate) struct Array {
    pub shape: Vec<usize>,
    /// Whether the first axis varies fastest in the file, as in Fortran and Matlab.
    pub column_major: bool,
    pub storage: Box<dyn Storage>,
}

impl Array {
    pub(crate) fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// How far apart in the file the neighbours along an axis are.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        let faster = if self.column_major { &self.shape[..axis] } else { &self.shape[axis + 1..] };
        faster.iter().product()
    }

    /// Reads a box, given as a stride and a range for each of three axes, with the last axis
    /// varying fastest in the result. An axis that the array lacks has the range 0..1.
    pub(crate) fn read_box(&mut self, axes: [(usize, Range<usize>); 3]) -> io::Result<Vec<f64>> {
        let lengths = axes.clone().map(|(_, range)| range.len());
        let places = [lengths[1] * lengths[2], lengths[2], 1];
        // Walk in the order of the file, so that it is read forwards in runs.
        let mut order = [0, 1, 2];
        order.sort_by_key(|&axis| std::cmp::Reverse(axes[axis].0));
        let [outer, middle, inner] = order.map(|axis| &axes[axis]);
        let mut values = vec![0.0; lengths.iter().product()];
        let mut run = Vec::new();
        for (i, a) in outer.1.clone().enumerate() {
            for (j, b) in middle.1.clone().enumerate() {
                let start = a * outer.0 + b * middle.0;
                run.clear();
                self.storage.read(start + inner.1.start..start + inner.1.end, &mut run)?;
                let first = i * places[order[0]] + j * places[order[1]];
                for (value, read) in values[first..].iter_mut().step_by(places[order[2]]).zip(&run)
                {
                    *value = *read;
                }
            }
        }
        Ok(values)
    }
}
