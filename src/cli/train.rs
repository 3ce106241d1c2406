use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;

use super::logging::progress_bar;
use super::outputs::output_path;
use super::printout::Printout;
use super::summary::summarise;
use crate::output::{check_outputs, write_whole};
use crate::text::Short;
use crate::{Error, Progress, Result, Settings};

/// Learn a stencil and save it as a model
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit train --dt-factor 1.1 -o model.safetensors
  stencilfit train --speed 340 --period 50 -N 2000 -n 7 --integrator ab3 --cfl 0.3 --ppw 6..20 -o sound.safetensors
  stencilfit train --speed-range -1..1 --integrator rk4 --target-error 1e-3 -o both_ways.safetensors
  stencilfit train --data burgers.mat --nonlinearity 1 --nu 0.1 --coarsen 4 -o coarse.safetensors
  stencilfit train --method paper --data frames.npy --dt 0.008 --log log.csv -o model.safetensors")]
pub(super) struct Train {
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL", value_parser = output_path())]
    output: PathBuf,
    /// Write the loss at each iteration to this CSV file
    #[arg(long, value_name = "FILE", value_parser = output_path())]
    log: Option<PathBuf>,
}

impl Train {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        let outputs = [("output", Some(&*self.output)), ("log", self.log.as_deref())];
        check_outputs(&outputs, settings.inputs())?;
        let bar = progress_bar("{spinner} iteration {pos}, loss {msg}, {elapsed}");
        let mut log = Vec::new();
        let summary = settings.train_with_progress(|progress| {
            tracing::trace!("iteration {}: loss {:e}", progress.iteration, progress.loss);
            bar.set_position(progress.iteration as u64);
            bar.set_message(Short(progress.loss).to_string());
            log.push(*progress);
            ControlFlow::Continue(())
        })?;
        bar.finish_and_clear();

        summary.model.save(&self.output)?;
        if let Some(path) = &self.log {
            write_log(path, &log)?;
        }
        let mut report = summarise(&summary, &summary);
        if let Some(data) = &summary.data {
            report.row("data", data);
        }
        report.row("saved to", self.output.display());
        Ok(report)
    }
}

fn write_log(path: &Path, log: &[Progress]) -> Result<()> {
    write_whole(path, |writer| {
        let mut table = csv::Writer::from_writer(writer);
        let written = log.iter().try_for_each(|row| table.serialize(row)).map_err(Into::into);
        written.and_then(|()| table.flush()).map_err(Error::writing(path))
    })
}
