//! A file's arrays, and what the file says about each.

use std::io;
use std::sync::Arc;

use super::array::Array;
use crate::data::axes::Axis;
use crate::data::measure::Measure;

/// The arrays of a file.
#[derive(Default)]
pub(crate) struct Contents {
    pub variables: Vec<Variable>,
    /// The name of each thing that cannot be read, and why not.
    pub skipped: Vec<(String, String)>,
}

/// A numerical array in a file, which is opened only if it is needed.
pub(crate) struct Variable {
    /// The array's path among groups. It is empty where the format has one array.
    pub name: String,
    pub shape: Vec<usize>,
    /// An entry for each axis, or none if the file says nothing of the axes.
    pub(in crate::data) dimensions: Vec<Dimension>,
    /// The axis that the array is a coordinate of, or a component along, according to its attributes.
    pub axis: Option<Axis>,
    /// −1 if positive values point down, west or south, and 1 if the attributes say the opposite.
    pub sense: Option<f64>,
    pub measure: Measure,
    /// The array's `standard_name`, or else a `long_name` that is one word, in lower case.
    pub standard_name: String,
    /// The array's `long_name`, in lower case.
    pub long_name: String,
    /// The value that stands for land, if the array is a mask that says so.
    pub land: Option<f64>,
    /// Whether the array is a coordinate or some other auxiliary, so that any other array is likelier to be the solution.
    pub is_aside: bool,
    /// A number that is the same for all the names that links give one array.
    pub identity: Option<u64>,
    /// How the array was understood, to be reported if it is used.
    pub notes: Vec<String>,
    pub open: Box<dyn Fn() -> io::Result<Array>>,
}

/// What a file says of one axis of an array.
#[derive(Clone, Default)]
pub(in crate::data) struct Dimension {
    pub name: String,
    /// The names of the variables that are the axis's coordinates.
    pub scales: Vec<String>,
}

impl Dimension {
    /// A dimension whose coordinate, if there is any, is the variable of the same name.
    pub(super) fn named(name: &str) -> Self {
        Self { name: name.into(), scales: vec![name.into()] }
    }
}

impl Variable {
    pub(in crate::data) fn new(
        name: &str,
        shape: Vec<usize>,
        open: impl Fn() -> io::Result<Array> + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            shape,
            dimensions: Vec::new(),
            axis: None,
            sense: None,
            measure: Measure::default(),
            standard_name: String::new(),
            long_name: String::new(),
            land: None,
            is_aside: false,
            identity: None,
            notes: Vec::new(),
            open: Box::new(open),
        }
    }

    /// A variable in memory: its real parts, and the largest of the imaginary parts that they had.
    pub(in crate::data) fn loaded(
        name: &str,
        shape: Vec<usize>,
        column_major: bool,
        (values, imaginary): (impl Into<Arc<Vec<f64>>>, f64),
    ) -> Self {
        let storage = (values.into(), imaginary);
        Self::new(name, shape.clone(), move || {
            Ok(Array { shape: shape.clone(), column_major, storage: Box::new(storage.clone()) })
        })
    }

    pub(super) fn vector(name: &str, values: Vec<f64>, units: Option<&str>) -> Self {
        Self {
            is_aside: true,
            measure: Measure::of(units),
            ..Self::loaded(name, vec![values.len()], false, (values, 0.0))
        }
    }

    /// The axes that are longer than 1.
    pub(in crate::data) fn long_axes(&self) -> Vec<usize> {
        (0..self.shape.len()).filter(|&axis| self.shape[axis] != 1).collect()
    }
}

impl Contents {
    pub(super) fn add(&mut self, variable: Variable) -> io::Result<()> {
        if variable.shape.contains(&0) {
            return self.skip(&variable.name, "empty");
        }
        self.variables.push(variable);
        self.check_count()
    }

    pub(super) fn skip(&mut self, name: &str, why: impl ToString) -> io::Result<()> {
        self.skipped.push((name.into(), why.to_string()));
        self.check_count()
    }

    fn check_count(&self) -> io::Result<()> {
        super::check_objects(self.variables.len() + self.skipped.len())
    }
}

impl From<Vec<Variable>> for Contents {
    fn from(variables: Vec<Variable>) -> Self {
        Self { variables, skipped: Vec::new() }
    }
}
