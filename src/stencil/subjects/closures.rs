//! `gradcheck` for a scheme with boundaries.

use std::sync::Arc;

use super::describe_loss;
use crate::core::{GradientCheck, Mistaken, Page, Record, Result};
use crate::data::{Data, read_gradient};
use crate::driver::Subject;
use crate::settings::{Classical, Section, Settings};
use crate::stencil::boundaries::{ClosureWaves, training_waves, with_classical_closures};
use crate::stencil::export::closure_case;
use crate::stencil::model::Model;
use crate::stencil::scheme::Parts;

/// The loss that the boundary closures are trained on, with the interior stencil fixed.
pub(crate) fn closure_subject(model: Option<&Model>, settings: &Settings) -> Result<ClosureWaves> {
    for key in settings.given() {
        match (key.name, key.section) {
            ("against" | "unroll" | "decay" | "points_per_wavelength" | "kind", _) => {}
            (_, Section::Scheme | Section::Weights) if model.is_none() => {}
            (_, Section::Scheme | Section::Weights) => {
                return Err(key.refusal("it cannot be used with a model, which has its own scheme"));
            }
            _ => {
                return Err(key.refusal(
                    "the line has ends, whose closures are checked on exact waves alone",
                ));
            }
        }
    }
    let scheme = match model {
        Some(model) => model.scheme().clone(),
        None => with_classical_closures(
            settings,
            settings.scheme(&settings.setup()?, Classical::CenteredOrder(2))?,
        )?,
    };
    training_waves(&scheme, &settings.generated(), settings.unroll())
}

impl Subject for ClosureWaves {
    fn weights(&self) -> Vec<f64> {
        self.scheme.exposed_weights()
    }

    fn entries(&self) -> Vec<String> {
        let parts = Parts::with_rows(&self.scheme);
        parts.names(&self.scheme).split_off(parts.weights().end)
    }

    fn check(&self) -> Result<GradientCheck> {
        GradientCheck::of_closures(self)
    }

    fn read(&self, data: &Data) -> Result<Vec<f64>> {
        read_gradient(data, &["left, then right"], self.weights().len())
    }

    fn record(&self, check: &GradientCheck) -> Result<Record> {
        Ok(closure_case(self, check))
    }

    fn unroll(&self) -> usize {
        self.unroll()
    }

    fn with_unroll(&self, unroll: usize) -> Result<Arc<dyn Subject>> {
        let mut shorter = self.clone();
        shorter.frames.truncate(self.scheme.stepping().steps() + unroll);
        Ok(Arc::new(shorter))
    }

    fn mistaken(&self, check: &GradientCheck) -> Result<Vec<Mistaken>> {
        let shapes: Vec<_> =
            self.scheme.sides().map(|(.., rows)| [rows.len(), rows[0].len()]).collect();
        Ok(check.misordered(&shapes))
    }

    fn describe(&self, loss: f64, report: &mut Page) {
        describe_loss(&self.scheme, loss, [self.rates.ncols(), self.unroll()], report);
    }
}
