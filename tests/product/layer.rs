use candle_core::{D, DType, Device, Module, Tensor, Var};
use candle_nn::{Conv1dConfig, VarBuilder, VarMap, conv1d_no_bias};
use stencilfit::nn::{Stencil, StencilConfig, Stepper, stencil};
use stencilfit::{Classical, Equation, Model, Scheme, Setup};

use crate::harness::*;

const CPU: &Device = &Device::Cpu;

fn lopsided() -> Scheme {
    let mut setup = Setup::default();
    (setup.speed, setup.diffusivity, setup.points, setup.width) = (-0.7, 0.01, 12, 5);
    setup.classical(Classical::Upwind).unwrap()
}

fn ripples(shape: &[usize]) -> Tensor {
    let values = (0..shape.iter().product()).map(|k: usize| ((k * k) as f64).sin());
    Tensor::from_iter(values, CPU).unwrap().reshape(shape).unwrap()
}

fn flat(tensor: &Tensor) -> Vec<f64> {
    tensor.to_dtype(DType::F64).unwrap().flatten_all().unwrap().to_vec1().unwrap()
}

fn by_definition(weight: &[f64], u: &[f64]) -> Vec<f64> {
    let at = |row: &[f64], k: usize| (0..5).map(|j| weight[j] * row[(k + j + 10) % 12]).sum();
    u.chunks(12).flat_map(|row| (0..12).map(move |k| at(row, k))).collect()
}

#[test]
fn any_shape_layout_and_type_gives_the_sum_over_offsets() {
    let scheme = lopsided();
    let inputs = [
        ripples(&[12]),
        ripples(&[2, 1, 3, 12]),
        ripples(&[12, 3, 2]).permute((2, 1, 0)).unwrap(),
        ripples(&[400, 20]).narrow(1, 3, 12).unwrap(),
        ripples(&[12]).broadcast_as((3, 12)).unwrap(),
    ];
    for (dtype, tolerance) in [(DType::F64, 1e-13), (DType::F32, 1e-5)] {
        let layer = Stencil::frozen(&scheme, dtype, CPU).unwrap();
        for u in &inputs {
            let rate = layer.forward(&u.to_dtype(dtype).unwrap()).unwrap();
            assert_eq!((rate.dims(), rate.dtype()), (u.dims(), dtype));
            assert_all_close(&flat(&rate), &by_definition(&scheme.weight(), &flat(u)), tolerance);
        }
    }
}

#[test]
fn gradients_reach_the_input_and_the_variables_of_any_prefix() {
    let scheme = lopsided();
    for batch in [2, 400] {
        let variables = VarMap::new();
        let vb = VarBuilder::from_varmap(&variables, DType::F64, CPU);
        let layer = stencil((&scheme).into(), vb.pp("a").pp("b")).unwrap();
        assert_eq!(layer.scheme().unwrap(), scheme);

        let u = Var::from_tensor(&ripples(&[12, batch])).unwrap();
        let (input, probe) = (u.t().unwrap(), ripples(&[batch, 12]));
        let gradients = (layer.forward(&input).unwrap() * &probe)
            .unwrap()
            .sum_all()
            .unwrap()
            .backward()
            .unwrap();
        let reversed: Vec<f64> = scheme.weight().into_iter().rev().collect();
        let by_input = gradients.get(&u).unwrap().t().unwrap();
        assert_all_close(&flat(&by_input), &by_definition(&reversed, &flat(&probe)), 1e-12);

        let by_w1 = |j: usize| {
            let mut unit = [0.0; 5];
            unit[j] = 0.7 * 12.0;
            by_definition(&unit, &flat(&input)).iter().zip(flat(&probe)).map(|(a, b)| a * b).sum()
        };
        let w1 = variables.data().lock().unwrap()["a.b.w1"].clone();
        assert_all_close(&flat(gradients.get(&w1).unwrap()), &[0, 1, 2, 3, 4].map(by_w1), 1e-9);

        w1.set(&ripples(&[5])).unwrap();
        let again = stencil((&scheme).into(), vb.pp("a.b")).unwrap();
        assert_eq!(again.scheme().unwrap().w1(), flat(&ripples(&[5])));
    }
}

#[test]
fn a_layer_from_a_file_and_a_plain_convolution_follow_simulate() {
    let folder = Folder::new();
    let initial = ripples(&[24]);
    folder.write("u.npy", npy("<f8", false, &[24], &flat(&initial)));
    for integrator in ["ab3", "rk4"] {
        folder.ok(&format!(
            "train --speed -2 --nu 1e-4 -N 24 -n 5 --integrator {integrator} --dt 0.01 -o m"
        ));
        folder.ok("simulate m --initial u.npy --until 2 --every 200 -o out.npy");
        let expected = flat(&Tensor::read_npy(folder.path("out.npy")).unwrap().get(1).unwrap());

        let model = Model::load(folder.path("m")).unwrap();
        let vb = VarBuilder::from_buffered_safetensors(folder.read("m"), DType::F64, CPU).unwrap();
        let layer = stencil(model.scheme().into(), vb.clone()).unwrap();
        let conv = conv1d_no_bias(1, 1, 5, Conv1dConfig::default(), vb).unwrap();
        let wrapped = |u: &Tensor| {
            conv.forward(&Tensor::cat(&[u, u, u], 0)?.narrow(0, 22, 28)?.reshape((1, 1, 28))?)?
                .flatten_all()
        };
        for rate in [&layer as &dyn Module, &wrapped] {
            let stepper =
                Stepper::new(|u: &Tensor| rate.forward(u), model.scheme().integrator(), 0.01);
            let frames = stepper.rollout(std::slice::from_ref(&initial), 200).unwrap();
            assert_all_close(&flat(&frames.get(199).unwrap()), &expected, 1e-12);
        }
    }
}

#[test]
fn a_nonlinear_layer_adds_w1_on_the_flux() {
    let mut setup = Setup::default();
    (setup.speed, setup.diffusivity, setup.nonlinearity, setup.points, setup.width) =
        (-0.7, 0.01, -3.0, 12, 5);
    let (scheme, u) = (setup.classical(Classical::Upwind).unwrap(), ripples(&[2, 12]));
    let flux = by_definition(scheme.w1(), &flat(&u.sqr().unwrap()));
    let expected: Vec<f64> = by_definition(&scheme.weight(), &flat(&u))
        .iter()
        .zip(flux)
        .map(|(a, b)| a + 18.0 * b)
        .collect();
    assert_all_close(
        &flat(&Stencil::frozen(&scheme, DType::F64, CPU).unwrap().forward(&u).unwrap()),
        &expected,
        1e-13,
    );
}

#[test]
fn a_zero_sum_layer_leaves_a_constant_alone_whatever_its_weights() {
    let config = StencilConfig::from(&lopsided()).with_zero_sum();
    let weights = ripples(&[5]).to_dtype(DType::F32).unwrap();
    let layer = Stencil::new(weights.clone(), weights, config).unwrap();
    assert_eq!(flat(&layer.forward(&Tensor::full(0.3f32, 12, CPU).unwrap()).unwrap()), [0.0; 12]);

    let (u, weight) = (ripples(&[12]), layer.scheme().unwrap().weight());
    assert!(weight.iter().sum::<f64>().abs() < 1e-14);
    let rate = layer.forward(&u.to_dtype(DType::F32).unwrap()).unwrap();
    assert_all_close(&flat(&rate), &by_definition(&weight, &flat(&u)), 1e-5);
}

/// −2 u_x + 0.5 u_xx on points 0.25 apart, by a lopsided stencil: w = −8 w1 + 8 w2.
fn from_plain_numbers() -> StencilConfig {
    let (w1, w2) = ([0.5, -2.0, 1.5, 0.0, 0.0], [0.0, 1.0, -2.0, 1.0, 0.0]);
    StencilConfig::new(Equation::new(2.0, 0.5, 0.0).unwrap(), 0.25, &[&w1, &w2]).unwrap()
}

const PLAIN_WEIGHT: [f64; 5] = [-4.0, 24.0, -28.0, 8.0, 0.0];

#[test]
fn a_layer_from_plain_numbers_has_its_combined_weight_in_the_graph() {
    let variables = VarMap::new();
    let vb = VarBuilder::from_varmap(&variables, DType::F64, CPU);
    let layer = stencil(from_plain_numbers(), vb).unwrap();
    assert_eq!(layer.weight().unwrap().to_vec1::<f64>().unwrap(), PLAIN_WEIGHT);
    let gradients = layer.weight().unwrap().sum_all().unwrap().backward().unwrap();
    let by = |name: &str| flat(gradients.get(&variables.data().lock().unwrap()[name]).unwrap());
    assert_eq!((by("w1"), by("w2")), (vec![-8.0; 5], vec![8.0; 5]));

    for error in [layer.scheme().unwrap_err().to_string(), layer.penalty().unwrap_err().to_string()]
    {
        assert!(error.contains("no integrator or step"), "{error}");
    }
}

#[test]
fn plain_numbers_that_make_no_layer_are_refused() {
    let (equation, three) = (Equation::new(1.0, 0.0, 0.0).unwrap(), &[0.0; 3][..]);
    let cases = [
        (0.0, three, three, "spacing 0 is not positive"),
        (1e-200, three, three, "other units"),
        (1.0, three, &[0.0; 5], "pad the shorter"),
        (1.0, &[0.0; 4], &[0.0; 4], "width 4 is even"),
        (1.0, &[], &[], "width 0"),
        (1.0, three, &[f64::NAN; 3], "w2 NaN"),
    ];
    assert!(StencilConfig::new(equation, 1.0, &[]).is_err());
    for (spacing, w1, w2, words) in cases {
        let error = StencilConfig::new(equation, spacing, &[w1, w2]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn one_layer_serves_any_number_of_points_along_any_axis() {
    let layer = Stencil::from_config(from_plain_numbers(), DType::F64, CPU).unwrap();
    let shape = [7, 1, 40, 2, 3];
    let u = ripples(&shape);
    let values = flat(&u);
    for axis in 0..shape.len() {
        let (points, stride) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
        let at = |index: usize| {
            let k = index / stride % points;
            let neighbour =
                |j: usize| index - k * stride + (k + j + 2 * points - 2) % points * stride;
            (0..5).map(|j| PLAIN_WEIGHT[j] * values[neighbour(j)]).sum()
        };
        let rate = layer.forward_along(&u, axis).unwrap();
        assert_eq!(rate.dims(), shape);
        assert_all_close(&flat(&rate), &(0..values.len()).map(at).collect::<Vec<f64>>(), 1e-13);
    }
    assert_eq!(
        flat(&layer.forward_along(&u, D::Minus1).unwrap()),
        flat(&layer.forward(&u).unwrap())
    );
    assert!(layer.forward_along(&u, 5).is_err());
    assert!(
        layer.forward(&ripples(&[])).is_err() && layer.forward_along(&ripples(&[]), 0).is_err()
    );
}
