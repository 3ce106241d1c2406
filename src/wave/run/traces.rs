//! What the receivers record, and its file.

use std::io::Write;
use std::path::Path;

use crate::core::{
    Error, Exact, Field, Format, Record, Result, extension, join, npy_header, write_whole,
};
use crate::wave::grid::{RADIUS, sinc_weights};

/// The field at each receiver, at every step from 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Traces {
    /// The time from one row to the next.
    pub dt: f64,
    /// The place of each receiver, x first.
    pub receivers: Vec<Vec<f64>>,
    /// A row for each step, with a value for each receiver.
    pub values: Vec<f64>,
}

impl Traces {
    /// How many steps beyond its end a run must go, to be the truth of another.
    pub(crate) const OVERRUN: u64 = 2 * RADIUS as u64;

    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = (f64, &[f64])> {
        self.values
            .chunks(self.receivers.len())
            .enumerate()
            .map(|(step, row)| (step as f64 * self.dt, row))
    }

    /// The relative L2 error up to a time, against a truth with a shorter step. Both are even in time.
    pub(crate) fn misfit(&self, truth: &Self, until: f64) -> f64 {
        let (count, mut error, mut size) = (self.receivers.len(), 0.0, 0.0);
        for (time, row) in self.rows().take_while(|it| it.0 <= until) {
            let mut exact = vec![0.0; count];
            for (step, weight) in sinc_weights(time / truth.dt) {
                let known = &truth.values[step.unsigned_abs() * count..][..count];
                exact.iter_mut().zip(known).for_each(|(sum, value)| *sum += weight * value);
            }
            for (found, exact) in row.iter().zip(exact) {
                (error, size) = (error + (found - exact).powi(2), size + exact * exact);
            }
        }
        (error / size).sqrt().min(f64::INFINITY)
    }

    /// Checks the name of a file, and gives what then writes traces to it.
    pub(crate) fn writer(path: &Path) -> Result<impl Fn(&Self) -> Result<()>> {
        let write = match &extension(path, "csv")[..] {
            "npy" => Self::write_npy,
            "npz" => Self::write_npz,
            "csv" => Self::write_csv,
            _ => {
                return Err(Error::invalid(
                    "traces",
                    path.display(),
                    "must end in .npy, .npz or .csv",
                ));
            }
        };
        Ok(move |traces: &Self| {
            write_whole(path, |writer| write(traces, writer).map_err(Error::writing(path)))
        })
    }

    fn shape(&self) -> [usize; 2] {
        [self.rows().len(), self.receivers.len()]
    }

    fn write_npy(&self, writer: &mut dyn Write) -> std::io::Result<()> {
        writer.write_all(&npy_header("<f8", &self.shape()))?;
        self.values.iter().try_for_each(|it| writer.write_all(&it.to_le_bytes()))
    }

    fn write_npz(&self, mut writer: &mut dyn Write) -> std::io::Result<()> {
        let times: Vec<f64> = self.rows().map(|it| it.0).collect();
        let places = Field::Numbers(
            vec![self.receivers.len(), self.receivers[0].len()],
            self.receivers.concat(),
        );
        let traces = Field::Numbers(self.shape().into(), self.values.clone());
        Record(vec![("t", times[..].into()), ("traces", traces), ("receivers", places)])
            .write(Format::Npz, &mut writer)
    }

    fn write_csv(&self, writer: &mut dyn Write) -> std::io::Result<()> {
        writeln!(
            writer,
            "t,{}",
            join((0..self.receivers.len()).map(|k| format!("receiver_{k}")), ",")
        )?;
        self.rows().try_for_each(|(time, row)| {
            writeln!(writer, "{},{}", Exact(time), join(row.iter().copied().map(Exact), ","))
        })
    }
}
