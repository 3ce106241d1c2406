use serde_json::Value;
use stencilfit::{Equation, Model, Scheme, Stability};

use crate::harness::*;

const SOUND: &str = "--speed 340 --period 50 -N 2000 -n 7";

fn band_error(report: &Value) -> f64 {
    number(&report["evaluation"]["band_error"])
}

/// Whether a report's weights are certified when typed in for another speed.
fn certified_at(folder: &Folder, report: &Value, problem: &str, speed: f64) -> bool {
    let (w1, w2) = (commas(&numbers(&report["w1"])), commas(&numbers(&report["w2"])));
    let flags = format!("{problem} --speed {speed} --dt {} --w1 {w1} --w2 {w2}", report["dt"]);
    folder.json(&format!("new {flags} -o typed"))["stability"]["certified"] == true
}

#[test]
fn a_stencil_for_a_band_beats_tam_and_webbs_there() {
    let folder = Folder::new();
    for (step, theirs) in
        [("--integrator ab3 --cfl 0.3", 0.106), ("--integrator rk4 --cfl 0.8", 0.038)]
    {
        let ours = folder.json(&format!("train {SOUND} {step} --ppw 6..20 -o m"));
        assert!(ours["stability"]["certified"] == true && band_error(&ours) < 0.006);
        assert_eq!(band_error(&folder.json("inspect m")), band_error(&ours));
        folder.ok(&format!("new {SOUND} {step} --stencil tam-webb -o tw"));
        assert_close(band_error(&folder.json("inspect tw --ppw 6..20")), theirs, 0.02);
    }
    let coarse = folder.json("train -N 12 -n 7 --integrator ab3 --cfl 0.3 --ppw 6..20 -o m");
    assert!(band_error(&coarse) < 0.006);
}

#[test]
fn a_range_of_speeds_is_stable_between_those_that_were_proved() {
    let folder = Folder::new();
    for (flag, target) in [("", 0.10), ("--symmetric", 0.13)] {
        let flags =
            format!("{SOUND} --integrator ab3 --cfl 0.3 --ppw 6..20 --speed-range 272..408 {flag}");
        let ours = folder.json(&format!("train {flags} -o m"));
        assert!(ours["stability"]["certified"] == true && band_error(&ours) < target);
        assert_eq!(numbers(&folder.json("inspect m")["stability"]["speeds"]).len(), 17);
        let certified =
            |speed| certified_at(&folder, &ours, "--period 50 -N 2000 --integrator ab3", speed);
        assert!(certified(273.1) && certified(401.7));
        assert_eq!(certified(-340.0), !flag.is_empty());
    }
}

#[test]
fn speeds_of_both_signs_imply_symmetry_which_not_every_integrator_allows() {
    let folder = Folder::new();
    let ours = folder.json("train --speed-range -1..2 --nu 1e-3 -n 5 -N 40 -o m");
    assert!(ours["symmetric"] == true && ours["stability"]["certified"] == true);
    assert!(certified_at(&folder, &ours, "--nu 1e-3 -N 40", -0.37));
    folder.refuses("train --speed-range -1..2 --integrator ab2 -o n", 3, "--integrator ab3");
    folder.refuses("train --symmetric --integrator ab2 -o n", 3, "--integrator ab3");
    folder.refuses("train --speed-range 2..1 -o n", 2, "lower speed first");
    folder.refuses("train --speed 3 --speed-range 1..2 -o n", 2, "leaves out the speed 3");
    folder.refuses("train --ppw 1..5 -o n", 2, "under 2 points");
    folder.refuses("train --method paper --symmetric -o n", 2, "only to --method stable");
}

#[test]
fn a_failure_within_a_range_names_its_speed() {
    let flags = "--stencil upwind-1 --integrator ab1 -N 100 --dt 0.01 --speed-range 0.5..1.5";
    let certificate = &Folder::new().json(&format!("new {flags} -o m"))["stability"]["certificate"];
    assert_eq!((&certificate["outcome"], number(&certificate["speed"])), (&"grows".into(), 1.0625));
}

#[test]
fn the_published_stencils_have_their_known_cfl_limits() {
    let limits = [
        ("tam-webb", 0.4194),
        ("tam-revised", 0.4401),
        ("bogey-bailly-9", 0.3873),
        ("bogey-bailly-11", 0.3648),
        ("bogey-bailly-13", 0.3389),
    ];
    for (name, cfl) in limits {
        let made = Folder::new()
            .json(&format!("new --stencil {name} --integrator ab3 -N 1000 --cfl 0.2 -o m"));
        assert_close(1000.0 * number(&made["stable_dt"][1]), cfl, 2e-4);
    }
}

#[test]
fn compare_gives_each_rival_its_own_step_and_says_who_wins() {
    let folder = Folder::new();
    folder.ok("train --dt-factor 1.1 -o m");
    let table = folder.json("compare m");
    let schemes = table["schemes"].as_array().unwrap();
    let is_rival = |row: &&Value| {
        row["name"] == "centered-10" && row["integrator"] == "rk4" && row["at_limit"] == true
    };
    let (ours, rival) = (&schemes[0], schemes.iter().find(is_rival).unwrap());
    assert_close(number(&rival["max_error"]), 7.2e-3, 0.02);
    assert!(number(&ours["max_error"]) < 0.11 * 7.2e-3);
    assert_close(number(&ours["work"]) / number(&rival["work"]), 0.5, 0.05);
    assert!(schemes[1..].iter().all(|row| row["integrator"] == "rk4"
        || row["stable"] == false
        || row["name"] == "upwind-9"
        || row["name"] == "lagrange"));

    folder.ok("new --stencil upwind-1 --integrator rk4 --cfl 0.1 -o poor");
    assert!(folder.ok("compare poor").stdout.starts_with("A classical scheme wins"));
    folder.ok("new --speed 2 -o other");
    folder.refuses("compare m other", 1, "cannot be compared");
}

#[test]
fn a_target_error_holds_on_other_cases_and_a_tighter_one_takes_no_larger_step() {
    let folder = Folder::new();
    let mut last = f64::INFINITY;
    for target in [0.1, 0.02] {
        let dt = number(
            &folder.json(&format!(
                "train -N 32 -n 7 --integrator ab2 --until 4 --target-error {target} -o m"
            ))["dt"],
        );
        assert!(dt < last);
        last = dt;
        let exact = |t: f64| {
            let wave = move |k: usize, eta: f64| {
                (eta * (std::f64::consts::TAU * (k as f64 / 32.0 - t) + eta)).cos() / eta.powi(4)
            };
            (0..32).map(move |k| (1..16).map(|eta| wave(k, f64::from(eta))).sum::<f64>())
        };
        folder.write(
            "u.npy",
            npy("<f8", false, &[2, 32], &exact(0.0).chain(exact(dt)).collect::<Vec<_>>()),
        );
        folder.ok("simulate m --initial u.npy --until 4 -o u.csv");
        let row: Vec<f64> = folder
            .text("u.csv")
            .lines()
            .last()
            .unwrap()
            .split(',')
            .map(|cell| cell.parse().unwrap())
            .collect();
        assert_all_close(&row[1..], &exact(row[0]).collect::<Vec<_>>(), 2.0 * target);
    }
    folder.refuses("train -N 16 -n 3 --target-error 1e-9 -o n", 3, "the best is");
}

#[test]
fn a_range_is_stable_between_the_speeds_of_its_proof() {
    let folder = Folder::new();
    folder.ok(
        "train --speed-range 0.2..1 --integrator ab3 --cfl 0.3 --ppw 6..20 --learn-alpha -n 7 -o m",
    );
    let model = Model::load(folder.path("m")).unwrap();
    let scheme = model.scheme();
    for k in 0..200 {
        let equation = Equation::new(0.2 + 0.004 * (f64::from(k) + 0.3), 0.0, 0.0).unwrap();
        let integrator = scheme.integrator().clone();
        let at = Scheme::new(
            equation,
            *scheme.grid(),
            integrator,
            scheme.dt(),
            scheme.w1(),
            scheme.w2(),
        );
        assert!(Stability::of(&at.unwrap()).certified, "{equation:?}");
    }
}
