//! The transport problem that settings describe.

use super::field::FrameFile;
use super::flow::FlowSource;
use crate::core::{Error, Exact, Notes, Result, Short, differs, finite, positive};
use crate::data::Entries;
use crate::flux::flow::{Components, Flow, NamedFlow, PreparedFlow};
use crate::flux::geometry::Physics;
use crate::flux::problem::{FieldNames, TransportProblem, TrueField};
use crate::settings::{Settings, Shape};

impl Settings {
    /// The problem for a flux that `allows_divergence`, or for one that needs it removed.
    pub(crate) fn transport_problem(
        &self,
        allows_divergence: bool,
        notes: &mut Notes,
    ) -> Result<TransportProblem> {
        let (cfl, diffusivity) = (self.cfl.map(checked_cfl).transpose()?, self.flux_diffusivity()?);
        let entries = &mut Entries::parse(self.select.as_deref().unwrap_or_default())?;
        let mut source = self.source(entries, notes)?;
        let mut field = self.field(&source, entries, notes)?;
        self.align(&mut source, field.as_mut(), notes)?;
        let mut field = field.map(|array| self.frames_of(array, notes)).transpose()?;
        let (name, file) = match &source {
            FlowSource::Named(name) => (Some(*name), None),
            FlowSource::File(flow) => (None, Some(&flow.components)),
        };
        self.check_unused(name, file, field.as_ref())?;
        entries.check_used()?;
        let shape = field.is_none().then(|| self.shape_for(source.dimensions())).transpose()?;
        let times = file
            .map(|it| self.flow_times(it, field.as_ref(), notes))
            .transpose()?
            .unwrap_or_default();
        let field_names = FieldNames::of(field.as_ref(), file.map(|it| (it, &times[..])));
        let PreparedFlow { flow, mut chart, cells, divergence, diverges } = match source {
            FlowSource::Named(name) => {
                let start = match &field {
                    Some(field) if name == NamedFlow::Swirl => field.start(0.0, true, notes),
                    _ => 0.0,
                };
                self.named_flow(name, (field.as_ref().map(|it| &it.array), start), notes)?
            }
            FlowSource::File(flow) => self.file_flow(
                *flow,
                (times, field.as_ref().map(|it| &it.array)),
                allows_divergence,
                notes,
            )?,
        };
        let speed = self.uniform_speed(&chart.domain)?;
        let of_test = name.and_then(|name| name.end(shape, speed));
        let until = self.end(&flow, field.as_ref(), of_test)?;
        let (damps, is_shear) =
            (self.undamped != Some(true), cells.is_none() && flow.pace(until).0.is_shear());
        let diverges = diverges && !is_shear;
        let mut physics = Physics {
            domain: chart.run_domain(),
            cells,
            divergence,
            diverges,
            diffusivity,
            damps,
            is_shear,
        };
        let mut start = match (&mut field, shape) {
            (Some(field), _) => field.first_frame(&mut physics, &mut chart)?,
            (_, shape) => {
                self.shaped_start((shape.unwrap_or(Shape::Bell), name), (&physics, &chart), notes)?
            }
        };
        self.settle_inflow(&mut physics, &mut start, shape.is_some())?;
        let is_standard = self.at.is_none() && self.radius.is_none();
        let truth = match (field, name.zip(shape)) {
            (Some(field), _) if self.reference.is_some() => field.truth(until, notes),
            (_, Some((name, shape))) if is_standard => name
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
        let problem = TransportProblem {
            ranks_by_l1,
            physics,
            chart,
            flow,
            start,
            field_names,
            until,
            cfl,
            truth,
            title,
        };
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
                "faces" | "flow_variables" | "open" | "inflow" if flow.is_none() => {
                    "a flow from a file"
                }
                "variable" | "frames" if field.is_none() => "a field from a file",
                "axes" | "select" if flow.is_none() && field.is_none() => "a file",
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

    fn end(&self, flow: &Flow, field: Option<&FrameFile>, of_test: Option<f64>) -> Result<f64> {
        let of_reference = if self.reference.is_some() { field.map(FrameFile::span) } else { None };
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
        cfl => Err(Error::invalid(
            "cfl",
            Short(cfl),
            "is above 1, the largest Courant number that a flux is made and proved for",
        )),
    }
}
