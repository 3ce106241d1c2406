//! Steps a layer whose boundaries have data that vary in time.

use candle_core::{D, Error, Result, Tensor, bail};

use super::layer::Stencil;
use super::stepper::Stepper;
use crate::core::{History, Space};
use crate::stencil::problem::{SAMPLES, extrapolation};

impl Stepper<Stencil> {
    /// A [`rollout`](Self::rollout) of a layer with boundaries, which is differentiable in their `data` too.
    ///
    /// The left and the right data are each `(times, …)`: u or u_x at the first of `frames`, and
    /// then at every step to the last. Data with one time is a constant, and an outflow ignores its
    /// data. Runge-Kutta stages get the datum that keeps their order.
    pub fn rollout_with_data(
        &self,
        frames: &[Tensor],
        steps: usize,
        data: [&Tensor; 2],
    ) -> Result<Tensor> {
        let (Some(ends), Some((newest, earlier))) = (&self.rate.ends, frames.split_last()) else {
            bail!(
                "a rollout with data needs a layer with ends, and at least one frame to start from"
            );
        };
        let needed = frames.len().saturating_add(steps);
        for record in data {
            if steps == 0
                || !matches!(record.dims().first(), Some(&times) if times == 1 || times >= needed)
            {
                bail!(
                    "a rollout needs at least one step, and data at 1 time or at {needed}, not {:?}",
                    record.dims()
                );
            }
        }
        let mut space = DrivenSpace {
            stepper: self,
            data,
            stage_data: self.integrator.stage_data(),
            step: 0,
            stage: 0,
        };
        let mut history = History::new(&mut space, earlier, newest.clone())?;
        history.rates.truncate(self.integrator.steps() - 1);
        let step = |_| {
            self.integrator.step(&mut space, &mut history)?;
            history.u = ends.pinned(&history.u, &space.present(&history.u)?)?;
            Ok(history.u.clone())
        };
        Tensor::stack(&(0..steps).map(step).collect::<Result<Vec<_>>>()?, 0)
    }
}

struct DrivenSpace<'a> {
    stepper: &'a Stepper<Stencil>,
    data: [&'a Tensor; 2],
    stage_data: Vec<[f64; SAMPLES]>,
    step: usize,
    stage: usize,
}

impl DrivenSpace<'_> {
    /// The data of the present stage, for each line of u.
    fn present(&self, u: &Tensor) -> Result<[Tensor; 2]> {
        let shape = u.narrow(D::Minus1, 0, 1)?.shape().clone();
        let of = |record: &Tensor| {
            let (mut sum, last) = (record.get(0)?.zeros_like()?, record.dim(0)? as f64 - 1.0);
            for (&weight, k) in
                self.stage_data[self.stage].iter().zip(-2..).filter(|it| *it.0 != 0.0)
            {
                for (time, share) in extrapolation(self.step as f64 + f64::from(k), [0.0, last]) {
                    sum = (sum + (record.get(time as usize)? * (weight * share))?)?;
                }
            }
            sum.unsqueeze(sum.rank())?.broadcast_as(&shape)
        };
        Ok([of(self.data[0])?, of(self.data[1])?])
    }
}

impl Space for DrivenSpace<'_> {
    type State = Tensor;
    type Error = Error;

    fn rate(&mut self, u: &Tensor) -> Result<Tensor> {
        let data = self.present(u)?;
        self.stage += 1;
        self.stepper.rate.forward_with_data(u, Some(data))
    }

    fn advance(&mut self, u: &Tensor, weights: &[f64], rates: &[Tensor]) -> Result<Tensor> {
        self.stepper.advance(u, weights, rates)
    }

    fn next_step(&mut self) {
        (self.step, self.stage) = (self.step + 1, 0);
    }
}
