//! Steps a scheme on the grid's points, as a solver would.

use super::last_frame;
use crate::error::{Result, positive};
use crate::limits;
use crate::numeric::{difference, max_norm, norm};
use crate::problem::{Fourier, Series};
use crate::scheme::{Scheme, Solver};

/// A run has diverged once it is this many times as large as it began.
const DIVERGED: f64 = 100.0;

/// What a run came to.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Simulation {
    /// The number of the last frame, so that the run ends at steps · dt.
    pub steps: u64,
    pub until: f64,
    pub max_error: f64,
    pub final_error: f64,
    /// ‖error‖₂/‖truth‖₂, averaged over the frames.
    pub nrmse: f64,
    pub diverged: bool,
}

impl Simulation {
    /// Runs the bump from exact start-up frames, and compares every step with the truth.
    pub(crate) fn of_bump(scheme: &Scheme, until: f64) -> Result<Self> {
        let (grid, given) = (scheme.grid(), scheme.integrator().steps());
        limits::STEPS.check(positive("until", until)? / scheme.dt())?;
        let steps = last_frame(scheme, until, given);
        limits::POINT_STEPS.check(steps as f64 * grid.points() as f64)?;
        let mut fourier = Fourier::new(grid.points());
        let mut exact = |k: u64| {
            fourier.synthesise(Series::bump().modes(
                scheme.equation(),
                grid,
                k as f64 * scheme.dt(),
            ))
        };
        let mut solver = Solver::new(scheme, (0..given as u64).map(&mut exact).collect());
        let size = max_norm(solver.frame().iter().copied());
        let mut run =
            Self { steps, until, max_error: 0.0, final_error: 0.0, nrmse: 0.0, diverged: false };
        for frame in given as u64..=steps {
            solver.step();
            let truth = exact(frame);
            let error = difference(solver.frame(), &truth);
            run.nrmse += norm(&error) / norm(&truth) / (steps + 1 - given as u64) as f64;
            run.final_error = max_norm(error);
            run.max_error = run.max_error.max(run.final_error);
            if run.final_error.is_infinite() {
                break;
            }
        }
        run.diverged = max_norm(solver.frame().iter().copied()) > DIVERGED * size;
        Ok(run)
    }
}
