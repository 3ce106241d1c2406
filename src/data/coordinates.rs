//! Which of a file's arrays are the solution's coordinates: those that the file attaches to its
//! axes, or else those near it that have such a name.

use crate::core::shown;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::io;

use super::axes::{Axis, fits};
use super::formats::{Array, Extent, Variable};
use super::names::{leaf, names_degrees};
use super::spacing::Spacing;
use super::units::Measure;
use crate::core::{Notes, is_count, limits};

/// The values along an axis, and what the file says of them.
#[derive(Clone, Default)]
pub(crate) struct Coordinate {
    pub name: String,
    pub values: Vec<f64>,
    /// The edges of the cells, if the file has them beside the values.
    pub edges: Option<Vec<f64>>,
    /// The values and their measure as the file has them, if they have been changed.
    pub(super) stored: Option<(Vec<f64>, Measure)>,
    pub measure: Measure,
    /// −1 if larger values lie further down, west or south, and 1 if the file says the opposite.
    pub sense: Option<f64>,
    /// Whether the file has the values in another unit.
    pub is_converted: bool,
}

impl Coordinate {
    pub(super) fn of(variable: &Variable, values: Vec<f64>) -> Self {
        let is_depth = leaf(&variable.name).to_lowercase().starts_with("depth")
            && values.iter().any(|&it| it > 0.0);
        Self {
            name: leaf(&variable.name).into(),
            edges: None,
            stored: None,
            values,
            measure: variable.measure.clone(),
            sense: variable.sense.or(is_depth.then_some(-1.0)),
            is_converted: false,
        }
    }

    /// The values and their measure as the file has them.
    pub(crate) fn stored(&self) -> (&[f64], &Measure) {
        self.stored.as_ref().map_or((&self.values, &self.measure), |it| (&it.0, &it.1))
    }

    fn keep_stored(&mut self) {
        self.stored.get_or_insert_with(|| (self.values.clone(), self.measure.clone()));
    }

    /// Does the same to the values in each of their forms.
    pub(super) fn rearrange(&mut self, change: impl Fn(&mut Vec<f64>)) {
        let others = self.edges.iter_mut().chain(self.stored.as_mut().map(|it| &mut it.0));
        others.chain([&mut self.values]).for_each(change);
    }

    /// Whether the values are degrees: by their units, or without any, by a name such as lon or lat.
    pub(crate) fn is_in_degrees(&self) -> bool {
        match self.measure.units {
            Some(_) => self.measure.unit().is_some_and(|it| it.is_angle()),
            None => names_degrees(&self.name),
        }
    }

    /// Adds whole turns to longitudes, so that they keep their direction where they pass 180 or 360.
    pub(super) fn unwrap_turns(&mut self) {
        let steps = self.values.windows(2).map(|it| it[1] - it[0]);
        if !self.is_in_degrees() || !steps.clone().any(|step| step.abs() > 180.0) {
            return;
        }
        let way = steps.map(f64::signum).sum::<f64>().signum();
        self.keep_stored();
        for k in 1..self.values.len() {
            let step = way * (self.values[k] - self.values[k - 1]);
            self.values[k] -= way * 360.0 * (step / 360.0).floor();
        }
    }

    /// Takes the edges of the cells from an array such as `lat_bnds`, if it fits the values.
    pub(super) fn find_edges(&mut self, variables: &[Variable]) -> io::Result<()> {
        let is_it = |it: &&Variable| {
            let suffix = leaf(&it.name).strip_prefix(&self.name);
            matches!(suffix, Some("_bnds" | "_bounds")) && it.shape == [self.values.len(), 2]
        };
        let Some(variable) = variables.iter().find(is_it) else { return Ok(()) };
        let (bounds, falls) = ((variable.open)()?.read_all()?, self.falls());
        let pairs = bounds
            .chunks(2)
            .map(|it| if (it[0] > it[1]) == falls { [it[0], it[1]] } else { [it[1], it[0]] });
        let edges: Vec<f64> =
            pairs.clone().take(1).map(|it| it[0]).chain(pairs.map(|it| it[1])).collect();
        let holds = |(ends, value): (&[f64], &f64)| (value - ends[0]) * (ends[1] - value) >= 0.0;
        self.edges = edges.windows(2).zip(&self.values).all(holds).then_some(edges);
        Ok(())
    }

    /// Whether the values only number the cells.
    pub(crate) fn only_counts(&self) -> bool {
        self.measure.units.is_none() && is_count(&self.values) && !self.is_in_degrees()
    }

    /// Whether the values are evenly spaced, but for rounding.
    pub(crate) fn is_even(&self) -> bool {
        self.values.len() < 2 || self.spacing("").is_ok()
    }

    pub(crate) fn falls(&self) -> bool {
        self.values.first() > self.values.last()
    }

    /// The size of the even spacing, whether the values rise or fall.
    pub(super) fn spacing(&self, name: &str) -> Result<Spacing, String> {
        Spacing::of(name, &self.values, 0, if self.falls() { -1.0 } else { 1.0 })
    }

    /// Puts the values into another measure, and says so. An error starts with the coordinate's `name`.
    pub(super) fn express(
        &mut self,
        name: &str,
        to: &Measure,
        notes: &mut Notes,
    ) -> Result<(), String> {
        if self.measure.units.is_some() && self.measure != *to {
            self.keep_stored();
        }
        for values in self.edges.iter_mut().chain([&mut self.values]) {
            self.measure.convert(values, to).map_err(|reason| format!("its {name} is {reason}"))?;
        }
        if let (Some(ours), Some(theirs)) = (&self.measure.units, &to.units) {
            if self.measure.unit() != to.unit() {
                self.is_converted = true;
                notes.note(format!(
                    "{name} is converted from {} to {}",
                    shown(ours),
                    shown(theirs)
                ));
            }
            let is_dated = self.measure.since.is_some() && to.since.is_some();
            self.measure = if is_dated { to.clone() } else { self.measure.in_units(theirs) };
        }
        Ok(())
    }
}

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
pub(super) fn scales<'a>(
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
        let distance = homes
            .iter()
            .filter(|_| is_candidate)
            .filter_map(|home| distance(&variable.name, home))
            .min()
            .filter(|distance| is_fit || distance.1 == 0)?;
        Some(((!is_exact, distance.0, !is_fit, distance.1), variable))
    };
    let candidates: Vec<_> = variables.iter().filter_map(rank).collect();
    let Some(&(best, variable)) = candidates.iter().min_by_key(|it| it.0) else { return Ok(None) };
    let is_rival = |it: &&(_, &Variable)| {
        it.0 == best && (it.1.identity.is_none() || it.1.identity != variable.identity)
    };
    let (is_loose, _, _, groups_down) = best;
    let has_rival = candidates.iter().filter(is_rival).any(|it| it.1.name != variable.name);
    let is_guess = is_loose || groups_down > 0 || has_rival;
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
