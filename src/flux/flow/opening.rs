//! Opens a flow's arrays, and finds the cells that they belong to.

use super::components::{Components, FlowForm};
use super::naming::{Named, components_by_convention};
use crate::core::{Error, Notes, Result, join, shown};
use crate::data::{ArrayId, Axis, Coordinate, GridFile, Gridded, SPACE, leaf};

/// What ocean models call a w that points up, whichever way their levels run.
const UPWARD: [&str; 3] = ["wo", "vovecrtz", "wvel"];

impl Components {
    pub(crate) fn open(
        file: &GridFile,
        names: Option<&[String]>,
        axes: Option<&[Axis]>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let assembled = |first: Option<ArrayId>, found: Result<Found>| {
            found.and_then(|it| Self::of(file, it, axes)).map_err(|it| with_select(file, first, it))
        };
        let of_velocity = |named: Named, notes: &mut Notes| {
            assembled(named[0], velocity(file, named, axes, notes).map(|it| (FlowForm::Apart, it)))
        };
        match (names, file.find("u"), file.find("psi"), file.unnamed()) {
            (Some(names), ..) => {
                let first = names.first().and_then(|it| file.find(it));
                assembled(first, by_names(file, names, axes, notes))
            }
            (_, Some(u), ..) => of_velocity([Some(u), file.find("v"), file.find("w")], notes),
            (_, _, Some(psi), _) => {
                let stream = file.read(psi, axes, Some(2), notes);
                assembled(Some(psi), stream.map(|it| (FlowForm::Stream, vec![(psi, it)])))
            }
            (.., Some(only)) => Self::of(file, unnamed(file, only, axes, notes)?, axes),
            _ if let Some(named) = components_by_convention(file)? => {
                let flow = of_velocity(named, notes)?;
                notes.note(format!(
                    "the flow is {}",
                    join(flow.arrays.iter().map(|it| &it.name), ", ")
                ));
                Ok(flow)
            }
            _ => {
                let reason = format!(
                    "it has neither u and v nor psi, by any usual name; name the flow's arrays with `flow_variables`, or repeat `flow` if a component is in another file; it holds {}",
                    Some(file.listing()).filter(|it| !it.is_empty()).unwrap_or("no numbers".into())
                );
                Err(Error::file(file.path(), reason))
            }
        }
    }

    fn of(file: &GridFile, (form, found): Found, axes: Option<&[Axis]>) -> Result<Self> {
        let (ids, mut arrays): (Vec<_>, Vec<Gridded>) = found.into_iter().unzip();
        for array in
            arrays.iter_mut().filter(|it| UPWARD.contains(&&*leaf(&it.name).to_lowercase()))
        {
            array.direction.1.get_or_insert(1.0);
        }
        ids.iter().try_for_each(|&it| file.check_once(it))?;
        let is_no_time =
            |it: &&Coordinate| it.measure.units.is_none() && !Axis::names_time(&it.name);
        if axes.is_none()
            && arrays[0].frames() > 1
            && let Some(clock) = arrays[0].coordinate(arrays[0].points.len()).filter(is_no_time)
        {
            let reason = format!(
                "its {} is neither space nor a time with units; give `axes` if it is the time",
                shown(&clock.name)
            );
            return Err(Error::file(&arrays[0].path, reason));
        }
        let points = match form {
            FlowForm::Apart => {
                cells_of(&arrays).map_err(|reason| Error::file(file.path(), reason))?
            }
            FlowForm::Stacked if arrays[0].frames() == arrays[0].points.len() => {
                arrays[0].points.clone()
            }
            FlowForm::Stacked => {
                let reason = "does not fit the flow's array, whose first axis is the components; name the others";
                return Err(Error::invalid("axes", join(axes.unwrap_or_default(), ","), reason));
            }
            FlowForm::Stream if arrays[0].points.len() == 2 => {
                arrays[0].points.iter().map(|corners| corners - 1).collect()
            }
            FlowForm::Stream => {
                let reason = "its stream function needs two axes in space, as (ny + 1, nx + 1)";
                return Err(Error::file(file.path(), reason));
            }
        };
        Ok(Self { arrays, form, points, ids, units: None, turns: Vec::new(), is_mirrored: false })
    }
}

/// A flow's form, and its arrays.
type Found = (FlowForm, Vec<(ArrayId, Gridded)>);

/// Adds to an error how a dimension that is left over would be cut.
fn with_select(file: &GridFile, array: Option<ArrayId>, error: Error) -> Error {
    match (error, array.and_then(|it| file.spare_dimensions(it))) {
        (Error::File { path, reason }, Some(select)) if !reason.contains("`select`") => {
            Error::file(
                &path,
                format!("{reason}; or take one entry of each extra dimension, as in {select}"),
            )
        }
        (error, _) => error,
    }
}

/// The components that `names` gives. A lone name is a stream function's, unless its array is a line.
fn by_names(
    file: &GridFile,
    names: &[String],
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Found> {
    let refuse = |reason| Error::invalid("flow-variables", join(names, ",").escape_debug(), reason);
    if !(1..=3).contains(&names.len()) {
        return Err(refuse("must name one array for each axis, or a stream function".into()));
    }
    let read = |name: &String| {
        let missing = || {
            refuse(format!("names an array that is not in the file, which has {}", file.listing()))
        };
        let dimensions = Some(names.len()).filter(|&count| count > 1);
        let array = file.find(name).ok_or_else(missing)?;
        Ok((array, file.read(array, axes, dimensions, notes)?))
    };
    let arrays = names.iter().map(read).collect::<Result<Vec<_>>>()?;
    let is_stream = names.len() == 1 && arrays[0].1.points.len() > 1;
    Ok((if is_stream { FlowForm::Stream } else { FlowForm::Apart }, arrays))
}

/// The component along each axis that u has: u, v and w are those along x, y and z.
fn velocity(
    file: &GridFile,
    named: Named,
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Vec<(ArrayId, Gridded)>> {
    let u = named[0].expect("a flow has its first component");
    let is_plane = file.shape(u).len() == 2 && named[1].is_some();
    let first = file.read(u, axes, is_plane.then_some(2), notes)?;
    let (mut arrays, dimensions) = (Vec::new(), first.points.len());
    for ((role, name), array) in SPACE.into_iter().zip(["u", "v", "w"]).zip(named) {
        match (array, first.axes.iter().any(|it| it.0 == role)) {
            (Some(array), true) => {
                arrays.push((array, file.read(array, axes, Some(dimensions), notes)?))
            }
            (Some(_), false) => {
                notes.note(format!("the flow has no axis {role}, so its {name} is not used"))
            }
            (None, false) => {}
            (None, true) => {
                let others = match (first.times(), file.spare_dimensions(u)) {
                    (_, Some(_)) => "add the file that has it to `flow`",
                    (Some(_), _) => {
                        "`flow_variables` names a component for each axis, as in u,w for a vertical slice"
                    }
                    (None, _) => {
                        "if its first axis is time, save a t, or give `axes` and `frame_dt`; \
                        `flow_variables` names a component for each axis, as in u,w for a vertical slice"
                    }
                };
                let reason = format!(
                    "its {} of shape {} has {dimensions} axes in space, and it has no {name}; {others}",
                    first.name,
                    first.shape()
                );
                return Err(Error::file(file.path(), reason));
            }
        }
    }
    Ok(arrays)
}

/// Reads a file's one unnamed array, whose shape says which form of flow it is.
fn unnamed(
    file: &GridFile,
    only: ArrayId,
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Found> {
    let shape = file.shape(only);
    let is_timed = axes.is_some_and(|axes| axes.contains(&Axis::Time) && axes.len() == shape.len());
    let (form, dimensions, taken) = match shape[..] {
        [_] => (FlowForm::Apart, 1, "u"),
        [_, _] if is_timed => (FlowForm::Apart, 1, "u"),
        [2, _, _] | [3, _, _, _] if !is_timed => {
            (FlowForm::Stacked, shape[0], "the components, u first")
        }
        [_, _] => (FlowForm::Stream, 2, "the stream function at the corners"),
        [_, _, _] if is_timed => (FlowForm::Stream, 2, "the stream function at the corners"),
        _ => {
            let reason = format!(
                "its array of shape ({}) is no flow; save u, v and w or psi by name, as in an npz file, \
                 or stack the components as (2, ny, nx)",
                join(&shape, ", ")
            );
            return Err(Error::file(file.path(), reason));
        }
    };
    notes.note(format!("the flow's one array is taken as {taken}"));
    Ok((form, vec![(only, file.read(only, axes, Some(dimensions), notes)?)]))
}

/// Each component has the cells' shape, or along its own axis one entry more or, as in ROMS, one fewer.
fn cells_of(arrays: &[Gridded]) -> std::result::Result<Vec<usize>, String> {
    let (count, first) = (arrays.len(), &arrays[0]);
    let mismatch = || {
        let shapes = arrays.iter().map(|it| match it.frames() {
            1 => format!("{} {}", it.name, it.shape()),
            frames => format!("{} {} in {frames} frames", it.name, it.shape()),
        });
        format!(
            "the shapes of its components do not match: {}; there is one for each axis, with the cells' \
             shape or one longer or shorter along its own axis",
            join(shapes, ", ")
        )
    };
    if arrays.iter().any(|it| it.points.len() != count || it.frames() != first.frames()) {
        return Err(mismatch());
    }
    if count == 1 {
        return Ok(vec![first.coordinate_length(0).unwrap_or(usize::MAX).min(first.points[0])]);
    }
    let cells: Vec<usize> =
        (0..count).map(|axis| arrays[(axis + 1) % count].points[axis]).collect();
    let fits = |(own, array): (usize, &Gridded)| {
        (0..count).all(|axis| array.points[axis].abs_diff(cells[axis]) <= usize::from(axis == own))
    };
    arrays.iter().enumerate().all(fits).then(|| cells.clone()).ok_or_else(mismatch)
}
