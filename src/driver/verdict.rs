//! Who wins a comparison, in any family.

use crate::core::{Short, rounded};

/// How a model fares against the classical schemes for its problem.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict<'a, C> {
    /// The model is unstable.
    Unstable,
    /// Holds the most accurate of the baselines that beat the model at no more work.
    Beaten(&'a C),
    /// Holds a baseline that has the model's error, or at most 1% more, at no more work.
    Tied(&'a C),
    /// Only more expensive baselines are more accurate than the model. Holds the cheapest of them.
    BestForItsWork(&'a C),
    /// No baseline is more accurate than the model. Holds the most accurate baseline.
    MostAccurate(&'a C),
    /// The model is stable, and no baseline is.
    Unrivalled,
}

// Deriving `Copy` and `Clone` would require them of the contender `C` too.
impl<C> Copy for Verdict<'_, C> {}
impl<C> Clone for Verdict<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, C> Verdict<'a, C> {
    /// The verdict on a stable model among stable baselines, where `score` gives a scheme's error and its work.
    pub(crate) fn of(model: &C, mut baselines: Vec<&'a C>, score: impl Fn(&C) -> [f64; 2]) -> Self {
        // NaN is the error of a run that has failed.
        let (error, work) = (|it: &C| score(it)[0].min(f64::INFINITY), |it: &C| score(it)[1]);
        baselines.sort_by(|a, b| error(a).total_cmp(&error(b)));
        let cheap = baselines.iter().copied().find(|baseline| work(baseline) <= work(model));
        let winner = cheap.filter(|baseline| error(baseline) <= 1.01 * error(model));
        let better = baselines.iter().copied().filter(|baseline| error(baseline) < error(model));
        match (winner, better.min_by(|a, b| work(a).total_cmp(&work(b))), baselines.first()) {
            (Some(equal), ..) if error(equal) >= error(model) => Self::Tied(equal),
            (Some(winner), ..) => Self::Beaten(winner),
            (_, Some(costlier), _) => Self::BestForItsWork(costlier),
            (.., Some(best)) => Self::MostAccurate(best),
            _ => Self::Unrivalled,
        }
    }
}

/// A scheme's name in a report. A model's name is the user's, so it is quoted.
pub(crate) fn scheme_name(name: &str, is_model: bool) -> String {
    if is_model { format!("'{name}'") } else { name.into() }
}

/// A verdict in words. `describe` gives a scheme's name, its error and its work.
pub(crate) fn in_words<C>(
    name: &str,
    model: &C,
    verdict: Verdict<C>,
    describe: impl Fn(&C) -> (String, [f64; 2]),
) -> String {
    let against = |baseline: &C| {
        let ((baseline, theirs), (_, ours)) = (describe(baseline), describe(model));
        let ratio = |k: usize| if theirs[k] == ours[k] { 1.0 } else { theirs[k] / ours[k] };
        let [error, work] = [0, 1].map(|k| Short(rounded(ratio(k), 2)));
        format!("{baseline} has {error} times its error, for {work} times its work")
    };
    let name = scheme_name(name, true);
    match verdict {
        Verdict::Unstable => format!("{name} is UNSTABLE, so any stable classical scheme wins."),
        Verdict::Beaten(winner) => {
            format!("A classical scheme wins over {name}: {}.", against(winner))
        }
        Verdict::Tied(equal) => {
            format!("{name} only ties with a classical scheme: {}.", against(equal))
        }
        Verdict::BestForItsWork(costlier) => {
            format!("{name} is the most accurate for its work, but {}.", against(costlier))
        }
        Verdict::MostAccurate(best) => format!(
            "{name} is more accurate than every classical scheme here; at best, {}.",
            against(best)
        ),
        Verdict::Unrivalled => format!("{name} is stable, and no classical scheme here is."),
    }
}
