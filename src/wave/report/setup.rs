//! A model and settings as one run: its step, its sponge, the proof that covers both, and its frames.

use std::collections::BTreeMap;

use super::summary::{POOR, unproved};
use crate::core::{Advice, Error, Notes, Result, Short, limits, positive, rounded_down, within};
use crate::driver::{FrameLabels, FrameLayout, FrameObserver, FrameVariable, Sink};
use crate::settings::{Precision, Settings};
use crate::wave::band::WaveBand;
use crate::wave::baselines::{FINEST, TRUE_PPW, true_traces};
use crate::wave::model::Wave;
use crate::wave::run::{Plan, Recorded, Shot, Sponge, Traces};
use crate::wave::scheme::WaveScheme;
use crate::wave::stability::{WaveStability, proved_cfl};

pub(crate) struct Setup {
    pub shot: Shot,
    /// The shot on the medium's own grid, if the run is on another.
    pub original: Option<Shot>,
    pub scheme: WaveScheme,
    pub sponge: Sponge,
    pub precision: Precision,
    pub stability: WaveStability,
    pub predicted_misfit: f64,
}

impl Setup {
    pub(crate) fn new(wave: &Wave, settings: &Settings, notes: &mut Notes) -> Result<Self> {
        let ((shot, original), precision) =
            (settings.shots(wave, notes)?, settings.precision.unwrap_or(Precision::Double));
        let (mut scheme, is_given) = (wave.scheme.clone(), settings.dt.or(settings.cfl).is_some());
        if precision == Precision::Single {
            scheme = scheme.rounded(|it| f64::from(it as f32));
        }
        scheme.cfl = settings.dt.map(|dt| dt / shot.dt(1.0)).or(settings.cfl).unwrap_or(scheme.cfl);
        let (setting, value) = settings.dt.map_or(("cfl", scheme.cfl), |dt| ("dt", dt));
        positive(setting, value)?;
        if scheme.cfl > limits::WAVE_CFL[1] {
            return Err(Error::invalid(
                setting,
                Short(value),
                format!("is above the limit of {} on the Courant number", limits::WAVE_CFL[1]),
            ));
        }
        let mut stability = WaveStability::of(&scheme);
        let has_sponge = shot.has_open_edge() && settings.sponge != Some(0);
        let is_covered = |it: &WaveStability| if has_sponge { it.sponge } else { it.certified };
        if is_given && !is_covered(&stability) && WaveStability::of(&wave.scheme).certified {
            let most = proved_cfl(&scheme, wave.cfl()).unwrap_or_default() * value / scheme.cfl;
            let reason = format!(
                "{setting} {} is not proved stable for this model; use at most {}",
                Short(value),
                rounded_down(most, 4)
            );
            return Err(Error::NoScheme { reason });
        }
        if stability.certified && !is_covered(&stability) {
            let reason = "has a sponge, with which these weights are proved stable at no step; give `walls`, or train a scheme";
            scheme.cfl = proved_cfl(&scheme, scheme.cfl)
                .ok_or(Error::NoScheme { reason: format!("the medium {reason}") })?;
            notes.note(format!(
                "the Courant number is {}, since no more is proved stable with a sponge",
                scheme.cfl
            ));
            stability = WaveStability::of(&scheme);
        }
        notes.extend(unproved(&scheme, &stability));
        if let (Some(cells), false) = (settings.sponge, shot.has_open_edge()) {
            return Err(Error::invalid(
                "sponge",
                cells,
                "needs an open edge, and the medium has none; give `open`",
            ));
        }
        let sponge =
            Sponge::new(&shot.medium, shot.frequency, shot.dt(scheme.cfl), settings.sponge);
        let returned = sponge.returned(&shot.medium);
        notes.extend((returned > 0.02).then_some(Advice::ThinSponge { returned }));
        let predicted_misfit = predict(wave, &scheme, &shot, notes);
        Ok(Self { shot, original, scheme, sponge, precision, stability, predicted_misfit })
    }

    fn plan(&self) -> Plan<'_> {
        let Self { scheme, sponge, precision, .. } = self;
        let (steps, may_diverge) = (self.shot.steps(scheme.cfl), !self.stability.certified);
        Plan {
            scheme,
            sponge,
            steps,
            precision: *precision,
            is_parallel: true,
            may_diverge,
            wavelet: None,
        }
    }

    /// Runs the shot, and writes any `traces`.
    pub(crate) fn run(&self, sink: Option<Sink>, settings: &Settings) -> Result<Recorded> {
        let (shot, plan) = (&self.shot, self.plan());
        let write = settings.traces.as_deref().map(Traces::writer).transpose()?;

        // A sink would refuse so long a run too, but would blame `every`.
        shot.check_size(&plan)?;
        let record = |sink: Sink| {
            let every = within(
                "every",
                settings.every.unwrap_or(sink.interval(plan.steps)),
                1,
                usize::MAX,
            )? as u64;
            let layout = self.layout(plan.steps.div_ceil(every) as usize + 1);
            sink.record(
                layout,
                |it: &Recorded| it.diverged,
                |show: FrameObserver| shot.run(&plan, Some((show, every))),
            )
        };
        let recorded = match sink {
            None => shot.run(&plan, None)?,
            Some(Sink::Memory(frames)) => record(Sink::Memory(frames))
                .inspect(|it| frames.traces.clone_from(&it.traces.values))?,
            Some(other) => record(other)?,
        };
        if let Some(write) = write
            && !recorded.diverged
        {
            write(&recorded.traces)?;
        }
        Ok(recorded)
    }

    fn layout(&self, frames: usize) -> FrameLayout {
        let medium = &self.shot.medium;
        let variable = |name: &str, dimensions: Vec<String>, units: Option<&str>, values| {
            let attributes = BTreeMap::from_iter(units.map(|it| ("units", it.into())));
            FrameVariable { name: name.into(), dimensions, attributes, values }
        };
        let time =
            variable("time", vec!["time".into()], medium.units.as_ref().map(|_| "s"), Vec::new());
        let space = medium.lines.iter().rev().map(|it| {
            variable(
                &it.name,
                vec![it.name.clone()],
                medium.units.as_deref(),
                it.centres().collect(),
            )
        });
        let coordinates: Vec<_> = [time].into_iter().chain(space).collect();
        let field =
            variable("u", coordinates.iter().map(|it| it.name.clone()).collect(), None, Vec::new());
        FrameLayout {
            shape: [frames].into_iter().chain(medium.points().into_iter().rev()).collect(),
            dt: self.shot.dt(self.scheme.cfl),
            x: medium.lines[0].centres().collect(),
            labels: Some(FrameLabels { field, coordinates, clock: [0.0, 1.0] }),
        }
    }

    /// The true traces in a named medium, if a far finer run than this one takes only a few seconds.
    pub(crate) fn truth(&self, settings: &Settings) -> Result<Option<Traces>> {
        let (band, dimensions) = (self.shot.band(), self.scheme.dimensions as i32);
        let work = self.shot.cells(&self.sponge, self.shot.medium.spacing())
            * self.plan().steps as f64
            * self.scheme.cfl;
        let is_cheap = band.peak_ppw <= FINEST
            && work * (TRUE_PPW / band.peak_ppw).powi(dimensions + 1) < 1e9
            && dimensions < 3;
        if !is_cheap || settings.named_medium().is_none() {
            return Ok(None);
        }
        self.original.as_ref().map(|shot| true_traces(shot, &self.sponge)).transpose()
    }
}

/// The misfit of plane waves in a shot. It is worth a word if the model was made for other waves, or if it is large.
fn predict(wave: &Wave, scheme: &WaveScheme, shot: &Shot, notes: &mut Notes) -> f64 {
    let (band, own) = (shot.band(), wave.band);
    let (misfit, usual) =
        (band.misfit(scheme), WaveBand { periods: band.periods, ..own }.misfit(&wave.scheme));
    let is_other = (scheme.cfl / wave.cfl() - 1.0).abs() > 0.05
        || (band.peak_ppw / own.peak_ppw - 1.0).abs() > 0.02
        || (band.speed_ratio / own.speed_ratio - 1.0).abs() > 0.1;
    let advice = Advice::OtherWaves {
        peak_ppw: band.peak_ppw,
        speed_ratio: band.speed_ratio,
        cfl: scheme.cfl,
        misfit,
        usual,
    };
    // A start has frequencies of its own, which need not be the ones that the grid is taken to be for.
    if is_other && misfit > 1.5 * usual && shot.source.is_some() {
        notes.add(advice);
    } else if misfit > POOR && shot.source.is_some() {
        notes.add(Advice::LargeMisfit { misfit, cfl: None, has_one_pass: scheme.b.is_empty() });
    } else if is_other && wave.training.is_some() {
        notes.note(advice.to_string());
    }
    misfit
}
