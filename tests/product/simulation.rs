use crate::harness::*;

#[test]
fn upwind_euler_at_cfl_1_is_an_exact_shift_in_either_direction() {
    let folder = Folder::new();
    for speed in [2.5, -2.5] {
        let made = folder.json(&format!(
            "new --stencil upwind-1 --integrator ab1 --cfl 1 --speed {speed} -N 64 -o m"
        ));
        let run = folder.json("simulate m");
        assert!(
            number(&made["evaluation"]["max_error"]) < 1e-12 && number(&run["max_error"]) < 1e-12
        );
        assert_eq!((&run["steps"], &run["diverged"]), (&1280.into(), &false.into()));
    }
}

#[test]
fn stepping_and_matrix_powers_give_the_same_error_with_every_integrator() {
    let folder = Folder::new();
    for (integrator, points) in
        ["ab1", "ab2", "ab3", "ab4", "ab5", "rk2", "rk3", "rk4"].into_iter().zip(30..)
    {
        let flags = format!(
            "--integrator {integrator} -N {points} --speed -3 --nu 0.05 --period 2 --dt-factor 0.3"
        );
        let evaluation =
            &folder.json(&format!("new --stencil upwind -n 5 {flags} -o m"))["evaluation"];
        let run = folder.json("simulate m");
        assert_close(number(&evaluation["final_error"]), number(&run["final_error"]), 1e-5);
        assert_close(number(&evaluation["max_error"]), number(&run["max_error"]), 0.05);
    }
}

#[test]
fn second_order_differences_converge_at_second_order() {
    let folder = Folder::new();
    folder.ok("new --stencil centered-2 --integrator rk4 --nu 0.01 --dt 2e-4 -o m");
    let error = |points| {
        number(&folder.json(&format!("simulate m --until 0.5 --points {points}"))["final_error"])
    };
    assert_close(error(100) / error(200), 4.0, 0.02);
}

#[test]
fn another_grid_is_checked_for_stability_again() {
    let folder = Folder::new();
    folder.ok("new --stencil upwind-1 --integrator ab1 --dt 0.008 -N 100 -o m");
    let outcome = folder.ok("simulate m --points 200");
    assert!(outcome.stdout.starts_with("DIVERGED") && outcome.stderr.contains("--dt 0.004 keeps"));
    let run = folder.json("simulate m --points 200");
    assert!(
        run["diverged"] == true
            && run["max_error"].is_null()
            && run["stability"]["stable"] == false
    );
    assert_eq!(folder.ok("simulate m --points 200 --dt 0.004").stderr, "");
}

#[test]
fn growth_that_only_rounding_seeds_shows_in_the_error() {
    let made = Folder::new()
        .json("new --stencil centered-2 --speed 0 --nu 1 -N 2000 --dt-factor 1.01 -o m");
    assert!(made["evaluation"]["max_error"].is_null());
}
