//! The frames of a run, kept as they come: in a file, in memory, or by the caller.

use std::io;
use std::io::Write;
use std::path::Path;

use super::labels::FrameLabels;
use crate::core::{Error, Exact, Result, extension, limits, npy_header, write_whole};

/// Takes the number of a step and its frame, for each case in turn.
pub(crate) type FrameObserver<'a> = &'a mut dyn FnMut(u64, &[f64]) -> Result<()>;

/// Where the frames of a run go.
#[non_exhaustive]
pub enum Sink<'a> {
    /// An `.npy` or `.csv` file, or for a flux or a wave scheme an `.nc` file.
    File(&'a Path),
    /// Memory, which keeps the first frame, the last, and any that `every` asks for.
    Memory(&'a mut Frames),
    /// A function of the step and its frame. The cases come in turn, so a step 0 starts the next.
    Callback(&'a mut dyn FnMut(u64, &[f64])),
}

/// Frames in memory.
#[derive(Default)]
#[non_exhaustive]
pub struct Frames {
    /// The shape that an `.npy` file of the frames would have.
    pub shape: Vec<usize>,
    /// The values of all frames, with the last axis fastest.
    pub values: Vec<f64>,
    /// The time of each frame of a case.
    pub times: Vec<f64>,
    /// The names and the coordinates that a NetCDF file of the frames would have, for a flux or a wave scheme.
    pub labels: Option<FrameLabels>,
    /// For a wave scheme, a row for each step with the field at each receiver.
    pub traces: Vec<f64>,
}

/// What is known of the frames before they come.
pub(crate) struct FrameLayout {
    /// ([case,] time, [z,] [y,] x).
    pub shape: Vec<usize>,
    pub dt: f64,
    /// The x of each point of a line.
    pub x: Vec<f64>,
    pub labels: Option<FrameLabels>,
}

impl Sink<'_> {
    /// The steps from frame to frame in a run of so many, unless `every` is given.
    pub(crate) fn interval(&self, steps: u64) -> usize {
        if self.keeps_last() { steps as usize } else { 1 }
    }

    /// Whether a stencil's last frame is kept even if that spaces the frames unevenly. An `.npy` file has no
    /// times that would show it.
    pub(crate) fn keeps_last(&self) -> bool {
        matches!(self, Self::Memory(_))
    }

    /// Keeps the frames that `run` shows. A file stays as it was if the run has `diverged`.
    pub(crate) fn record<T>(
        self,
        layout: FrameLayout,
        diverged: impl Fn(&T) -> bool,
        run: impl FnOnce(FrameObserver) -> Result<T>,
    ) -> Result<T> {
        let size = layout.shape.iter().map(|&length| length as f64).product();
        match self {
            Self::File(path) => {
                limits::OUTPUT_VALUES.check(size)?;
                let mut unkept = None;
                let written = layout.write(path, |observer| match run(observer)? {
                    result if diverged(&result) => {
                        unkept = Some(result);
                        Err(Error::Cancelled)
                    }
                    result => Ok(result),
                });
                unkept.map_or(written, Ok)
            }
            Self::Callback(show) => run(&mut |step, frame| {
                show(step, frame);
                Ok(())
            }),
            Self::Memory(Frames { shape, values, times, labels, .. }) => {
                limits::KEPT_VALUES.check(size)?;
                (*shape, *values) = (layout.shape, Vec::with_capacity(size as usize));
                *labels = layout.labels;
                run(&mut |step, frame| {
                    // Every case has the same times.
                    if step == 0 {
                        times.clear();
                    }
                    times.push(step as f64 * layout.dt);
                    labels.iter_mut().for_each(|it| it.add_time(step as f64 * layout.dt));
                    values.extend_from_slice(frame);
                    Ok(())
                })
            }
        }
    }
}

impl FrameLayout {
    /// A CSV file has the x of each point in its first row, and t in its first column.
    fn write<T>(&self, path: &Path, run: impl FnOnce(FrameObserver) -> Result<T>) -> Result<T> {
        let (is_table, failed) = (self.shape.len() == 2, Error::writing(path));
        let refuse = |reason| Err(Error::invalid("output", path.display(), reason));
        match &extension(path, if is_table { "csv" } else { "npy" })[..] {
            "npy" => write_whole(path, |writer| {
                writer.write_all(&npy_header("<f8", &self.shape)).map_err(&failed)?;
                run(&mut |_, frame| {
                    frame
                        .iter()
                        .try_for_each(|it| writer.write_all(&it.to_le_bytes()))
                        .map_err(&failed)
                })
            }),
            "csv" if is_table => write_whole(path, |writer| {
                write_row(writer, "t", self.x.iter().copied()).map_err(&failed)?;
                run(&mut |step, frame| {
                    write_row(writer, Exact(step as f64 * self.dt), frame.iter().copied())
                        .map_err(&failed)
                })
            }),
            #[cfg(feature = "formats")]
            "nc" if let Some(labels) = &self.labels => write_whole(path, |writer| {
                super::netcdf::write_header(writer, labels, &self.shape).map_err(&failed)?;
                run(&mut |step, frame| {
                    super::netcdf::write_record(writer, labels.time(step as f64 * self.dt), frame)
                        .map_err(&failed)
                })
            }),
            "nc" if self.labels.is_some() => {
                refuse("is NetCDF, which needs the crate's feature formats")
            }
            "nc" => {
                refuse("is NetCDF, which is written only for a flux or waves; use .npy or .csv")
            }
            _ if self.labels.is_some() && is_table => refuse("must end in .nc, .npy or .csv"),
            _ if self.labels.is_some() => {
                refuse("must end in .nc or .npy; a .csv file holds only one case, on a line")
            }
            _ if is_table => refuse("must end in .npy or .csv"),
            _ => refuse("must end in .npy; a .csv file holds only one case, on a line"),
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
