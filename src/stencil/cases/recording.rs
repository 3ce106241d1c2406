//! Trajectories that were read, and have been checked.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::survey::Survey;
use crate::core::{Notes, Result, differs};
use crate::data::{Axis, Data, ReadOptions, Trajectories, select};
use crate::stencil::problem::{BoundarySeries, Grid};

/// An open file or array of trajectories on a periodic grid, as (case, time, x).
#[derive(Clone)]
pub struct Recording {
    trajectories: Trajectories,
    survey: Arc<Survey>,
    /// The data that was given for any boundaries, with times counted from the file's frame 0.
    pub(crate) boundary_data: Arc<[Option<BoundarySeries>; 2]>,
}

impl Recording {
    /// Opens an npy, npz, NetCDF, HDF5, Matlab, spreadsheet or text file, and checks every value that
    /// will be used. The grid and the times come from its `x` and `t`, where it has them.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::new(&path.as_ref().into(), options)
    }

    /// Opens a file or an [array in memory](Data::array), and checks every value that will be used.
    pub fn new(data: &Data, options: &ReadOptions) -> Result<Self> {
        Self::read(data, options, &mut Notes::default())
    }

    pub(crate) fn read(data: &Data, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let trajectories = select(data, options, notes)?;
        notes.note(format!("{}: {}", data.name().display(), trajectories.summary()));
        Self::surveyed(trajectories, Arc::default())
    }

    /// Runs of a solver on a grid, with frames `gap` apart. They end where the shortest does.
    pub(crate) fn of_runs(runs: &[Vec<Vec<f64>>], gap: f64, grid: &Grid) -> Result<Self> {
        let frames = runs.iter().map(Vec::len).min().unwrap_or(0);
        let values = runs.iter().flat_map(|run| run[..frames].concat()).collect();
        let options = ReadOptions {
            axes: Some(vec![Axis::Case, Axis::Time, Axis::X]),
            repeated_end: Some(false),
            frame_dt: Some(gap),
            period: Some(grid.period()),
            ..ReadOptions::default()
        };
        Self::read(
            &Data::array(&[runs.len(), frames, grid.points()], values),
            &options,
            &mut Notes::silent(),
        )
    }

    fn surveyed(
        trajectories: Trajectories,
        boundary_data: Arc<[Option<BoundarySeries>; 2]>,
    ) -> Result<Self> {
        Ok(Self { survey: Arc::new(Survey::of(&trajectories)?), trajectories, boundary_data })
    }

    /// The part to train on, without the `share` that is held out.
    pub(crate) fn kept(&self, share: f64) -> Result<Self> {
        let [kept, _] = self.trajectories.split(share)?;
        Self::surveyed(kept, self.boundary_data.clone())
    }

    /// The `share` that is held out.
    pub(crate) fn held_out(&self, share: f64) -> Result<Self> {
        let [_, held] = self.trajectories.split(share)?;
        Self::surveyed(held, self.boundary_data.clone())
    }

    /// The kept part and the held-out part. Each takes a pass over its values.
    pub(crate) fn split(&self, share: f64) -> Result<(Self, Self)> {
        Ok((self.kept(share)?, self.held_out(share)?))
    }

    /// The first cases and frames, about so many values in all, with the survey of the whole recording.
    pub(crate) fn sample(&self, values: usize) -> Self {
        let frames = (values / self.points()).max(20).min(self.frames());
        let cases = (values / (frames * self.points())).max(1);
        Self { trajectories: self.trajectories.beginning(cases, frames), ..self.clone() }
    }

    /// The recording with this time between frames, unless it has its own.
    pub(crate) fn or_frame_dt(mut self, frame_dt: f64) -> Self {
        self.trajectories.frame_dt.get_or_insert(frame_dt);
        self
    }

    /// The period, if it is known.
    pub fn period(&self) -> Option<f64> {
        self.trajectories.period
    }

    /// The period, if it is known to differ from the grid's.
    pub(crate) fn other_period(&self, grid: &Grid) -> Option<f64> {
        self.period().filter(|&period| differs(period, grid.period()))
    }

    /// The number of cases.
    pub fn cases(&self) -> usize {
        self.trajectories.cases()
    }

    /// The number of frames in each case.
    pub fn frames(&self) -> usize {
        self.trajectories.frames()
    }

    /// The number of points in each frame.
    pub fn points(&self) -> usize {
        self.trajectories.points()
    }

    /// The time between frames, if it is known.
    pub fn frame_dt(&self) -> Option<f64> {
        self.trajectories.frame_dt
    }

    /// The number of pairs of consecutive frames.
    pub(crate) fn pairs(&self) -> usize {
        self.cases() * (self.frames() - 1)
    }

    pub(crate) fn trajectories(&self) -> &Trajectories {
        &self.trajectories
    }

    pub(crate) fn survey(&self) -> &Survey {
        &self.survey
    }
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.trajectories.summary().fmt(f)
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Recording({:?}: {self})", self.trajectories.path())
    }
}
