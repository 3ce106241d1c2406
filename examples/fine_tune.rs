//! Fine-tunes a stored stencil on a loss of our own: `cargo run --release --example fine_tune [MODEL]`.
//!
//! The waves in the data travel 3% faster than the model expects.

use std::f64::consts::TAU;

use candle_core::{DType, Device, Tensor};
use candle_nn::loss::mse;
use stencilfit::nn::{Stencil, Stepper};
use stencilfit::{Model, Scheme, Settings};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/models/advection-ab2.safetensors");

fn frame(scheme: &Scheme, step: usize) -> candle_core::Result<Tensor> {
    let shift = 1.03 * step as f64 * scheme.dt();
    let value = |k: usize| {
        let phase = TAU * (k as f64 * scheme.grid().spacing() - shift);
        (1..=10).map(f64::from).map(|waves| (waves * (phase + waves)).sin() / waves).sum::<f64>()
    };
    Tensor::from_iter((0..scheme.grid().points()).map(value), &Device::Cpu)
}

fn main() -> stencilfit::Result<()> {
    let model = Model::load(STORED)?;
    let scheme = model.scheme();
    let frames = (0..10).map(|step| frame(scheme, step)).collect::<Result<Vec<_>, _>>()?;
    let truth = Tensor::stack(&frames[2..], 0)?;
    let misfit = |layer: &Stencil| {
        let stepper = Stepper::new(layer.clone(), scheme.integrator(), scheme.dt());
        mse(&stepper.rollout(&frames[..2], 8)?, &truth)
    };
    let before: f64 = misfit(&Stencil::frozen(scheme, DType::F64, &Device::Cpu)?)?.to_scalar()?;

    let mut settings = Settings::default();
    settings.init = Some(STORED.into());
    let tuned = settings.train_with_loss(misfit)?;
    let after = tuned.model.training().map_or(f64::NAN, |training| training.loss);
    println!(
        "the misfit fell from {before:.1e} to {after:.1e}; certified: {}",
        tuned.stability.certified
    );
    assert!(after < 1e-6 * before);
    tuned.model.save(std::env::args().nth(1).unwrap_or("tuned.safetensors".into()))
}
