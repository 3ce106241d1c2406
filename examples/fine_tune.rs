//! Fine-tunes a stencil with AdamW, repairs it and proves it stable again:
//! `cargo run --release --example fine_tune [MODEL]`.
//!
//! The waves in the data travel 3% faster than the model expects.

use std::f64::consts::TAU;

use candle_core::{DType, Device, Tensor};
use candle_nn::{AdamW, Optimizer, VarBuilder, VarMap, loss::mse};
use stencilfit::nn::{StencilConfig, Stepper, stencil};
use stencilfit::{Model, Scheme, Stability, repair};

const ITERATIONS: usize = 400;

fn frame(scheme: &Scheme, step: usize) -> candle_core::Result<Tensor> {
    let shift = 1.03 * step as f64 * scheme.dt();
    let value = |k: usize| {
        let phase = TAU * (k as f64 * scheme.grid().spacing() - shift);
        (1..=10).map(f64::from).map(|waves| (waves * (phase + waves)).sin() / waves).sum::<f64>()
    };
    Tensor::from_iter((0..scheme.grid().points()).map(value), &Device::Cpu)
}

fn main() -> stencilfit::Result<()> {
    let model =
        Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/models/advection-ab2.safetensors"))?;
    let scheme = model.scheme();
    let variables = VarMap::new();
    let vb = VarBuilder::from_varmap(&variables, DType::F64, &Device::Cpu);
    let layer = stencil(StencilConfig::from(scheme).with_zero_sum(), vb.pp("advection"))?;

    let frames = (0..10).map(|step| frame(scheme, step)).collect::<Result<Vec<_>, _>>()?;
    let truth = Tensor::stack(&frames[2..], 0)?;
    let misfit = |layer: &stencilfit::nn::Stencil| {
        let stepper = Stepper::new(layer.clone(), scheme.integrator(), scheme.dt());
        mse(&stepper.rollout(&frames[..2], 8)?, &truth)
    };
    let show = |stage: &str, scheme: &Scheme| {
        let frozen = stencilfit::nn::Stencil::frozen(scheme, DType::F64, &Device::Cpu)?;
        let (loss, certified) =
            (misfit(&frozen)?.to_scalar::<f64>()?, Stability::of(scheme).certified);
        println!("{stage:<10} misfit {loss:.1e}, certified: {certified}");
        Ok::<_, stencilfit::Error>(())
    };

    show("before", scheme)?;
    let mut optimiser = AdamW::new_lr(variables.all_vars(), 0.0)?;
    for iteration in 0..ITERATIONS {
        optimiser.set_learning_rate(3e-4 * (1.0 - iteration as f64 / ITERATIONS as f64));
        optimiser.backward_step(&(misfit(&layer)? + (layer.penalty()? * 0.01)?)?)?;
    }
    show("fine-tuned", &layer.scheme()?)?;
    let repaired = repair(&layer.scheme()?)?;
    show("repaired", &repaired)?;
    Model::from(repaired).save(std::env::args().nth(1).unwrap_or("tuned.safetensors".into()))
}
