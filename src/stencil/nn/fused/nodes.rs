//! A step as a node of candle's graph.
//!
//! A state is one flat tensor of the header and then the fields, whose halos are scratch with no gradient.
//! A node costs candle more than a small step does, so there are none but the steps: the first step takes the
//! parameters in place of a state, and the last step gives J.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use candle_core::{CpuStorage, CustomOp1, Layout, Result, Shape, Tensor};

use super::header::Header;
use super::{Batch, Plan};
use crate::core::{Row, slice, with_values};

/// The op of one step. Each node has its own op, which keeps the fields that its derivative will need.
pub(super) struct StepNode {
    pub plan: Arc<Plan>,
    pub batch: Arc<Batch>,
    pub number: usize,
    pub kept: OnceLock<Vec<Row>>,
}

impl StepNode {
    fn is_last(&self) -> bool {
        self.number + 1 == self.plan.programs.len()
    }

    /// The header's numbers and the fields that the step starts from.
    fn before<'a>(&'a self, input: &'a [f64]) -> (Cow<'a, [f64]>, Vec<&'a [f64]>) {
        let (header, batch) = (&self.plan.header, &self.batch);
        let (numbers, fields) = match self.number {
            0 => (header.of(input).into(), batch.given(&self.plan)),
            _ => (input[..header.len()].into(), &input[header.len()..]),
        };
        (numbers, fields.chunks(batch.length).collect())
    }
}

impl CustomOp1 for StepNode {
    fn name(&self) -> &'static str {
        "fused-step"
    }

    fn cpu_fwd(&self, storage: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let step = self.plan.step(&self.batch, self.number);
        let (numbers, inputs) = self.before(slice(storage, layout)?);
        let outputs = if self.is_last() { &[][..] } else { &step.program.outputs };
        let mut state = Vec::with_capacity(numbers.len() + outputs.len() * step.length);
        state.extend_from_slice(&numbers);
        let mut made = step.advance(&mut state, &inputs);
        for &k in outputs {
            state.extend_from_slice(
                inputs.get(k).copied().unwrap_or_else(|| &made[k - inputs.len()]),
            );
        }
        for (field, k) in made.iter_mut().zip(inputs.len()..) {
            if outputs.contains(&k) || !step.reads(k) {
                *field = Row::default();
            }
        }
        self.kept.get_or_init(|| made);
        let shape = state.len().into();
        Ok(if self.is_last() {
            (CpuStorage::F64(vec![Header::loss(&state)]), ().into())
        } else {
            (CpuStorage::F64(state), shape)
        })
    }

    fn bwd(&self, input: &Tensor, output: &Tensor, adjoint: &Tensor) -> Result<Option<Tensor>> {
        let step = self.plan.step(&self.batch, self.number);
        let gradient = with_values([input, output, adjoint], |[input, output, adjoint]| {
            let (numbers, mut fields) = self.before(input);
            fields.extend(self.kept.get().into_iter().flatten().map(|field| &**field));
            let outputs = output.get(numbers.len()..).unwrap_or_default().chunks(step.length);
            step.program.outputs.iter().zip(outputs).for_each(|(&k, field)| fields[k] = field);
            let adjoint: Cow<_> = if self.is_last() {
                step.header.by_loss(adjoint[0]).into()
            } else {
                adjoint.into()
            };
            let gradient = step.retreat(&numbers, &fields, &adjoint, self.number > 0);
            if self.number == 0 { step.header.retreat(&gradient) } else { gradient }
        })?;
        Tensor::from_vec(gradient, input.shape(), input.device()).map(Some)
    }
}
