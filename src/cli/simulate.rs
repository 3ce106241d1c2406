use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::report::Report;
use super::summary::{describe, verdict};
use crate::error::{Error, Result};
use crate::evaluate::Simulation;
use crate::model::Model;
use crate::problem::Grid;
use crate::scheme::Scheme;
use crate::stability::Stability;
use crate::text::{Exact, Short};

/// Step a model in time and measure its error
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit simulate model.safetensors --until 5
  stencilfit simulate model.safetensors --points 202 --dt 0.004")]
pub(super) struct Simulate {
    /// The model file
    model: PathBuf,
    /// Stop at the step nearest this time [default: 20 crossings, or less with diffusion]
    #[arg(long, value_name = "TIME")]
    until: Option<f64>,
    /// Use this many grid points in place of the model's
    #[arg(short = 'N', long, value_name = "N")]
    points: Option<usize>,
    /// Use this time step in place of the model's
    #[arg(long)]
    dt: Option<f64>,
}

impl Simulate {
    pub(super) fn run(self) -> Result<Report> {
        let model = Model::load(&self.model)?;
        let scheme = self.adapt(model.scheme())?;
        let until = self.until.unwrap_or(scheme.equation().horizon(scheme.grid().period()));
        let run = Simulation::of_bump(&scheme, until)?;
        let stability = Stability::of(&scheme);
        if !stability.stable {
            warn_of_instability(model.scheme(), &scheme);
        }

        let end = Short(run.steps as f64 * scheme.dt());
        let mut json = json!(run);
        json["stability"] = json!(stability);
        let mut report = match run.diverged {
            true => Report::new(format!("DIVERGED before t = {end}."), json),
            false => Report::new(
                format!("The error reaches {} by t = {end}.", Short(run.max_error)),
                json,
            ),
        };
        describe(&scheme, &mut report);
        report.row("stability", verdict(&stability));
        report.row("run", format!("{} steps of the bump, from exact start-up frames", run.steps));
        report.row(
            "error",
            format!("{} at most, {} at the end", Short(run.max_error), Short(run.final_error)),
        );
        report.row("nRMSE", Short(run.nrmse));
        Ok(report)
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

fn warn_of_instability(stored: &Scheme, used: &Scheme) {
    let same_cfl = stored.dt() * used.grid().spacing() / stored.grid().spacing();
    if (used.dt() / same_cfl - 1.0).abs() > 1e-9 {
        tracing::warn!(
            "the scheme is unstable with these points and this step; --dt {} keeps the model's CFL number",
            Exact(same_cfl)
        );
    } else {
        tracing::warn!("the scheme is unstable on this grid");
    }
}
