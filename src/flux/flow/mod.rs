//! The flows that a flux is run in, named or read from files, and the shapes that they carry.

mod atlas;
mod companions;
mod components;
mod curvilinear;
mod directions;
mod edges;
mod graticule;
mod longitudes;
mod mask;
mod mesh;
mod metrics;
mod model_metrics;
mod named;
mod naming;
mod opening;
mod pace;
mod placing;
mod preparation;
mod projection;
mod recorded;
mod release;
mod rest;
mod shapes;
mod sphere;
mod staggering;
mod survey;
mod units;

pub(crate) use atlas::{Atlas, Sources};
pub(crate) use companions::Companions;
pub(crate) use components::Components;
pub(crate) use curvilinear::Curvilinear;
pub(crate) use mask::masked_land;
pub(crate) use model_metrics::ModelMetrics;
pub(crate) use named::NamedFlow;
pub(crate) use pace::Pace;
pub(crate) use preparation::{FlowRequest, PreparedFlow, prepare};
pub(crate) use release::{Release, cell_size_in_words};
pub(crate) use survey::Survey;
pub(crate) use units::convert_coordinates;

use std::cell::RefCell;
use std::sync::Arc;

use super::geometry::{Faces, WeightedFlow};
use crate::core::{Error, Result, Short};
use crate::data::Axis;
use recorded::RecordedFlow;

/// The volumes that cross the faces, in time.
pub(crate) enum Flow {
    Steady(Arc<Faces>, Pace),
    /// A steady flow times cos(frequency · t + phase). The array holds the frequency and the phase.
    Reversing(Arc<Faces>, Pace, [f64; 2]),
    /// Interpolated linearly between a file's frames.
    Recorded(Box<RefCell<RecordedFlow>>),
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
fn leak_error(axis: Axis, share: f64) -> Error {
    let reason = format!(
        "closes a side that the flow goes through, at {}% of its top speed; leave that axis out, \
         check `faces`, or give a flow that is 0 at its walls",
        Short(100.0 * share)
    );
    Error::invalid("walls", axis, reason)
}
