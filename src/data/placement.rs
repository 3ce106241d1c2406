//! Which axis of an array is which, and its coordinates. Trajectories, flows and fields are all placed here.
//!
//! What the file states comes first, then the lengths of its coordinates, and last the usual order.

use crate::core::shown;
use std::io;
use std::path::Path;

use super::axes::{Axis, Purpose, SPACE, orders};
use super::coordinates::{self, Coordinate, Named};
use super::formats::{Array, Extent, MISSING, Variable};
use super::names::names_degrees;
use crate::core::{Error, Notes, Result, is_count, join};

/// An open array, and what each of its axes is.
pub(super) struct Placed {
    pub array: Array,
    /// The axes that are longer than 1, in the order of the file. The others have no role.
    pub axes: Vec<LongAxis>,
    /// Whether the file has a y that is as long as the axis that was guessed to be the cases.
    pub has_y: bool,
}

pub(super) struct LongAxis {
    pub place: usize,
    pub role: Axis,
    /// Whether the file says what the axis is.
    pub is_stated: bool,
    pub coordinate: Option<Coordinate>,
}

impl Placed {
    pub(super) fn of(
        path: &Path,
        (variables, array): (&[Variable], &Variable),
        asked: Option<&[Axis]>,
        purpose: Purpose,
        notes: &mut Notes,
    ) -> Result<Self> {
        let unreadable = |reason: io::Error| Error::file(path, reason);
        notes.extend_with_notes(array.notes.iter().cloned());
        let mut evidence =
            Evidence { variables, array, purpose, long: array.long_axes(), named: Vec::new() };
        for role in [Axis::Time, Axis::X, Axis::Y, Axis::Z]
            .into_iter()
            .take(if purpose.is_field() { 4 } else { 3 })
        {
            let found = coordinates::named(variables, array, role).map_err(unreadable)?;
            evidence.named.extend(found.map(|found| (role, found)));
        }
        // Beside lines, a y is no coordinate, but a sign that they are those of a plane.
        let y = evidence
            .named
            .pop_if(|it| it.0 == Axis::Y && !purpose.is_field())
            .map(|it| it.1.values);
        let y = y.filter(|y| y.is_sorted_by(|a, b| a < b) && array.shape.contains(&y.len()));
        let told = evidence.told(notes);
        let roles = match asked {
            Some(asked) => evidence.asked_roles(asked, &told, notes)?,
            None => evidence.roles(&told, notes).map_err(|reason| {
                let hint =
                    "its y suggests a second space dimension, and a stencil is learned on a line; ";
                let is_plane = y.is_some() && told.len() == 3 && !reason.contains("second space");
                Error::file(path, format!("{}{reason}", if is_plane { hint } else { "" }))
            })?,
        };
        let mut axes = Vec::new();
        for ((&place, role), told) in evidence.long.iter().zip(roles).zip(told) {
            let coordinate = evidence.coordinate(role, place, notes).map_err(unreadable)?;
            axes.push(LongAxis {
                place,
                role,
                is_stated: told.is_some() || coordinate.is_some(),
                coordinate,
            });
        }
        let cases = axes.iter().find(|it| it.role == Axis::Case && asked.is_none());
        let has_y = y.zip(cases).is_some_and(|(y, cases)| y.len() == array.shape[cases.place]);
        Ok(Self { array: (array.open)().map_err(unreadable)?, axes, has_y })
    }

    /// The whole of an axis. One that the array lacks has the length 1.
    pub(super) fn extent(&self, role: Option<Axis>) -> Extent {
        match self.axes.iter().find(|it| Some(it.role) == role) {
            Some(it) => Extent {
                stride: self.array.stride(it.place),
                range: 0..self.array.shape[it.place],
                step: 1,
            },
            None => Extent { stride: self.array.len(), range: 0..1, step: 1 },
        }
    }

    /// Has an axis read from its far end.
    pub(super) fn reverse(&mut self, role: Axis) {
        if let Some(axis) = self.axes.iter().find(|it| it.role == role) {
            self.array.reverse(axis.place);
        }
    }

    pub(super) fn take_coordinate(&mut self, role: Axis) -> Option<Coordinate> {
        self.axes.iter_mut().find(|it| it.role == role)?.coordinate.take()
    }
}

/// All that tells what an array's axes are.
struct Evidence<'a> {
    variables: &'a [Variable],
    array: &'a Variable,
    purpose: Purpose,
    long: Vec<usize>,
    /// The arrays that are named as coordinates.
    named: Vec<(Axis, Named<'a>)>,
}

impl Evidence<'_> {
    fn named(&self, role: Axis) -> Option<&Named<'_>> {
        self.named.iter().find(|it| it.0 == role).map(|it| &it.1)
    }

    fn entries(&self, role: Axis) -> Option<usize> {
        self.named(role).map(|it| it.values.len())
    }

    fn shape(&self) -> String {
        join(&self.array.shape, ", ")
    }

    /// What the file itself says of each long axis.
    fn told(&self, notes: &mut Notes) -> Vec<Option<Axis>> {
        // A plain table calls its rows t for want of a better name, though they may be y.
        let is_table = matches!(&self.array.dimensions[..], [a, b] if [a, b].iter().all(|it| ["t", "x"].contains(&&*it.name)));
        let rows_are_y = is_table && self.purpose == Purpose::Field(Some(2));
        if rows_are_y && !self.array.name.is_empty() {
            notes.note("the tables are taken as (y, x), unless `axes` says otherwise");
        }
        let told = |&axis: &usize| {
            let by_coordinate = self.named.iter().find(|it| it.1.axis == Some(axis)).map(|it| it.0);
            match coordinates::meaning(self.variables, self.array, axis) {
                Some(Axis::Time) if rows_are_y => Some(Axis::Y),
                Some(Axis::Y | Axis::Z) if !self.purpose.is_field() => Some(Axis::X),
                // Samples with a time for each are frames.
                stated @ (Some(Axis::Case) | None) => by_coordinate.or(stated),
                stated => stated,
            }
        };
        self.long.iter().map(told).collect()
    }

    fn asked_roles(
        &self,
        asked: &[Axis],
        told: &[Option<Axis>],
        notes: &mut Notes,
    ) -> Result<Vec<Axis>> {
        let refuse = |reason: String| Error::invalid("axes", join(asked, ","), reason);
        self.purpose.fault(asked).map_or(Ok(()), |reason| Err(refuse(reason)))?;
        let (rank, is_field, is_timed) =
            (self.long.len(), self.purpose.is_field(), asked.contains(&Axis::Time));
        // One setting serves a flow and a field, of which only one may have a time.
        let roles: Vec<Axis> = match asked.len() {
            count if count == rank => asked.into(),
            count if count == self.array.shape.len() => {
                self.long.iter().map(|&axis| asked[axis]).collect()
            }
            count if is_field && is_timed && count == rank + 1 => {
                asked.iter().copied().filter(|&role| role != Axis::Time).collect()
            }
            count if is_field && !is_timed && count + 1 == rank => [&[Axis::Time], asked].concat(),
            count => {
                return Err(refuse(format!(
                    "names {count} axes, and the data has the shape ({})",
                    self.shape()
                )));
            }
        };
        if told.iter().zip(&roles).any(|(told, role)| told.is_some_and(|it| it != *role)) {
            notes.note(format!(
                "`axes = {}` overrides what the file says of its axes",
                join(asked, ",")
            ));
        }
        self.purpose
            .fault(&roles)
            .filter(|_| is_field)
            .map_or(Ok(roles), |reason| Err(refuse(reason)))
    }

    /// The axes that trajectories have, in their usual order.
    fn usual_lines(&self, told: &[Option<Axis>]) -> std::result::Result<Vec<Axis>, String> {
        let spaces = self.long.iter().zip(told).filter(|it| *it.1 == Some(Axis::X));
        let name = |(&axis, _): (&usize, _)| {
            self.array.dimensions.get(axis).map_or(String::new(), |it| shown(&it.name))
        };
        if let names @ [_, _, ..] = &spaces.map(name).collect::<Vec<_>>()[..] {
            return Err(format!(
                "it has a second space dimension ({}), and a stencil is learned on a line; save one line, or take the lines as cases with `axes`, as in `axes = t,case,x`",
                join(names, ", ")
            ));
        }
        // (case, 1, x) is a batch of single frames, unless something says that the first axis is time.
        let is_batch = self.purpose == Purpose::Starts
            && matches!(self.array.shape[..], [_, 1, _])
            && self.entries(Axis::Time).is_none_or(|count| count < 2)
            && !told.contains(&Some(Axis::Time));
        Ok(match told.len() {
            1 => vec![Axis::X],
            2 if is_batch || told.contains(&Some(Axis::Case)) => vec![Axis::Case, Axis::X],
            2 => vec![Axis::Time, Axis::X],
            3 => vec![Axis::Case, Axis::Time, Axis::X],
            _ => {
                return Err(format!(
                    "its shape ({}) is neither (time, x) nor (case, time, x); if it has a second space dimension or several fields, save one field on one line",
                    self.shape()
                ));
            }
        })
    }

    /// The axes that a field has, in their usual order. An axis of length 1 between others keeps its place in that.
    fn usual_field(
        &self,
        told: &[Option<Axis>],
        dimensions: Option<usize>,
    ) -> std::result::Result<Vec<Axis>, String> {
        let (rank, shape) = (told.len(), &self.array.shape);
        let spanned = self
            .long
            .first()
            .zip(self.long.last())
            .map_or(&[][..], |(&first, &last)| &shape[first..=last]);
        let is_shown = |role: Axis| {
            let fits = |entries| {
                self.long.iter().any(|&axis| self.purpose.fits(role, entries, shape[axis]))
            };
            told.contains(&Some(role)) || self.entries(role).is_some_and(fits)
        };
        let is_all_space =
            SPACE.into_iter().filter(|&it| is_shown(it)).count() >= rank && !is_shown(Axis::Time);
        let has_time = told.contains(&Some(Axis::Time))
            || (spanned.len() == 4 && !is_all_space)
            || (told.contains(&None)
                && dimensions.map_or(rank > 1 && is_shown(Axis::Time), |space| {
                    rank > space && !is_all_space
                }));
        let mut space = SPACE.to_vec();
        let is_flat = |role| role == Axis::Y && matches!(spanned, [.., 1, _]);
        space.sort_by_key(|&role| {
            (!told.contains(&Some(role)), role != Axis::X && !is_shown(role), is_flat(role))
        });
        let count = rank - usize::from(has_time && rank > 0);
        if !(1..=3).contains(&count) {
            return Err(format!(
                "its array of shape ({}) is not ([t,] [z,] [y,] x); check `axes`",
                self.shape()
            ));
        }
        let space = SPACE.into_iter().rev().filter(|role| space[..count].contains(role));
        Ok(has_time.then_some(Axis::Time).into_iter().chain(space).collect())
    }

    fn roles(
        &self,
        told: &[Option<Axis>],
        notes: &mut Notes,
    ) -> std::result::Result<Vec<Axis>, String> {
        let usual = match self.purpose {
            Purpose::Lines | Purpose::Starts => self.usual_lines(told)?,
            Purpose::Field(dimensions) => self.usual_field(told, dimensions)?,
        };
        let mut possible = orders(&usual);
        possible.retain(|order| {
            told.iter().zip(order).all(|(told, role)| told.is_none_or(|it| it == *role))
        });
        if possible.is_empty() {
            let told = told.iter().map(|role| role.map_or("?".into(), |role| role.to_string()));
            return Err(format!(
                "it calls its axes ({}), which is not ({}) in any order; give `axes`",
                join(told, ", "),
                join(usual, ", ")
            ));
        }
        if possible.len() == 1 && told.iter().any(Option::is_some) {
            return Ok(possible.remove(0));
        }
        let lengths: Vec<_> = self.long.iter().map(|&axis| self.array.shape[axis]).collect();
        let spare = |order: &Vec<Axis>| {
            let of = |((&role, &length), told): ((&Axis, &usize), &Option<Axis>)| match self
                .entries(role)
            {
                Some(entries) if told.is_none() => {
                    self.purpose.fits(role, entries, length).then(|| entries.abs_diff(length))
                }
                _ => Some(0),
            };
            order.iter().zip(&lengths).zip(told).map(of).sum::<Option<usize>>()
        };
        let Some(least) = possible.iter().filter_map(spare).min() else {
            let entries =
                self.named.iter().map(|(role, named)| format!("{role} has {}", named.values.len()));
            return Err(format!(
                "its {} entries, which does not fit the data's shape ({}); check `variable` and `axes`",
                join(entries, " and "),
                join(&lengths, ", ")
            ));
        };
        possible.retain(|order| spare(order) == Some(least));
        let best =
            if self.purpose.is_field() { &possible[0] } else { self.among_lines(&possible, told)? };
        let (axes, is_guess) =
            (join(best, ", "), told.iter().filter(|it| it.is_none()).count() > 1);
        if is_guess && *best != usual {
            notes
                .note(format!("the axes are taken as ({axes}), by the lengths of the coordinates"));
        } else if self.purpose.is_field() && possible.len() > 1 && self.entries(Axis::X).is_some() {
            notes.note(format!("the axes are taken as ({axes}), unless `axes` says otherwise"));
        }
        Ok(best.clone())
    }

    /// The one of several orders that trajectories are taken in. Fields have one convention, but lines come as
    /// (case, t, x) and as its reverse, so a file that fits both is refused.
    fn among_lines<'a>(
        &self,
        ties: &'a [Vec<Axis>],
        told: &[Option<Axis>],
    ) -> std::result::Result<&'a Vec<Axis>, String> {
        // PDEBench, which alone names its coordinates so, always has x last.
        let is_pdebench = self.named.len() == 2
            && self.named.iter().all(|it| it.1.variable.name.ends_with("-coordinate"));
        let is_helped = is_pdebench || told.iter().any(Option::is_some);
        let is_usual = |order: &&Vec<Axis>| {
            let places = order.iter().map(|&role| role as usize);
            places.clone().is_sorted() || places.rev().is_sorted()
        };
        let last_is_x = ties.iter().find(|order| is_helped && order.last() == Some(&Axis::X));
        let Some(best) =
            last_is_x.or(ties.iter().find(is_usual)).or(ties.first().filter(|_| ties.len() == 1))
        else {
            return Err(format!(
                "its coordinates fit the shape ({}) in several ways; give `axes`, as in `axes = t,case,x`",
                self.shape()
            ));
        };
        let length =
            |role| best.iter().position(|&it| it == role).map(|k| self.array.shape[self.long[k]]);
        let may_swap =
            !is_pdebench && !told.contains(&Some(Axis::Time)) && !told.contains(&Some(Axis::X));
        if may_swap && !self.named.is_empty() && length(Axis::Time) == length(Axis::X) {
            return Err(format!(
                "t and x are equally long in its shape ({}); say which is which with `axes`, as in `axes = x,t`",
                self.shape()
            ));
        }
        Ok(best)
    }

    /// The coordinate of an axis that has this role.
    fn coordinate(
        &self,
        role: Axis,
        axis: usize,
        notes: &mut Notes,
    ) -> io::Result<Option<Coordinate>> {
        let length = self.array.shape[axis];
        let mut found = Vec::new();
        for variable in coordinates::along(self.variables, self.array, axis, role)
            .into_iter()
            .filter(|_| role != Axis::Case)
        {
            let is_guess = variable.axis.or(Axis::of_array(&variable.name)).is_none();
            found.push((variable, coordinates::values((variable.open)()?)?.0, is_guess));
        }
        let is_attached = |named: &&Named| {
            self.array.dimensions.iter().any(|it| it.scales.contains(&named.variable.name))
        };
        match self.named(role).filter(|it| it.axis.is_none_or(|it| it == axis) && !is_attached(it))
        {
            Some(named) if self.purpose.fits(role, named.values.len(), length) => {
                let is_guess = named.is_guess || !found.is_empty();
                found.push((named.variable, named.values.clone(), is_guess));
            }
            Some(named) if found.is_empty() && Axis::of_array(&named.variable.name).is_some() => {
                return Err(io::Error::other(format!(
                    "its {role} has {} entries, and that axis of the data has {length}; check `axes` and `variable`",
                    named.values.len()
                )));
            }
            _ => {}
        }
        // Numbers that only count are a last resort, and only under the very name.
        let only_counts = |it: &(&Variable, Vec<f64>, bool)| {
            let is_in_degrees = self.purpose.is_field() && names_degrees(&it.0.name);
            it.0.measure.units.is_none() && is_count(&it.1) && !is_in_degrees
        };
        found.retain(|it| !only_counts(it) || Axis::of_array(&it.0.name) == Some(role));
        let Some((variable, mut values, is_guess)) = found.into_iter().min_by_key(only_counts)
        else {
            return Ok(None);
        };
        if is_guess {
            notes.note(format!("{} is taken as {role}", shown(&variable.name)));
        }
        // Along a dimension that grows, NetCDF-4 lets each variable stop at its own length.
        let is_cut = !self.purpose.fits(role, values.len(), length);
        if is_cut {
            notes.note(format!(
                "{role} has {} entries and the data has {length}, as if the run was cut short",
                values.len()
            ));
        }
        if is_cut || role == Axis::Time {
            values.resize(length, MISSING);
        }
        Ok(Some(Coordinate::of(variable, values)))
    }
}
