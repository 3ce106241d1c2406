//! One step of every lane's recurrence, u⁺ = u₀ + G Σ α_l u_l, as one node of the graph.

use bytemuck::{cast_slice, cast_slice_mut};

use super::lanes::{Complexes, Reals};
use crate::core::{Kernel, vectorised};

/// Maps a state to the next. Carrying the gains and the loss in the state leaves a single edge a
/// step, and candle charges for each edge.
///
/// After its gains, a block holds s frames as a ring, in which the new one replaces the oldest.
pub(super) struct Advance {
    /// Where in a block the gain is.
    pub gain: usize,
    /// Where in a block the frames that the step uses are, newest first.
    pub history: Vec<usize>,
    /// Where in a block the new frame goes.
    pub next: usize,
    /// Whether the step is the starter's, whose α is (1) and not the header's.
    pub starts: bool,
    pub stride: usize,
    /// What the new frame should be, a pack for each block; empty between a file's frames.
    pub targets: Vec<Complexes>,
}

/// Calls `method::<S>` with the length of the history as a constant, so that its loops unroll.
macro_rules! unrolled {
    ($step:ident.$method:ident($($argument:expr),*)) => {
        vectorised(
            #[inline(always)]
            || match $step.history.len() {
                1 => $step.$method::<1>($($argument),*),
                2 => $step.$method::<2>($($argument),*),
                3 => $step.$method::<3>($($argument),*),
                4 => $step.$method::<4>($($argument),*),
                _ => $step.$method::<5>($($argument),*),
            },
        )
    };
}

impl Advance {
    /// Steps in place. A probe calls this directly, and so gets the bits that the graph gets.
    pub(super) fn advance(&self, state: &mut [f64]) {
        unrolled!(self.advance_with(cast_slice_mut(state)));
    }

    /// Where each frame of the history is, and its α.
    #[inline(always)]
    fn terms<const S: usize>(&self, header: &Complexes) -> [(usize, f64); S] {
        std::array::from_fn(|l| (self.history[l], if self.starts { 1.0 } else { header.re.0[l] }))
    }

    /// Σ α_l u_l, and the new frame.
    #[inline(always)]
    fn predict<const S: usize>(
        &self,
        terms: &[(usize, f64); S],
        block: &[Complexes],
    ) -> (Complexes, Complexes) {
        let newest = block[terms[0].0];
        let mut mixed = newest.scale(terms[0].1);
        for &(slot, alpha) in &terms[1..] {
            mixed += block[slot].scale(alpha);
        }
        (mixed, newest + block[self.gain] * mixed)
    }

    #[inline(always)]
    fn advance_with<const S: usize>(&self, state: &mut [Complexes]) {
        let (header, blocks) = state.split_at_mut(1);
        let terms = self.terms::<S>(&header[0]);
        let mut loss = header[0].im;
        for (index, block) in blocks.chunks_exact_mut(self.stride).enumerate() {
            let new = self.predict(&terms, block).1;
            block[self.next] = new;
            if let Some(&target) = self.targets.get(index) {
                loss = loss + (new - target).dot(new - target);
            }
        }
        header[0].im = loss;
    }

    /// Turns the gradient with respect to the new state into the gradient with respect to `state`.
    #[inline(always)]
    fn retreat_with<const S: usize>(&self, state: &[Complexes], adjoint: &mut [Complexes]) {
        let terms = self.terms::<S>(&state[0]);
        let (by_header, by_blocks) = adjoint.split_at_mut(1);
        let by_loss = by_header[0].im * Reals::splat(2.0);
        let mut by_alpha = [Reals::default(); S];
        let blocks =
            state[1..].chunks_exact(self.stride).zip(by_blocks.chunks_exact_mut(self.stride));
        for (index, (block, by_block)) in blocks.enumerate() {
            let (mixed, new) = self.predict(&terms, block);
            let mut by_new = std::mem::take(&mut by_block[self.next]);
            if let Some(&target) = self.targets.get(index) {
                by_new += (new - target).mul_parts(Complexes { re: by_loss, im: by_loss });
            }
            let by_mixed = by_new.mul_conj(block[self.gain]);
            by_block[self.gain] += by_new.mul_conj(mixed);
            by_block[terms[0].0] += by_new;
            for (&(slot, alpha), by_alpha) in terms.iter().zip(&mut by_alpha) {
                by_block[slot] += by_mixed.scale(alpha);
                *by_alpha = *by_alpha + by_mixed.dot(block[slot]);
            }
        }
        if !self.starts {
            by_header[0]
                .re
                .0
                .iter_mut()
                .zip(by_alpha)
                .for_each(|(total, lanes)| *total += lanes.sum());
        }
    }
}

impl Kernel for Advance {
    const NAME: &'static str = "spectral-step";

    fn forward(&self, state: &[f64]) -> Vec<f64> {
        self.forward_owned(state.to_vec())
    }

    fn forward_owned(&self, mut state: Vec<f64>) -> Vec<f64> {
        self.advance(&mut state);
        state
    }

    fn backward(&self, state: &[f64], adjoint: &[f64]) -> Vec<f64> {
        let mut gradient = adjoint.to_vec();
        unrolled!(self.retreat_with(cast_slice(state), cast_slice_mut(&mut gradient)));
        gradient
    }
}
