//! Trajectories in a file, streamed so that its size does not set the memory.

use std::fmt;
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::array::Array;
use super::read_npy;
use super::survey::Survey;
use crate::error::{Error, Result, positive, within};
use crate::limits;
use crate::text::join;

/// How many values are read at once, unless one window needs more.
const BLOCK: usize = 1 << 21;

/// Which part of a file to use, and what the file does not say. The default is all of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Use only this many cases, from the first.
    pub cases: Option<usize>,
    /// The time between frames. Without it, frames are one step of the scheme apart.
    pub frame_dt: Option<f64>,
}

/// An open file of trajectories on a periodic grid, as (case, time, x).
#[derive(Clone)]
pub struct Recording {
    path: PathBuf,
    array: Arc<Mutex<Array>>,
    /// For case, time and x: how far apart neighbours are in the file, and which are used.
    axes: [(usize, Range<usize>); 3],
    frame_dt: Option<f64>,
    survey: Arc<Survey>,
}

/// Consecutive frames of one case.
pub(crate) struct Piece<'a> {
    pub case: usize,
    pub first_frame: usize,
    pub values: &'a [f64],
}

impl Recording {
    /// Opens an `.npy` file with the axes (time, x) or (case, time, x), and checks every value
    /// that will be used. Axes of length 1 are dropped.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(Error::reading(path))?;
        let length = file.metadata().map_err(Error::reading(path))?.len();
        let array = read_npy(file, length).map_err(|reason| Error::file(path, reason))?;

        let long_axes = (0..array.shape.len()).filter(|&axis| array.shape[axis] > 1);
        let mut axes: Vec<_> =
            long_axes.map(|axis| (array.stride(axis), 0..array.shape[axis])).collect();
        if !(1..=3).contains(&axes.len()) {
            let shape = join(&array.shape, ", ");
            return Err(Error::file(
                path,
                format!("its shape ({shape}) is neither (time, x) nor (case, time, x)"),
            ));
        }
        axes.splice(..0, std::iter::repeat_n((array.len(), 0..1), 3 - axes.len()));
        let mut axes = std::array::from_fn(|axis| axes[axis].clone());
        if let Some(cases) = options.cases {
            axes[0].1.end = within("cases", cases, 1, axes[0].1.end)?;
        }
        if !(3..=limits::POINTS).contains(&axes[2].1.len()) {
            let (points, most) = (axes[2].1.len(), limits::POINTS);
            return Err(Error::file(
                path,
                format!("it has {points} points in x, and a grid has 3 to {most}"),
            ));
        }
        let mut recording = Self {
            path: path.to_owned(),
            array: Arc::new(Mutex::new(array)),
            axes,
            frame_dt: options.frame_dt.map(|dt| positive("frame-dt", dt)).transpose()?,
            survey: Arc::default(),
        };
        recording.survey = Arc::new(Survey::of(&recording)?);
        Ok(recording)
    }

    /// The number of cases.
    pub fn cases(&self) -> usize {
        self.axes[0].1.len()
    }

    /// The number of frames in each case.
    pub fn frames(&self) -> usize {
        self.axes[1].1.len()
    }

    /// The number of points in each frame.
    pub fn points(&self) -> usize {
        self.axes[2].1.len()
    }

    /// The time between frames, if it is known.
    pub fn frame_dt(&self) -> Option<f64> {
        self.frame_dt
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
        Err(Error::file(
            &self.path,
            format!("it has {} points, and the scheme has {points}", self.points()),
        ))
    }

    /// Visits the first `count` of every `stride`th frame of each case, numbered from 0.
    pub(crate) fn for_each_frame(
        &self,
        count: usize,
        stride: usize,
        mut visit: impl FnMut(usize, &[f64]) -> Result<()>,
    ) -> Result<()> {
        let mut part = self.clone();
        let frames = &mut part.axes[1].1;
        frames.end = frames.start + (count - 1) * stride + 1;
        let first = frames.start;
        part.for_each_piece(1, |piece| {
            let frames = piece.values.chunks(self.points()).zip(piece.first_frame - first..);
            frames
                .filter(|(_, frame)| frame % stride == 0)
                .try_for_each(|(values, frame)| visit(frame / stride, values))
        })
    }

    /// Visits all frames in order, in pieces that overlap so that each run of `span` consecutive
    /// frames lies in exactly one.
    pub(crate) fn for_each_piece(
        &self,
        span: usize,
        mut visit: impl FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        let [(case_stride, cases), (frame_stride, frames), x] = self.axes.clone();
        let piece_frames = (BLOCK / x.1.len()).max(span + span / 2).min(frames.len());
        let block_cases = (BLOCK / (piece_frames * x.1.len())).max(1);
        for case in cases.clone().step_by(block_cases) {
            for frame in (frames.start..=frames.end - span).step_by(piece_frames + 1 - span) {
                let block = case..cases.end.min(case + block_cases);
                let piece = frame..frames.end.min(frame + piece_frames);
                let values = (self.array.lock().unwrap_or_else(PoisonError::into_inner))
                    .read_box([(case_stride, block.clone()), (frame_stride, piece), x.clone()])
                    .map_err(Error::reading(&self.path))?;
                for (values, case) in values.chunks(values.len() / block.len()).zip(block) {
                    visit(Piece { case, first_frame: frame, values })?;
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording")
            .field("path", &self.path)
            .field("axes", &self.axes)
            .finish_non_exhaustive()
    }
}
