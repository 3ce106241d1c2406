//! One entry of a named dimension, such as a level or a month, in place of the whole dimension.

use std::collections::BTreeSet;
use std::io;

use super::axes::Axis;
use super::formats::Variable;
use super::names::leaf;
use crate::core::{Error, Exact, Notes, Result, join, shown};

/// The entries that the setting `select` asks for.
pub(crate) struct Entries {
    /// A dimension's name, and an index that counts from its end if it is negative.
    asked: Vec<(String, isize)>,
    is_used: Vec<bool>,
    /// The dimensions that have been seen, for a message.
    seen: BTreeSet<String>,
}

impl Entries {
    pub(crate) fn parse(items: &[String]) -> Result<Self> {
        let mut asked = Vec::<(String, isize)>::new();
        for item in items {
            let refuse = |reason| Error::invalid("select", shown(item), reason);
            let pair = item.split_once('=');
            let (name, index) = pair
                .and_then(|(name, index)| {
                    Some((name.trim().to_lowercase(), index.trim().parse().ok()?))
                })
                .filter(|it| !it.0.is_empty())
                .ok_or_else(|| refuse("is not a dimension's name and an index, as in depth=0"))?;
            if asked.iter().any(|it| it.0 == name) {
                return Err(refuse("names a dimension for the second time; keep one entry"));
            }
            asked.push((name, index));
        }
        Ok(Self { is_used: vec![false; asked.len()], asked, seen: BTreeSet::new() })
    }

    /// The item that applies to a dimension. One name serves all the grids of a staggered model, as depth does for
    /// depthu and depthv, and a vertical one serves every dimension that is named as vertical.
    fn item_for(&self, dimension: &str) -> Option<usize> {
        let name = leaf(dimension).to_lowercase();
        let is_vertical = |name: &str| Axis::of_dimension(name) == Some(Axis::Z);
        let is_time = |name: &str| Axis::of_dimension(name) == Some(Axis::Time);
        let find = |fits: &dyn Fn(&str) -> bool| self.asked.iter().position(|it| fits(&it.0));
        find(&|asked| asked == name).or_else(|| {
            find(&|asked| {
                is_vertical(asked) && is_vertical(&name) || is_time(asked) && is_time(&name)
            })
        })
    }

    /// Cuts each of a file's arrays down to the entries. An index that an array lacks is an error when that array is opened.
    pub(super) fn apply(&mut self, variables: Vec<Variable>) -> Vec<Variable> {
        variables.into_iter().map(|variable| self.cut(variable)).collect()
    }

    fn cut(&mut self, mut variable: Variable) -> Variable {
        let mut names: Vec<String> = variable.dimensions.iter().map(|it| it.name.clone()).collect();
        // In HDF5, a dimension's own coordinate does not name that dimension.
        if variable.shape.len() == 1 && names == [""] {
            names[0].clone_from(&variable.name);
        }
        for (axis, dimension) in names.into_iter().enumerate() {
            let (length, name) = (variable.shape[axis], shown(leaf(&dimension)));
            self.seen.extend((length > 1 && !name.is_empty()).then(|| name.clone()));
            let Some(item) = self.item_for(&dimension) else { continue };
            // A grid's file may have one time or level, whichever the flow's is.
            if length == 1 && !matches!(self.asked[item].1, -1 | 0) {
                continue;
            }
            let (asked, open) = (self.asked[item].1, variable.open);
            self.is_used[item] = true;
            let index =
                if asked < 0 { length.checked_add_signed(asked) } else { Some(asked as usize) };
            variable.open = Box::new(move || match index.filter(|&index| index < length) {
                Some(index) => Ok(open()?.selected(axis, index)),
                None => Err(io::Error::other(format!(
                    "its {name} has {length} entries, and `select` asks for number {asked}; give an index from 0, or from -1 for the last, and not a value"
                ))),
            });
            variable.shape[axis] = 1;
        }
        variable
    }

    /// Whether an entry is taken of any of an array's dimensions.
    pub(super) fn cuts(&self, variable: &Variable) -> bool {
        variable.dimensions.iter().any(|it| self.item_for(&it.name).is_some())
    }

    /// Says what the entries of an array stand for, where its dimensions have coordinates.
    pub(super) fn describe(&self, variables: &[Variable], array: &Variable, notes: &mut Notes) {
        let cut = array.dimensions.iter().filter(|it| self.item_for(&it.name).is_some());
        for scale in cut.filter_map(|cut| variables.iter().find(|it| cut.scales.contains(&it.name)))
        {
            let values = (scale.shape == [1]).then(|| (scale.open)()?.read_all());
            if let Some(Ok(&[value])) = values.as_ref().map(|it| it.as_deref()) {
                let value = if f64::from(value as f32) == value {
                    (value as f32).to_string()
                } else {
                    Exact(value).to_string()
                };
                let units = scale
                    .measure
                    .units
                    .as_ref()
                    .map_or(String::new(), |it| format!(" {}", shown(it)));
                notes.note(format!("`select` takes {} = {value}{units}", shown(&scale.name)));
            }
        }
    }

    /// Refuses an item that no file has a dimension for.
    pub(crate) fn check_used(&self) -> Result<()> {
        let Some(((name, _), _)) = self.asked.iter().zip(&self.is_used).find(|it| !it.1) else {
            return Ok(());
        };
        let reason = match self.seen.is_empty() {
            true => {
                "is no dimension, since the files name none; save the part that you need".into()
            }
            false => format!(
                "is no dimension with several entries; the files have {}",
                join(self.seen.iter().take(24), ", ")
            ),
        };
        Err(Error::invalid("select", shown(name), reason))
    }
}
