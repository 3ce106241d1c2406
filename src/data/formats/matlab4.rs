//! Matlab's level 4 files: matrices in a row, each behind five integers and its name.

use std::io;

use super::array::{Encoding, NumberKind};
use super::check_memory;
use super::contents::{Contents, Variable};
use super::matlab5::{broken, text};
use crate::core::max_norm;

/// The format has no signature, but few other files start with such a header.
pub(super) fn is_it(bytes: &[u8]) -> bool {
    MatrixHeader::of(bytes).is_some()
}

pub(super) fn contents(mut rest: &[u8]) -> io::Result<Contents> {
    let (mut contents, mut values) = (Contents::default(), 0.0);
    while !rest.is_empty() {
        let (MatrixHeader { name, shape, encoding, is_complex, class }, body) =
            MatrixHeader::of(rest).ok_or_else(broken)?;
        let size = encoding.size_of(&shape) as usize;
        let (real, after) = body.split_at_checked(size).ok_or_else(broken)?;
        let imaginary;
        (imaginary, rest) =
            after.split_at_checked(size * usize::from(is_complex)).ok_or_else(broken)?;
        match class {
            0 => {
                values += (size / encoding.bytes) as f64;
                check_memory(8.0 * values)?;
                let decoded = |bytes| {
                    let mut numbers = Vec::new();
                    encoding.decode(bytes, &mut numbers);
                    numbers
                };
                let parts = (decoded(real), max_norm(decoded(imaginary)));
                contents.add(Variable::loaded(&name, shape.into(), true, parts))
            }
            1 => contents.skip(&name, "text"),
            _ => contents.skip(&name, "a sparse matrix"),
        }?;
    }
    Ok(contents)
}

struct MatrixHeader {
    name: String,
    shape: [usize; 2],
    encoding: Encoding,
    is_complex: bool,
    /// 0 for numbers, 1 for text and 2 for a sparse matrix.
    class: usize,
}

impl MatrixHeader {
    /// The header, and the bytes after it.
    fn of(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (words, rest) = bytes.split_first_chunk::<20>()?;
        // The first integer's digits are the byte order, 0, the type and the class.
        let big_endian = words[2..4] != [0, 0];
        let read = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let [code, rows, columns, complex, letters] =
            std::array::from_fn(|k| read(words.as_chunks().0[k]) as usize);
        let types = [
            (NumberKind::Float, 8),
            (NumberKind::Float, 4),
            (NumberKind::Signed, 4),
            (NumberKind::Signed, 2),
            (NumberKind::Unsigned, 2),
            (NumberKind::Unsigned, 1),
        ];
        let &(kind, size) = types.get(code / 10 % 10)?;
        let (name @ [1..=u8::MAX, .., 0], rest) = rest.split_at_checked(letters)? else {
            return None;
        };
        let header = Self {
            name: text(name),
            shape: [rows, columns],
            encoding: Encoding::new(kind, size, big_endian)?,
            is_complex: complex == 1,
            class: code % 10,
        };
        let is_sound = code / 100 == 10 * usize::from(big_endian) && code % 10 < 3 && complex < 2;
        is_sound.then_some((header, rest))
    }
}
