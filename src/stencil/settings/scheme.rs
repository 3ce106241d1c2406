//! The problem that settings describe.

use crate::core::{Error, Exact, Integrator, Notes, Result, join, limits, rounded, within};
use crate::settings::{Classical, Settings};
use crate::stencil::cases::{Cases, Recording};
use crate::stencil::model::Model;
use crate::stencil::scheme::check_room;
use crate::stencil::setup::{Setup, Step};

impl Settings {
    /// The points of a stencil, which has one axis.
    pub(crate) fn line_points(&self) -> Option<usize> {
        self.points.as_ref()?.single()
    }

    pub(crate) fn line_period(&self) -> Option<f64> {
        self.period.as_ref()?.single()
    }

    /// The settings with the model's problem and conditions, wherever they leave those open.
    pub(crate) fn filled_in_from(&self, model: &Model) -> Self {
        let scheme = model.scheme();
        let (equation, grid, stepping) = (scheme.equation(), scheme.grid(), scheme.stepping());
        let mut all = self.clone();
        for (slot, value) in [
            (&mut all.speed, equation.speed()),
            (&mut all.diffusivity, equation.diffusivity()),
            (&mut all.dispersivity, equation.dispersivity()),
            (&mut all.hyperdiffusivity, equation.hyperdiffusivity()),
            (&mut all.nonlinearity, equation.nonlinearity()),
        ] {
            slot.get_or_insert(value);
        }
        all.speed_range = all.speed_range.or(scheme.speed_range());
        all.period.get_or_insert(grid.period().into());
        all.points.get_or_insert(grid.points().into());
        all.width.get_or_insert(scheme.width());
        if let Some([left, right]) = grid.ends() {
            (all.left, all.right) = (all.left.or(Some(left)), all.right.or(Some(right)));
        }
        if self.integrator.is_none() && self.alpha.is_none() {
            all.integrator = Some(stepping.namesake());
            all.alpha = stepping.own_alpha().map(Vec::from);
        }
        if self.cfl.or(self.dt_factor).is_none() {
            all.dt.get_or_insert(scheme.dt());
        }
        all.exact_degree = all.exact_degree.or(model.setting("exact_degree"));
        all.symmetric = all.symmetric.or(model.setting("symmetric"));
        all
    }

    /// The problem without regard to any cases. With boundaries, it is the interior's problem.
    pub(crate) fn setup(&self) -> Result<Setup> {
        self.interior(self.whole_setup()?)
    }

    fn whole_setup(&self) -> Result<Setup> {
        Ok(Setup { integrator: self.own_integrator()?, ..self.plain_setup() })
    }

    /// With boundaries, the periodic problem of as many cells.
    fn interior(&self, setup: Setup) -> Result<Setup> {
        let Some(ends) = self.ends()? else { return Ok(setup) };
        setup.equation()?.check_boundaries(ends)?;
        let typed = self.typed().into_iter().flatten().map(<[f64]>::len).next();
        let width = typed
            .or(self.width)
            .or(self.stencil.and_then(Classical::own_width))
            .unwrap_or(setup.width);
        check_room(
            within("points", setup.points, 3, limits::POINTS)?,
            within("width", width, 3, limits::WIDTH_WITH_ENDS)?,
        )?;
        Ok(Setup { points: setup.points - 1, ..setup })
    }

    /// The integrator that `integrator`, `alpha` and `stencil` agree on.
    fn own_integrator(&self) -> Result<Integrator> {
        let (named, typed) = (self.integrator.as_ref(), self.alpha.as_deref());
        let Some(alpha) = typed else {
            return match named {
                Some(named)
                    if self.stencil == Some(Classical::Lagrange) && *named != Integrator::AB1 =>
                {
                    Err(Error::invalid(
                        "integrator",
                        named,
                        "does not go with lagrange, which is a whole step of ab1; leave it out",
                    ))
                }
                _ => Ok(self.plain_setup().integrator),
            };
        };
        let (integrator, sum) = (Integrator::multistep(alpha)?, alpha.iter().sum::<f64>());
        let reason = match named.filter(|named| named.namesake() != integrator.namesake()) {
            _ if (sum - 1.0).abs() > 1e-6 => format!(
                "sums to {}, so time would pass at the wrong rate; give coefficients that sum to 1",
                Exact(rounded(sum, 8))
            ),
            Some(named) => {
                format!("has the length of {integrator}, not {named}; leave `integrator` out")
            }
            None if self.stencil == Some(Classical::Lagrange) && alpha.len() > 1 => {
                "does not go with lagrange, which is a whole step of ab1; leave it out".into()
            }
            None => return Ok(integrator),
        };
        Err(Error::invalid("alpha", join(alpha.iter().copied().map(Exact), ","), reason))
    }

    /// The problem with the standard integrator that the settings name or imply.
    pub(crate) fn plain_setup(&self) -> Setup {
        let default = Setup::default();
        let nonlinearity = self.nonlinearity.unwrap_or(default.nonlinearity);
        let [dispersivity, hyperdiffusivity] =
            [self.dispersivity, self.hyperdiffusivity].map(Option::unwrap_or_default);
        let has_higher_terms = dispersivity != 0.0 || hyperdiffusivity != 0.0;
        let speed = if nonlinearity == 0.0 {
            self.speed_range
                .map_or(if has_higher_terms { 0.0 } else { default.speed }, typical_speed)
        } else {
            0.0
        };
        let step =
            self.dt.map(Step::Dt).or(self.cfl.map(Step::Cfl)).or(self.dt_factor.map(Step::Factor));
        // AB2 holds none of the imaginary axis, where a nonlinear term with an odd stencil puts its
        // waves. The critical step of RK4 is too long for that term to be accurate.
        let (usual, usual_step) = if has_higher_terms && nonlinearity != 0.0 {
            (Integrator::RK4, Step::Factor(0.4))
        } else {
            (default.integrator, default.step)
        };
        let implied = match (self.stencil, &self.alpha) {
            (_, Some(alpha)) => Integrator::multistep(alpha).ok().map(|own| own.namesake()),
            (stencil, _) => (stencil == Some(Classical::Lagrange)).then_some(Integrator::AB1),
        };
        Setup {
            speed: self.speed.unwrap_or(speed),
            speed_range: self.speed_range,
            nonlinearity,
            dispersivity,
            hyperdiffusivity,
            flux: self.flux,
            diffusivity: self.diffusivity.unwrap_or(default.diffusivity),
            period: self.line_period().unwrap_or(default.period),
            points: self.line_points().unwrap_or(default.points),
            width: self.width.unwrap_or(default.width),
            integrator: self.integrator.clone().or(implied).unwrap_or(usual),
            step: step.unwrap_or(usual_step),
        }
    }

    /// The problem for some cases: with their speeds, and with a file's grid and times.
    pub(crate) fn setup_for(&self, cases: &mut Cases, notes: &mut Notes) -> Result<Setup> {
        let mut setup = self.whole_setup()?;
        if let Cases::Recorded(recording) = cases {
            setup = Setup { step: setup.step, ..setup.for_recording(recording) };
            if let Some(points) = self.line_points().filter(|&points| points != setup.points) {
                let reason = format!(
                    "differs from the data's {} points; leave it out, or use `resample`",
                    setup.points
                );
                return Err(Error::invalid("points", points, reason));
            }
            if recording.period().is_none() {
                notes.note("the data has no x, so the period is taken as 1; `period` sets it");
            }
            let gap = frame_dt(recording)?;
            match (self.dt, self.cfl.or(self.dt_factor), self.substeps) {
                (None, None, substeps) => setup.step = Step::Dt(gap / substeps.unwrap_or(1) as f64),
                (_, Some(_), Some(count)) => {
                    return Err(Error::invalid(
                        "substeps",
                        count,
                        "sets the step, as does another setting; keep one",
                    ));
                }
                _ => {}
            }
        }
        self.interior(setup)?.with_speeds_of(cases)
    }
}

pub(super) fn frame_dt(recording: &Recording) -> Result<f64> {
    let reason =
        "does not say how far apart in time its frames are; give that as `frame_dt` or `dt`";
    let unknown = || Error::invalid("data", recording.trajectories().path().display(), reason);
    recording.frame_dt().ok_or_else(unknown)
}

fn typical_speed([least, most]: [f64; 2]) -> f64 {
    if least < 0.0 && most > 0.0 {
        return if -least > most { least } else { most };
    }
    // A range that is not finite is refused as such, later.
    let middle = 0.5 * least + 0.5 * most;
    if middle.is_finite() && middle != 0.0 { middle } else { 1.0 }
}
