//! Formats that are not read, each named with the way to convert it.

use std::io;

pub(super) const TORCH: &str = "it is a PyTorch file, which only Python can open; convert its \
    tensor with numpy.save('u.npy', torch.load(FILE).detach().cpu().numpy())";
pub(super) const PICKLED_NPY: &str = "pickled Python objects, which only Python can open; if you \
    trust the file, convert a dict with numpy.savez('u.npz', **numpy.load(FILE, \
    allow_pickle=True).item())";
const PICKLE: &str = "it is a Python pickle, which only Python can open; if you trust it, convert \
    an array with numpy.save('u.npy', pickle.load(open(FILE, 'rb'))), or a dict with \
    numpy.savez('u.npz', **pickle.load(open(FILE, 'rb')))";

/// Refuses a file that starts as one of the unsupported formats does.
pub(super) fn refuse(start: &[u8]) -> io::Result<()> {
    let reason = match start {
        [0x80, 2, 0x8a, 10, b'l', 0xfc, ..] => TORCH,
        // A Matlab v4 file starts with a number that is never as large.
        [0x80, 2..=5, ..] => PICKLE,
        _ if start.starts_with(b"cnumpy.") || start.starts_with(b"(dp0\n") => PICKLE,
        [b'P', b'A', b'R', b'1', 0x15, ..] => {
            "it is Parquet; convert it with pandas.read_parquet(FILE).to_csv('u.csv')"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "it is an .xls file, or a spreadsheet with a password; save it as plain .xlsx or .csv"
        }
        [b'O', b'c', b't', b'a', b'v', b'e', b'-', b'1', b'-', ..] => {
            "it is in Octave's binary format; save it with -v7 or -text"
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..]
        | [0xfd, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            "it is packed by bzip2, xz or zstd, and only gzip is read; unpack it"
        }
        _ => return Ok(()),
    };
    Err(io::Error::other(reason))
}
