//! What is chosen, applied or refused where the user gives no flag for it.

use std::f64::consts::TAU;

use serde_json::Value;
use stencilfit::{Data, Settings, simulate_with_frames};

use crate::harness::*;

fn warnings(report: &Value) -> Vec<&str> {
    let all = report["advice"].as_array().unwrap().iter();
    all.filter(|it| it["level"] == "warning").map(|it| it["kind"].as_str().unwrap()).collect()
}

#[test]
fn an_integrator_and_a_step_are_chosen_only_where_none_is_named_or_implied() {
    let folder = Folder::new();
    folder.ok("new -N 32 -n 5 -o start");
    for (flags, integrator) in [
        ("", "ab1"),
        ("--left dirichlet --right outflow", "ab1"),
        ("--symmetric", "ab4"),
        ("--speed-range 0.5..2", "ab4"),
        ("--nonlinearity 1 --nu 1e-3", "rk4"),
    ] {
        let report = folder.json(&format!("train -N 32 -n 5 --max-iterations 20 {flags} -o m"));
        assert!(
            report["integrator"] == integrator && report["stability"]["stable"] == true,
            "{flags}"
        );
        assert!(
            // Five centred points turn a wave by up to 1.372 a cell, and AB4 bears 0.43.
            (if integrator == "ab4" { 0.28..=0.2821 } else { 0.89..=0.9 })
                .contains(&number(&report["max_cfl"])),
            "{flags}: {}",
            report["max_cfl"]
        );
    }
    for flags in
        ["--method paper", "--dt-factor 1", "--learn-alpha", "--init start", "--integrator ab2"]
    {
        let report = folder.json(&format!("train -N 32 -n 5 --max-iterations 20 {flags} -o m"));
        assert_eq!(
            (&report["integrator"], &report["dt"]),
            (&"ab2".into(), &folder.json("inspect start")["dt"])
        );
    }
}

#[test]
fn the_integrator_is_chosen_for_the_grid_of_the_data() {
    // On cells of size 1 advection outruns this dispersion, and on the default grid it would not.
    let folder = Folder::new();
    let wave = |k: usize| {
        let (t, x, wavenumber) = (0.25 * (k / 64) as f64, k % 64, TAU / 64.0);
        let phase = wavenumber * (x as f64 - t) + 0.01 * wavenumber.powi(3) * t;
        format!("{t},{x},{}\n", phase.sin())
    };
    folder.write("d.csv", format!("t,x,u\n{}", (0..12 * 64).map(wave).collect::<String>()));
    let flags = "--data d.csv --speed 1 --dispersivity 0.01 -n 5 --max-iterations 20";
    assert_eq!(folder.json(&format!("train {flags} -o m"))["integrator"], "ab1");
}

#[test]
fn a_rival_with_another_integrator_than_the_named_one_is_a_note() {
    let folder = Folder::new();
    assert_eq!(warnings(&folder.json("train -n 7 -o m")), [""; 0]);
    let named = folder.json("train -n 7 --integrator ab2 -o m");
    assert_eq!(warnings(&named), [""; 0]);
    assert!(named["advice"][0]["text"].as_str().unwrap().contains("lagrange with ab1"));
}

#[test]
fn train_and_compare_name_the_same_winner() {
    let folder = Folder::new();
    let said = folder
        .ok("train --nonlinearity 1 --nu 0.01 -N 48 -n 7 --integrator ab2 --exact-degree 0 -o m")
        .stderr;
    let verdict = folder.ok("compare m").stdout;
    let winner = verdict
        .strip_prefix("A classical scheme wins over 'm': ")
        .unwrap()
        .split(" has")
        .next()
        .unwrap();
    assert!(
        said.contains(&format!("a classical scheme is better: {winner} at")),
        "{said}{verdict}"
    );
}

#[test]
fn the_printed_step_and_speeds_are_stable_when_typed_back() {
    let folder = Folder::new();
    let text = folder.ok("train -n 7 --integrator rk4 --cfl 1.5 -o m").stdout;
    let dt = text.split(", dt ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(
        folder.json(&format!("simulate m --dt {dt} --until 0.1"))["stability"]["certified"],
        true
    );
    // First-order upwind is stable just for Courant numbers from 0 to 1.
    let upwind = folder.json("new --stencil upwind-1 --integrator ab1 -n 3 --cfl 0.25 -o m");
    assert_all_close(&numbers(&upwind["stable_speeds"]), &[0.0, 4.0], 0.01);
    folder.ok(&format!("export m --speed {} -o w.json", upwind["stable_speeds"][1]));
}

#[test]
fn other_points_get_the_largest_stable_step_up_to_the_same_courant_number() {
    let folder = Folder::new();
    // Upwind with Euler is stable while C + 2d ≤ 1, so on N points up to dt = 1/(N + 0.002 N²).
    folder.ok("new --stencil upwind-1 --integrator ab1 -n 3 --nu 1e-3 -N 100 --dt 0.008 -o m");
    for (points, dt) in [(50, 0.016), (500, 1e-3)] {
        let run = folder.json(&format!("simulate m -N {points} --until 1"));
        assert_close(number(&run["time"]) / number(&run["steps"]), dt, 2e-4);
        assert_eq!(run["stability"]["certified"], true);
    }
}

#[test]
fn growth_that_the_equation_has_is_no_divergence() {
    let folder = Folder::new();
    folder.ok(
        "new --nu -1 --hyperdiffusivity 1 --period 22 -N 32 -n 7 --integrator rk4 --dt 1e-3 -o m",
    );
    let wave: Vec<f64> = (0..32).map(|k| (3.0 * TAU * f64::from(k) / 32.0).sin()).collect();
    folder.write("u.npy", npy("<f8", false, &[32], &wave));
    let run = folder.json("simulate m --initial u.npy --until 40");
    assert!(run["diverged"] == false && number(&run["climate"]["max_size"]) > 1000.0);
}

#[test]
fn a_refused_run_keeps_the_flow_that_was_saved() {
    let folder = Folder::new();
    folder.ok("new --kind transport -o flux");
    folder.write("flow.npy", "old");
    folder.refuses("simulate flux --save-flow flow.npy --until 1e9", 2, "limit");
    assert_eq!(folder.text("flow.npy"), "old");
}

#[test]
fn a_file_of_another_period_is_refused() {
    let folder = Folder::new();
    folder.ok("new -N 8 -n 3 --integrator rk4 -o m");
    folder.write("u.csv", "t,0,0.5,1,1.5,2,2.5,3,3.5\n0,1,2,3,4,5,4,3,2\n1,2,1,2,3,4,5,4,3\n");
    folder.refuses("simulate m --initial u.csv", 1, "--period 4");
}

#[test]
fn a_batch_of_single_frames_stays_a_batch() {
    let model = Settings::default().new_model().unwrap().model;
    let mut settings = Settings::default();
    let starts = (0..202).map(|k| (TAU * f64::from(k) / 101.0 + f64::from(k / 101)).sin());
    (settings.initial, settings.until) =
        (Some(Data::array(&[2, 1, 101], starts.collect())), Some(0.1));
    let mut cases = 0;
    simulate_with_frames(&model, &settings, |step, _| cases += usize::from(step == 0)).unwrap();
    assert_eq!(cases, 2);
}

#[test]
fn burgers_is_exact_for_polynomials_and_no_worse_than_centred_differences() {
    let folder = Folder::new();
    let flags = "--nonlinearity 1 --nu 0.01 -N 48 -n 9";
    let learned = folder.json(&format!("train {flags} -o m"));
    assert_eq!(learned["training"]["exact_degree"], 4);
    let centred = folder.json(&format!("new {flags} --integrator rk4 --dt {} -o c", learned["dt"]));
    let [learned, centred] = [learned, centred].map(|it| number(&it["evaluation"]["max_error"]));
    assert!(learned < 1.5 * centred, "{learned} and {centred}");
}

#[test]
fn downwind_weights_are_not_sent_to_another_integrator() {
    let said = Folder::new().ok("new --w1 0,-1,1 --cfl 0.5 -o m").stderr;
    assert!(said.contains("try other weights") && !said.contains("rk4"), "{said}");
}

#[test]
fn the_time_limit_ends_a_spin_up() {
    let call = "train --nonlinearity 1 --nu -1 --hyperdiffusivity 1 --period 32 -N 32 --time-limit 1e-9 -o m";
    Folder::new().refuses(call, 3, "before the cases are spun up");
}

#[test]
fn a_nonlinear_model_meets_finer_rivals_at_no_more_work() {
    let folder = Folder::new();
    folder.ok("new --nonlinearity 1 --nu 0.01 -N 32 -n 11 --integrator rk4 --dt 0.02 -o m");
    let schemes = folder.json("compare m")["schemes"].as_array().unwrap().clone();
    let is_finer =
        |it: &&serde_json::Value| number(&it["points"]) > 32.0 || it["name"] == "pseudospectral";
    let finer: Vec<_> = schemes.iter().filter(is_finer).collect();
    assert!(finer.iter().all(|it| number(&it["work"]) <= number(&schemes[0]["work"])));
    assert!(finer.iter().any(|it| it["name"] == "pseudospectral"));

    // A rival is the scheme that `new` makes on its grid.
    let rival =
        finer.iter().find(|it| it["name"] == "centered-4" && it["integrator"] == "rk4").unwrap();
    let call = format!(
        "new --nonlinearity 1 --nu 0.01 -N {} -n 5 --integrator rk4 --dt {} -o r",
        rival["points"], rival["dt"]
    );
    let error = number(&folder.json(&call)["evaluation"]["max_error"]);
    assert!((number(&rival["max_error"]) / error - 1.0).abs() < 0.05, "{rival} against {error}");
}

#[test]
fn weights_that_lose_their_accuracy_at_another_step_or_speed_say_so() {
    let folder = Folder::new();
    folder.ok("train -N 64 -n 7 -o m");
    for (call, is_lost) in [
        ("simulate m --until 0.1 --dt 0.005", true),
        ("export m --speed 0.5 -o solver.py", true),
        ("simulate m --until 0.1 --points 32", false),
    ] {
        let advice = folder.json(call)["advice"].to_string();
        assert_eq!(advice.contains("lost_accuracy"), is_lost, "{call}: {advice}");
    }
}

#[test]
fn no_rival_wins_by_ending_its_run_early() {
    let folder = Folder::new();
    let errors = ["0.04143116596271646", "0.04143"].map(|dt| {
        number(&folder.json(&format!("new --nonlinearity 1 --integrator rk4 --dt {dt} -o m"))["evaluation"]["max_error"])
    });
    assert_close(errors[0], errors[1], 0.1);
}
