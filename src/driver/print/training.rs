//! How a model was trained, in words.

use crate::core::{DataError, HoldoutError, Page, Short, Stop, Training, UnseenError, join};

/// In chaos, the error of a run through all the data means nothing, and is left out.
pub(crate) fn describe_training(training: &Training, is_chaotic: bool, report: &mut Page) {
    let errors = |max_error, nrmse| {
        format!("{} at most; nRMSE (‖error‖₂/‖truth‖₂) {}", Short(max_error), Short(nrmse))
    };
    if !is_chaotic {
        if let Some(HoldoutError { max_error, nrmse }) = training.holdout_error {
            report.row("held-out error", errors(max_error, nrmse));
        }
        if let Some(DataError { max_error, nrmse, held_out: false, .. }) = training.data_error {
            report.row("data error", errors(max_error, nrmse));
        }
    }
    if let Some(UnseenError { relative, until }) = training.unseen_error {
        let error = format!("{} of the signal up to t = {}", Short(relative), Short(until));
        report.row("unseen cases", format!("error {error}"));
    }
    let Training { method, iterations, evaluations, .. } = training;
    let stop = match training.stop {
        Stop::Converged => "converged",
        Stop::MaxIterations => "reached `max_iterations`",
        Stop::Cancelled => "cancelled",
        Stop::TimeLimit => "reached `time_limit`",
        Stop::LineSearchFailed => "the line search found no lower loss",
    };
    report.row("training", format!("{method} method, loss {}", Short(training.loss)));
    report.row(
        "stopped",
        format!("{stop}, after {iterations} iterations and {evaluations} evaluations"),
    );
    let shown = |value: &serde_json::Value| value.to_string().replace('"', "");
    let settings = training
        .settings
        .iter()
        .map(|(key, value)| format!("{} {}", key.escape_debug(), shown(value)));
    report.row("settings", join(settings, ", "));
}
