//! The two forms that a user's loss takes.

use candle_core::{DType, Device, Tensor, Var};

use crate::core::autograd::with_stack_for;
use crate::core::error::{Error, Result};
use crate::core::limits;

/// Makes the layer or the module that applies a vector of weights.
pub(crate) type Module<'a, M> = &'a (dyn Fn(&Tensor) -> candle_core::Result<M> + Sync);

/// A value and its gradient, or what went wrong in the user's code.
type Outcome<G> = std::result::Result<(f64, G), String>;
type OfModule<'a, M> = &'a mut (dyn FnMut(&M) -> candle_core::Result<Tensor> + Send);
type OfVector<'a> = &'a mut (dyn FnMut(&[f64]) -> Outcome<Vec<f64>> + Send);

/// A function of a model's weights, and then of any variables of the user's own, which are trained with them.
pub(crate) enum UserLoss<'a, M> {
    /// The function builds a scalar from the module, and autograd differentiates that.
    Graph(OfModule<'a, M>, &'a [Var]),
    /// The function gives its own gradient.
    Vector(OfVector<'a>, &'a mut [f64]),
}

impl<M> UserLoss<'_, M> {
    /// The values that the user's variables have now, end to end.
    pub(super) fn variables(&self) -> Result<Vec<f64>> {
        let refuse = |value, reason| Err(Error::invalid("variables", value, reason));
        let values = match self {
            Self::Vector(_, values) => values.to_vec(),
            Self::Graph(_, variables) => {
                limits::OWN_VARIABLES
                    .check(variables.iter().map(|it| it.elem_count() as f64).sum())?;
                if variables.iter().any(|it| it.dtype() != DType::F64) {
                    return refuse(
                        "are not all F64,",
                        "and the line search needs double precision",
                    );
                }
                if (1..variables.len())
                    .any(|k| variables[..k].iter().any(|it| it.id() == variables[k].id()))
                {
                    return refuse("have one `Var` twice;", "give each once");
                }
                variables
                    .iter()
                    .map(|it| flat(it))
                    .collect::<candle_core::Result<Vec<_>>>()?
                    .concat()
            }
        };
        limits::OWN_VARIABLES.check(values.len() as f64)?;
        if values.iter().all(|value| value.is_finite()) {
            Ok(values)
        } else {
            refuse("are not all", "finite numbers")
        }
    }

    pub(super) fn set_variables(&mut self, mut values: &[f64]) -> candle_core::Result<()> {
        match self {
            Self::Vector(_, own) => own.copy_from_slice(values),
            Self::Graph(_, variables) => {
                for variable in variables.iter() {
                    let (own, rest) = values.split_at(variable.elem_count());
                    variable.set(&Tensor::from_slice(own, variable.shape(), variable.device())?)?;
                    values = rest;
                }
            }
        }
        Ok(())
    }

    /// The loss at `x`, whose first `count` entries are the weights. The gradient may come even if it is not wanted.
    pub(super) fn evaluate(
        &mut self,
        x: &[f64],
        count: usize,
        module: Module<M>,
        wants_gradient: bool,
    ) -> Outcome<Option<Vec<f64>>> {
        self.set_variables(&x[count..]).map_err(|error| error.to_string())?;
        let (loss, variables) = match self {
            Self::Vector(loss, _) => {
                return loss(x).map(|(value, gradient)| (value, Some(gradient)));
            }
            Self::Graph(loss, variables) => (loss, *variables),
        };
        let differentiated = with_stack_for(limits::OWN_GRAPH_DEPTH, || {
            let variable = Var::from_slice(&x[..count], count, &Device::Cpu)?;
            let weights = if wants_gradient {
                variable.as_tensor().clone()
            } else {
                variable.as_detached_tensor()
            };
            let output = loss(&module(&weights)?)?;
            if output.elem_count() != 1 || output.dtype() != DType::F64 {
                let (dtype, shape) = (output.dtype(), output.dims());
                return Err(candle_core::Error::Msg(format!(
                    "it must give one F64, not {dtype:?} of the shape {shape:?}"
                )));
            }
            let value = flat(&output)?[0];
            if !wants_gradient {
                return Ok((value, None));
            }
            let store = output.backward()?;
            let by = |it: &Var| store.get(it).map_or_else(|| Ok(vec![0.0; it.elem_count()]), flat);
            let parts = [&variable].into_iter().chain(variables).map(by);
            Ok((value, Some(parts.collect::<candle_core::Result<Vec<_>>>()?.concat())))
        });
        differentiated.map_err(|error| error.to_string())
    }
}

fn flat(tensor: &Tensor) -> candle_core::Result<Vec<f64>> {
    tensor.flatten_all()?.to_vec1()
}
