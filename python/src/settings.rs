//! Keywords as settings.

use std::ffi::OsString;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use stencilfit::Settings;
use stencilfit::front::{Keyword, Spelling};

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

fn spelling(value: &Bound<'_, PyAny>) -> PyResult<Spelling> {
    let Ok(arrays) = value.cast::<PyDict>() else {
        let text = value.extract::<OsString>().map(Spelling::Text);
        return text.or_else(|_| value.extract().map(Spelling::Items));
    };
    let array = |(name, npy): (Bound<PyAny>, Bound<PyAny>)| {
        Ok((name.extract()?, npy.extract::<PyBackedBytes>()?[..].into()))
    };
    arrays.iter().map(array).collect::<PyResult<_>>().map(Spelling::Arrays)
}

#[pyfunction]
pub(crate) fn keywords(call: &str) -> Vec<(Vec<&'static str>, String, Option<String>)> {
    Keyword::all().map(|it| (it.names().collect(), it.form(), it.help(call))).collect()
}
