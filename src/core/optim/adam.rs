//! candle-nn's Adam, as a [`Minimiser`].

use candle_core::{Device, Tensor, Var};
use candle_nn::{AdamW, Optimizer, ParamsAdamW};

use super::{Minimiser, Objective, Position, Stop};
use crate::core::error::{Error, Result};
use crate::core::numeric::norm;

pub(crate) struct Adam {
    at: Position,
    variable: Var,
    optimiser: AdamW,
}

impl Adam {
    pub(crate) fn new(objective: &dyn Objective, x: Vec<f64>, learning_rate: f64) -> Result<Self> {
        let variable = Var::new(&x[..], &Device::Cpu)?;
        let parameters =
            ParamsAdamW { lr: learning_rate, weight_decay: 0.0, ..ParamsAdamW::default() };
        let optimiser = AdamW::new(vec![variable.clone()], parameters)?;
        Ok(Self { at: Position::new(objective, x)?, variable, optimiser })
    }
}

impl Minimiser for Adam {
    fn position(&mut self) -> &mut Position {
        &mut self.at
    }

    fn step(&mut self, objective: &dyn Objective) -> Result<Option<Stop>> {
        if self.at.is_stationary() {
            return Ok(Some(Stop::Converged));
        }
        // Candle's optimisers take a gradient only from a graph, and that of x·g is g.
        let gradient = Tensor::new(&self.at.gradient[..], &Device::Cpu)?;
        self.optimiser.backward_step(&(self.variable.as_tensor() * gradient)?.sum_all()?)?;
        let evaluations = self.at.evaluations + 1;
        self.at = Position { evaluations, ..Position::new(objective, self.variable.to_vec1()?)? };
        if !(self.at.value + norm(&self.at.gradient)).is_finite() {
            return Err(Error::NoScheme {
                reason: "Adam made the loss overflow; lower `learning_rate`".into(),
            });
        }
        Ok(None)
    }
}
