//! A grid as TOML, in which each setting of `train` is a key with a value or a list of values.

use std::collections::{BTreeMap, HashSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use toml::{Spanned, Value};

use super::design::{TIME_LIMIT, study_key};
use crate::core::{Error, Exact, Result, join};
use crate::settings::{Key, Settings};

type Checked<T> = std::result::Result<T, String>;

/// A setting with its values, and where it was written.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub values: Vec<String>,
    pub place: Option<FileLine>,
}

/// A file and a line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FileLine(PathBuf, usize);

impl FileLine {
    pub(super) fn first(path: &Path) -> Self {
        Self(path.into(), 1)
    }

    pub(super) fn error(&self, reason: impl ToString) -> Error {
        Error::Study { path: self.0.clone(), line: self.1, reason: reason.to_string() }
    }
}

/// Entries by the full names of their settings.
pub(super) type Entries = BTreeMap<&'static str, Entry>;

pub(super) fn read(path: &Path) -> Result<Entries> {
    let mut text = String::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take(1 << 24).read_to_string(&mut text));
    read.map_err(Error::reading(path))?;
    parse(path, &text)
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Entries> {
    let place = |offset: usize| {
        FileLine(path.into(), 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count())
    };
    let table: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(|error| {
        let reason = format!("{}; write lines such as width = [5, 7]", error.message());
        place(error.span().map_or(0, |span| span.start)).error(reason)
    })?;
    let mut entries = Entries::new();
    for (name, value) in table {
        let (place, name) = (place(name.span().start), name.get_ref());
        let values = spelled(name, value).and_then(|values| checked(name, values));
        let (key, values) = values.map_err(|reason| place.error(reason))?;
        if entries.insert(key, Entry { values, place: Some(place.clone()) }).is_some() {
            return Err(place.error(format!("{key} is given under two names; keep one")));
        }
    }
    Ok(entries)
}

/// A key's values as the command line would spell them.
fn spelled(name: &str, value: Value) -> Checked<Vec<String>> {
    let items = if let Value::Array(items) = value { items } else { vec![value] };
    let spell = |item: Value| match item {
        Value::String(text) => Ok(text),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
            Ok(format!("{number:.0}"))
        }
        Value::Float(number) => Ok(Exact(number).to_string()),
        Value::Boolean(flag) => Ok(flag.to_string()),
        other => Err(format!(
            "{} holds a nested {}; use numbers or text, such as \"1..2\" for a range",
            name.escape_debug(),
            other.type_str()
        )),
    };
    items.into_iter().map(spell).collect()
}

/// The full name of a key and its values, if it is a setting that can have each.
pub(super) fn checked(name: &str, values: Vec<String>) -> Checked<(&'static str, Vec<String>)> {
    if name.replace('-', "_") == TIME_LIMIT {
        return Err(format!(
            "{TIME_LIMIT} would make the rows depend on the machine; use max_iterations"
        ));
    }
    let Some(key) = study_key(name) else {
        let known = Key::all().map(|key| key.name).filter(|name| study_key(name).is_some());
        return Err(format!(
            "the key {} is unknown to a study; use {}",
            name.escape_debug(),
            join(known, ", ")
        ));
    };
    let (name, mut seen) = (key.name, HashSet::new());
    if values.is_empty() {
        return Err(format!("{name} is an empty list; give it a value, or leave it out"));
    }
    for text in &values {
        key.set(&mut Settings::default(), text.as_ref())
            .map_err(|cause| format!("{name} cannot be {}: {cause}", text.escape_debug()))?;
        if !seen.insert(text) {
            return Err(format!("{name} lists {text} twice; remove one"));
        }
    }
    Ok((name, values))
}
