//! Opens a file's solution as (case, time, x).

use std::io;

use super::axes::{AXES, Axis, CASE, TIME, X, fits, infer_roles, roles_of};
use super::coordinates;
use super::coordinates::Named;
use super::formats::{Array, Extent, MISSING, Variable, shown};
use super::names::{Letter, Meaning};
use super::options::ReadOptions;
use super::solution::solution;
use super::source::Data;
use crate::core::{Error, Notes, Result, is_count, join};

/// A solution as (case, time, x), with the coordinates that the file has.
pub(super) struct Layout {
    pub variable: String,
    pub array: Array,
    pub extents: [Extent; 3],
    /// What each axis that is longer than 1 is, in the order of the file.
    pub axes: Vec<Axis>,
    pub t: Option<Vec<f64>>,
    pub x: Option<Vec<f64>>,
    /// Whether the file has a y that is as long as the axis that was guessed to be the cases.
    pub has_y: bool,
}

impl Layout {
    pub(super) fn of(data: &Data, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let (path, asked) = (data.name(), options.axes.as_deref());
        asked.map(roles_of).transpose()?;
        let unreadable = |reason: io::Error| Error::file(path, reason);
        let contents = data.contents(options)?;
        let variables = &contents.variables[..];
        let solution = &variables[solution(path, &contents, options.variable.as_deref(), notes)?];
        notes.extend_with_notes(solution.notes.iter().cloned());
        let named = |letter| coordinates::named(variables, solution, letter).map_err(unreadable);
        let named = [named(Letter::T)?, named(Letter::X)?];
        let y = coordinates::named(variables, solution, Letter::Y).ok().flatten();
        let y = y.filter(|y| {
            y.values.is_sorted_by(|a, b| a < b) && solution.shape.contains(&y.values.len())
        });
        let evidence = Evidence { variables, solution, long: solution.long_axes(), named };
        let roles = match asked {
            Some(asked) => evidence.asked_roles(asked, notes)?,
            None if options.is_start && evidence.is_a_batch() => vec![CASE, X],
            None => {
                evidence.roles(y.is_some(), notes).map_err(|reason| Error::file(path, reason))?
            }
        };

        let array = (solution.open)().map_err(unreadable)?;
        let axis_of = |role| Some(evidence.long[roles.iter().position(|&other| other == role)?]);
        let extents = [CASE, TIME, X].map(|role| match axis_of(role) {
            Some(axis) => {
                Extent { stride: array.stride(axis), range: 0..array.shape[axis], step: 1 }
            }
            None => Extent { stride: array.len(), range: 0..1, step: 1 },
        });
        let mut coordinate = |role| {
            let found = axis_of(role).map(|axis| evidence.coordinate(role, axis, notes));
            found.transpose().map(Option::flatten).map_err(unreadable)
        };
        let (t, x) = (coordinate(TIME)?, coordinate(X)?);
        Ok(Self {
            variable: solution.name.clone(),
            has_y: asked.is_none() && y.is_some_and(|y| y.values.len() == extents[CASE].len()),
            array,
            extents,
            axes: roles.iter().map(|&role| AXES[role]).collect(),
            t,
            x,
        })
    }
}

/// All that tells what the solution's axes are.
struct Evidence<'a> {
    variables: &'a [Variable],
    solution: &'a Variable,
    /// The axes that are longer than 1. The others have no role.
    long: Vec<usize>,
    /// The arrays that are named as t and as x.
    named: [Option<Named<'a>>; 2],
}

impl Evidence<'_> {
    /// What the file itself says of each long axis.
    fn told(&self) -> Vec<Option<usize>> {
        let told = |&axis: &usize| {
            let mut roles = [TIME, X].into_iter().zip(&self.named);
            let by_coordinate = roles
                .find_map(|(role, named)| (named.as_ref()?.axis == Some(axis)).then_some(role));
            match coordinates::meaning(self.variables, self.solution, axis) {
                Some(Meaning::Time) => Some(TIME),
                Some(Meaning::Space) => Some(X),
                // Samples with a time for each are frames.
                case => by_coordinate.or(case.map(|_| CASE)),
            }
        };
        self.long.iter().map(told).collect()
    }

    /// Whether it has the shape (case, 1, x), and nothing says that its first axis is another.
    fn is_a_batch(&self) -> bool {
        let has_times = self.named[0].as_ref().is_some_and(|t| t.values.len() > 1);
        self.solution.shape.len() == 3
            && self.long == [0, 2]
            && !has_times
            && matches!(self.told()[..], [None | Some(CASE), None | Some(X)])
    }

    fn shape(&self) -> String {
        join(&self.solution.shape, ", ")
    }

    fn asked_roles(&self, asked: &[Axis], notes: &mut Notes) -> Result<Vec<usize>> {
        let roles = match roles_of(asked)? {
            roles if roles.len() == self.long.len() => roles,
            roles if roles.len() == self.solution.shape.len() => {
                self.long.iter().map(|&axis| roles[axis]).collect()
            }
            roles => {
                let reason = format!(
                    "names {} axes, and the data has the shape ({})",
                    roles.len(),
                    self.shape()
                );
                return Err(Error::invalid("axes", join(asked, ","), reason));
            }
        };
        if self.told().iter().zip(&roles).any(|(told, role)| told.is_some_and(|it| it != *role)) {
            notes.note(format!(
                "`axes = {}` overrides what the file says of its axes",
                join(asked, ",")
            ));
        }
        Ok(roles)
    }

    fn roles(&self, has_y: bool, notes: &mut Notes) -> std::result::Result<Vec<usize>, String> {
        let mut told = self.told();
        let names = |role: usize| {
            let axes = self.long.iter().zip(&told).filter(|it| *it.1 == Some(role));
            let name = |axis: usize| {
                self.solution.dimensions.get(axis).map_or(String::new(), |it| shown(&it.name))
            };
            axes.map(|it| name(*it.0)).collect::<Vec<_>>()
        };
        if let spaces @ [_, _, ..] = &names(X)[..] {
            return Err(format!(
                "it has a second space dimension ({}), and a stencil is learned on a line; save one line, or take the lines as cases with `axes`, as in `axes = t,case,x`",
                join(spaces, ", ")
            ));
        }
        if !(1..=3).contains(&self.long.len()) {
            return Err(format!(
                "its shape ({}) is neither (time, x) nor (case, time, x); if it has a second space dimension or several fields, save one field on one line",
                self.shape()
            ));
        }
        let lengths: Vec<usize> = self.long.iter().map(|&axis| self.solution.shape[axis]).collect();
        // PDEBench, which alone names its coordinates so, always has x last.
        if self
            .named
            .iter()
            .all(|it| it.as_ref().is_some_and(|it| it.variable.name.ends_with("-coordinate")))
            && let ([.., frames, points], [.., None, last @ None]) = (&lengths[..], &mut told[..])
            && frames == points
        {
            *last = Some(X);
        }
        let entries = self.named.each_ref().map(|named| named.as_ref().map(|it| it.values.len()));
        let roles = infer_roles(&lengths, &told, entries).map_err(|reason| match has_y && lengths.len() == 3 {
            true => format!("its y suggests a second space dimension, and a stencil is learned on a line; {reason}"),
            false => reason,
        })?;
        if !roles.is_sorted() && told.iter().filter(|it| it.is_none()).count() > 1 {
            let axes = join(roles.iter().map(|&role| AXES[role]), ", ");
            notes
                .note(format!("the axes are taken as ({axes}), by the lengths of the coordinates"));
        }
        Ok(roles)
    }

    /// The values of t or of x, which lies along this axis.
    fn coordinate(
        &self,
        role: usize,
        axis: usize,
        notes: &mut Notes,
    ) -> io::Result<Option<Vec<f64>>> {
        let (letter, length) =
            (if role == TIME { Letter::T } else { Letter::X }, self.solution.shape[axis]);
        let mut found = Vec::new();
        for variable in coordinates::along(self.variables, self.solution, axis, letter) {
            found.push((
                variable,
                coordinates::values((variable.open)()?)?.0,
                Letter::of(&variable.name).is_none(),
            ));
        }
        let is_attached = |named: &&Named| {
            let mut all = self.solution.dimensions.iter().flat_map(|it| &it.scales);
            all.any(|scale| *scale == named.variable.name)
        };
        let named = self.named[role - TIME]
            .as_ref()
            .filter(|it| it.axis.is_none_or(|it| it == axis) && !is_attached(it));
        match named {
            Some(named) if fits(named.values.len(), length) => {
                let is_guess = named.is_guess || !found.is_empty();
                found.push((named.variable, named.values.clone(), is_guess));
            }
            Some(named) if found.is_empty() && Letter::of(&named.variable.name).is_some() => {
                return Err(io::Error::other(format!(
                    "its {} has {} entries, and that axis of the data has {length}; check `axes` and `variable`",
                    AXES[role],
                    named.values.len()
                )));
            }
            _ => {}
        }
        // Numbers that only count are a last resort, and only under the very name.
        found.retain(|it| !only_counts(it.0, &it.1) || Letter::of(&it.0.name) == Some(letter));
        let best = found.into_iter().min_by_key(|it| only_counts(it.0, &it.1));
        let Some((variable, mut values, is_guess)) = best else { return Ok(None) };
        if is_guess {
            notes.note(format!("{} is taken as {}", shown(&variable.name), AXES[role]));
        }
        if let Some(units) = variable.units.as_deref().filter(|&units| units != "1") {
            notes.note(format!(
                "{} is in {}, and so the coefficients must be",
                AXES[role],
                shown(units.split(" since ").next().unwrap_or(units))
            ));
        }
        // Along a dimension that grows, NetCDF-4 lets each variable stop at its own length.
        if !fits(values.len(), length) {
            notes.note(format!(
                "{} has {} entries and the data has {length}, as if the run was cut short",
                AXES[role],
                values.len()
            ));
        }
        values.resize(length, MISSING);
        Ok(Some(values))
    }
}

fn only_counts(variable: &Variable, values: &[f64]) -> bool {
    variable.units.is_none() && is_count(values)
}
