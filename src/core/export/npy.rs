//! The header of numpy's `.npy` format.

use crate::core::text::join;

/// What precedes the row-major values of an npy file with this type and shape.
pub(crate) fn npy_header(descr: &str, shape: &[usize]) -> Vec<u8> {
    // Spelled as numpy spells it, since other readers are strict.
    let lengths = join(shape, ", ") + if shape.len() == 1 { "," } else { "" };
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({lengths}), }}");
    // The numbers start at a multiple of 64 bytes.
    let size = (10 + text.len() + 1).next_multiple_of(64) - 10;
    let padded = format!("{text:width$}\n", width = size - 1);
    [NPY_MAGIC, &[1, 0], &(size as u16).to_le_bytes(), padded.as_bytes()].concat()
}

pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";
