use std::f64::consts::TAU;

use crate::harness::*;

/// A Cole-Hopf solution with β = 1 and ν = 0.02 that drifts at 0.5, on 32 points and 0.02 apart.
fn with_front() -> Folder {
    let value = |at: usize| {
        let (t, x) = (0.02 * (at / 32) as f64, (at % 32) as f64 / 32.0);
        let (decay, phase) = ((-0.02 * TAU * TAU * t).exp(), TAU * (x - 0.5 * t));
        0.5 + 0.04 * TAU * decay * phase.sin() / (1.2 + decay * phase.cos())
    };
    let folder = Folder::new();
    folder
        .write("u.npy", npy("<f8", false, &[30, 32], &(0..30 * 32).map(value).collect::<Vec<_>>()));
    folder
}

#[test]
fn the_gradient_matches_the_complex_step() {
    let frames = [
        [-0.6, 1.0, 0.5, -0.3, 0.3, -0.2, -0.2, 0.0],
        [-1.0, 0.0, 0.9, -0.4, 0.5, -0.1, -0.6, 0.8],
        [-1.0, -0.4, 1.0, -0.5, 0.7, 0.2, 0.6, 0.3],
        [-0.3, 0.5, -0.9, -0.1, -0.3, 0.0, -0.7, -0.6],
        [0.1, -0.2, 0.6, 0.2, 0.7, 0.5, 0.2, -0.4],
    ];
    let gradient = [
        -0.5099529139759296,
        -1.0696634134574763,
        1.6129427724238685,
        -1.093221343844579,
        0.6021200316668951,
        -0.04910065605945558,
        -0.18803358930654412,
        0.28159646963411783,
        -0.1407272541234503,
        -0.009737878963466375,
    ];
    let folder = Folder::new();
    folder.write("u.npy", npy("<f8", false, &[5, 8], &frames.concat()));
    let check = folder.json(
        "gradcheck --data u.npy --speed -0.7 --nu 0.03 --nonlinearity 1 --period 2 --dt 0.05 -Q 3 \
         --w1 -0.05,-0.43,-0.02,0.59,0.03 --w2 0.04,1.0,-2.04,0.98,0.09",
    );
    assert_close(number(&check["loss"]), 4.829154452341099, 1e-13);
    assert_all_close(&numbers(&check["gradients"]["autograd"]), &gradient, 1e-13);
    assert!(check["gradients"]["spectral"].is_null() && check["gradients"]["backprop"].is_null());
    folder.ok("gradcheck --nonlinearity -2 --nu 0.01 -N 24 -n 5 -T 2 --integrator rk3 -Q 3");
}

#[test]
fn a_learned_stencil_beats_centred_ones_conserves_the_mean_and_is_not_certified() {
    let folder = with_front();
    let outcome = folder.ok("train --data u.npy --dt 0.02 --nonlinearity 1 --nu 0.02 -n 5 -Q 4 --frames 0..15 --integrator rk2 -o m");
    assert!(
        outcome.stdout.starts_with("Passes the linearised check")
            && !outcome.stderr.contains("warning"),
        "{}",
        outcome.stderr
    );
    let stability = &folder.json("inspect m")["stability"];
    assert!(stability["stable"] == true && stability["certified"] == false);
    assert!(
        safetensors::SafeTensors::deserialize(&folder.read("m")).unwrap().tensor("weight").is_err()
    );

    let table = folder.json("compare m --reference u.npy");
    let schemes = table["schemes"].as_array().unwrap();
    let centred = schemes.iter().find(|row| {
        row["name"] == "centered-4" && row["integrator"] == "rk2" && row["at_limit"] == false
    });
    assert!(
        number(&schemes[0]["max_error"])
            < 0.7 * centred.unwrap()["max_error"].as_f64().unwrap_or(f64::INFINITY)
    );

    folder.ok("simulate m --initial u.npy --until 10 --every 50 -o u.csv");
    for row in folder.text("u.csv").lines().skip(1) {
        assert_close(
            row.split(',').skip(1).map(|cell| cell.parse::<f64>().unwrap()).sum(),
            16.0,
            1e-13,
        );
    }
    folder.ok("plot m -o m.svg");
    folder.ok("export m -o m.json");
    assert!(folder.text("m.json").contains("linearised check"));
}

#[test]
fn the_error_on_the_bump_falls_at_the_order_of_the_stencil() {
    let folder = Folder::new();
    let error = |points: usize| {
        let flags = format!(
            "--nonlinearity 1 --nu 0.02 --stencil centered-2 --integrator rk4 --dt 1e-3 -N {points}"
        );
        let sampled =
            number(&folder.json(&format!("new {flags} -o m"))["evaluation"]["final_error"]);
        assert_close(number(&folder.json("simulate m")["final_error"]), sampled, 1e-3);
        sampled
    };
    assert_close(error(64) / error(128), 4.0, 0.05);
}

#[test]
fn mistakes_with_a_flux_are_named() {
    let folder = with_front();
    let said = |flags: &str| {
        folder
            .ok(&format!(
                "train --method paper --max-iterations 0 --data u.npy --dt 0.02 -n 5 {flags} -o m"
            ))
            .stderr
    };
    assert!(said("--nonlinearity 1 --nu 0.0628").contains("gives --diffusivity 0.02"));
    assert!(said("--nonlinearity 2 --nu 0.02").contains("--nonlinearity 1"));
    folder.refuses("train --nonlinearity 1 --nu 0.01 --engine spectral -o n", 2, "use physical");
    let inviscid = "--nonlinearity 1 -N 16 -n 3 --integrator rk4";
    folder.refuses(
        &format!("train {inviscid} -T 1 -Q 1 -p 8 --target-error 0.3 --until 50 -o n"),
        2,
        "too steep",
    );
    folder.refuses("train --nonlinearity 1 --integrator ab2 -o n", 3, "--integrator ab3");
}
