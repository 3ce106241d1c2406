use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::outputs::output_path;
use crate::calls::AnyModel;
use crate::core::error::{Error, Result};
use crate::core::figure::{Figure, ImageFormat};
use crate::core::output::check_outputs;
use crate::core::printout::Printout;
use crate::flux::figure::flux_figure;
use crate::settings::{Call, Settings};
use crate::stencil::boundaries::model_figure;
use crate::study::{Folder, Slice, panels_figure, share_figure};

/// Draw a model or a study, as SVG or PNG
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit plot model.safetensors -o model.png
  stencilfit plot flux.safetensors --shape zalesak --figure field -o disc.png
  stencilfit plot paper --by unroll,cases -o share.svg
  stencilfit plot paper --where points=101,width=11,decay=2,dt_factor=1.1 -o panels.png")]
pub(super) struct Plot {
    /// A model file, or the folder of a study
    #[arg(value_name = "MODEL|DIR")]
    input: PathBuf,
    /// The .svg or .png file to write
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: PathBuf,
    /// Of a stencil: all, stencil, eigenvalues, dispersion, solution, or with ends growth. Of a flux: all, error or field.
    /// Of a study: share or panels [default: all; share, or panels with --where alone]
    #[arg(long, value_name = "NAME")]
    figure: Option<String>,
    /// Draw only the study's experiments that have these settings, separated by commas
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    /// Map the stable share by these factors, two to a map [default: all that vary]
    #[arg(long, value_name = "KEY,KEY", value_delimiter = ',')]
    by: Vec<String>,
}

impl Plot {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        let format = ImageFormat::of("output", &self.output)?;
        check_outputs(&[("output", Some(&self.output))], settings.inputs().chain([&*self.input]))?;
        let model = (!self.input.is_dir()).then(|| AnyModel::load(&self.input)).transpose()?;
        if !matches!(model, Some(AnyModel::Flux(_))) {
            settings.check(Call::Plot)?;
        }
        let figure =
            model.as_ref().map_or_else(|| self.of_study(), |it| self.of_model(it, settings))?;
        figure.save(&self.output, format)?;
        Ok(Printout::wrote(
            &self.output,
            &json!({ "format": format, "kind": model.map(|it| it.kind()) }),
        ))
    }

    fn of_model(&self, model: &AnyModel, settings: &Settings) -> Result<Figure> {
        let mut of_study = [("where", &self.conditions), ("by", &self.by)].into_iter();
        if let Some((flag, values)) = of_study.find(|(_, values)| !values.is_empty()) {
            return Err(Error::invalid(flag, &values[0], "applies only to a study; leave it out"));
        }
        let which = self.figure.as_deref().unwrap_or("all");
        match model {
            AnyModel::Stencil(model) => model_figure(model.scheme(), which.parse()?),
            AnyModel::Flux(flux) => flux_figure(flux, which.parse()?, settings),
        }
    }

    fn of_study(&self) -> Result<Figure> {
        let folder = Folder::open(&self.input)?;
        let slice = Slice::parse(&folder.grid, &split(&self.conditions))?;
        let default =
            if self.by.is_empty() && !self.conditions.is_empty() { "panels" } else { "share" };
        match self.figure.as_deref().unwrap_or(default) {
            "share" => share_figure(&folder, &slice, &self.by),
            "panels" if self.by.is_empty() => panels_figure(&folder, slice),
            "panels" => Err(Error::invalid(
                "by",
                &self.by[0],
                "applies only to --figure share; leave it out",
            )),
            other => Err(Error::invalid(
                "figure",
                other.escape_debug(),
                "is no figure of a study; use share or panels",
            )),
        }
    }
}

/// Each KEY=VALUE. A comma starts another only before a key, since a value may have commas too.
fn split(arguments: &[String]) -> Vec<String> {
    let mut conditions: Vec<String> = Vec::new();
    for argument in arguments {
        for (place, piece) in argument.split(',').enumerate() {
            match conditions.last_mut().filter(|_| place > 0 && !piece.contains('=')) {
                Some(last) => *last += &format!(",{piece}"),
                None => conditions.push(piece.into()),
            }
        }
    }
    conditions
}
