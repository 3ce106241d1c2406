//! What `gradcheck` prints.

use serde_json::{Value, json};

use super::describe::describe;
use super::report::{Report, cells};
use crate::data::Windows;
use crate::error::Result;
use crate::gradcheck::{Agreement, GradientCheck};
use crate::numeric::dot;
use crate::scheme::Parts;
use crate::text::{Short, join};

pub(super) fn report(
    windows: &Windows,
    check: &GradientCheck,
    theirs: Option<&[f64]>,
) -> Result<Report> {
    let judged = theirs.map(|gradient| check.judge(gradient)).transpose()?;
    let mut agreements = check.agreements();
    agreements.extend(judged.clone().map(|agreement| ("yours", agreement)));
    let by_alpha = check.alpha.iter().flat_map(|alpha| alpha.agreements());
    let names = Parts::with_alpha(&windows.scheme).names(&windows.scheme);
    let (of_weights, of_alpha) = names.split_at(check.autograd.len());
    let all = agreements
        .iter()
        .cloned()
        .map(|it| (it, of_weights))
        .chain(by_alpha.map(|it| (it, of_alpha)));
    let failure = |((name, agreement), names): ((&str, Agreement), &[String])| {
        let entries = join(agreement.entries.iter().map(|&entry| &names[entry]), ", ");
        (!agreement.passed).then(|| format!("{name} differs from autograd at {entries}"))
    };
    let failures: Vec<_> = all.filter_map(failure).collect();
    let is_blind = failures.is_empty() && check.resolution() >= 1.0;
    // A check that would pass any gradient must not vouch for someone's.
    let passed = failures.is_empty() && !(is_blind && theirs.is_some());
    let json = json!({
        "loss": check.loss,
        "gradients": gradients(check),
        "alpha_gradients": check.alpha.as_deref().map(gradients),
        "relative_difference": check.relative_difference(),
        "resolution": check.resolution(),
        "against": judged,
        "passed": passed,
    });
    let verdict = match passed {
        _ if is_blind => {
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

    let mut rows = vec![cells![
        "entry",
        "autograd",
        "backprop",
        "finite diff.",
        if theirs.is_some() { "yours" } else { "" }
    ]];
    rows.extend(table_rows(of_weights, check, theirs));
    rows.extend(check.alpha.iter().flat_map(|alpha| table_rows(of_alpha, alpha, None)));
    for entry in judged.iter().flat_map(|agreement| &agreement.entries) {
        rows[entry + 1].push("← differs".into());
    }
    report.table(&rows);
    Ok(report)
}

fn gradients(check: &GradientCheck) -> Value {
    let GradientCheck { autograd, spectral, backprop, finite_difference, .. } = check;
    json!({ "autograd": autograd, "spectral": spectral, "backprop": backprop, "finite_difference": finite_difference })
}

fn table_rows(names: &[String], check: &GradientCheck, theirs: Option<&[f64]>) -> Vec<Vec<String>> {
    let columns = [
        Some(&check.autograd[..]),
        check.backprop.as_deref(),
        Some(&check.finite_difference),
        theirs,
    ];
    let row = |(entry, name): (usize, &String)| {
        let values = columns.map(|column| {
            column.map(|values| format!("{:.8e}", values[entry] + 0.0)).unwrap_or_default()
        });
        [name.clone()].into_iter().chain(values).collect()
    };
    names.iter().enumerate().map(row).collect()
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

pub(super) fn add_deltas(report: &mut Report, sizes: &[f64]) {
    let entry = |(back, size): (usize, &f64)| json!({ "steps_back": back, "size": size });
    report.json["deltas"] = sizes.iter().enumerate().map(entry).collect();
    let rows = sizes
        .iter()
        .enumerate()
        .map(|(back, &size)| cells![back, format!("{size:.3e}"), Short(size / sizes[0])]);
    report.table(
        &[cells!["steps back", "size of δ", "over that at 0"]]
            .into_iter()
            .chain(rows)
            .collect::<Vec<_>>(),
    );
}
