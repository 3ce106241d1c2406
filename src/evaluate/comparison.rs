//! Models beside the classical schemes that someone would otherwise use.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Evaluation, FrameError, Run, band_error, bump_horizon};
use crate::cases::{Band, Recording, Window};
use crate::error::Result;
use crate::scheme::{Classical, Integrator, Scheme};
use crate::stability::{grid_radius, is_stable, largest_stable_step};

/// What the schemes are ranked by.
#[derive(Clone, Copy)]
pub(crate) enum Yardstick<'a> {
    Bump,
    Band(Band),
    Reference(&'a Recording),
}

/// A model or a classical scheme, with its error and its work.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contender {
    /// The model's name, or that of the classical stencil.
    pub name: String,
    /// Whether it is one of the models that were given.
    pub is_model: bool,
    /// The scheme, as it was run.
    pub scheme: Scheme,
    /// Whether its step is its own largest stable one, and not a model's.
    pub at_limit: bool,
    /// Whether it is stable on its grid.
    pub stable: bool,
    /// The largest error against the reference, or else on the bump.
    pub max_error: f64,
    /// The error across the band, if there is one.
    pub band_error: Option<f64>,
    /// The nRMSE against the reference, if there is one.
    pub nrmse: Option<f64>,
    /// The error at each frame of the reference that its steps land on.
    pub frames: Vec<FrameError>,
    /// Multiply-adds of the stencil in a unit of time: points × width × stages / dt.
    pub work: f64,
}

impl Serialize for Contender {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (scheme, mut map) = (&self.scheme, serializer.serialize_map(None)?);
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("is_model", &self.is_model)?;
        map.serialize_entry("integrator", &scheme.integrator().to_string())?;
        map.serialize_entry("alpha", &scheme.integrator().alpha())?;
        map.serialize_entry("points", &scheme.grid().points())?;
        map.serialize_entry("speed_range", &scheme.speed_range())?;
        map.serialize_entry("width", &scheme.width())?;
        map.serialize_entry("dt", &scheme.dt())?;
        map.serialize_entry("at_limit", &self.at_limit)?;
        map.serialize_entry("stable", &self.stable)?;
        map.serialize_entry("max_error", &self.max_error)?;
        self.band_error.map_or(Ok(()), |error| map.serialize_entry("band_error", &error))?;
        self.nrmse.map_or(Ok(()), |error| map.serialize_entry("nrmse", &error))?;
        if !self.frames.is_empty() {
            map.serialize_entry("frames", &self.frames)?;
        }
        map.serialize_entry("work", &self.work)?;
        map.end()
    }
}

impl Contender {
    fn of(name: String, scheme: &Scheme, measure: Yardstick, until: f64) -> Result<Self> {
        let run = if let Yardstick::Reference(reference) = measure {
            Some(Run::against(scheme, reference)?)
        } else {
            None
        };
        let updates = scheme.grid().points() * scheme.width() * scheme.integrator().stages();
        Ok(Self {
            name,
            is_model: false,
            scheme: scheme.clone(),
            at_limit: false,
            stable: is_stable(scheme, grid_radius(scheme)),
            max_error: run
                .as_ref()
                .map_or_else(|| Evaluation::until(scheme, until).max_error, |run| run.max_error),
            nrmse: run.as_ref().map(|run| run.nrmse),
            frames: run.map(|run| run.frames).unwrap_or_default(),
            band_error: if let Yardstick::Band(band) = measure {
                Some(band_error(scheme, band))
            } else {
                None
            },
            work: updates as f64 / scheme.dt(),
        })
    }

    /// The error that ranks it.
    pub fn error(&self) -> f64 {
        self.band_error.unwrap_or(self.max_error)
    }
}

/// The models, then each rival with a model's integrator and with RK4, at the model's step and at
/// its own largest stable one.
pub(crate) fn contenders(
    models: &[(String, Scheme)],
    measure: Yardstick,
) -> Result<Vec<Contender>> {
    // With a flux the horizon takes a whole solve, which a reference has no use for.
    let on_the_bump = models.first().filter(|_| !matches!(measure, Yardstick::Reference(_)));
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
                    Yardstick::Reference(reference) => {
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
