//! NumPy's `.npz`: a zip archive of npy files.

use std::fs::File;
use std::io::{self, Cursor, Seek, SeekFrom};
use std::path::Path;

use zip::{CompressionMethod, ZipArchive};

use super::npy::Header;
use super::{Array, Variable, damaged, read_npy, read_whole};

pub(super) fn variables(path: &Path, file: File) -> io::Result<Vec<Variable>> {
    let mut archive = ZipArchive::new(file).map_err(broken)?;
    let mut variables = Vec::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(broken)?;
        let Some(name) = entry.name().map_err(broken)?.strip_suffix(".npy").map(String::from)
        else {
            continue;
        };
        if let Header { shape, encoding: Ok(_), .. } = Header::read(&mut entry)? {
            let path = path.to_owned();
            variables.push(Variable {
                name,
                shape,
                rows: None,
                open: Box::new(move || open(&path, index)),
            });
        }
    }
    Ok(variables)
}

fn open(path: &Path, index: usize) -> io::Result<Array> {
    let mut archive = ZipArchive::new(File::open(path)?).map_err(broken)?;
    let entry = archive.by_index(index).map_err(broken)?;
    let size = entry.size();
    match entry.data_start().filter(|_| entry.compression() == CompressionMethod::Stored) {
        Some(start) => {
            let mut file = File::open(path)?;
            let held = file.metadata()?.len().saturating_sub(file.seek(SeekFrom::Start(start))?);
            read_npy(file, size.min(held))
        }
        None => {
            super::check_memory(size as f64)?;
            // The checksum is tested on reading past the end.
            let bytes = read_whole(entry, size + 1).map_err(|reason| damaged("npz", reason))?;
            let length = bytes.len() as u64;
            read_npy(Cursor::new(bytes), length)
        }
    }
}

fn broken(reason: zip::result::ZipError) -> io::Error {
    damaged("npz", reason)
}
