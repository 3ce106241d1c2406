//! What is printed of a chaotic equation, and of a long run.

use super::forecast::Chaos;
use crate::core::{Page, Short, join};
use crate::stencil::evaluate::Climate;

/// The headline of a forecast, such as "error is 0.15 of the signal at a lead time of 10".
pub(crate) fn headline(chaos: &Chaos) -> String {
    match chaos.headline() {
        Some(lead) => format!(
            "error is {} of the signal at a lead time of {}",
            Short(lead.error),
            Short(lead.time)
        ),
        None => "step is too short to measure a forecast".into(),
    }
}

pub(crate) fn add_forecasts(chaos: &Chaos, report: &mut Page) {
    if let Some(first) = chaos.leads.first() {
        let leads = chaos
            .leads
            .iter()
            .map(|lead| format!("{} after {}", Short(lead.error), Short(lead.time)));
        report.row(
            "forecast error",
            format!(
                "{}; as shares of the signal, from up to {} starts",
                join(leads, ", "),
                first.starts
            ),
        );
    }
    report.row("long run", format!("{} until t = {}", sizes(&chaos.run), Short(chaos.until)));
    if !chaos.is_long {
        return;
    }
    report.row("true long run", sizes(&chaos.truth));
    report.row(
        "energy spectrum",
        format!(
            "differs from the truth's by {:.0}%, of which a part is due to sampling",
            100.0 * chaos.spectrum_error
        ),
    );
}

pub(crate) fn sizes(climate: &Climate) -> String {
    format!("|u| up to {}, rms {}", Short(climate.max_size), Short(climate.rms))
}
