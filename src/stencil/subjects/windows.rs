//! `gradcheck`: the loss of a periodic stencil.

use std::sync::Arc;

use super::describe_loss;
use crate::core::{Error, GradientCheck, Mistaken, Notes, Page, Record, Result};
use crate::data::{Data, read_gradient};
use crate::driver::Subject;
use crate::settings::{Classical, Section, Settings};
use crate::stencil::cases::{Cases, Windows, diagnose};
use crate::stencil::export::{is_case, read_case, window_case};
use crate::stencil::gradcheck::{Backprop, mistaken_gradients};
use crate::stencil::model::Model;
use crate::stencil::scheme::Parts;

/// The recurrent loss on some windows.
#[derive(Debug)]
pub(crate) struct WindowSubject {
    windows: Windows,
    parts: Parts,
    deltas: Option<Vec<f64>>,
}

impl WindowSubject {
    pub(crate) fn new(
        model: Option<&Model>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self> {
        let windows = windows_of(model, settings, notes)?;
        let scheme = &windows.scheme;
        if settings.learn_alpha == Some(true) {
            scheme.stepping().check_learnable()?;
        }
        let deltas = (settings.deltas == Some(true)).then(|| delta_sizes(&windows)).transpose()?;
        let has_alpha = settings.learn_alpha.unwrap_or(!scheme.stepping().is_standard());
        let parts = if has_alpha { Parts::with_alpha(scheme) } else { Parts::of(scheme) };
        Ok(Self { windows, parts, deltas })
    }
}

impl Subject for WindowSubject {
    fn weights(&self) -> Vec<f64> {
        self.windows.scheme.weights().into()
    }

    fn entries(&self) -> Vec<String> {
        self.parts.names(&self.windows.scheme)
    }

    fn check(&self) -> Result<GradientCheck> {
        GradientCheck::of(&self.windows, &self.parts)
    }

    fn read(&self, data: &Data) -> Result<Vec<f64>> {
        let names: Vec<_> = self.windows.scheme.stencils().map(|(term, _)| term.stencil).collect();
        read_gradient(data, &names, self.windows.scheme.width())
    }

    fn record(&self, check: &GradientCheck) -> Result<Record> {
        window_case(&self.windows, check)
    }

    fn describe(&self, loss: f64, report: &mut Page) {
        let windows = &self.windows;
        describe_loss(&windows.scheme, loss, [windows.count(), windows.window.steps()], report);
    }

    fn deltas(&self) -> Option<Vec<f64>> {
        self.deltas.clone()
    }

    fn unroll(&self) -> usize {
        self.windows.window.unroll
    }

    fn with_unroll(&self, unroll: usize) -> Result<Arc<dyn Subject>> {
        let windows = Windows::new(&self.windows.scheme, &self.windows.cases, unroll)?;
        Ok(Arc::new(Self { windows, parts: self.parts.clone(), deltas: None }))
    }

    fn mistaken(&self, check: &GradientCheck) -> Result<Vec<Mistaken>> {
        mistaken_gradients(check, &self.windows)
    }

    fn single_precision_error(&self, check: &GradientCheck) -> f64 {
        check.single_precision_error(&self.windows)
    }
}

/// The windows to check on, without any part that is held out.
fn windows_of(model: Option<&Model>, settings: &Settings, notes: &mut Notes) -> Result<Windows> {
    let given_in =
        |sections: &[Section]| settings.given().find(|key| sections.contains(&key.section));
    let describing = given_in(&[Section::Scheme, Section::Weights, Section::Cases, Section::File]);
    // A dump with the caller's gradient in place of ours says all that is needed.
    let own_dump = || {
        let path = settings.against.as_ref()?.path()?;
        (model.is_none() && describing.is_none() && is_case(path)).then_some(path)
    };
    if let Some(path) = settings.from_dump.as_deref().or_else(own_dump) {
        if model.is_some() {
            return Err(Error::invalid(
                "from-dump",
                "cannot be used",
                "with a model; keep one of them",
            ));
        }
        return match describing {
            Some(key) => {
                Err(key.refusal("it cannot be used with a dump, which has all the settings"))
            }
            None => read_case(path),
        };
    }
    if let Some(key) = model.and(given_in(&[Section::Scheme, Section::Weights])) {
        return Err(key.refusal("it cannot be used with a model, which has its own scheme"));
    }
    let mut all = settings.open_cases(model, notes)?;
    let scheme = match model {
        Some(model) => model.scheme().clone(),
        None => {
            settings.scheme(&settings.setup_for(&mut all, notes)?, Classical::CenteredOrder(2))?
        }
    };
    let cases = match (all, settings.holdout()) {
        (Cases::Recorded(recording), Some(share)) => recording.split(share)?.0.into(),
        (all, _) => all,
    };
    let windows = Windows::new(&scheme, &cases, settings.unroll())?;
    if let Cases::Recorded(recording) = &cases {
        diagnose(recording, &scheme, false, notes)?;
    }
    Ok(windows)
}

fn delta_sizes(windows: &Windows) -> Result<Vec<f64>> {
    let reason =
        "the paper's tables, which cover only ab1 to ab5 on a linear equation without substeps";
    Backprop::new(windows, &Parts::of(&windows.scheme))?
        .ok_or_else(|| Error::invalid("deltas", "needs", reason))?
        .delta_sizes()
}
