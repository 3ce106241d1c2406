//! Land, open edges, uneven cells, spheres and divergence, from files.

use std::f64::consts::{PI, TAU};

use candle_core::{DType, Device, Tensor, Var};
use proptest::prelude::*;
use stencilfit::nn::Transport;
use stencilfit::report::{Edge, FlowStability, FluxSimulation};
use stencilfit::{Data, Divergence, Flux, Settings};

use crate::harness::*;
use crate::monotone::SHIPPED;
use crate::transport::TRAINED;
use crate::writers::{Named, npz};

pub fn noise(count: usize, seed: usize) -> Vec<f64> {
    (0..count).map(|k| ((k * k + 977 * seed) as f64 * 0.7).sin()).collect()
}

/// A value for each pair of an x and a y, with x fastest.
pub fn on_grid(x: &[f64], y: &[f64], value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    y.iter().flat_map(|&y| x.iter().map(move |&x| (x, y))).map(|(x, y)| value(x, y)).collect()
}

fn centres(count: usize) -> Vec<f64> {
    (0..count).map(|k| (k as f64 + 0.5) / count as f64).collect()
}

/// The settings of this JSON, with a flow of these arrays that lasts as long as its folder.
fn with_flow(arrays: &[Named], start: Data, json: &str) -> (Folder, Settings) {
    let (folder, mut settings) = (Folder::new(), serde_json::from_str::<Settings>(json).unwrap());
    folder.write("flow", npz(arrays, "<f8", false));
    (settings.flow, settings.initial) = (Some(folder.path("flow").into()), Some(start));
    (folder, settings)
}

fn carried(flux: &Flux, arrays: &[Named], start: Data, json: &str) -> FluxSimulation {
    flux.simulate(&with_flow(arrays, start, json).1).unwrap()
}

/// Noise among ragged coasts, in cells whose volumes differ up to 50 times. The row y = 4 is land.
fn ragged([nx, ny]: [usize; 2], seed: usize, json: &str) -> (Folder, Settings, Vec<f64>) {
    let (cells, shape) = (nx * ny, [ny, nx]);
    let mask: Vec<f64> = noise(cells, seed)
        .iter()
        .enumerate()
        .map(|(k, it)| f64::from(*it > -0.8 && k / nx != 4))
        .collect();
    let [pm, pn] =
        [1, 2].map(|k| noise(cells, seed + k).iter().map(|it| it.exp()).collect::<Vec<_>>());
    let [u, v] = [3, 4].map(|k| noise(cells, seed + k));
    let start: Vec<f64> = noise(cells, seed + 5)
        .iter()
        .enumerate()
        .map(|(k, it)| if k / nx < 4 { 0.0 } else { (1.5 * it).clamp(0.0, 1.0) })
        .collect();
    let arrays: [Named; 5] = [
        ("u", &shape, &u),
        ("v", &shape, &v),
        ("pm", &shape, &pm),
        ("pn", &shape, &pn),
        ("mask_rho", &shape, &mask),
    ];
    let (folder, settings) = with_flow(&arrays, Data::array(&shape, start), json);
    (folder, settings, (0..cells).map(|k| mask[k] / (pm[k] * pn[k])).collect())
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn bounds_budget_and_coasts_hold_among_ragged_cells(
        (nx, ny, seed) in (4..19usize, 7..14usize, 0..1000usize),
        treatment in prop::sample::select(vec!["project", "ratio", "amount"]),
        faces in prop::sample::select(vec!["right", "centre"]),
        x_edges in prop::sample::select(vec!["open", "periodic"]),
        nu in prop::sample::select(vec![0.0, 1e-5, 0.05]),
    ) {
        let json = format!(r#"{{"until": 12, "divergence": "{treatment}", "faces": "{faces}", "{x_edges}": ["x"], "diffusivity": {nu}}}"#);
        let (_folder, settings, volumes) = ragged([nx, ny], seed, &json);
        let FluxSimulation { run, field, assurance, .. } = SHIPPED.simulate(&settings).unwrap();
        if treatment == "amount" {
            prop_assert!(run.min >= 0.0 && run.budget.source == 0.0 && assurance == FlowStability::Positive, "{run:?}");
        } else {
            prop_assert!(run.min >= -1e-14 && run.max <= 1.0 + 1e-14 && assurance == FlowStability::Monotone, "{run:?}");
        }
        let total: f64 = field.iter().zip(&volumes).filter(|it| *it.1 > 0.0).map(|(q, volume)| q * volume).sum();
        let (budget, size) = (run.budget, run.budget.start + run.budget.inflow);
        prop_assert!((budget.start + budget.inflow - budget.outflow + budget.source - total).abs() <= 1e-13 * size, "{run:?}");
        prop_assert!(field.iter().zip(&volumes).all(|(q, &volume)| q.is_nan() == (volume == 0.0)));
        prop_assert!(field[..4 * nx].iter().all(|it| it.is_nan() || *it == 0.0));
        if treatment == "project" {
            let linear = TRAINED.simulate(&settings).unwrap();
            prop_assert!(linear.field[..4 * nx].iter().all(|it| it.is_nan() || *it == 0.0));
            prop_assert!(linear.run.mass_drift < 1e-13 && !linear.run.diverged);
        }
    }
}

#[test]
fn an_amount_of_both_signs_does_not_grow() {
    let (_folder, mut settings, volumes) =
        ragged([15, 12], 3, r#"{"until": 400, "divergence": "amount", "inflow": 0}"#);
    let start = noise(volumes.len(), 9);
    settings.initial = Some(Data::array(&[12, 15], start.clone()));
    let size = |q: &[f64]| {
        q.iter()
            .zip(&volumes)
            .filter(|it| *it.1 > 0.0)
            .map(|(q, volume)| q.abs() * volume)
            .sum::<f64>()
    };
    assert!(size(&SHIPPED.simulate(&settings).unwrap().field) <= size(&start));
}

#[test]
fn equal_cells_with_their_own_volumes_give_the_run_of_a_box() {
    let (shape, psi) = ([9, 14], noise(126, 1));
    let u: Vec<f64> = (0..126).map(|k| psi[k] - psi[(k + 112) % 126]).collect();
    let v: Vec<f64> = (0..126).map(|k| psi[k / 14 * 14 + (k + 13) % 14] - psi[k]).collect();
    let (ones, start) = (vec![1.0; 126], Data::array(&shape, noise(126, 2)));
    let arrays: [Named; 4] =
        [("u", &shape, &u), ("v", &shape, &v), ("pm", &shape, &ones), ("pn", &shape, &ones)];
    for (flux, nu) in [(&*SHIPPED, 0.01), (&*TRAINED, 0.0)] {
        let json =
            format!(r#""until": 5, "faces": "right", "periodic": ["x", "y"], "diffusivity": {nu}"#);
        let plain = carried(
            flux,
            &arrays[..2],
            start.clone(),
            &format!(r#"{{{json}, "period": [14, 9]}}"#),
        );
        assert_all_close(
            &carried(flux, &arrays, start.clone(), &format!("{{{json}}}")).field,
            &plain.field,
            1e-13,
        );
    }
}

#[test]
fn a_closed_basin_gets_walls_and_keeps_its_tracer_on_its_own_side() {
    let on_the_walls = |count: usize| (0..count).map(|k| k as f64 / (count - 1) as f64).collect();
    for places in [centres, on_the_walls] {
        let (x, y) = (places(48).iter().map(|it| 2.0 * it).collect::<Vec<_>>(), places(24));
        let u = on_grid(&x, &y, |x, y| -(PI * x).sin() * (PI * y).cos());
        let v = on_grid(&x, &y, |x, y| (PI * x).cos() * (PI * y).sin());
        let arrays: [Named; 4] =
            [("u", &[24, 48], &u), ("v", &[24, 48], &v), ("x", &[48], &x), ("y", &[24], &y)];
        let start = Data::array(&[24, 48], on_grid(&x, &y, |x, _| f64::from(x < 0.2)));
        let gyres = carried(&SHIPPED, &arrays, start, r#"{"until": 0.3, "diffusivity": 1e-3}"#);
        assert_eq!(
            (&gyres.problem.walls[..], gyres.problem.divergence),
            (&["x", "y"][..], Divergence::Project)
        );
        assert_close(gyres.run.budget.end, gyres.run.budget.start, 1e-14);
        assert!(gyres.field.chunks(48).all(|row| row[40..].iter().all(|it| it.abs() < 1e-12)));
    }
}

#[test]
fn a_slow_drift_is_no_wall_and_an_open_edge_takes_all_that_reaches_it() {
    let (x, shape) = (centres(32), [32, 32]);
    let [u, v] = [1.0, 5e-4].map(|speed| vec![speed; 1024]);
    let arrays: [Named; 2] = [("u", &shape, &u), ("v", &shape, &v)];
    let start = Data::array(
        &shape,
        on_grid(&x, &x, |x, y| (-((x - 0.5).powi(2) + (y - 0.5).powi(2)) / 0.0128).exp()),
    );
    assert_eq!(
        carried(&SHIPPED, &arrays, start.clone(), r#"{"until": 0.1}"#).problem.edges["y"],
        [Edge::Periodic; 2]
    );
    for flux in [&*SHIPPED, &*TRAINED] {
        let left =
            carried(flux, &arrays, start.clone(), r#"{"until": 1.3, "open": ["x"], "inflow": 0}"#);
        assert!(left.field.iter().all(|it| it.abs() < 1e-8));
        assert_close(left.run.budget.outflow, left.run.budget.start, 1e-8);
        let filled =
            carried(flux, &arrays, start.clone(), r#"{"until": 3, "open": ["x"], "inflow": 2}"#);
        assert_all_close(&filled.field, &[2.0; 1024], 1e-5);
        assert_close(filled.run.budget.inflow, 6.0, 1e-13);
    }
}

#[test]
fn stretched_cells_keep_second_order() {
    let error = |count: usize| {
        let x: Vec<f64> = centres(count).iter().map(|s| s + 0.6 * (TAU * s).sin() / TAU).collect();
        let hill = |time: f64| {
            on_grid(&x, &x, |x, y| ((TAU * (x - time)).sin() + (TAU * (y - time)).sin()).exp())
        };
        let (shape, ones) = ([count; 2], vec![1.0; count * count]);
        let arrays: [Named; 4] =
            [("u", &shape, &ones), ("v", &shape, &ones), ("x", &[count], &x), ("y", &[count], &x)];
        let field =
            carried(&SHIPPED, &arrays, Data::array(&shape, hill(0.0)), r#"{"until": 0.7}"#).field;
        field.iter().zip(hill(0.7)).map(|(a, b)| (a - b).abs()).sum::<f64>() / field.len() as f64
    };
    assert!(error(48) < error(24) / 2f64.powf(1.7) && error(48) < 0.02);
}

#[test]
fn a_ratio_follows_the_paths_of_a_diverging_flow_and_an_amount_is_diluted() {
    // In u = x and v = y/2, every point moves out exponentially.
    let (x, shape) = (centres(40), [40, 40]);
    let [u, v] = [on_grid(&x, &x, |x, _| x), on_grid(&x, &x, |_, y| 0.5 * y)];
    let at = |time: f64| {
        on_grid(&x, &x, |x, y| {
            2.0 + (3.0 * x / time.exp()).cos() * (4.0 * y / (0.5 * time).exp()).cos()
        })
    };
    let run = |flux, more: &str| {
        let arrays: [Named; 2] = [("u", &shape, &u), ("v", &shape, &v)];
        Flux::simulate(
            flux,
            &with_flow(
                &arrays,
                Data::array(&shape, at(0.0)),
                &format!(r#"{{"until": 0.5{more}}}"#),
            )
            .1,
        )
    };
    let ratio = run(&SHIPPED, "").unwrap();
    assert_eq!(
        (ratio.problem.divergence, ratio.problem.edges["x"]),
        (Divergence::Ratio, [Edge::Wall, Edge::Open])
    );
    assert_all_close(&ratio.field, &at(0.5), 0.02);
    let diluted: Vec<f64> = at(0.5).iter().map(|it| it * (-0.75f64).exp()).collect();
    assert_all_close(&run(&SHIPPED, r#", "divergence": "amount""#).unwrap().field, &diluted, 0.01);
    for more in ["", r#", "divergence": "ratio""#] {
        assert!(run(&TRAINED, more).unwrap_err().to_string().contains("use a monotone flux"));
    }
}

/// Winds that turn the sphere over its poles at 1 m/s, with points on the poles and a falling latitude.
fn over_the_poles(start: impl Fn(f64, f64) -> f64, json: &str) -> (Folder, Settings, Vec<f64>) {
    let lon: Vec<f64> = (0..64).map(|k| f64::from((k + 40) % 64) * 5.625).collect();
    let lat: Vec<f64> = (0..33).map(|k| 90.0 - f64::from(k) * 5.625).collect();
    let of = |value: &dyn Fn(f64, f64) -> f64| {
        on_grid(&lon, &lat, |lon, lat| value(lon.to_radians(), lat.to_radians()))
    };
    let [u, v, q] = [of(&|lon, lat| lat.sin() * lon.cos()), of(&|lon, _| -lon.sin()), of(&start)];
    let arrays: [Named; 4] =
        [("u", &[33, 64], &u), ("v", &[33, 64], &v), ("lon", &[64], &lon), ("lat", &[33], &lat)];
    let (folder, settings) = with_flow(&arrays, Data::array(&[33, 64], q.clone()), json);
    (folder, settings, q)
}

#[test]
fn a_patch_crosses_a_pole_at_the_step_of_the_middle_latitudes() {
    let patch =
        |side: f64| move |lon: f64, lat: f64| (-6.0 * (1.0 + side * lat.cos() * lon.sin())).exp();
    let json = format!(r#"{{"until": {}}}"#, PI * 6.371e6);

    let (_folder, settings, _) = over_the_poles(patch(1.0), &json);
    let half_turn = SHIPPED.simulate(&settings).unwrap();
    assert_all_close(&half_turn.field, &over_the_poles(patch(-1.0), &json).2, 0.04);
    assert!(
        half_turn.run.steps < 150
            && half_turn.run.mass_drift < 1e-13
            && half_turn.run.undershoot < 1e-14
    );
}

#[test]
fn diffusion_on_a_sphere_damps_a_harmonic_at_its_own_rate() {
    // cos φ cos λ has the eigenvalue −2/R², and is the axis of this turn.
    let json = format!(r#"{{"until": 1e6, "diffusivity": {}}}"#, 0.1 * 6.371f64.powi(2) * 1e6);
    let (_folder, settings, start) = over_the_poles(|lon, lat| lat.cos() * lon.cos(), &json);
    let expected: Vec<f64> = start.iter().map(|it| it * (-0.2f64).exp()).collect();
    assert_all_close(&SHIPPED.simulate(&settings).unwrap().field, &expected, 0.02);
}

/// The module's result for the saved flow of some settings, at the file's cells, and its gradient by the start.
fn through_the_module(flux: &Flux, folder: &Folder, settings: &Settings) -> (Vec<f64>, Vec<f64>) {
    let run = flux.simulate(settings).unwrap();
    flux.save_flow(folder.path("saved.npy"), settings).unwrap();
    let (saved, dt) = (Tensor::read_npy(folder.path("saved.npy")).unwrap(), run.run.dt);
    let plane = |k: usize| saved.get(k).unwrap();
    let mut module = Transport::frozen(flux, DType::F64, &Device::Cpu)
        .unwrap()
        .with_cells(plane(2), plane(3))
        .with_conductances(&[plane(5), plane(6)])
        .with_diffusion(&[run.problem.diffusivity * dt; 2]);
    if run.problem.divergence == Divergence::Amount {
        module = module.of_an_amount();
    }
    let (start, flow) =
        (Var::from_tensor(&plane(4)).unwrap(), [0, 1].map(|k| (plane(k) * dt).unwrap()));
    let module = module.with_walls(&["x", "y"].map(|axis| run.problem.walls.contains(&axis)));
    let end = module.advance(&start, &flow, run.run.steps as usize).unwrap();
    let gradient =
        (&end * plane(2)).unwrap().sum_all().unwrap().backward().unwrap().remove(&start).unwrap();
    let inside = |mut values: Tensor| {
        for (axis, &count) in run.problem.points.iter().rev().enumerate() {
            values = values.narrow(axis, (values.dims()[axis] - count) / 2, count).unwrap();
        }
        let values = values.flatten_all().unwrap().to_vec1::<f64>().unwrap();
        values
            .into_iter()
            .zip(&run.field)
            .filter(|it| !it.1.is_nan())
            .map(|it| it.0)
            .collect::<Vec<_>>()
    };
    let expected: Vec<f64> = run.field.iter().copied().filter(|it| !it.is_nan()).collect();
    assert_all_close(&inside(end), &expected, 1e-12);
    (inside(gradient), inside(plane(2)))
}

#[test]
fn the_module_matches_simulate_among_land_and_over_the_poles() {
    for (flux, treatment) in [(&*SHIPPED, "ratio"), (&*SHIPPED, "amount"), (&*TRAINED, "project")] {
        let json = format!(r#"{{"until": 0.6, "divergence": "{treatment}", "diffusivity": 2e-5}}"#);
        let (folder, settings, _) = ragged([9, 11], 7, &json);
        assert!(through_the_module(flux, &folder, &settings).0.iter().all(|it| it.is_finite()));
    }
    // On a closed sphere the total is kept, so its gradient by the start is each cell's volume.
    let json = r#"{"until": 6e5, "diffusivity": 3e4, "divergence": "project"}"#;
    let (folder, settings, _) = over_the_poles(|lon, lat| (3.0 * lon).sin() + lat, json);
    let (gradient, volumes) = through_the_module(&SHIPPED, &folder, &settings);
    assert_all_close(&gradient, &volumes, 1e-10 * volumes[1000]);
}

#[test]
fn a_strain_that_turns_round_in_a_narrow_row_keeps_the_bounds() {
    let lon: Vec<f64> = (0..36).map(|k| 10.0 * f64::from(k)).collect();
    let lat: Vec<f64> = (0..18).map(|k| 10.0 * f64::from(k) - 85.0).collect();
    // The row at 75° has a Courant number just under 1 in the mean of the two steps, and in neither step alone.
    let width = 6.371e6 * (80f64.to_radians().sin() - 70f64.to_radians().sin());
    let frame = |strain: f64| {
        on_grid(&lon, &lat, |lon, lat| {
            f64::from(lat == 75.0) * width * (0.995 + strain * (PI * lon / 10.0).cos())
        })
    };
    let (u, v, shape) = ([0.425, 0.0, -0.425].map(frame).concat(), vec![0.0; 3 * 648], [3, 18, 36]);
    let arrays: [Named; 5] = [
        ("u", &shape, &u),
        ("v", &shape, &v),
        ("t", &[3], &[0.0, 1.0, 2.0]),
        ("lon", &[36], &lon),
        ("lat", &[18], &lat),
    ];
    let start =
        Data::array(&[18, 36], noise(648, 1).iter().map(|it| f64::from(*it > 0.0)).collect());
    let run = carried(&SHIPPED, &arrays, start, r#"{"faces": "right"}"#).run;
    assert!(
        run.steps == 2 && run.undershoot + run.overshoot < 1e-14 && run.mass_drift < 1e-13,
        "{run:?}"
    );
}

#[test]
fn a_wall_of_zeros_between_two_gyres_holds_either_flux() {
    let corners = |count: usize| (0..=count).map(|k| k as f64).collect::<Vec<_>>();
    let bulge = |at: f64| if at > 0.0 && at < 12.0 { (PI * at / 12.0).sin() } else { 0.0 };
    let psi = on_grid(&corners(25), &corners(12), |x, y| (bulge(x) + bulge(x - 13.0)) * bulge(y));
    let start =
        Data::array(&[12, 25], (0..300).map(|k| f64::from(k % 25 < 12 && k < 150)).collect());
    for flux in [&*SHIPPED, &*TRAINED] {
        let field =
            carried(flux, &[("psi", &[13, 26], &psi)], start.clone(), r#"{"until": 0.3}"#).field;
        assert!(field.chunks(25).all(|row| row[12..] == [0.0; 13]) && field[280] > 0.01);
    }
}

#[test]
fn a_jet_does_not_hide_an_outflow_nor_a_start_from_rest_the_land() {
    let (x, shape) = (centres(32), [2, 32, 32]);
    let mask = on_grid(&x, &x, |_, y| f64::from(y < 0.25));
    let [u, v] = [
        on_grid(&x, &x, |x, _| 0.1 * x),
        on_grid(&x, &x, |x, _| (-(20.0 * x - 10.0).powi(2)).exp()),
    ];
    let start = Data::array(&[32, 32], vec![1.0; 1024]);
    let jet = carried(
        &SHIPPED,
        &[("u", &shape[1..], &u), ("v", &shape[1..], &v)],
        start.clone(),
        r#"{"until": 0.1}"#,
    );
    assert_eq!(jet.problem.edges["x"], [Edge::Wall, Edge::Open]);
    let spun_up =
        [vec![0.0; 1024], mask.iter().zip(&u).map(|(land, u)| (1.0 - land) * u).collect()].concat();
    let arrays: [Named; 4] = [
        ("u", &shape, &spun_up),
        ("v", &shape, &spun_up),
        ("t", &[2], &[0.0, 1.0]),
        ("mask", &shape[1..], &mask),
    ];
    assert_eq!(carried(&SHIPPED, &arrays, start, "{}").problem.wet_cells, 768);
}
