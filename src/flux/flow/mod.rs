//! What a flux is run on: a flow, a field in it, and the truth.

mod components;
mod conventions;
mod named;
mod projection;
mod recorded;
mod shapes;
mod staggering;

pub(crate) use components::Components;
pub(crate) use conventions::heed_coordinates;
pub(crate) use named::NamedFlow;
pub(crate) use recorded::record;

use std::cell::RefCell;
use std::sync::Arc;

use super::geometry::{Domain, Faces, WeightedFlow};
use crate::core::{Error, Result, Short, max_norm};
use crate::data::AXIS_NAMES;
use recorded::RecordedFlow;

/// Speeds at the faces, in time. In two dimensions or more they have no divergence, to rounding.
pub(crate) enum Flow {
    Steady(Arc<Faces>, Pace),
    /// A steady flow times cos(frequency · t + phase). The array holds the frequency and the phase.
    Reversing(Arc<Faces>, Pace, [f64; 2]),
    /// Interpolated linearly between a file's frames.
    Recorded(Box<RefCell<RecordedFlow>>),
}

/// What limits a step, in cells a unit of time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    /// The largest speed along each axis.
    pub speeds: [f64; 3],
    /// The most that a cell's speeds along all the axes sum to.
    pub total: f64,
    /// The most that a speed changes across a cell, along its own axis.
    pub strain: f64,
    /// The most that a speed falls across a cell where it passes through 0, so that the flow gathers there.
    pub sink: f64,
}

impl Pace {
    fn of(domain: &Domain, faces: &Faces) -> Self {
        let (mut pace, mut totals) = (Self::default(), vec![0.0; domain.cells()]);
        for (axis, speeds) in faces.iter().enumerate() {
            pace.speeds[axis] = max_norm(speeds.iter().copied());
            domain.for_each_pair(axis, |cell, last| {
                totals[cell] += speeds[cell].abs().max(speeds[last].abs());
                pace.strain = pace.strain.max((speeds[cell] - speeds[last]).abs());
                if speeds[last] >= 0.0 && speeds[cell] <= 0.0 {
                    pace.sink = pace.sink.max(speeds[last] - speeds[cell]);
                }
            });
        }
        Self { total: max_norm(totals), ..pace }
    }

    fn or_faster(self, other: Self) -> Self {
        let speeds = [0, 1, 2].map(|axis| self.speeds[axis].max(other.speeds[axis]));
        Self {
            speeds,
            total: self.total.max(other.total),
            strain: self.strain.max(other.strain),
            sink: self.sink.max(other.sink),
        }
    }

    pub(crate) fn fastest(&self) -> f64 {
        max_norm(self.speeds)
    }

    /// Whether each line has one speed, but for the rounding that differences of ψ leave.
    pub(crate) fn is_shear(&self) -> bool {
        self.strain <= 1e-12 * self.fastest()
    }
}

impl Flow {
    pub(crate) fn at(&self, time: f64) -> Result<WeightedFlow> {
        Ok(match self {
            Self::Steady(faces, _) => WeightedFlow(vec![(1.0, faces.clone())]),
            Self::Reversing(faces, _, [frequency, phase]) => {
                WeightedFlow(vec![((frequency * time + phase).cos(), faces.clone())])
            }
            Self::Recorded(frames) => frames.borrow_mut().at(time)?,
        })
    }

    /// The mean flow of a step. A named flow changes so slowly that the middle of the step serves.
    pub(crate) fn over(&self, start: f64, dt: f64) -> Result<WeightedFlow> {
        match self {
            Self::Steady(..) | Self::Reversing(..) => self.at(start + 0.5 * dt),
            Self::Recorded(frames) => frames.borrow_mut().over(start, dt),
        }
    }

    /// How many frames a file has in a unit of time, up to a time. No step is longer than their mean gap.
    pub(crate) fn frame_rate(&self, until: f64) -> f64 {
        if let Self::Recorded(frames) = self { frames.borrow().frame_rate(until) } else { 0.0 }
    }

    /// The flow's fastest pace up to a time, and the times at which its speed and its strain peak.
    pub(crate) fn pace(&self, until: f64) -> (Pace, [f64; 2]) {
        match self {
            Self::Steady(_, pace) | Self::Reversing(_, pace, _) => (*pace, [0.0; 2]),
            Self::Recorded(frames) => frames.borrow().pace(until),
        }
    }

    /// The time of a file's last frame, from the start of the run.
    pub(crate) fn end(&self) -> Option<f64> {
        if let Self::Recorded(frames) = self { Some(frames.borrow().end()) } else { None }
    }

    pub(crate) fn steady(&self) -> Option<&Faces> {
        if let Self::Steady(faces, _) = self { Some(faces) } else { None }
    }
}

/// The error for a flow of which this share of the top speed crosses a wall.
fn leak_error(axis: usize, share: f64) -> Error {
    let reason = format!(
        "closes a side that the flow goes through, at {}% of its top speed; leave that axis periodic, \
         check `faces`, or give a flow that is 0 at its walls",
        Short(100.0 * share)
    );
    Error::invalid("walls", AXIS_NAMES[axis], reason)
}
