use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stencilfit::{
    Certificate, Classical, Equation, Grid, Integrator, Scheme, Setup, Stability, Step,
};

use crate::harness::*;

/// The stability of the scheme with this dt·w, on 16 points.
fn stability(integrator: Integrator, stencil: &[f64]) -> Stability {
    let (equation, grid) = (Equation::new(0.0, 1.0, 0.0).unwrap(), Grid::new(16, 16.0).unwrap());
    Stability::of(
        &Scheme::new(equation, grid, integrator, 1.0, &vec![0.0; stencil.len()], stencil).unwrap(),
    )
}

#[test]
fn centred_differences_with_ab2_fail_at_the_four_cell_wave() {
    let made = Folder::new().json("new --stencil centered-2 --cfl 0.1 -o m");
    let certificate = &made["stability"]["certificate"];
    assert!(made["stability"]["certified"] == false && certificate["outcome"] == "grows");
    assert_close(number(&certificate["wavenumber"]), PI / 2.0, 1e-3);
    // AB2 amplifies z = iy by 1 + y⁴/4 + O(y⁶).
    assert_close(number(&certificate["growth"]) - 1.0, 0.25e-4, 0.03);
}

#[test]
fn growth_between_two_grid_modes_is_found() {
    // z = (cos θ − 1)((cos θ − 0.2)² − 1e-4)/4 is positive only near cos θ = 0.2, between modes 3 and 4.
    let (a2, a1, a0) = (-1.4, 0.4399, -0.0399);
    let half =
        [1.0 / 8.0, a2 / 4.0, 3.0 / 8.0 + a1 / 2.0, a0 + a2 / 2.0].map(|weight| weight / 4.0);
    let found = stability(Integrator::AB1, &[0, 1, 2, 3, 2, 1, 0].map(|j| half[j]));
    assert!(found.stable && !found.certified);
    let Certificate::Grows { wavenumber, growth, .. } = found.certificate else {
        panic!("{found:?}")
    };
    assert_close(wavenumber.cos(), 0.2, 1e-3);
    assert_close(growth - 1.0, 2e-5, 1e-3);
}

#[test]
fn a_double_root_on_the_circle_is_rejected() {
    let found = stability(Integrator::multistep(&[0.75, 0.25]).unwrap(), &[1.0, -2.0, 1.0]);
    assert!(
        matches!(found.certificate, Certificate::RepeatedRoot { wavenumber, .. } if wavenumber > 3.1),
        "{found:?}"
    );
}

#[test]
fn the_limit_of_upwind_euler_is_resolved_to_a_millionth() {
    for (cfl, certified) in [(1.0 - 1e-6, true), (1.0, true), (1.0 + 1e-6, false)] {
        let mut setup = Setup::default();
        (setup.integrator, setup.step) = (Integrator::AB1, Step::Cfl(cfl));
        assert_eq!(
            Stability::of(&setup.classical(Classical::UpwindOrder(1)).unwrap()).certified,
            certified
        );
    }
}

/// The largest eigenvalue of the companion matrix over 300 wavenumbers.
fn dense_radius(integrator: &Integrator, stencil: &[f64]) -> f64 {
    let radius = |theta: f64| {
        let offsets = stencil.iter().zip(-(stencil.len() as i32) / 2..);
        let z: Complex<f64> =
            offsets.map(|(weight, j)| weight * Complex::cis(f64::from(j) * theta)).sum();
        let Some(alpha) = integrator.alpha() else {
            let order: usize = integrator.to_string()["rk".len()..].parse().unwrap();
            return (1..=order).rev().fold(Complex::ONE, |sum, k| 1.0 + sum * z / k as f64).norm();
        };
        let entry = |row, column| match row {
            0 => z * alpha[column] + f64::from(column == 0),
            _ => f64::from(row == column + 1).into(),
        };
        DMatrix::from_fn(alpha.len(), alpha.len(), entry)
            .eigenvalues()
            .unwrap()
            .map(|root| root.norm())
            .max()
    };
    (1..=300).map(|k| radius(PI * f64::from(k) / 300.0)).fold(0.0, f64::max)
}

#[test]
fn the_proof_agrees_with_dense_root_finding() {
    let names =
        proptest::sample::select(vec!["ab1", "ab2", "ab3", "ab4", "ab5", "rk2", "rk3", "rk4"]);
    let cases = (names, -1.5..0.3f64, proptest::collection::vec(-0.3..0.3f64, 5));
    let config = ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let proved = std::cell::Cell::new(0);
    proptest!(config, |((name, size, noise) in cases)| {
        let integrator: Integrator = name.parse().unwrap();
        let mut stencil: Vec<f64> = [0.0, 1.0, 0.0, 0.2, 0.0].iter().zip(noise).map(|(a, b)| (a + b) * 10f64.powf(size)).collect();
        stencil[2] -= stencil.iter().sum::<f64>();
        let (dense, found) = (dense_radius(&integrator, &stencil), stability(integrator, &stencil));
        prop_assert_eq!(found.certified, dense <= 1.0 + 1e-12, "{:?}", found);
        prop_assert!((found.radius - dense.max(1.0)).abs() < 1e-3 * dense);
        proved.set(proved.get() + u32::from(found.certified));
    });
    assert!((40..160).contains(&proved.get()), "{} of 200 cases were stable", proved.get());
}

#[test]
fn inspect_finds_what_is_known_of_upwind_euler() {
    let folder = Folder::new();
    folder.ok("new --stencil upwind-1 --integrator ab1 --speed -2 -N 100 --cfl 0.25 -o m");
    let report = folder.json("inspect m");
    assert_all_close(&numbers(&report["stable_dt"]), &[0.0, 0.005], 1e-8);
    let accuracy = &report["accuracy"];
    assert!(accuracy["order"] == 1 && accuracy["exact_degree"] == 1);
    assert_close(number(&accuracy["effective_speed"]), -2.0, 1e-12);
    // The modified equation has ν = |c| h (1 − CFL)/2, which damps by 2π² (1 − CFL)/ppw a wavelength.
    assert_close(number(&accuracy["effective_diffusivity"]), 0.0075, 1e-12);
    assert_close(number(&accuracy["points_per_wavelength"]), 2.0 * PI * PI * 0.75 / 0.01, 1e-4);
}

#[test]
fn inspect_gives_the_order_of_classical_stencils() {
    let folder = Folder::new();
    for (flags, order) in
        [("-n 31", 30), ("--stencil centered-4 --nu 0.1", 4), ("--stencil upwind -n 7", 5)]
    {
        folder.ok(&format!("new {flags} -o m"));
        assert_eq!(folder.json("inspect m")["accuracy"]["order"], order);
    }
}

#[test]
fn a_step_that_only_the_tolerance_allows_is_no_stable_range() {
    assert!(
        Folder::new().json("new --stencil centered-2 --cfl 0.0001 -o m")["stable_dt"].is_null()
    );
}

#[test]
fn extreme_steps_and_weights_get_true_reports() {
    let folder = Folder::new();
    assert!(folder.ok("new --stencil centered-2 --cfl 1e-3 -o m").stderr.contains("do grow"));
    let made = folder.json("new --stencil upwind-1 --integrator ab1 --cfl 1e-9 -N 100 -o m");
    assert_close(number(&made["stable_dt"][1]), 0.01, 1e-6);
    let made = folder.json("new --stencil upwind-1 --cfl 1e-20 -o m");
    assert_close(number(&made["evaluation"]["until"]), 2f64.powi(62) * 1e-20 / 101.0, 1e-12);
    let made = folder.json("new --w1 0,-1,1,0,1e-300 --integrator ab5 --cfl 0.05 -o m");
    assert_close(number(&made["stability"]["radius"]), 1.0, 1e-12);
}
