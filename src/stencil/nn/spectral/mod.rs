//! The recurrent loss as a sum of scalar recurrences, one for each Fourier mode.
//!
//! The graph is ω → gains → step → … → step → total. Each node knows only its own derivative, and
//! candle's autograd chains them back through time.

mod gains;
mod lanes;
mod step;

pub(crate) use gains::Gains;
pub(crate) use lanes::{Complexes, LANES, Reals};

use std::sync::Arc;

use super::recurrence::Recurrence;
use crate::core::{
    Amplification, Error, Integrator, Kernel, Node, Objective, Result, Then, differentiate,
    keep_heap_for, limits, with_stack_for,
};
use crate::stencil::cases::{Modal, Windows};
use crate::stencil::scheme::Parts;
use step::Advance;

pub(super) struct SpectralLoss {
    gains: Arc<Gains>,
    steps: Vec<Arc<Advance>>,
    total: Arc<Total>,
    /// The kernels `gains`, `steps` and `total`, as nodes of the graph.
    nodes: Vec<Node>,
}

impl SpectralLoss {
    pub(super) fn check(windows: &Windows) -> Result<()> {
        if !windows.scheme.equation().is_linear() {
            return Err(Error::invalid(
                "engine",
                "spectral",
                "needs a linear equation; use physical",
            ));
        }
        limits::SPECTRAL_BYTES.check(graph_bytes(windows))
    }

    pub(super) fn new(windows: &Windows, parts: &Parts) -> Result<Self> {
        let (scheme, window) = (&windows.scheme, windows.window);
        let Modal { thetas, frames, constant } = windows.modal()?;
        keep_heap_for(graph_bytes(windows));
        let Amplification { gain, alpha } = Amplification::of(scheme.stepping());
        let mut polynomials = vec![gain];
        if window.given < alpha.len() {
            polynomials.push(Amplification::of(&Integrator::STARTER).gain);
        }
        let (first_frame, stride) = (polynomials.len(), polynomials.len() + alpha.len());
        let slot = |frame: usize| first_frame + frame % alpha.len();
        let packs = |frame: usize| {
            frames.chunks(LANES * window.frames()).map(move |block| {
                let mut pack = Complexes::default();
                let lanes = block.chunks(window.frames()).enumerate();
                lanes.for_each(|(lane, frames)| pack.set(lane, frames[frame]));
                pack
            })
        };

        let mut start = vec![Complexes::default(); 1 + stride * thetas.len().div_ceil(LANES)];
        start[0].re.0[..alpha.len()].copy_from_slice(&alpha);
        for frame in 0..window.given {
            start[1..]
                .chunks_mut(stride)
                .zip(packs(frame))
                .for_each(|(block, pack)| block[slot(frame)] = pack);
        }
        let steps = (0..window.steps()).map(|step| {
            let known = window.given + step;
            let starts = known < alpha.len();
            Arc::new(Advance {
                gain: usize::from(starts),
                history: (1..=if starts { 1 } else { alpha.len() })
                    .map(|back| slot(known - back))
                    .collect(),
                next: slot(known),
                starts,
                stride,
                targets: window.target_of(step).into_iter().flat_map(packs).collect(),
            })
        });
        let steps: Vec<_> = steps.collect();
        let gains = Arc::new(Gains::new(scheme, parts, &thetas, polynomials, start));
        let total = Arc::new(Total { constant });
        Ok(Self { nodes: nodes(&gains, &steps, &total), gains, steps, total })
    }
}

/// The graph's nodes. A node costs candle more than a step's arithmetic, so the gains share the first step's node,
/// and the total shares the last step's.
fn nodes(gains: &Arc<Gains>, steps: &[Arc<Advance>], total: &Arc<Total>) -> Vec<Node> {
    let start = Node::new(Arc::new(Then(gains.clone(), steps[0].clone())));
    let Some((last, middle)) = steps[1..].split_last() else {
        return vec![start, Node::new(total.clone())];
    };
    let end = Node::new(Arc::new(Then(last.clone(), total.clone())));
    [start].into_iter().chain(middle.iter().cloned().map(Node::new)).chain([end]).collect()
}

impl Recurrence for SpectralLoss {
    fn set_parts(&mut self, parts: &Parts) {
        if self.gains.parts == *parts {
            return;
        }
        self.nodes.clear();
        Arc::make_mut(&mut self.gains).parts = parts.clone();
        self.nodes = nodes(&self.gains, &self.steps, &self.total);
    }
}

impl Objective for SpectralLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        let mut state = self.gains.forward(x);
        self.steps.iter().for_each(|step| step.advance(&mut state));
        Ok(self.total.of(&state))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(with_stack_for(self.steps.len(), || {
            differentiate(x, |weights| {
                self.nodes.iter().try_fold(weights.clone(), |state, node| node.apply(&state))
            })
        })?)
    }
}

/// The graph's last node: J from the running loss in the header.
struct Total {
    constant: f64,
}

impl Total {
    fn of(&self, state: &[f64]) -> f64 {
        0.5 * (state[LANES..2 * LANES].iter().sum::<f64>() + self.constant)
    }
}

impl Kernel for Total {
    const NAME: &'static str = "spectral-total";

    fn forward(&self, state: &[f64]) -> Vec<f64> {
        vec![self.of(state)]
    }

    fn backward(&self, state: &[f64], adjoint: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; state.len()];
        gradient[LANES..2 * LANES].fill(0.5 * adjoint[0]);
        gradient
    }
}

/// The memory that a gradient takes, roughly: a state and a target a step, and the harmonics.
fn graph_bytes(windows: &Windows) -> f64 {
    let state = windows.scheme.stepping().steps() + 2;
    let packs = (state + 1) * (windows.window.steps() + 5) + windows.scheme.width() / 2;
    16.0 * windows.lanes().next_multiple_of(LANES) as f64 * packs as f64
}
