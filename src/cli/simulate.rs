use std::path::PathBuf;

use clap::Args;

use super::describe::{describe, verdict};
use super::outputs::output_path;
use super::printout::{Printout, cells};
use crate::output::check_outputs;
use crate::report::Simulation;
use crate::text::Short;
use crate::{Model, Result, Settings, simulate, simulate_to_file};

/// Step a model in time and measure its error
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit simulate model.safetensors --until 5
  stencilfit simulate model.safetensors --points 202 --dt 0.003941
  stencilfit simulate coarse.safetensors --reference burgers.mat --coarsen 4
  stencilfit simulate model.safetensors --initial u0.npy --until 2 --every 10 -o frames.npy")]
pub(super) struct Simulate {
    /// The model file
    model: PathBuf,
    /// Write the frames to this .npy or .csv file
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
}

impl Simulate {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        check_outputs(&[("output", self.output.as_deref())], [&self.model])?;
        let model = Model::load(&self.model)?;
        let Some(path) = &self.output else { return Ok(report(&simulate(&model, settings)?)) };
        let mut report = report(&simulate_to_file(&model, path, settings)?);
        report.row("saved to", path.display());
        Ok(report)
    }
}

fn report(simulation: &Simulation) -> Printout {
    let Simulation { scheme, run, stability, data, .. } = simulation;
    let (end, has_truth) = (Short(run.time), run.measured_until.is_some());
    let headline = match run.measured_until {
        _ if run.diverged => format!("DIVERGED before t = {end}."),
        Some(time) => format!("The error reaches {} by t = {}.", Short(run.max_error), Short(time)),
        None => format!("Reached t = {end}, with no truth to compare with."),
    };
    let mut report = Printout::new(headline, simulation);
    describe(scheme, &mut report);
    report.row("stability", verdict(stability));
    let subject = if data.is_none() { "the bump" } else { "the file" };
    let start = match (run.start_frames, scheme.integrator().steps()) {
        (1, 1) => "its first frame".into(),
        (1, _) => "its first frame, by Runge-Kutta until there is a history".into(),
        (frames, _) => format!("its first {frames} true frames, one step apart"),
    };
    report.row("run", format!("{} steps of {subject}, from {start}", run.steps));
    if has_truth {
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
