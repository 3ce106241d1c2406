//! Recovers a fast lens from the traces of waves that cross it: `cargo run --release --example lens`.
//!
//! The medium is a `Var`, and gradient descent with Adam's scaling goes through every step of the wave scheme.

use std::f64::consts::PI;

use candle_core::{DType, Device, Result, Tensor, Var};
use candle_nn::{AdamW, Optimizer, ParamsAdamW};
use stencilfit::{Settings, WaveEdge, nn::Leapfrog};

const CELLS: usize = 28;
const STEPS: usize = 55;
/// The background's speed, as a share of the fastest that the scheme is proved for.
const BACKGROUND: f64 = 0.8;
/// The points in the background's peak wavelength.
const PPW: f64 = 8.0;

fn field(value: impl Fn(f64, f64) -> f64) -> Result<Tensor> {
    let values = (0..CELLS * CELLS).map(|k| value((k % CELLS) as f64, (k / CELLS) as f64));
    Tensor::from_iter(values, &Device::Cpu)?.reshape((CELLS, CELLS))
}

fn main() -> stencilfit::Result<()> {
    let mut settings = Settings::default();
    (settings.peak_ppw, settings.speed_range) = (Some(PPW), Some([BACKGROUND, 1.0]));
    let wave = settings.train_wave()?.wave;
    let module =
        Leapfrog::frozen(&wave, DType::F64, &Device::Cpu)?.with_edges(&[[WaveEdge::Wall; 2]; 2])?;

    // Four shots run as a batch, and the receivers are a ring of cells round the lens.
    let shot = |place: (f64, f64)| field(|x, z| f64::from((x, z) == place));
    let sources = [(3.0, 13.0), (24.0, 14.0), (14.0, 3.0), (13.0, 24.0)].map(shot);
    let sources = Tensor::stack(&sources.into_iter().collect::<Result<Vec<_>>>()?, 0)?;
    let radius = |x: f64, z: f64| (x - 13.5).hypot(z - 13.5);
    let ring = field(|x, z| f64::from((10.0..11.0).contains(&radius(x, z))))?;
    let traces = |speeds: &Tensor| {
        let courant = (speeds.clamp(0.0, 1.0)? * wave.cfl())?;
        let (mut u, mut before, mut frames) =
            (sources.zeros_like()?, sources.zeros_like()?, Vec::new());
        for step in 0..STEPS {
            let square = (PI * (step as f64 * wave.cfl() * BACKGROUND / PPW - 1.0)).powi(2);
            let force = (&sources * ((1.0 - 2.0 * square) * (-square).exp()))?;
            (u, before) = (module.step(&u, &before, &courant, Some(&force))?, u);
            frames.push(u.clone());
        }
        Tensor::stack(&frames, 0)?.broadcast_mul(&ring)
    };

    let truth =
        field(|x, z| BACKGROUND + 0.1 * (-((x - 15.0).hypot(z - 12.0) / 4.0).powi(2)).exp())?;
    let (recorded, inside) = (traces(&truth)?, field(|x, z| f64::from(radius(x, z) < 9.0))?);
    let change = Var::zeros((CELLS, CELLS), DType::F64, &Device::Cpu)?;
    let speeds = || (change.as_tensor() * &inside)? + BACKGROUND;
    let error = || (speeds()? - &truth)?.sqr()?.sum_all()?.sqrt()?.to_scalar::<f64>();
    let at_first = error()?;
    let rates =
        ParamsAdamW { lr: 8e-3, beta1: 0.7, weight_decay: 0.0, eps: 1e-3, ..Default::default() };
    let mut adam = AdamW::new(vec![change.clone()], rates)?;
    for _ in 0..30 {
        adam.backward_step(&(traces(&speeds()?)? - &recorded)?.sqr()?.sum_all()?)?;
    }
    let left = error()? / at_first;
    println!("the speeds are off by {:.1}% of the lens, in L2", 100.0 * left);
    assert!(left < 0.15);
    Ok(())
}
