//! Trains a stencil together with a small network for a reaction term: `cargo run --release --example hybrid`.
//!
//! The data obeys u_t = −1.1 u_x + 3u(1 − u). The stencil starts from the speed 1 and the network from 0, so both have
//! to learn from the trajectories. The stencil stays certified; the proof says nothing of the network.

use std::f64::consts::TAU;

use candle_core::{D, DType, Device, Module, Result, Tensor, Var};
use candle_nn::loss::mse;
use stencilfit::nn::{Stencil, Stepper};
use stencilfit::{Integrator, Settings, inspect};

const SPEED: f64 = 1.1;
const GROWTH: f64 = 3.0;
const POINTS: usize = 48;
const DT: f64 = 0.01;
const UNITS: usize = 4;

/// One layer of tanh units, applied to each value on its own. Its variables are the slopes, the shifts and the outputs.
struct Reaction([Var; 3]);

impl Module for Reaction {
    fn forward(&self, u: &Tensor) -> Result<Tensor> {
        let [slopes, shifts, outputs] = &self.0;
        let units = u.unsqueeze(D::Minus1)?.broadcast_mul(slopes)?.broadcast_add(shifts)?.tanh()?;
        units.broadcast_mul(outputs)?.sum(D::Minus1)
    }
}

/// Three exact solutions, in which each value grows logistically as it travels.
fn frame(step: usize) -> Result<Tensor> {
    let time = step as f64 * DT;
    let value = |waves: f64, k: usize| {
        let start = 0.5 + 0.45 * (waves * TAU * (k as f64 / POINTS as f64 - SPEED * time)).sin();
        start / (start + (1.0 - start) * (-GROWTH * time).exp())
    };
    let cases = [1.0, 2.0, 3.0].map(|waves| (0..POINTS).map(|k| value(waves, k)).collect());
    Tensor::new(Vec::<Vec<f64>>::from(cases), &Device::Cpu)
}

fn main() -> stencilfit::Result<()> {
    let shifts = Tensor::from_iter((0..UNITS).map(|unit| 0.5 - unit as f64), &Device::Cpu)?;
    let reaction = Reaction([
        Var::new(&[2.0f64; UNITS], &Device::Cpu)?,
        Var::from_tensor(&shifts)?,
        Var::zeros(UNITS, DType::F64, &Device::Cpu)?,
    ]);
    let frames = (0..9).map(frame).collect::<Result<Vec<_>>>()?;
    let truth = Tensor::stack(&frames[3..], 0)?;

    let mut settings = Settings::default();
    (settings.points, settings.width) = (Some(POINTS.into()), Some(9));
    (settings.integrator, settings.dt) = (Some(Integrator::AB3), Some(DT));
    let trained = settings.train_jointly(&reaction.0, |stencil: &Stencil| {
        let rate = |u: &Tensor| stencil.forward(u)? + reaction.forward(u)?;
        mse(&Stepper::new(rate, &Integrator::AB3, DT).rollout(&frames[..3], 6)?, &truth)
    })?;

    let speed = inspect(&trained.model, &Settings::default())?.accuracy.effective_speed;
    println!("speed: learned {speed:.4}, true {SPEED}; certified: {}", trained.stability.certified);
    assert!(trained.stability.certified && (speed - SPEED).abs() < 1e-2);
    for u in [0.1, 0.3, 0.5, 0.7, 0.9] {
        let learned: f64 = reaction.forward(&Tensor::new(u, &Device::Cpu)?)?.to_scalar()?;
        let exact = GROWTH * u * (1.0 - u);
        println!("reaction at u = {u}: learned {learned:.4}, true {exact:.4}");
        assert!((learned - exact).abs() < 1e-2);
    }
    Ok(())
}
