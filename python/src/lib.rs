//! The native half of the Python package: it reads keywords, calls the library, and hands back its reports.
//!
//! A model crosses as the bytes of its file, so nothing here has state.

mod errors;
mod functions;
mod outcome;
mod settings;
mod worker;

/// See `_native.pyi`.
#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::{PyBytes, PyDict};
    use stencilfit::{AnyModel, Frames, Sink, bindings};

    #[pymodule_export]
    use crate::errors::NoSchemeError;
    use crate::errors::raise;
    use crate::functions::{self, Training};
    use crate::outcome::{floats, of_model, of_report};
    use crate::settings::Given;
    #[pymodule_export]
    use crate::settings::keywords;
    use crate::worker::{finish, work, work_with_caller};

    type Outcome<'py> = PyResult<Bound<'py, PyDict>>;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn train<'py>(
        tell: &Bound<'py, PyAny>,
        settings: Given,
        loss: Option<Py<PyAny>>,
        variables: Vec<f64>,
    ) -> Outcome<'py> {
        let py = tell.py();
        let (Training { made, losses, variables, failure }, interruption) =
            finish(tell, move |monitor, caller| {
                functions::train(&settings.0, loss, variables, monitor, caller)
            })?;
        let outcome =
            made.map_or(Ok(PyDict::new(py)), |(model, report)| of_model(py, &model, &*report))?;
        outcome.set_item("losses", floats(py, &losses))?;
        outcome.set_item("variables", floats(py, &variables))?;
        outcome.set_item("interruption", interruption.or(failure))?;
        Ok(outcome)
    }

    #[pyfunction]
    fn with_weights(model: &[u8], weights: Vec<f64>) -> PyResult<Vec<u8>> {
        decode(model)?.with_weights(&weights).and_then(|it| it.to_bytes()).map_err(raise)
    }

    #[pyfunction]
    fn repair(tell: &Bound<'_, PyAny>, model: &[u8]) -> PyResult<Vec<u8>> {
        let model = decode(model)?;
        work(tell, move |monitor| model.repair(monitor)?.to_bytes())
    }

    #[pyfunction]
    fn new<'py>(tell: &Bound<'py, PyAny>, settings: Given) -> Outcome<'py> {
        let (model, report) = work(tell, move |monitor| AnyModel::classical(&settings.0, monitor))?;
        of_model(tell.py(), &model, &*report)
    }

    #[pyfunction]
    fn read<'py>(tell: &Bound<'py, PyAny>, path: PathBuf) -> PyResult<Vec<u8>> {
        work(tell, move |monitor| AnyModel::load(&path, monitor)?.to_bytes())
    }

    #[pyfunction]
    fn save(tell: &Bound<'_, PyAny>, model: &[u8], path: PathBuf) -> PyResult<()> {
        let model = decode(model)?;
        work(tell, move |_| model.save(&path))
    }

    #[pyfunction]
    fn inspect<'py>(tell: &Bound<'py, PyAny>, model: &[u8], settings: Given) -> Outcome<'py> {
        let model = decode(model)?;
        let (report, model) =
            work(tell, move |monitor| Ok((model.inspect(&settings.0, monitor)?, model)))?;
        of_model(tell.py(), &model, &*report)
    }

    #[pyfunction]
    fn simulate<'py>(tell: &Bound<'py, PyAny>, model: &[u8], settings: Given) -> Outcome<'py> {
        let (py, model) = (tell.py(), decode(model)?);
        let (report, frames) = work(tell, move |monitor| {
            let mut frames = Frames::default();
            Ok((model.simulate(Some(Sink::Memory(&mut frames)), &settings.0, monitor)?, frames))
        })?;
        let outcome = of_report(py, &*report)?;
        outcome.set_item("shape", frames.shape)?;
        outcome.set_item("u", floats(py, &frames.values))?;
        outcome.set_item("t", floats(py, &frames.times))?;
        outcome.set_item("traces", floats(py, &frames.traces))?;
        outcome.set_item("labels", pythonize::pythonize(py, &frames.labels)?)?;
        let coordinates = frames.labels.iter().flat_map(|it| &it.coordinates);
        outcome.set_item(
            "coordinates",
            coordinates.map(|it| floats(py, &it.values)).collect::<Vec<_>>(),
        )?;
        Ok(outcome)
    }

    #[pyfunction]
    fn compare<'py>(
        tell: &Bound<'py, PyAny>,
        models: Vec<(String, Vec<u8>)>,
        settings: Given,
    ) -> Outcome<'py> {
        let models = models.into_iter().map(|(name, model)| Ok((name, decode(&model)?)));
        let models = models.collect::<PyResult<Vec<_>>>()?;
        let report = work(tell, move |monitor| AnyModel::compare(&models, &settings.0, monitor))?;
        of_report(tell.py(), &*report)
    }

    #[pyfunction]
    fn gradcheck<'py>(
        tell: &Bound<'py, PyAny>,
        model: Option<&[u8]>,
        function: Option<Py<PyAny>>,
        settings: Given,
    ) -> Outcome<'py> {
        let (py, model) = (tell.py(), model.map(decode).transpose()?);
        let (case, gradients) = work_with_caller(tell, move |monitor, caller| {
            let gradients = AnyModel::gradcheck(model.as_ref(), &settings.0, monitor)?;
            let case = bindings::case(&gradients)?;
            Ok((
                case,
                match function {
                    Some(function) => functions::judge(gradients, function, caller),
                    None => Ok(gradients),
                },
            ))
        })?;
        let (gradients, case) = (gradients?, PyBytes::new(py, &case));
        let weights = &gradients.weights;
        let outcome = of_report(py, &gradients)?;
        outcome.set_item("weights", floats(py, weights))?;
        outcome.set_item("entries", &gradients.entries[..weights.len()])?;
        outcome.set_item("case", case)?;
        Ok(outcome)
    }

    #[pyfunction]
    fn export(
        tell: &Bound<'_, PyAny>,
        model: &[u8],
        path: PathBuf,
        settings: Given,
    ) -> PyResult<()> {
        let model = decode(model)?;
        work(tell, move |monitor| model.export(&path, &settings.0, monitor).map(drop))
    }

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| stencilfit::cli::run(arguments))
    }

    fn decode(model: &[u8]) -> PyResult<AnyModel> {
        AnyModel::from_bytes(model).map_err(raise)
    }
}
