use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::describe::{describe, verdict};
use super::files::{check_outputs, extension};
use super::reference::{ReferenceFlags, meeting};
use super::report::{Report, cells};
use crate::error::{Error, Result, within};
use crate::evaluate::{Run, Simulation, Source};
use crate::export::{FrameFormat, FrameWriter};
use crate::limits;
use crate::model::Model;
use crate::output::write_whole;
use crate::problem::Grid;
use crate::scheme::Scheme;
use crate::stability::Stability;
use crate::text::{Exact, Short};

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
    /// Stop at the step nearest this time [default: the end of a reference; else 20 crossings, or less with diffusion]
    #[arg(long, value_name = "TIME")]
    until: Option<f64>,
    /// Start from the first frames of this file in place of the bump
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// Start from the first frames of this file, and measure the error against the rest
    #[arg(long, value_name = "FILE", conflicts_with = "initial")]
    reference: Option<PathBuf>,
    /// Use this many grid points in place of the model's
    #[arg(short = 'N', long, value_name = "N")]
    points: Option<usize>,
    /// Use this time step in place of the model's
    #[arg(long)]
    dt: Option<f64>,
    /// Write the frames to this .npy or .csv file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the frames 0, K, 2K, … only [default: 1]
    #[arg(long, value_name = "K", requires = "output")]
    every: Option<usize>,
    #[command(flatten)]
    file: ReferenceFlags,
}

impl Simulate {
    pub(super) fn run(self) -> Result<Report> {
        let file = self.initial.as_deref().or(self.reference.as_deref());
        check_outputs(&[("output", self.output.as_deref())], &[Some(&self.model), file])?;
        let model = Model::load(&self.model)?;
        let scheme = self.adapt(model.scheme())?;
        let recording = self.file.open(file, &scheme)?;
        let scheme = meeting(&scheme, recording.as_ref())?;
        let source = recording.as_ref().map_or(
            Source::Bump,
            if self.initial.is_some() { Source::Initial } else { Source::Reference },
        );
        let run = Run::new(&scheme, source, self.until)?;
        let stability = Stability::of(&scheme);
        if !stability.stable {
            warn_of_instability(model.scheme(), &scheme);
        }
        let simulation = match &self.output {
            Some(path) => self.record(&run, &scheme, path)?,
            None => run.simulate(None)?,
        };
        let mut report = report(&scheme, &stability, source, &simulation);
        if let Some(recording) = &recording {
            report.json["data"] = recording.json();
        }
        if let Some(path) = &self.output {
            report.row("saved to", path.display());
        }
        Ok(report)
    }

    /// Runs while streaming the frames to a file.
    fn record(&self, run: &Run, scheme: &Scheme, path: &Path) -> Result<Simulation> {
        let refuse = |reason| Err(Error::invalid("output", path.display(), reason));
        let format = match extension(path).parse() {
            Ok(FrameFormat::Csv) if run.cases() > 1 => {
                return refuse("holds one case, and there are several; write .npy");
            }
            Ok(format) => format,
            Err(_) => return refuse("must end in .npy or .csv"),
        };
        let every = within("every", self.every.unwrap_or(1), 1, run.steps as usize)? as u64;
        let shape = [run.cases(), (run.steps / every) as usize + 1];
        limits::OUTPUT_VALUES
            .check(shape[1] as f64 * (shape[0] * scheme.grid().points()) as f64)?;
        if !run.steps.is_multiple_of(every) {
            tracing::info!(
                "the last frame written is {}, and the run ends at {}",
                run.steps / every * every,
                run.steps
            );
        }
        write_whole(path, |writer| {
            let failed = Error::writing(path);
            let mut frames = FrameWriter::new(writer, format, scheme, shape).map_err(&failed)?;
            run.simulate(Some(&mut |step, frame| match step % every {
                0 => frames.write(step, frame).map_err(&failed),
                _ => Ok(()),
            }))
        })
    }

    /// The model's weights with the points and the step that were asked for.
    fn adapt(&self, scheme: &Scheme) -> Result<Scheme> {
        let points = self.points.unwrap_or(scheme.grid().points());
        if points < scheme.width() {
            let reason =
                format!("is fewer than the stencil's {}; use at least that many", scheme.width());
            return Err(Error::invalid("points", points, reason));
        }
        scheme
            .with_grid(Grid::new(points, scheme.grid().period())?)?
            .with_dt(self.dt.unwrap_or(scheme.dt()))
    }
}

fn report(scheme: &Scheme, stability: &Stability, source: Source, run: &Simulation) -> Report {
    let (end, has_truth) = (Short(run.time), run.measured_until.is_some());
    let headline = match run.measured_until {
        _ if run.diverged => format!("DIVERGED before t = {end}."),
        Some(time) => format!("The error reaches {} by t = {}.", Short(run.max_error), Short(time)),
        None => format!("Reached t = {end}, with no truth to compare with."),
    };
    let mut report = Report::new(headline, json!(run));
    report.json["stability"] = json!(stability);
    describe(scheme, &mut report);
    report.row("stability", verdict(stability));
    let subject = if let Source::Bump = source { "the bump" } else { "the file" };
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

fn warn_of_instability(stored: &Scheme, used: &Scheme) {
    let refinement = used.grid().spacing() / stored.grid().spacing();
    // Advection keeps its stability at one dt/h, and diffusion at one dt/h².
    let power = match stored.step_scales()[..] {
        [_, 0.0] => 1,
        [0.0, _] if stored.equation().is_linear() => 2,
        _ => 0,
    };
    let same = stored.dt() * refinement.powi(power);
    if power == 0 && refinement != 1.0 {
        tracing::warn!(
            "the scheme is unstable with these points, where no step keeps both c dt/h and ν dt/h²; try a smaller --dt, or train for this grid"
        );
    } else if (used.dt() / same - 1.0).abs() > 1e-9 {
        tracing::warn!(
            "the scheme is unstable with these points and this step; --dt {} keeps the model's c dt/h and ν dt/h²",
            Exact(same)
        );
    } else {
        tracing::warn!("the scheme is unstable on this grid");
    }
}
