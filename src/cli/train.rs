use std::path::{Path, PathBuf};

use clap::Args;

use super::files::check_outputs;
use super::logging::progress_bar;
use super::report::Report;
use super::summary::Summary;
use crate::data::{Cases, Recording};
use crate::error::{Error, Result};
use crate::model::Method;
use crate::optim::Stop;
use crate::output::write_whole;
use crate::scheme::Classical;
use crate::settings::TrainFlags;
use crate::setup::Setup;
use crate::text::{Exact, Short};
use crate::train::{Progress, train_with_progress};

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
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Write the loss at each iteration to this CSV file
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[command(flatten)]
    settings: TrainFlags,
}

impl Train {
    pub(super) fn run(self) -> Result<Report> {
        check_outputs(
            &[("output", Some(&self.output)), ("log", self.log.as_deref())],
            &[self.settings.data.data.as_deref(), self.settings.init.as_deref()],
        )?;
        let (setup, options) = self.settings.resolve()?;
        let recording =
            if let Cases::Recorded(recording) = &options.cases { Some(recording) } else { None };
        if let Some(recording) = recording.filter(|_| options.target_error.is_none()) {
            suggest_substeps(&setup, recording)?;
        }

        let bar = progress_bar("{spinner} iteration {pos}, loss {msg}, {elapsed}");
        let mut log = Vec::new();
        let model = train_with_progress(&setup, &options, |progress| {
            tracing::trace!("iteration {}: loss {:e}", progress.iteration, progress.loss);
            bar.set_position(progress.iteration as u64);
            bar.set_message(Short(progress.loss).to_string());
            log.push(*progress);
        })?;
        bar.finish_and_clear();

        model.save(&self.output)?;
        if let Some(path) = &self.log {
            write_log(path, &log)?;
        }
        let summary = Summary::of(&model, None)?;
        if options.target_error.is_none() && recording.is_none() {
            self.settings.scheme.warn_of_tiny_step(model.scheme());
        }
        if model.training().is_some_and(|training| {
            training.iterations == 0 && training.stop == Stop::LineSearchFailed
        }) {
            tracing::warn!(
                "the line search never found a lower loss, so these are the starting weights; try --min-line-step 1e-13"
            );
        }
        if let ([first, .., last], Method::Paper) = (&log[..], options.method)
            && last.loss > first.loss
            && !options.learn_alpha
        {
            tracing::warn!(
                "the loss rose from {} to {}; try a lower --learning-rate",
                Short(first.loss),
                Short(last.loss)
            );
        }
        summary.advise()?;
        let mut report = summary.report();
        if let Some(recording) = recording {
            report.json["data"] = recording.json();
            report.row("data", recording);
        }
        report.row("saved to", self.output.display());
        Ok(report)
    }
}

/// Benchmark sets often have frames many cells apart, which no narrow stencil can cross in a step.
fn suggest_substeps(setup: &Setup, recording: &Recording) -> Result<()> {
    let scheme = setup.classical(Classical::CenteredOrder(2))?.fastest();
    let [cells, diffusion] = scheme.step_numbers();
    let stages = (scheme.integrator().stages() as f64).sqrt();
    let excess = (cells / 0.5).max(diffusion / 0.2) / stages;
    if excess > 3.0 {
        let gap = recording.frame_dt().unwrap_or(scheme.dt());
        let count = (excess * gap / scheme.dt()).ceil();
        let cause = if cells / 0.5 > diffusion / 0.2 {
            format!("waves cross {} cells in a step", Short(cells))
        } else {
            format!("ν dt/h² is {}", Short(diffusion))
        };
        tracing::warn!(
            "{cause}, which is a lot for one stencil; try --frame-dt {} --substeps {count} in place of any other step",
            Exact(gap)
        );
    }
    Ok(())
}

fn write_log(path: &Path, log: &[Progress]) -> Result<()> {
    write_whole(path, |writer| {
        let mut table = csv::Writer::from_writer(writer);
        let written = log.iter().try_for_each(|row| table.serialize(row)).map_err(Into::into);
        written.and_then(|()| table.flush()).map_err(Error::writing(path))
    })
}
