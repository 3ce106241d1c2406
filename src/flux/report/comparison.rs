//! `compare` for fluxes: beside classical schemes in one flow, by error, work and time.

use std::collections::BTreeSet;

use serde::Serialize;

use super::problem::Problem;
use crate::core::{Advice, Kind, Notes, Result, join};
use crate::driver::Verdict;
use crate::flux::limiter::Limiter;
use crate::flux::model::Flux;
use crate::flux::rule::Rule;
use crate::flux::run::{FlowRun, TransportMethod, UnsplitScheme};
use crate::flux::table::Table;
use crate::settings::{Classical, Settings};

/// Fluxes and classical schemes on one problem.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FluxComparison {
    /// The kind of the first flux.
    pub kind: Kind,
    /// What was run.
    #[serde(flatten)]
    pub problem: Problem,
    /// The fluxes in the order given, and then the baselines.
    pub schemes: Vec<FluxContender>,
    /// Whether the schemes are ranked by `l1_error`, since the shape has jumps, and not by `max_error`.
    pub ranks_by_l1: bool,
    /// What to know before relying on the comparison.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
}

/// One scheme's run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FluxContender {
    /// A flux's name as given, or a baseline's, such as `lagrange` or `weno5`.
    pub name: String,
    /// Whether the scheme is one of the fluxes that were given, and not a baseline.
    pub is_model: bool,
    /// `split` for a one-step flux, and else `rk3` or `rk4`.
    pub integrator: &'static str,
    /// The cells along an axis that one sweep or stage reads.
    pub width: usize,
    /// Whether the run did not diverge, and a flux is stable.
    pub stable: bool,
    /// The run's steps and errors.
    #[serde(flatten)]
    pub run: FlowRun,
    /// The multiply-adds of the whole run.
    pub work: f64,
    /// The time that the run's steps took.
    pub seconds: f64,
}

pub(crate) fn rank_fluxes(
    fluxes: &[(&str, &Flux)],
    settings: &Settings,
    notes: &mut Notes,
) -> Result<FluxComparison> {
    let problem =
        settings.transport_problem(fluxes.iter().all(|it| it.1.rule.is_monotone()), notes)?;
    fluxes.iter().try_for_each(|(_, flux)| flux.rule.check_problem(&problem))?;
    let mut classical = Vec::new();
    if fluxes.iter().any(|(_, flux)| flux.rule.is_monotone()) {
        for name in [Classical::Order5, Classical::Superbee, Classical::Mc] {
            classical.push((name.to_string(), Rule::Limiter(Limiter::classical(name)?)));
        }
    }
    let of_lagrange = |flux: &Flux| match flux.rule {
        Rule::Table(_) => flux.width(),
        // One update reads a cell more than a face does, and Lagrange's width is odd.
        Rule::Limiter(_) => flux.width() + 2,
    };
    for width in fluxes.iter().map(|it| of_lagrange(it.1)).collect::<BTreeSet<_>>() {
        classical.push(("lagrange".into(), Rule::Table(Table::lagrange(width)?)));
    }
    let unsplit = UnsplitScheme::all(fluxes[0].1.width());
    let methods = (fluxes.iter().map(|&(name, flux)| (name, TransportMethod::Flux(&flux.rule))))
        .chain(classical.iter().map(|(name, rule)| (&name[..], TransportMethod::Flux(rule))))
        .chain(unsplit.map(|rule| (rule.name(), TransportMethod::Baseline(rule))))
        .chain([("osmp7", TransportMethod::Osmp7)]);
    let refusals =
        methods.clone().filter_map(|(name, method)| Some((method.refusal(&problem)?, name)));
    for reason in refusals.clone().map(|it| it.0).collect::<BTreeSet<_>>() {
        let names = join(refusals.clone().filter(|it| it.0 == reason).map(|it| it.1), ", ");
        notes.note(format!("not run: {names}, since {reason}"));
    }
    let methods = methods.filter(|it| it.1.refusal(&problem).is_none());
    methods.clone().try_for_each(|(_, method)| method.steps(&problem).map(drop))?;
    let contender = |(place, (name, method)): (usize, (&str, TransportMethod))| {
        let result = method.run(&problem, None)?;
        let (integrator, width, is_stable) = match method {
            TransportMethod::Flux(rule) => ("split", rule.width(), rule.stability().stable),
            TransportMethod::Baseline(rule) => (rule.integrator(), rule.width(), true),
            TransportMethod::Osmp7 => ("split", 7, true),
        };
        Ok(FluxContender {
            name: name.into(),
            is_model: place < fluxes.len(),
            integrator,
            width,
            stable: is_stable && !result.run.diverged,
            work: method.work(&problem)
                * result.run.steps as f64
                * problem.chart.domain.cells() as f64,
            seconds: result.duration.as_secs_f64(),
            run: result.run,
        })
    };
    Ok(FluxComparison {
        kind: fluxes[0].1.kind(),
        problem: Problem::of(&problem),
        schemes: methods.enumerate().map(contender).collect::<Result<_>>()?,
        ranks_by_l1: problem.ranks_by_l1,
        advice: notes.given(),
    })
}

impl FluxComparison {
    /// The error that a scheme is ranked by, if there is a truth.
    pub fn error(&self, scheme: &FluxContender) -> Option<f64> {
        if self.ranks_by_l1 { scheme.run.l1_error } else { scheme.run.max_error }
    }

    /// Each flux, with how it fares. Without a truth, a stable one has no verdict.
    pub fn verdicts(
        &self,
    ) -> impl Iterator<Item = (&FluxContender, Option<Verdict<'_, FluxContender>>)> {
        self.schemes.iter().filter(|it| it.is_model).map(|flux| {
            let baselines = self.schemes.iter().filter(|it| !it.is_model && it.stable).collect();
            let score = |it: &FluxContender| [self.error(it).unwrap_or(f64::NAN), it.work];
            let ranked = self.error(flux).map(|_| Verdict::of(flux, baselines, score));
            (flux, if flux.stable { ranked } else { Some(Verdict::Unstable) })
        })
    }
}
