use std::path::PathBuf;

use clap::Args;

use super::outputs::output_path;
use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::{CaseFormat, ImageFormat, Result, check_outputs};
use crate::settings::Settings;
use crate::stencil::plot::deltas_figure;

/// Check autograd against the paper's backpropagation, finite differences and your own gradient
#[derive(Args)]
#[command(after_help = "Without a model or weights, the check is at the paper's start, centered-2.

Examples:
  stencilfit gradcheck --model model.safetensors
  stencilfit gradcheck --model model.safetensors --unroll 100 --deltas deltas.png
  stencilfit gradcheck --diffusivity 0.01 --dump case.npz
  stencilfit gradcheck --diffusivity 0.01 --against my_gradient.txt
  stencilfit gradcheck --kind monotone")]
pub(super) struct Gradcheck {
    /// Check at this model's scheme and weights
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
    /// Write the frames, settings and gradient to this .npz or .json file
    #[arg(long, value_name = "FILE", value_parser = output_path())]
    dump: Option<PathBuf>,
    /// Show the size of the convolution layer's δ at each step back in time, and draw it if an .svg or .png file is named
    #[arg(long, value_name = "FIGURE", num_args = 0..=1, value_parser = output_path())]
    deltas: Option<Option<PathBuf>>,
}

impl Gradcheck {
    pub(super) fn run(self, mut settings: Settings) -> Result<Printout> {
        settings.deltas = self.deltas.is_some().then_some(true);
        let (dump, figure) =
            (self.dump.as_deref(), self.deltas.as_ref().and_then(Option::as_deref));
        let inputs = settings.inputs().chain(self.model.as_deref());
        check_outputs(&[("dump", dump), ("deltas", figure)], inputs)?;
        let image = figure.map(|path| ImageFormat::of("deltas", path)).transpose()?;
        dump.map(CaseFormat::of).transpose()?;

        let model = self.model.map(|path| AnyModel::load(path, &MONITOR)).transpose()?;
        let gradients = AnyModel::gradcheck(model.as_ref(), &settings, &MONITOR)?;
        dump.map(|path| gradients.dump(path)).transpose()?;
        if let (Some(sizes), Some(path), Some(format)) = (&gradients.deltas, figure, image) {
            deltas_figure(sizes).save(path, format)?;
        }
        let mut report = Printout::of(Box::new(gradients));
        report.page.text.extend(dump.map(|path| format!("\nThe case is in {}.\n", path.display())));
        Ok(report)
    }
}
