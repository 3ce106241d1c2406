//! What is known of a flux's stability: at one speed, and in one flow.

use serde::Serialize;

use crate::core::Certificate;

/// What one step of a flux at one speed does to waves.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FluxStability {
    /// Whether the flux is certified, or else neither the proof nor a scan found a wave that grows.
    pub stable: bool,
    /// Whether it is proved that no wave grows by over 1e-12 a step, at any Courant number up to 1;
    /// or for a monotone flux, that it makes no new extrema.
    pub certified: bool,
    /// The largest factor of a step that a scan finds.
    pub radius: f64,
    /// What the proof found. Its `speed` is a Courant number.
    pub certificate: Certificate,
}

/// What is known of the variance, the sum of the squares of the field, in one flow.
///
/// "Cannot grow" allows for 1e-11 of the variance a sweep. A check is in floating point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
#[non_exhaustive]
pub enum FlowStability {
    /// Each line has one speed, so the flux's certificate proves that the variance cannot grow.
    Proved,
    /// The check found that the variance cannot grow.
    Checked,
    /// The check found only that the variance cannot grow fast.
    #[non_exhaustive]
    Bounded {
        /// The most that the root mean square is multiplied by, over the run.
        growth: f64,
    },
    /// The run is long and its flow unsteady, so only some steps were checked. In those the variance cannot grow fast.
    #[non_exhaustive]
    Sampled {
        /// How many steps were checked: the first, the last, the fastest, the most strained, and some between.
        steps: u64,
    },
    /// The proof or the check failed, so the variance may grow.
    Failed,
    /// The cells have land, open edges or their own volumes, where a transport flux has neither a proof nor a check.
    Unchecked,
    /// A varying speed on a line compresses the field, whose true variance can then grow.
    Compressible,
    /// The flux is monotone, so no value leaves the bounds of the start and the inflow. Within them the variance may grow.
    Monotone,
    /// The flux is monotone, but the field is an amount in a flow with divergence, so it only keeps its sign.
    Positive,
}
