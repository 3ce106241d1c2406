//! What the files of trajectories and of boundary data say of themselves is believed, or refused.

use std::f64::consts::{PI, TAU};

use crate::harness::*;
use crate::writers::{Described, netcdf, npz};

const QUICKLY: &str = "-n 5 -Q 1 --integrator rk4 --max-iterations 0 -o m";

fn sampled(t: &[f64], x: &[f64], u: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    t.iter().flat_map(|&t| x.iter().map(move |&x| (t, x))).map(|(t, x)| u(t, x)).collect()
}

fn spaced(count: u32, first: f64, step: f64) -> Vec<f64> {
    (0..count).map(|k| first + step * f64::from(k)).collect()
}

/// A wave that moves at 1 m/s, with t and x multiplied by these factors.
fn wave([t_units, x_units]: [&str; 2], factors: [f64; 2], falls: bool) -> Vec<u8> {
    let (t, mut x) = (spaced(12, 0.0, 0.01), spaced(32, 0.0, 1.0 / 32.0));
    if falls {
        x.reverse();
    }
    let u = sampled(&t, &x, |t, x| (TAU * (x - t)).sin().exp());
    let scaled = |values: &[f64], factor: f64| values.iter().map(|it| it * factor).collect();
    let variables: [Described; 3] = [
        ("t", &["t"], t_units, scaled(&t, factors[0])),
        ("x", &["x"], x_units, scaled(&x, factors[1])),
        ("u", &["t", "x"], "", u),
    ];
    netcdf(&variables)
}

#[test]
fn a_model_keeps_the_units_of_its_file_and_other_files_are_converted_to_them() {
    let folder = Folder::new();
    folder.write("u", wave(["units=s", "units=m"], [1.0; 2], true));
    assert_close(
        number(&folder.json(&format!("train --data u --fit {QUICKLY}"))["equation"]["speed"]),
        1.0,
        1e-6,
    );
    let own = number(&folder.json("simulate m --reference u")["max_error"]);
    folder.write("u", wave(["units=ms", "units=cm"], [1e3, 1e2], false));
    assert_close(number(&folder.json("simulate m --reference u")["max_error"]), own, 1e-6);
    folder.write("u", wave(["units=ticks", "units=m"], [1.0; 2], false));
    folder.refuses("simulate m --reference u", 1, "'ticks'");
}

#[test]
fn a_boundary_table_is_read_by_its_headings_in_the_units_of_the_run() {
    let folder = Folder::new();
    let (t, x) = (spaced(11, 0.0, 6.0), spaced(21, 0.0, 10.0));
    let u = sampled(&t, &x, |t, x| 0.01 * (t - x));
    let variables: [Described; 3] = [
        ("t", &["t"], "units=s", t),
        ("x", &["x"], "units=m", x),
        ("u", &["t", "x"], "units=m", u),
    ];
    folder.write("u", netcdf(&variables));
    folder.ok(&format!("train --data u --left dirichlet --right outflow {QUICKLY}"));
    for table in [
        "level (cm),time (min)\n0,0\n30,0.5\n60,1\n",
        "\"Time\n(min)\";h [m]\r\n0;0\r\n0,5;0,3\r\n1;0,6\r\n",
        "# t [s]  u [mm]\n0 0\n60 600 # the end\n",
        ",t,u\n0,0,0\n1,60,0.6\n",
        "t/ms,h_cm\n0,0\n60000,60\n",
        "t,h\nmin,cm\n,Avg\n0,0\n1,60\n",
        "t,\"u(0,t)\",quality\n0,0,good\n60,0.6,fair\n",
        "tau,u_t\n0,0\n60,0.6\n",
    ] {
        folder.write("left", table);
        folder.ok("simulate m --left-data left --until 60 -o out.csv");
        let last =
            folder.text("out.csv").lines().last().unwrap().split(',').nth(1).unwrap().parse();
        assert_close(last.unwrap(), 0.6, 1e-12);
    }
    for (table, words) in [
        ("t [s],u [m/s]\n0,0\n60,1\n", "cannot be converted"),
        ("-1,NA\n0,0\n60,1\n", "not a number"),
        ("t,u\n2024-01-01 00:00,0\n2024-01-01 00:01,1\n", "dates"),
    ] {
        folder.write("left", table);
        folder.refuses("simulate m --left-data left --until 60", 1, words);
    }
}

fn rod(x: &[f64]) -> Folder {
    let (folder, t) = (Folder::new(), spaced(30, 0.0, 0.02));
    let mode = |k: f64, t: f64, x: f64| (-0.01 * k * k * t).exp() * (k * x).cos();
    let u = sampled(&t, x, |t, x| mode(PI, t, x) + mode(3.0 * PI, t, x));
    folder.write(
        "u",
        npz(
            &[("u", &[t.len(), x.len()], &u), ("t", &[t.len()], &t), ("x", &[x.len()], x)],
            "<f8",
            false,
        ),
    );
    folder
}

#[test]
fn data_between_ends_is_fitted_with_ends_and_refused_without() {
    let folder = rod(&spaced(41, 0.0, 0.025));
    let equation = &folder
        .json(&format!("train --data u --fit --left neumann --right neumann {QUICKLY}"))["equation"];
    assert_eq!(equation["speed"], 0.0);
    assert_close(number(&equation["diffusivity"]), 0.01, 1e-3);
    folder.refuses(&format!("train --data u --fit {QUICKLY}"), 2, "does not look periodic");
}

#[test]
fn the_centres_of_cells_are_not_taken_for_the_ends() {
    let call =
        format!("train --data u --speed 0 --nu 0.01 --left neumann --right neumann {QUICKLY}");
    rod(&spaced(40, 0.0125, 0.025)).refuses(&call, 1, "centres of cells");
}

#[test]
fn hdf5_that_the_reader_would_misplace_is_refused() {
    for (name, words) in [("roomy.h5", "maxshape"), ("bfloat.h5", "layout of bits")] {
        let path = format!("{}/tests/fixtures/files/{name}", env!("CARGO_MANIFEST_DIR"));
        Folder::new().refuses(&format!("gradcheck --data {path}"), 1, words);
    }
}

#[test]
fn headings_may_hold_spaces() {
    let (folder, t, x) = (Folder::new(), spaced(8, 0.0, 0.01), spaced(16, 0.0, 0.125));
    let heading: String = t.iter().map(|t| format!("    u (1) @ t={t}")).collect();
    let row = |&x: &f64| {
        t.iter().fold(format!("\n{x}"), |row, t| format!("{row}  {}", (PI * (x - t)).sin()))
    };
    folder.write(
        "u",
        format!("% Dimension: 1\n% X{heading}{}", x.iter().map(row).collect::<String>()),
    );
    let data = &folder.json(&format!("train --data u {QUICKLY}"))["data"];
    assert!(data["period"] == 2.0 && data["frame_dt"] == 0.01 && data["points"] == 16, "{data}");
}
