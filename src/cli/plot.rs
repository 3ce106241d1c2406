use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::outputs::output_path;
use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::{Error, ImageFormat, Kind, Page, Result, check_outputs};
use crate::settings::{Call, Settings};
use crate::study::study_figure;

/// Draw a model or a study, as SVG or PNG
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit plot model.safetensors -o model.png
  stencilfit plot flux.safetensors --shape zalesak --figure field -o disc.png
  stencilfit plot wave.safetensors --medium layers -o shot.png
  stencilfit plot paper --by unroll,cases -o share.svg
  stencilfit plot paper --where points=101,width=11,decay=2,dt_factor=1.1 -o panels.png")]
pub(super) struct Plot {
    /// A model file, or the folder of a study
    #[arg(value_name = "MODEL|DIR")]
    input: PathBuf,
    /// The .svg or .png file to write
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: PathBuf,
    /// Of a stencil: all, stencil, eigenvalues, dispersion, solution, or with ends growth. Of a flux: all, error or field. Of
    /// waves: those, or traces.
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
        check_outputs(
            &[("output", Some(&self.output)), ("traces", settings.traces.as_deref())],
            settings.inputs().chain([&*self.input]),
        )?;
        let model =
            (!self.input.is_dir()).then(|| AnyModel::load(&self.input, &MONITOR)).transpose()?;
        let of_study = [("where", self.conditions.first()), ("by", self.by.first())];
        let figure = match (&model, of_study.into_iter().find_map(|it| Some((it.0, it.1?)))) {
            (Some(_), Some((flag, value))) => {
                return Err(Error::invalid(flag, value, "applies only to a study; leave it out"));
            }
            (Some(model), None) => model.plot(self.figure.as_deref().unwrap_or("all"), settings)?,
            (None, _) => {
                // Like a stencil, a study is drawn with no settings.
                settings.check(Call::Plot, Kind::Stencil)?;
                study_figure(
                    &self.input,
                    self.figure.as_deref(),
                    &split(&self.conditions),
                    &self.by,
                )?
            }
        };
        figure.save(&self.output, format)?;
        Ok(Printout::new(
            Page::wrote(&self.output),
            json!({ "format": format, "kind": model.map(|it| it.kind()) }),
        ))
    }
}

/// Each KEY=VALUE. A comma starts another only before a key, since a value may have commas too.
fn split(arguments: &[String]) -> Vec<String> {
    let mut conditions: Vec<String> = Vec::new();
    for argument in arguments {
        for (place, piece) in argument.split(',').enumerate() {
            match conditions.last_mut() {
                Some(last) if place > 0 && !piece.contains('=') => *last += &format!(",{piece}"),
                _ => conditions.push(piece.into()),
            }
        }
    }
    conditions
}
