//! The library's errors as exceptions, with the same words.

use std::io;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};
use stencilfit::Error;

create_exception!(
    stencilfit,
    NoSchemeError,
    PyRuntimeError,
    "No scheme was found that meets the request. One may still exist."
);

pub(crate) fn raise(error: Error) -> PyErr {
    let words = error.to_string();
    match error {
        Error::Io { source, .. } => io::Error::new(source.kind(), words).into(),
        Error::Invalid { .. }
        | Error::TooLarge { .. }
        | Error::File { .. }
        | Error::Loss { .. } => PyValueError::new_err(words),
        Error::NoScheme { .. } => NoSchemeError::new_err(words),
        _ => PyRuntimeError::new_err(words),
    }
}
