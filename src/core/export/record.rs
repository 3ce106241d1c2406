//! Named numbers, arrays and words, written as JSON, npz or CSV.

use std::io;
use std::io::Write;

use serde::ser::{Serialize, SerializeMap, Serializer};
use zip::write::SimpleFileOptions;

use super::npy::npy_header;
use crate::core::text::Exact;

pub(crate) enum Field {
    Text(String),
    Flag(bool),
    Integer(i64),
    /// The offsets of a stencil.
    Offsets(Vec<i64>),
    /// A weight for each offset.
    Stencil(Vec<f64>),
    /// A shape, which is empty for one number, and the values with the last axis fastest.
    Numbers(Vec<usize>, Vec<f64>),
}

impl From<f64> for Field {
    fn from(value: f64) -> Self {
        Self::Numbers(Vec::new(), vec![value])
    }
}

impl From<usize> for Field {
    fn from(value: usize) -> Self {
        Self::Integer(value as i64)
    }
}

impl From<&[f64]> for Field {
    fn from(values: &[f64]) -> Self {
        Self::Numbers(vec![values.len()], values.to_vec())
    }
}

pub(crate) struct Record(pub Vec<(&'static str, Field)>);

impl Record {
    pub(super) fn write_json(&self, writer: &mut impl Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *writer, self)?;
        writeln!(writer)
    }

    /// Writes one plain table, with a row for each offset or each row of a matrix. Other fields repeat on every row.
    pub(super) fn write_csv(&self, writer: &mut impl Write) -> io::Result<()> {
        let (mut columns, mut repeated) = (Vec::new(), Vec::new());
        for &(name, ref field) in &self.0 {
            match field {
                Field::Offsets(offsets) => columns.push((
                    "offset".to_owned(),
                    offsets.iter().map(i64::to_string).collect::<Vec<_>>(),
                )),
                Field::Stencil(values) => columns.push((
                    name.into(),
                    values.iter().map(|&value| Exact(value).to_string()).collect(),
                )),
                Field::Numbers(shape, values) if let [_, count] = shape[..] => {
                    let column =
                        |k| values.iter().skip(k).step_by(count).map(|&it| Exact(it).to_string());
                    columns
                        .extend((0..count).map(|k| (format!("{name}_{k}"), column(k).collect())));
                }
                Field::Text(text) => repeated.push((name.to_owned(), text.clone())),
                Field::Flag(flag) => repeated.push((name.into(), flag.to_string())),
                Field::Integer(value) => repeated.push((name.into(), value.to_string())),
                Field::Numbers(shape, values) => {
                    repeated.extend(values.iter().enumerate().map(|(index, &value)| {
                        let name =
                            if shape.is_empty() { name.into() } else { format!("{name}_{index}") };
                        (name, Exact(value).to_string())
                    }))
                }
            }
        }
        let mut table = csv::Writer::from_writer(writer);
        table.write_record(
            columns.iter().map(|column| &column.0).chain(repeated.iter().map(|cell| &cell.0)),
        )?;
        for row in 0..columns.iter().map(|column| column.1.len()).max().unwrap_or(0) {
            table.write_record(
                columns
                    .iter()
                    .map(|column| column.1.get(row).map_or("", String::as_str))
                    .chain(repeated.iter().map(|cell| &*cell.1)),
            )?;
        }
        table.flush()
    }

    /// The archive is made in memory: a stream cannot seek, and the crate prints its own failures.
    pub(crate) fn write_npz(&self, writer: &mut impl Write) -> io::Result<()> {
        let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
        let options = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
        for (name, field) in &self.0 {
            let floats =
                |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect();
            let (descr, shape, bytes): (String, &[usize], Vec<u8>) = match field {
                Field::Flag(flag) => ("|b1".into(), &[], vec![u8::from(*flag)]),
                Field::Offsets(offsets) => (
                    "<i8".into(),
                    &[offsets.len()],
                    offsets.iter().flat_map(|offset| offset.to_le_bytes()).collect(),
                ),
                Field::Stencil(values) => ("<f8".into(), &[values.len()], floats(values)),
                Field::Text(text) => {
                    let bytes = text.chars().flat_map(|letter| u32::from(letter).to_le_bytes());
                    (format!("<U{}", text.chars().count()), &[], bytes.collect())
                }
                Field::Integer(value) => ("<i8".into(), &[], value.to_le_bytes().into()),
                Field::Numbers(shape, values) => ("<f8".into(), shape, floats(values)),
            };
            archive.start_file(format!("{name}.npy"), options)?;
            archive.write_all(&npy_header(&descr, shape))?;
            archive.write_all(&bytes)?;
        }
        writer.write_all(archive.finish()?.get_ref())
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (name, field) in &self.0 {
            match field {
                Field::Flag(flag) => map.serialize_entry(name, flag)?,
                Field::Offsets(offsets) => map.serialize_entry(name, offsets)?,
                Field::Stencil(values) => map.serialize_entry(name, values)?,
                Field::Text(text) => map.serialize_entry(name, text)?,
                Field::Integer(value) => map.serialize_entry(name, value)?,
                Field::Numbers(shape, values) => {
                    map.serialize_entry(name, &Nested { shape, values })?
                }
            }
        }
        map.end()
    }
}

/// An array as lists within lists.
struct Nested<'a> {
    shape: &'a [usize],
    values: &'a [f64],
}

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some((_, shape)) = self.shape.split_first() else {
            return serializer.serialize_f64(self.values[0]);
        };
        serializer.collect_seq(
            self.values.chunks(shape.iter().product()).map(|values| Nested { shape, values }),
        )
    }
}
