//! Matlab's level 5 files, as `save -v6` and `-v7` write them. Version 7.3 is HDF5.
//!
//! The `matfile` crate believes every size that a file claims and unpacks without limit. So it is
//! given one numerical array at a time, unpacked here and with its sizes checked.

use std::io::{self, Read};

use flate2::read::ZlibDecoder;
use matfile::{MatFile, NumericData};
use num_traits::AsPrimitive;

use super::{Array, MOST_BYTES, Variable, check_memory, damaged};
use crate::numeric::max_norm;

const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes from double to uint64.
const NUMERICAL: std::ops::RangeInclusive<u32> = 6..=15;

pub(super) fn variables(bytes: Vec<u8>) -> io::Result<Vec<Variable>> {
    let (header, mut rest) = bytes.split_at_checked(HEADER).ok_or_else(broken)?;
    let elements = Elements { big_endian: header.ends_with(b"MI") };
    let (mut variables, mut unpacked, mut values) = (Vec::new(), 0, 0.0);
    while !rest.is_empty() {
        let before = rest;
        let mut matrix = Vec::new();
        match elements.next(&mut rest)? {
            (COMPRESSED, packed) => {
                let read = ZlibDecoder::new(packed)
                    .take(MOST_BYTES + 1 - unpacked)
                    .read_to_end(&mut matrix);
                unpacked += read.map_err(|reason| damaged("a Matlab file", reason))? as u64;
                check_memory(unpacked as f64)?;
            }
            _ => matrix.extend(&before[..before.len() - rest.len()]),
        }
        let Some(count) = elements.numbers_in(&matrix)? else { continue };
        values += count;
        check_memory(8.0 * values)?;
        let file = MatFile::parse(header.chain(io::Cursor::new(matrix))).map_err(|_| broken())?;
        variables.extend(file.arrays().iter().map(|array| {
            let storage = Box::new(real_parts(array.data()));
            Variable::opened(
                array.name(),
                Array { shape: array.size().clone(), column_major: true, storage },
            )
        }));
    }
    Ok(variables)
}

/// Walks through data elements, each a type and some bytes.
struct Elements {
    big_endian: bool,
}

impl Elements {
    fn word(&self, bytes: &[u8]) -> io::Result<u32> {
        let bytes = *bytes.first_chunk().ok_or_else(broken)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    fn next<'a>(&self, rest: &mut &'a [u8]) -> io::Result<(u32, &'a [u8])> {
        let (tag, body) = rest.split_at_checked(8).ok_or_else(broken)?;
        // Up to four bytes share the tag, with their number in the upper half of its first word.
        let (kind, small) = (self.word(tag)? & 0xffff, self.word(tag)? as usize >> 16);
        let length = if small > 0 { 0 } else { self.word(&tag[4..])? as usize };
        let bytes = if small > 0 { tag.get(4..4 + small) } else { body.get(..length) }
            .ok_or_else(broken)?;
        *rest = body
            .get(if kind == COMPRESSED { length } else { length.next_multiple_of(8) }..)
            .unwrap_or_default();
        Ok((kind, bytes))
    }

    /// How many numbers an element holds, if it is a named numerical array that has any.
    fn numbers_in(&self, mut element: &[u8]) -> io::Result<Option<f64>> {
        let (MATRIX, mut parts @ [_, ..]) = self.next(&mut element)? else { return Ok(None) };
        if !NUMERICAL.contains(&(self.word(self.next(&mut parts)?.1)? & 0xff)) {
            return Ok(None);
        }
        let lengths =
            self.next(&mut parts)?.1.chunks(4).map(|length| self.word(length).map(f64::from));
        let count = lengths.product::<io::Result<f64>>()?;
        let name = self.next(&mut parts)?.1;
        while !parts.is_empty() {
            // Types from 14 on are not numbers.
            if self.next(&mut parts)?.0 >= MATRIX {
                return Err(broken());
            }
        }
        element
            .is_empty()
            .then_some((count > 0.0 && !name.is_empty()).then_some(count))
            .ok_or_else(broken)
    }
}

fn real_parts(data: &NumericData) -> (Vec<f64>, f64) {
    fn of<T: AsPrimitive<f64>>(real: &[T], imaginary: &Option<Vec<T>>) -> (Vec<f64>, f64) {
        (
            real.iter().map(|value| value.as_()).collect(),
            max_norm(imaginary.iter().flatten().map(|value| value.as_())),
        )
    }
    match data {
        NumericData::Double { real, imag } => of(real, imag),
        NumericData::Single { real, imag } => of(real, imag),
        NumericData::Int8 { real, imag } => of(real, imag),
        NumericData::Int16 { real, imag } => of(real, imag),
        NumericData::Int32 { real, imag } => of(real, imag),
        NumericData::Int64 { real, imag } => of(real, imag),
        NumericData::UInt8 { real, imag } => of(real, imag),
        NumericData::UInt16 { real, imag } => of(real, imag),
        NumericData::UInt32 { real, imag } => of(real, imag),
        NumericData::UInt64 { real, imag } => of(real, imag),
    }
}

fn broken() -> io::Error {
    damaged("a Matlab file", "its sizes do not add up")
}
