//! Wave schemes: their proof, their accuracy against mathematics, and the candle module.

use std::f64::consts::{PI, TAU};

use candle_core::{DType, Device, Tensor};
use nalgebra::DMatrix;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use serde_json::{Value, json};
use stencilfit::nn::Leapfrog;
use stencilfit::report::WaveSimulation;
use stencilfit::{AnyModel, Data, Monitor, Settings, Wave, WaveEdge};

use crate::harness::*;

fn settings(json: Value) -> Settings {
    serde_json::from_value(json).unwrap()
}

fn train(json: Value) -> Wave {
    let summary = settings(json).train_wave().unwrap();
    assert!(summary.stability.certified && summary.stability.sponge);
    summary.wave
}

/// Seeded draws from [0, 1).
fn draws(seed: u64) -> impl FnMut() -> f64 {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    move || f64::from(generator.next_u32()) / 2f64.powi(32)
}

fn tensor(values: &[f64], shape: &[usize]) -> Tensor {
    Tensor::from_slice(values, shape, &Device::Cpu).unwrap()
}

fn values(tensor: &Tensor) -> Vec<f64> {
    tensor.flatten_all().unwrap().to_vec1().unwrap()
}

fn run(wave: &Wave, shape: &[usize], speeds: Vec<f64>, more: Value) -> WaveSimulation {
    let mut settings = settings(more);
    settings.medium = Some(Data::array(shape, speeds));
    wave.simulate(&settings).unwrap()
}

fn ricker(time: f64) -> f64 {
    let square = (PI * (time - 1.5)).powi(2);
    (1.0 - 2.0 * square) * (-square).exp()
}

/// The relative L2 error of the one trace of a run.
fn trace_error(run: &WaveSimulation, exact: impl Fn(f64) -> f64) -> f64 {
    let pairs = run
        .traces
        .values
        .iter()
        .zip(0..)
        .map(|(found, step)| (found, exact(f64::from(step) * run.dt)));
    let (error, size) = pairs.fold((0.0, 0.0), |(error, size), (found, exact)| {
        (error + (found - exact).powi(2), size + exact * exact)
    });
    (error / size).sqrt()
}

#[test]
fn the_usual_schemes_are_proved_and_reach_their_misfits() {
    let plane = settings(json!({"cfl": 0.95})).train_wave().unwrap();
    let space = settings(json!({"cfl": 0.78, "dimensions": 3})).train_wave().unwrap();
    assert!(
        plane.stability.certified
            && plane.misfit < 0.036
            && space.stability.certified
            && space.misfit < 0.026
    );
    for (medium, most) in [("smooth", 0.006), ("layers", 0.017)] {
        let misfit =
            plane.wave.simulate(&settings(json!({"medium": medium}))).unwrap().misfit.unwrap();
        assert!((0.5 * most..most).contains(&misfit), "{medium}: {misfit}");
    }
}

#[test]
fn no_eigenvalue_of_a_step_leaves_its_range_in_a_rough_medium() {
    for seed in 0..36 {
        let mut draw = draws(seed);
        let (dimensions, narrow) = (1 + seed as usize % 3, seed as usize / 3 % 4);
        let cfl = [0.75, 0.9, 1.4, 1.5][narrow] * (0.8 + 0.2 * draw()) / (dimensions as f64).sqrt();
        let width = 3 + 2 * (6.0 * draw()) as usize;
        let wave = train(
            json!({"dimensions": dimensions, "cfl": cfl, "width": width, "correction_width": 2 * narrow + 1, "max_iterations": 25, "peak_ppw": 4.0 + 8.0 * draw()}),
        );
        let shape = [&[40][..], &[6, 8], &[3, 4, 4]][dimensions - 1];
        let (count, edge) = (
            shape.iter().product(),
            [WaveEdge::Wall, WaveEdge::Node, WaveEdge::Open, WaveEdge::Periodic]
                [(4.0 * draw()) as usize],
        );
        let module = Leapfrog::frozen(&wave, DType::F64, &Device::Cpu)
            .unwrap()
            .with_edges(&vec![[edge; 2]; dimensions])
            .unwrap();
        let units = Tensor::eye(count, DType::F64, &Device::Cpu)
            .unwrap()
            .reshape([&[count], shape].concat())
            .unwrap();
        for share_at_the_top in [0.0, 0.5, 0.9, 1.0] {
            let courant: Vec<f64> = (0..count)
                .map(|_| if draw() < share_at_the_top { cfl } else { cfl * (0.05 + 0.95 * draw()) })
                .collect();
            // A step from u⁻ = u gives u − WL u.
            let stepped = module.step(&units, &units, &tensor(&courant, shape), None).unwrap();
            let matrix = DMatrix::from_vec(count, count, values(&(&units - stepped).unwrap()));
            let schur = matrix.try_schur(1e-13, 100_000).unwrap();
            for root in schur.complex_eigenvalues().iter() {
                assert!(
                    (-1e-10..3.8).contains(&root.re) && root.im.abs() < 1e-6,
                    "seed {seed}: {root}"
                );
            }
        }
    }
}

#[test]
fn the_module_gives_what_the_kernels_do_with_every_edge() {
    let (wall, open, joined) = (WaveEdge::Node, WaveEdge::Open, WaveEdge::Periodic);
    let cases = [
        (&[37][..], json!({"free_surface": true, "sponge": 0}), vec![[wall, open]], 5),
        (&[150, 290], json!({"walls": ["z"], "periodic": ["x"]}), vec![[joined; 2], [wall; 2]], 5),
        (&[9, 21], json!({"walls": ["x"], "sponge": 0}), vec![[wall; 2], [open; 2]], 1),
        (
            &[35, 3, 400],
            json!({"walls": ["x", "y"], "periodic": ["z"]}),
            vec![[wall; 2], [wall; 2], [joined; 2]],
            7,
        ),
    ];
    for (shape, mut more, edges, narrow) in cases {
        let wave = settings(json!({"dimensions": shape.len(), "correction_width": narrow}))
            .new_wave()
            .unwrap()
            .wave;
        let (mut draw, count) = (draws(1), shape.iter().product());
        let [speeds, start] =
            [1.0, -1.0].map(|least| (0..count).map(|_| least + 2.0 * draw()).collect::<Vec<f64>>());
        more.as_object_mut().unwrap().extend([
            ("spacing".into(), json!(1)),
            ("until".into(), json!(2)),
            ("initial".into(), json!({"shape": shape, "values": start})),
        ]);
        let ran = run(&wave, shape, speeds.clone(), more.clone());
        let module =
            Leapfrog::frozen(&wave, DType::F64, &Device::Cpu).unwrap().with_edges(&edges).unwrap();
        let courant = (tensor(&speeds, shape) * ran.dt).unwrap();
        assert_all_close(
            &ran.field,
            &values(&module.advance(&tensor(&start, shape), &courant, ran.steps as usize).unwrap()),
            1e-12,
        );
        more["precision"] = json!("f32");
        let single = run(&wave, shape, speeds, more).field;
        assert_all_close(&single, &ran.field, 2e-5);
        assert!(single.iter().all(|&it| f64::from(it as f32) == it));
    }
}

#[test]
fn a_standing_wave_converges_at_fourth_order_with_two_passes_and_at_second_with_one() {
    for (stencil, order) in [("lax-wendroff", 4.0), ("centered", 2.0)] {
        let wave = settings(json!({"stencil": stencil})).new_wave().unwrap().wave;
        let error = |n: usize| {
            let mode = |k: usize| {
                [(k % n, 3.0), (k / n, 2.0)]
                    .map(|(i, waves)| (waves * PI * (i as f64 + 0.5) / n as f64).sin())
                    .iter()
                    .product()
            };
            let start: Vec<f64> = (0..n * n).map(mode).collect();
            let more = json!({"period": 1, "walls": ["x", "y"], "until": 1, "initial": {"shape": [n, n], "values": start}});
            let ran = run(&wave, &[n, n], vec![2.0; n * n], more);
            let phase = TAU * 13f64.sqrt() * ran.time;
            ran.field
                .iter()
                .zip(start)
                .map(|(found, it)| (found - it * phase.cos()).abs())
                .fold(0.0, f64::max)
                / phase.sin().abs()
        };
        assert_close((error(40) / error(80)).log2(), order, 0.05);
    }
}

#[test]
fn free_surfaces_stay_on_the_outermost_nodes_when_a_medium_is_resampled() {
    let wave = settings(json!({})).new_wave().unwrap().wave;
    let mode = |[nx, nz]: [usize; 2]| -> Vec<f64> {
        let along = |i: usize, n: usize, waves: f64| (waves * PI * i as f64 / (n - 1) as f64).sin();
        (0..nx * nz).map(|k| along(k % nx, nx, 3.0) * along(k / nx, nz, 1.0)).collect()
    };
    for points in [[41, 21], [61, 31]] {
        let start = json!({"shape": [21, 41], "values": mode([41, 21])});
        let more = json!({"spacing": 0.05, "points": points[1], "walls": ["x", "y"], "until": 1, "initial": start});
        let ran = run(&wave, &[21, 41], vec![2.0; 21 * 41], more);
        let phase = 2.0 * PI * 1.5f64.hypot(1.0) * ran.time;
        let truth: Vec<f64> = mode(points).iter().map(|it| it * phase.cos()).collect();
        assert_eq!(ran.points, points);
        assert!(ran.field.iter().zip(truth).all(|(found, it)| (found - it).abs() < 2e-3));
    }
}

#[test]
fn a_source_gives_greens_function_with_its_ghost_and_sponges_return_under_one_percent() {
    let place = |places: &[f64]| json!({"shape": [1, places.len()], "values": places});
    let (speed, frequency) = (1500.0, 10.0);
    let shot = |source: &[f64], receiver: &[f64], until: f64| json!({"spacing": 20, "frequency": frequency, "source": source, "receivers": place(receiver), "until": until, "free_surface": true});
    let wave = |dimensions: usize| {
        train(
            json!({"dimensions": dimensions, "speed_range": [1, 1], "peak_ppw": 7.5, "width": 13, "correction_width": 7, "cfl": 0.6}),
        )
    };

    // On a line it is c/2 times the wavelet's integral. The free surface lies on the first value, at 0.
    let integral = |time: f64| (time - 1.5) * (-(PI * (time - 1.5)).powi(2)).exp() / frequency;
    let ran = run(&wave(1), &[50], vec![speed; 50], shot(&[207.0], &[633.0], 6.0));
    let direct =
        |distance: f64, time: f64| 0.5 * speed * integral(frequency * (time - distance / speed));
    assert!(trace_error(&ran, |time| direct(426.0, time) - direct(840.0, time)) < 0.01);

    // In a plane it is the wavelet's convolution with 1/(2π √(t² − r²/c²)), where t = (r/c) cosh s.
    let direct = |distance: f64, time: f64| {
        (0..2000)
            .map(|k| {
                ricker(
                    frequency * (time - distance / speed * ((f64::from(k) + 0.5) / 400.0).cosh()),
                )
            })
            .sum::<f64>()
            / 400.0
            / TAU
    };
    let ran =
        run(&wave(2), &[40, 50], vec![speed; 2000], shot(&[407.0, 33.0], &[707.0, 433.0], 3.0));
    assert!(
        trace_error(&ran, |time| direct(500.0, time) - direct(300f64.hypot(466.0), time)) < 0.01
    );

    let mut more = shot(&[300.0, 311.0, 33.0], &[420.0, 311.0, 193.0], 0.42);
    more["sponge"] = json!(4);
    let ran = run(&wave(3), &[30, 36, 40], vec![speed; 43_200], more);
    let direct = |distance: f64, time: f64| {
        ricker(frequency * (time - distance / speed)) / (2.0 * TAU * distance)
    };
    assert!(
        trace_error(&ran, |time| direct(200.0, time) - direct(120f64.hypot(226.0), time)) < 0.005
    );
}

#[test]
fn a_step_beyond_the_proof_is_refused_and_an_unstable_run_leaves_no_file() {
    let folder = Folder::new();
    folder.ok("train --kind wave -o m");
    folder.refuses("simulate m --cfl 1.1", 3, "use at most 0.95");
    let made = folder.run("new --kind wave --stencil centered --cfl 0.56 -o bad");
    assert!(made.stdout.starts_with("UNSTABLE") && made.stderr.contains("proved up to --cfl 0.54"));
    assert_eq!(folder.run("simulate bad --cfl 0.7 --points 36 --traces t.csv -o u.npy").status, 1);
    assert!(!folder.path("t.csv").exists() && !folder.path("u.npy").exists());

    // Eighth-order weights have the limit 0.5546, and a sponge needs a margin.
    folder.ok("new --kind wave --stencil centered --cfl 0.554 -o near");
    let with_sponge = folder.json("simulate near --open x --until 1 --points 36");
    assert!(
        with_sponge["stability"]["sponge"] == true
            && number(&with_sponge["cfl"]) < 0.5547 * 0.95f64.sqrt()
    );

    // With two passes a shorter step may leave the largest eigenvalue as it is.
    folder.ok("new --kind wave --dimensions 1 -n 13 --cfl 1.05 -o wide");
    let long = folder.json("simulate wide --open x --until 1000");
    assert!(long["stability"]["sponge"] == true && number(&long["largest"]) < 1e-3);
}

#[test]
fn a_loss_in_the_module_tunes_the_weights_and_repair_brings_the_proof_back() {
    let folder = Folder::new();
    folder.ok("new --kind wave --dimensions 1 -o m");
    let start: Vec<f64> = (0..16).map(|k| (9.0 * PI * (f64::from(k) + 0.5) / 16.0).sin()).collect();
    let (start, courant) = (tensor(&start, &[16]), tensor(&[1.0], &[1]));
    let loss = |module: &Leapfrog| {
        (module.advance(&start, &courant, 3)? - (&start * (27.0 * PI / 16.0).cos())?)?
            .sqr()?
            .sum_all()
    };
    let tuned = settings(json!({"init": folder.path("m")})).train_wave_with_loss(loss).unwrap();
    let before = loss(
        &Leapfrog::frozen(&Wave::load(folder.path("m")).unwrap(), DType::F64, &Device::Cpu)
            .unwrap(),
    )
    .unwrap();
    assert!(
        tuned.stability.certified
            && tuned.wave.training().unwrap().loss < 1e-3 * before.to_scalar::<f64>().unwrap()
    );

    let (model, monitor) = (AnyModel::Wave(tuned.wave.into()), Monitor::default());
    let is_certified = |model: &AnyModel| {
        serde_json::to_value(model.inspect(&Settings::default(), &monitor).unwrap()).unwrap()["stability"]
            ["certified"]
            == true
    };
    let changed =
        model.with_weights(&model.weights().iter().map(|it| 1.4 * it).collect::<Vec<_>>()).unwrap();
    assert!(!is_certified(&changed) && is_certified(&changed.repair(&monitor).unwrap()));
}

#[test]
fn the_closed_form_has_the_gradient_of_all_the_unrolled_steps() {
    let folder = Folder::new();
    folder.ok("train --kind wave --cfl 0.95 -o m");
    for call in [
        "--model m --unroll 442",
        "--kind wave --stencil centered --dimensions 1",
        "--kind wave --dimensions 3 --unroll 3",
    ] {
        let check = folder.json(&format!("gradcheck {call}"));
        assert!(check["passed"] == true && number(&check["resolution"]) < 1e-4, "{call}");
    }
}

#[test]
fn each_family_is_compared_at_its_own_best_and_the_transforms_remove_the_error_in_time() {
    let folder = Folder::new();
    folder.ok("train --kind wave --dimensions 1 -o m");
    let comparison = folder.json("compare m --until 10");
    let row = |name: &str| {
        comparison["schemes"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()
    };
    let work = |name: &str| number(&row(name)["work"]);
    assert!(
        comparison["schemes"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| it["reached"] == true && number(&it["misfit"]) <= 0.01)
    );
    assert!(
        work("taylor") <= work("taylor-8")
            && work("transforms") < 0.6 * work("taylor")
            && work("m") < 0.5 * work("taylor-8")
    );

    // The best that it finds can be had with those flags.
    let [ppw, ratio, cfl, wide, narrow] =
        ["peak_ppw", "speed_ratio", "cfl", "width", "correction_width"]
            .map(|key| number(&row("learned")[key]));
    folder.ok(&format!("train --kind wave --dimensions 1 --peak-ppw {ppw} --speed-range 1..{ratio} --cfl {cfl} -n {wide} --correction-width {narrow} --periods 10 -o best"));
    assert_close(
        number(&folder.json("simulate best")["misfit"]),
        number(&row("learned")["misfit"]),
        0.01,
    );
}

#[test]
fn a_uniform_line_gets_a_step_without_stray_waves_and_a_longer_one_is_told_of_them() {
    let exact = |time: f64| 0.5 * (time - 6.5) * (-(PI * (time - 6.5)).powi(2)).exp();
    for (cfl, errors) in [(None, 0.0..0.015), (Some(1.35), 0.1..1.0)] {
        let wave =
            train(json!({"dimensions": 1, "speed_range": [1, 1], "peak_ppw": 8, "cfl": cfl}));
        let shot = json!({"spacing": 0.125, "frequency": 1, "source": [5.06], "receivers": {"shape": [1, 1], "values": [10.06]}});
        let ran = run(&wave, &[100], vec![1.0; 100], shot);
        let error = trace_error(&ran, exact);
        assert!(
            errors.contains(&error) && (cfl.is_none() || ran.predicted_misfit > 0.5 * error),
            "{error} and {}",
            ran.predicted_misfit
        );
    }
}
