//! The error of a whole run, sampled in time.

use crate::stencil::scheme::Scheme;

/// The errors and one frame of a run that starts from true frames.
pub(crate) struct Trace {
    /// Times and errors in max norm, at a few hundred steps that include the first and the last.
    pub errors: Vec<(f64, f64)>,
    /// The last frame, at points spread evenly over the period. For the pulse, the frame of largest error.
    pub solution: Vec<f64>,
    /// The true values of `solution`.
    pub truth: Vec<f64>,
}

impl Trace {
    /// When the run ended: `until`, unless that is over a step away.
    pub(crate) fn end(&self, scheme: &Scheme, until: f64) -> f64 {
        let reached = self.errors.last().map_or(0.0, |&(time, _)| time);
        if (reached - until).abs() > 1e-9 * until + scheme.dt() { reached } else { until }
    }

    pub(crate) fn max_error(&self) -> f64 {
        self.errors.iter().map(|&(_, error)| error).reduce(f64::max).unwrap_or(f64::NAN)
    }

    pub(crate) fn final_error(&self) -> f64 {
        self.errors.last().map_or(f64::NAN, |&(_, error)| error)
    }
}

/// No run is longer, however small its step.
const MOST_STEPS: u64 = 1 << 62;

/// The number of the frame nearest to `until`, but no earlier than the first that is computed.
pub(super) fn last_frame(scheme: &Scheme, until: f64, given: usize) -> u64 {
    ((until / scheme.dt()).round_ties_even() as u64).clamp(given as u64, MOST_STEPS)
}

/// How many true frames a run is given.
#[derive(Clone, Copy)]
pub(crate) enum Given {
    /// One frame, as a user's solver has.
    OneFrame,
    /// All that a step uses, as in the paper's experiments.
    History,
}

impl Given {
    pub(super) fn frames(self, scheme: &Scheme) -> usize {
        match self {
            Self::OneFrame => 1,
            Self::History => scheme.stepping().steps(),
        }
    }
}
