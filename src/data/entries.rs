//! One entry of a named dimension, such as a level or a month, in place of the whole dimension.

use std::collections::BTreeSet;
use std::io;

use super::axes::Axis;
use super::formats::Variable;
use super::measure::Measure;
use super::names::leaf;
use crate::core::{Error, Exact, Notes, Result, join, shown};

/// The entries that the setting `select` asks for.
pub(crate) struct Entries {
    /// A dimension's name, and an index that counts from its end if it is negative.
    asked: Vec<(String, isize)>,
    /// For each item, whether any array has its dimension, and whether an array that is read has it.
    is_known: Vec<bool>,
    is_used: Vec<bool>,
    /// What each item stands for in the first array that has a coordinate for it: a value, its measure, and both in words.
    taken: Vec<Option<(f64, Measure, String)>>,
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
        let none = vec![false; asked.len()];
        Ok(Self {
            is_known: none.clone(),
            is_used: none,
            taken: vec![None; asked.len()],
            asked,
            seen: BTreeSet::new(),
        })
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

    /// Cuts an array down to the entries, and lists the items that apply to it. An index that the array lacks is an
    /// error when it is opened.
    pub(super) fn cut(&mut self, mut variable: Variable) -> (Variable, Vec<usize>) {
        let mut items = Vec::new();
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
            self.is_known[item] = true;
            items.push(item);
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
        (variable, items)
    }

    /// Counts the `items` of an array that is read as used, and says what they stand for where it has coordinates.
    /// One index must stand for the same in all such arrays.
    pub(super) fn take(
        &mut self,
        items: &[usize],
        (variables, array): (&[Variable], &Variable),
        notes: &mut Notes,
    ) -> Result<()> {
        items.iter().for_each(|&item| self.is_used[item] = true);
        for dimension in &array.dimensions {
            let item = self.item_for(&dimension.name).filter(|it| items.contains(it));
            let scale =
                variables.iter().find(|it| dimension.scales.contains(&it.name) && it.shape == [1]);
            let Some((item, scale)) = item.zip(scale) else { continue };
            let Ok(&[value]) = (scale.open)().and_then(|mut it| it.read_all()).as_deref() else {
                continue;
            };
            let words = format!("{} = {}", shown(&scale.name), spelled(value, &scale.measure));
            let (first, measure, of_first) = self.taken[item].get_or_insert_with(|| {
                notes.note(format!("`select` takes the entry at which {words}"));
                (value, scale.measure.clone(), words.clone())
            });
            let mut own = [value];
            let allowed = if measure.since.is_some() { 1e-8 } else { 1e-3 } * first.abs();
            if scale.measure.convert(&mut own, measure).is_err()
                || (own[0] - *first).abs() > allowed
            {
                let reason = format!(
                    "takes {of_first} of one array and {words} of another; `frames` takes a time of the field alone, and any other entry must be cut out of its file"
                );
                return Err(Error::invalid("select", shown(&self.asked[item].0), reason));
            }
        }
        Ok(())
    }

    /// Refuses an item that no file has a dimension for.
    pub(crate) fn check_known(&self) -> Result<()> {
        if self.seen.is_empty() {
            return self.check(
                &self.is_known,
                "is no dimension, since the files name none; save the part that you need",
            );
        }
        let names = join(self.seen.iter().take(24), ", ");
        self.check(
            &self.is_known,
            &format!("is no dimension with several entries; the files have {names}"),
        )
    }

    /// Refuses an item that would be ignored.
    pub(crate) fn check_used(&self) -> Result<()> {
        self.check_known()?;
        self.check(&self.is_used, "is a dimension of neither the flow nor the field; leave it out")
    }

    fn check(&self, passes: &[bool], reason: &str) -> Result<()> {
        let failed = self.asked.iter().zip(passes).find(|it| !it.1);
        failed.map_or(Ok(()), |((name, _), _)| Err(Error::invalid("select", shown(name), reason)))
    }
}

/// A coordinate's value with the digits that its file has, and its units.
fn spelled(value: f64, measure: &Measure) -> String {
    let is_single = f64::from(value as f32) == value;
    let number = if is_single { (value as f32).to_string() } else { Exact(value).to_string() };
    let since = measure.since.iter().map(|date| format!("since {}", shown(date)));
    join([number].into_iter().chain(measure.units.as_deref().map(shown)).chain(since), " ")
}
