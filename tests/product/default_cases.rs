use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn only_the_stable_method_on_a_linear_equation_has_the_smooth_cases() {
    let folder = Folder::new();
    let cases = [
        ("-n 9", json!([8.0, 301])),
        ("-n 7", json!([8.0, null])),
        ("-n 3 --case-points 16", json!([8.0, 16])),
        ("-n 9 -p 8", json!([8.0, null])),
        ("-n 9 --ppw 6..8", json!([null, null])),
        ("-n 9 --method paper", json!([4.0, null])),
        ("-n 3 --nonlinearity 1 --nu 0.1 -Q 1 -T 1", json!([4.0, null])),
    ];
    for (flags, expected) in cases {
        let made = folder.json(&format!("train -N 24 --max-iterations 0 {flags} -o m"));
        let record = &made["training"];
        assert_eq!(json!([record["decay"], record["case_points"]]), expected, "{flags}");
    }
    assert_eq!(folder.json("gradcheck -N 400 -T 1"), folder.json("gradcheck -N 400 -T 1 -p 4"));
    folder.refuses(
        "train --case-points 9 -o n",
        2,
        "--case-points 9 is outside the limits; use 11",
    );
    folder.refuses("train --case-points 50 --ppw 6..8 -o n", 2, "cannot be used with");
}

#[test]
fn capped_cases_are_those_of_a_shorter_grid_at_the_same_spacing() {
    let folder = Folder::new();
    let loss =
        |flags: &str| number(&folder.json(&format!("gradcheck --cfl 0.3 -T 2 {flags}"))["loss"]);
    assert_close(loss("-N 64 --case-points 16"), loss("-N 16 --period 0.25"), 1e-12);
    assert_eq!(loss("-N 16 --case-points 64"), loss("-N 16"));
}

#[test]
fn the_default_is_far_better_than_decay_4_on_a_fine_grid() {
    let folder = Folder::new();
    let gaussian = |t: f64| {
        (0..600).map(move |k| {
            (-((f64::from(k) / 600.0 - t).rem_euclid(1.0) - 0.5).powi(2) / 0.004).exp()
        })
    };
    let frames: Vec<f64> = [0.0, 0.5, 1.0].into_iter().flat_map(gaussian).collect();
    folder.write("u.npy", npy("<f8", false, &[3, 600], &frames));
    let [default, rough] = ["", "-p 4"].map(|flags| {
        folder.ok(&format!("train -N 600 -n 9 --integrator rk4 --cfl 1 {flags} -o m"));
        number(&folder.json("simulate m --reference u.npy --frame-dt 0.5")["max_error"])
    });
    assert!(default < rough / 80.0, "{default:e} {rough:e}");
}

#[test]
fn a_target_is_judged_on_rough_cases_unless_a_decay_is_given() {
    let folder = Folder::new();
    let train = |flags: &str| {
        folder.json(&format!(
            "train -N 32 -n 7 --integrator ab2 --until 4 --target-error 1e-2 {flags} -o m"
        ))
    };
    let (default, smooth): (Value, Value) = (train(""), train("-p 8"));
    assert_eq!(default["training"]["decay"], smooth["training"]["decay"]);
    assert!(number(&default["dt"]) < number(&smooth["dt"]));
}

#[test]
fn a_model_for_a_band_is_warned_of_a_large_error_on_the_bump() {
    let outcome = Folder::new().ok("train -n 5 --ppw 4..5 --cfl 0.3 -o m");
    assert!(outcome.stderr.contains("on a test bump of height 0.37"), "{}", outcome.stderr);
}
