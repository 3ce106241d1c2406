//! Runs a scheme on plain slices, as a user's own solver would.

use std::convert::Infallible;

use super::{History, Integrator, Scheme, Space};
use crate::numeric::vectorised;

/// A scheme in motion.
pub(crate) struct Solver {
    integrator: Integrator,
    space: Slices,
    history: History<Vec<f64>>,
}

impl Solver {
    /// Starts from at least one frame, oldest first, and at most as many as a step uses.
    pub(crate) fn new(scheme: &Scheme, mut frames: Vec<Vec<f64>>) -> Self {
        let mut space = Slices {
            weight: scheme.weight(),
            flux: scheme.flux(),
            dt: scheme.dt(),
            padded: Vec::new(),
            squares: Vec::new(),
            spare: Vec::new(),
        };
        let newest = frames.pop().expect("a run starts from at least one frame");
        let Ok(history) = History::new(&mut space, &frames, newest);
        Self { integrator: scheme.integrator().clone(), space, history }
    }

    pub(crate) fn step(&mut self) {
        let Ok(()) = self.integrator.step(&mut self.space, &mut self.history);
    }

    /// The newest frame.
    pub(crate) fn frame(&self) -> &[f64] {
        &self.history.u
    }
}

struct Slices {
    weight: Vec<f64>,
    /// The stencil that acts on u².
    flux: Option<Vec<f64>>,
    dt: f64,
    /// A frame with its periodic images on both sides.
    padded: Vec<f64>,
    squares: Vec<f64>,
    spare: Vec<Vec<f64>>,
}

impl Slices {
    /// A frame with arbitrary contents.
    fn buffer(&mut self, points: usize) -> Vec<f64> {
        self.spare.pop().unwrap_or_else(|| vec![0.0; points])
    }
}

impl Space for Slices {
    type State = Vec<f64>;
    type Error = Infallible;

    fn rate(&mut self, u: &Vec<f64>) -> Result<Vec<f64>, Infallible> {
        let half = self.weight.len() / 2;
        let mut rate = self.buffer(u.len());
        self.padded.clear();
        for part in [&u[u.len() - half..], u, &u[..half]] {
            self.padded.extend_from_slice(part);
        }
        let mut terms: Vec<_> = shifted(&self.weight, &self.padded).collect();
        if let Some(flux) = &self.flux {
            self.squares.clear();
            self.squares.extend(self.padded.iter().map(|value| value * value));
            terms.extend(shifted(flux, &self.squares));
        }
        weighted_sum(&terms, &mut rate);
        Ok(rate)
    }

    fn advance(
        &mut self,
        u: &Vec<f64>,
        weights: &[f64],
        rates: &[Vec<f64>],
    ) -> Result<Vec<f64>, Infallible> {
        let mut next = self.buffer(u.len());
        let terms = weights.iter().zip(rates).map(|(weight, rate)| (self.dt * weight, &rate[..]));
        weighted_sum(&terms.chain([(1.0, &u[..])]).collect::<Vec<_>>(), &mut next);
        Ok(next)
    }

    fn recycle(&mut self, state: Vec<f64>) {
        self.spare.push(state);
    }
}

/// Each weight of a stencil, with the row of values that it multiplies.
fn shifted<'a>(stencil: &'a [f64], padded: &'a [f64]) -> impl Iterator<Item = (f64, &'a [f64])> {
    stencil.iter().enumerate().map(|(j, &weight)| (weight, &padded[j..]))
}

/// Sets `out[k]` to Σ weight · `row[k]`, summing a tile at a time in registers.
fn weighted_sum(terms: &[(f64, &[f64])], out: &mut [f64]) {
    #[inline(always)]
    fn tiles<const TILE: usize>(
        terms: &[(f64, &[f64])],
        out: &mut [f64],
        mut start: usize,
    ) -> usize {
        for tile in out[start..].as_chunks_mut::<TILE>().0 {
            let mut sums = [0.0; TILE];
            for (weight, row) in terms {
                let row = &row[start..start + TILE];
                for k in 0..TILE {
                    sums[k] += weight * row[k];
                }
            }
            *tile = sums;
            start += TILE;
        }
        start
    }
    vectorised(
        #[inline(always)]
        || {
            let done = tiles::<32>(terms, out, 0);
            let done = tiles::<4>(terms, out, done);
            tiles::<1>(terms, out, done);
        },
    );
}
