use std::path::PathBuf;

use clap::Args;

use super::outputs::output_path;
use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::{Result, check_outputs};
use crate::driver::Sink;
use crate::settings::Settings;

/// Step a model in time and measure its error
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit simulate model.safetensors --reference run.npz
  stencilfit simulate flux.safetensors --flow currents.nc --at 20,-38 --radius 1 -o dye.nc
  stencilfit simulate wave.safetensors --medium vp.nc --frequency 10 --traces traces.npz")]
#[command(after_long_help = "Examples:
  stencilfit simulate model.safetensors --until 5
  stencilfit simulate model.safetensors --points 202 --dt 0.003941
  stencilfit simulate coarse.safetensors --reference burgers.mat --coarsen 4
  stencilfit simulate model.safetensors --initial u0.npy --until 2 --every 10 -o frames.npy
  stencilfit simulate channel.safetensors --left-data inflow.csv --until 2 -o frames.npy
  stencilfit simulate flux.safetensors --flow swirl --points 128
  stencilfit simulate flux.safetensors --flow currents.nc --initial dye.npy --until 3600
  stencilfit simulate flux.safetensors --flow winds.nc --select level=1 --at 10,50 --radius 5 --until 86400 -o dye.nc
  stencilfit simulate wave.safetensors --medium vp.nc --frequency 10 --source 3000,40 --free-surface --traces traces.npz")]
pub(super) struct Simulate {
    /// The model file
    model: PathBuf,
    /// Write the frames to .npy or .csv, or for a flux or waves to .nc
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
    /// For a flux: write a steady flow as it is run, at the faces and with any volumes and mask, to this .npy or .npz file
    #[arg(long, value_name = "FILE", value_parser = output_path(), hide_short_help = true)]
    save_flow: Option<PathBuf>,
}

impl Simulate {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        let (output, flow) = (self.output.as_deref(), self.save_flow.as_deref());
        check_outputs(
            &[("output", output), ("save-flow", flow), ("traces", settings.traces.as_deref())],
            [&self.model],
        )?;
        let model = AnyModel::load(&self.model, &MONITOR)?;
        let write_flow = flow.map(|path| model.flow_writer(path, settings)).transpose()?;
        let mut report =
            Printout::of(model.simulate(output.map(Sink::File), settings, &MONITOR)?);
        if !report.passed {
            return Ok(report);
        }
        write_flow.map(|write| write()).transpose()?;
        for (label, path) in [("saved to", output), ("flow saved to", flow)] {
            path.into_iter().for_each(|path| report.page.row(label, path.display()));
        }
        Ok(report)
    }
}
