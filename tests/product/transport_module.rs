//! A flux as a candle module.

use std::f64::consts::{PI, TAU};

use candle_core::{DType, Device, Tensor, Var};
use candle_nn::VarBuilder;
use stencilfit::nn::Transport;
use stencilfit::{Data, Kind, Settings};

use crate::harness::*;
use crate::monotone::SHIPPED;
use crate::transport::{TRAINED, with_flux};

const CPU: &Device = &Device::Cpu;

fn flat(tensor: &Tensor) -> Vec<f64> {
    tensor.to_dtype(DType::F64).unwrap().flatten_all().unwrap().to_vec1().unwrap()
}

fn ripples(shape: &[usize], phase: f64) -> Tensor {
    let values = (0..shape.iter().product()).map(|k: usize| ((k * k) as f64 + phase).sin());
    Tensor::from_iter(values, CPU).unwrap().reshape(shape).unwrap()
}

#[test]
fn it_matches_simulate_in_every_dimension() {
    let folder = with_flux();
    let problems: [(&str, &[usize]); 4] = [
        (r#""flow": "varying", "diffusivity": 2e-3"#, &[17]),
        (r#""flow": "eddies", "diffusivity": 0.01, "undamped": true"#, &[10, 14]),
        (r#""flow": "eddies""#, &[3, 14]),
        (r#""flow": "rotation-3d", "diffusivity": 0.01"#, &[5, 6, 7]),
    ];
    for ((json, shape), flux) in
        problems.into_iter().flat_map(|it| [(it, &*TRAINED), (it, &*SHIPPED)])
    {
        let mut settings: Settings =
            serde_json::from_str(&format!(r#"{{{json}, "until": 0.3}}"#)).unwrap();
        settings.undamped.take_if(|_| flux.kind() == Kind::Monotone);
        let q = ripples(shape, 0.0);
        settings.initial = Some(Data::array(shape, flat(&q)));
        let run = flux.simulate(&settings).unwrap();
        stencilfit::save_flow(folder.path("flow.npy"), &settings).unwrap();
        let (saved, dt) = (Tensor::read_npy(folder.path("flow.npy")).unwrap(), run.run.dt);
        let points = || run.problem.points.iter().map(|&points| points as f64);
        let flow: Vec<_> = points()
            .enumerate()
            .map(|(k, n)| (saved.get(k).unwrap() * (dt * n)).unwrap())
            .collect();
        let diffusion: Vec<_> = points().map(|n| run.problem.diffusivity * dt * n * n).collect();
        let mut module =
            Transport::frozen(flux, DType::F64, CPU).unwrap().with_diffusion(&diffusion);
        if settings.undamped.is_some() {
            module = module.undamped();
        }
        let batch = Tensor::stack(&[&ripples(shape, 1.0), &q], 0).unwrap();
        let result = module.advance(&batch, &flow, run.run.steps as usize).unwrap();
        assert_all_close(&flat(&result.get(1).unwrap()), &run.field, 1e-12);
    }
}

#[test]
fn it_matches_simulate_in_an_unsteady_flow_between_walls() {
    let json = r#"{"flow": "swirl", "walls": ["x", "y"], "until": 1.2, "diffusivity": 1e-3}"#;
    let (mut settings, q): (Settings, _) =
        (serde_json::from_str(json).unwrap(), ripples(&[12, 12], 0.0));
    settings.initial = Some(Data::array(&[12, 12], flat(&q)));
    let run = TRAINED.simulate(&settings).unwrap();
    let corner = |k: usize| (PI * (k + 1) as f64 / 12.0).sin().powi(2);
    let psi = (0..144).map(|k| corner(k % 12) * corner(k / 12) / PI * 144.0 * run.run.dt);
    let psi = Tensor::from_iter(psi, CPU).unwrap().reshape((12, 12)).unwrap();
    let flow = |step: usize| {
        let psi = (&psi * (TAU * (step as f64 + 0.5) * run.run.dt / 3.0).cos())?;
        Ok(vec![(&psi - psi.roll(1, 0)?)?, (psi.roll(1, 1)? - &psi)?])
    };
    let folder = with_flux();
    let file = VarBuilder::from_buffered_safetensors(folder.read("flux"), DType::F64, CPU).unwrap();
    let module = Transport::new(file.get((7, 3), "table").unwrap()).unwrap().with_walls(&[true; 2]);
    let module = module.with_diffusion(&[0.144 * run.run.dt; 2]);
    assert_all_close(
        &flat(&module.advance_with(&q, run.run.steps as usize, flow).unwrap()),
        &run.field,
        1e-12,
    );
    assert!(module.flux().unwrap().inspect(&Settings::default()).unwrap().stability.certified);
}

#[test]
fn its_gradients_by_the_field_the_flow_and_the_table_are_those_of_differences() {
    let inputs = [
        ripples(&[5, 6], 0.0),
        (ripples(&[5, 6], 1.0) * 0.2).unwrap(),
        (ripples(&[5, 2], 2.0) * 0.2).unwrap(),
    ];
    let loss = |[q, psi, table]: [&Tensor; 3]| {
        let flow = [(psi - psi.roll(1, 0)?)?, (psi.roll(1, 1)? - psi)?];
        let module = Transport::new(table.clone())?.with_diffusion(&[0.1, 0.2]);
        (module.advance(q, &flow, 2)? * ripples(&[5, 6], 3.0))?.sum_all()
    };
    let variables = inputs.each_ref().map(|it| Var::from_tensor(it).unwrap());
    let gradients = loss(variables.each_ref().map(Var::as_tensor)).unwrap().backward().unwrap();
    for (which, variable) in variables.iter().enumerate() {
        let direction = ripples(variable.dims(), 4.0);
        let moved = |length: f64| {
            let mut inputs = inputs.clone();
            inputs[which] = (&inputs[which] + (&direction * length).unwrap()).unwrap();
            flat(&loss(inputs.each_ref()).unwrap())[0]
        };
        let slope = flat(&(gradients.get(variable).unwrap() * &direction).unwrap()).iter().sum();
        assert_close(slope, (moved(1e-6) - moved(-1e-6)) / 2e-6, 1e-6);
    }
}

#[test]
fn single_precision_works_and_wrong_inputs_are_named() {
    let single = |tensor: Tensor| tensor.to_dtype(DType::F32).unwrap();
    let (module, q) =
        (Transport::frozen(&TRAINED, DType::F32, CPU).unwrap(), single(ripples(&[8], 0.0)));
    let one_cell = single(Tensor::new(&[1.0], CPU).unwrap());
    let shifted = module.advance(&q, std::slice::from_ref(&one_cell), 3).unwrap();
    assert_all_close(&flat(&shifted), &flat(&q.roll(3, 0).unwrap()), 1e-6);
    let fault =
        |module: &Transport, flow: &[Tensor]| module.advance(&q, flow, 1).unwrap_err().to_string();
    assert!(fault(&module, &[one_cell.clone(), one_cell.clone()]).contains("2 components"));
    assert!(fault(&module, &[ripples(&[8], 0.0)]).contains("cast one"));
    assert!(fault(&module.with_diffusion(&[0.6]), &[one_cell]).contains("smaller steps"));
    assert!(
        Transport::new(ripples(&[4, 3], 0.0))
            .unwrap_err()
            .to_string()
            .contains("odd number of rows")
    );
}
