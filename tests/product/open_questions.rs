use crate::harness::*;

const SMALL: &str = "-N 32 -n 5 --nu 1e-3 --cfl 0.5";

fn loss(report: &serde_json::Value) -> f64 {
    number(&report["training"]["loss"])
}

#[test]
fn a_learned_alpha_lowers_the_loss_and_is_used_everywhere() {
    let folder = Folder::new();
    let call = format!("train {SMALL} --integrator ab3 -o m");
    let (fixed, learned) = (folder.json(&call), folder.json(&format!("{call} --learn-alpha")));
    let alpha = numbers(&learned["alpha"]);
    assert!(loss(&learned) < 0.9 * loss(&fixed) && learned["stability"]["certified"] == true);
    assert!(
        (alpha.iter().sum::<f64>() - 1.0).abs() < 1e-15 && (alpha[0] - 23.0 / 12.0).abs() > 0.01
    );

    let check = folder.json("gradcheck --model m -p 8");
    assert_close(number(&check["loss"]), loss(&learned), 1e-8);
    assert_eq!(numbers(&check["alpha_gradients"]["backprop"]).len(), 3);
    assert_close(
        number(&folder.json("simulate m")["final_error"]),
        number(&learned["evaluation"]["final_error"]),
        1e-6,
    );
    folder.ok("export m -o m.c");
    assert!(folder.text("m.c").contains(&format!("{:e}", alpha[1])));
    let again = folder.json(&format!(
        "train {SMALL} --integrator ab3 --init m --learn-alpha --max-iterations 0 -o again"
    ));
    assert_close(loss(&again), loss(&learned), 1e-6);
    assert!(folder.ok(&format!("train {SMALL} --init m -o again")).stderr.contains("left behind"));
    assert_ne!(
        folder.json(&format!("{call} --learn-alpha --max-iterations 100"))["alpha"],
        fixed["alpha"]
    );
    folder.refuses("train --learn-alpha --integrator rk4 -o n", 2, "two steps or more");
}

#[test]
fn the_papers_method_learns_alpha_with_either_engine() {
    let folder = Folder::new();
    let call = format!("train --method paper {SMALL} -p 2 -T 2 -Q 3 --max-iterations 60 -o m");
    let fixed = loss(&folder.json(&call));
    for engine in ["spectral", "physical"] {
        let learned = folder.json(&format!("{call} --learn-alpha --engine {engine}"));
        assert!(
            loss(&learned) < fixed
                && (numbers(&learned["alpha"]).iter().sum::<f64>() - 1.0).abs() < 1e-14
        );
    }
}

#[test]
fn training_starts_from_the_weights_that_init_names() {
    let folder = Folder::new();
    let start = |init: &str| {
        numbers(
            &folder
                .json(&format!("train --method paper -n 5 --max-iterations 0 --init {init} -o m"))
                ["w1"],
        )
    };
    assert_all_close(
        &start("centered-4"),
        &[1.0 / 12.0, -2.0 / 3.0, 0.0, 2.0 / 3.0, -1.0 / 12.0],
        1e-15,
    );
    folder.ok("new --w1 -0.7,0.4,0.3 -o narrow");
    assert_eq!(start("narrow"), [0.0, -0.7, 0.4, 0.3, 0.0]);
    assert!(start("noise") == start("noise") && start("noise") != start("noise --seed 1"));
    folder.refuses("train -n 3 --init m -o n", 2, "--width 5 or more");
    folder.refuses("train --init centred4 -o n", 2, "no file and no stencil");
    folder.refuses("train --init m -o m", 2, "another of this command's files");
}

#[test]
fn the_stable_method_repairs_any_start_and_keeps_a_good_one() {
    let folder = Folder::new();
    let usual = loss(&folder.json(&format!("train {SMALL} --integrator ab2 -o good")));
    folder.ok("new -n 3 -o unstable");
    for init in ["noise", "centered", "unstable"] {
        let trained = folder.json(&format!("train {SMALL} --integrator ab2 --init {init} -o m"));
        assert!(
            trained["stability"]["certified"] == true && loss(&trained) < 1.5 * usual,
            "{init}"
        );
    }
    assert_close(
        loss(&folder.json(&format!("train {SMALL} --init good --max-iterations 0 -o m"))),
        usual,
        1e-8,
    );
}

#[test]
fn descent_and_adam_take_the_steps_that_define_them() {
    let folder = Folder::new();
    let flags = format!("{SMALL} -p 1");
    let gradient = numbers(&folder.json(&format!("gradcheck {flags}"))["gradients"]["autograd"]);
    let after = |more: &str, count: usize| {
        folder.json(&format!("train --method paper {flags} {more} --max-iterations {count} -o m"))
    };
    let moved: Vec<f64> = [0.0, -0.5, 0.0, 0.5, 0.0]
        .iter()
        .zip(&gradient)
        .map(|(w, slope)| w - 0.01 * slope.signum())
        .collect();
    assert_all_close(
        &numbers(&after("--optimizer adam --learning-rate 0.01", 1)["w1"]),
        &moved,
        1e-9,
    );
    assert_eq!(after("--optimizer descent", 1)["w1"], after("", 1)["w1"]);
    let [early, late] = [2, 20].map(|count| loss(&after("--optimizer descent", count)));
    assert!(late < early && loss(&after("", 20)) < late);
    folder.refuses("train --optimizer adam -o n", 2, "only to --method paper");
}

#[test]
fn deltas_shrink_by_the_schemes_factor_for_each_step_back() {
    // One Euler step halves the wave of two cells, which is all that the data has.
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &[6, 4], &[1.0, -1.0].repeat(12)));
    let flags = "--data u.npy --speed 0 --nu 1 --period 4 --dt 0.125 -n 3 -Q 5";
    let check = folder.json(&format!("gradcheck {flags} --integrator ab1 --deltas d.svg"));
    let sizes: Vec<f64> =
        check["deltas"].as_array().unwrap().iter().map(|row| number(&row["size"])).collect();
    assert_all_close(
        &sizes,
        &[1.0, 0.5, 0.25, 0.125, 0.0625].map(|share| share * 0.125 * 2.0 * 31.0 / 32.0),
        1e-15,
    );
    assert!(folder.text("d.svg").contains("steps back"));
    folder.refuses(&format!("gradcheck {flags} --integrator rk2 --deltas"), 2, "ab1 to ab5");
}

#[test]
fn each_option_is_a_key_of_a_grid() {
    let folder = Folder::new();
    let grid = "method = 'paper'\npoints = 16\nwidth = 3\nmax_iterations = 6\ninit = ['upwind', 'noise']\n\
                learn_alpha = [false, true]\noptimizer = ['bfgs', 'adam']\nlearning_rate = 0.01";
    folder.write("grid.toml", grid);
    assert_eq!(folder.json("study grid.toml -o s")["failed"], 0);
    let table = folder.text("s/results.csv");
    let losses: std::collections::HashSet<_> =
        table.lines().skip(1).map(|row| row.split(',').nth(12)).collect();
    assert_eq!(losses.len(), 8);
}

#[test]
fn learned_alpha_is_held_against_centred_differences_with_the_standard_one() {
    let call = "train --integrator ab3 --cfl 0.1 -p 1 --nu 1e-3 --learn-alpha -o m";
    let said = Folder::new().ok(call).stderr;
    assert!(
        said.contains("warning: a classical scheme is better") && said.contains(" with ab3 at"),
        "{said}"
    );
}

#[test]
fn iterations_that_alpha_cannot_use_go_back_to_the_weights() {
    let folder = Folder::new();
    let call = "train --method paper --init noise --nu 0.01 -n 5 --max-iterations 200 -o m";
    let [fixed, free] = ["", "--learn-alpha"].map(|flag| folder.json(&format!("{call} {flag}")));
    assert!(loss(&free) < 2.0 * loss(&fixed), "{} {}", free["training"], fixed["training"]);
}
