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
    assert_eq!(folder.json("simulate m --points 200 --until 1")["steps"], 250);
    folder.write("u.npy", "old");
    let outcome = folder.run("simulate m --points 200 --dt 0.008 -o u.npy");
    assert!(
        outcome.stdout.starts_with("DIVERGED") && outcome.stderr.contains("--dt 0.004 is stable")
    );
    assert_eq!((outcome.status, &folder.text("u.npy")[..]), (1, "old"));
    let run = folder.run("simulate m --points 200 --dt 0.008 --json").stdout;
    let run: serde_json::Value = serde_json::from_str(&run).unwrap();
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

#[test]
fn initial_data_is_stepped_and_every_kth_frame_is_written() {
    let folder = Folder::new();
    folder
        .ok("new --stencil upwind-1 --integrator ab1 --speed -1 --period 4 -N 4 -n 3 --cfl 1 -o m");
    folder.write("u.npy", npy("<f8", false, &[4], &[1.0, 2.0, 3.0, 4.5]));
    let run = folder.json("simulate m --initial u.npy --until 7 --every 3 -o u.csv");
    assert!(run["steps"] == 7 && run["max_error"].is_null() && run["nrmse"].is_null());
    assert_eq!(folder.text("u.csv"), "t,0,1,2,3\n0,1,2,3,4.5\n3,4.5,1,2,3\n6,3,4.5,1,2\n");

    folder.refuses("simulate m --initial u.npy -o u.txt", 2, ".npy or .csv");
    folder.refuses("simulate m --every 0 -o out.npy", 2, "--every 0");
    folder.refuses("simulate m --initial u.npy -o u.npy", 2, "another of this command's files");
    folder.write("u.npy", npy("<f8", false, &[5], &[1.0; 5]));
    folder.refuses("simulate m --initial u.npy -o out.npy", 1, "5 points");
}

#[test]
fn a_multistep_run_starts_from_true_frames_where_there_are_enough() {
    let folder = Folder::new();
    folder.ok("new --integrator ab3 --nu 1e-3 -N 24 --dt 0.005 -o m");
    for (frames, words) in
        [(1, "by Runge-Kutta"), (2, "by Runge-Kutta"), (3, "first 3 true frames")]
    {
        folder.write("u.npy", npy("<f8", false, &[frames, 24], &waves([1, frames, 24], 0.005)));
        assert!(folder.ok("simulate m --initial u.npy --until 1").stdout.contains(words));
    }
}
