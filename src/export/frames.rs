//! The frames of a run, written as they come.

use std::io::{self, Write};

use crate::files::npy_header;

use crate::text::{Exact, named_enum};

named_enum! {
    /// The kinds of file that frames can be written as.
    pub(crate) enum FrameFormat for "output" {
        Npy = "npy",
        Csv = "csv",
    }
}

pub(crate) struct FrameWriter<W> {
    writer: W,
    format: FrameFormat,
    dt: f64,
}

impl<W: Write> FrameWriter<W> {
    /// Starts a file for an array of this shape, whose steps are `dt` long. A CSV file has the `x` of each
    /// point in its first row, and t in its first column.
    pub(crate) fn new(
        mut writer: W,
        format: FrameFormat,
        shape: &[usize],
        x: impl Fn(usize) -> f64,
        dt: f64,
    ) -> io::Result<Self> {
        match format {
            FrameFormat::Npy => writer.write_all(&npy_header("<f8", shape))?,
            FrameFormat::Csv => write_row(&mut writer, "t", (0..shape[shape.len() - 1]).map(x))?,
        }
        Ok(Self { writer, format, dt })
    }

    pub(crate) fn write(&mut self, step: u64, frame: &[f64]) -> io::Result<()> {
        match self.format {
            FrameFormat::Npy => {
                frame.iter().try_for_each(|value| self.writer.write_all(&value.to_le_bytes()))
            }
            FrameFormat::Csv => {
                write_row(&mut self.writer, Exact(step as f64 * self.dt), frame.iter().copied())
            }
        }
    }
}

fn write_row(
    writer: &mut impl Write,
    label: impl std::fmt::Display,
    mut values: impl Iterator<Item = f64>,
) -> io::Result<()> {
    write!(writer, "{label}")?;
    values.try_for_each(|value| write!(writer, ",{}", Exact(value)))?;
    writeln!(writer)
}
