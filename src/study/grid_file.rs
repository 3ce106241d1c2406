//! A grid as TOML, in which each setting of `train` is a key with a value or a list of values.

use std::collections::{BTreeMap, HashSet};
use std::error::Error as _;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::error::ContextKind;
use toml::{Spanned, Value};

use super::grid::{Parser, full_key};
use super::{Axis, Grid};
use crate::error::{Error, Result};
use crate::settings::TrainFlags;
use crate::text::{Exact, join};

/// A grid that is still being put together, and knows where each of its keys came from.
#[derive(Default)]
pub(crate) struct GridFile {
    axes: BTreeMap<String, Vec<String>>,
    places: BTreeMap<String, (PathBuf, usize)>,
}

impl GridFile {
    pub(crate) fn paper() -> Result<Self> {
        Self::default().with_text("the preset".as_ref(), include_str!("paper.toml"))
    }

    /// Lays a file's keys over those that there are.
    pub(crate) fn with_file(self, path: &Path) -> Result<Self> {
        let mut text = String::new();
        let read =
            std::fs::File::open(path).and_then(|file| file.take(1 << 24).read_to_string(&mut text));
        read.map_err(Error::reading(path))?;
        self.with_text(path, &text)
    }

    pub(crate) fn set(&mut self, key: &str, values: impl IntoIterator<Item = impl ToString>) {
        let values: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
        if self.axes.insert(key.into(), values.clone()).is_some_and(|old| old != values) {
            tracing::info!("the flag takes the place of the grid's {key}");
        }
        self.places.remove(key);
    }

    fn with_text(mut self, path: &Path, text: &str) -> Result<Self> {
        let line =
            |offset: usize| 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let table: BTreeMap<Spanned<String>, Value> =
            toml::from_str(text).map_err(|error| Error::Study {
                path: path.into(),
                line: line(error.span().map_or(0, |span| span.start)),
                reason: format!("{}; write lines such as width = [5, 7]", error.message()),
            })?;
        let mut parser = Parser::new();
        let mut seen = HashSet::new();
        for (key, value) in table {
            let (line, key) = (line(key.span().start), full_key(key.get_ref()).to_owned());
            if !seen.insert(key.clone()) {
                let reason = format!("{key} is given under two names; keep one");
                return Err(Error::Study { path: path.into(), line, reason });
            }
            self.places.insert(key.clone(), (path.into(), line));
            let values = read_values(&mut parser, &key, value).map_err(|reason| Error::Study {
                path: path.into(),
                line,
                reason,
            })?;
            self.axes.insert(key, values);
        }
        Ok(self)
    }

    /// The grid, unless it has a value that no experiment could use.
    pub(crate) fn finish(mut self) -> Result<Grid> {
        // Spelling these out makes a grid that omits them the same as one that has them.
        self.axes
            .entry("method".into())
            .or_insert(vec![TrainFlags::default().method().to_string()]);
        self.axes.entry("seed".into()).or_insert(vec!["0".into()]);
        let has = |key| self.axes.contains_key(key);
        let starts_from_noise =
            self.axes.get("init").is_some_and(|starts| starts.contains(&"noise".into()));
        if self.axes["seed"].len() > 1 && !starts_from_noise {
            if has("data") {
                let reason = "every seed gives the same result on a file; use one seed";
                return Err(self.blame("data", reason.into()));
            } else if has("points_per_wavelength") && !has("nonlinearity") && !has("target_error") {
                tracing::warn!(
                    "every seed gives a band the same power, and so the same stencil; one seed is enough"
                );
            }
        }
        let firsts: Vec<_> =
            self.axes.iter().map(|(key, values)| (&key[..], &values[0][..])).collect();
        if let Err(error) = Parser::new().parse(&firsts) {
            let [key, other] = [ContextKind::InvalidArg, ContextKind::PriorArg].map(|kind| {
                let flag = error.get(kind).map(ToString::to_string).unwrap_or_default();
                flag.split([' ', '['])
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches('-')
                    .replace('-', "_")
            });
            let reason = format!("{key} cannot be used with {other}; keep one of them");
            return Err(self.blame(&key, reason));
        }
        let axes =
            self.axes.iter().map(|(key, values)| Axis { key: key.clone(), values: values.clone() });
        let grid = Grid::new(axes.collect())?;
        self.check_values(&grid)?;
        Ok(grid)
    }

    /// A value passes if it works beside the others' first values, their last, any one other value,
    /// or the defaults.
    /// A combination that fails all the same becomes a row that says so.
    fn check_values(&self, grid: &Grid) -> Result<()> {
        let check = |flags: TrainFlags| {
            let checked = || {
                flags.resolve().and_then(|(setup, options)| crate::train::check(&setup, &options))
            };
            tracing::subscriber::with_default(tracing::subscriber::NoSubscriber::new(), checked)
        };
        let mut some_row_works = false;
        for (varied, Axis { key, values }) in grid.axes().iter().enumerate() {
            // Every seed works, and there may be very many.
            for level in 0..if key == "seed" { 1 } else { values.len() } {
                let beside = |row: usize| {
                    let levels = (0..grid.axes().len()).map(|axis| (axis, grid.level(row, axis)));
                    check(grid.combine(levels.chain([(varied, level)])))
                };
                let others = (0..grid.axes().len()).filter(|&axis| grid.axes()[axis].key != "seed");
                let mut rows = others.flat_map(|axis| {
                    (1..grid.axes()[axis].values.len()).map(move |level| level * grid.stride(axis))
                });
                let elsewhere = |error| {
                    if beside(grid.rows() - 1).is_ok() || rows.any(|row| beside(row).is_ok()) {
                        Ok(())
                    } else {
                        Err(error)
                    }
                };
                match beside(0).or_else(elsewhere) {
                    Ok(()) => some_row_works = true,
                    Err(error)
                        if check(grid.combine([(varied, level)])).is_err()
                            && culprit(&error).as_ref() == Some(key) =>
                    {
                        return Err(self.blame(key, error.to_string()));
                    }
                    Err(_) => {}
                }
            }
        }
        match check(grid.settings(0)) {
            Err(error) if !some_row_works => match culprit(&error) {
                Some(key) => Err(self.blame(&key, error.to_string())),
                None => Err(error),
            },
            _ => Ok(()),
        }
    }

    /// The error for the line of `key`, or for the first line if the key has none.
    fn blame(&self, key: &str, reason: String) -> Error {
        let place = self.places.get(key).or(self.places.values().min());
        let (path, line) = place.cloned().unwrap_or(("the grid".into(), 1));
        Error::Study { path, line, reason }
    }
}

fn culprit(error: &Error) -> Option<String> {
    match error {
        Error::Invalid { setting, .. } => Some(setting.replace('-', "_")),
        Error::Io { .. } | Error::File { .. } => Some("data".into()),
        _ => None,
    }
}

/// A key's values as the command line would spell them, or what is wrong with them.
fn read_values(
    parser: &mut Parser,
    key: &str,
    value: Value,
) -> std::result::Result<Vec<String>, String> {
    if !parser.keys().any(|known| known == key) {
        return Err(format!(
            "the key {} is unknown; use {}",
            key.escape_debug(),
            join(parser.keys(), ", ")
        ));
    }
    let items = if let Value::Array(items) = value { items } else { vec![value] };
    if items.is_empty() {
        return Err(format!("{key} is an empty list; give it a value, or leave it out"));
    }
    let mut seen = HashSet::new();
    let read = |item: Value| {
        let text = match item {
            Value::String(text) => text,
            Value::Integer(number) => number.to_string(),
            Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                format!("{number:.0}")
            }
            Value::Float(number) => Exact(number).to_string(),
            Value::Boolean(flag) => flag.to_string(),
            other => {
                return Err(format!(
                    "{key} holds a nested {}; use numbers or text, such as \"1..2\" for a range",
                    other.type_str()
                ));
            }
        };
        if let Err(error) = parser.parse(&[(key, &text)]) {
            let cause = error.source().map_or(error.kind().to_string(), ToString::to_string);
            return Err(format!("{key} cannot be {}: {cause}", text.escape_debug()));
        }
        match seen.insert(text.clone()) {
            true => Ok(text),
            false => Err(format!("{key} lists {text} twice; remove one")),
        }
    };
    items.into_iter().map(read).collect()
}
