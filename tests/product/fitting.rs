//! What `train --data` says of the fit, and `--fit`.

use std::f64::consts::TAU;

use crate::harness::*;

/// 30 frames of `u(t, x)`, 0.01 apart, on 64 points of a period of 1.
fn with_data(u: impl Fn(f64, f64) -> f64) -> Folder {
    let values = (0..30 * 64).map(|at| u(0.01 * f64::from(at / 64), f64::from(at % 64) / 64.0));
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &[30, 64], &values.collect::<Vec<_>>()));
    folder
}

fn linear(speed: f64, nu: f64) -> Folder {
    let wave =
        |k: f64, t: f64, x: f64| (k * (x - speed * t) + k).sin() * (-nu * k * k * t).exp() / k;
    with_data(|t, x| (1..6).map(|mode| wave(TAU * f64::from(mode), t, x)).sum())
}

/// By Cole and Hopf.
fn burgers(speed: f64, nu: f64, beta: f64) -> Folder {
    with_data(|t, x| {
        let (decay, phase) = ((-nu * TAU * TAU * t).exp(), TAU * (x - speed * t));
        2.0 * nu / beta * TAU * decay * phase.sin() / (1.2 + decay * phase.cos())
    })
}

const QUICKLY: &str =
    "train --data u.npy --frame-dt 0.01 -n 3 -Q 1 --integrator rk3 --max-iterations 0";

#[test]
fn the_fit_finds_the_coefficients_and_exact_zeros() {
    let cases = [
        (linear(-0.7, 0.002), "", [-0.7, 0.002, 0.0]),
        (linear(1.3, 0.0), "", [1.3, 0.0, 0.0]),
        (linear(0.0, 0.01), "", [0.0, 0.01, 0.0]),
        (linear(1.3, 0.002), "--speed 1.25 --nonlinearity 0", [1.25, 0.0, 0.0]),
        (burgers(0.0, 0.02, -2.0), "", [0.0, 0.02, -2.0]),
        (burgers(0.5, 0.03, 1.0), "--nonlinearity 1 --holdout 0.3", [0.5, 0.03, 1.0]),
    ];
    for (folder, flags, expected) in cases {
        let made = folder.json(&format!("{QUICKLY} --fit {flags} -o m"));
        for (name, value) in ["speed", "diffusivity", "nonlinearity"].into_iter().zip(expected) {
            assert_close(number(&made["equation"][name]), value, 1e-3);
        }
    }
    let said = linear(1.3, 0.0).ok(&format!("{QUICKLY} --fit --nu 0 -o m")).stderr;
    assert!(said.contains("gives --speed 1.3 --nonlinearity 0\n"), "{said}");
    Folder::new().refuses("train --fit -o m", 2, "no --data");
    linear(0.0, 0.0).refuses(&format!("{QUICKLY} --fit -o m"), 2, "finds no equation");
}

#[test]
fn neither_noise_nor_distant_frames_hide_a_term() {
    let wave = |k: f64, speed: f64, t: f64, x: f64| {
        (k * (x - speed * t) + k).sin() * (-1e-3 * k * k * t).exp()
    };
    let noise = |t: f64, x: f64| 0.02 * ((1e4 * t + 1e3 * x).powi(2) % 1.0 - 0.5);
    let noisy =
        with_data(|t, x| wave(TAU, 0.05, t, x) + wave(5.0 * TAU, 0.05, t, x) + noise(t, x + 0.123));
    // Its longest wave moves over half its length in a frame.
    let distant =
        with_data(|t, x| (6..9).map(|mode| wave(TAU * f64::from(mode), 10.0, t, x)).sum());
    for (folder, speed) in [(noisy, 0.05), (distant, 10.0)] {
        let equation = &folder.json(&format!("{QUICKLY} --fit -o m"))["equation"];
        assert_close(number(&equation["speed"]), speed, 0.02);
        assert_close(number(&equation["diffusivity"]), 1e-3, 0.05);
    }
}

#[test]
fn two_solitons_given_as_burgers_keep_their_beta_and_are_a_poor_fit() {
    // Hirota: u = 2δ (log F)_xx solves u_t + 6 u u_x + δ u_xxx = 0. One soliton alone is advection.
    let (delta, k1, k2) = (1.0 / 900.0, 30.0f64, 21.0f64);
    let folder = with_data(|t, x| {
        let wave = |k: f64, start: f64| (k * (x - start - delta * k * k * t)).exp();
        let (a, b) = (wave(k1, 0.3), wave(k2, 0.35));
        let terms =
            [(0.0, 1.0), (k1, a), (k2, b), (k1 + k2, ((k1 - k2) / (k1 + k2)).powi(2) * a * b)];
        let [f, f_x, f_xx] =
            [0, 1, 2].map(|order| terms.iter().map(|(k, term)| k.powi(order) * term).sum::<f64>());
        2.0 * delta * (f_xx / f - (f_x / f).powi(2))
    });
    let outcome =
        folder.ok("train --data u.npy --dt 0.01 --nonlinearity 6 -n 3 -Q 2 --integrator rk3 -o m");
    let said = |words: &str| outcome.stderr.contains(words);
    assert!(said("third derivative") && said("fits the data poorly"), "{}", outcome.stderr);
    assert!(!said("--nonlinearity"), "{}", outcome.stderr);
}

#[test]
fn the_headline_is_the_error_on_the_data() {
    let folder = linear(1.0, 0.001);
    for (flags, words) in [("", "data that it was trained on"), ("--holdout 0.3", "held-out data")]
    {
        let outcome =
            folder.ok(&format!("train --data u.npy --dt 0.01 --nu 0.001 -n 7 {flags} -o m"));
        let headline = outcome.stdout.lines().next().unwrap();
        assert!(headline.contains(words) && !outcome.stderr.contains("poorly"), "{headline}");
        assert!(folder.ok("inspect m").stdout.starts_with(headline));
        let run = folder.json(&format!("simulate m --reference u.npy {flags}"));
        assert_eq!(
            folder.json("inspect m")["training"]["data_error"]["max_error"],
            run["max_error"]
        );
    }
}

#[test]
fn a_file_without_times_has_the_spacing_that_the_model_was_trained_on() {
    let folder = linear(1.0, 0.001);
    folder.ok("train --data u.npy --frame-dt 0.01 --substeps 2 --nu 0.001 -n 7 -o m");
    for command in [
        "simulate m --reference",
        "simulate m --dt 0.0025 --reference",
        "compare m --reference",
        "gradcheck --model m --data",
    ] {
        let told = folder.json(&format!("{command} u.npy --frame-dt 0.01"));
        assert_eq!(figures(folder.json(&format!("{command} u.npy"))), figures(told), "{command}");
    }
    folder.ok("train --data u.npy --dt 0.01 --nu 0.001 -n 7 -o single");
    assert_eq!(
        folder.json("simulate single --reference u.npy --dt 0.005")["data"]["frame_dt"],
        0.005
    );
    assert_eq!(folder.json("simulate m --reference u.npy --substeps 1")["data"]["frame_dt"], 0.005);
}

/// Noise of this size, which is the same on every run.
fn noise(size: f64) -> impl Fn(f64, f64) -> f64 {
    move |t, x| size * 12f64.sqrt() * ((1e4 * (1e3 * t + 7e4 * x).sin()).rem_euclid(1.0) - 0.5)
}

#[test]
fn the_fit_bears_noise_and_says_how_sure_it_is() {
    let noise = noise(0.01);
    let folder = with_data(|t, x| {
        let (decay, phase) = ((-0.02 * TAU * TAU * t).exp(), TAU * x);
        0.04 * TAU * decay * phase.sin() / (1.2 + decay * phase.cos()) + 0.3 * noise(t, x)
    });
    let outcome = folder.ok(&format!("{QUICKLY} --fit -o m"));
    let equation = &folder.json("inspect m")["equation"];
    assert_eq!(equation["speed"], 0.0);
    for (name, right) in [("diffusivity", 0.02), ("nonlinearity", 1.0)] {
        let said = outcome.stderr.split(&format!("{name} ± ")).nth(1).unwrap();
        let error: f64 = said.split([',', '\n']).next().unwrap().parse().unwrap();
        assert!(
            (number(&equation[name]) - right).abs() < 4.0 * error && error < 0.05 * right,
            "{equation} ± {error}"
        );
    }
    with_data(noise).refuses(&format!("{QUICKLY} --fit -o m"), 2, "no term explains");
}

#[test]
fn the_error_of_simpsons_rule_is_not_taken_for_a_nonlinear_term() {
    for speed in [2.5, 3.0, 5.0] {
        let folder = with_data(|t, x| (8.0 * (TAU * (x - speed * t)).cos() - 8.0).exp());
        let equation = &folder.json(&format!("{QUICKLY} --fit -o m"))["equation"];
        assert_eq!(equation["nonlinearity"], 0.0);
        assert_close(number(&equation["speed"]), speed, 1e-8);
    }
}

#[test]
fn decay_and_growth_are_named_as_a_missing_term() {
    for (rate, mean) in [(-0.5, 0.4), (0.5, 0.0)] {
        let wave = |k: f64, t: f64, x: f64| (k * (x - t) + k).sin() * (-1e-3 * k * k * t).exp() / k;
        let folder = with_data(|t, x| {
            f64::exp(rate * t)
                * (mean + (1..6).map(|mode| wave(TAU * f64::from(mode), t, x)).sum::<f64>())
        });
        folder.refuses(&format!("{QUICKLY} --fit -o m"), 2, "decays or grows");
        assert!(folder.ok(&format!("{QUICKLY} --nu 1e-3 -o m")).stderr.contains("decays or grows"));
    }
}

#[test]
fn one_noisy_wave_and_fixed_offsets_give_no_other_equation() {
    let wave = |t: f64, x: f64| (TAU * (x - 0.7 * t)).sin() * (-0.02 * TAU * TAU * t).exp();
    let noise = noise(0.01);
    for folder in
        [with_data(|t, x| wave(t, x) + noise(t, x)), with_data(|t, x| wave(t, x) + noise(0.0, x))]
    {
        let equation = &folder.json(&format!("{QUICKLY} --fit -o m"))["equation"];
        assert_eq!(equation["nonlinearity"], 0.0);
        assert_close(number(&equation["speed"]), 0.7, 0.02);
        assert_close(number(&equation["diffusivity"]), 0.02, 0.05);
    }
}

#[test]
fn decay_towards_a_level_is_not_taken_for_diffusion() {
    let wave =
        |k: f64, t: f64, x: f64| (k * (x - 0.3 * t) + k).sin() * (-2e-3 * k * k * t).exp() / k;
    for (flags, longest) in [("", TAU), ("--left dirichlet --right dirichlet", 5.0)] {
        let with_decay = |rate: f64| {
            with_data(|t, x| {
                let waves = (1..6).map(|mode| wave(longest * f64::from(mode), t, x));
                285.0 + (-rate * t).exp() * waves.sum::<f64>()
            })
        };
        let call = format!("{QUICKLY} --fit {flags} -o m");
        with_decay(0.3).refuses(&call, 2, "decays or grows");
        assert!(number(&with_decay(0.0).json(&call)["equation"]["diffusivity"]) < 2.2e-3);
    }
}
