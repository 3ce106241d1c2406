//! The stable method: the paper's loss, minimised inside the stable set, then proved.

mod goal;
mod mixture;
mod region;
mod repair;
mod search;
mod starts;

use goal::Goal;
use mixture::{generated_windows, mixture};
use num_complex::Complex64;
use region::Region;
pub use repair::repair;
use search::Search;

use super::constraints::Constraints;
use super::{Outcome, Tally, TrainOptions};
use crate::data::{Cases, Generated, Windows};
use crate::error::{Error, Result};
use crate::optim::{Objective, Stop};
use crate::scheme::{Amplification, Scheme};
use crate::stability::{Certificate, is_stable};
use crate::text::Short;

/// The barrier's weight μ at each stage.
const STAGES: [f64; 8] = [10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.003];

/// Weights that passed the dense scan, and so are worth a proof.
struct Candidate {
    weights: Vec<f64>,
    loss: f64,
    /// The start and the μ of the stage that gave them, should it need redoing.
    stage: Option<(Vec<f64>, f64)>,
}

pub(super) fn train(scheme: &Scheme, options: &TrainOptions, tally: &mut Tally) -> Result<Outcome> {
    let constraints =
        Constraints::new(scheme, options.exact_degree.unwrap_or(0), options.symmetric)?;
    check_symmetry(scheme, &constraints)?;
    let windows = match &options.cases {
        Cases::Generated(generated) => generated_windows(scheme, generated, options.unroll)?,
        cases => Windows::new(scheme, cases, options.unroll)?,
    };
    options.engine(scheme).check(&windows)?;
    let goal = Goal::new(&mixture(&windows)?, options, &constraints.directions)?;
    let gentle = starts::gentle(scheme, &constraints)?;
    tally.start(goal.value(&gentle)?);

    let mut search =
        Search { goal: &goal, constraints: &constraints, region: Region::new(scheme), tally };
    let mut candidates = Vec::new();
    for weights in starts::classical(scheme).filter(|weights| constraints.are_met(weights)) {
        if search.region.offenders(&weights)?.is_empty() {
            candidates.push(Candidate { loss: goal.value(&weights)?, weights, stage: None });
        }
    }
    search.follow(gentle, &STAGES, &mut candidates)?;
    if let Some(start) = starts::damped_centred(scheme, &constraints, &search.region)? {
        search.follow(start, &STAGES[2..], &mut candidates)?;
    }
    if let Some(start) = from_half_step(scheme, options, search.tally)? {
        search.follow(constraints.tidy(&start), &STAGES[2..], &mut candidates)?;
    }

    let Some(best) = search.best_certified(candidates)? else {
        return Err(none_found(scheme, options, tally));
    };
    let loss = match windows.cases {
        Cases::Generated(_) => best.loss,
        Cases::Recorded(_) => options.engine(scheme).loss(&windows)?.value(&best.weights)?,
    };
    let stop = if tally.is_spent() { Stop::MaxIterations } else { Stop::Converged };
    Ok(Outcome { scheme: scheme.with_weights(&best.weights)?, loss, stop })
}

/// The weights with the dt·w of one stage at half the step. At a large step the phase wraps round and traps the
/// optimiser, and this start is on the right branch.
fn from_half_step(
    scheme: &Scheme,
    options: &TrainOptions,
    tally: &mut Tally,
) -> Result<Option<Vec<f64>>> {
    let half = scheme.linearised().with_dt(0.5 * scheme.dt())?;
    let constraints = Constraints::new(&half, 0, options.symmetric)?;
    let generated = match &options.cases {
        Cases::Generated(generated) => generated.clone(),
        Cases::Recorded(_) => Generated::default(),
    };
    let windows = generated_windows(&half, &generated, options.unroll)?;
    let goal = Goal::new(&mixture(&windows)?, options, &constraints.directions)?;
    let mut search =
        Search { goal: &goal, constraints: &constraints, region: Region::new(&half), tally };
    let end = search.stage(&starts::gentle(&half, &constraints)?, STAGES[0])?;
    Ok(end.map(|weights| weights.iter().map(|weight| 0.5 * weight).collect()))
}

impl Search<'_, '_> {
    /// Lowers μ through `stages` from a stable start, and keeps where each stage ends.
    fn follow(
        &mut self,
        start: Vec<f64>,
        stages: &[f64],
        candidates: &mut Vec<Candidate>,
    ) -> Result<()> {
        let Some(mut weights) = self.approach(start, STAGES[0])? else {
            return Ok(());
        };
        for &mu in stages {
            let Some(candidate) = self.candidate(weights, mu)? else { break };
            tracing::debug!(
                "μ = {mu}: loss {} after {} iterations",
                Short(candidate.loss),
                self.tally.iterations
            );
            weights = candidate.weights.clone();
            candidates.push(candidate);
        }
        Ok(())
    }

    fn candidate(&mut self, start: Vec<f64>, mu: f64) -> Result<Option<Candidate>> {
        let Some(weights) = self.stage(&start, mu)? else {
            return Ok(None);
        };
        Ok(Some(Candidate { loss: self.goal.value(&weights)?, weights, stage: Some((start, mu)) }))
    }

    /// The candidate of least loss that the proof accepts.
    fn best_certified(&mut self, mut candidates: Vec<Candidate>) -> Result<Option<Candidate>> {
        loop {
            candidates.sort_by(|a, b| b.loss.total_cmp(&a.loss));
            let Some(best) = candidates.pop() else {
                return Ok(None);
            };
            match (self.region.prove(&best.weights)?, &best.stage) {
                (Certificate::Proved, _) => return Ok(Some(best)),
                (
                    Certificate::Grows { wavenumber, speed, .. }
                    | Certificate::RepeatedRoot { wavenumber, speed },
                    Some((start, mu)),
                ) => {
                    self.region.add_samples(&[(speed, wavenumber)])?;
                    let redone = self.candidate(start.clone(), *mu)?;
                    candidates
                        .extend(redone.map(|candidate| Candidate { stage: None, ..candidate }));
                }
                _ => {}
            }
        }
    }
}

/// Without diffusion, an odd w1 puts every eigenvalue on the imaginary axis, so the integrator's
/// region has to hold a part of that.
pub(super) fn check_symmetry(scheme: &Scheme, constraints: &Constraints) -> Result<()> {
    let holds_axis =
        is_stable(Amplification::of(scheme.integrator()).radius(Complex64::new(0.0, 0.1)));
    if holds_axis || !constraints.is_symmetric() || scheme.equation().diffusivity() > 0.0 {
        return Ok(());
    }
    let cause = if scheme.changes_direction() { ", which speeds of both signs need," } else { "" };
    let reason = format!(
        "no symmetric stencil{cause} is stable with {} and no diffusion; use --integrator ab3 or rk4",
        scheme.integrator()
    );
    Err(Error::NoScheme { reason })
}

fn none_found(scheme: &Scheme, options: &TrainOptions, tally: &Tally) -> Error {
    let (degree, half_width) = (options.exact_degree.unwrap_or(0), scheme.width() / 2);
    let integrator = scheme.integrator();
    let mut reason = format!(
        "none found: no stable stencil of width {} that is exact to degree {degree}, with {integrator} at CFL {}",
        scheme.width(),
        Short(scheme.cfl())
    );
    if scheme.cfl() > (half_width * integrator.stages()) as f64 {
        reason += &format!(
            "; a wave crosses more cells in a step than the {} that it reaches",
            half_width * integrator.stages()
        );
    }
    reason += if tally.is_spent() { "; try more --max-iterations," } else { "; try" };
    reason += " a lower --exact-degree, a smaller step, a larger --width or --integrator rk4";
    Error::NoScheme { reason }
}
