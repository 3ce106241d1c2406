//! The proof across a whole range of speeds, and a stencil's steps in more dimensions.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::harness::*;

#[test]
fn growth_between_the_sampled_speeds_is_refuted() {
    let flags = "new --integrator rk3 --speed 1 --cfl 1.5 -o model \
                 --w1=-1.875e-06,0,7.5e-06,-0.5,-1.125e-05,0.5,7.5e-06,0,-1.875e-06";
    let stability = |range: &str| {
        Folder::new().json(&format!("{flags} --speed-range {range}"))["stability"].clone()
    };
    let refuted = stability("0..1");
    assert!(refuted["certified"] == false && refuted["whole_range"] == false);
    assert!((0.0..0.0625).contains(&number(&refuted["certificate"]["speed"])), "{refuted}");
    assert!(number(&refuted["certificate"]["growth"]) > 1.0 + 9e-13);
    assert_eq!(stability("0.0625..1")["whole_range"], true);
}

#[test]
fn a_trained_range_is_proved_whole() {
    for flags in [
        "--speed-range 0..1 --integrator ab3 --cfl 0.2",
        "--speed-range -1..2 --integrator rk4 --cfl 1 --nu 1e-3",
    ] {
        let outcome = Folder::new().ok(&format!("train -n 5 {flags} -o model"));
        assert!(outcome.stdout.contains("at any speed of the range"), "{}", outcome.stdout);
    }
}

#[test]
fn centred_differences_share_their_limit_among_the_axes() {
    let folder = Folder::new();
    folder.ok("new --stencil centered-2 -n 3 -N 100 --integrator rk4 --cfl 0.5 -o model");
    let report = folder.json("inspect model");
    for (key, dimensions) in [("stable_dt_2d", 2.0), ("stable_dt_3d", 3.0)] {
        assert_all_close(&numbers(&report[key]), &[0.0, 0.01 * 8f64.sqrt() / dimensions], 1e-8);
    }
}

#[test]
fn the_step_in_a_plane_is_where_some_pair_of_waves_begins_to_grow() {
    for flags in [
        "--stencil upwind -n 7 --cfl 0.3",
        "--w1 0.1,-0.8,0.1,0.7,-0.1 --w2 0,1,-2,1,0 --nu 0.02 --cfl 0.1",
    ] {
        let folder = Folder::new();
        folder.ok(&format!("new {flags} -N 100 --integrator rk3 -o model"));
        folder.ok("export model -o table.json");
        let w = numbers(
            &serde_json::from_str::<serde_json::Value>(&folder.text("table.json")).unwrap()["w"],
        );
        let symbol = |k: i32| -> Complex64 {
            w.iter()
                .zip(-(w.len() as i32) / 2..)
                .map(|(w, j)| w * Complex64::cis(TAU * f64::from(j * k) / 300.0))
                .sum()
        };
        let rates: Vec<_> = (0..300).map(symbol).collect();
        let grows = |dt: f64| {
            let mut all = rates.iter().flat_map(|a| rates.iter().map(move |b| (a + b) * dt));
            all.any(|z| (1.0 + z + z * z / 2.0 + z * z * z / 6.0).norm() > 1.0 + 1e-12)
        };
        let most = numbers(&folder.json("inspect model")["stable_dt_2d"])[1];
        assert!(!grows(0.999 * most) && grows(1.002 * most), "{flags}");
    }
}
