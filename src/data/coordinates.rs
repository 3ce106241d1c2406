//! The values along an axis, with their units, their direction and the edges of their cells.

use std::io;

use super::formats::Variable;
use super::measure::Measure;
use super::names::{leaf, names_degrees};
use super::spacing::Spacing;
use crate::core::{Notes, is_count, shown};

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

    /// The coordinate that has all the values of a vector.
    pub(super) fn read(variable: &Variable) -> io::Result<Self> {
        Ok(Self::of(variable, (variable.open)()?.read_all()?))
    }

    /// The values and their measure as the file has them.
    pub(crate) fn stored(&self) -> (&[f64], &Measure) {
        self.stored.as_ref().map_or((&self.values, &self.measure), |it| (&it.0, &it.1))
    }

    fn keep_stored(&mut self) {
        self.stored.get_or_insert_with(|| (self.values.clone(), self.measure.clone()));
    }

    /// Applies one change to the values, to the edges, and to the values as the file has them.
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
