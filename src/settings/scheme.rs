use clap::Args;

use crate::data::Cases;
use crate::error::{Error, Result};
use crate::scheme::{Integrator, Scheme};
use crate::setup::{Setup, Step};
use crate::text::{Between, Short};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Scheme")]
pub(crate) struct SchemeFlags {
    /// Advection speed c, of either sign [default: 1, or 0 with --nonlinearity]
    #[arg(long, value_name = "C")]
    pub speed: Option<f64>,
    /// Diffusivity ν [default: 0]
    #[arg(long, visible_alias = "nu", value_name = "NU")]
    pub diffusivity: Option<f64>,
    /// Coefficient β of the flux u²/2, which makes it Burgers' equation [default: 0]
    #[arg(long, value_name = "BETA")]
    pub nonlinearity: Option<f64>,
    /// Serve every speed in this range; --speed then defaults to its middle, or to its fastest if it crosses 0
    #[arg(long, value_name = "A..B")]
    pub speed_range: Option<Between>,
    /// Period of the domain [default: a file's, or 1]
    #[arg(long, value_name = "P")]
    pub period: Option<f64>,
    /// Grid points in one period [default: 101]
    #[arg(short = 'N', long, value_name = "N")]
    pub points: Option<usize>,
    /// Points in the stencil, an odd number [default: 11]
    #[arg(short = 'n', long, value_name = "WIDTH")]
    pub width: Option<usize>,
    /// ab1 to ab5 (Adams-Bashforth), rk2 (Heun), rk3 (Shu-Osher) or rk4 [default: ab2]
    #[arg(long, value_name = "NAME")]
    pub integrator: Option<Integrator>,
    /// Time step
    #[arg(long, conflicts_with_all = ["cfl", "dt_factor"])]
    pub dt: Option<f64>,
    /// Time step as the CFL number |c| dt/h
    #[arg(long, conflicts_with = "dt_factor")]
    pub cfl: Option<f64>,
    /// Time step as a multiple of the largest that second-order centred differences can take [default: 1]
    #[arg(long, value_name = "FACTOR")]
    pub dt_factor: Option<f64>,
}

impl SchemeFlags {
    /// The problem that the flags describe by themselves.
    pub(crate) fn setup(&self) -> Setup {
        let default = Setup::default();
        let nonlinearity = self.nonlinearity.unwrap_or(default.nonlinearity);
        let speed = if nonlinearity == 0.0 {
            self.speed_range.map_or(default.speed, typical_speed)
        } else {
            0.0
        };
        let step =
            self.dt.map(Step::Dt).or(self.cfl.map(Step::Cfl)).or(self.dt_factor.map(Step::Factor));
        Setup {
            speed: self.speed.unwrap_or(speed),
            speed_range: self.speed_range.map(|range| range.0),
            nonlinearity,
            diffusivity: self.diffusivity.unwrap_or(default.diffusivity),
            period: self.period.unwrap_or(default.period),
            points: self.points.unwrap_or(default.points),
            width: self.width.unwrap_or(default.width),
            integrator: self.integrator.clone().unwrap_or(default.integrator),
            step: step.unwrap_or(default.step),
        }
    }

    /// The problem for some cases: with their speeds, and with a file's grid and times.
    pub(crate) fn setup_for(&self, cases: &Cases, substeps: Option<usize>) -> Result<Setup> {
        let mut setup = self.setup();
        if let Cases::Recorded(recording) = cases {
            setup = Setup { step: setup.step, ..setup.for_recording(recording) };
            if let Some(points) = self.points.filter(|&points| points != setup.points) {
                let reason = format!(
                    "differs from the data's {} points; leave it out, or use --coarsen",
                    setup.points
                );
                return Err(Error::invalid("points", points, reason));
            }
            if recording.period().is_none() {
                tracing::info!("the file has no x, so the period is taken as 1; --period sets it");
            }
            let reason = "does not say how far apart in time its frames are; give that as --frame-dt or --dt";
            let gap = recording
                .frame_dt()
                .ok_or_else(|| Error::invalid("data", recording.path().display(), reason))?;
            match (self.dt, self.cfl.or(self.dt_factor), substeps) {
                (None, None, _) => setup.step = Step::Dt(gap / substeps.unwrap_or(1) as f64),
                (_, Some(_), Some(count)) => {
                    return Err(Error::invalid(
                        "substeps",
                        count,
                        "sets the step, as does another flag; keep one",
                    ));
                }
                _ => {}
            }
        }
        setup.with_speeds_of(cases)
    }

    /// Warns if the step comes from a critical step that a tiny ν has made tiny.
    pub(crate) fn warn_of_tiny_step(&self, scheme: &Scheme) {
        let [advection, diffusion] = scheme.step_numbers();
        let critical_cfl = advection / self.dt_factor.unwrap_or(1.0);
        if self.dt.is_none()
            && self.cfl.is_none()
            && critical_cfl < 0.1
            && diffusion < 0.1 * advection
        {
            tracing::warn!(
                "with so little diffusion, centred differences and {} need a tiny step, so the CFL number is only {}; give --cfl or --dt for a larger one",
                scheme.integrator(),
                Short(advection)
            );
        }
    }
}

fn typical_speed(Between([least, most]): Between) -> f64 {
    match least < 0.0 && most > 0.0 {
        true if -least > most => least,
        true => most,
        // A range that is not finite is refused as such, later.
        false => Some(0.5 * least + 0.5 * most)
            .filter(|middle| middle.is_finite() && *middle != 0.0)
            .unwrap_or(1.0),
    }
}
