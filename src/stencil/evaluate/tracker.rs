//! Carries out a planned run, as a solver would, and tracks its errors against the truth.

use super::climate::ClimateTracker;
use super::plan::RunPlan;
use super::run::{FrameError, Run};
use super::source::Source;
use super::test_problem::TestProblem;
use crate::core::{Advice, FrameGap, Notes, Result, Short, cancel, errors, max_norm};
use crate::driver::FrameObserver;
use crate::stencil::cases::Recording;
use crate::stencil::problem::{BoundarySeries, Pulse, Series, Truth};
use crate::stencil::scheme::{Scheme, Solver};

/// A run has diverged once it is this many times as large as it began.
const DIVERGED: f64 = 100.0;

impl Run {
    /// Follows every case of a file to its end.
    pub(crate) fn against(scheme: &Scheme, reference: &Recording) -> Result<Self> {
        RunPlan::new(scheme, Source::Reference(reference), None)?
            .simulate(None, &mut Notes::default())
    }
}

impl RunPlan<'_> {
    /// Runs every case, and shows each frame to `observer`.
    pub(crate) fn simulate(
        &self,
        observer: Option<FrameObserver>,
        notes: &mut Notes,
    ) -> Result<Run> {
        let Self { scheme, window, steps, until, .. } = *self;
        let (max_error, final_error, nrmse, diverged, frames) = (0.0, 0.0, 0.0, false, Vec::new());
        let result = Run {
            steps,
            until,
            time: steps as f64 * scheme.dt(),
            measured_until: None,
            start_frames: window.given,
            max_error,
            final_error,
            nrmse,
            diverged,
            frames,
            climate: None,
        };
        let mut tracker = ErrorTracker {
            run: self,
            observer,
            result,
            start: Vec::new(),
            solver: None,
            step: 0,
            size: 0.0,
            data: self.source.boundary_data(scheme, window)?,
            squares: [0.0; 2],
            climate_tracker: scheme
                .equation()
                .is_extended()
                .then(|| ClimateTracker::new(scheme.grid())),
        };
        let last = steps as usize / window.substeps;
        let test = TestProblem::of(scheme);
        match (self.source, test) {
            (Source::Test, TestProblem::Pulse) => {
                let pulse = Pulse::new(scheme.equation(), scheme.grid());
                tracker.follow_test(
                    (0..=last).map(|step| pulse.frame(scheme.grid(), step as f64 * scheme.dt())),
                    notes,
                )?;
            }
            (Source::Rest(_), _) => tracker.see(0, &vec![0.0; scheme.grid().points()])?,
            (Source::Test, TestProblem::Bump) => {
                let truth = Truth::new(Series::bump(), *scheme.equation(), *scheme.grid());
                // In chaos, the truth is of no use for long.
                let followed = if scheme.is_chaotic() {
                    last.min(window.given + (5.0 * scheme.horizon() / scheme.dt()) as usize)
                } else {
                    last
                };
                tracker.follow_test(truth.frames(scheme.dt()).take(followed + 1), notes)?;
            }
            (Source::Reference(recording), _) => {
                recording.trajectories().for_each_frame(
                    last + 1,
                    window.stride,
                    |frame, truth| tracker.see(frame, truth),
                )?;
            }
            (Source::Initial(recording), _) => {
                recording.trajectories().for_each_frame(
                    window.given,
                    window.stride,
                    |frame, truth| tracker.see(frame, truth),
                )?;
            }
        }
        let (mut result, [of_errors, of_truth]) = (tracker.result, tracker.squares);
        result.climate = tracker.climate_tracker.map(ClimateTracker::finish);
        if !self.source.has_truth() {
            (result.max_error, result.final_error, result.nrmse) = (f64::NAN, f64::NAN, f64::NAN);
        } else if test == TestProblem::Pulse {
            // A line with boundaries can be empty at times, and a frame's own ratio then says nothing.
            result.nrmse = if of_errors == 0.0 { 0.0 } else { (of_errors / of_truth).sqrt() };
        }
        Ok(result)
    }
}

/// Takes the true frames of each case in turn, steps the scheme to each, and gathers the errors.
struct ErrorTracker<'a, 'b> {
    run: &'a RunPlan<'a>,
    observer: Option<FrameObserver<'b>>,
    result: Run,
    start: Vec<Vec<f64>>,
    solver: Option<Solver>,
    step: u64,
    /// The largest value that the case started with.
    size: f64,
    /// The data of any boundaries, for each case that is to come.
    data: Box<dyn Iterator<Item = [BoundarySeries; 2]>>,
    /// The sums of the squared errors and of the squared truth.
    squares: [f64; 2],
    climate_tracker: Option<ClimateTracker>,
}

impl ErrorTracker<'_, '_> {
    fn follow_test(
        &mut self,
        frames: impl Iterator<Item = Vec<f64>>,
        notes: &mut Notes,
    ) -> Result<()> {
        for (frame, truth) in frames.enumerate() {
            self.see(frame, &truth)?;
            if self.result.max_error.is_infinite() && self.observer.is_none() {
                (self.result.diverged, self.result.nrmse) = (true, f64::INFINITY);
                return Ok(());
            }
        }
        let RunPlan { scheme, steps, .. } = *self.run;
        if self.step < steps {
            let time = self.step as f64 * scheme.dt();
            notes.add(if scheme.equation().has_higher_terms() {
                Advice::Note(format!("the true solution from the test profile (a smooth bump) is followed only until t = {}, so the error is measured only until then", Short(time)))
            } else {
                Advice::TruthEnds { time }
            });
            self.advance_to(steps)?;
            (self.result.final_error, self.result.nrmse) = (f64::NAN, f64::NAN);
        }
        Ok(())
    }

    fn see(&mut self, frame: usize, truth: &[f64]) -> Result<()> {
        let RunPlan { scheme, source, window, steps, .. } = *self.run;
        if frame >= window.given {
            self.advance_to(frame as u64 * window.substeps as u64)?;
            self.compare(frame - window.given, truth);
            return Ok(());
        }
        self.step = frame as u64;
        self.observer.as_mut().map_or(Ok(()), |observe| observe(self.step, truth))?;
        self.climate_tracker
            .iter_mut()
            .for_each(|climate_tracker| climate_tracker.add(truth, frame == 0));
        self.start.push(truth.to_vec());
        if self.start.len() == window.given {
            self.size = max_norm(truth.iter().copied());
            let data = self.data.next().unwrap_or([BoundarySeries::ZERO; 2]);
            self.solver = Some(Solver::with_data(scheme, std::mem::take(&mut self.start), data));
            if !source.has_truth() {
                self.advance_to(steps)?;
            }
        }
        Ok(())
    }

    fn advance_to(&mut self, target: u64) -> Result<()> {
        let Some(solver) = &mut self.solver else { return Ok(()) };
        while self.step < target {
            cancel::check()?;
            solver.step();
            self.step += 1;
            self.climate_tracker
                .iter_mut()
                .for_each(|climate_tracker| climate_tracker.add(solver.frame(), false));
            match &mut self.observer {
                Some(observe) => observe(self.step, solver.frame())?,
                None if solver.frame()[0].is_nan() => self.step = target,
                None => {}
            }
        }
        if target == self.run.steps {
            let (scheme, size) = (self.run.scheme, self.size.max(solver.size_of_data()));
            // The true solution may grow too: without limit if it is linear, and else up to the size of its chaos.
            let expected = if scheme.is_chaotic() {
                size.max(scheme.equation().chaotic_size())
            } else {
                size * (scheme.equation().growth_rate() * self.result.time).exp()
            };
            let largest = max_norm(solver.frame().iter().copied());
            self.result.diverged |= largest > DIVERGED * expected || largest.is_infinite();
        }
        Ok(())
    }

    /// Adds the error of the `index`th predicted frame to the result.
    fn compare(&mut self, index: usize, truth: &[f64]) {
        let (Some(solver), result, run) = (&self.solver, &mut self.result, self.run) else {
            return;
        };
        let FrameGap { largest: max_error, relative, squares } = errors(solver.frame(), truth);
        self.squares = [0, 1].map(|k| self.squares[k] + squares[k]);
        let share = relative / run.cases() as f64;
        result.nrmse +=
            share / (run.steps as usize / run.window.substeps + 1 - run.window.given) as f64;
        result.measured_until = Some(self.step as f64 * run.scheme.dt());
        result.max_error = result.max_error.max(max_error);
        if self.step == run.steps || max_error.is_infinite() {
            result.final_error = result.final_error.max(max_error);
        }
        if let Source::Reference(_) = run.source {
            match result.frames.get_mut(index) {
                Some(frame) => {
                    (frame.max_error, frame.nrmse) =
                        (frame.max_error.max(max_error), frame.nrmse + share)
                }
                None => result.frames.push(FrameError {
                    time: self.step as f64 * run.scheme.dt(),
                    max_error,
                    nrmse: share,
                }),
            }
        }
    }
}
