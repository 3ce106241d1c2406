//! The box of cells that settings and their files describe.

use crate::core::{Error, Exact, Notes, Result, differs, join};
use crate::data::{Axis, Coordinate, Gridded, SPACE};
use crate::flux::flow::Components;
use crate::flux::geometry::{Domain, Ends, Line};
use crate::settings::{Settings, Shape};

impl Settings {
    /// Drops the last point of each periodic axis on which it repeats the first.
    pub(super) fn match_ends(
        &self,
        flow: &mut Components,
        mut field: Option<&mut Gridded>,
        notes: &mut Notes,
    ) -> Result<()> {
        if let Some(field) = &field {
            flow.match_line_length(&field.points);
        }
        let names: Vec<Axis> = flow.first().axes.iter().map(|it| it.0).collect();
        for (axis, name) in names.iter().enumerate() {
            let asked = self.asked_ends(&names)?[axis];
            let is_field_shorter =
                field.as_ref().is_some_and(|it| it.points[axis] < flow.points[axis]);
            let are_joined = asked == Some(Ends::Periodic) || is_field_shorter;
            if asked.is_none_or(|it| it == Ends::Periodic)
                && flow.repeats_its_end(axis, are_joined)?
            {
                flow.drop_last(axis);
                notes.note(format!("the flow's last {name} repeats its first, and is dropped"));
                if let Some(field) = field.as_mut().filter(|it| it.points[axis] > flow.points[axis])
                {
                    field.drop_last(axis);
                }
            }
        }
        Ok(())
    }

    /// The ends that are asked for, for axes of these names. An axis goes by its name in the file, or by its place
    /// among x, y and z.
    pub(super) fn asked_ends(&self, names: &[Axis]) -> Result<Vec<Option<Ends>>> {
        let mut all = vec![None; names.len()];
        let lists = [
            ("walls", &self.walls, Ends::WALLS),
            ("open", &self.open, Ends::OPEN),
            ("periodic", &self.periodic, Ends::Periodic),
        ];
        for (setting, list, ends) in lists {
            for asked in list.iter().flatten() {
                let place = |names: &[Axis]| names.iter().position(|it| it == asked);
                let Some(axis) = place(names).or(place(&SPACE[..names.len()])) else {
                    let reason =
                        format!("is no axis of this problem, which has {}", join(names, ", "));
                    return Err(Error::invalid(setting, asked, reason));
                };
                if all[axis].replace(ends).is_some_and(|it| it != ends) {
                    let reason = "names an axis that has other edges too; keep it in one of `walls`, `open` and `periodic`";
                    return Err(Error::invalid(setting, asked, reason));
                }
            }
        }
        Ok(all)
    }

    /// Refuses a field that has other cells than the flow.
    pub(super) fn check_cells(flow: &Components, field: &Gridded) -> Result<()> {
        if flow.points == field.points {
            return Ok(());
        }
        let reason = format!(
            "its shape {} does not match the flow's ({}) cells{}",
            field.shape(),
            join(flow.points.iter().rev(), ", "),
            if flow.is_stream() { ", whose stream function sits at their corners" } else { "" }
        );
        Err(Error::file(&field.path, reason))
    }

    /// The box of cells, with the `lengths` of a flow whose cells are uneven. A file's flow settles its walls later.
    pub(super) fn domain(
        &self,
        dimensions: usize,
        (flow, field): (Option<&Components>, Option<&Gridded>),
        lengths: Option<Vec<f64>>,
        notes: &mut Notes,
    ) -> Result<Domain> {
        let asked = self.points.as_ref().map(|it| it.each("points", dimensions)).transpose()?;
        let points = match (flow.map(|it| &it.points).or(field.map(|it| &it.points)), asked) {
            (Some(points), Some(asked)) if *points != asked => {
                let reason =
                    format!("does not match the file's {}; leave it out", join(points, "x"));
                return Err(Error::invalid("points", join(asked, "x"), reason));
            }
            (points, asked) => points.cloned().or(asked).unwrap_or(vec![64; dimensions]),
        };

        let named = flow
            .map(Components::first)
            .or(field)
            .map(|it| it.axes.iter().map(|axis| axis.0).collect());
        let ends = self.asked_ends(&named.unwrap_or(SPACE[..dimensions].to_vec()))?;
        let periods = self.period.as_ref().map(|it| it.each("period", dimensions)).transpose()?;
        let line = |axis: usize| {
            let is_even = |it: &Gridded| it.coordinate(axis).is_none_or(Coordinate::is_even);
            let has_one_length = lengths.is_none()
                || (field.is_some_and(is_even) && flow.is_some_and(|it| is_even(it.first())));
            let of_files =
                has_one_length.then(|| length_in_files(axis, flow, field)).transpose()?.flatten();
            let period = match periods.as_ref().or(lengths.as_ref()) {
                Some(periods) => periods[axis],
                None => {
                    if let Some(flow) = flow {
                        flow.check_length(axis, field)?;
                    }
                    of_files.unwrap_or_else(|| self.default_length(flow.is_some(), notes))
                }
            };
            Ok(Line {
                points: points[axis],
                period,
                has_walls: flow.is_none() && ends[axis] == Some(Ends::WALLS),
            })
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
