//! A multistep scheme starts from one frame as accurately as it goes on.

use std::f64::consts::TAU;

use candle_core::{DType, Device, Tensor};
use stencilfit::Model;
use stencilfit::nn::{Stencil, Stepper};

use crate::harness::{Folder, number};

/// The largest error in 100 steps of the layer, on a wave that it is given so many true frames of.
fn layer_error(model: &Model, cells: f64, given: usize) -> f64 {
    let (scheme, cpu) = (model.scheme(), Device::Cpu);
    let (points, nu) = (scheme.grid().points(), scheme.equation().diffusivity());
    let k = TAU * (points as f64 / cells).round();
    let frame = |step: usize| {
        let t = step as f64 * scheme.dt();
        let at = |j| (-nu * k * k * t).exp() * (k * (j as f64 / points as f64 - t)).sin();
        Tensor::from_iter((0..points).map(at), &cpu).unwrap()
    };
    let layer = Stencil::frozen(scheme, DType::F64, &cpu).unwrap();
    let start: Vec<_> = (0..given).map(frame).collect();
    let run = Stepper::new(layer, scheme.integrator(), scheme.dt()).rollout(&start, 101 - given);
    let truth = Tensor::stack(&(given..=100).map(frame).collect::<Vec<_>>(), 0).unwrap();
    (run.unwrap() - truth).unwrap().abs().unwrap().max_all().unwrap().to_scalar().unwrap()
}

#[test]
fn one_frame_serves_the_layer_as_well_as_a_true_history() {
    let folder = Folder::new();
    for (flags, cells) in [
        ("--integrator ab2 --ppw 6..20", 8.0),
        ("--integrator ab2 -N 301", 40.0),
        ("--integrator ab3 -N 301 --nu 1e-4", 30.0),
        ("--alpha 1.6,-0.6 -N 301", 30.0),
    ] {
        folder.ok(&format!("train {flags} -o m"));
        let model = Model::load(folder.path("m")).unwrap();
        let [alone, helped] =
            [1, model.scheme().integrator().steps()].map(|given| layer_error(&model, cells, given));
        assert!(alone < 2.0 * helped, "{flags}: {alone} against {helped}");
    }
}

#[test]
fn the_report_gives_the_error_of_a_run_from_one_frame() {
    let folder = Folder::new();
    for (flags, most) in [("-N 1001", 1e-8), ("--left dirichlet --right outflow --cfl 0.5", 2e-4)] {
        let reported = folder.json(&format!("train --integrator ab2 {flags} -o m"));
        let reported = number(&reported["evaluation"]["max_error"]);
        let run = folder.json("simulate m");
        assert_eq!(run["start_frames"], 1);
        assert!(reported < most && number(&run["max_error"]) < 1.1 * reported, "{run}");
    }
}
