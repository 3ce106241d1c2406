//! The error of a scheme for a chaotic equation, where any two runs diverge in the end.

use super::typical::generated_truth;
use crate::core::{Notes, Result, errors, threads};
use crate::stencil::cases::{Recording, Window};
use crate::stencil::evaluate::{Climate, ClimateTracker};
use crate::stencil::scheme::{Scheme, Solver};

/// The lead times, in units of 1/σ for the equation's rate of growth σ. The second is the headline.
const LEADS: [f64; 4] = [1.25, 2.5, 5.0, 10.0];
pub(crate) const MOST_STARTS: usize = 16;
/// How long the long run lasts in units of 1/σ, and how many true values are looked at.
const LONG: f64 = 500.0;
const MOST_VALUES: usize = 1 << 21;
/// The updates of a point that a lead time, or the long run, may take.
const BUDGET: f64 = 2e8;

/// How a scheme fares on a chaotic equation.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Chaos {
    /// The error at each lead time that the truth is long enough for.
    pub leads: Vec<Lead>,
    /// How long the long run lasts.
    pub until: f64,
    /// Whether the long run lasts the 100/σ that make its sizes and spectrum typical, for the growth rate σ.
    pub is_long: bool,
    /// The sizes and the spectrum of the scheme's long run.
    pub run: Climate,
    /// The sizes and the spectrum of true runs on the attractor, given the mean of the scheme's long run.
    pub truth: Climate,
    /// Σ|E − E_true| / ΣE_true for the energy spectrum E. Two true samples differ too, the more the shorter they are.
    pub spectrum_error: f64,
    /// The lead time that a report quotes.
    #[serde(skip)]
    headline_time: f64,
}

/// The error a fixed time after a true frame.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Lead {
    /// The lead time, from the true frame to the forecast.
    pub time: f64,
    /// How many starts were taken.
    pub starts: usize,
    /// ‖error‖₂/‖truth‖₂ over all the starts.
    pub error: f64,
    /// The largest error at any point of any forecast.
    pub max_error: f64,
}

pub(crate) fn headline_time(scheme: &Scheme) -> f64 {
    LEADS[1] / scheme.equation().growth_rate()
}

/// True frames in memory.
pub(crate) struct Attractor {
    pub cases: Vec<Vec<Vec<f64>>>,
    pub gap: f64,
}

impl Attractor {
    /// The beginning of a recording. If it has no times, its frames are one step of the scheme apart.
    pub(crate) fn of(recording: &Recording, scheme: &Scheme) -> Result<Self> {
        let (sample, mut cases) = (recording.sample(MOST_VALUES), Vec::<Vec<Vec<f64>>>::new());
        sample.trajectories().for_each_frame(sample.frames(), 1, |frame, values| {
            cases.extend((frame == 0).then(Vec::new));
            cases.last_mut().into_iter().for_each(|case| case.push(values.into()));
            Ok(())
        })?;
        Ok(Self { cases, gap: recording.frame_dt().unwrap_or(scheme.dt()) })
    }

    /// The frames in the headline's lead time, or as many as there are.
    pub(crate) fn headline(&self, scheme: &Scheme) -> usize {
        self.frames_in(LEADS[1], scheme).min(self.cases[0].len() - 1)
    }

    fn frames_in(&self, lead: f64, scheme: &Scheme) -> usize {
        (lead / scheme.equation().growth_rate() / self.gap).round().max(1.0) as usize
    }

    /// The error of `predict` over so many `starts`. It is given the true frames from a start on, and forecasts the
    /// frame that is `frames` later.
    pub(crate) fn lead(
        &self,
        frames: usize,
        starts: usize,
        predict: impl Fn(&[Vec<f64>]) -> Vec<f64> + Sync,
    ) -> Lead {
        let all: Vec<_> = self.cases.iter().flat_map(|case| case.windows(frames + 1)).collect();
        let starts = starts.min(all.len());
        let spread: Vec<_> =
            (0..starts).map(|k| all[k * (all.len() - 1) / (starts - 1).max(1)]).collect();
        let each = threads::map(&spread, usize::MAX, |run| errors(&predict(run), &run[frames]));
        let [of_errors, of_truth] =
            [0, 1].map(|k| each.iter().map(|it| it.squares[k]).sum::<f64>());
        let max_error = each.iter().map(|it| it.largest).fold(0.0, f64::max);
        let error =
            if max_error.is_finite() { (of_errors / of_truth).sqrt() } else { f64::INFINITY };
        Lead { time: frames as f64 * self.gap, starts, error, max_error }
    }

    /// A scheme's error `frames` frames on, if its steps land on the frames and one start is within the budget.
    pub(crate) fn lead_of(&self, scheme: &Scheme, frames: usize) -> Option<Lead> {
        let Window { substeps, stride, .. } = Window::new(scheme, Some(self.gap), 1).ok()?;
        let frames = frames / stride * stride;
        let steps = frames / stride * substeps;
        let starts =
            MOST_STARTS.min((BUDGET / (steps as f64 * scheme.grid().points() as f64)) as usize);
        let predict = |run: &[Vec<f64>]| {
            let mut solver = Solver::new(scheme, vec![run[0].clone()]);
            (0..steps).for_each(|_| solver.step());
            solver.frame().to_vec()
        };
        (starts > 0 && (1..self.cases[0].len()).contains(&frames))
            .then(|| self.lead(frames, starts, predict))
    }
}

impl Chaos {
    /// Measures against a recording, or else against the [`typical`](generated_truth) runs. The long run is
    /// made here unless it is given, with its length.
    pub(crate) fn of(
        scheme: &Scheme,
        typical: &Recording,
        recording: Option<&Recording>,
        run: Option<(Climate, f64)>,
    ) -> Result<Self> {
        let attractor = Attractor::of(recording.unwrap_or(typical), scheme)?;
        let mut counts = LEADS.map(|lead| attractor.frames_in(lead, scheme)).to_vec();
        counts[1] = attractor.headline(scheme);
        counts.dedup();
        let last = &attractor.cases[0][attractor.cases[0].len() - 1];
        let (run, until) = run.unwrap_or_else(|| long_run(scheme, last));
        // A recording may be mostly transient, so its own frames would not do.
        let mut truth = ClimateTracker::new(scheme.grid());
        typical.trajectories().for_each_frame(typical.frames(), 1, |frame, values| {
            truth.add(values, frame == 0);
            Ok(())
        })?;
        let truth = truth.finish().with_mean_of(&run);
        Ok(Self {
            leads: counts
                .into_iter()
                .filter_map(|frames| attractor.lead_of(scheme, frames))
                .collect(),
            headline_time: attractor.headline(scheme) as f64 * attractor.gap,
            until,
            is_long: until * scheme.equation().growth_rate() >= 0.2 * LONG,
            spectrum_error: run.spectrum_error(&truth),
            run,
            truth,
        })
    }

    /// The lead that a report quotes: the one nearest to the headline's lead time.
    pub(crate) fn headline(&self) -> Option<Lead> {
        let gap = |lead: &Lead| (lead.time - self.headline_time).abs();
        self.leads.iter().copied().min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }
}

/// For a chaotic equation, the measures and the typical runs. A failure to measure is only a note.
pub(crate) fn measure_chaos(
    scheme: &Scheme,
    recording: Option<&Recording>,
    run: Option<(Climate, f64)>,
    notes: &mut Notes,
) -> Option<(Chaos, Recording)> {
    let typical = scheme.is_chaotic().then(|| generated_truth(scheme))?;
    let both = typical.and_then(|it| Ok((Chaos::of(scheme, &it, recording, run)?, it)));
    both.map_err(|error| notes.note(error.to_string())).ok()
}

fn long_run(scheme: &Scheme, start: &[f64]) -> (Climate, f64) {
    let (wanted, affordable) =
        (LONG / scheme.equation().growth_rate() / scheme.dt(), BUDGET / start.len() as f64);
    // A run that cannot be long says nothing, so it may as well be brief.
    let steps = if affordable < 0.2 * wanted { 100.0 } else { wanted.min(affordable).round() };
    let (mut solver, mut climate_tracker) =
        (Solver::new(scheme, vec![start.into()]), ClimateTracker::new(scheme.grid()));
    climate_tracker.add(start, true);
    for _ in 0..steps as u64 {
        solver.step();
        climate_tracker.add(solver.frame(), false);
        if solver.frame()[0].is_nan() {
            break;
        }
    }
    (climate_tracker.finish(), steps * scheme.dt())
}
