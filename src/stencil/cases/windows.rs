//! Cuts cases into the windows of frames that a loss sums over.

use super::origin::Cases;
use super::recording::Recording;
use crate::core::{Error, Exact, Fourier, Result, Short, cancel, differs, limits, within};
use crate::stencil::problem::Truth;
use crate::stencil::scheme::Scheme;

/// The shape of one term of the loss: true frames to start from, then frames to match.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    /// The frames to start from: s of them, or one where frames are several steps apart.
    pub given: usize,
    /// The frames to match, Q.
    pub unroll: usize,
    /// The steps from one of the window's frames to the next.
    pub substeps: usize,
    /// The file's frames from one of the window's frames to the next.
    pub stride: usize,
}

impl Window {
    pub(crate) fn new(scheme: &Scheme, frame_dt: Option<f64>, unroll: usize) -> Result<Self> {
        let frame_dt = frame_dt.unwrap_or(scheme.dt());
        let ratio = (scheme.dt() / frame_dt).max(frame_dt / scheme.dt());
        if differs(ratio, ratio.round()) || ratio > 1e9 {
            let reason = format!(
                "neither divides the frame spacing {} nor is a multiple of it; {} does",
                Exact(frame_dt),
                Exact(Self::step_below(frame_dt, scheme.dt()))
            );
            return Err(Error::invalid("dt", Short(scheme.dt()), reason));
        }
        let whole = ratio.round() as usize;
        let (stride, substeps) = if scheme.dt() > frame_dt { (whole, 1) } else { (1, whole) };
        let given = if substeps == 1 { scheme.stepping().steps() } else { 1 };
        Ok(Self { given, unroll, substeps, stride })
    }

    /// The largest step up to `dt` that lines up with frames `frame_dt` apart.
    pub(crate) fn step_below(frame_dt: f64, dt: f64) -> f64 {
        if dt >= frame_dt {
            frame_dt * (dt / frame_dt).floor()
        } else {
            frame_dt / (frame_dt / dt).ceil()
        }
    }

    pub(crate) fn frames(&self) -> usize {
        self.given + self.unroll
    }

    pub(crate) fn steps(&self) -> usize {
        self.unroll * self.substeps
    }

    /// How many of the file's frames lie between the window's ends, both included.
    pub(crate) fn span(&self) -> usize {
        (self.frames() - 1) * self.stride + 1
    }

    /// Which of the window's frames the result of a step, counted from 0, should match.
    pub(crate) fn target_of(&self, step: usize) -> Option<usize> {
        (step + 1).is_multiple_of(self.substeps).then(|| self.given + step / self.substeps)
    }
}

/// All the windows of some cases, for one scheme. It defines the loss J, whatever computes it.
#[derive(Clone, Debug)]
pub(crate) struct Windows {
    pub scheme: Scheme,
    pub cases: Cases,
    pub window: Window,
    /// For each mode of a file, whether it counts; with `None`, all do.
    used_modes: Option<Vec<bool>>,
    /// Which of the windows count, in ascending order; with `None`, all do.
    sample: Option<Vec<usize>>,
}

impl Windows {
    pub(crate) fn new(scheme: &Scheme, cases: &Cases, unroll: usize) -> Result<Self> {
        scheme.check_periodic("this loss serves")?;
        within("unroll", unroll, 1, limits::UNROLL)?;
        let mut cases = cases.clone();
        let (scheme, window) = match &mut cases {
            Cases::Generated(generated) => {
                let host = generated.host(scheme)?;
                *generated = generated.prepared(&host)?;
                // A few short steps would not show what errors do to a chaotic run.
                let gap = scheme.is_chaotic().then(|| {
                    (0.1 / scheme.equation().growth_rate() / scheme.dt()).round().clamp(1.0, 8.0)
                        * scheme.dt()
                });
                (host, Window::new(scheme, gap, unroll)?)
            }
            Cases::Recorded(recording) => {
                let window = Window::new(scheme, recording.frame_dt(), unroll)?;
                check_recording(recording, scheme, window)?;
                (scheme.clone(), window)
            }
        };
        Ok(Self { scheme, cases, window, used_modes: None, sample: None })
    }

    pub(crate) fn count(&self) -> usize {
        match &self.cases {
            _ if let Some(sample) = &self.sample => sample.len(),
            Cases::Generated(generated) => generated.cases,
            Cases::Recorded(recording) => {
                recording.cases() * (recording.frames() + 1 - self.window.span())
            }
        }
    }

    /// The windows of a file, with only the `used` modes counted.
    pub(crate) fn with_modes(&self, used: Vec<bool>) -> Self {
        Self { used_modes: Some(used), ..self.clone() }
    }

    /// A sample of `count` windows, one from each of as many equal runs. The golden ratio sets a
    /// window's place in its run, so that no time within a case is favoured.
    pub(crate) fn sample(&self, count: usize) -> Self {
        let run = |k: usize| k * self.count() / count;
        let within =
            |k: usize| ((0.618_034 * k as f64).fract() * (run(k + 1) - run(k)) as f64) as usize;
        Self { sample: Some((0..count).map(|k| run(k) + within(k)).collect()), ..self.clone() }
    }

    /// Tells of each window in turn whether it counts.
    fn chooser(&self) -> impl FnMut() -> bool {
        let mut places = 0..;
        move || {
            places
                .next()
                .zip(self.sample.as_ref())
                .is_none_or(|(place, sample)| sample.binary_search(&place).is_ok())
        }
    }

    pub(super) fn uses(&self, mode: usize) -> bool {
        self.used_modes.as_ref().is_none_or(|used| used[mode])
    }

    /// Each mode's share of Σ‖u‖² over the first frames of all windows. For a file, it is estimated from the mean of
    /// all frames.
    pub(crate) fn power(&self) -> Vec<f64> {
        let grid = self.scheme.grid();
        let mut power = vec![0.0; grid.modes()];
        match &self.cases {
            Cases::Generated(generated) => {
                let mut counts = self.chooser();
                // `new` has made the starts already, so this cannot fail.
                for series in
                    generated.starts(&self.scheme).into_iter().flatten().filter(|_| counts())
                {
                    power
                        .iter_mut()
                        .zip(series.aliased(grid))
                        .for_each(|(power, b)| *power += b.norm_sqr());
                }
            }
            Cases::Recorded(recording) => {
                let share = self.count() as f64 / recording.pairs() as f64;
                power
                    .iter_mut()
                    .zip(&recording.survey().modes)
                    .for_each(|(power, sums)| *power = share * sums.earlier);
            }
        }
        let weigh =
            |(mode, power)| if self.uses(mode) { power * grid.parseval_weight(mode) } else { 0.0 };
        power.into_iter().enumerate().map(weigh).collect()
    }

    /// Refuses to hold all the windows in memory if there are too many.
    pub(crate) fn check_size(&self) -> Result<()> {
        let values = self.window.frames() * self.scheme.grid().points();
        limits::WINDOW_VALUES.check(self.count() as f64 * values as f64)
    }

    /// Visits each window's frames, oldest first.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(&[&[f64]]) -> Result<()>) -> Result<()> {
        let (scheme, window) = (&self.scheme, self.window);
        let (grid, mut counts) = (scheme.grid(), self.chooser());
        let mut visit = |frames: &[&[f64]]| cancel::check().and_then(|()| visit(frames));
        let too_steep = || {
            let reason = "lets the generated cases steepen beyond what the built-in solver \
                resolves; lower it or the step, or use more `diffusivity` or smoother cases";
            Error::invalid("unroll", window.unroll, reason)
        };
        match &self.cases {
            Cases::Generated(generated) => {
                generated.starts(scheme)?.filter(|_| counts()).try_for_each(|series| {
                    let mut truth = Truth::new(&series, *scheme.equation(), *grid);
                    let frames = (0..window.frames())
                        .map(|k| truth.at((k * window.substeps) as f64 * scheme.dt()));
                    let frames: Vec<_> = frames.collect::<Option<_>>().ok_or_else(too_steep)?;
                    visit(&frames.iter().map(Vec::as_slice).collect::<Vec<_>>())
                })
            }
            Cases::Recorded(recording) => {
                recording.trajectories().for_each_piece(window.span(), |piece| {
                    let filtered =
                        self.used_modes.is_some().then(|| self.without_unused_modes(piece.values));
                    let frames: Vec<_> =
                        filtered.as_deref().unwrap_or(piece.values).chunks(grid.points()).collect();
                    frames.windows(window.span()).filter(|_| counts()).try_for_each(|run| {
                        visit(&run.iter().copied().step_by(window.stride).collect::<Vec<_>>())
                    })
                })
            }
        }
    }

    fn without_unused_modes(&self, frames: &[f64]) -> Vec<f64> {
        let points = self.scheme.grid().points();
        let mut fourier = Fourier::new(points);
        let filter = |frame| {
            let modes = fourier.analyse(frame).into_iter().enumerate();
            fourier
                .synthesise(modes.map(|(mode, value)| value * f64::from(self.uses(mode))).collect())
        };
        frames.chunks(points).flat_map(filter).collect()
    }
}

fn check_recording(recording: &Recording, scheme: &Scheme, window: Window) -> Result<()> {
    let refuse = |reason: String| Err(Error::file(recording.trajectories().path(), reason));
    recording.trajectories().check_points(scheme.grid().points())?;
    if let Some(period) = recording.other_period(scheme.grid()) {
        let reason = format!(
            "differs from the data's {}; use `Setup::for_recording`, or `ReadOptions::period`",
            Exact(period)
        );
        return Err(Error::invalid("period", Exact(scheme.grid().period()), reason));
    }
    let frames = recording.frames();
    if frames < window.span() {
        let most = ((frames - 1) / window.stride + 1).saturating_sub(window.given);
        let remedy = match most {
            _ if frames == 1 => "stack the frames into one array, as (time, x)".into(),
            0 => "record more frames".into(),
            _ => format!("use `unroll = {most}` or less"),
        };
        let (integrator, unroll, span) = (scheme.stepping(), window.unroll, window.span());
        return refuse(format!(
            "it has too few frames: {frames}, where {integrator} with `unroll = {unroll}` needs {span}; {remedy}"
        ));
    }
    limits::LOSS_STEPS.check(window.unroll as f64 * window.substeps as f64)?;
    limits::WINDOW_SPAN.check(window.span() as f64 * recording.points() as f64)?;
    if !recording.survey().varies {
        return refuse("every frame is constant in x, which says nothing about a stencil".into());
    }
    Ok(())
}
