use std::path::{Path, PathBuf};

use clap::Args;

use super::outputs::output_path;
use super::printout::Printout;
use super::progress::Display;
use super::signals::{MONITOR, listen};
use crate::calls::AnyModel;
use crate::core::{Error, Progress, Result, beside, check_outputs, write_whole};
use crate::settings::Settings;

/// Learn a stencil, a flux or a wave scheme, and save it as a model
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit train --data run.npz --fit -o model.safetensors
  stencilfit train --kind transport -o smooth.safetensors
  stencilfit train --kind monotone -o fronts.safetensors
  stencilfit train --kind wave --medium vp.nc --frequency 10 -o wave.safetensors")]
#[command(after_long_help = "Examples:
  stencilfit train --dt-factor 1.1 -o model.safetensors
  stencilfit train --kind transport -o flux.safetensors
  stencilfit train --left dirichlet --right outflow --cfl 0.5 -o channel.safetensors
  stencilfit train --speed 340 --period 50 -N 2000 -n 7 --integrator ab3 --cfl 0.3 --ppw 6..20 -o sound.safetensors
  stencilfit train --speed-range -1..1 --integrator rk4 --target-error 1e-3 -o both_ways.safetensors
  stencilfit train --data burgers.mat --nonlinearity 1 --nu 0.1 --coarsen 4 -o coarse.safetensors
  stencilfit train --data ks.mat --fit --coarsen 8 --substeps 4 -n 9 -o ks.safetensors
  stencilfit train --kind wave --medium vp.nc --frequency 10 -o wave.safetensors
  stencilfit train --method paper --data frames.npy --dt 0.008 --log log.csv -o model.safetensors")]
pub(super) struct Train {
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL", value_parser = output_path())]
    output: PathBuf,
    /// Write the loss at each iteration to this CSV file
    #[arg(long, value_name = "FILE", value_parser = output_path(), hide_short_help = true)]
    log: Option<PathBuf>,
}

impl Train {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        let outputs = [("output", Some(&*self.output)), ("log", self.log.as_deref())];
        check_outputs(&outputs, settings.inputs())?;
        let (mut display, mut log) = (Display::new(), Vec::new());
        let watch = |progress: &Progress| {
            listen();
            tracing::trace!("iteration {}: loss {:e}", progress.iteration, progress.loss);
            display.show(progress);
            log.push(*progress);
        };
        let (model, report) = AnyModel::train(settings, &MONITOR, watch)?;
        drop(display);
        let (mut report, is_interrupted) = (Printout::of(report), MONITOR.cancel.is_requested());
        let place =
            |path: &Path| if is_interrupted { beside(path, "interrupted") } else { path.into() };
        let output = place(&self.output);
        model.save(&output)?;
        if let Some(path) = &self.log {
            write_log(&place(path), &log)?;
        }
        report.page.row("saved to", output.display());
        if is_interrupted {
            tracing::warn!(
                "training was interrupted, and the best model so far is in {}",
                output.display()
            );
        }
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
