//! The problem that settings describe.

use super::Settings;
use crate::advice::Notes;
use crate::cases::Cases;
use crate::error::{Error, Result};
use crate::setup::{Setup, Step};

impl Settings {
    /// The problem without regard to any cases.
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
            speed_range: self.speed_range,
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
    pub(crate) fn setup_for(&self, cases: &Cases, notes: &mut Notes) -> Result<Setup> {
        let mut setup = self.setup();
        if let Cases::Recorded(recording) = cases {
            setup = Setup { step: setup.step, ..setup.for_recording(recording) };
            if let Some(points) = self.points.filter(|&points| points != setup.points) {
                let reason = format!(
                    "differs from the data's {} points; leave it out, or use `coarsen`",
                    setup.points
                );
                return Err(Error::invalid("points", points, reason));
            }
            if recording.period().is_none() {
                notes.note("the data has no x, so the period is taken as 1; `period` sets it");
            }
            let reason = "does not say how far apart in time its frames are; give that as `frame_dt` or `dt`";
            let gap = recording.frame_dt().ok_or_else(|| {
                Error::invalid("data", recording.trajectories().path().display(), reason)
            })?;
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
        setup.with_speeds_of(cases)
    }
}

fn typical_speed([least, most]: [f64; 2]) -> f64 {
    match least < 0.0 && most > 0.0 {
        true if -least > most => least,
        true => most,
        // A range that is not finite is refused as such, later.
        false => Some(0.5 * least + 0.5 * most)
            .filter(|middle| middle.is_finite() && *middle != 0.0)
            .unwrap_or(1.0),
    }
}
