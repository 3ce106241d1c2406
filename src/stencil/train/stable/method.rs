//! One run of the stable method: the weights from each start, and then α.

use super::goal::MixedLoss;
use super::mixture::{SAMPLE, generated_windows, mixture, sampled};
use super::modes::FourierModes;
use super::refusal::{check_symmetry, none_found};
use super::rollouts::classical_winner;
use super::starts;
use super::weights::{LATER, POLISH, WeightSearch};
use crate::core::{Certified, Notes, Result, STAGES, StableSet, Stop, Tally};
use crate::stencil::cases::{Cases, Windows};
use crate::stencil::scheme::{Parts, Scheme};
use crate::stencil::stability::Proof;
use crate::stencil::train::constraints::Constraints;
use crate::stencil::train::outcome::Outcome;
use crate::stencil::train::task::Task;

/// The stages that learn α. Both paths start from the result with α fixed, at the edge of the stable
/// set: one after a push towards the set's middle, and one along the edge.
const ALPHA_PATHS: [&[f64]; 2] = [LATER, STAGES.split_at(6).1];

pub(super) fn train_from(
    scheme: &Scheme,
    task: &Task,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<Outcome> {
    let constraints =
        Constraints::new(scheme, task.settings.exact_degree.unwrap_or(0), task.is_symmetric())?;
    check_symmetry(scheme, &constraints)?;
    let windows = match &task.cases {
        Cases::Generated(generated) => {
            generated_windows(scheme, generated, task.settings.unroll())?
        }
        cases => Windows::new(scheme, cases, task.settings.unroll())?,
    };
    task.engine(scheme).check(&windows)?;
    let (mixture, engine) = (mixture(&windows, notes)?, task.settings.engine);
    let sample = sampled(&mixture, engine);

    let budget = tally.budget;
    let cost = if sample.is_some() { windows.count() as f64 / SAMPLE as f64 } else { 1.0 };
    let of_alpha =
        if task.learns_alpha() { ALPHA_PATHS.iter().map(|it| it.len()).sum() } else { 0 };
    let on_all = of_alpha + if sample.is_some() { POLISH.len() } else { 0 };
    let weights = WeightSearch { scheme, constraints: &constraints, task };
    tally.plan(&[(weights.stages(), 1.0), (on_all, cost)]);
    if task.learns_alpha() {
        tally.budget -= (budget - tally.iterations).div_ceil(2);
    }
    let mut rough = None;
    if let Some(sample) = sample {
        let mut loss = MixedLoss::new(sample, engine)?;
        let explore =
            |tally: &mut Tally| weights.explore(&mut weights.search(&mut loss, tally)?, notes);
        rough = Some(tally.with_half(explore)?);
        tally.forecast.skip_all_but(on_all);
    }
    let mut loss = MixedLoss::new(mixture, engine)?;
    let mut best =
        rough.map(|rough| weights.polish(rough, &mut loss, tally)).transpose()?.flatten();
    // A nonlinear scheme may overflow on windows that the sample lacked.
    if best.is_none() {
        best = weights.learn(&mut loss, tally, notes)?;
    }
    let mut best = best.ok_or_else(|| none_found(scheme, task, tally))?;
    tally.forecast.skip_all_but(of_alpha);
    let (was_cut_short, mut parts) = (tally.is_spent(), constraints.parts.clone());
    tally.budget = budget;
    if task.learns_alpha() && !tally.is_cancelled() {
        let freer = constraints.extended(Parts::with_alpha(scheme));
        let fixed =
            WeightSearch { scheme: &parts.apply(scheme, &best.point)?, constraints: &freer, task };
        let found = learn_alpha(fixed, &mut loss, tally)?;
        if let Some(found) = found.filter(|found| found.loss < best.loss) {
            (best, parts) = (found, freer.parts);
        }
    }
    drop(loss);
    if let Cases::Recorded(_) = windows.cases {
        // The search saw generated cases too, and Lagrange's scheme must not win on the file alone.
        let on_file = task.engine(scheme).loss(&windows, &parts)?;
        best.loss = on_file.value(&best.point)?;
        if let Some(weights) = starts::lagrange(scheme, &constraints)
            && let loss = on_file.value(&weights)?
            && loss < best.loss
            && let Ok(proof) = FourierModes::new(scheme, &parts).prove(&weights)?
        {
            best = Certified { point: weights, loss, proof };
        }
    }
    // Runs through chaos part from their truth whatever the stencil.
    let is_judged_whole = task.chooses && !scheme.equation().is_linear() && !scheme.is_chaotic();
    if is_judged_whole
        && !task.learns_alpha()
        && !tally.is_cancelled()
        && let Some((point, proof)) =
            classical_winner(&parts.apply(scheme, &best.point)?, &windows.cases, &constraints)?
    {
        notes.note("a classical stencil follows whole runs of the cases better than any that was learned, so the model has its weights");
        best = Certified {
            loss: task.engine(scheme).loss(&windows, &parts)?.value(&point)?,
            point,
            proof,
        };
    }
    let stop =
        if was_cut_short || tally.is_spent() { Stop::MaxIterations } else { Stop::Converged };
    Ok(Outcome {
        scheme: parts.apply(scheme, &best.point)?,
        loss: best.loss,
        stop,
        proof: Some(best.proof),
    })
}

fn learn_alpha(
    fixed: WeightSearch,
    loss: &mut MixedLoss,
    tally: &mut Tally,
) -> Result<Option<Certified<Proof>>> {
    let (mut search, mut candidates) = (fixed.search(loss, tally)?, Vec::new());
    for stages in ALPHA_PATHS {
        search.follow(fixed.constraints.parts.read(fixed.scheme), stages, &mut candidates)?;
    }
    search.best_certified(candidates)
}
