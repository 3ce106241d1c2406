//! Runs a scheme on plain slices, as a user's own solver would.

use std::convert::Infallible;
use std::ops::Range;

use super::Scheme;
use super::closure::BoundaryState;
use crate::core::{History, Integrator, Row, Space, Taps, Terms, weighted_sum, wrap};
use crate::stencil::problem::BoundarySeries;

/// A scheme with the state of one run.
pub(crate) struct Solver {
    integrator: Integrator,
    space: Slices,
    history: History<Row>,
}

impl Solver {
    /// Starts from at least one frame, oldest first, and at most as many as a step uses.
    pub(crate) fn new(scheme: &Scheme, frames: Vec<Vec<f64>>) -> Self {
        Self::with_data(scheme, frames, [BoundarySeries::ZERO; 2])
    }

    /// Starts from frames, oldest first, with the data of any boundaries, whose time starts at the first frame.
    pub(crate) fn with_data(
        scheme: &Scheme,
        frames: Vec<Vec<f64>>,
        data: [BoundarySeries; 2],
    ) -> Self {
        let half = scheme.width() / 2;
        let inside = half..half + scheme.grid().points();
        let has_history = frames.len() >= scheme.stepping().steps();
        let integrator = if has_history { scheme.stepping() } else { scheme.integrator() };
        let boundaries = BoundaryState::new(scheme, integrator, data);
        let mut space = Slices {
            weight: scheme.weight(),
            flux: scheme.flux(),
            split: scheme.equation().is_split(),
            dt: scheme.dt(),
            inside,
            boundaries,
        };
        let padded = |frame: Vec<f64>| {
            let mut row = space.row();
            row[space.inside.clone()].copy_from_slice(&frame);
            wrap(&mut row, half);
            row
        };
        let mut frames: Vec<_> = frames.into_iter().map(padded).collect();
        let newest = frames.pop().expect("a run starts from at least one frame");
        let Ok(mut history) = History::new(&mut space, &frames, newest);
        space.pin(&mut history.u);
        Self { integrator: integrator.clone(), space, history }
    }

    pub(crate) fn step(&mut self) {
        let Ok(()) = self.integrator.step(&mut self.space, &mut self.history);
        self.space.pin(&mut self.history.u);
    }

    /// The most that the data of any boundaries can have added to the solution so far, roughly.
    pub(crate) fn size_of_data(&self) -> f64 {
        self.space.boundaries.as_ref().map_or(0.0, |boundaries| boundaries.size)
    }

    /// The newest frame.
    pub(crate) fn frame(&self) -> &[f64] {
        &self.history.u[self.space.inside.clone()]
    }
}

/// The solver's space, whose states are padded rows. A frame is padded with its periodic images, and the padding of
/// a rate is never read.
struct Slices {
    weight: Vec<f64>,
    /// The stencil that acts on u².
    flux: Option<Vec<f64>>,
    split: bool,
    dt: f64,
    inside: Range<usize>,
    boundaries: Option<BoundaryState>,
}

impl Slices {
    fn pin(&self, frame: &mut Row) {
        self.boundaries
            .iter()
            .for_each(|boundaries| boundaries.pin(&mut frame[self.inside.clone()]));
    }

    fn row(&self) -> Row {
        Row::new(self.inside.start + self.inside.end, self.inside.start)
    }
}

impl Space for Slices {
    type State = Row;
    type Error = Infallible;

    fn rate(&mut self, u: &Row) -> Result<Row, Infallible> {
        let mut rate = self.row();
        let taps = Taps {
            linear: &self.weight,
            square: self.flux.as_deref(),
            split: self.split,
            stride: 1,
            differences: false,
        };
        taps.apply(u, &mut rate[self.inside.clone()]);
        if let Some(boundaries) = &mut self.boundaries {
            boundaries.close(&u[self.inside.clone()], &mut rate[self.inside.clone()]);
        }
        Ok(rate)
    }

    fn advance(&mut self, u: &Row, weights: &[f64], rates: &[Row]) -> Result<Row, Infallible> {
        let (mut next, first) = (self.row(), self.inside.start);
        let terms =
            weights.iter().zip(rates).map(|(weight, rate)| (self.dt * weight, &rate[first..]));
        let terms: Terms = terms.filter(|term| term.0 != 0.0).chain([(1.0, &u[first..])]).collect();
        weighted_sum(&terms, &mut next[self.inside.clone()]);
        wrap(&mut next, first);
        Ok(next)
    }

    fn next_step(&mut self) {
        self.boundaries.iter_mut().for_each(BoundaryState::next_step);
    }
}
