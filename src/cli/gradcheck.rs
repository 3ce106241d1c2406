use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::files::{check_outputs, extension};
use super::numbers::read_gradient;
use super::report::{Report, cells};
use super::summary::describe;
use crate::data::{Cases, Windows};
use crate::error::{Error, Result};
use crate::export::{CaseFormat, write_case};
use crate::gradcheck::{Agreement, GradientCheck};
use crate::model::Model;
use crate::numeric::dot;
use crate::scheme::{Classical, Scheme};
use crate::settings::{DataFlags, SchemeFlags, WeightFlags};
use crate::text::{Short, join};

/// Check autograd against the paper's backpropagation, finite differences and your own gradient
#[derive(Args)]
#[command(after_help = "Without a model or weights, the check is at the paper's start, centered-2.

Examples:
  stencilfit gradcheck --model model.safetensors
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
        check_outputs(&[("dump", self.dump.as_deref())], &inputs)?;
        let dump = self.dump.as_deref().map(|path| match extension(path).parse::<CaseFormat>() {
            Ok(format) => Ok((path, format)),
            Err(_) => Err(Error::invalid("dump", path.display(), "must end in .npz or .json")),
        });
        let dump = dump.transpose()?;
        let model = self.model.as_ref().map(Model::load).transpose()?;
        let all =
            self.data.cases(model.as_ref().map(|model| model.scheme().dt()).or(self.scheme.dt))?;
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
        let check = GradientCheck::of(&windows)?;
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
        if let Some((path, _)) = dump {
            report.text += &format!("\nThe case is in {}.\n", path.display());
        }
        Ok(report)
    }
}

fn report(windows: &Windows, check: &GradientCheck, theirs: Option<&[f64]>) -> Result<Report> {
    let judged = theirs.map(|gradient| check.judge(gradient)).transpose()?;
    let mut agreements = check.agreements();
    agreements.extend(judged.clone().map(|agreement| ("yours", agreement)));
    let passed = agreements.iter().all(|(_, agreement)| agreement.passed);
    let json = json!({
        "loss": check.loss,
        "gradients": {
            "autograd": check.autograd,
            "spectral": check.spectral,
            "backprop": check.backprop,
            "finite_difference": check.finite_difference,
        },
        "relative_difference": check.relative_difference(),
        "resolution": check.resolution(),
    "against": judged,
        "passed": passed,
    });
    let names = entry_names(&windows.scheme);
    let failures =
        agreements.iter().filter(|(_, agreement)| !agreement.passed).map(|(name, agreement)| {
            format!(
                "{name} differs from autograd at {}",
                join(agreement.entries.iter().map(|&entry| &names[entry]), ", ")
            )
        });
    let verdict = match passed {
        true if check.resolution() >= 1.0 => {
            "INCONCLUSIVE: the gradients agree, but rounding is as large as they are.".into()
        }
        true => "Passed: the gradients agree to within rounding.".into(),
        false => format!("FAILED: {}.", join(failures, "; ")),
    };
    let mut report = Report { passed, ..Report::new(verdict, json) };
    describe(&windows.scheme, &mut report);
    report.row(
        "loss",
        format!(
            "{}, over {} windows of {} steps",
            Short(check.loss),
            windows.count(),
            windows.window.steps()
        ),
    );
    for (name, Agreement { difference, allowed, .. }) in &agreements {
        let label = name.replace("finite_difference", "finite diff.");
        report.row(
            &label,
            format!("{} from autograd, where {} is allowed", Short(*difference), Short(*allowed)),
        );
    }
    let wrong = theirs.filter(|_| judged.as_ref().is_some_and(|agreement| !agreement.passed));
    if let Some(hint) = wrong.and_then(|theirs| diagnose(check, theirs)) {
        report.row("likely cause", hint);
    }

    let columns = [
        ("autograd", Some(&check.autograd[..])),
        ("backprop", check.backprop.as_deref()),
        ("finite diff.", Some(&check.finite_difference[..])),
        ("yours", theirs),
    ];
    let mut rows: Vec<_> = ["offset"]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .map(|name| cells![name])
        .collect();
    for (title, gradient) in
        columns.into_iter().filter_map(|(title, gradient)| Some((title, gradient?)))
    {
        rows[0].push(title.into());
        rows[1..]
            .iter_mut()
            .zip(gradient)
            .for_each(|(row, value)| row.push(format!("{:.8e}", value + 0.0)));
    }
    judged
        .iter()
        .flat_map(|agreement| &agreement.entries)
        .for_each(|entry| rows[entry + 1].push("← differs".into()));
    report.table(&rows);
    Ok(report)
}

fn entry_names(scheme: &Scheme) -> Vec<String> {
    ["w1", "w2"]
        .iter()
        .flat_map(|name| scheme.offsets().map(move |offset| format!("{name}[{offset}]")))
        .collect()
}

/// Recognises the usual slips in a hand-written gradient.
fn diagnose(check: &GradientCheck, theirs: &[f64]) -> Option<String> {
    let agrees =
        |candidate: Vec<f64>| check.judge(&candidate).is_ok_and(|agreement| agreement.passed);
    let (first, second) = theirs.split_at(theirs.len() / 2);
    let factor = dot(theirs, &check.autograd) / dot(&check.autograd, &check.autograd);
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-5 * b.abs();
    if agrees(first.iter().rev().chain(second.iter().rev()).copied().collect()) {
        Some("your stencils are reversed; ours run from offset −m to m".into())
    } else if agrees([second, first].concat()) {
        Some("your halves are swapped; w1 comes first".into())
    } else if theirs.iter().zip(&check.autograd).all(close) {
        Some("yours agrees to five digits or more; compute in f64, and print 17 digits".into())
    } else if agrees(theirs.iter().map(|value| value / factor).collect()) {
        Some(format!("yours is {} times ours; the loss is half the sum of squares", Short(factor)))
    } else {
        None
    }
}
