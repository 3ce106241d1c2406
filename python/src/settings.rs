//! Reads Python's keyword arguments as settings.

use std::collections::BTreeMap;
use std::ffi::OsString;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use stencilfit::Settings;
use stencilfit::bindings::{Keyword, Labelled, Spelling};

use crate::errors::raise;

/// Settings, from a dict of spelled values.
pub(crate) struct Given(pub Settings);

impl FromPyObject<'_, '_> for Given {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut settings = Settings::default();
        for (name, value) in given.cast::<PyDict>()?.iter() {
            let name: String = name.extract()?;
            let keyword = Keyword::all().find(|it| it.names().any(|own| own == name));
            keyword
                .ok_or(PyKeyError::new_err(name))?
                .set(&mut settings, spelling(&value)?)
                .map_err(raise)?;
        }
        Ok(Self(settings))
    }
}

/// See `_types.py`.
#[derive(FromPyObject)]
enum Spelled {
    Text(OsString),
    Items(Vec<String>),
    Arrays(Vec<Stored>),
}

#[derive(FromPyObject)]
struct Stored {
    name: String,
    bytes: PyBackedBytes,
    dimensions: Vec<String>,
    attributes: BTreeMap<String, String>,
    numbers: BTreeMap<String, Vec<f64>>,
    is_coordinate: bool,
}

fn spelling(value: &Bound<'_, PyAny>) -> PyResult<Spelling> {
    let labelled = |Stored { name, bytes, dimensions, attributes, numbers, is_coordinate }| {
        Labelled { name, bytes: bytes[..].into(), numbers, dimensions, attributes, is_coordinate }
    };
    Ok(match value.extract()? {
        Spelled::Text(text) => Spelling::Text(text),
        Spelled::Items(items) => Spelling::Items(items),
        Spelled::Arrays(arrays) => Spelling::Arrays(arrays.into_iter().map(labelled).collect()),
    })
}

#[pyfunction]
pub(crate) fn keywords(call: &str) -> Vec<(Vec<&'static str>, String, Option<String>)> {
    Keyword::all().map(|it| (it.names().collect(), it.form(), it.help(call))).collect()
}
