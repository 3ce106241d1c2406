//! Trajectories in a file, streamed so that its size does not set the memory.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::formats::{Array, Extent};
use super::layout::Layout;
use super::selection::{ReadOptions, select};
use super::survey::Survey;
use crate::error::{Error, Result};
use crate::limits;
use crate::numeric::differs;
use crate::problem::Grid;
use crate::text::{Exact, Short, join};

/// How many values are read at once, unless one window needs more.
const BLOCK: usize = 1 << 21;

/// An open file of trajectories on a periodic grid, as (case, time, x).
#[derive(Clone)]
pub struct Recording {
    path: PathBuf,
    array: Arc<Mutex<Array>>,
    /// The part that is used of case, time and x.
    extents: [Extent; 3],
    understood: Understood,
    survey: Arc<Survey>,
}

/// What was made of a file.
#[derive(Clone, Debug, serde::Serialize)]
pub(super) struct Understood {
    pub variable: Option<String>,
    pub axes: Vec<&'static str>,
    pub period: Option<f64>,
    pub frame_dt: Option<f64>,
}

/// Consecutive frames of one case.
pub(crate) struct Piece<'a> {
    pub case: usize,
    pub first_frame: usize,
    pub values: &'a [f64],
    /// The largest imaginary part that was dropped from the values, or near them.
    pub imaginary: f64,
}

impl Recording {
    /// Opens an npy, npz, Matlab, HDF5 or delimited text file, and checks every value that will be
    /// used. The grid and the times come from its `x` and `t`, where it has them.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut layout = Layout::of(path, options)?;
        let understood = select(path, &mut layout, options)?;
        let Layout { array, extents, .. } = layout;
        limits::FILE_VALUES.check(extents.iter().map(|extent| extent.len() as f64).product())?;
        let recording = Self {
            path: path.into(),
            array: Arc::new(Mutex::new(array)),
            extents,
            understood,
            survey: Arc::default(),
        };
        tracing::info!("{}: {recording}", path.display());
        let recording = recording.surveyed()?;
        if recording.survey.jumps_at_the_ends {
            tracing::warn!(
                "the data does not look periodic: it jumps between its last point and its first; if its axes are the wrong way round, give --axes"
            );
        }
        Ok(recording)
    }

    fn surveyed(self) -> Result<Self> {
        Ok(Self { survey: Arc::new(Survey::of(&self)?), ..self })
    }

    /// The part to train on, and the `share` that is held out: the last cases, or the last frames
    /// of the only one.
    pub(crate) fn split(&self, share: f64) -> Result<(Self, Self)> {
        let (axis, unit, least) = if self.cases() > 1 { (0, "cases", 1) } else { (1, "frames", 2) };
        let Range { start, end } = self.extents[axis].range;
        if !(share > 0.0 && share < 1.0) {
            return Err(Error::invalid(
                "holdout",
                Short(share),
                "is not a share; use a number from 0 to below 1",
            ));
        }
        let held = ((share * (end - start) as f64).round() as usize).max(least);
        if held >= end - start {
            return Err(Error::invalid(
                "holdout",
                Short(share),
                format!("leaves none of the {} {unit} to train on; use less", end - start),
            ));
        }
        let part = |range| {
            let mut part = self.clone();
            part.extents[axis].range = range;
            part.surveyed()
        };
        Ok((part(start..end - held)?, part(end - held..end)?))
    }

    /// What was understood of the file, for a report.
    pub(crate) fn json(&self) -> serde_json::Value {
        let mut json = serde_json::json!(self.understood);
        for (key, count) in
            [("cases", self.cases()), ("frames", self.frames()), ("points", self.points())]
        {
            json[key] = count.into();
        }
        json
    }

    /// With this time between frames, unless it has its own.
    pub(crate) fn or_frame_dt(mut self, frame_dt: f64) -> Self {
        self.understood.frame_dt.get_or_insert(frame_dt);
        self
    }

    /// The period, if it is known.
    pub fn period(&self) -> Option<f64> {
        self.understood.period
    }

    /// The period, if it is known to differ from the grid's.
    pub(crate) fn other_period(&self, grid: &Grid) -> Option<f64> {
        self.period().filter(|&period| differs(period, grid.period()))
    }

    /// Which of the file's frames are used, and every how many points.
    pub(crate) fn selection(&self) -> (Range<usize>, usize) {
        (self.extents[1].range.clone(), self.extents[2].step)
    }

    /// The number of cases.
    pub fn cases(&self) -> usize {
        self.extents[0].len()
    }

    /// The number of frames in each case.
    pub fn frames(&self) -> usize {
        self.extents[1].len()
    }

    /// The number of points in each frame.
    pub fn points(&self) -> usize {
        self.extents[2].len()
    }

    /// The time between frames, if it is known.
    pub fn frame_dt(&self) -> Option<f64> {
        self.understood.frame_dt
    }

    /// The number of pairs of consecutive frames.
    pub(crate) fn pairs(&self) -> usize {
        self.cases() * (self.frames() - 1)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn survey(&self) -> &Survey {
        &self.survey
    }

    pub(crate) fn check_points(&self, points: usize) -> Result<()> {
        if self.points() == points {
            return Ok(());
        }
        let remedy = match self.points() % points {
            0 => format!("use --coarsen {}", self.extents[2].step * self.points() / points),
            _ => "use a model and data of one grid".into(),
        };
        Err(Error::file(
            &self.path,
            format!("it has {} points, and the scheme has {points}; {remedy}", self.points()),
        ))
    }

    /// Visits the first `count` of every `stride`th frame of each case, numbered from 0.
    pub(crate) fn for_each_frame(
        &self,
        count: usize,
        stride: usize,
        mut visit: impl FnMut(usize, &[f64]) -> Result<()>,
    ) -> Result<()> {
        let first = self.extents[1].range.start;
        self.beginning(self.cases(), (count - 1) * stride + 1).for_each_piece(1, |piece| {
            let frames = piece.values.chunks(self.points()).zip(piece.first_frame - first..);
            frames
                .filter(|(_, frame)| frame % stride == 0)
                .try_for_each(|(values, frame)| visit(frame / stride, values))
        })
    }

    /// With all the file's points, unless they are too many for a grid, and the same survey.
    pub(super) fn uncoarsened(&self) -> Self {
        let mut whole = self.clone();
        if whole.extents[2].range.len() <= limits::POINTS {
            whole.extents[2].step = 1;
        }
        whole
    }

    /// At most this many cases and frames, with the survey of the whole.
    pub(super) fn beginning(&self, cases: usize, frames: usize) -> Self {
        let [all_cases, all_frames, x] = &self.extents;
        Self {
            extents: [all_cases.first(cases), all_frames.first(frames), x.clone()],
            ..self.clone()
        }
    }

    /// Visits all frames in order, in pieces that overlap so that each run of `span` consecutive
    /// frames lies in exactly one.
    pub(crate) fn for_each_piece(
        &self,
        span: usize,
        mut visit: impl FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        let [cases, frames, x] = &self.extents;
        let piece_frames = (BLOCK / x.len()).max(span + span / 2).min(frames.len());
        let block_cases = (BLOCK / (piece_frames * x.len())).max(1);
        for case in cases.range.clone().step_by(block_cases) {
            for frame in
                (frames.range.start..=frames.range.end - span).step_by(piece_frames + 1 - span)
            {
                let block = cases.part(case, block_cases);
                let (values, imaginary) =
                    (self.array.lock().unwrap_or_else(PoisonError::into_inner))
                        .read_box([block.clone(), frames.part(frame, piece_frames), x.clone()])
                        .map_err(Error::reading(&self.path))?;
                for (values, case) in values.chunks(values.len() / block.len()).zip(block.range) {
                    visit(Piece { case, first_frame: frame, values, imaginary })?;
                }
            }
        }
        Ok(())
    }

    /// The index in the file of a point of the grid.
    pub(super) fn point_in_file(&self, point: usize) -> usize {
        point * self.extents[2].step
    }
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Understood { variable, axes, period, frame_dt } = &self.understood;
        let (name, axes) =
            (variable.as_deref().unwrap_or("an array").escape_debug(), join(axes, ", "));
        let plural = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        write!(
            f,
            "{name} as ({axes}); {} of {}, {} points",
            plural(self.cases(), "case"),
            plural(self.frames(), "frame"),
            self.points()
        )?;
        period.map_or(Ok(()), |period| write!(f, ", period {}", Exact(period)))?;
        frame_dt.map_or(Ok(()), |gap| write!(f, ", frames {} apart", Exact(gap)))
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Recording({:?}: {self})", self.path)
    }
}
