//! What `train` says of the classical schemes that beat its model.

use super::comparison::verdict;
use super::reference::with_speeds_met;
use crate::core::{Advice, Notes, Result, Stop};
use crate::driver::Verdict;
use crate::settings::Classical;
use crate::stencil::baselines::{Contender, ErrorMetric, Runner, challengers};
use crate::stencil::boundaries::{boundary_contenders, loses_heat};
use crate::stencil::cases::Recording;
use crate::stencil::evaluate::TestProblem;
use crate::stencil::model::Model;

/// The best baseline that beats a trained model, and the best that the user could have had in its place.
///
/// The advice is a note, and no warning, if the baseline
///
/// - needs another grid, or another integrator than the one that was named;
/// - needs a known speed where the model serves a range or both directions;
/// - loses the heat that the model conserves; or
/// - is less than twice as accurate.
pub(super) fn better_baselines(
    model: &Model,
    data: Option<Recording>,
    is_integrator_free: bool,
) -> Result<Vec<Advice>> {
    if model.training().is_some_and(|it| matches!(it.stop, Stop::Cancelled | Stop::TimeLimit)) {
        return Ok(Vec::new());
    }
    let sample = data.map(|data| data.sample(1 << 19));
    let scheme = with_speeds_met(model.scheme(), sample.as_ref(), &mut Notes::silent())?;
    let metric = ErrorMetric::of(sample.as_ref(), model.band());
    let mut schemes = match TestProblem::of(&scheme) {
        TestProblem::Bump => challengers(&scheme, metric)?,
        TestProblem::Pulse => {
            boundary_contenders(&[(String::new(), scheme.clone())], metric, |_| true)?
        }
    };
    let own = schemes.remove(0);
    // Rounding is all that is left of a smaller error.
    if own.error() < 1e-12 {
        return Ok(Vec::new());
    }
    let is_usable = |it: &Contender| {
        (is_integrator_free || it.scheme.stepping().namesake() == scheme.stepping().namesake())
            && it.runner == Runner::Scheme
            && (it.scheme.is_symmetric() || model.setting("symmetric") != Some(true))
            && !(it.name == Classical::Lagrange.to_string() && scheme.speed_range().is_some())
            && (loses_heat(&it.scheme).is_none() || loses_heat(&scheme).is_some())
    };
    let advice = |schemes: &[Contender]| {
        let Verdict::Beaten(winner) = verdict(&own, schemes) else { return None };
        if winner.error() > 0.95 * own.error() && winner.work > 0.95 * own.work {
            return None;
        }
        let advice = is_better(winner, &own);
        let is_warning = is_usable(winner) && winner.error() < 0.5 * own.error();
        Some(if is_warning { advice } else { Advice::Note(advice.to_string()) })
    };
    let of_all = advice(&schemes);
    schemes.retain(is_usable);
    Ok(of_all.into_iter().chain(advice(&schemes).filter(Advice::is_warning)).collect())
}

fn is_better(winner: &Contender, own: &Contender) -> Advice {
    let (name, error_ratio) = (winner.name_and_grid(), winner.error() / own.error());
    match TestProblem::of(&own.scheme) {
        TestProblem::Bump => Advice::ClassicalIsBetter {
            stencil: name,
            integrator: winner.integrator_label(),
            dt: winner.scheme.dt(),
            error_ratio,
            work_ratio: winner.work / own.work,
        },
        TestProblem::Pulse => Advice::ClassicalEndsAreBetter {
            name,
            points: winner.scheme.grid().points(),
            error_ratio,
        },
    }
}
