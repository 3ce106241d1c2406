//! The media, receivers and traces of wave schemes as files, and what is refused.

use crate::harness::*;

const SHOT: &str =
    "--frequency 8 --source 310,90 --until 0.4 --free-surface --sponge 5 --traces t.npy";

/// A tidy table of a medium that is 30 cells long and 20 deep, in units that are so many metres and m/s.
fn medium(headings: &str, [length, speed]: [f64; 2], rows: impl Iterator<Item = i32>) -> String {
    let row = |k: i32| {
        let (x, z) = (f64::from(k % 30) * 20.0, f64::from(k / 30) * 20.0);
        format!("{},{},{}\n", x / length, z / length, (1500.0 + 2.0 * z + 0.5 * x) / speed)
    };
    format!("{headings}\n{}", rows.map(row).collect::<String>())
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.ok("new --kind wave -o m");
    folder.write("c.csv", medium("x [m],z [m],vp [m/s]", [1.0; 2], 0..600));
    folder.write("r.csv", "x,z\n100,30\n555,207\n13,380\n");
    folder
}

#[test]
fn a_medium_and_its_receivers_give_the_same_traces_however_they_are_saved() {
    let folder = folder();
    let traces = |flags: &str| {
        folder.ok(&format!("simulate m {flags}"));
        folder.last_values("t.npy", 60)
    };
    let clean = traces(&format!("--medium c.csv --receivers r.csv {SHOT}"));
    assert!(clean.iter().any(|it| it.abs() > 1e-3));
    let speeds = |k: usize| 1500.0 + 40.0 * (k / 30) as f64 + 10.0 * (k % 30) as f64;
    folder
        .write("bare.npy", npy("<f4", false, &[20, 30], &(0..600).map(speeds).collect::<Vec<_>>()));
    folder.write(
        "turned.npy",
        npy(
            "<f8",
            false,
            &[30, 20],
            &(0..600).map(|k| speeds(k % 20 * 30 + k / 20)).collect::<Vec<_>>(),
        ),
    );
    folder.write("fast.csv", medium("x [m],depth [m],vp [km/s]", [1.0, 1e3], (0..600).rev()));
    folder.write("swapped.csv", "name;depth [km];x [m]\nA;0,03;100\nB;0,207;555\nC;0,38;13\n");
    folder.write("rows.npy", npy("<f8", false, &[2, 3], &[100.0, 555.0, 13.0, 30.0, 207.0, 380.0]));
    folder.write("plain.txt", "100 30\n555 207\n13 380\n");
    for flags in [
        "--medium bare.npy --spacing 20 --receivers rows.npy",
        "--medium turned.npy --axes x,z --spacing 20 --receivers plain.txt",
        "--medium fast.csv --receivers swapped.csv",
    ] {
        assert_all_close(&traces(&format!("{flags} {SHOT}")), &clean, 1e-12);
    }
    folder.write("km.csv", medium("x [km],z [km],vp [m/s]", [1e3, 1.0], 0..600));
    assert_all_close(
        &traces(&format!(
            "--medium km.csv --receivers swapped.csv {}",
            SHOT.replace("310,90", "0.31,0.09")
        )),
        &clean,
        1e-10,
    );
}

#[test]
fn a_medium_gives_training_its_band_and_another_band_is_reported_with_its_error() {
    let folder = folder();
    let model = folder.json("train --kind wave --medium c.csv --frequency 8 -o own");
    assert_close(number(&model["peak_ppw"]), 1500.0 / 8.0 / 20.0, 1e-12);
    assert_close(number(&model["speed_ratio"]), 2550.0 / 1500.0, 1e-12);
    let advice = |frequency: f64| {
        folder.json(&format!("simulate own --medium c.csv --frequency {frequency} --until 1"))["advice"].clone()
    };
    assert_eq!(advice(8.0), serde_json::json!([]));
    let other = &advice(16.0)[0];
    assert!(
        other["kind"] == "other_waves"
            && number(&other["details"]["misfit"]) > 5.0 * number(&model["evaluation"]["misfit"])
    );
}

#[test]
fn what_a_wave_scheme_cannot_serve_is_refused_by_name() {
    let folder = folder();
    folder.write("bare.npy", npy("<f8", false, &[2, 3], &[1.0, 2.0, 3.0, 0.0, 1.0, 1.0]));
    folder.write("unitless.csv", medium("x,z,vp [km/s]", [1e3; 2], 0..600));
    folder.write("slow.csv", medium("x [m],z [m],slowness [s/m]", [1.0; 2], 0..600));
    folder.write("dense.csv", "x,z,vp,rho\n0,0,1,2\n1,0,1,2\n0,1,1,3\n1,1,1,3\n");
    folder.write("oblong.csv", "x,z,vp\n0,0,1\n1,0,1\n0,2,1\n1,2,1\n");
    folder.write("far.csv", "x,z\n100,30\n700,30\n");
    for (call, status, words) in [
        ("simulate m --pml", 2, "perfectly matched layer"),
        ("train --kind wave --density c.csv -o n", 2, "constant density"),
        ("export m -o solver.f90", 2, "--format f90 is not written for a wave scheme"),
        ("simulate m --medium dense.csv", 1, "it has a density, rho"),
        ("simulate m --medium bare.npy", 1, "--spacing"),
        ("simulate m --medium bare.npy --spacing 1", 1, "holds 0 at x 0, y 1"),
        ("simulate m --medium unitless.csv", 1, "its coordinates have no units"),
        ("simulate m --medium slow.csv", 1, "which is no speed"),
        ("simulate m --medium oblong.csv", 1, "needs square ones"),
        ("simulate m --medium c.csv --frequency 100", 2, "0.75 points in a wavelength"),
        ("simulate m --medium c.csv --source 310,400", 2, "z runs from -10 to 390"),
        ("simulate m --medium c.csv --source 310,0 --free-surface", 2, "lies on a free surface"),
        ("simulate m --medium c.csv --source 310,-5 --free-surface", 2, "z runs from 0 to 390"),
        ("simulate m --medium c.csv --receivers far.csv", 1, "receiver 1"),
        ("simulate m --medium c.csv --traces c.csv", 2, "another of this command's files"),
        ("simulate m --traces m", 2, "another of this command's files"),
        ("simulate m --points 100x70", 2, "square cells"),
        ("simulate m --dt 1e308", 2, "limit"),
        ("simulate m --medium c.csv --frequency 1 --peak-ppw 3 --walls x,z", 2, "fits no grid"),
        ("simulate m --until 1e12", 2, "limit"),
        ("simulate m --open x --sponge 100000000", 2, "limit"),
        ("train --kind wave --medium c.csv -o n", 2, "--frequency"),
        ("train --kind wave --medium c.csv --frequency 8 --dimensions 3 -o n", 1, "in 2-D"),
        ("train --kind wave --correction-width 4 -o n", 2, "no odd number"),
        ("train --kind wave --nu 0.1 -o n", 2, "wave scheme"),
        ("train --peak-ppw 7 -o n", 2, "only for a wave scheme"),
    ] {
        folder.refuses(call, status, words);
    }
    assert!(folder.text("c.csv").starts_with("x [m]"));
}

#[test]
fn the_top_is_the_files_and_a_plain_matrix_is_a_medium() {
    let folder = folder();
    let edges = |flags: &str| {
        folder.json(&format!("simulate m --free-surface --until 0.1 {flags}"))["edges"][1]
            .to_string()
    };
    let table = |heading: &str, first: i32| {
        format!(
            "x,{heading},c\n{}",
            (0..12).map(|k| format!("{},{},{}\n", k % 3, first + k / 3, 2 + k)).collect::<String>()
        )
    };
    folder.write("below.csv", table("z", -4));
    folder.write("matrix.csv", "2,2,2\n3,3,3\n4,4,4\n5,5,5\n");
    assert_eq!(edges("--medium below.csv"), r#"["open","node"]"#);
    assert_eq!(edges("--medium below.csv --spacing 1"), r#"["open","node"]"#);
    assert_eq!(edges("--medium matrix.csv --period 3x4"), r#"["wall","open"]"#);
    assert!(
        folder
            .ok("simulate m --medium c.csv --until 0.1 --sponge 5")
            .stderr
            .contains("so thin a --sponge")
    );
}

#[test]
fn a_surface_is_found_among_rounded_coordinates_and_a_comparison_needs_several_grids() {
    let folder = folder();
    let row = |k: usize| {
        format!("{},{},2\n", (k % 4) as f32 * 0.0125, f64::from((119 - k / 4) as f32 * 0.0125))
    };
    folder.write("falls.csv", format!("x,z,c\n{}", (0..480).map(row).collect::<String>()));
    folder.refuses(
        "simulate m --medium falls.csv --free-surface --source 0.02,0",
        2,
        "on a free surface",
    );
    folder.refuses(
        "compare m --medium c.csv --frequency 8 --walls x,z --until 0.5",
        2,
        "too few other grids",
    );
}

#[test]
fn traces_go_to_stdout_with_the_report_beside_them() {
    let outcome = folder().ok("simulate m --medium c.csv --receivers r.csv --until 0.1 --traces -");
    assert!(
        outcome.stdout.starts_with("t,receiver_0,receiver_1,receiver_2\n0,0,0,0\n")
            && outcome.stderr.contains("Ran to")
    );
}
