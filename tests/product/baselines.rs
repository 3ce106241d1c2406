//! Lagrange's scheme, and what `compare` and `train` say of the classical ones.

use serde_json::Value;

use crate::harness::*;

fn rows(table: &Value) -> &[Value] {
    table["schemes"].as_array().unwrap()
}

#[test]
fn lagrange_interpolates_at_the_foot_of_the_characteristic() {
    let folder = Folder::new();
    let made = folder.json("new --stencil lagrange -n 5 --speed -2 --cfl 0.5 -o m");
    assert!(made["integrator"] == "ab1" && made["stability"]["certified"] == true);
    let step: Vec<_> = numbers(&made["w1"]).iter().map(|weight| 128.0 * 0.5 * weight).collect();
    assert_all_close(&step, &[3.0, -20.0, 90.0 - 128.0, 60.0, -5.0], 1e-12);
    // Sixth order in space at ν dt/h² = 1/6 takes no more than three points.
    let heat = folder
        .json("new --stencil lagrange -n 5 --speed 0 --nu 1 -N 10 --dt 0.0016666666666666668 -o m");
    assert_all_close(&numbers(&heat["w2"]), &[0.0, 1.0, -2.0, 1.0, 0.0], 1e-14);
    folder.refuses("new --stencil lagrange --integrator rk4 -o n", 2, "does not go with lagrange");
    folder.refuses("new --stencil lagrange --nonlinearity 1 --dt 0.001 -o n", 2, "linear equation");
}

#[test]
fn with_ab1_the_loss_is_never_above_lagranges() {
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &[14, 48], &waves([1, 14, 48], 0.01)));
    let problems = [
        "-N 64 -n 11 --cfl 0.7 -p 8",
        "-N 32 -n 5 --speed -1 --nu 0.01 --cfl 0.4 -p 2",
        "--data u.npy --dt 0.01 --nu 1e-3 -n 13",
    ];
    for problem in problems {
        let theirs =
            number(&folder.json(&format!("gradcheck --stencil lagrange {problem}"))["loss"]);
        for budget in ["", "--max-iterations 0"] {
            let ours = folder.json(&format!("train --integrator ab1 {problem} {budget} -o m"));
            assert!(
                number(&ours["training"]["loss"]) <= theirs * (1.0 + 1e-3),
                "{problem} {budget}"
            );
        }
    }
}

#[test]
fn lagranges_scheme_is_the_result_where_its_loss_is_only_rounding() {
    let (folder, problem) = (Folder::new(), "-N 301 -n 15 --integrator ab1 --cfl 0.9 -o m");
    let theirs = folder.json(&format!("new --stencil lagrange {problem}"));
    assert_eq!(folder.json(&format!("train {problem}"))["w1"], theirs["w1"]);
}

#[test]
fn compare_leads_with_the_rivals_that_are_best_for_their_work() {
    let folder = Folder::new();
    folder.ok("train --dt-factor 1.1 -p 4 -o m");
    let (table, brief, all) =
        (folder.json("compare m"), folder.ok("compare m"), folder.ok("compare m --all"));
    assert!(brief.stdout.starts_with("A classical scheme wins over 'm': lagrange"));
    let listed = |text: &str| text.lines().filter(|line| line.contains("  101  ")).count();
    let stable = || rows(&table)[1..].iter().filter(|row| row["stable"] == true);
    let is_beaten = |row: &&Value| {
        stable().any(|other| {
            number(&other["work"]) <= number(&row["work"])
                && number(&other["max_error"]) < number(&row["max_error"])
        })
    };
    assert_eq!(listed(&brief.stdout), 1 + stable().filter(|row| !is_beaten(row)).count());
    assert_eq!(listed(&all.stdout), rows(&table).len());
    assert_eq!(folder.json("compare m --all"), table);
    folder.ok("new --stencil lagrange --cfl 0.9 -o twin");
    assert!(folder.ok("compare twin").stdout.starts_with("'twin' only ties"));
}

#[test]
fn upwind_flips_with_the_speed() {
    let folder = Folder::new();
    let upwind = |speeds: &str| {
        folder.ok(&format!("new -N 32 -n 5 --integrator rk4 --cfl 0.5 {speeds} -o m"));
        let table = folder.json("compare m --ppw 8..16");
        let found = rows(&table).iter().filter(|row| row["name"] == "upwind-3");
        found
            .map(|row| [&row["dt"], &row["band_error"], &row["max_error"]].map(number))
            .collect::<Vec<_>>()
    };
    let (both_ways, one_way) =
        (upwind("--speed 1 --speed-range -2..2"), upwind("--speed 1 --speed-range 0..2"));
    assert_eq!(both_ways.len(), 2);
    for (both, one) in both_ways.iter().zip(one_way) {
        (0..3).for_each(|k| assert_close(both[k], one[k], 1e-3));
    }
}

#[test]
fn train_names_a_classical_scheme_that_is_twice_as_good_and_no_other() {
    let folder = Folder::new();
    let beaten =
        folder.ok("train --integrator rk4 -n 7 --cfl 1 --nu 0.0001 --speed-range 0.5..1.5 -o m");
    assert!(beaten.stderr.contains("is better: tam-revised with rk4"), "{}", beaten.stderr);
    let best = folder.ok("train --integrator ab1 -n 7 --cfl 0.9 --ppw 6..20 -o m");
    assert!(!best.stderr.contains("classical"), "{}", best.stderr);
}

#[test]
fn the_stable_steps_of_a_range_hold_at_its_every_speed_as_printed() {
    let folder = Folder::new();
    let problem = "--integrator ab3 --nu 0.0001 -N 101";
    let outcome =
        folder.ok(&format!("train {problem} -n 7 --cfl 0.3 --speed-range 0..1 -p 4 -o m"));
    assert!(outcome.stdout.contains("(CFL 0.3, and 0.6 at the top speed)"));
    let row = outcome.stdout.lines().find_map(|line| line.strip_prefix("  stable dt")).unwrap();

    for dt in row.split(" to ").map(|end| end.trim().parse::<f64>().unwrap()).filter(|&dt| dt > 0.0)
    {
        assert!(
            folder.json(&format!("simulate m --dt {dt} --until {dt}"))["stability"]["certified"]
                == true,
            "{row}"
        );
    }
}
