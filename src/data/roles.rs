//! The role of each axis of an array: case, time, or a direction in space.
//!
//! Unless the setting `axes` gives the roles, what the file states comes first, then the lengths of its coordinates,
//! and last the usual order.

use super::axes::{Axis, Purpose, SPACE, orders};
use super::evidence::Evidence;
use crate::core::{Error, Notes, Result, exactly_one, join, shown};

impl Evidence<'_> {
    /// The role of each long axis, from the setting `axes`.
    pub(super) fn asked_roles(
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
        match self.purpose.fault(&roles) {
            Some(reason) if is_field => Err(refuse(reason)),
            _ => Ok(roles),
        }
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

    /// The role of each long axis, from the file alone.
    pub(super) fn roles(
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
        let Some(best) = last_is_x.or(ties.iter().find(is_usual)).or(exactly_one(ties.iter()))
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
}
