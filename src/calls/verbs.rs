//! The calls that make, run and write models.

use std::ops::ControlFlow;
use std::path::Path;

use super::any::AnyModel;
use crate::core::error::{Error, Result};
use crate::core::printout::Printout;
use crate::core::search::Progress;
use crate::driver::{Frames, Sink};
use crate::flux::print::{
    print_flux_comparison, print_flux_inspection, print_flux_simulation, print_flux_summary,
};
use crate::flux::report::{FluxSummary, compare_fluxes, save_flow};
use crate::settings::Settings;
use crate::stencil::print::{
    flux_export, print_comparison, print_export, print_inspection, print_simulation, print_summary,
};
use crate::stencil::report;
use crate::stencil::report::{Summary, export, inspect, simulate, simulate_into};
use AnyModel::{Flux, Stencil};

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
    let report = print_summary(&summary);
    (Stencil(summary.model.into()), report)
}

fn of_flux(summary: FluxSummary) -> (AnyModel, Printout) {
    let report = print_flux_summary(&summary);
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
        true => print_comparison(&report::compare(&stencils, settings)?, lister),
        false => print_flux_comparison(&compare_fluxes(&fluxes, settings)?),
    })
}

impl AnyModel {
    /// Runs its proof, and measures it.
    pub fn inspect(&self, settings: &Settings) -> Result<Printout> {
        Ok(match self {
            Stencil(model) => print_inspection(&inspect(model, settings)?),
            Flux(flux) => print_flux_inspection(&flux.inspect(settings)?),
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
            (Stencil(model), None) => print_simulation(&simulate(model, settings)?),
            (Stencil(model), Some(sink)) => {
                print_simulation(&simulate_into(model, sink, settings)?)
            }
            (Flux(flux), None) => print_flux_simulation(&flux.simulate(settings)?),
            (Flux(flux), Some(sink)) => print_flux_simulation(&flux.simulate_into(sink, settings)?),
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
            Stencil(model) => print_export(&export(model, path, settings)?, path),
            Flux(flux) => flux_export(&flux.export(path, settings)?, path),
        })
    }
}
