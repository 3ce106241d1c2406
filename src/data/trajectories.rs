//! Trajectories in a file, streamed so that its size does not set the memory.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::axes::Axis;
use super::formats::{Array, Extent};
use super::layout::Layout;
use super::measure::Measure;
use super::options::ReadOptions;
use super::resample::Resampler;
use super::values::fault;
use crate::core::{Error, Exact, Result, Short, join, limits};

/// How many values are read at once, unless one window needs more.
const BLOCK: usize = 1 << 21;

/// The part of an array that is used, as (case, time, x).
#[derive(Clone)]
pub(crate) struct Trajectories {
    path: PathBuf,
    array: Arc<Mutex<Array>>,
    extents: [Extent; 3],
    variable: String,
    axes: Vec<Axis>,
    /// The points that the frames are interpolated onto.
    pub resampled: Option<usize>,
    /// Whether a y in the file suggests that the cases are lines of a plane.
    pub has_y: bool,
    /// Whether the first and the last point are the boundaries of a line that is not periodic.
    pub has_ends: bool,
    /// Whether the points are the centres of cells, half a cell from any boundaries.
    pub is_centred: bool,
    pub period: Option<f64>,
    pub frame_dt: Option<f64>,
    /// What the file says that t, x and the values count, and the time of its frame 0.
    pub measures: Arc<[Measure; 3]>,
    pub origin: f64,
}

/// What was understood of a file or an array, and how much of it was used.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct DataSummary {
    /// The name of the solution, where arrays have names.
    pub variable: Option<String>,
    /// What each axis that is longer than 1 is, in the order of the file.
    pub axes: Vec<Axis>,
    /// The period, if it is known.
    pub period: Option<f64>,
    /// The time between frames, if it is known.
    pub frame_dt: Option<f64>,
    /// The number of cases.
    pub cases: usize,
    /// The number of frames in each case.
    pub frames: usize,
    /// The number of points in each frame.
    pub points: usize,
    #[serde(skip)]
    has_ends: bool,
}

/// Consecutive frames of one case.
pub(crate) struct Piece<'a> {
    pub case: usize,
    pub first_frame: usize,
    pub values: &'a [f64],
    /// The largest imaginary part that was dropped from the values, or near them.
    pub imaginary: f64,
}

impl Trajectories {
    pub(super) fn new(
        path: &Path,
        layout: Layout,
        &ReadOptions { resample: resampled, has_ends, .. }: &ReadOptions,
    ) -> Self {
        let Layout { variable, placed, extents, t, x, measure } = layout;
        let origin = t.as_ref().map_or(0.0, |t| t.values[0]);
        let [t, x] = [t, x].map(|it| it.map(|it| it.measure).unwrap_or_default());
        Self {
            path: path.into(),
            array: Arc::new(Mutex::new(placed.array)),
            extents,
            variable,
            axes: placed.axes.iter().map(|it| it.role).collect(),
            resampled,
            has_y: placed.has_y,
            has_ends,
            is_centred: false,
            period: None,
            frame_dt: None,
            measures: [t, x, measure].into(),
            origin,
        }
    }

    pub(crate) fn summary(&self) -> DataSummary {
        DataSummary {
            variable: Some(self.variable.clone()).filter(|name| !name.is_empty()),
            axes: self.axes.clone(),
            period: self.period,
            frame_dt: self.frame_dt,
            cases: self.cases(),
            frames: self.frames(),
            points: self.points(),
            has_ends: self.has_ends,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn cases(&self) -> usize {
        self.extents[0].len()
    }

    pub(crate) fn frames(&self) -> usize {
        self.extents[1].len()
    }

    pub(crate) fn points(&self) -> usize {
        self.resampled.unwrap_or(self.extents[2].len())
    }

    /// Which of the file's frames are used.
    pub(crate) fn frames_used(&self) -> Range<usize> {
        self.extents[1].range.clone()
    }

    /// Every how many of the file's points are used.
    pub(crate) fn coarsening(&self) -> usize {
        self.extents[2].step
    }

    /// The part to train on, and the `share` that is held out: the last cases, or the last frames
    /// of the only one.
    pub(crate) fn split(&self, share: f64) -> Result<[Self; 2]> {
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
            part
        };
        Ok([start..end - held, end - held..end].map(part))
    }

    pub(crate) fn check_points(&self, points: usize) -> Result<()> {
        if self.points() == points {
            return Ok(());
        }
        let remedy = match self.extents[2].range.len() {
            all if self.has_ends && (all - 1) % (points - 1) == 0 => {
                format!("use `coarsen = {}`", (all - 1) / (points - 1))
            }
            all if self.has_ends => format!("train a model with `points = {all}`"),
            all if all % points == 0 => format!("use `coarsen = {}`", all / points),
            _ => format!(
                "train a model on it with `data`, or if its frames are a whole number of steps apart use `resample = {points}`"
            ),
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

    /// For each case, the first point's value in every frame, and the last point's.
    pub(crate) fn end_columns(&self) -> Result<Vec<[Vec<f64>; 2]>> {
        let mut columns: Vec<[Vec<f64>; 2]> = vec![Default::default(); self.cases()];
        self.for_each_piece(1, |piece| {
            let [left, right] = &mut columns[piece.case - self.extents[0].range.start];
            left.extend(piece.values.iter().step_by(self.points()));
            right.extend(piece.values[self.points() - 1..].iter().step_by(self.points()));
            Ok(())
        })?;
        Ok(columns)
    }

    /// These trajectories with all the file's points, unless those are too many for a grid.
    pub(crate) fn uncoarsened(&self) -> Self {
        let mut whole = Self { resampled: None, ..self.clone() };
        if whole.extents[2].range.len() <= limits::POINTS {
            whole.extents[2].step = 1;
        }
        whole
    }

    /// These trajectories with the cases as frames, and the frames as cases.
    pub(crate) fn across_cases(&self) -> Self {
        let [cases, frames, x] = self.extents.clone();
        Self { extents: [frames, cases, x], ..self.clone() }
    }

    /// The first cases and frames of these trajectories, at most so many of each.
    pub(crate) fn beginning(&self, cases: usize, frames: usize) -> Self {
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
        let ([cases, frames, x], points) = (&self.extents, self.points());
        let piece_frames = (BLOCK / points).max(span + span / 2).min(frames.len());
        let block_cases = (BLOCK / (piece_frames * points.max(x.len()))).max(1);
        for case in cases.range.clone().step_by(block_cases) {
            for frame in
                (frames.range.start..=frames.range.end - span).step_by(piece_frames + 1 - span)
            {
                let block = cases.part(case, block_cases);
                let (values, imaginary) = self.read(&block, &frames.part(frame, piece_frames))?;
                for (values, case) in values.chunks(values.len() / block.len()).zip(block.range) {
                    visit(Piece { case, first_frame: frame, values, imaginary })?;
                }
            }
        }
        Ok(())
    }

    /// These frames of these cases, on the grid that is used, and their largest imaginary part.
    fn read(&self, cases: &Extent, frames: &Extent) -> Result<(Vec<f64>, f64)> {
        let Some(onto) = self.resampled else { return self.read_stored(cases, frames) };
        let points = self.extents[2].len();
        let (mut resampler, mut values, mut imaginary) =
            (Resampler::new(points, onto), Vec::new(), 0.0);
        // Several cases come together only if all their frames fit in one block.
        let at_once = (BLOCK / points).max(1);
        for frame in frames.range.clone().step_by(at_once) {
            let (stored, largest) = self.read_stored(cases, &frames.part(frame, at_once))?;
            values.extend(stored.chunks(points).flat_map(|frame| resampler.apply(frame)));
            imaginary = largest.max(imaginary);
        }
        Ok((values, imaginary))
    }

    fn read_stored(&self, cases: &Extent, frames: &Extent) -> Result<(Vec<f64>, f64)> {
        let (x, firsts) = (&self.extents[2], [self.extents[1].range.start, frames.range.start]);
        let (values, imaginary) = (self.array.lock().unwrap_or_else(PoisonError::into_inner))
            .read_box([cases.clone(), frames.clone(), x.clone()])
            .map_err(Error::reading(&self.path))?;
        let mut each = values.chunks(values.len() / cases.len()).zip(cases.range.clone());
        match each.find_map(|(values, case)| fault(values, [x.len(), x.step], case, firsts)) {
            Some(reason) => Err(Error::file(&self.path, reason)),
            None => Ok((values, imaginary)),
        }
    }
}

impl fmt::Display for DataSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { variable, axes, period, frame_dt, cases, frames, points, has_ends } = self;
        let (name, axes) =
            (variable.as_deref().unwrap_or("an array").escape_debug(), join(axes, ", "));
        let plural = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let (cases, frames) = (plural(*cases, "case"), plural(*frames, "frame"));
        write!(f, "{name} as ({axes}); {cases} of {frames}, {points} points")?;
        let extent = if *has_ends { "length" } else { "period" };
        period.map_or(Ok(()), |period| write!(f, ", {extent} {}", Exact(period)))?;
        frame_dt.map_or(Ok(()), |gap| write!(f, ", frames {} apart", Exact(gap)))
    }
}
