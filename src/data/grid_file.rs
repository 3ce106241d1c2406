//! Open files, of which any array can be a field.

use std::path::{Path, PathBuf};

use super::axes::Axis;
use super::coordinate_search::meaning;
use super::coordinates::Coordinate;
use super::entries::Entries;
use super::formats::{Contents, Tables, Variable};
use super::gridded::Gridded;
use super::names::leaf;
use super::solution::{listed, solution};
use super::source::Data;
use crate::core::{Error, Notes, Result, exactly_one, join, shown};

/// One file or several. An array has the coordinates of its own file.
pub(crate) struct GridFile {
    files: Vec<(PathBuf, Contents)>,
    /// For each array of each file, the items of `select` that have cut it.
    cuts: Vec<Vec<Vec<usize>>>,
}

/// An array's file, and its place in that file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ArrayId(usize, usize);

impl GridFile {
    pub(crate) fn open(data: &Data, variable: Option<&str>, entries: &mut Entries) -> Result<Self> {
        let (mut files, mut cuts) = (Vec::new(), Vec::new());
        for part in data.parts() {
            let Contents { variables, skipped } = part.contents(variable, Tables::Grids(None))?;
            let (variables, items) = variables.into_iter().map(|it| entries.cut(it)).unzip();
            files.push((part.name().into(), Contents { variables, skipped }));
            cuts.push(items);
        }
        if files.is_empty() {
            return Err(Error::file(data.name(), "the list of files is empty; give one or more"));
        }
        Ok(Self { files, cuts })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.files[0].0
    }

    pub(crate) fn arrays(&self) -> impl Iterator<Item = (ArrayId, &Variable)> + Clone {
        self.files.iter().enumerate().flat_map(|(file, (_, contents))| {
            contents.variables.iter().enumerate().map(move |(k, it)| (ArrayId(file, k), it))
        })
    }

    pub(crate) fn variable(&self, ArrayId(file, place): ArrayId) -> &Variable {
        &self.files[file].1.variables[place]
    }

    /// The first array with this path, or else the only one of its file with this name in any group and any case.
    pub(crate) fn find(&self, name: &str) -> Option<ArrayId> {
        self.in_each_file(name).next()
    }

    fn in_each_file(&self, name: &str) -> impl Iterator<Item = ArrayId> {
        self.files.iter().enumerate().filter_map(move |(file, (_, contents))| {
            let names = || contents.variables.iter().map(|it| &it.name[..]).enumerate();
            let alike = names().filter(|it| leaf(it.1).eq_ignore_ascii_case(name));
            let exact = names().find(|it| it.1 == name.trim_matches('/'));
            exact.or(exactly_one(alike)).map(|it| ArrayId(file, it.0))
        })
    }

    /// Refuses an array that several files have, since only one of them would be used.
    pub(crate) fn check_once(&self, array: ArrayId) -> Result<()> {
        let name = &self.variable(array).name;
        let Some(other) = self.in_each_file(name).find(|it| it.0 != array.0) else { return Ok(()) };
        let reason = format!(
            "its {} is in {} too; give each component once, with all its times in one file",
            if name.is_empty() { "one array".into() } else { shown(name) },
            self.files[array.0].0.display()
        );
        Err(Error::file(&self.files[other.0].0, reason))
    }

    /// The array that has no name, in a format that holds one.
    pub(crate) fn unnamed(&self) -> Option<ArrayId> {
        self.find("")
    }

    /// Whether `select` has taken an entry of one of an array's dimensions.
    pub(crate) fn is_cut(&self, array: ArrayId) -> bool {
        !self.cuts[array.0][array.1].is_empty()
    }

    pub(crate) fn are_in_one_file(&self, one: ArrayId, other: ArrayId) -> bool {
        one.0 == other.0
    }

    /// The array of a lone file that is asked for, or else the only one that can be a field.
    pub(crate) fn choose(&self, asked: Option<&str>, notes: &mut Notes) -> Result<ArrayId> {
        let [(path, contents)] = &self.files[..] else {
            return Err(Error::file(self.path(), "only a flow may be in several files; give one"));
        };
        solution(path, contents, asked, notes).map(|place| ArrayId(0, place))
    }

    /// The lengths of an array's axes, without those of length 1.
    pub(crate) fn shape(&self, array: ArrayId) -> Vec<usize> {
        self.variable(array).shape.iter().copied().filter(|&it| it != 1).collect()
    }

    /// How `select` would take the first entry of each named dimension that is neither x, y nor time.
    pub(crate) fn spare_dimensions(&self, array: ArrayId) -> Option<String> {
        let (variables, variable) = (&self.files[array.0].1.variables, self.variable(array));
        let is_spare = |&axis: &usize| {
            let role = meaning(variables, variable, axis);
            !matches!(role, Some(Axis::X | Axis::Y | Axis::Time))
        };
        let long = variable.long_axes();
        let spare = long.iter().take(long.len().saturating_sub(2)).copied().filter(is_spare);
        let names =
            spare.filter_map(|axis| variable.dimensions.get(axis)).filter(|it| !it.name.is_empty());
        let items = join(names.map(|it| format!("{}=0", shown(leaf(&it.name)))), ",");
        (!items.is_empty()).then(|| format!("`select = {items}`"))
    }

    /// The files' arrays with their shapes, for a message.
    pub(crate) fn listing(&self) -> String {
        join(self.files.iter().map(|(_, contents)| listed(contents.variables.iter())), "; ")
    }

    /// Opens an array. With `dimensions`, an axis beyond those is time.
    pub(crate) fn read(
        &self,
        array: ArrayId,
        axes: Option<&[Axis]>,
        dimensions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Gridded> {
        let (path, contents) = &self.files[array.0];
        Gridded::open(path, (&contents.variables, self.variable(array)), axes, dimensions, notes)
    }

    /// Says what `select` has taken of an array that is read.
    pub(crate) fn take_entries(
        &self,
        array: ArrayId,
        entries: &mut Entries,
        notes: &mut Notes,
    ) -> Result<()> {
        let variables = &self.files[array.0].1.variables;
        entries.take(&self.cuts[array.0][array.1], (variables, self.variable(array)), notes)
    }

    /// A coordinate of longitudes or latitudes, with an array's name and these values.
    pub(crate) fn in_degrees(&self, array: ArrayId, values: Vec<f64>) -> Coordinate {
        let mut coordinate = Coordinate::of(self.variable(array), values);
        coordinate.measure.units.get_or_insert("degrees".into());
        coordinate.unwrap_turns();
        coordinate
    }
}
