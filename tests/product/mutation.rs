//! Spoils files at random. The tests and `benches/mutate.rs` share it.

use std::io::{Cursor, Read, Write};
use std::path::Path;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use stencilfit::{ReadOptions, Recording, Settings, gradcheck};

const PIECES: [&[u8]; 22] = [
    b"\0",
    b"\x01",
    b"\x7f",
    b"\xff\xff\xff\x7f",
    b"\xff\xff\xff\xff\xff\xff\xff\xff",
    b"\0\0\0\0",
    b"\n",
    b"\n\n",
    b",",
    b";",
    b" ",
    b"\"",
    b"#",
    b"t",
    b"x",
    b"=",
    b"-",
    b"nan",
    b"1e308",
    b"999999999",
    b"0",
    "−µ".as_bytes(),
];

/// A few changes, most of them near the start. An archive's parts are changed under new checksums.
pub fn mutated(file: &[u8], seed: u64) -> Vec<u8> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut below = |count: usize| random.next_u64() as usize % count.max(1);
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(file))
        && below(4) > 0
    {
        let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::DEFAULT
            .compression_method(zip::CompressionMethod::Stored);
        let spoilt = below(archive.len());
        for index in 0..archive.len() {
            let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
            part.read_to_end(&mut bytes).unwrap();
            copy.start_file(part.name().unwrap(), options).unwrap();
            copy.write_all(&if index == spoilt { mutated(&bytes, seed + 1) } else { bytes })
                .unwrap();
        }
        return copy.finish().unwrap().into_inner();
    }
    let (mut file, is_text) = (file.to_vec(), !file.contains(&0));
    for _ in 0..1 + below(5) {
        let reach = if below(2) == 0 { file.len() } else { file.len().min(32 << below(7)) };
        let (at, piece) = (below(reach), PIECES[below(PIECES.len())]);
        let end = |length: usize| file.len().min(at + length);
        // Binary files keep their offsets, or else little would be read past the change.
        let kinds = if is_text || below(8) == 0 { 7 } else { 3 };
        let (range, new) = match below(kinds) {
            0 => (at..end(1), vec![below(256) as u8]),
            1 | 2 => (at..end(piece.len()), piece.to_vec()),
            3 => (at..at, piece.to_vec()),
            4 => (at..end(1 << below(9)), Vec::new()),
            5 => (at..at, file[at..end(1 << below(9))].to_vec()),
            _ => (at..file.len(), Vec::new()),
        };
        file.splice(range, new);
    }
    file
}

/// Reads a file as data, or as a gradient if its name says so. An error must name the file or a setting.
pub fn is_read_or_refused(path: &Path) -> bool {
    let outcome = if path.to_string_lossy().contains("gradient") {
        let mut settings = Settings::default();
        (settings.width, settings.points, settings.cases) = (Some(3), Some(5.into()), Some(1));
        (settings.unroll, settings.against) = (Some(1), Some(path.into()));
        gradcheck(None, &settings).map(drop)
    } else {
        let mut options = ReadOptions::default();
        Recording::open(path, &options).map(drop).or_else(|_| {
            (options.variable, options.axes) =
                (Some("u".into()), Some(["t", "x"].map(|axis| axis.parse().unwrap()).into()));
            Recording::open(path, &options).map(drop)
        })
    };
    outcome.err().is_none_or(|error| {
        matches!(error, stencilfit::Error::Invalid { .. } | stencilfit::Error::TooLarge { .. })
            || error.to_string().contains(&*path.to_string_lossy())
    })
}
