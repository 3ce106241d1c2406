//! The one stepping routine, generic over what it combines: slices, tensors or polynomials in z.

use super::integrator::Integrator;

/// What an integrator needs of the things it steps.
pub(crate) trait Space {
    type State;
    type Error;

    /// The right-hand side Du.
    fn rate(&mut self, u: &Self::State) -> Result<Self::State, Self::Error>;

    /// `u + dt Σ weights[l] · rates[l]`.
    fn advance(
        &mut self,
        u: &Self::State,
        weights: &[f64],
        rates: &[Self::State],
    ) -> Result<Self::State, Self::Error>;

    /// [`advance`](Self::advance) with a multistep method's α, which a space that learns α replaces by its own.
    fn extrapolate(
        &mut self,
        u: &Self::State,
        alpha: &[f64],
        rates: &[Self::State],
    ) -> Result<Self::State, Self::Error> {
        self.advance(u, alpha, rates)
    }

    /// Moves on to the time of the next frame, for a rate that depends on time.
    fn next_step(&mut self) {}
}

/// The newest frame, and the rates of those before it, newest first.
#[derive(Clone, Debug)]
pub(crate) struct History<T> {
    pub u: T,
    pub rates: Vec<T>,
}

impl<T> History<T> {
    /// Starts at `u`, which follows the frames `earlier`, oldest first.
    pub(crate) fn new<S: Space<State = T>>(
        space: &mut S,
        earlier: &[T],
        u: T,
    ) -> Result<Self, S::Error> {
        let mut rates = Vec::new();
        for frame in earlier {
            rates.insert(0, space.rate(frame)?);
            space.next_step();
        }
        Ok(Self { u, rates })
    }

    /// The frame, and then the rates.
    pub(crate) fn fields(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.u).chain(&mut self.rates)
    }
}

impl Integrator {
    /// The method that starts a multistep method, unless a starter was fitted. It takes few steps, each with a local
    /// error of order 5, so even AB5 keeps its order.
    pub(crate) const STARTER: Self = Self::RK4;

    /// The Runge-Kutta step from `u`: the method's own step, or the one that starts it.
    pub(crate) fn step_in_stages<S: Space>(
        &self,
        space: &mut S,
        u: &S::State,
    ) -> Result<S::State, S::Error> {
        let mut rates = vec![space.rate(u)?];
        runge_kutta(space, self.tableau(), u, &mut rates)
    }

    /// Advances one step. A multistep method that is short of history takes the starter's step.
    pub(crate) fn step<S: Space>(
        &self,
        space: &mut S,
        history: &mut History<S::State>,
    ) -> Result<(), S::Error> {
        let History { u, rates } = history;
        rates.insert(0, space.rate(u)?);
        let next = match self.alpha() {
            Some(alpha) if rates.len() >= alpha.len() => space.extrapolate(u, alpha, rates)?,
            _ => runge_kutta(space, self.tableau(), u, rates)?,
        };
        *u = next;
        space.next_step();
        rates.truncate(self.steps() - 1);
        Ok(())
    }
}

/// One step from `u`, whose rate is `rates[0]`. The stages use the end of `rates` as scratch.
fn runge_kutta<'a, S: Space>(
    space: &mut S,
    mut tableau: impl Iterator<Item = &'a [f64]>,
    u: &S::State,
    rates: &mut Vec<S::State>,
) -> Result<S::State, S::Error> {
    rates.rotate_left(1);
    let first = rates.len() - 1;
    let mut next = space.advance(u, tableau.next().unwrap_or_default(), &rates[first..])?;
    for row in tableau {
        rates.push(space.rate(&next)?);
        next = space.advance(u, row, &rates[first..])?;
    }
    rates.truncate(first + 1);
    rates.rotate_right(1);
    Ok(next)
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;

    /// u′ = −u², whose solution from u(0) = 1 is 1/(1 + t).
    struct Riccati {
        dt: f64,
    }

    impl Space for Riccati {
        type State = f64;
        type Error = Infallible;

        fn rate(&mut self, u: &f64) -> Result<f64, Infallible> {
            Ok(-u * u)
        }

        fn advance(&mut self, u: &f64, weights: &[f64], rates: &[f64]) -> Result<f64, Infallible> {
            Ok(u + self.dt * crate::core::numeric::dot(weights, rates))
        }
    }

    fn error_at_one(integrator: &Integrator, steps: usize, given: usize) -> f64 {
        let mut space = Riccati { dt: 1.0 / steps as f64 };
        let frames: Vec<f64> = (0..given).map(|k| 1.0 / (1.0 + k as f64 * space.dt)).collect();
        let Ok(mut history) = History::new(&mut space, &frames[..given - 1], frames[given - 1]);
        for _ in given - 1..steps {
            let Ok(()) = integrator.step(&mut space, &mut history);
        }
        (history.u - 0.5).abs()
    }

    #[test]
    fn each_integrator_has_its_order_from_true_frames_and_from_one() {
        for (integrator, order) in Integrator::ALL.iter().zip([1, 2, 3, 4, 5, 2, 3, 4]) {
            for given in [1, integrator.steps()] {
                let measured = (error_at_one(integrator, 100, given)
                    / error_at_one(integrator, 200, given))
                .log2();
                assert!((measured - f64::from(order)).abs() < 0.1, "{integrator}: {measured}");
            }
        }
    }
}
