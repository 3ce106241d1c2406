//! Marks the values of chunks that were never written. A fill value of 0 cannot tell them from real ones.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use hdf5_reader::Dataset;

use super::broken;
use crate::data::formats::array::{MISSING, Storage};

pub(super) struct Holes {
    values: Box<dyn Storage>,
    /// For each axis, its length and that of a chunk.
    axes: Vec<[usize; 2]>,
    /// The position of the first number of each chunk that was written.
    written: HashSet<usize>,
}

impl Holes {
    pub(super) fn new(
        values: Box<dyn Storage>,
        dataset: &Dataset,
        chunk: &[usize],
    ) -> io::Result<Self> {
        let axes: Vec<_> = dataset
            .shape()
            .iter()
            .zip(chunk)
            .map(|(&length, &chunk)| [length as usize, chunk])
            .collect();
        let mut written = HashSet::new();
        for chunk in dataset.iter_chunks().map_err(broken)? {
            let offsets = chunk.map_err(broken)?.offsets().to_vec();
            let place = |at: usize, (&offset, &[length, _]): (&u64, &[usize; 2])| {
                (offset < length as u64).then(|| at * length + offset as usize)
            };
            written.extend(offsets.iter().zip(&axes).try_fold(0, place));
        }
        Ok(Self { values, axes, written })
    }

    fn chunk_of(&self, position: usize) -> usize {
        let (mut first, mut stride) = (0, 1);
        for &[length, chunk] in self.axes.iter().rev() {
            first += position / stride % length / chunk * chunk * stride;
            stride *= length;
        }
        first
    }
}

impl Storage for Holes {
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let first = out.len();
        let imaginary = self.values.read(positions.clone(), out)?;
        let values = out[first..].iter_mut().zip(positions);
        values
            .filter(|it| !self.written.contains(&self.chunk_of(it.1)))
            .for_each(|it| *it.0 = MISSING);
        Ok(imaginary)
    }
}
