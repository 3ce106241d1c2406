//! NumPy's `.npz`: a zip archive of npy files.

use std::fs::File;
use std::io;
use std::io::{Cursor, Seek, SeekFrom};
use std::path::Path;

use zip::{CompressionMethod, ZipArchive};

use super::array::Array;
use super::contents::{Contents, Variable};
use super::npy::{NpyHeader, read_npy};
use super::{check_memory, check_objects, damaged, foreign, read_whole};

pub(super) fn contents(path: &Path, mut archive: ZipArchive<File>) -> io::Result<Contents> {
    check_objects(archive.len())?;
    let mut contents = Contents::default();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(broken)?;
        let whole_name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if whole_name.ends_with("/data.pkl") {
            return Err(io::Error::other(foreign::TORCH));
        }
        let Some(name) = whole_name.strip_suffix(".npy") else {
            if !entry.is_dir() {
                contents.skip(&whole_name, "no npy file; unzip it")?;
            }
            continue;
        };
        let (NpyHeader { shape, encoding, .. }, path) =
            (NpyHeader::read(&mut entry)?, path.to_owned());
        match encoding {
            Ok(_) => contents.add(Variable::new(name, shape, move || open(&path, index))),
            Err(why) => contents.skip(name, why),
        }?;
    }
    Ok(contents)
}

fn open(path: &Path, index: usize) -> io::Result<Array> {
    let mut archive = ZipArchive::new(File::open(path)?).map_err(broken)?;
    let mut entry = archive.by_index(index).map_err(broken)?;
    match entry.data_start() {
        Some(start) if entry.compression() == CompressionMethod::Stored => {
            // The checksum is tested on reading to the end.
            let size = io::copy(&mut entry, &mut io::sink()).map_err(broken)?;
            let mut file = File::open(path)?;
            file.seek(SeekFrom::Start(start))?;
            read_npy(file, size)
        }
        _ => {
            check_memory(entry.size() as f64)?;
            let bytes = read_whole(entry).map_err(broken)?;
            let length = bytes.len() as u64;
            read_npy(Cursor::new(bytes), length)
        }
    }
}

fn broken(reason: impl std::fmt::Display) -> io::Error {
    damaged("npz", reason)
}
