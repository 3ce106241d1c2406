//! Who wins a comparison, in words.

use crate::core::text::{Short, rounded};
use crate::driver::Verdict;

/// `describe` gives what a rival is called, and a scheme's error and its work.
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
