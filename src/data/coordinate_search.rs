//! Which of a file's arrays are the solution's coordinates: those that the file attaches to its
//! axes, or else those near it that have such a name.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io;

use super::axes::{Axis, fits};
use super::coordinates::Coordinate;
use super::formats::{Array, Extent, Variable};
use super::names::leaf;
use crate::core::{limits, shown};

/// An array that is named as a coordinate.
pub(super) struct Named<'a> {
    pub variable: &'a Variable,
    pub values: Vec<f64>,
    /// The solution's axis that it runs along, if its own dimension or its mesh tells.
    pub axis: Option<usize>,
    /// Whether the array's name or its place leaves some doubt that it is the coordinate.
    pub is_guess: bool,
}

/// The coordinates that the file attaches to an axis of the solution.
fn scales<'a>(
    variables: &'a [Variable],
    solution: &'a Variable,
    axis: usize,
) -> impl Iterator<Item = &'a Variable> + Clone {
    let names = solution.dimensions.get(axis).into_iter().flat_map(|it| it.scales.iter().take(64));
    let found = names.filter_map(|name| variables.iter().find(|it| it.name == *name));
    found.filter(|it| is_small(it) && it.shape.len() == 1)
}

/// What the file says that an axis of the solution is.
pub(super) fn meaning(variables: &[Variable], solution: &Variable, axis: usize) -> Option<Axis> {
    let mut scales = scales(variables, solution, axis);
    (scales.clone().find_map(|scale| scale.axis))
        .or(Axis::of_dimension(&solution.dimensions.get(axis)?.name))
        .or_else(|| scales.find_map(|scale| Axis::of_dimension(&scale.name)))
}

/// The vectors that may be this coordinate of an axis by the file's own account, the likeliest first.
pub(super) fn along<'a>(
    variables: &'a [Variable],
    solution: &'a Variable,
    axis: usize,
    letter: Axis,
) -> Vec<&'a Variable> {
    let is_named = |it: &Variable| Axis::loosely_of(&it.name) == Some(letter);
    let dimension = solution.dimensions.get(axis).filter(|it| !it.name.is_empty());
    let shares_it = |it: &&Variable| {
        let is_beside =
            groups(&it.name).eq(groups(&solution.name)) && it.shape == [solution.shape[axis]];
        is_beside
            && is_named(it)
            && it.dimensions.first().zip(dimension).is_some_and(|(a, b)| a.name == b.name)
    };
    let mut found: Vec<_> = scales(variables, solution, axis).collect();
    // A clock or a count may be attached beside the coordinate.
    if found.iter().any(|it| is_named(it)) {
        found.retain(|it| is_named(it));
    }
    found.extend(variables.iter().filter(shares_it).filter(|it| is_small(it)).take(8));
    found.sort_by_key(|it| !is_named(it));
    found
}

fn is_small(variable: &Variable) -> bool {
    variable.shape.iter().all(|length| (1..=limits::COORDINATES).contains(length))
}

/// The array with this letter that lies nearest to the solution, and in no other run's group.
pub(super) fn named<'a>(
    variables: &'a [Variable],
    solution: &'a Variable,
    letter: Axis,
) -> io::Result<Option<Named<'a>>> {
    // A link to a run's solution is as near to that run's coordinates as the solution is.
    let is_it = |it: &&Variable| {
        std::ptr::eq(*it, solution) || (it.identity.is_some() && it.identity == solution.identity)
    };
    let homes: Vec<&str> = variables.iter().filter(is_it).map(|it| &it.name[..]).take(16).collect();
    let is_a_run = |it: &&Variable| {
        let is_alike = it.shape == solution.shape
            && it.long_axes().len() > 1
            && Axis::of_array(&it.name).is_none();
        is_alike || homes.iter().any(|home| leaf(home) == leaf(&it.name))
    };
    // A sheet is both a table and the group of that table's coordinates.
    let places = |it: &'a Variable| groups(&it.name).chain([&it.name[..]]);
    let runs: HashSet<&str> = variables.iter().filter(is_a_run).flat_map(places).collect();
    let distance = |name: &str, home: &str| {
        let shared = groups(name).zip(groups(home)).take_while(|(a, b)| a == b).count();
        let mut own = groups(name).skip(shared).peekable();
        (!own.peek().is_some_and(|group| runs.contains(group)))
            .then(|| (Reverse(shared), own.count()))
    };
    let rank = |variable: &'a Variable| {
        let (long, is_exact) =
            (variable.long_axes(), Axis::of_array(&variable.name) == Some(letter));
        let fit = |&axis: &usize| {
            solution.shape.iter().any(|&it| it > 1 && fits(variable.shape[axis], it))
        };
        let is_fit = long.iter().all(fit);
        let is_candidate = match long.len() {
            _ if is_it(&variable) || !is_small(variable) => false,
            1 => is_exact || (is_fit && Axis::loosely_of(&variable.name) == Some(letter)),
            2 => is_exact,
            3 => is_exact && variable.shape == solution.shape,
            _ => false,
        };
        if !is_candidate {
            return None;
        }
        let distance = homes
            .iter()
            .filter_map(|home| distance(&variable.name, home))
            .min()
            .filter(|distance| is_fit || distance.1 == 0)?;
        Some(((!is_exact, distance.0, !is_fit, distance.1), variable))
    };
    let candidates: Vec<_> = variables.iter().filter_map(rank).collect();
    let Some(&(best, variable)) = candidates.iter().min_by_key(|it| it.0) else { return Ok(None) };
    let is_tied = |it: &&(_, &Variable)| {
        it.0 == best && (it.1.identity.is_none() || it.1.identity != variable.identity)
    };
    let (is_loose, _, _, groups_down) = best;
    let has_tie = candidates.iter().filter(is_tied).any(|it| it.1.name != variable.name);
    let is_guess = is_loose || groups_down > 0 || has_tie;
    let (values, along) = values((variable.open)()?)?;
    let dimension = variable.dimensions.get(along).filter(|it| !it.name.is_empty());
    let by_dimension =
        dimension.and_then(|own| solution.dimensions.iter().position(|it| it.name == own.name));
    let by_mesh =
        (variable.shape == solution.shape && variable.long_axes().len() > 1).then_some(along);
    Ok(Some(Named { variable, values, axis: by_dimension.or(by_mesh), is_guess }))
}

/// The paths of the groups that a name lies in, from the outermost.
fn groups(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(end, _)| &name[..end])
}

/// A vector's values, or those along the axis in which a mesh grid varies, and that axis.
pub(super) fn values(mut array: Array) -> io::Result<(Vec<f64>, usize)> {
    let mut found = (Vec::new(), 0);
    for axis in 0..array.shape.len() {
        let none = Extent { stride: array.len(), range: 0..1, step: 1 };
        let along = Extent { stride: array.stride(axis), range: 0..array.shape[axis], step: 1 };
        let fastest = Extent { stride: 1, ..none.clone() };
        let extents =
            if along.stride == 1 { [none.clone(), none, along] } else { [none, along, fastest] };
        let (edge, _) = array.read_box(extents)?;
        if edge.len() > 1 && (found.0.is_empty() || edge.iter().any(|&value| value != edge[0])) {
            found = (edge, axis);
        }
    }
    Ok(found)
}

/// The time of an array that has one frame: a lone number beside it that is named or marked as a time. Of a forecast's
/// several times, that is the one at which it is valid.
pub(super) fn lone_time(
    variables: &[Variable],
    array: &Variable,
) -> io::Result<Option<Coordinate>> {
    let is_time = |&axis: &usize| meaning(variables, array, axis) == Some(Axis::Time);
    let attached =
        (0..array.shape.len()).filter(is_time).flat_map(|axis| scales(variables, array, axis));
    let is_beside = |it: &&Variable| {
        groups(&it.name).eq(groups(&array.name))
            && (it.axis.or(Axis::of_array(&it.name)) == Some(Axis::Time)
                || it.name.ends_with("time") && it.measure.unit().is_some_and(|it| it.is(0, 1)))
    };
    let mut found: Vec<_> = attached.chain(variables.iter().filter(is_beside)).collect();
    found.retain(|it| it.long_axes().is_empty());
    let rank = |it: &Variable| {
        (
            leaf(&it.name) != "valid_time",
            it.measure.since.is_none(),
            Axis::of_array(&it.name).is_none(),
            leaf(&it.name) == "T",
        )
    };
    let Some(time) = found.iter().min_by_key(|it| rank(it)) else { return Ok(None) };
    let values = (time.open)()?.read_all()?;
    let agrees = |it: &Variable| {
        it.measure == time.measure
            && (it.open)().and_then(|mut it| it.read_all()).is_ok_and(|it| it == values)
    };
    if let Some(other) =
        found.iter().find(|it| rank(it) == rank(time) && it.name != time.name && !agrees(it))
    {
        let [one, other] = [time, other].map(|it| shown(&it.name));
        return Err(io::Error::other(format!(
            "both {one} and {other} may be its time; call the right one valid_time"
        )));
    }
    Ok(values[0].is_finite().then(|| Coordinate::of(time, values)))
}
