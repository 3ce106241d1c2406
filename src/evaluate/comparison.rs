//! Models beside the classical schemes that someone would otherwise use.

use super::{Evaluation, FrameError, Simulation, band_error, bump_horizon};
use crate::data::{Band, Recording, Window};
use crate::error::Result;
use crate::scheme::{Classical, Integrator, Scheme};
use crate::stability::{grid_radius, is_stable, largest_stable_step};

/// What the schemes are ranked by.
#[derive(Clone, Copy)]
pub(crate) enum Measure<'a> {
    Bump,
    Band(Band),
    Reference(&'a Recording),
}

#[derive(serde::Serialize)]
pub(crate) struct Contender {
    pub name: String,
    pub is_model: bool,
    pub integrator: String,
    pub alpha: Option<Vec<f64>>,
    #[serde(skip)]
    pub label: String,
    pub points: usize,
    pub speed_range: Option<[f64; 2]>,
    pub width: usize,
    pub dt: f64,
    /// Whether dt is the scheme's own largest stable step, and not a model's.
    pub at_limit: bool,
    pub stable: bool,
    pub max_error: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub band_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nrmse: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<FrameError>,
    /// Multiply-adds of the stencil in a unit of time: points × width × stages / dt.
    pub work: f64,
}

impl Contender {
    fn of(name: String, scheme: &Scheme, measure: Measure, until: f64) -> Result<Self> {
        let run = if let Measure::Reference(reference) = measure {
            Some(Simulation::against(scheme, reference)?)
        } else {
            None
        };
        let updates = scheme.grid().points() * scheme.width() * scheme.integrator().stages();
        Ok(Self {
            name,
            is_model: false,
            integrator: scheme.integrator().to_string(),
            alpha: scheme.integrator().alpha().map(Vec::from),
            label: scheme.integrator().label(),
            points: scheme.grid().points(),
            speed_range: scheme.speed_range(),
            width: scheme.width(),
            dt: scheme.dt(),
            at_limit: false,
            stable: is_stable(scheme, grid_radius(scheme)),
            max_error: run
                .as_ref()
                .map_or_else(|| Evaluation::until(scheme, until).max_error, |run| run.max_error),
            nrmse: run.as_ref().map(|run| run.nrmse),
            frames: run.map(|run| run.frames).unwrap_or_default(),
            band_error: if let Measure::Band(band) = measure {
                Some(band_error(scheme, band))
            } else {
                None
            },
            work: updates as f64 / scheme.dt(),
        })
    }

    /// The error that ranks it.
    pub(crate) fn error(&self) -> f64 {
        self.band_error.unwrap_or(self.max_error)
    }
}

/// The models, then each rival with a model's integrator and with RK4, at the model's step and at
/// its own largest stable one.
pub(crate) fn compare(models: &[(String, Scheme)], measure: Measure) -> Result<Vec<Contender>> {
    // With a flux the horizon takes a whole solve, which a reference has no use for.
    let on_the_bump = models.first().filter(|_| !matches!(measure, Measure::Reference(_)));
    let until = on_the_bump.map_or(0.0, |(_, scheme)| bump_horizon(scheme));
    let model = |(name, scheme): &(String, Scheme)| {
        Ok(Contender { is_model: true, ..Contender::of(name.clone(), scheme, measure, until)? })
    };
    let mut contenders = models.iter().map(model).collect::<Result<Vec<_>>>()?;
    let mut seen = Vec::new();
    for (_, model) in models {
        for (family, width) in rivals(model) {
            let stencil = model.with_weights(&model.classical_weights(family, width)?)?;
            for integrator in [model.integrator().namesake(), Integrator::RK4] {
                let rival = stencil.with_integrator(integrator);
                let lined_up = |dt: f64| match measure {
                    Measure::Reference(reference) => {
                        let frame_dt = reference.frame_dt().unwrap_or(model.dt());
                        // A step over many frames would be scored on too few of them.
                        Window::step_below(
                            frame_dt,
                            dt.min(frame_dt * (reference.frames() / 20).max(1) as f64),
                        )
                    }
                    _ => dt,
                };
                let limit = largest_stable_step(&rival).map(|dt| (lined_up(dt), true));
                for (dt, at_limit) in [(model.dt(), false)].into_iter().chain(limit) {
                    let rival = rival.with_dt(dt)?;
                    if !seen.contains(&rival) {
                        contenders.push(Contender {
                            at_limit,
                            ..Contender::of(family.to_string(), &rival, measure, until)?
                        });
                        seen.push(rival);
                    }
                }
            }
        }
    }
    Ok(contenders)
}

/// Each family with its width. Those that differ only in w1 are left out where nothing travels.
fn rivals(model: &Scheme) -> impl Iterator<Item = (Classical, usize)> {
    let width = model.width();
    let optimised = Classical::optimised().filter_map(|family| Some((family, family.own_width()?)));
    let advective = [(Classical::UpwindOrder(width - 2), width)].into_iter().chain(optimised);
    [(Classical::CenteredOrder(2), 3), (Classical::CenteredOrder(width - 1), width)]
        .into_iter()
        .chain(
            advective.filter(|&(_, width)| {
                model.fastest_speed() != 0.0 && width <= model.grid().points()
            }),
        )
}
