//! The one cause that is given for data that a scheme cannot follow.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};
use stencilfit::report::Diagnosis;
use stencilfit::{Advice, Data, Settings};

use crate::harness::*;

const POINTS: usize = 48;

/// The causes that are given for `u(case, t, x)`, on 20 frames 0.01 apart unless `more` says otherwise.
fn causes(cases: usize, more: Value, u: impl Fn(f64, f64, f64) -> f64) -> Vec<Diagnosis> {
    let mut all = json!({"frame_dt": 0.01, "width": 5, "unroll": 2, "integrator": "rk3", "max_iterations": 20});
    all.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    let mut settings: Settings = serde_json::from_value(all).unwrap();
    let value = |at: usize| {
        let t = (at / POINTS % 20) as f64 * settings.frame_dt.unwrap();
        u((at / POINTS / 20) as f64, t, (at % POINTS) as f64 / POINTS as f64)
    };
    settings.data =
        Some(Data::array(&[cases, 20, POINTS], (0..cases * 20 * POINTS).map(value).collect()));
    let cause = |advice| match advice {
        Advice::Diagnosis(cause) => Some(cause),
        Advice::PoorFit { diagnosis, .. } => {
            diagnosis.filter(|it| matches!(it, Diagnosis::UnresolvedFront { .. }))
        }
        Advice::Noise { .. } => panic!("{advice}"),
        _ => None,
    };
    settings.train().unwrap().advice.into_iter().filter_map(cause).collect()
}

/// Four waves, whose phases follow from `seed`, at the speeds that `speed` gives their wavenumbers.
fn moving(seed: f64, t: f64, x: f64, speed: impl Fn(f64) -> f64) -> f64 {
    let wave = |k: f64| (k * (x - speed(k) * t) + 1e3 * (seed + k).sin()).sin() * TAU / k;
    (1..5).map(|mode| wave(TAU * f64::from(mode))).sum()
}

fn clean(case: f64, t: f64, x: f64) -> f64 {
    moving(case, t, x, |_| 1.0)
}

#[test]
fn clean_data_gets_no_alarm() {
    let across_the_ends = |_, t: f64, x: f64| {
        let variance = 1e-3 + 4e-3 * t;
        (-x.min(1.0 - x).powi(2) / (2.0 * variance)).exp() / variance.sqrt()
    };
    assert_eq!(causes(1, json!({"speed": 0, "nu": 2e-3}), across_the_ends), []);
    assert_eq!(causes(6, json!({}), |case, t, x| f64::from(clean(case, t, x) as f32)), []);
    assert_eq!(causes(6, json!({}), |case, t, x| 300.0 + clean(0.0, t, x + 0.01 * case)), []);
}

#[test]
fn each_fault_gets_its_own_cause_alone() {
    use Diagnosis::*;
    macro_rules! assert_cause {
        ($causes:expr, $cause:pat) => {
            let causes = $causes;
            assert!(matches!(causes[..], [$cause]), "{causes:?}");
        };
    }
    let (heat, burgers) =
        (|| json!({"speed": 0, "nu": 0.01}), || json!({"nonlinearity": 1, "nu": 1e-4}));
    let decay = |t: f64| (-0.01 * PI * PI * t).exp();
    assert_cause!(causes(1, heat(), |_, t, x| decay(t) * (PI * x).sin()), Walls { .. });
    assert_cause!(causes(1, heat(), |_, t, x| decay(t) * (PI * x).cos()), Walls { .. });
    for equation in [json!({}), burgers()] {
        let samples = causes(1, equation, |_, t, x| clean(100.0 * t, 0.0, x));
        assert_cause!(samples, UnrelatedRows { cases_follow: false, .. });
    }
    let swapped = |case: f64, t: f64, x| clean(100.0 * t, 0.01 * case, x);
    assert_cause!(causes(9, json!({}), swapped), UnrelatedRows { cases_follow: true, .. });
    let plane = |t: f64, y: f64, x| clean(0.0, 0.01 * t, x) * (2.0 + (5.0 * TAU * y).cos());
    assert_cause!(causes(9, json!({}), plane), SecondAxis { .. });
    assert_cause!(
        causes(1, json!({"frame_dt": 0.15, "dt": 0.15, "integrator": "rk4", "width": 7}), clean),
        FramesFarApart { .. }
    );
    assert_cause!(causes(1, json!({"speed": 1.2}), clean), OtherCoefficients { .. });
    let dispersed = |_, t, x| moving(0.0, t, x, |k| 1.0 - 1e-3 * k * k);
    assert_cause!(causes(1, json!({}), dispersed), MissingTerm { order: Some(3), .. });
    let both_ways = |_, t: f64, x| clean(0.0, t, x) + clean(1.0, -t, x);
    assert_cause!(causes(1, json!({}), both_ways), MissingTerm { order: None, .. });
    let heated = |_, t: f64, x| clean(0.0, t, x) + 20.0 * t;
    assert_cause!(causes(1, json!({}), heated), MissingTerm { order: None, .. });
    let unwritten = |_, t: f64, x| if t < 0.145 { clean(0.0, t, x) } else { 0.0 };
    assert_cause!(causes(1, json!({}), unwritten), CutShort { frame: 15, .. });
    // The sawtooth solves Burgers' equation. A shock that stands between the ends does no harm.
    let sawtooth = |speed: f64| {
        move |_, t: f64, x: f64| speed + ((x + 0.01 - speed * t).rem_euclid(1.0) - 0.5) / (0.5 + t)
    };
    assert_cause!(causes(1, burgers(), sawtooth(0.7)), UnresolvedFront { .. });
    assert_eq!(causes(1, burgers(), sawtooth(0.0)), []);
    // One that stands on a point has the value 0 there, and so looks as if ν were larger.
    let on_a_point = |_, t: f64, x: f64| if x == 0.5 { 0.0 } else { (x - x.round()) / (0.5 + t) };
    assert_cause!(causes(1, burgers(), on_a_point), UnresolvedFront { .. });
}

#[test]
fn rounded_weights_are_told_their_sum() {
    let said = Folder::new()
        .ok("new --w1 0.083,-0.667,0,0.666,-0.083 --integrator rk4 --cfl 0.5 -o m")
        .stderr;
    assert!(said.contains("w1 sum to -0.001") && !said.contains("--integrator"), "{said}");
}

#[test]
fn a_gradient_in_single_precision_is_told_from_a_wrong_one() {
    let (folder, call) = (Folder::new(), "gradcheck --nu 0.01 -n 5 --stencil centered");
    let ours = numbers(&folder.json(call)["gradients"]["autograd"]);
    for (error, is_rounding) in [(1e-4, true), (0.3, false)] {
        let single =
            |(it, k): (&f64, i32)| f64::from((it * (1.0 + error * f64::from(k).sin())) as f32);
        let theirs: Vec<f64> = ours.iter().zip(0..).map(single).collect();
        folder.write("g", commas(&theirs));
        let outcome = folder.run(&format!("{call} --against g"));
        assert_eq!((outcome.status, outcome.stdout.contains("float32")), (1, is_rounding));
    }
    let pairs: String = (0..5).map(|k| format!("{};{}\n", ours[k], ours[k + 5])).collect();
    folder.write("g", format!("w1;w2\n{}", pairs.replace('.', ",")));
    folder.ok(&format!("{call} --against g"));
}
