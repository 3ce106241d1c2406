use serde_json::Value;
use stencilfit::Stability;

use crate::harness::*;

/// Trains, checks the certificate, and returns the report.
#[track_caller]
pub fn certified(folder: &Folder, flags: &str) -> Value {
    let report = folder.json(&format!("train {flags} -o m"));
    assert!(
        report["stability"]["certified"] == true && report["training"]["method"] == "stable",
        "{flags}"
    );
    report
}

fn error(report: &Value) -> f64 {
    number(&report["evaluation"]["max_error"])
}

#[test]
fn pure_advection_with_ab2_is_certified_and_accurate() {
    let folder = Folder::new();
    let report = certified(&folder, "--dt-factor 1.1");
    assert!(number(&folder.json("simulate m")["max_error"]) < 1e-3);
    assert!(numbers(&report["w1"]).iter().sum::<f64>().abs() < 1e-15);
}

#[test]
fn every_integrator_is_certified_in_any_units() {
    let folder = Folder::new();
    let problems = [
        "--speed -3e8 --period 1e-3 -N 16",
        "--speed 0 --nu 1e-9 -N 200000",
        "--speed 0.3 --nu 2 --period 1e3",
    ];
    for (integrator, problem) in
        ["ab1", "ab2", "ab3", "ab4", "ab5", "rk2", "rk3", "rk4"].iter().zip(problems.iter().cycle())
    {
        certified(&folder, &format!("{problem} --integrator {integrator} -n 5 --dt-factor 1.7"));
    }
}

#[test]
fn a_fine_grid_beats_sixth_order_differences() {
    let report = certified(
        &Folder::new(),
        "--speed 340 --period 50 -N 2000 -n 7 --integrator ab3 --cfl 0.3",
    );
    assert!(error(&report) < 1e-6);
}

#[test]
fn no_stable_classical_stencil_has_a_lower_loss_even_with_no_iterations() {
    let folder = Folder::new();
    let problem = "--integrator rk4 --cfl 0.2 -n 9 -p 8";
    let trained = certified(&folder, &format!("{problem} --max-iterations 0"));
    assert_eq!(trained["training"]["stop"], "max_iterations");
    let centred = folder.json(&format!("gradcheck --stencil centered {problem}"));
    assert_close(number(&trained["training"]["loss"]), number(&centred["loss"]), 1e-4);
}

#[test]
fn the_physical_engine_finds_the_same_stencil() {
    let folder = Folder::new();
    let weights = |engine| {
        numbers(&certified(&folder, &format!("-N 24 -n 5 -Q 2 -T 2 --engine {engine}"))["w1"])
    };
    assert_all_close(&weights("physical"), &weights("spectral"), 1e-3);
}

#[test]
fn both_methods_keep_the_exact_degree() {
    let folder = Folder::new();
    for flags in ["--dt-factor 2.5", "--method paper --min-line-step 1e-13 --speed -1 --nu 1e-3"] {
        let report = folder.json(&format!("train --exact-degree 2 {flags} -o m"));
        assert!(number(&report["training"]["iterations"]) > 5.0);
        let moments = |key: &str| {
            [0, 1, 2].map(|k| {
                numbers(&report[key])
                    .iter()
                    .zip(-5i32..)
                    .map(|(w, j)| w * f64::from(j.pow(k)))
                    .sum()
            })
        };
        assert_all_close(&moments("w1"), &[0.0, 1.0, 0.0], 1e-11);
        assert_all_close(&moments("w2"), &[0.0, 0.0, 2.0], 1e-11);
    }
}

#[test]
fn an_impossible_request_exits_3_and_says_what_to_relax() {
    let folder = Folder::new();
    folder.refuses(
        "train --exact-degree 2 -n 5 --cfl 1.9 --integrator ab2 -o m",
        3,
        "try a lower --exact-degree",
    );
    folder.refuses("train -n 5 --cfl 3 -o m", 3, "a step reaches only 2");
    folder.refuses("train --exact-degree 4 -n 5 -o m", 2, "use 3 or less");
    folder.refuses("train --min-line-step 1e-9 -o m", 2, "only to --method paper");
}

#[test]
fn each_warning_appears_only_when_it_applies() {
    let warnings =
        ["its error reaches", "warning: a classical scheme is better", "--method stable"];
    let cases = [
        ("--exact-degree 2 --dt-factor 4 --integrator ab3", [true, false, false]),
        ("--nu 0.01 --dt-factor 0.3", [false, false, false]),
        ("--nu 0.01 --dt-factor 0.3 --integrator rk4 -p 1", [false, true, false]),
        ("--method paper", [false, false, true]),
    ];
    for (flags, expected) in cases {
        let stderr = Folder::new().ok(&format!("train {flags} -o m")).stderr;
        assert_eq!(warnings.map(|words| stderr.contains(words)), expected, "{flags}\n{stderr}");
    }
}

#[test]
fn data_with_one_mode_rounding_or_noise_gives_a_good_stencil() {
    let shape = [2, 30, 101];
    let clean = waves(shape, 0.005);
    let sine: Vec<f64> = (0..30 * 101)
        .map(|at| {
            let (t, k) = ((at / 101) as f64 * 0.005, std::f64::consts::TAU);
            (k * ((at % 101) as f64 / 101.0 - t)).sin() * (-1e-3 * k * k * t).exp()
        })
        .collect();
    let noisy: Vec<f64> = clean
        .iter()
        .zip(0..)
        .map(|(u, at)| u + 2e-3 * (f64::from(at).sin() * 1e5).fract())
        .collect();
    let files = [
        (npy("<f8", false, &[30, 101], &sine), false, 1e-4),
        (npy("<f4", false, &shape, &clean), false, 1e-4),
        (npy("<f8", false, &shape, &noisy), true, 2e-2),
    ];
    let folder = Folder::new();
    for (file, warns, bound) in files {
        folder.write("u.npy", file);
        assert_eq!(
            folder.ok("train --data u.npy --dt 0.005 --nu 1e-3 -o m").stderr.contains("noise"),
            warns
        );
        let report = folder.json("inspect m");
        assert!(
            report["stability"]["certified"] == true && error(&report) < bound,
            "{}",
            error(&report)
        );
    }
}

#[test]
fn every_shipped_model_loads_and_is_certified() {
    let models = shipped_models();
    assert!(
        models.len() >= 6 && models.iter().all(|model| Stability::of(model.scheme()).certified)
    );
}
