//! The recurrent loss on the grid's points, with each step as one fused op.
//!
//! A batch's graph is ω → step → … → step → J. Each node knows only its own derivative,
//! and candle's autograd chains them back through time. `stock.rs` computes the same loss in stock operations.

mod header;
mod nodes;
mod program;
mod step;

use std::sync::{Arc, OnceLock};

use super::recurrence::{Recurrence, spread};
use crate::core::{
    Objective, Result, Row, Spread, differentiate, keep_heap_for, limits, with_stack_for, wrap,
};
use crate::stencil::cases::{Window, Windows};
use crate::stencil::scheme::Parts;
use header::Header;
use nodes::StepNode;
use program::Program;
use step::BatchStep;

/// A field has about this many values: enough to outweigh candle's cost for a node, and few enough
/// that a step stays in the cache.
const FIELD_VALUES: usize = 4096;
/// The most that the graph of a batch of several windows takes.
const BATCH_BYTES: f64 = 3e7;

pub(super) struct FusedLoss {
    plan: Arc<Plan>,
    batches: Vec<Arc<Batch>>,
    spread: Spread,
}

/// What all batches share.
#[derive(Clone)]
struct Plan {
    header: Header,
    window: Window,
    programs: Vec<Arc<Program>>,
}

struct Batch {
    windows: usize,
    /// The values in a field, and a field for each frame of the window.
    length: usize,
    frames: Vec<f64>,
}

impl FusedLoss {
    pub(super) fn check(windows: &Windows) -> Result<()> {
        limits::FUSED_BYTES.check(graph_bytes(windows))?;
        windows.check_size()
    }

    pub(super) fn new(windows: &Windows, parts: &Parts) -> Result<Self> {
        let (scheme, window, count) = (&windows.scheme, windows.window, windows.count());
        let (points, half) = (scheme.grid().points(), scheme.width() / 2);
        let sizes = batch_sizes(
            count,
            (FIELD_VALUES / points).min((BATCH_BYTES / graph_bytes(windows)) as usize),
        );
        let largest = sizes[0] as f64 * graph_bytes(windows);
        keep_heap_for(largest);
        let blank = |windows: usize| {
            let length = (points + 2 * half) * windows;
            Batch { windows, length, frames: vec![0.0; length * window.frames()] }
        };
        let mut batches: Vec<_> = sizes.iter().copied().map(blank).collect();
        let mut places = sizes
            .iter()
            .enumerate()
            .flat_map(|(batch, &size)| (0..size).map(move |it| (batch, it)));
        windows.for_each(|frames| {
            places
                .next()
                .into_iter()
                .for_each(|(batch, place)| batches[batch].put(place, frames, half));
            Ok(())
        })?;
        let programs = Program::all(scheme.stepping(), scheme.dt(), window);
        Ok(Self {
            plan: Arc::new(Plan { header: Header::new(scheme, parts), window, programs }),
            batches: batches.into_iter().map(Arc::new).collect(),
            spread: spread(windows, largest),
        })
    }
}

/// How many windows each batch has, the largest first, where about `fitting` would be best. An even number
/// of batches keeps two threads equally busy, and a multiple of eight windows keeps every load aligned.
fn batch_sizes(count: usize, fitting: usize) -> Vec<usize> {
    let batches = match count.div_ceil(fitting.max(1)) {
        1 => 1,
        several => several.next_multiple_of(2).min(count),
    };
    let unit = if count >= 8 * batches { 8 } else { 1 };
    let units = count / unit;
    let mut sizes: Vec<_> =
        (0..batches).map(|k| (units + batches - 1 - k) / batches * unit).collect();
    sizes[batches - 1] += count % unit;
    sizes.sort_by(|a, b| b.cmp(a));
    sizes
}

impl Batch {
    /// Sets the frames of the window at this place. The last one completes the halos of `half` points.
    fn put(&mut self, place: usize, frames: &[&[f64]], half: usize) {
        for (field, frame) in self.frames.chunks_mut(self.length).zip(frames) {
            let slots = field[half * self.windows + place..].iter_mut().step_by(self.windows);
            slots.zip(*frame).for_each(|(slot, &value)| *slot = value);
            if place + 1 == self.windows {
                wrap(field, half * self.windows);
            }
        }
    }

    fn given(&self, plan: &Plan) -> &[f64] {
        &self.frames[..plan.window.given * self.length]
    }
}

impl Plan {
    fn step<'a>(&'a self, batch: &'a Batch, number: usize) -> BatchStep<'a> {
        let Batch { windows, length, ref frames } = *batch;
        let target = self.window.target_of(number).map(|frame| &frames[frame * length..][..length]);
        BatchStep { header: &self.header, program: &self.programs[number], windows, length, target }
    }

    /// A batch's loss, with no graph.
    fn probe(&self, batch: &Batch, parameters: &[f64]) -> f64 {
        let (mut numbers, mut state) = (self.header.of(parameters), Vec::<Row>::new());
        for (number, program) in self.programs.iter().enumerate() {
            let inputs: Vec<&[f64]> = match number {
                0 => batch.given(self).chunks(batch.length).collect(),
                _ => state.iter().map(|field| &**field).collect(),
            };
            let made = self.step(batch, number).advance(&mut numbers, &inputs);
            // The given frames are never outputs, so they need no stand-ins with values.
            state.resize_with(program.inputs(), Row::default);
            state.extend(made);
            state =
                program.outputs.iter().map(|&field| std::mem::take(&mut state[field])).collect();
        }
        Header::loss(&numbers)
    }
}

impl Recurrence for FusedLoss {
    fn set_parts(&mut self, parts: &Parts) {
        Arc::make_mut(&mut self.plan).header.parts = parts.clone();
    }
}

impl Objective for FusedLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        self.spread.value(&self.batches, |batch| Ok(self.plan.probe(batch, x)))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let steps = self.plan.programs.len();
        self.spread.gradient(&self.batches, |batch| {
            let graph = |parameters: &candle_core::Tensor| {
                (0..steps).try_fold(parameters.clone(), |state, number| {
                    let (plan, batch) = (self.plan.clone(), batch.clone());
                    state.apply_op1(StepNode { plan, batch, number, kept: OnceLock::new() })
                })
            };
            with_stack_for(steps, || differentiate(x, graph))
        })
    }
}

/// The memory that the graph of one window takes, roughly: a state and the stages of each step.
fn graph_bytes(windows: &Windows) -> f64 {
    let (scheme, integrator) = (&windows.scheme, windows.scheme.stepping());
    let fields = (integrator.steps() + integrator.stages()) * (windows.window.steps() + 5);
    8.0 * (scheme.grid().points() + scheme.width()) as f64 * fields as f64
}
