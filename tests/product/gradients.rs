use serde_json::Value;

use crate::harness::*;

/// The expected values come from complex-step differentiation in numpy.
fn assert_gradient(flags: &str, frames: &[[f64; 8]], loss: f64, gradient: [f64; 10]) {
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &[frames.len(), 8], &frames.concat()));
    let check = folder.json(&format!(
        "gradcheck --data u.npy --speed -0.7 --nu 0.03 --period 2 --dt 0.05 -Q 3 {flags}"
    ));
    assert_close(number(&check["loss"]), loss, 1e-13);
    for (name, computed) in check["gradients"].as_object().unwrap() {
        match name.as_str() {
            "backprop" if flags.contains("rk") => assert!(computed.is_null()),
            "finite_difference" => assert_all_close(&numbers(computed), &gradient, 1e-8),
            _ => assert_all_close(&numbers(computed), &gradient, 1e-13),
        }
    }
}

#[test]
fn ab2_gradient_matches_the_complex_step() {
    let frames = [
        [0.5, 0.1, -0.3, 0.6, -0.4, -0.1, -0.7, -0.2],
        [-0.6, -0.5, 0.5, -0.4, 0.0, 1.0, 0.9, 0.4],
        [0.1, -0.4, -0.7, 0.9, 0.0, -0.8, 0.2, 0.6],
        [0.2, 0.8, -0.9, 0.1, -0.1, -0.9, 0.3, 0.7],
        [0.2, -0.5, 0.7, 0.0, 0.0, 0.5, -0.7, 0.6],
    ];
    let gradient = [
        -1.86887975663051,
        0.27417962277706426,
        3.653329084253914,
        2.0907645808569284,
        -0.6815086030150715,
        -0.3203793868509445,
        0.0470022210474968,
        0.6262849858720996,
        0.3584167852897591,
        -0.11683004623115514,
    ];
    let flags = "--integrator ab2 --w1 0.0,-0.41,-0.07,0.59,-0.04 --w2 -0.02,1.07,-2.02,1.01,-0.09";
    assert_gradient(flags, &frames, 9.766617553547322, gradient);
}

#[test]
fn ab3_gradient_matches_the_complex_step() {
    let frames = [
        [-0.5, -1.0, 0.3, 0.4, 0.7, -0.4, -0.6, 0.3],
        [0.6, 0.9, -0.7, 0.0, 0.8, -0.2, 0.2, -1.0],
        [0.3, 0.8, 0.7, 0.8, 0.3, -0.5, 0.5, -0.6],
        [0.7, -0.9, 0.7, -0.7, -0.2, -0.4, 0.4, -0.6],
        [-0.2, -1.0, -0.5, -0.2, -0.8, 0.3, -0.2, 0.5],
        [0.3, -0.1, 0.7, 0.3, 0.6, -0.3, 0.1, -0.6],
        [1.0, -0.5, -0.5, -0.9, -0.5, 0.5, 0.4, -0.7],
    ];
    let gradient = [
        1.4184226650743226,
        0.1808617935375928,
        2.89388500972377,
        1.2187072477838554,
        1.4039525016478664,
        0.2431581711555982,
        0.0310048788921587,
        0.4960945730955034,
        0.20892124247723232,
        0.2406775717110628,
    ];
    let flags =
        "--integrator ab3 --w1 0.04,-0.44,-0.06,0.56,-0.06 --w2 -0.08,1.07,-1.93,1.08,-0.01";
    assert_gradient(flags, &frames, 12.431298186740896, gradient);
}

#[test]
fn rk4_gradient_matches_the_complex_step() {
    let frames = [
        [-0.8, -0.6, -0.4, -0.4, -0.4, 0.2, 0.9, 0.5],
        [0.6, 0.5, 0.2, 0.8, 0.4, 0.0, -0.8, 0.0],
        [-0.6, -0.7, 0.0, 0.6, -0.4, 0.5, 0.1, -0.7],
        [0.9, -0.2, -0.4, 0.7, -0.8, 0.5, -0.6, -0.2],
    ];
    let gradient = [
        -0.43434625751170763,
        1.1996672939918664,
        2.369786292472123,
        0.8223905353817709,
        -0.8124166621635716,
        -0.07445935843057842,
        0.2056572503986057,
        0.4062490787095067,
        0.14098123463687504,
        -0.1392714277994694,
    ];
    let flags = "--integrator rk4 --w1 -0.02,-0.52,0.03,0.49,0.02 --w2 0.07,1.05,-2.03,0.99,-0.03";
    assert_gradient(flags, &frames, 9.09430629325289, gradient);
}

#[test]
fn learned_weights_pass_after_saving_and_loading() {
    let folder = Folder::new();
    for flags in
        ["--nu 0.01", "--speed -2 --nu 1e-3 -N 64 -n 7 --integrator ab3", "--integrator rk3 -n 5"]
    {
        let trained =
            folder.json(&format!("train --method paper --min-line-step 1e-13 {flags} -o m"));
        let check = folder.json("gradcheck --model m");
        assert_eq!(check["passed"], true);
        assert_close(number(&check["loss"]), number(&trained["training"]["loss"]), 1e-6);
    }
}

#[test]
fn a_fine_grid_passes() {
    assert_eq!(Folder::new().json("gradcheck -N 10001 -T 2 -Q 5")["passed"], true);
}

#[test]
fn the_longest_unroll_fits_the_stack_in_both_engines() {
    let folder = Folder::new();
    for engine in ["spectral", "physical", "stock"] {
        for integrator in ["ab5", "rk4"] {
            let sizes = "-Q 1000 -T 1 -N 9 -n 3 --nu 0.1 --dt-factor 0.5 --max-iterations 0";
            let trained = folder.json(&format!(
                "train --method paper --engine {engine} --integrator {integrator} {sizes} -o m"
            ));
            assert!(number(&trained["training"]["loss"]) > 0.0);
        }
    }
}

#[test]
fn a_dump_holds_enough_to_compute_the_loss() {
    let folder = Folder::new();
    folder.ok("gradcheck -N 12 -n 3 -Q 1 -T 2 --nu 0.02 --speed -1.5 --dump case.json");
    let case: Value = serde_json::from_slice(&folder.read("case.json")).unwrap();
    let [c, nu, h, dt] = ["speed", "diffusivity", "spacing", "dt"].map(|key| number(&case[key]));
    let [w1, w2, alpha] = ["w1", "w2", "alpha"].map(|key| numbers(&case[key]));
    let rate = |u: &[f64], k: usize| -> f64 {
        (0..3).map(|j| (-c / h * w1[j] + nu / h / h * w2[j]) * u[(k + j + 11) % 12]).sum()
    };
    let mut loss = 0.0;
    for window in case["frames"].as_array().unwrap() {
        let u = [0, 1, 2].map(|frame| numbers(&window[frame]));
        for k in 0..12 {
            loss += 0.5
                * (u[1][k] + dt * (alpha[0] * rate(&u[1], k) + alpha[1] * rate(&u[0], k))
                    - u[2][k])
                    .powi(2);
        }
    }
    assert_close(loss, number(&case["loss"]), 1e-10);
}

#[test]
fn a_gradient_is_judged_in_any_ordinary_layout() {
    let folder = Folder::new();
    let call = "gradcheck --nu 0.01 -n 3 -N 20 -Q 2";
    let g = numbers(&folder.json(&format!("{call} --dump dump.json"))["gradients"]["backprop"]);
    let pairs = [g[0], g[3], g[1], g[4], g[2], g[5]];
    let files = [
        folder.read("dump.json"),
        format!("{g:?}").into(),
        format!(r#"{{"w1": {:?}, "w2": {:?}}}"#, &g[..3], &g[3..]).into(),
        format!("\u{feff}# mine\r\n{}\r\n\r\n{}\r\n", commas(&g[..3]), commas(&g[3..])).into(),
        pairs
            .chunks(2)
            .map(|pair| format!("{:e} {:e}\n", pair[0], pair[1]).replace('e', "D"))
            .collect::<String>()
            .into(),
        ["w1,w2".into(), commas(&pairs[..2]), commas(&pairs[2..4]), commas(&pairs[4..])]
            .join("\n")
            .into(),
        npy(">f8", false, &[6], &g),
        npy("<f8", true, &[2, 3], &pairs),
    ];
    for file in files {
        folder.write("mine", file);
        assert_eq!(folder.json(&format!("{call} --against mine"))["against"]["passed"], true);
    }
    folder.write("mine", "1 2 3");
    folder.refuses(
        &format!("{call} --against mine"),
        1,
        "it holds 3 numbers, where the gradient has 6",
    );
}

#[test]
fn a_wrong_gradient_exits_1_and_is_explained() {
    let folder = Folder::new();
    let right = numbers(&folder.json("gradcheck")["gradients"]["backprop"]);
    let mut one_off = right.clone();
    one_off[4] *= 1.001;
    let doubled = right.iter().map(|value| 2.0 * value).collect();
    for (gradient, words) in
        [(one_off, "yours differs from autograd at w1[-1]."), (doubled, "2 times ours")]
    {
        folder.write("mine", commas(&gradient));
        let outcome = folder.run("gradcheck --against mine");
        assert!(outcome.status == 1 && outcome.stdout.contains(words), "{}", outcome.stdout);
    }
}

#[test]
fn a_check_that_could_pass_anything_does_not_vouch_for_a_gradient() {
    let folder = Folder::new();
    folder.write("zeros", "0 ".repeat(22));
    let outcome = folder
        .run("gradcheck -N 2001 -T 1 -p 8 -Q 1 --stencil centered --against zeros --cfl 1e-4");
    assert!(
        outcome.status == 1 && outcome.stdout.starts_with("INCONCLUSIVE"),
        "{}",
        outcome.stdout
    );
}
