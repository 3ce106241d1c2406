use std::path::PathBuf;

use clap::Args;

use super::describe::{describe, verdict};
use super::outputs::output_path;
use super::printout::{Printout, cells};
use super::{chaos, flux};
use crate::output::check_outputs;
use crate::report::Simulation;
use crate::text::Short;
use crate::{Error, Flux, Kind, Model, Result, Settings, save_flow, simulate, simulate_to_file};

/// Step a model in time and measure its error
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit simulate model.safetensors --until 5
  stencilfit simulate model.safetensors --points 202 --dt 0.003941
  stencilfit simulate coarse.safetensors --reference burgers.mat --coarsen 4
  stencilfit simulate model.safetensors --initial u0.npy --until 2 --every 10 -o frames.npy
  stencilfit simulate channel.safetensors --left-data inflow.csv --until 2 -o frames.npy
  stencilfit simulate flux.safetensors --flow swirl --points 128
  stencilfit simulate flux.safetensors --flow currents.nc --initial dye.npy --walls y --until 3600")]
pub(super) struct Simulate {
    /// The model file
    model: PathBuf,
    /// Write the frames to this .npy or .csv file
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
    /// Write a steady flow as it is run, at the faces and without divergence, to this .npy file
    #[arg(long, value_name = "FILE", value_parser = output_path(), help_heading = "For a flux")]
    save_flow: Option<PathBuf>,
}

impl Simulate {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        let (output, flow) = (self.output.as_deref(), self.save_flow.as_deref());
        check_outputs(&[("output", output), ("save-flow", flow)], [&self.model])?;
        let mut report = if Kind::of_file(&self.model)? != Kind::Stencil {
            let model = Flux::load(&self.model)?;
            flow.map(|path| save_flow(path, settings)).transpose()?;
            let to_file = |path| model.simulate_to_file(path, settings);
            flux::simulation(&output.map_or_else(|| model.simulate(settings), to_file)?)
        } else if let Some(path) = flow {
            return Err(Error::invalid("save-flow", path.display(), "applies only to a flux"));
        } else {
            let model = Model::load(&self.model)?;
            let to_file = |path| simulate_to_file(&model, path, settings);
            report(&output.map_or_else(|| simulate(&model, settings), to_file)?)
        };
        for (label, path) in [("saved to", output), ("flow saved to", flow)] {
            path.into_iter().for_each(|path| report.row(label, path.display()));
        }
        Ok(report)
    }
}

fn report(simulation: &Simulation) -> Printout {
    let Simulation { scheme, run, stability, data, .. } = simulation;
    let (end, has_truth) = (Short(run.time), run.measured_until.is_some());
    let headline = match run.measured_until {
        _ if run.diverged => format!("DIVERGED before t = {end}."),
        _ if let Some(chaos) = &simulation.chaos => {
            format!("Reached t = {end}. From many other starts, its {}.", chaos::headline(chaos))
        }
        Some(time) => format!("The error reaches {} by t = {}.", Short(run.max_error), Short(time)),
        None => format!("Reached t = {end}, with no truth to compare with."),
    };
    let mut report = Printout::new(headline, simulation);
    describe(scheme, &mut report);
    report.row("stability", verdict(stability));
    let subject = match (data, scheme.has_ends()) {
        (Some(_), _) => "the file",
        (None, false) => "the bump",
        (None, true) if has_truth => "the pulse",
        (None, true) => "a line at rest",
    };
    let start = match (run.start_frames, scheme.integrator().steps()) {
        (1, 1) => "its first frame".into(),
        (1, _) => "its first frame, by Runge-Kutta until there is a history".into(),
        (frames, _) => format!("its first {frames} true frames, one step apart"),
    };
    report.row("run", format!("{} steps of {subject}, from {start}", run.steps));
    match (&simulation.chaos, &run.climate) {
        (Some(chaos), _) => chaos::add_rows(chaos, &mut report),
        (None, Some(climate)) => report.row(
            "sizes",
            format!(
                "{}; Σu² changes by up to {}",
                chaos::sizes(climate),
                Short(climate.energy_drift)
            ),
        ),
        _ => {}
    }
    if has_truth && simulation.chaos.is_none() {
        report.row(
            "error",
            format!("{} at most, {} at the end", Short(run.max_error), Short(run.final_error)),
        );
        report.row("nRMSE", Short(run.nrmse));
    }
    if !run.frames.is_empty() {
        // The JSON has every frame.
        let some = run.frames.iter().rev().step_by(run.frames.len().div_ceil(10)).rev();
        let rows = some.map(|frame| {
            cells![
                Short(frame.time),
                format!("{:.2e}", frame.max_error),
                format!("{:.2e}", frame.nrmse)
            ]
        });
        report
            .table(&[cells!["time", "error", "nRMSE"]].into_iter().chain(rows).collect::<Vec<_>>());
    }
    report
}
