//! Training on a loss that is a closure.

use candle_core::{DType, Device, Module, Tensor, Var};
use candle_nn::loss::mse;
use serde_json::Value;
use stencilfit::nn::{Stencil, Stepper, Transport};
use stencilfit::{AnyModel, Flux, Kind, Model, Monitor, Settings, Stability};

use crate::harness::*;

fn settings(json: &str) -> Settings {
    serde_json::from_str(json).unwrap()
}

/// A loss whose least value is at weights that are not stable.
fn away_from_zero(layer: &Stencil) -> candle_core::Result<Tensor> {
    (layer.weight()? * 1e-2)?.sqr()?.sum_all()?.recip()
}

#[test]
fn the_built_in_loss_as_a_closure_gives_the_built_in_error_from_a_poor_start() {
    let folder = Folder::new();
    folder.ok("gradcheck --integrator ab2 --dt-factor 1.1 -p 8 --dump case.json");
    let case: Value = serde_json::from_slice(&folder.read("case.json")).unwrap();
    let frames: Vec<Vec<Vec<f64>>> = serde_json::from_value(case["frames"].clone()).unwrap();
    let frames =
        Tensor::new(frames, &Device::Cpu).unwrap().transpose(0, 1).unwrap().contiguous().unwrap();

    let mut settings = settings(r#"{"integrator": "ab2", "dt_factor": 1.1}"#);
    let built_in = settings.train().unwrap();
    let scheme = built_in.model.scheme();
    settings.init = Some("upwind-1".into());
    let own = settings.train_with_loss(|layer| {
        let run = Stepper::new(layer.clone(), scheme.integrator(), scheme.dt())
            .rollout(&[frames.get(0)?, frames.get(1)?], 9)?;
        (run - frames.narrow(0, 2, 9)?)?.sqr()?.sum_all()? * 0.5
    });
    let own = own.unwrap();
    assert!(own.stability.certified);
    assert_close(own.model.training().unwrap().loss, built_in.model.training().unwrap().loss, 0.05);
    assert_close(own.evaluation.max_error, built_in.evaluation.max_error, 0.1);

    own.model.save(folder.path("own")).unwrap();
    assert_eq!(Model::load(folder.path("own")).unwrap(), own.model);
    assert_eq!(
        number(&folder.json("inspect own")["evaluation"]["max_error"]),
        own.evaluation.max_error
    );
}

#[test]
fn a_stored_model_lends_its_problem_and_stays_certified_against_the_pull_of_the_loss() {
    let folder = Folder::new();
    for flags in [
        "--alpha 1.6,-0.6 --nu 0.002 --cfl 0.4",
        "--speed-range -1..1 --integrator rk3 --cfl 0.5",
        "--dispersivity 1e-3",
    ] {
        folder.ok(&format!("train -N 32 -n 5 --period 2 {flags} -o m"));
        let mut settings = settings(r#"{"max_iterations": 60}"#);
        settings.init = Some(folder.path("m"));
        let (stored, tuned) = (
            Model::load(folder.path("m")).unwrap(),
            settings.train_with_loss(away_from_zero).unwrap().model,
        );
        let [before, after] = [&stored, &tuned].map(Model::scheme);
        let problem = |it: &stencilfit::Scheme| {
            (
                *it.equation(),
                *it.grid(),
                it.dt(),
                it.speed_range(),
                it.integrator().alpha().map(Vec::from),
            )
        };
        assert_eq!(problem(before), problem(after));
        let size = |it: &stencilfit::Scheme| it.weight().iter().map(|w| w * w).sum::<f64>();
        assert!(Stability::of(after).certified && size(after) > 1.1 * size(before), "{flags}");
    }
}

#[test]
fn both_fluxes_learn_a_narrow_bump() {
    let bump = |shift: f64| {
        Tensor::from_iter(
            (0..24).map(|k| (-0.2 * (f64::from(k) - 8.0 - shift).powi(2)).exp()),
            &Device::Cpu,
        )
        .unwrap()
    };
    let flow = [Tensor::new(0.4f64, &Device::Cpu).unwrap()];
    let loss = |module: &Transport| mse(&module.advance(&bump(0.0), &flow, 5)?, &bump(2.0));
    for (name, kind) in [("transport", Kind::Transport), ("monotone", Kind::Monotone)] {
        let mut settings = settings(r#"{"max_iterations": 100}"#);
        let path = format!("{}/models/{name}.safetensors", env!("CARGO_MANIFEST_DIR"));
        settings.init = Some(path.clone().into());
        let tuned = settings.train_flux_with_loss(loss).unwrap();
        let value = |flux: &Flux| {
            loss(&Transport::frozen(flux, DType::F64, &Device::Cpu).unwrap())
                .unwrap()
                .to_scalar::<f64>()
                .unwrap()
        };
        assert!(tuned.stability.certified && tuned.flux.kind() == kind);
        assert_eq!(tuned.flux.training().unwrap().loss, value(&tuned.flux));
        assert!(value(&tuned.flux) < 0.7 * value(&Flux::load(path).unwrap()), "{name}");
    }
}

#[test]
fn a_loss_that_fails_leaves_the_best_model_and_its_variables() {
    let (own, mut calls) = (Var::new(3f64, &Device::Cpu).unwrap(), 0);
    let loss = |layer: &Stencil| away_from_zero(layer)? + own.sqr()?;
    let failing = |layer: &Stencil| {
        calls += 1;
        if calls < 150 { loss(layer) } else { Err(candle_core::Error::msg("the disk is full")) }
    };
    let error = settings(r#"{"points": 32, "width": 5}"#)
        .train_jointly(std::slice::from_ref(&own), failing)
        .unwrap_err();
    assert!(
        error.to_string().starts_with("the loss failed in call 150: the disk is full"),
        "{error}"
    );
    let Some(AnyModel::Stencil(best)) = error.best_model() else { panic!("no model") };
    let layer = Stencil::frozen(best.scheme(), DType::F64, &Device::Cpu).unwrap();
    assert!(Stability::of(best.scheme()).certified && own.to_scalar::<f64>().unwrap().abs() < 1.0);
    assert_close(loss(&layer).unwrap().to_scalar().unwrap(), best.training().unwrap().loss, 1e-6);
}

#[test]
fn a_deep_graph_fits_the_stack_and_a_wrong_one_is_named() {
    let settings = settings(r#"{"points": 8, "width": 3, "max_iterations": 1}"#);
    let u = Tensor::new(&[1f64, 0., 0., 0., 0., 0., 0., 0.], &Device::Cpu).unwrap();
    let deep = |layer: &Stencil| {
        (0..10_000).try_fold(layer.forward(&u)?, |it, _| it * 1.0)?.sqr()?.sum_all()
    };
    assert!(settings.train_with_loss(deep).unwrap().stability.certified);

    let refusal =
        |variables: &[Var], loss: &(dyn Fn(&Stencil) -> candle_core::Result<Tensor> + Sync)| {
            settings.train_jointly(variables, loss).unwrap_err().to_string()
        };
    assert!(refusal(&[], &|layer| layer.forward(&u)).contains("one F64, not F64 of the shape [8]"));
    assert!(
        refusal(&[], &|layer| away_from_zero(layer).map(|it| it.detach()))
            .contains("gradient of 0")
    );
    let zeros = |count, dtype| [Var::zeros(count, dtype, &Device::Cpu).unwrap()];
    assert!(refusal(&zeros(1, DType::F32), &away_from_zero).contains("F64"));
    assert!(refusal(&zeros(301, DType::F64), &away_from_zero).contains("limit of 300"));
}

#[test]
fn a_request_to_cancel_gives_a_certified_model() {
    let monitor = Monitor::default();
    let loss = |x: &[f64]| {
        Ok((1.0 + x.iter().map(|it| it * it).sum::<f64>(), x.iter().map(|it| 2.0 * it).collect()))
    };
    let watch = |at: &stencilfit::Progress| {
        if at.iteration == 3 {
            monitor.cancel.request()
        }
    };
    let (_, report) =
        AnyModel::train_with_gradient(&Settings::default(), &monitor, &mut [], loss, watch)
            .unwrap();
    let report = serde_json::to_value(&report).unwrap();
    assert_eq!(
        (&report["training"]["stop"], &report["stability"]["certified"]),
        (&"cancelled".into(), &true.into())
    );
}

#[test]
fn the_export_of_a_stencil_for_another_speed_states_that_speed() {
    let folder = Folder::new();
    folder.ok("new --stencil upwind-1 -n 3 --integrator rk3 --cfl 0.5 -o own");
    let model = AnyModel::load(folder.path("own"), &Monitor::default()).unwrap();
    let faster: Vec<f64> = model.weights().iter().map(|it| 1.05 * it).collect();
    model.with_weights(&faster).unwrap().save(folder.path("m")).unwrap();
    assert!(folder.ok("export m -o solver.py").stderr.contains("the speed 1.05 "));
    assert!(folder.text("solver.py").contains("1.050000e0"));
    folder.refuses("export m --speed 1.05 -o solver.py", 2, "would scale weights");
}
