use candle_core::Tensor;
use proptest::prelude::*;

use super::*;
use crate::core::{Growth, Integrator, difference, dot, norm};
use crate::settings::Classical;
use crate::stencil::nn::recurrence::learned_alpha;
use crate::stencil::setup::{Setup, Step};

/// A complex number at each sampled wavenumber.
struct Complex {
    re: Tensor,
    im: Tensor,
}

/// The recursion in stock operations, with no derivative by hand.
fn twin(
    (gains, shrink): &(Gains, [f64; MOST]),
    alpha: &[f64],
    weights: &Tensor,
) -> candle_core::Result<Tensor> {
    let state = Node::new(Arc::new(gains.clone())).apply(weights)?.reshape(((), 2, LANES))?;
    let packs = state.narrow(0, 1, state.dim(0)? - 1)?;
    let gain = Complex { re: packs.narrow(1, 0, 1)?, im: packs.narrow(1, 1, 1)? };
    let alpha =
        learned_alpha(weights, &gains.parts)?.unwrap_or(Tensor::new(alpha, weights.device())?);
    let mut polynomial = Vec::new();
    for (l, shrink) in shrink.iter().copied().enumerate().take(alpha.elem_count()).rev() {
        let term =
            |part: &Tensor, shift: f64| part.broadcast_mul(&alpha.get(l)?)?.affine(-shrink, shift);
        polynomial.push(Complex {
            re: term(&gain.re, if l == 0 { -shrink } else { 0.0 })?,
            im: term(&gain.im, 0.0)?,
        });
    }
    let mut logs = gain.re.zeros_like()?;
    while let Some((k, rest)) = polynomial.split_first() {
        let margin = (k.re.sqr()? + k.im.sqr()?)?.affine(-1.0, 1.0)?;
        logs = (logs + margin.log()?)?;
        // The next polynomial is (c_{j+1} − k · conj(c_{d−1−j})) / margin.
        let reduce = |(c, mirror): (&Complex, &Complex)| {
            let re = (&c.re - ((&k.re * &mirror.re)? + (&k.im * &mirror.im)?)?)?;
            let im = (&c.im - ((&k.im * &mirror.re)? - (&k.re * &mirror.im)?)?)?;
            Ok(Complex { re: (re / &margin)?, im: (im / &margin)? })
        };
        polynomial =
            rest.iter().zip(rest.iter().rev()).map(reduce).collect::<candle_core::Result<_>>()?;
    }
    logs.sum_all()? / -(logs.elem_count() as f64)
}

proptest! {
    #![proptest_config(crate::core::seeded(300))]

    #[test]
    fn the_barrier_is_finite_where_the_roots_are_inside_and_agrees_with_its_twin(
        which in 0..8usize, cfl in 0.02..1.5f64, learns_alpha: bool,
    ) {
        let integrator = Integrator::ALL[which].clone();
        let setup = Setup { integrator, width: 5, diffusivity: 1e-3, step: Step::Cfl(cfl), ..Setup::default() };
        let scheme = setup.classical(Classical::Upwind).unwrap();
        let thetas = [0.8, 1.5, 2.2, 3.0];
        let radius = thetas.map(|theta| Growth::of(&scheme).radius(theta)).into_iter().fold(0.0, f64::max);
        let parts = if learns_alpha && which < 5 { Parts::with_alpha(&scheme) } else { Parts::of(&scheme) };
        let (barrier, x) = (Barrier::new(&[(scheme.clone(), thetas.to_vec())], &parts), parts.read(&scheme));
        let (value, gradient) = barrier.gradient(&x).unwrap();
        prop_assert_eq!(value.is_finite(), radius < 1.0);
        if radius < 0.999 {
            let alpha = Amplification::of(scheme.stepping()).alpha;
            let stock = differentiate(&x, |weights| twin(&barrier.kernel.gains[0], &alpha, weights)).unwrap();
            prop_assert!((value / stock.0 - 1.0).abs() < 1e-10 && value == barrier.value(&x).unwrap());
            prop_assert!(norm(&difference(&gradient, &stock.1)) < 1e-10 * norm(&stock.1));
        }
    }
}

#[test]
fn over_several_speeds_it_is_the_mean_and_has_the_slope_of_its_values() {
    let setup = Setup {
        integrator: Integrator::AB3,
        width: 5,
        diffusivity: 1e-3,
        step: Step::Cfl(0.2),
        ..Setup::default()
    };
    let scheme = setup.classical(Classical::Upwind).unwrap();
    let thetas = |count: u32| (1..=count).map(|k| 0.5 + 0.2 * f64::from(k)).collect::<Vec<_>>();
    let samples = [(scheme.clone(), thetas(11)), (scheme.at_speed(0.5).unwrap(), thetas(3))];
    let parts = Parts::with_alpha(&scheme);
    let (x, barrier) = (parts.read(&scheme), Barrier::new(&samples, &parts));
    let (value, gradient) = barrier.gradient(&x).unwrap();
    // The first sample fills two packs, and the second one.
    let [first, second] = samples.map(|it| Barrier::new(&[it], &parts).value(&x).unwrap());
    assert!((value - (2.0 * first + second) / 3.0).abs() < 1e-12);
    let direction: Vec<f64> = (0..x.len()).map(|k| (k as f64).cos()).collect();
    let at = |length| barrier.value(&add_scaled(&x, length, &direction)).unwrap();
    assert!(((at(1e-7) - at(-1e-7)) / 2e-7 / dot(&gradient, &direction) - 1.0).abs() < 1e-5);
}
