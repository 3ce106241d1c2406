use candle_core::{DType, Device, Tensor};
use candle_nn::{AdamW, Optimizer, VarBuilder, VarMap};
use stencilfit::nn::{Stencil, StencilConfig, stencil};
use stencilfit::{Scheme, Stability, repair};

use crate::harness::*;

fn with_stencils(scheme: &Scheme, stencils: [Vec<f64>; 2]) -> Scheme {
    let [w1, w2] = stencils.map(|it| Tensor::new(it, &Device::Cpu).unwrap());
    Stencil::new(w1, w2, scheme.into()).unwrap().scheme().unwrap()
}

/// The scheme with noise that is uniform up to `size` in every weight.
fn disturbed(scheme: &Scheme, size: f64, seed: usize) -> Scheme {
    let mut draws = (1..).map(|k| size * (((k + 100 * seed) as f64).sin() * 43758.5453).fract());
    let [w1, w2] = [scheme.w1(), scheme.w2()].map(|weights| {
        weights.iter().zip(&mut draws).map(|(w, noise)| w + noise).collect::<Vec<_>>()
    });
    with_stencils(scheme, [w1, w2])
}

fn in_f32(scheme: &Scheme) -> Scheme {
    let [w1, w2] = [scheme.w1(), scheme.w2()]
        .map(|weights| weights.iter().map(|&w| f64::from(w as f32)).collect::<Vec<_>>());
    with_stencils(scheme, [w1, w2])
}

fn distance(a: &Scheme, b: &Scheme) -> f64 {
    a.weight().iter().zip(b.weight()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

#[test]
fn repair_certifies_disturbed_stencils_and_moves_them_little() {
    let mut broken = 0;
    for model in shipped_models() {
        let scheme = model.scheme();
        for changed in (0..11).map(|seed| disturbed(scheme, 1e-3, seed)).chain([in_f32(scheme)]) {
            broken += usize::from(!Stability::of(&changed).certified);
            let repaired = repair(&changed).unwrap();
            assert!(Stability::of(&repaired).certified);
            assert!(distance(&repaired, &changed) <= 2.0 * distance(scheme, &changed));
        }
    }
    assert!(broken >= 50);
}

#[test]
fn adam_on_the_penalty_alone_makes_disturbed_stencils_stable() {
    let mut cured = 0;
    for (seed, model) in shipped_models().iter().enumerate() {
        let variables = VarMap::new();
        let config = StencilConfig::from(&disturbed(model.scheme(), 1e-2, seed)).with_zero_sum();
        let layer =
            stencil(config, VarBuilder::from_varmap(&variables, DType::F64, &Device::Cpu)).unwrap();
        let penalty = || layer.penalty().unwrap().to_scalar::<f64>().unwrap();
        assert_eq!(penalty() == 0.0, Stability::of(&layer.scheme().unwrap()).certified);
        cured += usize::from(penalty() > 0.0);
        let mut adam = AdamW::new_lr(variables.all_vars(), 1e-3).unwrap();
        for _ in (0..500).take_while(|_| penalty() > 0.0) {
            adam.backward_step(&layer.penalty().unwrap()).unwrap();
        }
        assert!(Stability::of(&layer.scheme().unwrap()).certified, "{:?}", model.scheme());
    }
    assert!(cured >= 3);
}
