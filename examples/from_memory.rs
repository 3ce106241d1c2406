//! Trains on an array in memory, then compares, simulates and exports. It needs no default features.
//!
//! It saves the model to the path that is given, if any, and a C solver beside it.

use std::f64::consts::TAU;
use std::path::PathBuf;

use stencilfit::report::Verdict;
use stencilfit::{Data, Settings, compare, export, simulate};

const SHAPE: [usize; 3] = [4, 30, 48];
const FRAME_DT: f64 = 0.01;
const DIFFUSIVITY: f64 = 1e-3;

/// Exact solutions at speed 1 on a period of 1, as (case, time, x).
fn trajectories() -> Data {
    let [cases, frames, points] = SHAPE;
    let value = |index: usize| {
        let (case, frame) = (index / (frames * points), index / points % frames);
        let (t, x) = (frame as f64 * FRAME_DT, (index % points) as f64 / points as f64);
        let wave = |mode: usize| {
            let (k, phase) = (TAU * mode as f64, (mode * (mode + 3 * case)) as f64);
            (k * (x - t) + phase).sin() * (-DIFFUSIVITY * k * k * t).exp() / (mode * mode) as f64
        };
        (1..=8).map(wave).sum()
    };
    Data::array(&SHAPE, (0..cases * frames * points).map(value).collect())
}

fn main() -> stencilfit::Result<()> {
    // What training and testing share: the spacing of the frames, and which case is held out.
    let mut shared = Settings::default();
    (shared.frame_dt, shared.holdout) = (Some(FRAME_DT), Some(0.25));
    let (mut training, mut testing) = (shared.clone(), shared);
    (training.data, training.diffusivity) = (Some(trajectories()), Some(DIFFUSIVITY));
    training.width = Some(7);
    testing.reference = training.data.clone();

    let trained = training.train()?;
    println!("certified: {}", trained.stability.certified);
    for advice in trained.advice.iter().filter(|advice| advice.is_warning()) {
        println!("warning: {advice}");
    }

    for (model, verdict) in compare(&[("learned", &trained.model)], &testing)?.verdicts() {
        let (outcome, rival) = match verdict {
            Verdict::Beaten(rival) => ("loses to", rival),
            Verdict::BestForItsWork(rival) => ("loses only to dearer schemes, such as", rival),
            Verdict::MostAccurate(rival) => ("beats", rival),
            _ => continue,
        };
        println!("{:.1e} {outcome} {} at {:.1e}", model.error(), rival.name, rival.error());
    }

    let run = simulate(&trained.model, &testing)?.run;
    println!("after {} steps of the held-out case, the nRMSE is {:.1e}", run.steps, run.nrmse);

    let path = PathBuf::from(std::env::args_os().nth(1).unwrap_or("model.safetensors".into()));
    trained.model.save(&path)?;
    export(&trained.model, path.with_extension("c"), &Settings::default())?;
    println!("wrote {} and {}", path.display(), path.with_extension("c").display());
    Ok(())
}
