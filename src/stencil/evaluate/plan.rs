//! Plans a run of a scheme on the grid's points: how many steps it takes, and whether the limits allow them.

use super::source::Source;
use super::test_problem::TestProblem;
use super::trace::last_frame;
use crate::core::{Error, Result, Short, limits, positive};
use crate::stencil::cases::{Recording, Window};
use crate::stencil::scheme::Scheme;

/// A run that is within the limits, and ready to start.
pub(crate) struct RunPlan<'a> {
    pub(super) scheme: &'a Scheme,
    pub(super) source: Source<'a>,
    /// How the true frames line up with the steps.
    pub(super) window: Window,
    /// The number of the last frame, so that the run ends at steps · dt.
    pub steps: u64,
    pub(super) until: f64,
}

impl<'a> RunPlan<'a> {
    /// Plans a run to the step nearest `until`: by default, the end of a reference, or else the
    /// equation's horizon.
    pub(crate) fn new(scheme: &'a Scheme, source: Source<'a>, until: Option<f64>) -> Result<Self> {
        let until = until.map(|until| positive("until", until)).transpose()?;
        let alone = Window { given: 1, ..Window::new(scheme, None, 1)? };
        let window = match source {
            Source::Test | Source::Rest(_) => alone,
            Source::Reference(recording) => {
                recording.trajectories().check_points(scheme.grid().points())?;
                Window { given: 1, ..Window::new(scheme, recording.frame_dt(), 1)? }
            }
            // A start with a step's whole history goes on as the run that made it would have.
            Source::Initial(recording) => {
                recording.trajectories().check_points(scheme.grid().points())?;
                let lined_up = Window::new(scheme, recording.frame_dt(), 1).unwrap_or(alone);
                let has_history = recording.frames() > (lined_up.given - 1) * lined_up.stride;
                Window { given: if has_history { lined_up.given } else { 1 }, ..lined_up }
            }
        };
        let horizon = || match (source, TestProblem::of(scheme)) {
            (Source::Test, _) => TestProblem::horizon(scheme),
            (_, TestProblem::Pulse) => TestProblem::horizon(scheme).min(source.data_end(scheme)),
            (_, TestProblem::Bump) => scheme.horizon(),
        };
        let mut run =
            Self { scheme, source, window, steps: 0, until: until.unwrap_or_else(horizon) };
        if let Source::Reference(recording) = source {
            run.steps = run.reference_steps(recording, until)?;
            run.until = until.unwrap_or(run.steps as f64 * scheme.dt());
        } else {
            run.steps = last_frame(scheme, run.until, window.given);
        }
        source.check_data(scheme, run.steps)?;
        limits::STEPS.check(run.steps as f64)?;
        limits::POINT_STEPS
            .check(run.steps as f64 * (run.cases() * scheme.grid().points()) as f64)?;
        Ok(run)
    }

    fn reference_steps(&self, recording: &Recording, until: Option<f64>) -> Result<u64> {
        let Window { given, substeps, stride, .. } = self.window;
        let (gap, last) = (substeps as f64 * self.scheme.dt(), (recording.frames() - 1) / stride);
        if last < given {
            return Err(Error::file(
                recording.trajectories().path(),
                "it has no frame to compare with after the first; use it with `initial`",
            ));
        }
        match until.map_or(last, |until| (until / gap).round() as usize) {
            frame if frame > last => {
                let reason = format!(
                    "is past the reference, which ends {} after its first frame",
                    Short(last as f64 * gap)
                );
                Err(Error::invalid("until", Short(until.unwrap_or_default()), reason))
            }
            frame => Ok(frame.max(given) as u64 * substeps as u64),
        }
    }

    pub(crate) fn cases(&self) -> usize {
        match self.source {
            Source::Test | Source::Rest(_) => 1,
            Source::Initial(recording) | Source::Reference(recording) => recording.cases(),
        }
    }
}
