use proptest::prelude::*;

use super::*;
use crate::core::{difference, max_norm};
use crate::stencil::problem::Equation;

/// A variable of irregular values, which `seed` decides.
fn variable(shape: &[usize], seed: f64, dtype: DType) -> Var {
    let count = shape.iter().product::<usize>();
    let values: Vec<f64> = (0..count).map(|k| (seed * (k * k + 1) as f64).sin()).collect();
    Var::from_tensor(&constant(&values, dtype, &Device::Cpu).unwrap().reshape(shape).unwrap())
        .unwrap()
}

proptest! {
    #![proptest_config(crate::core::seeded(300))]

    #[test]
    fn the_fused_layer_and_its_gradients_are_the_stock_ones(
        half in 1..16usize,
        batch in proptest::collection::vec(1..4usize, 0..3),
        points in prop_oneof![1..40usize, 40..300usize, Just(8300)],
        (is_single, has_flux, zero_sum) in any::<(bool, bool, bool)>(),
        view in 0..3,
        seed in 1.0..2.0f64,
    ) {
        let (dtype, width) = (if is_single { DType::F32 } else { DType::F64 }, 2 * half + 1);
        let blank = vec![0.0; width];
        let config = StencilConfig::new(Equation::new(0.7, 0.2, f64::from(has_flux)).unwrap(), 0.5, &[&blank, &blank]);
        let config = if zero_sum { config.unwrap().with_zero_sum() } else { config.unwrap() };
        let [w1, w2] = [1.0, 2.0].map(|shift| variable(&[width], seed + shift, dtype));
        let layer = Stencil::new(w1.as_tensor().clone(), w2.as_tensor().clone(), config).unwrap();
        let whole = variable(&[&batch[..], &[points + 1, 2]].concat(), seed, dtype);
        let u = match view {
            0 => whole.t().unwrap().contiguous(),
            1 => whole.t(),
            _ => whole.t().unwrap().narrow(D::Minus1, 1, points),
        }
        .unwrap();
        let weights = variable(u.dims(), seed + 3.0, dtype).detach();
        let results = [layer.forward(&u), layer.stock().unwrap().forward(&u)].map(|rate| {
            let rate = rate.unwrap();
            let gradients = (rate.t().unwrap() * weights.t().unwrap()).unwrap().sum_all().unwrap().backward().unwrap();
            let by = [&whole, &w1, &w2].map(|variable| gradients.get(variable).unwrap());
            [&rate, by[0], by[1], by[2]].map(|it| it.flatten_all()?.to_dtype(DType::F64)?.to_vec1::<f64>()).map(Result::unwrap)
        });
        let epsilon = if is_single { f32::EPSILON.into() } else { f64::EPSILON };
        for (place, (fused, stock)) in results[0].iter().zip(&results[1]).enumerate() {
            let terms = if place < 2 { width } else { u.elem_count() };
            prop_assert!(max_norm(difference(fused, stock)) < 30.0 * epsilon * terms as f64, "{place}");
        }
    }
}
