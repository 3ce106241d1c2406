//! Writes arrays in the formats that other people's programs use.

use std::io::{Cursor, Write};

use crate::harness::npy;

/// A name, a shape, and the values with the last axis fastest.
pub type Named<'a> = (&'a str, &'a [usize], &'a [f64]);

pub fn transposed(values: &[f64], columns: usize) -> Vec<f64> {
    (0..columns).flat_map(|column| values[column..].iter().step_by(columns).copied()).collect()
}

pub fn npz(arrays: &[Named], descr: &str, compressed: bool) -> Vec<u8> {
    let method =
        if compressed { zip::CompressionMethod::Deflated } else { zip::CompressionMethod::Stored };
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, shape, values) in arrays {
        archive
            .start_file(
                format!("{name}.npy"),
                zip::write::SimpleFileOptions::DEFAULT.compression_method(method),
            )
            .unwrap();
        archive.write_all(&npy(descr, false, shape, values)).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// With `as_matlab`, version 7.3 of Matlab's format, in which the axes appear reversed.
pub fn hdf5(arrays: &[Named], chunked: bool, as_matlab: bool) -> Vec<u8> {
    let mut file = hdf5_pure::FileBuilder::new();
    if as_matlab {
        file.with_userblock(512).with_userblock_content(b"MATLAB 7.3 MAT-file");
    }
    for (name, shape, values) in arrays {
        let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
        let dataset = file.create_dataset(name).with_f64_data(values).with_shape(&shape);
        if chunked {
            dataset
                .with_chunks(&shape.iter().map(|length| length.div_ceil(2)).collect::<Vec<_>>())
                .with_deflate(1);
        }
    }
    file.finish().unwrap()
}

/// Level 5 of Matlab's format, for matrices whose imaginary parts are all `imaginary`.
pub fn matlab(arrays: &[Named], imaginary: f64, compressed: bool) -> Vec<u8> {
    let element = |kind: u32, bytes: &[u8]| {
        let padding =
            vec![0; if kind == 15 { 0 } else { bytes.len().next_multiple_of(8) - bytes.len() }];
        [&kind.to_le_bytes(), &(bytes.len() as u32).to_le_bytes(), bytes, &padding].concat()
    };
    let doubles = |values: &[f64]| {
        element(9, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
    };
    let mut file = format!("{:124}\x00\x01IM", "MATLAB 5.0 MAT-file").into_bytes();
    for (name, shape, values) in arrays {
        let [rows, columns] = [shape[0], shape.get(1).copied().unwrap_or(1)];
        let parts = [
            element(6, &[6, 8, 0, 0, 0, 0, 0, 0]),
            element(5, &[rows as u32, columns as u32].map(u32::to_le_bytes).concat()),
            element(1, name.as_bytes()),
            doubles(&transposed(values, columns)),
            doubles(&vec![imaginary; values.len()]),
        ];
        let mut matrix = element(14, &parts.concat());
        if compressed {
            let mut encoder =
                flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(&matrix).unwrap();
            matrix = element(15, &encoder.finish().unwrap());
        }
        file.extend(matrix);
    }
    file
}

/// A row for each `labels`, which is its first cell unless it is empty.
pub fn text(labels: &[String], values: &[f64], delimiter: &str) -> String {
    let line = |(label, row): (&String, &[f64])| {
        let cells = row.iter().map(|value| format!("{value:e}"));
        [label.clone()]
            .into_iter()
            .filter(|label| !label.is_empty())
            .chain(cells)
            .collect::<Vec<_>>()
            .join(delimiter)
            + "\n"
    };
    labels.iter().zip(values.chunks(values.len() / labels.len())).map(line).collect()
}

pub fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
