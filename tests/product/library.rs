//! The calls of the library, held against the commands that are made of them.

use std::ops::ControlFlow;

use serde_json::{Value, json};
use stencilfit::report::{Diagnosis, GradientMistake, Verdict};
use stencilfit::study::Study;
use stencilfit::{
    Advice, Data, Error, Integrator, Model, Settings, Stop, compare, export, gradcheck, inspect,
    simulate, simulate_to_file, simulate_with_frames,
};

use crate::harness::*;

const SHAPE: [usize; 3] = [2, 12, 24];

fn settings(json: Value) -> Settings {
    serde_json::from_value(json).unwrap()
}

fn in_memory() -> Value {
    json!(Data::array(&SHAPE, waves(SHAPE, 0.01)))
}

fn with_waves() -> Folder {
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &SHAPE, &waves(SHAPE, 0.01)));
    folder
}

#[test]
fn the_same_settings_give_the_commands_bytes_and_report() {
    let folder = with_waves();
    let cases = [
        (json!({"points": 24, "width": 5}), "-N 24 -n 5"),
        (
            json!({"ppw": [6, 12], "width": 5, "speed_range": [-1, 1], "integrator": "rk3", "cfl": 0.5}),
            "--ppw 6..12 -n 5 --speed-range -1..1 --integrator rk3 --cfl 0.5",
        ),
        (
            json!({"method": "paper", "init": "noise", "seed": 3, "learn_alpha": true, "engine": "physical",
                   "max_iterations": 4, "min_line_step": 1e-9, "cases": 20}),
            "--method paper --init noise --seed 3 --learn-alpha --engine physical --max-iterations 4 \
             --min-line-step 1e-9 -T 20",
        ),
        (
            json!({"data": in_memory(), "nu": 1e-3, "dt": 0.01, "width": 5, "unroll": 2,
                   "holdout": 0.5, "coarsen": 2, "frames": [1, 10]}),
            "--data u.npy --nu 1e-3 --dt 0.01 -n 5 -Q 2 --holdout 0.5 --coarsen 2 --frames 1..10",
        ),
    ];
    for (json, flags) in cases {
        let summary = settings(json).train().unwrap();
        assert_eq!(
            figures(json!(summary)),
            figures(folder.json(&format!("train {flags} -o theirs"))),
            "{flags}"
        );
        summary.model.save(folder.path("ours")).unwrap();
        assert_eq!(folder.read("ours"), folder.read("theirs"), "{flags}");
        Model::load(folder.path("theirs")).unwrap().save(folder.path("again")).unwrap();
        assert_eq!(folder.read("again"), folder.read("theirs"), "{flags}");
    }
}

#[test]
fn each_call_on_a_model_gives_what_its_command_does() {
    let (folder, nothing) = (with_waves(), Settings::default());
    let made =
        settings(json!({"stencil": "upwind", "points": 24, "width": 5, "nu": 1e-3, "dt": 0.01}));
    let summary = made.new_model().unwrap();
    assert_eq!(
        json!(summary),
        folder.json("new --stencil upwind -N 24 -n 5 --nu 1e-3 --dt 0.01 -o m")
    );
    let model = &summary.model;
    assert_eq!(json!(inspect(model, &nothing).unwrap()), folder.json("inspect m"));
    assert_eq!(
        json!(gradcheck(Some(model), &nothing).unwrap()),
        folder.json("gradcheck --model m")
    );

    let against = settings(json!({"reference": in_memory()}));
    let comparison = compare(&[("m", model)], &against).unwrap();
    assert_eq!(figures(json!(comparison)), figures(folder.json("compare m --reference u.npy")));
    let (ours, Verdict::Beaten(winner)) = comparison.verdicts().next().unwrap() else { panic!() };
    assert!(winner.error() < ours.error() && winner.work <= ours.work && !winner.is_model);

    let simulation = simulate_to_file(model, folder.path("ours.npy"), &against).unwrap();
    assert_eq!(
        figures(json!(simulation)),
        figures(folder.json("simulate m --reference u.npy -o theirs.npy"))
    );
    assert_eq!(simulation, simulate(model, &against).unwrap());
    assert_eq!(folder.read("ours.npy"), folder.read("theirs.npy"));
    let mut seen = Vec::new();
    simulate_with_frames(model, &against, |_, frame| {
        seen.extend(frame.iter().flat_map(|u| u.to_le_bytes()))
    })
    .unwrap();
    assert!(seen.len() == 8 * 2 * 12 * 24 && folder.read("theirs.npy").ends_with(&seen));

    let exported = export(model, folder.path("ours.c"), &nothing).unwrap();
    assert_eq!(json!(exported), folder.json("export m -o theirs.c"));
    assert_eq!(folder.read("ours.c"), folder.read("theirs.c"));
}

#[test]
fn a_study_from_rust_is_the_commands() {
    let folder = Folder::new();
    folder.write("grid.toml", "points = 12\nwidth = [3, 5]\nnu = 0.01\nmax_iterations = 5");
    let theirs = folder.json("study grid.toml -o theirs");
    let keys = [
        ("points", &[12.0][..]),
        ("width", &[3.0, 5.0]),
        ("nu", &[0.01]),
        ("max_iterations", &[5.0]),
    ];
    let study = keys
        .iter()
        .fold(Study::default(), |it, (key, values)| it.with_values(key, *values).unwrap());
    let half = study.clone().with_shard(1, 2).unwrap().run(folder.path("ours")).unwrap();
    assert_eq!((half.remaining, half.statistics.is_none()), (1, true));
    assert_eq!(figures(json!(study.run(folder.path("ours")).unwrap())), figures(theirs));
    for name in ["results.csv", "summary.json", "study.json"] {
        assert_eq!(folder.text(&format!("ours/{name}")), folder.text(&format!("theirs/{name}")));
    }
    assert!(Study::default().with_values("reference", ["u.npy"]).is_err());
}

#[test]
fn settings_come_back_from_json_and_refuse_an_unknown_key() {
    let mut given = settings(json!({
        "data": "u.npz", "axes": ["x", "t"], "stencil": "upwind-3", "w1": [0.1], "reference": in_memory()
    }));
    given.integrator = Some(Integrator::multistep(&[1.6, -0.6]).unwrap());
    assert_eq!(settings(json!(given)), given);
    assert_eq!(json!(Settings::default()), json!({}));
    assert!(serde_json::from_value::<Settings>(json!({"widht": 3})).is_err());
}

#[test]
fn errors_name_settings_and_no_flags() {
    let model = Settings::default().new_model().unwrap().model;
    let train = |json| settings(json).train().unwrap_err();
    let array = |shape: &[usize], values| json!({"data": Data::array(shape, values), "dt": 0.1});
    let mut spoilt = Settings::default();
    spoilt.initial = Some(Data::array(&[101], vec![f64::NAN; 101]));
    let cases = [
        (train(json!({"dt": 0.1, "dt_factor": 1})), "dt cannot be used with `dt_factor`"),
        (train(json!({"w1": [1, 0, 1]})), "w1 is given, but train has no use for it"),
        (train(json!({"min_line_step": 0.1})), "applies only to `method = paper`"),
        (train(array(&[3, 4], vec![0.0; 11])), "its 11 values do not fill the shape (3, 4)"),
        (train(array(&[usize::MAX, 2], vec![])), "do not fill"),
        (train(array(&[0, 4], vec![])), "is empty"),
        (simulate(&model, &spoilt).unwrap_err(), "<array>: it holds NaN"),
        (simulate(&model, &settings(json!({"width": 5}))).unwrap_err(), "simulate has no use"),
        (simulate(&model, &settings(json!({"every": 5}))).unwrap_err(), "are written"),
        (gradcheck(Some(&model), &settings(json!({"nu": 1}))).unwrap_err(), "with a model"),
        (compare(&[], &Settings::default()).unwrap_err(), "at least one"),
    ];
    for (error, words) in cases {
        assert!(error.to_string().contains(words) && !error.to_string().contains("--"), "{error}");
    }
}

#[test]
fn advice_carries_its_numbers() {
    let wrong_speed = json!({"data": in_memory(), "speed": 2, "nu": 1e-3, "dt": 0.01, "width": 5});
    let advice = settings(wrong_speed).train().unwrap().advice;
    let disputed = advice.iter().find_map(|advice| match advice {
        Advice::Diagnosis(Diagnosis::OtherCoefficients { coefficients, .. }) => {
            Some(coefficients[0])
        }
        _ => None,
    });
    let (name, fitted, given) = disputed.unwrap();
    assert!(name == "speed" && (fitted - 1.0).abs() < 1e-9 && given == 2.0);

    let centred = Settings::default().new_model().unwrap();
    assert!(matches!(centred.advice[..], [Advice::Unstable { .. }]));

    let mut check = settings(json!({"nu": 0.01, "width": 3}));
    let doubled = gradcheck(None, &check).unwrap().check.autograd.iter().map(|g| 2.0 * g).collect();
    check.against = Some(Data::array(&[6], doubled));
    let judged = gradcheck(None, &check).unwrap();
    assert!(!judged.passed && judged.mistake == Some(GradientMistake::Twice));
}

#[test]
fn a_cancelled_training_stops_at_once_with_the_best_so_far() {
    let cancel_at = |last: usize, json: Value| {
        let mut calls = 0;
        let result = settings(json).train_with_progress(|progress| {
            calls += 1;
            if progress.iteration < last {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        assert_eq!(calls, last + 1);
        result
    };
    for (json, late, is_certified) in [
        (json!({"width": 7, "integrator": "ab2"}), 100, true),
        (json!({"width": 7, "learn_alpha": true}), 100, true),
        (json!({"method": "paper", "decay": 1, "learn_alpha": true}), 20, false),
    ] {
        let [first, later] = [0, late].map(|last| {
            let summary = cancel_at(last, json.clone()).unwrap();
            let training = summary.model.training().unwrap();
            assert_eq!((training.stop, training.iterations), (Stop::Cancelled, last));
            assert!(summary.stability.certified || !is_certified);
            training.loss
        });
        assert!(later < first, "{json}");
    }
    let too_early = cancel_at(3, json!({"width": 5, "target_error": 1e-3}));
    assert!(matches!(too_early, Err(Error::Cancelled)));
}
