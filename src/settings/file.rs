use std::path::Path;

use clap::Args;

use crate::data::{Axis, ReadOptions, Recording};
use crate::error::{Error, Result, within};
use crate::numeric::differs;
use crate::text::{Between, Exact};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Files of data")]
pub(crate) struct FileFlags {
    /// The array that holds the solution [default: the only one that can]
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// The order of its axes, as in x,t or case,t,x [default: by the file's x and t, else case,t,x]
    #[arg(long, value_name = "AXES")]
    axes: Option<String>,
    /// Whether the last point is the first one again, and is to be dropped [default: by the values]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    repeated_end: Option<bool>,
    /// Keep every K-th point
    #[arg(long, value_name = "K")]
    coarsen: Option<usize>,
    /// Use the frames A to B − 1 only
    #[arg(long, value_name = "A..B")]
    frames: Option<Between<usize>>,
    /// Time between frames [default: by the file's t, else the step times --substeps]
    #[arg(long, value_name = "TIME")]
    frame_dt: Option<f64>,
    /// Take K steps from one frame to the next [default: 1]
    #[arg(long, value_name = "K")]
    pub substeps: Option<usize>,
    /// Hold out this share: the last cases, or the last frames of one. Training avoids it, and
    /// errors are measured on it
    #[arg(long, value_name = "SHARE")]
    pub holdout: Option<f64>,
}

impl FileFlags {
    /// Opens the file, if there is one. `dt` and `period` are given where they are settled already.
    pub(crate) fn open(
        &self,
        path: Option<&Path>,
        cases: Option<usize>,
        dt: Option<f64>,
        period: Option<f64>,
    ) -> Result<Option<Recording>> {
        let Some(path) = path else { return self.refuse_any().map(|()| None) };
        let substeps =
            self.substeps.map(|count| within("substeps", count, 1, 10_000)).transpose()?;
        let options = ReadOptions {
            variable: self.variable.clone(),
            axes: self.axes.as_deref().map(parse_axes).transpose()?,
            repeated_end: self.repeated_end,
            cases,
            frames: self.frames.map(|Between([first, end])| first..end),
            coarsen: self.coarsen,
            frame_dt: self.frame_dt,
            period,
        };
        let recording = Recording::open(path, &options)?;
        let Some(dt) = dt.filter(|dt| dt.is_finite() && *dt > 0.0) else {
            return Ok(Some(recording));
        };
        match (recording.frame_dt(), substeps) {
            (Some(gap), Some(count)) if differs(dt * count as f64, gap) => {
                let reason = format!(
                    "steps of {} do not make the frame spacing {}; leave it out",
                    Exact(dt),
                    Exact(gap)
                );
                Err(Error::invalid("substeps", count, reason))
            }
            _ => Ok(Some(recording.or_frame_dt(dt * substeps.unwrap_or(1) as f64))),
        }
    }

    fn refuse_any(&self) -> Result<()> {
        let given = [
            ("variable", self.variable.is_some()),
            ("axes", self.axes.is_some()),
            ("repeated-end", self.repeated_end.is_some()),
            ("coarsen", self.coarsen.is_some()),
            ("frames", self.frames.is_some()),
            ("frame-dt", self.frame_dt.is_some()),
            ("substeps", self.substeps.is_some()),
            ("holdout", self.holdout.is_some()),
        ];
        match given.into_iter().find(|&(_, given)| given) {
            Some((flag, _)) => Err(Error::invalid(
                flag,
                "is given,",
                "but there is no file of data for it to apply to",
            )),
            None => Ok(()),
        }
    }
}

fn parse_axes(text: &str) -> Result<Vec<Axis>> {
    text.split(',').map(|name| name.trim().replace("time", "t").parse()).collect()
}
