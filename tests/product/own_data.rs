use stencilfit::{Engine, Error, Loss, Model, ReadOptions, Recording, Settings, Setup};

use crate::harness::*;
use crate::writers::npz;

fn with_waves(shape: [usize; 3], gap: f64) -> Folder {
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &shape, &waves(shape, gap)));
    folder
}

#[test]
fn frames_far_apart_get_a_number_of_substeps_that_works() {
    let folder = with_waves([2, 12, 32], 0.15);
    let call = "train --data u.npy --frame-dt 0.15 --nu 1e-3 -n 7 -Q 3 -o m";
    // The waves cross 4.8 cells from frame to frame.
    assert_close(number(&folder.json(call)["dt"]), 0.15 / 6.0, 1e-15);
    let trained = folder.json(&format!("{call} --integrator ab2"));
    assert!(trained["stability"]["certified"] == true && trained["dt"] == 0.015);
    let run = folder.json("simulate m --reference u.npy --frame-dt 0.15");
    assert!(run["start_frames"] == 1 && run["steps"] == 110 && number(&run["max_error"]) < 0.01);
    assert_eq!(figures(run), figures(folder.json("simulate m --reference u.npy --substeps 10")));
    folder.ok(
        "gradcheck --data u.npy --frame-dt 0.15 --substeps 10 --nu 1e-3 -n 5 -Q 2 --integrator ab3",
    );
}

#[test]
fn errors_against_a_reference_are_those_of_the_definition() {
    // The scheme shifts by one cell a step, and the reference stands still.
    let folder = Folder::new();
    folder.ok("new --stencil upwind-1 --integrator ab1 -N 4 -n 3 --cfl 1 -o m");
    let cases = [[1.0, 0.0, -1.0, 0.0].repeat(5), [3.0, 1.0, 3.0, 1.0].repeat(5)].concat();
    folder.write("u.npy", npy("<f8", false, &[2, 5, 4], &cases));
    let run = folder.json("simulate m --reference u.npy --until 0.5");
    let nrmse = [(2f64.sqrt() + 0.8f64.sqrt()) / 2.0, 1.0];
    for (frame, (time, nrmse)) in
        run["frames"].as_array().unwrap().iter().zip([0.25, 0.5].into_iter().zip(nrmse))
    {
        assert_all_close(
            &["time", "max_error", "nrmse"].map(|key| number(&frame[key])),
            &[time, 2.0, nrmse],
            1e-14,
        );
    }
    assert_close(number(&run["nrmse"]), (nrmse[0] + nrmse[1]) / 2.0, 1e-14);
    assert_eq!(
        folder.json("simulate m --reference u.npy --frame-dt 0.125")["frames"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    folder.refuses("simulate m --reference u.npy --until 2", 2, "past the reference");
}

#[test]
fn held_out_data_is_not_trained_on_and_gets_its_own_error() {
    let flags = "--data u.npy --dt 0.01 --nu 1e-3 -n 5 -Q 4 -o m";
    for (shape, kept) in [([4, 12, 24], "--cases 3"), ([1, 40, 24], "--frames 0..30")] {
        let folder = with_waves(shape, 0.01);
        let part = folder.json(&format!("train {flags} {kept}"));
        let held = folder.json(&format!("train {flags} --holdout 0.25"));
        assert_eq!(held["w1"], part["w1"]);
        assert!(held["training"]["cases"] == shape[0] && held["training"]["frames"][1] == shape[1]);
        let run = folder.json("simulate m --reference u.npy --holdout 0.25");
        assert_eq!(
            (
                &held["training"]["holdout_error"]["nrmse"],
                &held["training"]["holdout_error"]["max_error"]
            ),
            (&run["nrmse"], &run["max_error"])
        );
        assert_eq!(
            folder.json("compare m --reference u.npy --holdout 0.25")["schemes"][0]["nrmse"],
            run["nrmse"]
        );
    }
}

#[test]
fn a_target_error_on_a_file_takes_a_step_that_lines_up_with_its_frames() {
    let folder = with_waves([4, 30, 24], 0.01);
    let call = "train --data u.npy --frame-dt 0.01 --nu 1e-3 -n 7 -Q 3 --target-error 0.01 -o m";
    folder.refuses(call, 2, "--holdout");
    let trained = folder.json(&format!("{call} --holdout 0.25"));
    let ratio = number(&trained["dt"]) / 0.01;
    assert!(
        ratio > 1.5
            && (ratio - ratio.round()).abs() < 1e-9
            && number(&trained["training"]["holdout_error"]["max_error"]) < 0.015
    );
}

#[test]
fn wrong_coefficients_and_open_ends_get_warnings_and_right_ones_none() {
    let folder = with_waves([2, 12, 32], 0.15);
    let said = |flags: &str| {
        folder
            .ok(&format!(
                "train --method paper --max-iterations 0 --data u.npy --dt 0.15 -Q 2 {flags} -o m"
            ))
            .stderr
    };
    assert!(
        !said("--nu 1e-3").contains("least-squares") && !said("--nu 1e-3").contains("periodic")
    );
    assert!(said("--nu 1e-3 --speed -1").contains("gives --speed 1 (not -1);"));
    assert!(said("--nu 3.1416e-3").contains("gives --diffusivity 0.001 (not 0.003142);"));
    let ramp: Vec<f64> = (0..12 * 32).map(|at| f64::from(at % 32 + at / 32).sqrt()).collect();
    folder.write("u.npy", npy("<f8", false, &[12, 32], &ramp));
    assert!(said("").contains("does not look periodic"));
}

#[test]
fn the_library_takes_a_files_grid_as_the_command_does_and_refuses_another_period() {
    let folder = Folder::new();
    let x: Vec<f64> = (0..24).map(|k| f64::from(k) / 12.0).collect();
    let t: Vec<f64> = (0..14).map(|k| 0.01 * f64::from(k)).collect();
    let u = waves([1, 14, 24], 0.01);
    folder
        .write("u", npz(&[("u", &[14, 24], &u), ("x", &[24], &x), ("t", &[14], &t)], "<f8", false));
    let call = "train --data u --speed 2 --nu 4e-3 -n 5 -o m";
    let mut settings = Settings::default();
    (settings.speed, settings.diffusivity, settings.width) = (Some(2.0), Some(4e-3), Some(5));
    settings.data = Some(folder.path("u").into());
    let (mut setup, mut read) = (Setup::default(), ReadOptions::default());
    (setup.speed, setup.diffusivity, setup.width) = (2.0, 4e-3, 5);
    for (period, flag) in [(None, ""), (Some(3.0), "--period 3")] {
        read.period = period;
        let recording = Recording::open(folder.path("u"), &read).unwrap();
        let mut fitted = setup.for_recording(&recording);
        assert_eq!((fitted.points, fitted.period), (24, period.unwrap_or(2.0)));
        folder.ok(&format!("{call} {flag}"));
        settings.period = period.map(Into::into);
        assert_eq!(settings.train().unwrap().model, Model::load(folder.path("m")).unwrap());
        folder.ok("gradcheck --model m --data u");
        fitted.period = 1.0;
        let refusal = Loss::new(
            &fitted.classical("centered".parse().unwrap()).unwrap(),
            &recording.into(),
            9,
            Engine::Spectral,
        )
        .err()
        .unwrap();
        assert!(matches!(refusal, Error::Invalid { setting: "period", .. }), "{refusal}");
    }
}

#[test]
fn a_model_keeps_its_record_when_the_held_out_run_overflows() {
    let folder = with_waves([1, 600, 24], 0.2);
    let flags = "--method paper --max-iterations 0 -n 3 -Q 1 --frames 3..600 --coarsen 2";
    folder.ok(&format!("train --data u.npy --dt 2 {flags} --holdout 0.9 -o m"));
    let model = Model::load(folder.path("m")).unwrap();
    assert_eq!(model.training().unwrap().holdout_error.unwrap().max_error, f64::INFINITY);
    let record = &folder.json("inspect m")["training"];
    assert!(numbers(&record["frames"]) == [3.0, 600.0] && record["coarsen"] == 2);
}

#[test]
fn a_large_error_from_a_wrong_speed_is_put_down_to_it() {
    let folder = with_waves([2, 14, 48], 0.01);
    let said = folder.ok("train --data u.npy --dt 0.01 --nu 1e-3 --speed 0.995 -n 7 -o m").stderr;
    assert!(said.contains("long waves move at 1, so try the --speed"), "{said}");
    assert!(said.contains("has no x, so the period is taken as 1"));
    let flipped = folder.ok("new --w1 1/2,0,-1/2 --integrator rk4 --cfl 1 -o m").stderr;
    assert!(flipped.contains("long waves move at -1, so try other weights"), "{flipped}");
}

#[test]
fn a_constant_background_does_not_loosen_a_target_error() {
    let (folder, shape) = (Folder::new(), [4, 30, 24]);
    let [near, far] = [10.0, 1e5].map(|background| {
        let values: Vec<f64> = waves(shape, 0.01).iter().map(|value| value + background).collect();
        folder.write("u.npy", npy("<f8", false, &shape, &values));
        let flags = "--frame-dt 0.01 --nu 1e-3 -n 7 -Q 3 --holdout 0.25 --target-error 0.01";
        folder.json(&format!("train --data u.npy {flags} -o m"))
    });
    // The waves span less than 3.
    for trained in [near, far] {
        assert!(number(&trained["training"]["holdout_error"]["max_error"]) < 0.03);
    }
}
