use std::path::PathBuf;

use clap::Args;

use super::files::{check_outputs, extension, image_format};
use super::gradient_report::{add_deltas, report};
use super::numbers::read_gradient;
use super::report::Report;
use crate::backprop::Backprop;
use crate::data::{Cases, Windows};
use crate::error::{Error, Result};
use crate::export::{CaseFormat, write_case};
use crate::gradcheck::GradientCheck;
use crate::model::Model;
use crate::plot::deltas_figure;
use crate::scheme::{Classical, Parts};
use crate::settings::{DataFlags, SchemeFlags, WeightFlags};
use crate::text::Short;

/// Check autograd against the paper's backpropagation, finite differences and your own gradient
#[derive(Args)]
#[command(after_help = "Without a model or weights, the check is at the paper's start, centered-2.

Examples:
  stencilfit gradcheck --model model.safetensors
  stencilfit gradcheck --model model.safetensors --unroll 100 --deltas deltas.png
  stencilfit gradcheck --diffusivity 0.01 --dump case.npz
  stencilfit gradcheck --diffusivity 0.01 --against my_gradient.txt")]
pub(super) struct Gradcheck {
    /// Check at this model's scheme and weights
    #[arg(long, value_name = "MODEL", conflicts_with_all = ["SchemeFlags", "WeightFlags"])]
    model: Option<PathBuf>,
    /// Write the frames, settings and gradient to this .npz or .json file
    #[arg(long, value_name = "FILE")]
    dump: Option<PathBuf>,
    /// Judge the 2n numbers in this text, JSON or .npy file: the gradient by w1, then by w2
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Check the gradient by α too; a model with its own α gets that anyway
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    learn_alpha: Option<bool>,
    /// Show the size of the convolution layer's δ at each step back in time, and draw it if an .svg or .png file is named
    #[arg(long, value_name = "FIGURE", num_args = 0..=1)]
    deltas: Option<Option<PathBuf>>,
    #[command(flatten)]
    weights: WeightFlags,
    #[command(flatten)]
    scheme: SchemeFlags,
    #[command(flatten)]
    data: DataFlags,
}

impl Gradcheck {
    pub(super) fn run(self) -> Result<Report> {
        let inputs = [&self.model, &self.against, &self.data.data].map(Option::as_deref);
        let figure = self.deltas.as_ref().and_then(Option::as_deref);
        check_outputs(&[("dump", self.dump.as_deref()), ("deltas", figure)], &inputs)?;
        let image = figure.map(|path| image_format("deltas", path)).transpose()?;
        let dump = self.dump.as_deref().map(|path| match extension(path).parse::<CaseFormat>() {
            Ok(format) => Ok((path, format)),
            Err(_) => Err(Error::invalid("dump", path.display(), "must end in .npz or .json")),
        });
        let dump = dump.transpose()?;
        let model = self.model.as_ref().map(Model::load).transpose()?;
        let all = match model.as_ref().map(Model::scheme) {
            Some(scheme) => self.data.cases(Some(scheme.dt()), Some(scheme.grid().period()))?,
            None => self.data.cases(self.scheme.dt, self.scheme.period)?,
        };
        let scheme = match model {
            Some(model) => model.scheme().clone(),
            None => self.weights.scheme(
                &self.scheme,
                &self.scheme.setup_for(&all, self.data.file.substeps)?,
                Classical::CenteredOrder(2),
            )?,
        };
        let cases = match (all, self.data.file.holdout.filter(|&share| share != 0.0)) {
            (Cases::Recorded(recording), Some(share)) => recording.split(share)?.0.into(),
            (all, _) => all,
        };
        let theirs =
            self.against.as_deref().map(|path| read_gradient(path, scheme.width())).transpose()?;

        let windows = Windows::new(&scheme, &cases, self.data.unroll())?;
        let integrator = scheme.integrator();
        if self.learn_alpha == Some(true) {
            integrator.check_learnable()?;
        }
        let with_alpha = self.learn_alpha.unwrap_or(!integrator.is_standard());
        let parts = if with_alpha { Parts::with_alpha } else { Parts::of };
        let deltas = self.deltas.as_ref().map(|_| delta_sizes(&windows)).transpose()?;
        let check = GradientCheck::of(&windows, &parts(&scheme))?;
        if let Some((path, format)) = dump {
            write_case(path, format, &windows, &check)?;
        }
        if check.resolution() > 1e-3 {
            tracing::warn!(
                "rounding may be {} times this gradient, so the check is weak; use fewer --points or steps, a lower --decay, or weights further from a minimum",
                Short(check.resolution())
            );
        }
        let mut report = report(&windows, &check, theirs.as_deref())?;
        if let Some(sizes) = deltas {
            add_deltas(&mut report, &sizes);
            figure
                .zip(image)
                .map(|(path, format)| deltas_figure(&sizes).save(path, format))
                .transpose()?;
        }
        if let Some((path, _)) = dump {
            report.text += &format!("\nThe case is in {}.\n", path.display());
        }
        Ok(report)
    }
}

fn delta_sizes(windows: &Windows) -> Result<Vec<f64>> {
    let reason =
        "the paper's tables, which cover only ab1 to ab5 on a linear equation without substeps";
    Backprop::new(windows, &Parts::of(&windows.scheme))?
        .ok_or_else(|| Error::invalid("deltas", "needs", reason))?
        .delta_sizes()
}
