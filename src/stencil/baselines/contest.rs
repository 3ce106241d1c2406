//! Models beside the classical schemes that someone would otherwise use.

use super::classical::{Entrant, baselines};
use super::contender::Contender;
use super::finer::finer_contenders;
use super::metric::ErrorMetric;
use crate::core::{Result, cancel};
use crate::stencil::evaluate::{Given, final_error};
use crate::stencil::problem::Series;
use crate::stencil::scheme::Scheme;

/// The models, and then their baselines.
pub(crate) fn contenders(
    models: &[(String, Scheme)],
    metric: ErrorMetric,
) -> Result<Vec<Contender>> {
    let until = models.first().map_or(0.0, |(_, scheme)| metric.horizon(scheme));
    let model = |(name, scheme): &(String, Scheme)| {
        Contender::of(name.clone(), &Entrant::model(scheme), metric, until)
    };
    let mut contenders = models.iter().map(model).collect::<Result<Vec<_>>>()?;
    for (_, model) in models {
        for baseline in baselines(model, metric.reference())? {
            if contenders[models.len()..].iter().all(|known| known.scheme != baseline.scheme) {
                contenders.push(Contender::of(baseline.name(), &baseline, metric, until)?);
            }
        }
        for finer in finer_contenders(model, metric, until)? {
            if !contenders.contains(&finer) {
                contenders.push(finer);
            }
        }
    }
    Ok(contenders)
}

/// A scheme, and then each of its baselines that could beat it. This is far quicker than running them all.
pub(crate) fn challengers(scheme: &Scheme, metric: ErrorMetric) -> Result<Vec<Contender>> {
    let until = metric.horizon(scheme);
    let own = Contender::of(String::new(), &Entrant::model(scheme), metric, until)?;
    let is_quick = matches!(metric, ErrorMetric::Bump) && scheme.equation().is_linear();
    let may_win = |baseline: &Entrant| {
        baseline.scheme.work() <= own.work
            && !(is_quick
                && final_error(&baseline.scheme, Series::bump(), until, Given::OneFrame)
                    > own.error())
    };
    let mut baselines = baselines(scheme, metric.reference())?;
    baselines.retain(|it| may_win(it) && it.is_stable_on_its_grid());
    let others = baselines
        .iter()
        .take_while(|_| !cancel::is_late())
        .filter_map(|it| Contender::of(it.name(), it, metric, until).ok());
    Ok([own].into_iter().chain(others).chain(finer_contenders(scheme, metric, until)?).collect())
}
