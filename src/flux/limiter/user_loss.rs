//! BFGS for a limiter on a loss that the user supplies.

use super::descent::{NegativeThresholds, descend};
use super::network::Limiter;

use crate::core::{Certified, Error, Finished, Guarded, Objective, Result, Tally};
use crate::flux::stock::Transport;

/// The loss is full of kinks, at which BFGS stalls. So BFGS starts afresh after `ITERATIONS`, for as long as each
/// round lowers the loss by the share `LEAST_GAIN`.
const ITERATIONS: usize = 50;
const LEAST_GAIN: f64 = 0.002;

impl Limiter {
    pub(crate) fn tuned(
        &self,
        loss: &Guarded<Transport>,
        tally: &mut Tally,
    ) -> Result<Finished<()>> {
        tally.plan(&[(1, 1.0)]);
        let failure = match self.descend_on(loss, tally) {
            Err(Error::Loss { reason, .. }) => Some(reason),
            outcome => outcome.map(|()| None)?,
        };
        tally.evaluations = loss.calls();
        let count = self.values().len();
        let best = loss.best_points().into_iter().find(|it| self.accepts(&it.0[..count]));
        let finished =
            loss.finish(best.map(|(point, loss)| Certified { point, loss, proof: () }), failure)?;
        finished.ok_or_else(|| Error::of_loss("is not finite at any weights"))
    }

    fn descend_on(&self, loss: &Guarded<Transport>, tally: &mut Tally) -> Result<()> {
        let (constrained, start) = (NegativeThresholds::new(loss, self), loss.point(self.values()));
        let at_start = loss.check_start(&start).map_err(|error| match error {
    Error::Loss { reason, .. } if !self.falls_back() => Error::of_loss(format!(
        "{reason}. Under diffusion, the loss of a classical limiter jumps at its own weights; if yours has diffusion, leave that out"
    )),
    other => other,
});
        let (mut value, mut x) = (at_start?.0, constrained.variables(&start));
        while !tally.is_spent() {
            x = descend(&constrained, x, ITERATIONS, tally)?;
            let before = std::mem::replace(&mut value, constrained.value(&x)?);
            if value >= (1.0 - LEAST_GAIN) * before {
                break;
            }
        }
        Ok(())
    }
}
