//! The field that settings describe: a file's frames, and their times beside the flow's.

use std::cell::RefCell;

use super::flow::FlowSource;
use crate::core::{Error, Exact, Notes, Result, differs, join, positive};
use crate::data::{Data, Entries, GridFile, Gridded};
use crate::flux::flow::{Companions, Components};
use crate::flux::problem::TrueField;
use crate::settings::Settings;

/// A field's array, with the index and the time in the file of each frame that is used.
pub(super) struct FrameFile {
    pub array: Gridded,
    pub frames: Vec<(usize, f64)>,
}

impl Settings {
    fn field_data(&self) -> Option<&Data> {
        self.initial.as_ref().or(self.reference.as_ref())
    }

    pub(super) fn field(
        &self,
        source: &FlowSource,
        entries: &mut Entries,
        notes: &mut Notes,
    ) -> Result<Option<Gridded>> {
        let Some(data) = self.field_data() else { return Ok(None) };
        let dimensions = source.dimensions();
        let file = GridFile::open(data, self.variable.as_deref(), entries)?;
        let chosen = file.choose(self.variable.as_deref(), notes)?;
        file.take_entries(chosen, entries, notes)?;
        let (shape, axes) = (file.shape(chosen), self.axes.as_deref());
        let remedy = file
            .spare_dimensions(chosen)
            .map_or("choose another `flow`".into(), |it| format!("take one entry, as in {it}"));
        let misfit = || {
            let reason = format!(
                "its shape ({}) is not that of a field in {dimensions}-D, which the flow is; {remedy}",
                join(&shape, ", ")
            );
            Error::file(file.path(), reason)
        };
        if !(dimensions..=dimensions + 1).contains(&shape.len()) {
            return Err(misfit());
        }
        let array = file.read(chosen, axes, Some(dimensions), notes)?;
        if array.points.len() != dimensions {
            let axes = join(array.axes.iter().rev().map(|it| it.0), ", ");
            let reason = format!(
                "it is a field in {}-D, as ({axes}), and the flow is in {dimensions}-D; {remedy}",
                array.points.len()
            );
            return Err(Error::file(file.path(), reason));
        }
        source.locate(Companions { file: &file, axes }, (chosen, array)).map(Some)
    }

    /// The frames of a field that are used.
    pub(super) fn frames_of(&self, array: Gridded, notes: &mut Notes) -> Result<FrameFile> {
        let [first, end] = self.frames.unwrap_or([0, array.frames()]);
        if first >= end || end > array.frames() {
            let reason = format!("is empty, or goes beyond the file's {} frames", array.frames());
            return Err(Error::invalid("frames", format!("{first}..{end}"), reason));
        }
        if self.initial.is_some() {
            if end - first > 1 {
                notes.note(format!(
                    "the run starts from frame {first} of the file's {}",
                    array.frames()
                ));
            }
            let gap = self.flux_frame_dt()?;
            let time = match (array.times(), gap) {
                (Some(times), _) => times[first],
                _ if first == 0 => 0.0,
                (_, gap) => gap.map_or(f64::NAN, |gap| first as f64 * gap),
            };
            return Ok(FrameFile { array, frames: vec![(first, time)] });
        }
        if end - first < 2 {
            let reason = "a reference needs two frames or more; `initial` starts from one";
            return Err(Error::file(&array.path, reason));
        }
        let times = array.frame_times(self.flux_frame_dt()?)?;
        Ok(FrameFile {
            array,
            frames: times.into_iter().enumerate().take(end).skip(first).collect(),
        })
    }

    fn flux_frame_dt(&self) -> Result<Option<f64>> {
        self.frame_dt.map(|gap| positive("frame-dt", gap)).transpose()
    }

    /// The times of a flow's frames from the start of the run.
    pub(super) fn flow_times(
        &self,
        flow: &Components,
        field: Option<&FrameFile>,
        notes: &mut Notes,
    ) -> Result<Vec<f64>> {
        let times = flow.times(self.flux_frame_dt()?)?;
        let (first, last) = (times[0], times[times.len() - 1]);
        let field = match field {
            Some(field) if !flow.is_steady() => field,
            _ => return Ok(times.into_iter().map(|time| time - first).collect()),
        };
        let start = field.start(first, flow.has_clock(), notes);
        if !(first - 1e-6 * (last - first)..last).contains(&start) {
            let (start, first, last) = (Exact(start), Exact(first), Exact(last));
            let reason =
                format!("it starts at t = {start}, and the flow runs from {first} to {last}");
            return Err(Error::file(&field.array.path, reason));
        }
        Ok(times.into_iter().map(|time| time - start).collect())
    }
}

impl FrameFile {
    /// When the run starts in an unsteady flow that begins at `first`. Unless both have a clock, their
    /// first frames are taken to be at the same time.
    pub(super) fn start(&self, first: f64, has_clock: bool, notes: &mut Notes) -> f64 {
        let start = match (self.array.times(), self.frames[0].1) {
            (Some(_), time) if has_clock => time,
            (times, time) => first + time - times.map_or(0.0, |times| times[0]),
        };
        if start.is_nan() {
            notes.note("the field has no t, so the run starts at the flow's first frame; `frame_dt` gives the field's frames their times");
            return first;
        }
        if start != first {
            notes.note(format!("the run starts at the flow's t = {}", Exact(start)));
        }
        start
    }

    pub(super) fn span(&self) -> f64 {
        self.frames[self.frames.len() - 1].1 - self.frames[0].1
    }

    /// The frames after the first, up to `until`. A frame whose time differs from `until` only by the file's rounding
    /// is taken to be at `until`.
    pub(super) fn truth(self, until: f64, notes: &mut Notes) -> TrueField {
        let later =
            self.frames[1..].iter().map(|&(number, time)| (number, time - self.frames[0].1));
        let snapped =
            later.map(|(number, time)| (number, if differs(time, until) { time } else { until }));
        let frames: Vec<_> = snapped.filter(|frame| frame.1 <= until).collect();
        if frames.last().is_none_or(|last| last.1 != until) {
            notes.note(
                "the reference has no frame at the end of the run, so the final error is not measured",
            );
        }
        TrueField::Recorded(Box::new(RefCell::new(self.array)), frames)
    }
}
