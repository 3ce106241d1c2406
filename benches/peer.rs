//! Our side of `scripts/measure/benchmark.py`, which takes turns with it. Each line of input is a request,
//! and each line of output its time in seconds.
//!
//! `gradient MODEL ENGINE UNROLL CASES` is the median of one loss and gradient, and `layer NAME` that of
//! both passes of a layer.

use std::error::Error;
use std::time::Instant;

use candle_core::{Device, Module, Var};
use candle_nn::{Conv1d, Conv1dConfig};
use stencilfit::nn::{Stencil, StencilConfig};
use stencilfit::{Equation, Generated, Loss, Model};

type Seconds = Result<f64, Box<dyn Error>>;

fn gradient(model: &str, engine: &str, unroll: &str, cases: &str) -> Seconds {
    let model = Model::load(model)?;
    let mut generated = Generated::default();
    generated.cases = cases.parse()?;
    let loss = Loss::new(model.scheme(), &generated.into(), unroll.parse()?, engine.parse()?)?;
    let weights = [model.scheme().w1(), model.scheme().w2()].concat();
    median(|| Ok(loss.gradient(&weights)?))
}

/// The forward pass and both gradients of its sum, for 11 weights.
fn layer(name: &str) -> Seconds {
    let random = |shape: &[usize]| Var::rand(0f32, 1., shape, &Device::Cpu);
    if name == "Conv1d" {
        let (u, kernel) = (random(&[64, 1, 1024])?, random(&[1, 1, 11])?);
        let config = Conv1dConfig { padding: 5, ..Conv1dConfig::default() };
        let layer = Conv1d::new(kernel.as_tensor().clone(), None, config);
        return median(|| Ok(layer.forward(&u)?.sum_all()?.backward()?));
    }
    let (u, w1, w2) = (random(&[64, 1024])?, random(&[11])?, random(&[11])?);
    let config =
        StencilConfig::new(Equation::new(1.0, 0.01, 0.0)?, 0.1, &[&[0.0; 11], &[0.0; 11]])?;
    let config = if name == "ours" { config } else { config.with_zero_sum() };
    let layer = Stencil::new(w1.as_tensor().clone(), w2.as_tensor().clone(), config)?;
    median(|| Ok(layer.forward(&u)?.sum_all()?.backward()?))
}

fn median<T>(work: impl Fn() -> Result<T, Box<dyn Error>>) -> Seconds {
    let (began, mut times) = (Instant::now(), Vec::new());
    while began.elapsed().as_secs_f64() < 0.2 {
        let start = Instant::now();
        std::hint::black_box(work()?);
        times.push(start.elapsed());
    }
    times.sort();
    Ok(times[times.len() / 2].as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        let seconds = match line?.split('\t').collect::<Vec<_>>()[..] {
            ["gradient", model, engine, unroll, cases] => gradient(model, engine, unroll, cases)?,
            ["layer", name] => layer(name)?,

            _ => return Err("unknown request".into()),
        };
        println!("{seconds}");
    }
    Ok(())
}
