//! Steps any module in time, differentiably.

use candle_core::{Error, Module, Result, Tensor, bail};

use crate::core::{History, Integrator, Space};

/// Integrates u′ = f(u), where the module f is a [`Stencil`](super::Stencil) or holds one.
#[derive(Clone, Debug)]
pub struct Stepper<M> {
    pub(super) rate: M,
    pub(super) integrator: Integrator,
    dt: f64,
    /// α as a tensor, where it is being learned.
    alpha: Option<Tensor>,
}

impl<M: Module> Stepper<M> {
    /// A stepper for the right-hand side `rate`. A learned stencil is stable only with the
    /// integrator and `dt` of its own scheme.
    pub fn new(rate: M, integrator: &Integrator, dt: f64) -> Self {
        Self { rate, integrator: integrator.clone(), dt, alpha: None }
    }

    pub(super) fn with_alpha(self, alpha: Option<Tensor>) -> Self {
        Self { alpha, ..self }
    }

    /// Starts a run from frames that are `dt` apart, oldest first.
    pub(super) fn start(&self, frames: &[Tensor]) -> Result<History<Tensor>> {
        let Some((newest, earlier)) = frames.split_last() else {
            bail!("a run needs at least one frame to start from");
        };
        if !self.dt.is_finite() {
            bail!("dt {} is not a finite number", self.dt);
        }
        let used = &earlier[earlier.len().saturating_sub(self.integrator.steps() - 1)..];
        History::new(&mut &*self, used, newest.clone())
    }

    /// Advances one step and returns the new frame.
    pub(super) fn step(&self, state: &mut History<Tensor>) -> Result<Tensor> {
        self.integrator.step(&mut &*self, state)?;
        Ok(state.u.clone())
    }

    /// Starts from `frames`, which are `dt` apart and oldest first, and returns the next `steps` frames as
    /// `(steps, …, N)`. One frame is enough: a multistep method takes Runge-Kutta steps until it has its
    /// history, which are as accurate as the scheme that the integrator comes from.
    ///
    /// Candle recurses through a graph to differentiate or drop it. Where gradients are tracked
    /// through more than about a hundred steps, give the thread
    /// [a larger stack](crate#how-deep-a-rollout-can-be).
    pub fn rollout(&self, frames: &[Tensor], steps: usize) -> Result<Tensor> {
        if steps == 0 {
            bail!("a rollout needs at least one step");
        }
        let mut state = self.start(frames)?;
        let frames = (0..steps).map(|_| self.step(&mut state)).collect::<Result<Vec<_>>>()?;
        Tensor::stack(&frames, 0)
    }
}

impl<M: Module> Space for &Stepper<M> {
    type State = Tensor;
    type Error = Error;

    fn rate(&mut self, u: &Tensor) -> Result<Tensor> {
        self.rate.forward(u)
    }

    fn extrapolate(&mut self, u: &Tensor, alpha: &[f64], rates: &[Tensor]) -> Result<Tensor> {
        let Some(learned) = &self.alpha else { return self.advance(u, alpha, rates) };
        let mut terms = rates.iter().take(alpha.len()).enumerate();
        terms.try_fold(u.clone(), |sum, (l, rate)| {
            sum + rate.broadcast_mul(&(learned.get(l)? * self.dt)?)?
        })
    }

    fn advance(&mut self, u: &Tensor, weights: &[f64], rates: &[Tensor]) -> Result<Tensor> {
        let mut terms = weights.iter().zip(rates).filter(|&(&weight, _)| weight != 0.0);
        terms.try_fold(u.clone(), |sum, (weight, rate)| sum + (rate * (self.dt * weight))?)
    }
}
