//! What `compare` prints of fluxes.

use super::simulation::describe_problem;
use crate::cli::printout::{Printout, cells};
use crate::report::{FluxComparison, FluxContender};
use crate::text::{Short, join, rounded};

pub(in crate::cli) fn comparison(comparison: &FluxComparison) -> Printout {
    let models = comparison.schemes.iter().filter(|it| it.is_model);
    let mut report =
        Printout::new(join(models.map(|it| in_words(comparison, it)), "\n"), comparison);
    describe_problem(&comparison.problem, &mut report);
    let mut rows = vec![cells![
        "scheme",
        "integrator",
        "width",
        "steps",
        "error",
        "L1 error",
        "undershoot",
        "overshoot",
        "work",
        "seconds"
    ]];
    rows.extend(comparison.schemes.iter().map(|it| {
        let shown = |error: Option<f64>| match error {
            _ if !it.stable => "unstable".into(),
            error => error.map_or("-".into(), |error| format!("{error:.2e}")),
        };
        let [least, most, seconds] =
            [it.run.undershoot, it.run.overshoot, it.seconds].map(|it| Short(rounded(it, 2)));
        let (error, l1) = (shown(it.run.max_error), shown(it.run.l1_error));
        cells![
            it.name,
            it.integrator,
            it.width,
            it.run.steps,
            error,
            l1,
            least,
            most,
            format!("{:.2e}", it.work),
            seconds
        ]
    }));
    report.table(&rows);
    let measure =
        if comparison.ranks_by_l1 { "L1 error, Σ|error| / Σ|truth|" } else { "largest error" };
    let verdict = comparison
        .error(&comparison.schemes[0])
        .map(|_| format!("The verdict is by the {measure}. "));
    report.text +=
        &format!("\n{}Work counts the run's multiply-adds.\n", verdict.unwrap_or_default());
    report
}

fn in_words(comparison: &FluxComparison, flux: &FluxContender) -> String {
    let name = &flux.name;
    let errors = |rival| Some((rival, comparison.error(rival)?, comparison.error(flux)?));
    let Some((rival, theirs, ours)) =
        comparison.strongest_rival(flux).and_then(errors).filter(|_| flux.stable)
    else {
        return match comparison.error(flux) {
            _ if !flux.stable => {
                format!("{name} is UNSTABLE, so any stable classical scheme wins.")
            }
            Some(_) => format!("{name} is stable, and no classical scheme here is."),
            None => {
                format!("{name} cannot be ranked, since there is no truth; --reference gives one.")
            }
        };
    };
    let ratio = |theirs: f64, ours: f64| {
        Short(rounded(if theirs == ours { 1.0 } else { theirs / ours }, 2))
    };
    let against = format!(
        "{} has {} times its error, for {} times its work",
        rival.name,
        ratio(theirs, ours),
        ratio(rival.work, flux.work)
    );
    match (theirs < ours, rival.work <= flux.work) {
        (true, true) => format!("A classical scheme wins over {name}: {against}."),
        (true, false) => format!("{name} is the most accurate for its work, but {against}."),
        _ if theirs <= 1.01 * ours => {
            format!("{name} only ties with a classical scheme: {against}.")
        }
        _ => {
            format!("{name} is more accurate than every classical scheme here; at best, {against}.")
        }
    }
}
