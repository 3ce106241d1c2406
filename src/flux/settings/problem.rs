//! The flow and the field that settings describe.

use std::cell::RefCell;

use crate::core::{Error, Exact, Notes, Result, Short, differs, finite, join, positive};
use crate::data::{Data, GridFile, Gridded};
use crate::flux::flow::{Components, Flow, NamedFlow, heed_coordinates, record};
use crate::flux::geometry::Physics;
use crate::flux::problem::{TransportProblem, TrueField};
use crate::settings::{Settings, Shape};

enum FlowSource {
    Named(NamedFlow),
    File(Components),
}

/// A file of frames, and the number and the file's time of each that is used.
struct FrameFile {
    array: Gridded,
    frames: Vec<(usize, f64)>,
}

impl Settings {
    pub(crate) fn transport_problem(&self, notes: &mut Notes) -> Result<TransportProblem> {
        let (cfl, diffusivity) = (self.cfl.map(checked_cfl).transpose()?, self.flux_diffusivity()?);
        let mut source = self.source(notes)?;
        let dimensions = match &source {
            FlowSource::Named(name) => name.dimensions(),
            FlowSource::File(components) => components.points.len(),
        };
        let mut field = self.field(dimensions, notes)?;
        match (&mut source, field.as_mut()) {
            (FlowSource::File(components), mut array) => {
                if let Some(array) = &array {
                    components.check_clock(array, self.frame_dt)?;
                }
                components.align(array.as_deref_mut(), notes)?;
                self.match_ends(components, array, notes)?;
            }
            (FlowSource::Named(_), Some(array)) => {
                heed_coordinates(array, false, array.frames() > 1, notes)?;
                if let Some(axis) = (0..dimensions).find(|&axis| array.falls(axis) == Some(true)) {
                    let reason = format!(
                        "its {} falls, and a named flow has rising axes; reverse that axis",
                        array.axis_name(axis)
                    );
                    return Err(Error::file(&array.path, reason));
                }
            }
            (FlowSource::Named(_), None) => {}
        }
        let mut field = field.map(|array| self.frames_of(array, notes)).transpose()?;
        let (name, file) = match &source {
            FlowSource::Named(name) => (Some(*name), None),
            FlowSource::File(components) => (None, Some(components)),
        };
        self.check_unused(name, file, field.as_ref())?;
        let shape = field.is_none().then(|| self.shape_for(dimensions)).transpose()?;
        let domain = self.domain(dimensions, file, field.as_ref().map(|it| &it.array), notes)?;
        let speed = finite("speed", self.speed.unwrap_or(1.0))? / domain.lines[0].period;
        let flow = match source {
            FlowSource::Named(name) => {
                let start = field
                    .as_ref()
                    .filter(|_| name == NamedFlow::Swirl)
                    .map(|it| it.start(0.0, true, notes));
                name.flow(&domain, speed, start.unwrap_or(0.0))?
            }
            FlowSource::File(components) => {
                let times = self.flow_times(&components, field.as_ref(), notes)?;
                let stated = components.stated_faces(field.as_ref().map(|it| &it.array))?;
                record(components, &domain, times, (self.faces, stated), notes)?
            }
        };
        let of_test = name.and_then(|name| name.end(shape, speed));
        let until = self.end(&flow, field.as_ref(), of_test)?;
        let (damps, is_shear) = (self.undamped != Some(true), flow.pace(until).0.is_shear());
        let physics = Physics { domain, diffusivity, damps, is_shear };
        let start = match (&mut field, shape) {
            (Some(field), _) => field.array.frame(field.frames[0].0)?,
            (_, shape) => shape.unwrap_or(Shape::Bell).values(&physics.domain, name),
        };
        let truth = match (field, name.zip(shape)) {
            (Some(field), _) if self.reference.is_some() => field.truth(until, notes),
            (_, Some((name, shape))) => name
                .truth(shape, &physics, speed, until)
                .map_or(TrueField::Unknown, TrueField::AtTheEnd),
            _ => TrueField::Unknown,
        };
        let title = format!(
            "{} in {}",
            shape.map_or("the given field".into(), |shape| shape.to_string()),
            name.map_or("the given flow".into(), |name| name.to_string())
        );
        let ranks_by_l1 = matches!(shape, Some(Shape::Zalesak | Shape::JiangShu));
        let problem =
            TransportProblem { ranks_by_l1, physics, flow, start, until, cfl, truth, title };
        if problem.is_limited_by_strain() {
            notes.note("the flow changes so much from cell to cell that the steps are shorter than `cfl` allows");
        }
        Ok(problem)
    }

    fn flux_diffusivity(&self) -> Result<f64> {
        match finite("diffusivity", self.diffusivity.unwrap_or(0.0))? {
            nu if nu >= 0.0 => Ok(nu),
            nu => Err(Error::invalid("diffusivity", Short(nu), "is negative; use 0 or more")),
        }
    }

    fn source(&self, notes: &mut Notes) -> Result<FlowSource> {
        let Some(data) = &self.flow else {
            let is_line = self.shape == Some(Shape::JiangShu);
            return Ok(FlowSource::Named(if is_line {
                NamedFlow::Uniform
            } else {
                NamedFlow::Rotation
            }));
        };
        match data.path().and_then(|path| Some((path, path.to_str()?.parse::<NamedFlow>()))) {
            Some((_, Ok(name))) => Ok(FlowSource::Named(name)),
            Some((path, Err(Error::Invalid { setting, reason })))
                if path.extension().is_none() && !path.exists() =>
            {
                Err(Error::Invalid { setting, reason: reason + ", or a file" })
            }
            _ => {
                let (names, axes) = (self.flow_variables.as_deref(), self.axes.as_deref());
                Components::open(data, names, axes, notes).map(FlowSource::File)
            }
        }
    }

    fn field_data(&self) -> Option<&Data> {
        self.initial.as_ref().or(self.reference.as_ref())
    }

    fn field(&self, dimensions: usize, notes: &mut Notes) -> Result<Option<Gridded>> {
        let Some(data) = self.field_data() else { return Ok(None) };
        let file = GridFile::open(data, self.variable.as_deref())?;
        let chosen = file.choose(self.variable.as_deref(), notes)?;
        let (shape, axes) = (file.shape(chosen), self.axes.as_deref());
        let misfit = || {
            let reason = format!(
                "its shape ({}) is not that of a field in {dimensions}-D, which the flow is; choose another `flow`",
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
                "it is a field in {}-D, as ({axes}), and the flow is in {dimensions}-D; choose another `flow`",
                array.points.len()
            );
            return Err(Error::file(file.path(), reason));
        }
        Ok(Some(array))
    }

    /// The frames of a field that are used.
    fn frames_of(&self, array: Gridded, notes: &mut Notes) -> Result<FrameFile> {
        let [first, end] = self.frames.unwrap_or([0, array.frames()]);
        if first >= end || end > array.frames() {
            let reason = format!("is no part of the file's {} frames", array.frames());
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

    /// Refuses a setting that would be ignored.
    fn check_unused(
        &self,
        name: Option<NamedFlow>,
        flow: Option<&Components>,
        field: Option<&FrameFile>,
    ) -> Result<()> {
        let needs_times = flow.is_some_and(|flow| !flow.is_steady() && !flow.has_clock());
        let unused = self.given().find_map(|key| {
            let needs = match key.name {
                "speed" if name != Some(NamedFlow::Uniform) => "`flow = uniform`",
                "faces" | "flow_variables" if flow.is_none() => "a flow from a file",
                "variable" | "frames" if field.is_none() => "a field from a file",
                "axes" if flow.is_none() && field.is_none() => "a file",
                "frame_dt" if field.is_none_or(|it| it.array.frames() == 1) && !needs_times => {
                    "a field of several frames, or to an unsteady flow that has no t"
                }
                _ => return None,
            };
            Some(key.refusal(format!("it applies only to {needs}")))
        });
        unused.map_or(Ok(()), Err)
    }

    fn shape_for(&self, dimensions: usize) -> Result<Shape> {
        let shape =
            self.shape.unwrap_or(if dimensions == 2 { Shape::Bell } else { Shape::Gaussian });
        match shape.dimensions().filter(|&own| own != dimensions) {
            Some(own) => {
                let reason = format!("is a shape in {own}-D, and the flow is in {dimensions}-D");
                Err(Error::invalid("shape", shape, reason))
            }
            None => Ok(shape),
        }
    }

    /// The times of a flow's frames from the start of the run.
    fn flow_times(
        &self,
        flow: &Components,
        field: Option<&FrameFile>,
        notes: &mut Notes,
    ) -> Result<Vec<f64>> {
        let times = flow.times(self.flux_frame_dt()?)?;
        let (first, last) = (times[0], times[times.len() - 1]);
        let Some(field) = field.filter(|_| !flow.is_steady()) else {
            return Ok(times.into_iter().map(|time| time - first).collect());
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

    fn end(&self, flow: &Flow, field: Option<&FrameFile>, of_test: Option<f64>) -> Result<f64> {
        let of_reference = field.filter(|_| self.reference.is_some()).map(FrameFile::span);
        let of_files = of_reference.into_iter().chain(flow.end()).reduce(f64::min);
        match (self.until.or(of_files).or(of_test), flow.end()) {
            (Some(until), Some(end)) if until > end && differs(until, end) => {
                let reason = format!(
                    "is beyond the flow's last frame, which is {} after the start",
                    Exact(end)
                );
                Err(Error::invalid("until", Exact(until), reason))
            }
            (Some(until), _) => Ok(until),
            _ => Err(Error::invalid("until", "is missing,", "and this flow has no end of its own")),
        }
    }
}

fn checked_cfl(cfl: f64) -> Result<f64> {
    match positive("cfl", cfl)? {
        cfl if cfl <= 1.0 => Ok(cfl),
        cfl => Err(Error::invalid("cfl", Short(cfl), "is above 1, where a flux and its proof end")),
    }
}

impl FrameFile {
    /// When the run starts in an unsteady flow that begins at `first`. Unless both have a clock, their
    /// first frames are taken to be at the same time.
    fn start(&self, first: f64, has_clock: bool, notes: &mut Notes) -> f64 {
        let start = match (self.array.times(), self.frames[0].1) {
            (Some(_), time) if has_clock => time,
            (times, time) => first + time - times.map_or(0.0, |times| times[0]),
        };
        if start.is_nan() {
            notes.note("the field has no t, so the flow starts from its own beginning; `frame_dt` moves it on");
            return first;
        }
        notes.extend_with_notes(
            (start != first).then(|| format!("the run starts at the flow's t = {}", Exact(start))),
        );
        start
    }

    fn span(&self) -> f64 {
        self.frames[self.frames.len() - 1].1 - self.frames[0].1
    }

    /// The later frames up to `until`. One that is there but for a file's rounding is the end.
    fn truth(self, until: f64, notes: &mut Notes) -> TrueField {
        let later =
            self.frames[1..].iter().map(|&(number, time)| (number, time - self.frames[0].1));
        let snapped =
            later.map(|(number, time)| (number, if differs(time, until) { time } else { until }));
        let frames: Vec<_> = snapped.filter(|frame| frame.1 <= until).collect();
        if frames.last().is_none_or(|last| last.1 != until) {
            notes.note(
                "the reference has no frame at the end of the run, so there is no error there",
            );
        }
        TrueField::Recorded(Box::new(RefCell::new(self.array)), frames)
    }
}
