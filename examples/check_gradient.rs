//! Checks a gradient written by hand against autograd: `cargo run --example check_gradient`.
//!
//! The loss is that of one Euler step on a single window.

use stencilfit::{
    Classical, Data, GradientCheck, Integrator, ReadOptions, Recording, Scheme, Setup, Step,
};

const POINTS: usize = 32;

/// The gradient of ½‖u + dt·Du − next‖², by w1 and then by w2.
fn by_hand(scheme: &Scheme, u: &[f64], next: &[f64]) -> Vec<f64> {
    let (dt, width, weight) = (scheme.dt(), scheme.width(), scheme.weight());
    let neighbour = |k: usize, j: usize| u[(k + j + POINTS - width / 2) % POINTS];
    let residual = |k: usize| {
        u[k] + dt * (0..width).map(|j| weight[j] * neighbour(k, j)).sum::<f64>() - next[k]
    };
    let by_weight = |j: usize| dt * (0..POINTS).map(|k| residual(k) * neighbour(k, j)).sum::<f64>();
    let (equation, h) = (scheme.equation(), scheme.grid().spacing());
    let scales = [-equation.speed() / h, equation.diffusivity() / (h * h)];
    scales.iter().flat_map(|scale| (0..width).map(move |j| scale * by_weight(j))).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut setup = Setup::default();
    (setup.points, setup.width, setup.diffusivity) = (POINTS, 5, 0.01);
    (setup.integrator, setup.step) = (Integrator::AB1, Step::Dt(0.01));
    let scheme = setup.classical(Classical::Upwind)?;

    let frame = |shift: f64| (0..POINTS).map(|k| (0.3 * k as f64 - shift).sin().exp()).collect();
    let (u, next): (Vec<f64>, Vec<f64>) = (frame(0.0), frame(0.1));
    let window = Data::array(&[2, POINTS], [&u[..], &next].concat());
    let check =
        GradientCheck::new(&scheme, &Recording::new(&window, &ReadOptions::default())?.into(), 1)?;

    let mut gradient = by_hand(&scheme, &u, &next);
    let right = check.judge(&gradient)?;
    println!("as derived: passed {}, {:.1e} from autograd", right.passed, right.difference);
    gradient[3] *= 1.001;
    let wrong = check.judge(&gradient)?;
    println!("with one slip: passed {}, at the entries {:?}", wrong.passed, wrong.entries);
    assert!(right.passed && wrong.entries == [3]);
    Ok(())
}
