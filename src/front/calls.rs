//! The calls that make, run and write models.

use std::ops::ControlFlow;
use std::path::Path;

use crate::error::{Error, Result};
use crate::export::{Frames, Sink};
use crate::model::AnyModel::{self, Flux, Stencil};
use crate::report::comparison;
use crate::report::export::export;
use crate::report::flux::{compare_fluxes, save_flow};
use crate::report::simulation::{simulate, simulate_into};
use crate::report::summary::inspect;
use crate::report::{FluxSummary, Summary};
use crate::settings::Settings;
use crate::train::Progress;
use crate::words::{self, Printout};

/// Learns the kind that the settings ask for.
pub fn train(
    settings: &Settings,
    watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<(AnyModel, Printout)> {
    match settings.wants_flux() {
        true => settings.train_flux_with_progress(watch).map(of_flux),
        false => settings.train_with_progress(watch).map(of_stencil),
    }
}

/// Makes a classical model of that kind.
pub fn new(settings: &Settings) -> Result<(AnyModel, Printout)> {
    match settings.wants_flux() {
        true => settings.new_flux().map(of_flux),
        false => settings.new_model().map(of_stencil),
    }
}

fn of_stencil(summary: Summary) -> (AnyModel, Printout) {
    let report = words::print_summary(&summary);
    (Stencil(summary.model.into()), report)
}

fn of_flux(summary: FluxSummary) -> (AnyModel, Printout) {
    let report = words::flux::print_flux_summary(&summary);
    (Flux(summary.flux.into()), report)
}

/// Ranks named models. With a `lister`, the words leave out the beaten rivals of stencils, and name that as
/// the way to see them.
pub fn compare(
    models: &[(String, AnyModel)],
    settings: &Settings,
    lister: Option<&str>,
) -> Result<Printout> {
    let (mut stencils, mut fluxes) = (Vec::new(), Vec::new());
    for (name, model) in models {
        match model {
            Stencil(model) => stencils.push((&name[..], &**model)),
            Flux(flux) => fluxes.push((&name[..], &**flux)),
        }
        if !stencils.is_empty() && !fluxes.is_empty() {
            let reason =
                "a flux and a stencil solve different problems; compare each kind on its own";
            return Err(Error::file(name.as_ref(), reason));
        }
    }
    Ok(match fluxes.is_empty() {
        true => words::print_comparison(&comparison::compare(&stencils, settings)?, lister),
        false => words::flux::print_flux_comparison(&compare_fluxes(&fluxes, settings)?),
    })
}

impl AnyModel {
    /// Runs its proof, and measures it.
    pub fn inspect(&self, settings: &Settings) -> Result<Printout> {
        Ok(match self {
            Stencil(model) => words::print_inspection(&inspect(model, settings)?),
            Flux(flux) => words::flux::print_flux_inspection(&flux.inspect(settings)?),
        })
    }

    /// Steps it, and keeps the first frame, the last, and any that `every` asks for.
    pub fn simulate(&self, settings: &Settings) -> Result<(Frames, Printout)> {
        let mut frames = Frames::default();
        let report = self.simulate_into(Some(Sink::Memory(&mut frames)), settings)?;
        Ok((frames, report))
    }

    pub(crate) fn simulate_into(
        &self,
        sink: Option<Sink>,
        settings: &Settings,
    ) -> Result<Printout> {
        Ok(match (self, sink) {
            (Stencil(model), None) => words::print_simulation(&simulate(model, settings)?),
            (Stencil(model), Some(sink)) => {
                words::print_simulation(&simulate_into(model, sink, settings)?)
            }
            (Flux(flux), None) => words::flux::print_flux_simulation(&flux.simulate(settings)?),
            (Flux(flux), Some(sink)) => {
                words::flux::print_flux_simulation(&flux.simulate_into(sink, settings)?)
            }
        })
    }

    pub(crate) fn save_flow(&self, path: &Path, settings: &Settings) -> Result<()> {
        match self {
            Stencil(_) => {
                Err(Error::invalid("save-flow", path.display(), "applies only to a flux"))
            }
            Flux(_) => save_flow(path, settings),
        }
    }

    /// Writes it for other programs.
    pub fn export(&self, path: &Path, settings: &Settings) -> Result<Printout> {
        Ok(match self {
            Stencil(model) => words::print_export(&export(model, path, settings)?, path),
            Flux(flux) => words::flux_export(&flux.export(path, settings)?, path),
        })
    }
}
