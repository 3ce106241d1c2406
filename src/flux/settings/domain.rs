//! The box of cells that settings and their files describe.

use crate::core::{Error, Exact, Notes, Result, differs, join};
use crate::data::{Axis, Gridded, SPACE};
use crate::flux::flow::Components;
use crate::flux::geometry::{Domain, Line};
use crate::settings::{Settings, Shape};

impl Settings {
    /// Settles which points at the ends are cells.
    pub(super) fn match_ends(
        &self,
        flow: &mut Components,
        mut field: Option<&mut Gridded>,
        notes: &mut Notes,
    ) -> Result<()> {
        if let Some(field) = &field {
            flow.meet(&field.points);
        }
        let names: Vec<Axis> = flow.first().axes.iter().map(|it| it.0).collect();
        for (axis, name) in names.iter().enumerate() {
            if !self.has_wall(axis, &names) && flow.drop_repeated_end(axis)? {
                notes.note(format!("the flow's last {name} repeats its first, and is dropped"));
                if let Some(field) = field.as_mut().filter(|it| it.points[axis] > flow.points[axis])
                {
                    field.drop_last(axis);
                }
            }
        }
        Ok(())
    }

    /// Whether an axis has walls. It goes by its name in the file, or by its place among x, y and z.
    fn has_wall(&self, axis: usize, names: &[Axis]) -> bool {
        let is_it =
            |wall: &Axis| *wall == names[axis] || (*wall == SPACE[axis] && !names.contains(wall));
        self.walls.iter().flatten().any(is_it)
    }

    pub(super) fn domain(
        &self,
        dimensions: usize,
        flow: Option<&Components>,
        field: Option<&Gridded>,
        notes: &mut Notes,
    ) -> Result<Domain> {
        if let Some((flow, field)) =
            flow.zip(field).filter(|(flow, field)| flow.points != field.points)
        {
            let reason = format!(
                "its shape {} does not match the flow's ({}) cells{}",
                field.shape(),
                join(flow.points.iter().rev(), ", "),
                if flow.is_stream() { ", whose stream function sits at their corners" } else { "" }
            );
            return Err(Error::file(&field.path, reason));
        }
        let asked = self.points.as_ref().map(|it| it.each("points", dimensions)).transpose()?;
        let points = match (flow.map(|it| &it.points).or(field.map(|it| &it.points)), asked) {
            (Some(points), Some(asked)) if *points != asked => {
                let reason =
                    format!("does not match the file's {}; leave it out", join(points, "x"));
                return Err(Error::invalid("points", join(asked, "x"), reason));
            }
            (points, asked) => points.cloned().or(asked).unwrap_or(vec![64; dimensions]),
        };
        let walls = self.walls.as_deref().unwrap_or_default();
        let named = flow
            .map(Components::first)
            .or(field)
            .map(|it| it.axes.iter().map(|axis| axis.0).collect());
        let all: Vec<Axis> = named.unwrap_or(SPACE[..dimensions].into());
        if let Some(axis) =
            walls.iter().find(|axis| !all.contains(axis) && !SPACE[..dimensions].contains(axis))
        {
            let reason = format!("is no axis of this problem, which has {}", join(all, ", "));
            return Err(Error::invalid("walls", axis, reason));
        }
        let periods = self.period.as_ref().map(|it| it.each("period", dimensions)).transpose()?;
        let line = |axis: usize| {
            let of_files = length_in_files(axis, flow, field)?;
            let period = match &periods {
                Some(periods) => periods[axis],
                None => {
                    flow.map(|flow| flow.check_length(axis, field)).transpose()?;
                    of_files.unwrap_or_else(|| self.default_length(flow.is_some(), notes))
                }
            };
            Ok(Line { points: points[axis], period, has_walls: self.has_wall(axis, &all) })
        };
        Domain::new((0..dimensions).map(line).collect::<Result<_>>()?)
    }

    fn default_length(&self, has_flow_file: bool, notes: &mut Notes) -> f64 {
        let default = if self.shape == Some(Shape::JiangShu) { 2.0 } else { 1.0 };
        if has_flow_file {
            notes.note(format!(
                "an axis without coordinates is taken to be {default} long; `period` sets it"
            ));
        }
        default
    }
}

/// The length of an axis by the files' coordinates, which must be even and agree whether or not `period` replaces it.
fn length_in_files(
    axis: usize,
    flow: Option<&Components>,
    field: Option<&Gridded>,
) -> Result<Option<f64>> {
    let of_flow = flow.map(|flow| flow.period(axis)).transpose()?.flatten();
    let of_field = field.map(|it| it.period(axis, it.points[axis])).transpose()?.flatten();
    if let (Some(ours), Some(theirs), Some(field)) = (of_field, of_flow, field)
        && differs(ours, theirs)
    {
        let (name, ours, theirs) = (field.axis_name(axis), Exact(ours), Exact(theirs));
        let reason =
            format!("its {name} spans {ours}, and the flow's {theirs}; save both on one box");
        return Err(Error::file(&field.path, reason));
    }
    Ok(of_flow.or(of_field))
}
