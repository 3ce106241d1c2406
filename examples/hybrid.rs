//! A frozen stencil and a small network that learns the term which the stencil lacks:
//! `cargo run --release --example hybrid`.
//!
//! The data obeys u_t = −u_x + 3u(1 − u). The stencil knows the advection, and the network has to
//! find the reaction from trajectories alone.

use std::f64::consts::TAU;

use candle_core::{D, DType, Device, Module, Result, Tensor};
use candle_nn::{AdamW, Linear, Optimizer, VarBuilder, VarMap, linear, loss::mse};
use stencilfit::nn::{Stencil, Stepper};
use stencilfit::{Model, Scheme};

const GROWTH: f64 = 3.0;
const UNROLL: usize = 6;

struct Hybrid {
    stencil: Stencil,
    hidden: Linear,
    output: Linear,
}

impl Hybrid {
    /// The network, applied to each value on its own.
    fn reaction(&self, u: &Tensor) -> Result<Tensor> {
        let centred = u.flatten_all()?.unsqueeze(D::Minus1)?.affine(2.0, -1.0)?;
        centred.apply(&self.hidden)?.tanh()?.apply(&self.output)?.reshape(u.shape())
    }
}

impl Module for Hybrid {
    fn forward(&self, u: &Tensor) -> Result<Tensor> {
        self.stencil.forward(u)? + self.reaction(u)?
    }
}

/// Three exact solutions, in which each value grows logistically as it travels.
fn frame(scheme: &Scheme, step: usize) -> Result<Tensor> {
    let (time, grid) = (step as f64 * scheme.dt(), scheme.grid());
    let value = |waves: f64, k: usize| {
        let start = 0.5 + 0.45 * (waves * TAU * (k as f64 * grid.spacing() - time)).sin();
        start / (start + (1.0 - start) * (-GROWTH * time).exp())
    };
    let cases = [1.0, 2.0, 3.0].map(|waves| (0..grid.points()).map(|k| value(waves, k)).collect());
    Tensor::new(Vec::<Vec<f64>>::from(cases), &Device::Cpu)
}

fn main() -> stencilfit::Result<()> {
    let model =
        Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/models/advection-ab2.safetensors"))?;
    let scheme = model.scheme();
    let variables = VarMap::new();
    let vb = VarBuilder::from_varmap(&variables, DType::F64, &Device::Cpu);
    let hybrid = Hybrid {
        stencil: Stencil::frozen(scheme, DType::F64, &Device::Cpu)?,
        hidden: linear(1, 16, vb.pp("hidden"))?,
        // From zeros, so that training starts with the stencil alone.
        output: Linear::new(vb.get((1, 16), "output.weight")?, Some(vb.get(1, "output.bias")?)),
    };
    let stepper = Stepper::new(|u: &Tensor| hybrid.forward(u), scheme.integrator(), scheme.dt());

    let frames = (0..2 + UNROLL).map(|step| frame(scheme, step)).collect::<Result<Vec<_>>>()?;
    let truth = Tensor::stack(&frames[2..], 0)?;
    let mut optimiser = AdamW::new_lr(variables.all_vars(), 0.02)?;
    let mut losses = Vec::new();
    for _ in 0..600 {
        let loss = mse(&stepper.rollout(&frames[..2], UNROLL)?, &truth)?;
        optimiser.backward_step(&loss)?;
        losses.push(loss.to_scalar::<f64>()?);
    }

    let (first, last) = (losses[0], losses[losses.len() - 1]);
    println!("the loss fell from {first:.1e} to {last:.1e}, by a factor of {:.0}", first / last);
    for u in [0.1, 0.3, 0.5, 0.7, 0.9] {
        let learned: f64 = hybrid.reaction(&Tensor::new(u, &Device::Cpu)?)?.to_scalar()?;
        println!("u = {u}: learned {learned:.3}, true {:.3}", GROWTH * u * (1.0 - u));
    }
    assert!(first / last >= 100.0);
    Ok(())
}
