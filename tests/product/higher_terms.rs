//! Third and fourth derivatives, the split flux, and chaos.

use std::f64::consts::TAU;

use candle_core::{DType, Device, Tensor};
use serde_json::{Value, json};
use stencilfit::nn::{Stencil, StencilConfig, Stepper};
use stencilfit::{Data, Model, Settings, simulate_with_frames};

use crate::harness::*;

const KS: &str = "--nu -1 --hyperdiffusivity 1 --nonlinearity 1 --period 36 -N 24 --dt 0.4";

/// A soliton of u_t + 6 u u_x + u_xxx = 0 with the speed s, on a period of 48.
fn soliton(speed: f64, x: f64) -> f64 {
    0.5 * speed / (0.5 * speed.sqrt() * (x.rem_euclid(48.0) - 24.0)).cosh().powi(2)
}

#[test]
fn classical_stencils_have_their_textbook_weights_and_steps() {
    let folder = Folder::new();
    let report = folder
        .json("new --hyperdiffusivity 2 -N 100 -n 7 --stencil centered-2 --integrator ab1 -o m");
    assert_all_close(&numbers(&report["w3"]), &[0.0, -0.5, 1.0, 0.0, -1.0, 0.5, 0.0], 1e-15);
    assert_all_close(&numbers(&report["w4"]), &[0.0, 1.0, -4.0, 6.0, -4.0, 1.0, 0.0], 1e-14);
    // Euler's region ends at −2, and the symbol at −16 γ/h⁴.
    assert_close(number(&report["dt"]), 1e-8 / 16.0, 1e-9);
    assert_eq!(report["equation"]["speed"], 0.0);
    assert!(String::from_utf8_lossy(&folder.read("m")).contains(r#"\"format\":2"#));
    let wide = folder.json("new --dispersivity 1 -n 7 --integrator rk4 -o m");
    assert_all_close(&numbers(&wide["w3"]), &[0.125, -1.0, 1.625, 0.0, -1.625, 1.0, -0.125], 1e-14);
    assert_eq!(folder.json("inspect m")["accuracy"]["order"], 4);
}

#[test]
fn lagranges_step_is_exact_for_a_polynomial_under_all_four_terms() {
    let flags =
        "--speed 0.3 --nu 0.1 --dispersivity 0.02 --hyperdiffusivity 0.01 -N 20 --period 20 --dt 1";
    let folder = Folder::new();
    folder.ok(&format!("new --stencil lagrange -n 5 {flags} -o m"));
    let weights = Model::load(folder.path("m")).unwrap().scheme().weight();
    let moment: f64 =
        weights.iter().zip(-2..).map(|(weight, j): (_, i32)| weight * f64::from(j.pow(4))).sum();
    // x⁴ becomes y⁴ + 12νy² + 12ν² − 24δy − 24γ, where y = x − c.
    assert_close(moment, 0.0081 + 0.108 + 0.12 + 0.144 - 0.24, 1e-12);
}

#[test]
fn a_linear_equation_is_certified_and_keeps_its_exact_degree() {
    let folder = Folder::new();
    let flags =
        "--speed 1 --nu 1e-4 --dispersivity 1e-5 --hyperdiffusivity 1e-8 --integrator ab3 -n 9";
    let report = folder.json(&format!("train {flags} -o m"));
    assert!(
        report["stability"]["certified"] == true && report["stability"]["allowed_growth"] == 1.0
    );
    assert!(number(&report["evaluation"]["max_error"]) < 1e-3);
    folder.ok(&format!("train {flags} --exact-degree 4 --dt-factor 0.5 -o m"));
    assert!(number(&folder.json("inspect m")["accuracy"]["exact_degree"]) >= 4.0);
}

#[test]
fn the_proof_allows_the_equations_own_growth_and_no_more() {
    let folder = Folder::new();
    let flags =
        "--nu -1 --hyperdiffusivity 1 --period 100 --integrator rk4 --dt 0.1 --w4 1,-4,6,-4,1";
    // With w2 times f, the fastest wave grows at f² times the equation's rate of 1/4.
    for (factor, certified) in [(1.11, true), (1.13, false)] {
        let w2 = commas(&[0.0, factor, -2.0 * factor, factor, 0.0]);
        let stability = &folder.json(&format!("new {flags} --w2 {w2} -o m"))["stability"];
        assert_close(number(&stability["allowed_growth"]), (1.25f64 * 0.025).exp(), 1e-15);
        assert_eq!(stability["certified"], certified);
    }
    let long_step =
        folder.json("new --nu -1 --hyperdiffusivity 1 --period 100 -N 32 -n 5 --dt 30000 -o m");
    assert_eq!(long_step["stability"]["stable"], false);
    let all_decay = "new --nu -1 --hyperdiffusivity 1 --period 5 -N 32 --dt 1e-3 --integrator ab1";
    let said = folder
        .ok(&format!("{all_decay} --w2 0,0.0018,-0.0036,0.0018,0 --w4 0,0,0,0,0 -o m"))
        .stderr;
    assert!(said.contains("grows faster than any"), "{said}");
}

#[test]
fn the_split_flux_keeps_the_sum_of_squares_where_the_other_does_not() {
    let folder = Folder::new();
    let start: Vec<f64> = (0..32).map(|k| (TAU * f64::from(k) / 32.0).sin() + 0.3).collect();
    folder.write("u.npy", npy("<f8", false, &[32], &start));
    let drift = |flux: &str| {
        let flags = "--nonlinearity 1 --dispersivity 1e-9 -N 32 -n 5 --dt 2e-4";
        folder.ok(&format!("new {flags} --flux {flux} -o m"));
        number(&folder.json("simulate m --initial u.npy --until 0.25")["climate"]["energy_drift"])
    };
    assert!(drift("split") < 1e-10 && drift("conservative") > 1e-3);
    let burgers = |flags: &str| {
        folder.json(&format!("new --nonlinearity 1 --nu 0.1 {flags} -o m"))["equation"].clone()
    };
    assert_eq!(
        (&burgers("")["flux"], &burgers("--flux split")["flux"]),
        (&Value::Null, &json!("split"))
    );
}

#[test]
fn all_gradients_agree_and_a_dump_is_read_back() {
    let folder = Folder::new();
    for flags in [
        "--speed 1 --dispersivity 1e-4 --hyperdiffusivity 1e-6 -N 24 --integrator ab3",
        "--nonlinearity 1 --dispersivity 1e-3 --nu 0.01 -N 24 --dt-factor 0.5",
        "--nonlinearity -1 --nu 0.05 --flux split -N 24",
    ] {
        let report = folder.json(&format!("gradcheck {flags} -n 5 -T 2 -Q 3 --dump case.npz"));
        assert!(report["passed"] == true && number(&report["resolution"]) < 1e-4, "{report}");
        assert_close(
            number(&folder.json("gradcheck --from-dump case.npz")["loss"]),
            number(&report["loss"]),
            1e-9,
        );
    }
}

#[test]
fn generated_solitons_teach_a_stencil_that_carries_another_and_the_layer_agrees() {
    let folder = Folder::new();
    folder.ok("train --dispersivity 1 --nonlinearity 6 --period 48 -N 64 -n 9 --dt 0.05 -o m");
    let exact: Vec<f64> = (0..101 * 64)
        .map(|k| soliton(0.8, 0.75 * f64::from(k % 64) - 0.04 * f64::from(k / 64)))
        .collect();
    folder.write("u.npy", npy("<f8", false, &[101, 64], &exact));
    let schemes = folder.json("compare m --reference u.npy")["schemes"].clone();
    let error = |name: &str| {
        let named = schemes
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["name"] == name && it["points"] == 64);
        named.filter_map(|it| it["max_error"].as_f64()).fold(f64::INFINITY, f64::min)
    };
    assert!(
        error("spectral") < error("m") && error("m") < 0.7 * error("centered-8"),
        "{}",
        error("m")
    );

    let (model, mut settings, mut last) =
        (Model::load(folder.path("m")).unwrap(), Settings::default(), Vec::new());
    (settings.initial, settings.until) = (Some(Data::array(&[64], exact[..64].into())), Some(1.0));
    simulate_with_frames(&model, &settings, |_, frame| last = frame.into()).unwrap();
    let (scheme, start) = (model.scheme(), Tensor::new(&exact[..64], &Device::Cpu).unwrap());
    for config in [StencilConfig::from(scheme), StencilConfig::from(scheme).with_zero_sum()] {
        let layer = Stencil::from_config(config, DType::F64, &Device::Cpu).unwrap();
        let run = Stepper::new(layer, scheme.integrator(), scheme.dt())
            .rollout(std::slice::from_ref(&start), 20);
        assert_all_close(&run.unwrap().to_vec2().unwrap()[19], &last, 1e-12);
    }
}

#[test]
fn a_chaotic_equation_is_judged_by_lead_times_and_by_its_long_run() {
    let folder = Folder::new();
    let trained = folder.ok(&format!("train {KS} -n 9 -o m"));
    assert!(
        trained.stdout.lines().next().unwrap().contains("lead time of 10")
            && !trained.stderr.contains("poorly")
    );
    let chaos = &folder.json("inspect m")["chaos"];
    let errors: Vec<f64> =
        chaos["leads"].as_array().unwrap().iter().map(|lead| number(&lead["error"])).collect();
    assert!(errors.is_sorted() && errors.len() == 4 && errors[1] < 0.3, "{errors:?}");
    assert_close(number(&chaos["run"]["rms"]), number(&chaos["truth"]["rms"]), 0.15);
    let power: f64 = numbers(&chaos["truth"]["spectrum"]).iter().sum();
    assert_close(power.sqrt(), number(&chaos["truth"]["rms"]), 0.02);
    assert!(
        folder
            .ok(&format!("new {KS} -n 5 --stencil centered-2 -o order2"))
            .stderr
            .contains("chaos poorly")
    );
    folder.ok("plot m --figure solution -o m.svg");
    assert!(
        ["space and time", "The truth", "Spectrum"]
            .iter()
            .all(|it| folder.text("m.svg").contains(it))
    );
}

#[test]
fn the_fit_finds_higher_terms_and_too_few_substeps_are_warned_of() {
    let wave = |k: f64, t: f64, x: f64| {
        (k * (x - 0.5 * t) + 2e-4 * k.powi(3) * t + k).sin()
            * ((1e-3 - 1e-6 * k * k) * k * k * t).exp()
    };
    let value = |at: u32| {
        (1..8)
            .map(|mode| {
                wave(TAU * f64::from(mode), 0.02 * f64::from(at / 64), f64::from(at % 64) / 64.0)
            })
            .sum()
    };
    let folder = Folder::new();
    folder
        .write("u.npy", npy("<f8", false, &[30, 64], &(0..30 * 64).map(value).collect::<Vec<_>>()));
    let call = "train --data u.npy --frame-dt 0.02 --fit -n 5 -Q 1 --integrator rk4 --max-iterations 0 -o m";
    let equation = &folder.json(call)["equation"];
    for (name, known) in
        [("speed", 0.5), ("diffusivity", -1e-3), ("dispersivity", 2e-4), ("hyperdiffusivity", 1e-6)]
    {
        assert_close(number(&equation[name]), known, 1e-6);
    }
    // RK4 holds the real axis to −2.79, and 16 γ dt/h⁴ is 5.4 for one step a frame.
    assert!(folder.ok(call).stderr.contains("need --substeps 2"));
    assert!(
        folder
            .ok(&format!("{call} --resample 96 --substeps 1"))
            .stderr
            .contains("climbs fast; try --substeps 4")
    );
    assert_eq!(folder.json(&format!("{call} --resample 96"))["dt"], 0.005);
}

#[test]
fn weak_dispersion_is_taken_neither_for_a_flux_nor_for_another_speed() {
    let wave = |k: f64, t: f64, x: f64| {
        (k * (x - t) + 1e-4 * k.powi(3) * t).cos() * (-0.002 * k * k).exp()
    };
    let value = |at: u32| {
        (1..20)
            .map(|mode| {
                wave(
                    TAU * f64::from(mode),
                    0.005 * f64::from(at / 128),
                    f64::from(at % 128) / 128.0,
                )
            })
            .sum()
    };
    let folder = Folder::new();
    folder.write(
        "u.npy",
        npy("<f8", false, &[20, 128], &(0..20 * 128).map(value).collect::<Vec<_>>()),
    );
    let call =
        "train --data u.npy --frame-dt 0.005 -n 5 -Q 1 --integrator rk4 --max-iterations 0 -o m";
    let equation = &folder.json(&format!("{call} --fit"))["equation"];
    assert_eq!(equation["nonlinearity"], 0.0);
    assert_close(number(&equation["dispersivity"]), 1e-4, 1e-6);
    assert!(folder.ok(call).stderr.contains("third derivative"));
}

#[test]
fn what_is_ill_posed_or_not_served_is_refused_by_name() {
    let folder = Folder::new();
    for (flags, words) in [
        ("--hyperdiffusivity -1", "ill-posed"),
        ("--nu -1 --dispersivity 1", "ill-posed"),
        ("--dispersivity 1 -n 3", "too narrow"),
        ("--flux split", "give a --nonlinearity"),
        ("--nonlinearity 1 --flux split --stencil upwind", "odd w1"),
        ("--w1 0,-0.5,0,0.5,0 --w3 -0.5,1,0,-1,0.5", "no --dispersivity"),
        (
            "--speed 1 --dispersivity 1 --left dirichlet --right outflow",
            "only advection and diffusion",
        ),
    ] {
        folder.refuses(&format!("new {flags} -o m"), 2, words);
    }
    folder.refuses(&format!("train {KS} --spin-up -1 -o m"), 2, "--spin-up");
    folder.refuses("train --kind transport --dispersivity 1 -o m", 2, "--dispersivity");
}
