//! BFGS on a limiter's weights, for the built-in loss and for a user's.

use super::network::{DIFFERENCES, Limiter};
use crate::core::{Bfgs, LineSearch, Minimiser, Objective, Result, Tally};

/// Runs BFGS from `start`. A line search that fails starts BFGS afresh, and two failures in a row end it.
pub(super) fn descend(
    loss: &dyn Objective,
    start: Vec<f64>,
    iterations: usize,
    tally: &mut Tally,
) -> Result<Vec<f64>> {
    let (mut bfgs, mut is_fresh) = (Bfgs::new(loss, start, LineSearch::BRIEF)?, true);
    tally.start(bfgs.at.value);
    for _ in 0..iterations {
        if tally.is_spent() {
            break;
        }
        match bfgs.step(loss)? {
            None => tally.record(bfgs.at.value, std::mem::take(&mut bfgs.at.evaluations)),
            Some(_) if is_fresh => break,
            Some(_) => {
                tally.evaluations += bfgs.at.evaluations;
                (bfgs, is_fresh) = (Bfgs::new(loss, bfgs.at.x, LineSearch::BRIEF)?, true);
                continue;
            }
        }
        is_fresh = false;
    }
    tally.evaluations += bfgs.at.evaluations;
    Ok(bfgs.at.x)
}

/// A loss in variables b for which each unit's threshold, its weight of |d_0|, is −b². No unit then fires on a
/// straight line, so the flux stays of second order.
pub(super) struct NegativeThresholds<'a> {
    pub loss: &'a dyn Objective,
    thresholds: Vec<usize>,
}

impl<'a> NegativeThresholds<'a> {
    /// A weight that is positive in `start` stays as it is, since −b² cannot stand for it.
    pub(super) fn new(loss: &'a dyn Objective, start: &Limiter) -> Self {
        let places = (0..start.units).filter_map(|unit| start.hidden_place(unit, DIFFERENCES));
        Self { loss, thresholds: places.filter(|&place| start.values()[place] <= 0.0).collect() }
    }

    fn changed(&self, x: &[f64], change: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..x.len()).map(|k| if self.thresholds.contains(&k) { change(k) } else { x[k] }).collect()
    }

    pub(super) fn values(&self, x: &[f64]) -> Vec<f64> {
        self.changed(x, |k| -x[k] * x[k])
    }

    pub(super) fn variables(&self, values: &[f64]) -> Vec<f64> {
        self.changed(values, |k| (-values[k]).sqrt())
    }
}

impl Objective for NegativeThresholds<'_> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        self.loss.value(&self.values(x))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (value, slopes) = self.loss.gradient(&self.values(x))?;
        Ok((value, self.changed(&slopes, |k| -2.0 * x[k] * slopes[k])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::Kind;
    use crate::flux::limiter::loss::FrontLoss;
    use crate::flux::limiter::{training_fronts, with_live_units};
    use crate::settings::Settings;

    #[test]
    fn the_gradient_by_a_threshold_is_that_of_differences() {
        let settings =
            Settings { kind: Some(Kind::Monotone), cases: Some(4), ..Settings::default() };
        let (limiter, fronts) = (
            with_live_units(&settings).unwrap(),
            training_fronts(&settings, 4).unwrap().roughened(),
        );
        let on_fronts = FrontLoss::new(&limiter, &fronts, true).unwrap();
        let loss = NegativeThresholds::new(&on_fronts, &limiter);
        let x = loss.variables(limiter.values());
        let (middle, gradient) = loss.gradient(&x).unwrap();
        for &entry in &loss.thresholds {
            let mut moved = x.clone();
            moved[entry] += 1e-7;
            let slope = (loss.value(&moved).unwrap() - middle) / 1e-7;
            assert!((slope / gradient[entry] - 1.0).abs() < 1e-3, "{slope} {}", gradient[entry]);
        }
    }
}
