//! The recurrent loss on the grid's points: the paper's network, with no derivative by hand.

use candle_core::{DType, Device, Tensor};

use super::layer::Stencil;
use super::recurrence::{Recurrence, learned_alpha, spread};
use super::stepper::Stepper;
use crate::core::{
    Objective, Result, Spread, differentiate, evaluate, keep_heap_for, limits, part, with_stack_for,
};
use crate::stencil::cases::{Window, Windows};
use crate::stencil::scheme::{Parts, Scheme};

/// Windows go through the network in batches whose graph takes about this much memory.
const BATCH_BYTES: f64 = 3e7;
/// Larger tensors go to a thread pool that candle shares among all callers, and lose by it.
const BATCH_PATCHES: usize = 65_535;

pub(super) struct StockLoss {
    scheme: Scheme,
    window: Window,
    parts: Parts,
    layer: Stencil,
    /// For each batch, a tensor `(windows, N)` for each frame of the window.
    batches: Vec<Vec<Tensor>>,
    spread: Spread,
}

impl StockLoss {
    pub(super) fn check(windows: &Windows) -> Result<()> {
        limits::STOCK_BYTES.check(graph_bytes(windows))?;
        windows.check_size()
    }

    pub(super) fn new(windows: &Windows, parts: &Parts) -> Result<Self> {
        let Windows { scheme, window, .. } = windows.clone();
        let points = scheme.grid().points();
        let fitting = (BATCH_BYTES / graph_bytes(windows)) as usize;
        let batch_size =
            fitting.min(BATCH_PATCHES / (points * scheme.width())).clamp(1, windows.count());
        keep_heap_for(batch_size as f64 * graph_bytes(windows));
        let mut batches = Vec::new();
        let mut pending = vec![Vec::new(); window.frames()];
        let mut left = windows.count();
        windows.for_each(|frames| {
            pending.iter_mut().zip(frames).for_each(|(rows, frame)| rows.extend_from_slice(frame));
            left -= 1;
            if left.is_multiple_of(batch_size) {
                let tensor = |rows: &mut Vec<f64>| {
                    Tensor::from_vec(std::mem::take(rows), ((), points), &Device::Cpu)
                };
                batches.push(pending.iter_mut().map(tensor).collect::<candle_core::Result<_>>()?);
            }
            Ok(())
        })?;
        let layer = Stencil::frozen(&scheme, DType::F64, &Device::Cpu)?;
        let spread = spread(windows, batch_size as f64 * graph_bytes(windows));
        Ok(Self { scheme, window, parts: parts.clone(), layer, batches, spread })
    }

    fn graph(&self, weights: &Tensor, frames: &[Tensor]) -> candle_core::Result<Tensor> {
        let stencils = self.parts.stencils().map(|range| part(weights, range));
        let layer = self.layer.with_stencils(stencils.collect::<candle_core::Result<_>>()?);
        let stepper = Stepper::new(layer.stock()?, self.scheme.stepping(), self.scheme.dt())
            .with_alpha(learned_alpha(weights, &self.parts)?);
        let mut state = stepper.start(&frames[..self.window.given])?;
        let mut squares = frames[0].zeros_like()?;
        for step in 0..self.window.steps() {
            let u = stepper.step(&mut state)?;
            if let Some(target) = self.window.target_of(step) {
                squares = (squares + (u - &frames[target])?.sqr()?)?;
            }
        }
        squares.sum_all()? * 0.5
    }
}

impl Recurrence for StockLoss {
    fn set_parts(&mut self, parts: &Parts) {
        self.parts = parts.clone();
    }
}

impl Objective for StockLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        self.spread
            .value(&self.batches, |frames| evaluate(x, |weights| self.graph(weights, frames)))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let depth = 16 * applications(&self.scheme, self.window);
        self.spread.gradient(&self.batches, |frames| {
            with_stack_for(depth, || differentiate(x, |weights| self.graph(weights, frames)))
        })
    }
}

/// How often one window applies the stencil.
fn applications(scheme: &Scheme, window: Window) -> usize {
    let integrator = scheme.stepping();
    let starting = 3 * (integrator.steps() - window.given);
    window.steps() * integrator.stages() + window.given + starting
}

/// The memory that the graph of one window takes, roughly: patches, and a few frames beside them.
fn graph_bytes(windows: &Windows) -> f64 {
    let scheme = &windows.scheme;
    let patches = if scheme.equation().is_linear() { 1 } else { 2 } * scheme.width();
    let frames = patches + 6 + 3 * scheme.stepping().steps();
    8.0 * (scheme.grid().points() * frames) as f64
        * (applications(scheme, windows.window) + 3) as f64
}
