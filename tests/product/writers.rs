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

/// A variable of a NetCDF file: its name, the names of its dimensions, its attributes as `key=text; key=text`, and
/// its values. A vector with its dimension's name gives that dimension its length.
pub type Described<'a> = (&'a str, &'a [&'a str], &'a str, Vec<f64>);

/// NetCDF's classic format.
pub fn netcdf(variables: &[Described]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_be_bytes().to_vec();
    let text = |it: &str| {
        [word(it.len()), it.into(), vec![0; it.len().next_multiple_of(4) - it.len()]].concat()
    };
    let list = |tag: usize, items: Vec<Vec<u8>>| {
        [word(if items.is_empty() { 0 } else { tag }), word(items.len()), items.concat()].concat()
    };
    let axes: Vec<_> = variables.iter().filter(|it| it.1 == [it.0]).collect();
    let header = |mut begin: usize| {
        let variable = |(name, dimensions, attributes, values): &Described| {
            let places = dimensions
                .iter()
                .flat_map(|name| word(axes.iter().position(|it| it.0 == *name).unwrap()));
            let pairs = attributes.split("; ").filter_map(|it| it.split_once('='));
            let attributes = list(
                12,
                pairs.map(|(key, value)| [text(key), word(2), text(value)].concat()).collect(),
            );
            begin += 8 * values.len();
            let sizes = [6, 8 * values.len(), begin - 8 * values.len()].map(word).concat();
            [text(name), word(dimensions.len()), places.collect(), attributes, sizes].concat()
        };
        let dimensions =
            list(10, axes.iter().map(|it| [text(it.0), word(it.3.len())].concat()).collect());
        [
            b"CDF\x01".to_vec(),
            word(0),
            dimensions,
            list(12, Vec::new()),
            list(11, variables.iter().map(variable).collect()),
        ]
        .concat()
    };
    let values = variables.iter().flat_map(|it| &it.3).flat_map(|value| value.to_be_bytes());
    header(header(0).len()).into_iter().chain(values).collect()
}
