//! Matlab's level 5 files, as `save -v6` and `-v7` write them. Version 7.3 is HDF5.
//!
//! The crates that read it believe every size that a file claims, and unpack without limit.

use std::io;
use std::io::Read;

use flate2::read::ZlibDecoder;

use super::array::{Encoding, NumberKind};
use super::contents::{Contents, Variable};
use super::{MOST_BYTES, check_depth, check_memory, damaged};
use crate::core::max_norm;

const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const IS_COMPLEX: u32 = 0x800;

/// A table's title may start with the same word.
pub(super) fn is_it(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 5.0")
        || matches!(bytes.get(124..HEADER), Some(b"\0\x01IM" | b"\x01\0MI"))
}

pub(super) fn contents(bytes: &[u8]) -> io::Result<Contents> {
    let (header, mut rest) = bytes.split_at_checked(HEADER).ok_or_else(broken)?;
    let big_endian = header.ends_with(b"MI");
    let (mut reader, mut unpacked) =
        (Reader { big_endian, contents: Contents::default(), values: 0.0 }, 0);
    while !rest.is_empty() {
        let mut whole = Vec::new();
        let element = match reader.next(&mut rest)? {
            (COMPRESSED, packed) => {
                let read = ZlibDecoder::new(packed)
                    .take(MOST_BYTES + 1 - unpacked)
                    .read_to_end(&mut whole);
                unpacked += read.map_err(|reason| damaged("a Matlab file", reason))? as u64;
                check_memory(unpacked as f64)?;
                reader.next(&mut &whole[..])?
            }
            element => element,
        };
        if let (MATRIX, parts) = element {
            reader.matrix(parts, None, 0)?;
        }
    }
    Ok(reader.contents)
}

/// Walks through data elements, each a type and some bytes.
struct Reader {
    big_endian: bool,
    contents: Contents,
    /// How many numbers have been read.
    values: f64,
}

impl Reader {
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

    /// Lists one array. The field of a struct has no name of its own, and is given its `path`.
    fn matrix(&mut self, mut parts: &[u8], path: Option<String>, depth: usize) -> io::Result<()> {
        if parts.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.next(&mut parts)?.1)?;
        // An object of a newer class, such as a table, has no shape.
        let lengths = if flags & 0xff == 17 { &[] } else { self.next(&mut parts)?.1 };
        check_depth(depth.max(lengths.len() / 4))?;
        let shape = lengths.chunks(4).map(|length| Ok(self.word(length)? as usize));
        let shape = shape.collect::<io::Result<Vec<_>>>()?;
        let own = text(self.next(&mut parts)?.1);
        let (name, count) = (path.unwrap_or(own), shape.iter().map(|&it| it as f64).product());
        let why = match flags & 0xff {
            // Matlab keeps the insides of its objects in an array without a name.
            _ if name.is_empty() => return Ok(()),
            _ if count == 0.0 => "empty",
            6..=15 => {
                self.values += count;
                check_memory(8.0 * self.values)?;
                let real = self.numbers(&mut parts, count)?;
                let imaginary = if flags & IS_COMPLEX == 0 {
                    0.0
                } else {
                    max_norm(self.numbers(&mut parts, count)?)
                };
                let variable = Variable::loaded(&name, shape, true, (real, imaginary));
                return self.contents.add(Variable { is_aside: depth > 0, ..variable });
            }
            2 if count == 1.0 => return self.fields(parts, &name, depth + 1),
            1 if count == 1.0 => {
                return self.matrix(self.next(&mut parts)?.1, Some(name), depth + 1);
            }
            1 => "a cell array",
            2 => "an array of structs",
            4 => "text",
            5 => "a sparse matrix",
            _ => "an object",
        };
        self.contents.skip(&name, why)
    }

    fn fields(&mut self, mut parts: &[u8], name: &str, depth: usize) -> io::Result<()> {
        let width = self.word(self.next(&mut parts)?.1)?.max(1) as usize;
        for field in self.next(&mut parts)?.1.chunks(width) {
            let (MATRIX, inner) = self.next(&mut parts)? else { return Err(broken()) };
            self.matrix(inner, Some(format!("{name}/{}", text(field))), depth)?;
        }
        Ok(())
    }

    /// Matlab stores numbers in the smallest type that holds them, whatever their class.
    fn numbers(&self, parts: &mut &[u8], count: f64) -> io::Result<Vec<f64>> {
        let (code, bytes) = self.next(parts)?;
        let (kind, size) = match code {
            1 | 3 | 5 => (NumberKind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (NumberKind::Unsigned, 1 << (code / 2 - 1)),
            7 => (NumberKind::Float, 4),
            9 => (NumberKind::Float, 8),
            12 => (NumberKind::Signed, 8),
            13 => (NumberKind::Unsigned, 8),
            _ => return Err(broken()),
        };
        if bytes.len() as f64 != count * size as f64 {
            return Err(broken());
        }
        let mut numbers = Vec::new();
        Encoding::new(kind, size, self.big_endian).ok_or_else(broken)?.decode(bytes, &mut numbers);
        Ok(numbers)
    }
}

/// A name, which ends at a zero byte. Matlab's have at most 63 letters.
pub(super) fn text(bytes: &[u8]) -> String {
    bytes.iter().take(256).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

pub(super) fn broken() -> io::Error {
    damaged("a Matlab file", "its sizes do not add up")
}
