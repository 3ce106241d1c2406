//! What `study` says.

use super::summary::{Estimate, Group, Measure, Statistics};
use crate::core::{Page, cells, join};

/// The report on a study. `seeder` is how the caller asks for more seeds.
pub(crate) fn print_study(summary: &Statistics, seeder: &str) -> Page {
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let points = |change: f64| format!("{:+.1}", 100.0 * change);
    let error = |error: f64| if error.is_nan() { "none".into() } else { format!("{error:.1e}") };
    let shown = |estimate: Estimate, show: &dyn Fn(f64) -> String| match estimate.interval {
        Some([low, high]) => format!("{} ({} to {})", show(estimate.value), show(low), show(high)),
        None => show(estimate.value),
    };
    let verdicts = summary.methods.iter().map(|of| {
        let share = shown(of.all.stable_share, &percent);
        format!(
            "The {} method is stable in {share} of {} experiments.",
            of.method, of.all.experiments
        )
    });
    let failures = (summary.failed > 0).then(|| {
        format!(
            "{} could not be run, and count as unstable; the column `failure` says why.",
            summary.failed
        )
    });
    let mut report = Page::new(join(verdicts.chain(failures), "\n"));
    for of in &summary.methods {
        let row = |name: &str,
                   value: &str,
                   group: &Group,
                   change: Option<Estimate>,
                   ratio: Option<Estimate>| {
            let change = change.map(|change| shown(change, &points)).unwrap_or_default();
            cells![
                name,
                value,
                shown(group.stable_share, &percent),
                change,
                shown(group.median_error, &error),
                ratio
                    .filter(|ratio| !ratio.value.is_nan())
                    .map(|ratio| shown(ratio, &|ratio| format!("{ratio:.2}")))
                    .unwrap_or_default()
            ]
        };
        let mut rows = vec![cells![
            format!("{} method", of.method),
            "",
            "stable",
            "change",
            "median error",
            "ratio"
        ]];
        rows.push(row("all", "", &of.all, None, None));
        for level in &of.factors {
            rows.push(row(
                if level.change.is_none() { &level.factor } else { "" },
                &level.value,
                &level.group,
                level.change,
                level.error_ratio,
            ));
        }
        report.table(&rows);
    }
    let measure = match summary.measure {
        Measure::Bump => "on the test bump at the end",
        Measure::Disc => "on Zalesak's disc",
        Measure::Pulse => "the largest on the test pulse",
        Measure::Lead => "of a forecast at the lead time",
        Measure::Misfit => "the misfit of plane waves",
        Measure::Band => "across their band",
        Measure::HeldOut => "the largest on held-out data",
    };
    report.text += &format!(
        "\nChanges, in percentage points, and ratios are from a factor's first value. \
        Errors are those of the\nstable schemes, {measure}."
    );
    report.text += &match summary.seeds {
        1 => format!(" {seeder} adds confidence intervals.\n"),
        seeds => format!(" Brackets are 95% confidence intervals over {} seeds.\n", seeds),
    };
    report
}
