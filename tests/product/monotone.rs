//! The flux that makes no new extrema.

use std::sync::LazyLock;

use stencilfit::{Data, Flux, Settings};

use crate::harness::*;
use crate::writers::npz;

pub static SHIPPED: LazyLock<Flux> = LazyLock::new(|| {
    Flux::load(concat!(env!("CARGO_MANIFEST_DIR"), "/models/monotone.safetensors")).unwrap()
});

fn with_flux() -> Folder {
    let folder = Folder::new();
    SHIPPED.save(folder.path("flux")).unwrap();
    folder
}

#[test]
fn the_classical_networks_are_the_textbook_limiters() {
    type Phi = fn(f64) -> f64;
    let limiters: [(&str, Phi); 3] = [
        ("upwind", |_| 0.0),
        ("mc", |r| (2.0 * r).min(0.5 + 0.5 * r).clamp(0.0, 2.0)),
        ("superbee", |r| (2.0 * r).min(1.0).max(r.min(2.0)).max(0.0)),
    ];
    let q: Vec<f64> = (0..200)
        .scan(0.0, |sum, k: i32| {
            Some(*sum + (0.6 + f64::from(k * k).sin())).inspect(|it| *sum = *it)
        })
        .collect();
    let mut settings: Settings =
        serde_json::from_str(r#"{"flow": "uniform", "period": 200, "until": 0.3}"#).unwrap();
    settings.initial = Some(Data::array(&[200], q.clone()));
    for (name, phi) in limiters {
        let made: Settings =
            serde_json::from_str(&format!(r#"{{"kind": "monotone", "stencil": "{name}"}}"#))
                .unwrap();
        let at = |k: usize| q[k % 200];
        let face = |k: usize| {
            at(k) + 0.35 * phi((at(k) - at(k - 1)) / (at(k + 1) - at(k))) * (at(k + 1) - at(k))
        };
        let expected: Vec<f64> =
            (200..400).map(|k| at(k) - 0.3 * (face(k) - face(k - 1))).collect();
        assert_all_close(
            &made.new_flux().unwrap().flux.simulate(&settings).unwrap().field,
            &expected,
            1e-12,
        );
    }
}

#[test]
fn its_rivals_have_the_errors_of_another_implementation() {
    let folder = with_flux();
    let cases = [
        (
            "--shape jiang-shu -N 200 --cfl 0.4",
            "mean_error",
            &[
                ("order-5", 0.030),
                ("superbee", 0.033),
                ("mc", 0.065),
                ("mp5", 0.030),
                ("weno5", 0.044),
            ][..],
        ),
        ("--flow swirl", "final_error", &[("order-5", 0.075), ("superbee", 0.12), ("mc", 0.15)]),
    ];
    for (flags, key, errors) in cases {
        let report = folder.json(&format!("compare flux {flags}"));
        let of = |name: &str| {
            report["schemes"]
                .as_array()
                .unwrap()
                .iter()
                .find(|it| it["name"] == name)
                .unwrap()
                .clone()
        };
        errors.iter().for_each(|(name, error)| assert_close(number(&of(name)[key]), *error, 0.04));
        // Its lead is at fronts. The coarse swirl has none, and there it may lose.
        assert!(flags.contains("swirl") || number(&of("flux")[key]) < errors[0].1);
        assert!(number(&of("lagrange")["undershoot"]) > 0.01);
        assert!(number(&of("flux")["undershoot"]).max(number(&of("flux")["overshoot"])) < 1e-13);
    }
}

#[test]
fn a_short_training_beats_its_start_with_the_same_bytes_on_any_threads() {
    let (folder, flags) = (Folder::new(), "train --kind monotone -Q 32 -T 20 --seed 3");
    let loss = |more: &str| number(&folder.json(&format!("{flags} {more}"))["training"]["loss"]);
    assert!(loss("--max-iterations 120 -o flux") < loss("--max-iterations 0 -o start") - 0.05);
    let mut alone = folder.command(&format!("{flags} --max-iterations 120 -o alone"));
    assert!(alone.env("RAYON_NUM_THREADS", "1").output().unwrap().status.success());
    assert_eq!(folder.read("alone"), folder.read("flux"));
    assert_eq!(folder.json("inspect flux")["stability"]["certified"], true);
}

#[test]
fn fused_and_stock_gradients_agree_for_every_size_and_a_wrong_one_is_caught() {
    let folder = with_flux();
    for size in ["-n 5 --units 1", "-n 5 --units 5", "-n 7 --units 2", "-n 7 --units 6"] {
        folder.ok(&format!("train --kind monotone {size} -Q 8 -T 7 --max-iterations 6 -o other"));
        folder.ok("gradcheck --model other -Q 5 -T 3");
    }
    let at_start = folder.json("gradcheck --kind monotone -Q 4 -T 8");
    assert!(numbers(&at_start["gradients"]["fused"])[12..].iter().all(|&slope| slope != 0.0));
    folder.ok("new --kind monotone --stencil upwind -o upwind");
    folder.refuses("gradcheck --model upwind -Q 2 -T 2", 2, "on a kink");
    let mut gradient =
        numbers(&folder.json("gradcheck --model flux -Q 4 --dump case.npz")["gradients"]["fused"]);
    folder.ok("gradcheck --model flux -Q 4 --against case.npz");
    gradient[1] *= 1.001;
    folder.write("mine.txt", commas(&gradient));
    let outcome = folder.run("gradcheck --model flux -Q 4 --against mine.txt");
    assert!(
        outcome.status == 1 && outcome.stdout.contains("at output[0,1]."),
        "{}",
        outcome.stdout
    );
}

#[test]
fn speeds_that_differ_by_rounding_count_as_one() {
    let mut settings: Settings = serde_json::from_str(r#"{"faces": "right", "until": 5}"#).unwrap();
    settings.flow =
        Some(Data::array(&[40], (0..40).map(|k| 1.0 - 9e-13 * f64::from(k % 2)).collect()));
    settings.initial = Some(Data::array(&[40], (0..40).map(|k| f64::from(k < 20)).collect()));
    let run = SHIPPED.simulate(&settings).unwrap().run;
    assert!(run.overshoot < 1e-14 && run.mass_drift < 1e-14, "{run:?}");
}

#[test]
fn a_concentration_stays_positive_where_a_line_compresses_it() {
    let mut settings: Settings =
        serde_json::from_str(r#"{"faces": "right", "until": 0.5, "cfl": 1}"#).unwrap();
    settings.flow =
        Some(Data::array(&[40], (0..40).map(|k| if k % 9 < 6 { 1.0 } else { 0.2 }).collect()));
    settings.initial = Some(Data::array(&[40], (0..40).map(|k| f64::from(k % 5 < 2)).collect()));
    let run = SHIPPED.simulate(&settings).unwrap().run;
    assert!(
        run.min > -1e-14 && run.max > 1.5 && run.mass_drift < 1e-14 && run.cfl < 0.8,
        "{run:?}"
    );
}

#[test]
fn studies_figures_and_tables_serve_it_and_the_rest_refuse_it_by_name() {
    let folder = with_flux();
    folder
        .write("grid.toml", "kind = 'monotone'\nunits = [1, 2]\nunroll = 4\nmax_iterations = 2\n");
    assert_eq!(folder.json("study grid.toml --seeds 2 -o study")["measure"], "disc_error");
    folder.ok("plot flux --shape zalesak -N 32 -o disc.svg");
    assert!(folder.text("disc.svg").contains("order 5"));
    folder.ok("export flux -o table.csv");
    assert!(folder.text("table.csv").starts_with("output_0,"));
    for (call, words) in [
        ("train --kind monotone --ppw 6.. -o new", "a monotone flux has no use for it"),
        ("train --kind transport --seed 1 -o new", "a transport flux has no use for it"),
        ("train --kind monotone -n 9 -o new", "use 5 or 7"),
        ("train --kind monotone --units 7 -o new", "use 1 to 6"),
        ("new --kind monotone --stencil lagrange -o new", "use upwind, mc"),
        ("new --stencil mc -o new", "--kind monotone"),
        ("simulate flux --undamped", "--undamped"),
        ("plot flux --figure error -o new.svg", "not linear"),
    ] {
        folder.refuses(call, 2, words);
    }
}

#[test]
fn diffusion_widens_a_top_hat_as_it_should() {
    let folder = with_flux();
    // The top hat's Fourier series, once it has gone four times round 100 cells.
    let profile = |nu: f64, x: f64| {
        let term = |mode: i32| {
            let k = std::f64::consts::TAU * f64::from(mode) / 100.0;
            0.04 * (25.0 * k).sin() / k * (k * (x - 50.0)).cos() * (-400.0 * nu * k * k).exp()
        };
        0.5 + (1..200).map(term).sum::<f64>()
    };
    for (peclet, most) in [(5.0, 0.025), (50.0, 0.025), (100.0, 0.025), (355.0, 0.09)] {
        let start = (0..100).map(|k| f64::from((25..75).contains(&k)));
        let end = (0..100).map(|k| profile(1.0 / peclet, f64::from(k) + 0.5));
        folder.write("hat", npy("<f8", false, &[2, 100], &start.chain(end).collect::<Vec<_>>()));
        let flags = format!("--flow uniform --period 100 --nu {} --cfl 0.4", 1.0 / peclet);
        let run = folder.json(&format!("simulate flux {flags} --reference hat --frame-dt 400"));
        assert!(number(&run["final_error"]) < most, "{peclet}: {run}");
    }
    // A tenth of that diffusion has the same profile after ten times as long.
    let run = "simulate flux --flow uniform --period 100 --reference hat";
    let long = folder.json(&format!("{run} --nu {} --frame-dt 4000", 1.0 / 3550.0));
    assert!(number(&long["final_error"]) < 0.11, "{long}");
    folder.ok(&format!("{run} --nu 4e-5 --frame-dt 400"));
    folder.refuses(&format!("{run} --nu 4e-5 --frame-dt 20000"), 2, "keep the front sharp");
}

#[test]
fn a_line_has_the_same_rule_whatever_its_speed_does_later() {
    let (folder, wave) = (with_flux(), |k: u8| (std::f64::consts::TAU * f64::from(k) / 64.0).sin());
    let start: Vec<_> = (0..64).map(wave).collect();
    let later = start.iter().map(|it| 1.0 + 0.1 * it);
    let speeds: Vec<_> = std::iter::repeat_n(1.0, 128).chain(later).collect();
    folder
        .write("u", npz(&[("u", &[3, 64], &speeds), ("t", &[3], &[0.0, 1.0, 1e9])], "<f8", false));
    folder.write("q", npy("<f8", false, &[2, 64], &start.repeat(2)));
    let run =
        folder.json("simulate flux --flow u --reference q --frame-dt 1 --until 1.001 --cfl 0.4");
    assert!(number(&run["max_error"]) < 5e-3, "{run}");
}
