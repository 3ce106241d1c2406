//! Uses a model with candle alone: `cargo run --release --example plain_candle`.
//!
//! The tensor `weight` is the kernel of a `Conv1d`. Nothing here needs the stencilfit crate.

use std::error::Error;
use std::f64::consts::TAU;

use candle_core::{DType, Device, Module, Tensor};
use candle_nn::{Conv1dConfig, VarBuilder, conv1d_no_bias};

const MODEL: &[u8] = include_bytes!("../models/advection-ab2.safetensors");

fn main() -> Result<(), Box<dyn Error>> {
    // A `VarBuilder` cannot read metadata, which has the step and the grid.
    let header = safetensors::SafeTensors::read_metadata(MODEL)?.1;
    let about: serde_json::Value =
        serde_json::from_str(&header.metadata().as_ref().ok_or("no metadata")?["stencilfit"])?;
    let dt = about["dt"].as_f64().ok_or("no dt")?;
    let points = about["grid"]["points"].as_u64().ok_or("no points")? as usize;

    let vb = VarBuilder::from_slice_safetensors(MODEL, DType::F64, &Device::Cpu)?;
    let alpha: Vec<f64> = vb.get(2, "alpha")?.to_vec1()?;
    let width = vb.get_unchecked("w1")?.dim(0)?;
    let conv = conv1d_no_bias(1, 1, width, Conv1dConfig::default(), vb)?;
    // Candle pads only with zeros, so wrap the ends round by hand.
    let rate = |u: &Tensor| {
        let half = width / 2;
        conv.forward(&Tensor::cat(
            &[&u.narrow(2, points - half, half)?, u, &u.narrow(2, 0, half)?],
            2,
        )?)
    };

    let exact = |step: usize| {
        let wave = (0..points).map(|k| (TAU * (k as f64 / points as f64 - step as f64 * dt)).sin());
        Tensor::from_iter(wave, &Device::Cpu)?.reshape((1, 1, points))
    };
    let (mut older, mut u) = (rate(&exact(0)?)?, exact(1)?);
    for _ in 1..1000 {
        let newer = rate(&u)?;
        u = (u + (&newer * (dt * alpha[0]))? + (older * (dt * alpha[1]))?)?;
        older = newer;
    }
    let error: f64 = (u - exact(1000)?)?.abs()?.max_all()?.to_scalar()?;
    println!("error of a sine wave after 1,000 steps: {error:.1e}");
    assert!(error < 1e-3);
    Ok(())
}
