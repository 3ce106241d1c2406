//! One experiment: a medium with a source or a start, and receivers.

use std::f64::consts::PI;
use std::time::Instant;

use super::solver::Solver;
use super::sponge::Sponge;
use super::traces::Traces;
use crate::core::{Real, Result, cancel, limits, max_norm};
use crate::driver::FrameObserver;
use crate::settings::Precision;
use crate::wave::band::WaveBand;
use crate::wave::grid::WaveEdge;
use crate::wave::medium::Medium;
use crate::wave::scheme::WaveScheme;

/// Places are in the medium's coordinates, x first.
#[derive(Clone, Debug)]
pub(crate) struct Shot {
    pub medium: Medium,
    /// The peak frequency of the source, or the one that a start is taken to have.
    pub frequency: f64,
    pub source: Option<Vec<f64>>,
    /// A field at rest.
    pub start: Option<Vec<f64>>,
    pub receivers: Vec<Vec<f64>>,
    pub until: f64,
}

/// How a scheme is run on a shot.
pub(crate) struct Plan<'a> {
    pub scheme: &'a WaveScheme,
    pub sponge: &'a Sponge,
    pub steps: u64,
    pub precision: Precision,
    pub is_parallel: bool,
    /// Whether the run stops once the field has grown a hundredfold, which a certified scheme needs no check for.
    pub may_diverge: bool,
    /// The source's strength at each step, in place of the Ricker wavelet.
    pub wavelet: Option<&'a [f64]>,
}

pub(crate) struct Recorded {
    pub traces: Traces,
    /// The field at the end.
    pub field: Vec<f64>,
    pub diverged: bool,
    /// The time that the steps took.
    pub seconds: f64,
}

/// The Ricker wavelet at a time in periods. Its peak is 1, at 1.5 periods.
fn ricker(time: f64) -> f64 {
    let square = (PI * (time - 1.5)).powi(2);
    (1.0 - 2.0 * square) * (-square).exp()
}

impl Shot {
    pub(crate) fn dt(&self, cfl: f64) -> f64 {
        cfl * self.medium.spacing() / self.medium.fastest()
    }

    /// The steps that come nearest to the end.
    pub(crate) fn steps(&self, cfl: f64) -> u64 {
        (self.until / self.dt(cfl)).round().max(1.0) as u64
    }

    pub(crate) fn has_open_edge(&self) -> bool {
        self.medium.lines.iter().any(|line| line.edges.contains(&WaveEdge::Open))
    }

    /// The plane waves that stand for this shot.
    pub(crate) fn band(&self) -> WaveBand {
        WaveBand::in_medium(&self.medium, self.frequency, self.until * self.frequency)
    }

    /// The cells of a run at some spacing, with those of its sponge.
    pub(crate) fn cells(&self, sponge: &Sponge, spacing: f64) -> f64 {
        let lines = self.medium.lines_at(spacing).into_iter().zip(sponge.cells_at(spacing));
        lines.map(|(line, [before, after])| line.points as f64 + (before + after) as f64).product()
    }

    /// This experiment on cells of another size.
    pub(crate) fn resampled(&self, spacing: f64) -> Result<Self> {
        let medium = self.medium.resampled(spacing)?;
        let start = self.start.as_ref().map(|start| self.medium.interpolate(start, &medium));
        Ok(Self {
            medium,
            start,
            source: self.source.clone(),
            receivers: self.receivers.clone(),
            ..*self
        })
    }

    pub(crate) fn check_size(&self, plan: &Plan) -> Result<()> {
        let (cells, steps) = (self.cells(plan.sponge, self.medium.spacing()), plan.steps as f64);
        limits::WAVE_CELLS.check(cells)?;
        limits::SPLIT_STEPS.check(steps)?;
        limits::WAVE_WORK.check(cells * steps)?;
        limits::TRACE_VALUES.check((steps + 1.0) * self.receivers.len() as f64)
    }

    /// An observer is shown the first frame, the last, and those after every so many steps.
    pub(crate) fn run(
        &self,
        plan: &Plan,
        frames: Option<(FrameObserver, u64)>,
    ) -> Result<Recorded> {
        self.check_size(plan)?;
        match plan.precision {
            Precision::Single => self.run_in::<f32>(plan, frames),
            Precision::Double => self.run_in::<f64>(plan, frames),
        }
    }

    fn run_in<T: Real>(
        &self,
        plan: &Plan,
        mut frames: Option<(FrameObserver, u64)>,
    ) -> Result<Recorded> {
        let (dt, dimensions) = (self.dt(plan.scheme.cfl), self.medium.lines.len() as i32);
        let mut solver =
            Solver::<T>::new(plan.scheme, &self.medium, plan.sponge, dt, plan.is_parallel);
        // h² f is the wavelet times h²/h^d. The solver's field is smaller by a power of two, which changes no digit.
        let strength =
            self.source.as_ref().map_or(0.0, |_| self.medium.spacing().powi(2 - dimensions));
        let size = max_norm(self.start.iter().flatten().copied()).max(strength).max(1e-300);
        let scale = 2f64.powi(size.log2().round() as i32);
        self.start.iter().for_each(|start| solver.start(start, 1.0 / scale));
        let source = self.source.as_ref().map(|place| solver.probe(place));
        let receivers: Vec<_> = self.receivers.iter().map(|place| solver.probe(place)).collect();

        let period = dt * self.frequency;
        let wavelet = |step: u64| {
            let at = |shift: f64| ricker((step as f64 + shift) * period);
            match plan.wavelet {
                Some(given) => given[step as usize],
                None if plan.scheme.b.is_empty() => at(0.0),
                // The second pass corrects u_tt to fourth order, and this does the same for the source.
                None => (at(-1.0) + 10.0 * at(0.0) + at(1.0)) / 12.0,
            }
        };
        let mut values = Vec::with_capacity((plan.steps as usize + 1) * receivers.len());
        let (began, mut usual, mut diverged) = (Instant::now(), 0.0f64, false);
        for step in 0..=plan.steps {
            cancel::check()?;
            values.extend(receivers.iter().map(|probe| scale * solver.read(probe)));
            let is_last = step == plan.steps;
            if plan.may_diverge && (step % 8 == 0 || is_last) {
                // The field should be no larger than its start, or than the source makes it up to just after its peak.
                let (largest, is_early) = (
                    solver.largest(),
                    step == 0 || source.is_some() && (step as f64 - 8.0) * period < 1.6,
                );
                usual = if is_early { usual.max(largest) } else { usual };
                diverged = largest > 100.0 * usual || largest > 1e6;
            }
            if let Some((show, _)) =
                frames.as_mut().filter(|(_, every)| step % every == 0 || is_last)
            {
                show(step, &solver.field(scale))?;
            }
            if is_last || diverged {
                break;
            }
            solver.step(source.as_ref().map(|probe| (probe, wavelet(step) * strength / scale)));
        }
        let (seconds, traces) = (
            began.elapsed().as_secs_f64(),
            Traces { dt, receivers: self.receivers.clone(), values },
        );
        Ok(Recorded { traces, field: solver.field(scale), diverged, seconds })
    }
}

impl WaveBand {
    pub(crate) fn in_medium(medium: &Medium, frequency: f64, periods: f64) -> Self {
        let speed_ratio = (medium.fastest() / medium.slowest).max(1.0);
        Self { peak_ppw: medium.slowest / (frequency * medium.spacing()), speed_ratio, periods }
    }
}
