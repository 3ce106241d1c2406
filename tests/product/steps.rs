use stencilfit::{Classical, Integrator, Setup, Stability, Step};

use crate::harness::*;

fn setup(points: usize, speed: f64, diffusivity: f64, integrator: Integrator) -> Setup {
    let mut setup = Setup::default();
    (setup.points, setup.speed, setup.diffusivity, setup.integrator) =
        (points, speed, diffusivity, integrator);
    setup
}

/// It is the default step.
fn critical_step(setup: Setup) -> f64 {
    setup.classical(Classical::CenteredOrder(2)).unwrap().dt()
}

#[test]
fn critical_steps_match_an_independent_bisection() {
    let expected = [
        (51, 0.0, 0.0141955, 0.0141955),
        (51, 0.0001, 0.006231694, 0.01412487),
        (51, 0.01, 0.009615938, 0.005245763),
        (101, 0.0, 0.007165493, 0.007165493),
        (101, 0.0001, 0.003898631, 0.007098049),
        (101, 0.01, 0.002451252, 0.001337058),
        (201, 0.0, 0.003600245, 0.003600245),
        (201, 0.0001, 0.002411768, 0.003530921),
        (201, 0.01, 0.0006188331, 0.0003375455),
    ];
    for (points, diffusivity, ab2, ab3) in expected {
        assert_close(critical_step(setup(points, 1.0, diffusivity, Integrator::AB2)), ab2, 1e-6);
        assert_close(critical_step(setup(points, -1.0, diffusivity, Integrator::AB3)), ab3, 1e-6);
    }
}

#[test]
fn critical_steps_match_the_known_limits() {
    let critical =
        |speed, diffusivity, integrator| critical_step(setup(100, speed, diffusivity, integrator));
    assert_close(critical(0.0, 1.0, Integrator::AB1), 0.5e-4, 1e-10);
    assert_close(critical(1.0, 0.0, Integrator::RK3), 3f64.sqrt() / 100.0, 1e-10);
    assert_close(critical(1.0, 0.0, Integrator::RK4), 8f64.sqrt() / 100.0, 1e-10);
    for without_a_limit in [Integrator::AB1, Integrator::AB2, Integrator::AB5, Integrator::RK2] {
        assert_eq!(critical(1.0, 0.0, without_a_limit), critical(1.0, 0.0, Integrator::AB3));
    }
}

#[test]
fn centred_differences_are_stable_up_to_the_critical_step_and_no_further() {
    for points in [16, 101, 5000] {
        for (factor, stable) in [(1.0, true), (1.0001, false)] {
            let mut setup = setup(points, 1.0, 1e-3, Integrator::AB3);
            setup.step = Step::Factor(factor);
            assert_eq!(
                Stability::of(&setup.classical(Classical::CenteredOrder(2)).unwrap()).stable,
                stable
            );
        }
    }
}

#[test]
fn ab2_with_centred_differences_is_unstable_without_diffusion() {
    let outcome = Folder::new().ok("new --stencil centered-2 --cfl 0.1 -o m");
    assert!(outcome.stdout.starts_with("UNSTABLE") && outcome.stderr.contains("unstable"));
}

#[test]
fn a_tiny_default_step_is_pointed_out() {
    let folder = Folder::new();
    assert!(folder.ok("new --nu 1e-7 -o m").stderr.contains("tiny step"));
    assert!(!folder.ok("new --nu 1 -o m").stderr.contains("tiny step"));
}
