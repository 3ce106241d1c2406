//! Results as dicts, which the Python half makes its objects of.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use stencilfit::report::Report;
use stencilfit::{AnyModel, bindings};

use crate::errors::raise;

pub(crate) fn of_report<'py>(py: Python<'py>, report: &dyn Report) -> PyResult<Bound<'py, PyDict>> {
    let outcome = PyDict::new(py);
    outcome.set_item("text", report.text())?;
    outcome.set_item("data", pythonize::pythonize(py, report)?)?;
    Ok(outcome)
}

pub(crate) fn of_model<'py>(
    py: Python<'py>,
    model: &AnyModel,
    report: &dyn Report,
) -> PyResult<Bound<'py, PyDict>> {
    let outcome = of_report(py, report)?;
    outcome.set_item("model", model.to_bytes().map_err(raise)?)?;
    let data = outcome.as_any().get_item("data")?;
    data.set_item("weights", model.weights())?;
    if let Some((spacing, weight)) = bindings::spacing_and_weight(model) {
        data.set_item("spacing", spacing)?;
        data.set_item("weight", weight)?;
    }
    Ok(outcome)
}

/// A buffer that numpy can take over.
pub(crate) fn floats<'py>(py: Python<'py>, values: &[f64]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}
