//! What a run is given: its start, its truth, and the data of its boundaries.

use std::sync::Arc;

use crate::core::{Error, Result, Short};
use crate::settings::End;
use crate::stencil::cases::{Recording, Window};
use crate::stencil::problem::{BoundarySeries, Pulse};
use crate::stencil::scheme::Scheme;

/// What a run starts from, and what it is compared with.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    /// The [test problem](super::TestProblem), with its true solution at every step.
    Test,
    /// Zero, with these data at the boundaries and nothing to compare.
    Rest(&'a [Option<BoundarySeries>; 2]),
    /// The first frames of each case of a file, with nothing to compare.
    Initial(&'a Recording),
    /// The first frame of each case of a file, with the later ones as the truth.
    Reference(&'a Recording),
}

impl Source<'_> {
    pub(super) fn has_truth(self) -> bool {
        matches!(self, Self::Test | Self::Reference(_))
    }

    /// What was given for each side, in the time of the run.
    fn given_data(self, scheme: &Scheme) -> [Option<BoundarySeries>; 2] {
        match self {
            Self::Test => BoundarySeries::of_pulse(
                Pulse::new(scheme.equation(), scheme.grid()),
                scheme.grid(),
            )
            .map(Some),
            Self::Rest(data) => data.clone(),
            Self::Initial(recording) | Self::Reference(recording) => {
                let skipped = recording.trajectories().frames_used().start as f64;
                let start = skipped * recording.frame_dt().unwrap_or(scheme.dt());
                recording.boundary_data.each_ref().map(|series| Some(series.clone()?.after(start)))
            }
        }
    }

    /// The time of the last step that both boundaries have data for.
    pub(super) fn data_end(self, scheme: &Scheme) -> f64 {
        let last = self
            .given_data(scheme)
            .into_iter()
            .flatten()
            .map(|series| series.steps(scheme.dt())[1]);
        last.fold(f64::INFINITY, f64::min) * scheme.dt()
    }

    /// Refuses a record that does not cover a run of so many steps.
    pub(super) fn check_data(self, scheme: &Scheme, steps: u64) -> Result<()> {
        for (series, setting) in self.given_data(scheme).iter().zip(["left-data", "right-data"]) {
            let Some(series) = series else { continue };
            let [first, last] = series.steps(scheme.dt());
            if first > 0.0 || last < steps as f64 {
                let [from, to] = series.span().map(Short);
                let reason = format!(
                    "from the start of the run, which lasts {}; {}",
                    Short(steps as f64 * scheme.dt()),
                    if first > 0.0 {
                        "count its times from there, as 0"
                    } else {
                        "give data for all of it, or an earlier `until`"
                    }
                );
                return Err(Error::invalid(
                    setting,
                    format!("covers the times {from} to {to}"),
                    reason,
                ));
            }
        }
        Ok(())
    }

    /// The boundary data for each case. A Dirichlet end that is given none has its column of a reference, or keeps
    /// the value in the last frame of its start. Any other end has 0.
    pub(super) fn boundary_data(
        self,
        scheme: &Scheme,
        window: Window,
    ) -> Result<Box<dyn Iterator<Item = [BoundarySeries; 2]>>> {
        let given = self.given_data(scheme);
        let (Self::Reference(reference) | Self::Initial(reference), Some(ends)) =
            (self, scheme.grid().ends())
        else {
            return Ok(Box::new(std::iter::repeat(
                given.map(|series| series.unwrap_or(BoundarySeries::ZERO)),
            )));
        };
        let is_start = matches!(self, Self::Initial(_));
        let frames =
            if is_start { (window.given - 1) * window.stride + 1 } else { reference.frames() };
        let gap = reference.frame_dt().unwrap_or(scheme.dt());
        // A start's last value goes on for ever.
        let times: Arc<[f64]> =
            (0..frames).map(|frame| frame as f64 * gap).chain(is_start.then_some(1e100)).collect();
        let of_case = move |columns: [Vec<f64>; 2]| {
            [0, 1].map(|side| match (&given[side], ends[side]) {
                (Some(series), _) => series.clone(),

                (None, End::Dirichlet) => {
                    let kept = if is_start { columns[side].last() } else { None };
                    let values = columns[side].iter().chain(kept).copied().collect();
                    BoundarySeries::Record { times: times.clone(), values, start: 0.0 }
                }
                (None, _) => BoundarySeries::ZERO,
            })
        };
        let used = reference.trajectories().beginning(reference.cases(), frames);
        Ok(Box::new(used.end_columns()?.into_iter().map(of_case)))
    }
}
