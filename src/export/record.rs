//! Named numbers, arrays and words, written as JSON or as npz.

use std::io::{self, Seek, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use zip::write::SimpleFileOptions;

use crate::data::npy_header;
use crate::scheme::Scheme;

pub(super) enum Field {
    Text(String),
    Integer(i64),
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

pub(super) struct Record(pub Vec<(&'static str, Field)>);

impl Record {
    /// All that defines a scheme.
    pub(super) fn of(scheme: &Scheme) -> Self {
        let (equation, grid) = (scheme.equation(), scheme.grid());
        let mut fields = vec![
            ("speed", equation.speed().into()),
            ("diffusivity", equation.diffusivity().into()),
            ("nonlinearity", equation.nonlinearity().into()),
            ("period", grid.period().into()),
            ("points", grid.points().into()),
            ("spacing", grid.spacing().into()),
            ("integrator", Field::Text(scheme.integrator().to_string())),
            ("dt", scheme.dt().into()),
            ("w1", scheme.w1().into()),
            ("w2", scheme.w2().into()),
        ];
        fields.extend(scheme.integrator().alpha().map(|alpha| ("alpha", alpha.into())));
        Self(fields)
    }

    pub(super) fn write_json(&self, writer: &mut impl Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *writer, self)?;
        writeln!(writer)
    }

    pub(super) fn write_npz(&self, writer: &mut (impl Write + Seek)) -> io::Result<()> {
        let mut archive = zip::ZipWriter::new(writer);
        let options = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
        for (name, field) in &self.0 {
            let (descr, shape, bytes): (String, &[usize], Vec<u8>) = match field {
                Field::Text(text) => {
                    let bytes = text.chars().flat_map(|letter| u32::from(letter).to_le_bytes());
                    (format!("<U{}", text.chars().count()), &[], bytes.collect())
                }
                Field::Integer(value) => ("<i8".into(), &[], value.to_le_bytes().into()),
                Field::Numbers(shape, values) => (
                    "<f8".into(),
                    shape,
                    values.iter().flat_map(|value| value.to_le_bytes()).collect(),
                ),
            };
            archive.start_file(format!("{name}.npy"), options)?;
            archive.write_all(&npy_header(&descr, shape))?;
            archive.write_all(&bytes)?;
        }
        archive.finish()?;
        Ok(())
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (name, field) in &self.0 {
            match field {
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
