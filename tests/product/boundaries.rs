//! Stencils between two ends: their rows, their proof and their data.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use candle_core::{DType, Device, Module, Tensor};
use candle_nn::{VarBuilder, VarMap};
use serde_json::{Value, json};
use stencilfit::nn::{self, Stencil, StencilConfig, Stepper};
use stencilfit::{Data, End, Model, Settings, Stability, repair, simulate_with_frames};

use crate::harness::{Folder, assert_all_close, commas, npy, number, numbers};

const CHANNEL: &str = "--left dirichlet --right outflow";
const ROD: &str = "--left neumann --right neumann --speed 0 --nu 1";

/// RK3 at CFL 0.8, with c = 1 on 41 points.
static LEARNED: LazyLock<Model> = LazyLock::new(|| {
    let settings = json!({"left": "dirichlet", "right": "outflow", "points": 41, "width": 7, "integrator": "rk3", "cfl": 0.8});
    let summary = serde_json::from_value::<Settings>(settings).unwrap().train().unwrap();
    assert!(summary.stability.certified);
    summary.model
});

fn with_channel() -> Folder {
    let folder = Folder::new();
    LEARNED.save(folder.path("m.st")).unwrap();
    folder
}

/// sin 2π(x − t), as (time, x) on a line of length 1.
fn wave(frames: usize, points: usize, dt: f64) -> Vec<f64> {
    let value = |k: usize| {
        (TAU * ((k % points) as f64 / (points - 1) as f64 - (k / points) as f64 * dt)).sin()
    };
    (0..frames * points).map(value).collect()
}

fn frames(model: &Model, settings: &Settings) -> Vec<Vec<f64>> {
    let mut all = Vec::new();
    simulate_with_frames(model, settings, |_, frame| all.push(frame.to_vec())).unwrap();
    all
}

/// The model's file with one entry of its left rows changed.
fn with_left_entry(folder: &Folder, entry: usize, change: f64) -> Model {
    let mut bytes = folder.read("m.st");
    let (header, metadata) = safetensors::SafeTensors::read_metadata(&bytes).unwrap();
    let at = 8 + header + metadata.info("left").unwrap().data_offsets.0 + 8 * entry;
    let value = f64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) + change;
    bytes[at..at + 8].copy_from_slice(&value.to_le_bytes());
    folder.write("edited.st", bytes);
    Model::load(folder.path("edited.st")).unwrap()
}

#[test]
fn learned_rows_beat_summation_by_parts_at_no_more_work() {
    let report = with_channel().json("compare m.st --ppw 16..16");
    let schemes = report["schemes"].as_array().unwrap();
    for name in ["sbp-4-2", "sbp-6-3", "one-sided"] {
        let rival = schemes.iter().find(|it| it["name"] == name).unwrap();
        let work = number(&rival["work"]) / number(&schemes[0]["work"]);
        assert!(rival["stable"] == true && (0.9..=1.0).contains(&work), "{rival}");
        assert!(number(&rival["band_error"]) > 4.0 * number(&schemes[0]["band_error"]), "{report}");
    }
}

#[test]
fn the_rivals_converge_with_every_kind_of_end() {
    let folder = Folder::new();
    for ends in
        ["--speed -1 --left neumann --right dirichlet", "--left dirichlet --right dirichlet"]
    {
        let errors = [41, 81].map(|points| {
            folder.ok(&format!("new {ends} --nu 0.03 -N {points} -n 5 --integrator rk4 -o m.st"));
            let schemes = folder.json("compare m.st")["schemes"].clone();
            [1, 2, 3].map(|rival| number(&schemes[rival]["max_error"]))
        });
        assert!((0..3).all(|rival| errors[1][rival] < errors[0][rival] / 4.0), "{errors:?}");
    }
}

#[test]
fn the_proved_bound_holds_for_every_state_of_a_basis() {
    let bound = Stability::of(LEARNED.scheme()).ends.unwrap().growth_bound.unwrap();
    let mut settings = Settings::default();
    let basis = (0..40 * 41).map(|k| f64::from(k % 41 == k / 41 + 1)).collect();
    (settings.initial, settings.until) = (Some(Data::array(&[40, 41], basis)), Some(6.0));
    settings.axes = serde_json::from_value(json!(["case", "x"])).unwrap();
    let sizes: Vec<f64> = frames(&LEARNED, &settings)
        .iter()
        .map(|it| it.iter().map(|u| u * u).sum::<f64>().sqrt())
        .collect();
    assert!(sizes.iter().all(|&size| size <= bound) && bound < 1e3, "{bound}");
    assert!(sizes[sizes.len() - 1] < 1e-2);
}

#[test]
fn rows_that_grow_are_caught_by_the_proof_and_by_the_check() {
    let folder = with_channel();
    let edited = with_left_entry(&folder, 0, 400.0);
    let stability = Stability::of(edited.scheme());
    assert!(!stability.stable && !stability.certified && stability.grid_radius > 1.5);
    assert_eq!(stability.ends.unwrap().half_line_modes, Some(1));
    for (name, stable, outcome) in [("m", true, "checked"), ("edited", false, "ends_grow")] {
        let run =
            folder.run(&format!("simulate {name}.st -N 1001 --dt 0.0008 --until 0.01 --json"));
        assert_eq!(run.status, i32::from(!stable));
        let report: Value = serde_json::from_str(&run.stdout).unwrap();
        let found = &report["stability"];
        assert_eq!(
            (&found["stable"], &found["certified"], &found["growth_bound"]),
            (&json!(stable), &json!(false), &Value::Null)
        );
        assert_eq!(found["certificate"]["outcome"], outcome);
    }
}

#[test]
fn without_a_proof_every_check_must_pass() {
    let folder = Folder::new();
    // Its matrix is triangular, with every eigenvalue inside, and a run grows 1e25-fold.
    let past_its_limit = "new --left outflow --right dirichlet --speed -1 --stencil upwind -n 3 --integrator ab1 --cfl 1.5";
    assert_eq!(folder.json(&format!("{past_its_limit} -o m.st"))["stability"]["stable"], false);
    // Neither end has a growing mode, but waves grow as they pass to and fro.
    folder.ok(&format!("new {CHANNEL} -n 5 --integrator rk4 --cfl 1 -N 601 -o m.st"));
    let stability = &folder.json("simulate m.st --dt 3.3333e-4 --until 0.01")["stability"];
    assert_eq!((&stability["half_line_modes"], &stability["stable"]), (&json!(0), &json!(false)));
}

#[test]
fn an_insulated_rod_is_certified_on_its_differences_and_keeps_its_heat() {
    let folder = Folder::new();
    let report = folder.json(&format!("train {ROD} -N 33 -n 5 --dt-factor 0.5 -o rod.st"));
    assert!(
        report["stability"]["certified"] == true && report["stability"]["of_differences"] == true
    );
    let (dt, pi) = (number(&report["dt"]), TAU / 2.0);
    let exact = |k: usize| {
        5.0 + (pi * (k % 33) as f64 / 32.0).cos() * (-pi * pi * dt * (k / 33) as f64).exp()
    };
    folder.write(
        "u.npy",
        npy("<f8", false, &[3000, 33], &(0..3000 * 33).map(exact).collect::<Vec<_>>()),
    );
    assert!(number(&folder.json("simulate rod.st --reference u.npy")["max_error"]) < 1e-4);
}

#[test]
fn a_file_keeps_both_ends_and_sets_the_grid_and_the_step() {
    let folder = Folder::new();
    let (x, values) = (
        (0..61).map(|k| format!(",{}", f64::from(k) / 60.0)).collect::<String>(),
        wave(80, 61, 0.02),
    );
    let rows = values
        .chunks(61)
        .zip(0..)
        .map(|(row, k)| format!("{},{}\n", 0.02 * f64::from(k), commas(row)));
    folder.write("u.csv", format!("t{x}\n{}", rows.collect::<String>()));
    let report = folder
        .json(&format!("train {CHANNEL} --data u.csv --coarsen 2 -n 5 --integrator rk4 -o m.st"));
    assert_eq!(
        report["grid"],
        json!({"points": 31, "period": 1.0, "left": "dirichlet", "right": "outflow"})
    );
    assert_eq!(report["dt"], 0.02);
    let error = number(&report["training"]["data_error"]["max_error"]);
    assert!(error < 2e-3, "{error}");
    assert_eq!(folder.json("simulate m.st --reference u.csv --coarsen 2")["max_error"], error);
    folder.refuses("simulate m.st --reference u.csv", 1, "--coarsen 2");
    folder.refuses("simulate m.st --reference u.csv --coarsen 7", 2, "60 cells");
}

#[test]
fn data_come_from_a_number_or_a_table_and_a_step_does_not_ring() {
    let folder = with_channel();
    let table = (0..=100)
        .map(|k| format!("{};{}\n", 0.013 * f64::from(k), (-TAU * 0.013 * f64::from(k)).sin()));
    folder.write("g.csv", format!("time;u\n{}", table.collect::<String>()));
    folder.write("u.npy", npy("<f8", false, &[41], &wave(1, 41, 0.0)));
    let mut settings = Settings::default();
    settings.initial = Some(folder.path("u.npy").into());
    settings.left_data = Some(Data::from(folder.path("g.csv")).into());
    assert_all_close(&frames(&LEARNED, &settings).concat(), &wave(66, 41, 0.02), 1e-3);
    folder.refuses("simulate m.st --left-data g.csv --until 2", 2, "covers the times 0 to 1.3");

    (settings.initial, settings.left_data, settings.until) = (None, Some((-1.0).into()), Some(5.0));
    let run = frames(&LEARNED, &settings);
    assert!(run.concat().iter().all(|u| u.abs() < 1.5));
    assert_all_close(&run[run.len() - 1], &[-1.0; 41], 1e-2);
    for (text, words) in [
        ("0 1\n1 2 3\n", "line 2"),
        ("0 1\n0 2\n", "do not rise"),
        ("0 1\n1 nan\n", "entry 1"),
        ("0 1\n", "fewer than two"),
    ] {
        folder.write("bad.txt", text);
        folder.refuses("simulate m.st --left-data bad.txt", 1, words);
    }
}

#[test]
fn the_layer_matches_simulate_and_learns_its_rows() {
    let multistep = json!({"left": "neumann", "right": "dirichlet", "speed": -1, "nu": 0.05, "points": 41, "width": 5, "integrator": "ab3"});
    let multistep =
        serde_json::from_value::<Settings>(multistep).unwrap().new_model().unwrap().model;
    for model in [&*LEARNED, &multistep] {
        let (scheme, start) = (model.scheme(), wave(1, 41, 0.0));
        let data: Vec<f64> = (0..=30).map(|k| (0.2 * f64::from(k)).sin()).collect();
        let table =
            data.iter().zip(0..).flat_map(|(&value, k)| [scheme.dt() * f64::from(k), value]);
        let mut settings = Settings::default();
        settings.initial = Some(Data::array(&[41], start.clone()));
        settings.left_data = Some(Data::array(&[31, 2], table.collect()).into());
        settings.right_data =
            (scheme.grid().ends().unwrap()[1] != End::Outflow).then(|| 0.5.into());
        let variables = VarMap::new();
        let layer = nn::stencil(
            scheme.into(),
            VarBuilder::from_varmap(&variables, DType::F64, &Device::Cpu),
        )
        .unwrap();
        assert_eq!(layer.scheme().unwrap(), *scheme);
        let [start, left, right] =
            [start, data, vec![0.5]].map(|it| Tensor::new(it, &Device::Cpu).unwrap());
        let stepper = Stepper::new(layer, scheme.integrator(), scheme.dt());
        let run = stepper.rollout_with_data(&[start], 30, [&left, &right]).unwrap();
        assert_all_close(
            &run.to_vec2().unwrap().concat(),
            &frames(model, &settings)[1..].concat(),
            1e-12,
        );
        let gradients = run.sqr().unwrap().sum_all().unwrap().backward().unwrap();
        assert_eq!(variables.all_vars().iter().filter_map(|it| gradients.get(it)).count(), 4);
    }
    let layer = Stencil::from_config(
        StencilConfig::from(LEARNED.scheme()).with_zero_sum(),
        DType::F32,
        &Device::Cpu,
    )
    .unwrap();
    let rate = layer.forward(&Tensor::ones((2, 3, 50), DType::F32, &Device::Cpu).unwrap()).unwrap();
    assert!(rate.flatten_all().unwrap().to_vec1::<f32>().unwrap().iter().all(|it| it.abs() < 1e-3));
    assert!(layer.penalty().is_err() && repair(LEARNED.scheme()).is_err());
}

#[test]
fn the_gradient_by_the_rows_is_checked_and_a_wrong_one_fails() {
    let folder = with_channel();
    assert_eq!(
        folder.json(&format!("gradcheck {ROD} -n 5 --integrator ab3 --dt-factor 0.5"))["passed"],
        true
    );
    let report = folder.json("gradcheck --model m.st --dump case.json");
    let mut gradient = numbers(&report["gradients"]["backprop"]);
    assert_eq!((gradient.len(), &report["passed"]), (2 * 4 * 8, &json!(true)));
    gradient[9] *= 1.001;
    folder.write("mine.json", json!(gradient).to_string());
    let outcome = folder.run("gradcheck --model m.st --against mine.json");
    assert!(outcome.status == 1 && outcome.stdout.contains("at left[1,1]."), "{}", outcome.stdout);
}

#[test]
fn the_file_has_format_2_and_the_figure_and_a_study_honour_the_ends() {
    let folder = with_channel();
    assert!(
        String::from_utf8_lossy(&folder.read("m.st"))
            .contains(r#"{\"format\":2,\"kind\":\"stencil\""#)
    );
    assert_eq!(Model::load(folder.path("m.st")).unwrap().scheme(), LEARNED.scheme());
    folder.ok("plot m.st -o m.svg");
    assert!(
        ["Transient growth", "Eigenvalues", "proved bound"]
            .iter()
            .all(|it| folder.text("m.svg").contains(it))
    );
    folder.write("grid.toml", "left = 'dirichlet'\nright = 'outflow'\npoints = 21\nwidth = 3\nintegrator = 'rk4'\ncfl = 0.5");
    let summary = folder.json("study grid.toml -o study");
    assert_eq!((&summary["measure"], &summary["failed"]), (&json!("pulse_error"), &json!(0)));
    assert!(folder.text("study/results.csv").contains(",left,right,pulse_error,rows\n"));
}

#[test]
fn ends_that_are_ill_posed_or_not_served_are_refused_by_name() {
    let folder = with_channel();
    for (flags, words) in [
        ("--left outflow --right dirichlet", "--left outflow is where the flow comes in"),
        (
            "--left dirichlet --right neumann --speed -1 --nu 0.1",
            "--right neumann is where the flow comes in",
        ),
        ("--left dirichlet --right dirichlet", "where the flow leaves"),
        ("--left dirichlet --right outflow --nu 0.1", "each end needs one"),
        ("--left dirichlet", "give --right"),
    ] {
        folder.refuses(&format!("train {flags} -o no.st"), 2, words);
    }
    for flags in [
        "--nonlinearity 1",
        "--speed-range 1..2",
        "--method paper",
        "--target-error 0.1",
        "--points 24",
        "--width 23",
        "--left-data 1",
    ] {
        folder.refuses(
            &format!("train {CHANNEL} {flags} -o no.st"),
            2,
            flags.split(' ').next().unwrap(),
        );
    }
    folder.refuses("train --kind transport --left dirichlet -o no.st", 2, "--left");
    folder.refuses("simulate m.st --right-data 1", 2, "takes no data");
    folder.refuses("export m.st --speed 2 -o no.c", 2, "periodic");
    let thin_layer = folder
        .ok("new --left dirichlet --right neumann --nu 0.002 -n 3 --integrator rk4 --cfl 0.5 -o thin.st");
    assert!(thin_layer.stderr.contains("thinner than a cell"));
}
