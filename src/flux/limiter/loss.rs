//! The loss of a monotone flux on fronts, with each step a node of candle's graph.

use std::sync::Arc;

use candle_core::{Device, Tensor};

use super::fronts::Fronts;
use super::fused::{ClippedStep, LINES};
use super::network::Limiter;
use crate::core::{
    Node, Objective, Result, Spread, differentiate, evaluate, keep_heap_for, with_stack_for,
};
use crate::flux::stock::Transport;

/// The loss on fronts, as a function of a limiter's weights.
pub(super) struct FrontLoss {
    limiter: Limiter,
    steps: Vec<usize>,
    batches: Vec<FrontBatch>,
}

/// Some cases, as the columns of each tensor.
struct FrontBatch {
    /// The fused step. Without it, a step is made of stock operations.
    fused: Option<Node>,
    courants: Tensor,
    frames: Vec<Tensor>,
    /// Each case's share of the mean. The copies that fill up the last batch have none.
    shares: Tensor,
}

impl FrontLoss {
    pub(super) fn new(limiter: &Limiter, fronts: &Fronts, is_fused: bool) -> Result<Self> {
        let (count, cpu) = (fronts.courants.len(), &Device::Cpu);
        let batch = |first: usize| {
            let cases: [usize; LINES] = std::array::from_fn(|line| (first + line).min(count - 1));
            let courants = cases.map(|case| fronts.courants[case]);
            let frame = |frame: usize| {
                let rows = (0..Fronts::CELLS)
                    .flat_map(|cell| cases.map(|case| fronts.frames[case][frame][cell]));
                Tensor::from_iter(rows, cpu)?.reshape((Fronts::CELLS, LINES))
            };
            let step = ClippedStep { limiter: limiter.clone(), courants };
            Ok(FrontBatch {
                fused: is_fused.then(|| Node::new(Arc::new(step))),
                courants: Tensor::from_slice(&courants, (LINES, 1), cpu)?,
                frames: (0..fronts.steps.len()).map(frame).collect::<candle_core::Result<_>>()?,
                shares: Tensor::from_iter(
                    (first..first + LINES).map(|it| f64::from(it < count) / count as f64),
                    cpu,
                )?,
            })
        };
        keep_heap_for((fronts.unroll() * 4 * Fronts::CELLS * LINES * 8) as f64);
        let batches = (0..count).step_by(LINES).map(batch).collect::<Result<_>>()?;
        Ok(Self { limiter: limiter.clone(), steps: fronts.steps.clone(), batches })
    }

    fn graph(&self, batch: &FrontBatch, weights: &Tensor) -> candle_core::Result<Tensor> {
        let (mut q, mut errors) = (batch.frames[0].clone(), batch.shares.zeros_like()?);
        for (span, truth) in self.steps.windows(2).zip(&batch.frames[1..]) {
            q = self.advance(batch, weights, &q, span[1] - span[0])?;
            errors = (errors + ((&q - truth)?.sqr()? + Fronts::FLOOR.powi(2))?.sqrt()?.mean(0)?)?;
        }
        (errors.affine(1.0 / (self.steps.len() - 1) as f64, Fronts::FLOOR)?.log()? * &batch.shares)?
            .sum_all()
    }

    fn advance(
        &self,
        batch: &FrontBatch,
        weights: &Tensor,
        q: &Tensor,
        steps: usize,
    ) -> candle_core::Result<Tensor> {
        let Some(step) = &batch.fused else {
            let [output, hidden] = self.limiter.shapes();
            let part = |first, shape: [usize; 2]| {
                weights.narrow(0, first, shape[0] * shape[1])?.reshape(&shape)
            };
            let module =
                Transport::monotone(part(0, output)?, part(output[0] * output[1], hidden)?)?;
            return module.advance(&q.t()?, std::slice::from_ref(&batch.courants), steps)?.t();
        };
        let packed = Tensor::cat(&[weights, &q.flatten_all()?], 0)?;
        let packed = (0..steps).try_fold(packed, |packed, _| step.apply(&packed))?;
        packed.narrow(0, weights.elem_count(), q.elem_count())?.reshape(q.shape())
    }

    fn depth(&self, batch: &FrontBatch) -> usize {
        self.steps[self.steps.len() - 1] * if batch.fused.is_some() { 1 } else { 80 }
    }
}

impl Objective for FrontLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Spread::ALL.value(&self.batches, |batch| evaluate(x, |weights| self.graph(batch, weights)))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Spread::ALL.gradient(&self.batches, |batch| {
            with_stack_for(self.depth(batch), || {
                differentiate(x, |weights| self.graph(batch, weights))
            })
        })
    }
}
