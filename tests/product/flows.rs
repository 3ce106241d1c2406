//! Users' flows and fields, from files.

use std::f64::consts::TAU;

use serde_json::Value;
use stencilfit::{Data, Settings};

use crate::harness::*;
use crate::transport::{TRAINED, with_flux};
use crate::writers::{hdf5, matlab, npz, transposed};

const NX: usize = 24;
const NY: usize = 16;
const SIZE: [f64; 2] = [3.0, 1.0];

/// Values at (i + shift) h, for so many points along x and y.
fn sampled([nx, ny]: [usize; 2], shift: [f64; 2], field: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let at = |k: usize| {
        field(((k % nx) as f64 + shift[0]) / NX as f64, ((k / nx) as f64 + shift[1]) / NY as f64)
    };
    (0..nx * ny).map(at).collect()
}

/// Periodic along x, and 0 at both ends of y.
fn stream(x: f64, y: f64) -> f64 {
    (TAU * y).sin() * (0.5 + (TAU * x + 1.0).sin()) / TAU
}

/// u and v from differences of ψ over `reach` cells, at these places along their own axes.
fn velocity(extra: usize, shift: f64, reach: f64) -> [Vec<f64>; 2] {
    let [dx, dy] = [NX, NY].map(|points| 0.5 * reach / points as f64);
    [
        sampled([NX + extra, NY], [shift, 0.5], |x, y| {
            (stream(x, y + dy) - stream(x, y - dy)) / (2.0 * dy * SIZE[1])
        }),
        sampled([NX, NY + extra], [0.5, shift], |x, y| {
            (stream(x - dx, y) - stream(x + dx, y)) / (2.0 * dx * SIZE[0])
        }),
    ]
}

fn dye() -> Vec<f64> {
    sampled([NX, NY], [0.5; 2], |x, y| (TAU * x).cos() + y * y)
}

fn with_files() -> Folder {
    let folder = with_flux();
    folder.write("dye.npy", npy("<f8", false, &[NY, NX], &dye()));
    folder.write(
        "psi.npy",
        npy("<f8", false, &[NY + 1, NX + 1], &sampled([NX + 1, NY + 1], [0.0; 2], stream)),
    );
    folder
}

fn write_flow(folder: &Folder, [u, v]: &[Vec<f64>; 2], descr: &str) {
    let extra = u.len() / NY - NX;
    folder.write(
        "flow",
        npz(&[("u", &[NY, NX + extra], u), ("v", &[NY + extra, NX], v)], descr, false),
    );
}

/// The last frame of a run, and the notes.
fn carried(folder: &Folder, flags: &str) -> (Vec<f64>, String) {
    let field = if flags.contains("--initial") { "" } else { "--initial dye.npy" };
    let outcome = folder
        .ok(&format!("simulate flux {field} --until 1 --walls y --every 1000 -o out.npy {flags}"));
    (folder.last_values("out.npy", NX * NY), outcome.stderr)
}

#[test]
fn every_way_to_store_a_flow_gives_the_same_run() {
    let folder = with_files();
    let (expected, _) = carried(&folder, "--flow psi.npy --period 3x1 --save-flow saved.npy");
    assert!(expected.iter().zip(dye()).any(|(a, b)| (a - b).abs() > 0.5));
    let agrees = |flags: &str, note: &str| {
        let (field, notes) = carried(&folder, flags);
        assert_all_close(&field, &expected, 1e-12);
        assert!(notes.contains(note), "{flags}: {notes}");
    };
    agrees("--flow saved.npy --period 3x1", "u first");
    for (extra, shift, note) in [(0, 1.0, "--faces right"), (0, 0.0, "--faces left"), (1, 0.0, "")]
    {
        write_flow(&folder, &velocity(extra, shift, 1.0), "<f8");
        agrees("--flow flow --period 3x1", note);
    }
    let [u, v] = velocity(0, 1.0, 1.0);
    let [x, y] = [(NX, SIZE[0]), (NY, SIZE[1])].map(|(points, size)| {
        (0..points).map(|k| (k as f64 + 0.5) * size / points as f64).collect::<Vec<_>>()
    });
    let (q, coordinates) = (dye(), [("x", &[NX][..], &x[..]), ("y", &[NY], &y)]);
    let named = [[("east", &[NY, NX][..], &u[..]), ("north", &[NY, NX], &v)], coordinates].concat();
    folder.write("flow", hdf5(&named, true, false));
    agrees("--flow flow --flow-variables east,north", "");
    let (turned_u, turned_v) = (transposed(&u, NX), transposed(&v, NX));
    let turned =
        [[("U", &[NX, NY][..], &turned_u[..]), ("V", &[NX, NY], &turned_v)], coordinates].concat();
    folder.write("flow", matlab(&turned, 0.0, true));
    agrees("--flow flow", "taken as (x, y)");
    let rows = (0..NX * NY).rev().map(|k| commas(&[y[k / NX], v[k], x[k % NX], u[k], q[k]]) + "\n");
    folder.write("all.csv", "y,v,x,u,dye\n".to_owned() + &rows.collect::<String>());
    agrees("--flow all.csv --initial all.csv --variable dye", "");
    let wrapped = |values: &[f64]| {
        values.chunks(NX).flat_map(|row| [row, &row[..1]].concat()).collect::<Vec<_>>()
    };
    let (long, arrays) = ([NY, NX + 1], [&u, &v, &q].map(|values| wrapped(values)));
    folder.write(
        "flow",
        npz(
            &[("u", &long, &arrays[0]), ("v", &long, &arrays[1]), ("q", &long, &arrays[2])],
            "<f8",
            false,
        ),
    );
    agrees("--flow flow --period 3x1 --initial flow --variable q", "last x repeats");
    folder.write("dye.txt", q.chunks(NX).map(|row| commas(row) + "\n").collect::<String>());
    agrees("--flow all.csv --initial dye.txt", "");
}

#[test]
fn single_precision_at_centres_is_projected_and_keeps_mass_for_long() {
    let folder = with_files();
    write_flow(&folder, &velocity(0, 0.5, 1e-4), "<f4");
    let (field, notes) = carried(&folder, "--flow flow --period 3x1");
    assert!(
        notes.contains("--faces centre") && notes.contains("projected onto zero divergence"),
        "{notes}"
    );
    assert_all_close(&field, &carried(&folder, "--flow psi.npy --period 3x1").0, 0.05);
    for walls in ["", "--walls y"] {
        let report = folder.json(&format!(
            "simulate flux --flow flow --period 3x1 --initial dye.npy --until 150 {walls}"
        ));
        let [before, after] = numbers(&report["rms"])[..] else { panic!() };
        assert!(
            number(&report["steps"]) > 1500.0 && number(&report["mass_drift"]) < 1e-13,
            "{report}"
        );
        assert!(after < before && report["flow_check"] == true && report["max_error"].is_null());
    }
}

#[test]
fn slight_growth_at_a_wall_is_bounded_and_not_passed() {
    // A dense eigensolver finds that a sweep across this channel can raise the variance a little.
    let (folder, wave) = (with_flux(), |k: usize, cells: f64| (TAU * k as f64 / cells).sin());
    let psi: Vec<f64> = (0..65 * 33).map(|k| wave(k % 33, 32.0) * wave(k / 33, 128.0)).collect();
    folder.write("psi.npy", npy("<f8", false, &[65, 33], &psi));
    let report = folder.json("simulate flux --flow psi.npy --walls y --until 0.05");
    assert!(
        report["flow_check"] == false && report["assurance"]["outcome"] == "bounded",
        "{report}"
    );
    assert!((1.0..1.001).contains(&number(&report["assurance"]["growth"])));
}

#[test]
fn an_unsteady_flow_is_interpolated_between_uneven_times() {
    // u is 0, 2 and −1 at the times 10, 10.25 and 11, so all moves by 1/4 + 3/8.
    let (folder, shape) = (with_flux(), [3, NY, NX]);
    let u: Vec<f64> = [0.0, 2.0, -1.0].iter().flat_map(|&speed| vec![speed; NX * NY]).collect();
    let (v, t) = (vec![0.0; u.len()], [10.0, 10.25, 11.0]);
    folder
        .write("flow", npz(&[("u", &shape, &u), ("v", &shape, &v), ("t", &[3], &t)], "<f8", true));
    let moved = |by: f64| sampled([NX, NY], [0.5; 2], |x, y| (TAU * (x - by)).cos() + y);
    let frames = [0.0, 0.25, 0.625].map(moved).concat();
    folder.write("truth", npz(&[("q", &shape, &frames), ("t", &[3], &t)], "<f8", false));
    let run = |flags: &str| -> Value {
        folder.json(&format!("simulate flux --flow flow --reference truth {flags}"))
    };
    let whole = run("");
    assert_eq!((number(&whole["until"]), number(&whole["steps"])), (1.0, 54.0));
    // The kink lies in the middle of a step, where the flow at that moment would miss by 3e-3.
    assert!(number(&whole["max_error"]) < 1e-4);
    assert!(number(&run("--frames 1..3")["final_error"]) < 1e-4);
    assert!(run("--until 0.5")["final_error"].is_null());
    // A field that starts later meets the flow as it is then, whether by its own time or by its frame's number.
    folder.write(
        "restart",
        npz(&[("q", &[NY, NX], &moved(0.25)), ("t", &[], &[10.25])], "<f8", false),
    );
    folder.write("bare", npy("<f8", false, &shape, &frames));
    for field in ["restart", "bare --frames 1..2 --frame-dt 0.25"] {
        assert_eq!(
            folder.json(&format!("simulate flux --flow flow --initial {field}"))["until"],
            0.75
        );
    }
    folder.refuses("simulate flux --flow flow --until 2", 2, "beyond the flow's last frame");
}

#[test]
fn units_are_converted_and_named_dimensions_believed() {
    let mut settings = Settings::default();
    settings.flow = Some(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/currents.nc").into());
    settings.cfl = Some(1.0);
    let run = TRAINED.simulate(&settings).unwrap();
    assert_eq!((run.problem.points, run.problem.period), (vec![8, 6], vec![4000.0, 3000.0]));
    assert_eq!((run.problem.until, run.run.steps), (7200.0, 8));
}

#[test]
fn a_varying_speed_on_a_line_is_a_conservation_law() {
    // q = 1/u is steady, which a constant is not.
    let speed =
        |shift: f64| (0..50).map(move |k| -2.0 - (TAU * (f64::from(k) + shift) / 50.0).sin());
    let steady: Vec<f64> = speed(0.5).map(|u| -1.0 / u).collect();
    let mut settings: Settings = serde_json::from_str(r#"{"until": 1, "faces": "right"}"#).unwrap();
    settings.flow = Some(Data::array(&[50], speed(1.0).collect()));
    settings.initial = Some(Data::array(&[50], steady.clone()));
    assert_all_close(&TRAINED.simulate(&settings).unwrap().field, &steady, 2e-3);
}

#[test]
fn a_flow_that_would_empty_a_cell_gets_shorter_steps() {
    let folder = with_files();
    let chessboard: Vec<f64> = (0..81).map(|k| f64::from(k % 2)).collect();
    folder.write("psi.npy", npy("<f8", false, &[9, 9], &chessboard));
    let outcome = folder.ok("simulate flux --flow psi.npy --until 1 --cfl 1 --json");
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(
        outcome.stderr.contains("steps are shorter") && number(&report["cfl"]) <= 0.45,
        "{report}"
    );
    assert!(report["diverged"] == false && number(&report["mass_drift"]) < 1e-13);
}

#[test]
fn a_flow_that_cannot_be_run_is_refused_with_its_cause() {
    let folder = with_files();
    let refuses = |flags: &str, status, words: &str| {
        folder.refuses(
            &format!("simulate flux --flow flow --until 1 --period 3x1 {flags}"),
            status,
            words,
        );
    };
    let good = velocity(0, 1.0, 1.0);
    write_flow(&folder, &good, "<f8");
    refuses("--walls x", 2, "--walls x closes a side");
    refuses("--initial psi.npy", 1, "(17, 25) does not match the flow's (16, 24)");
    refuses("-N 32", 2, "does not match the file's 24x16");
    refuses("--flow-variables a,b", 2, "which has u (16, 24)");
    let mut land = good.clone().map(|it| it.repeat(2));
    land[1][2 * NX + 5] = f64::NAN;
    let shape = [2, NY, NX];
    folder.write(
        "flow",
        npz(
            &[("u", &shape, &land[0]), ("v", &shape, &land[1]), ("t", &[2], &[0.0, 1.0])],
            "<f8",
            false,
        ),
    );
    refuses(
        "",
        1,
        "v holds NaN at x 5, y 2, frame 0 (counting from 0); land is a gap in every frame",
    );
    write_flow(&folder, &[good[0].clone(), vec![0.0; NX * NY]], "<f8");
    refuses("", 1, "its divergence is too large");
    let later = [[&good[0][..], &good[0]].concat(), [good[1].clone(), vec![0.0; NX * NY]].concat()];
    let faint = later.map(|it| {
        it.iter()
            .enumerate()
            .map(|(k, u)| if k < NX * NY { *u } else { 0.05 * u })
            .collect::<Vec<_>>()
    });
    folder.write(
        "flow",
        npz(
            &[
                ("u", &[2, NY, NX], &faint[0]),
                ("v", &[2, NY, NX], &faint[1]),
                ("t", &[2], &[0.0, 1.0]),
            ],
            "<f8",
            false,
        ),
    );
    refuses("", 1, "its divergence is too large");
    folder.write("flow", npy("<f8", false, &[2, NY, NX], &good.concat()));
    refuses("--axes z,y,x", 2, "first axis is the components");
    let mut open = velocity(1, 0.0, 1.0);
    open[0].iter_mut().step_by(NX + 1).for_each(|u| *u += 0.5);
    write_flow(&folder, &open, "<f8");
    refuses("--periodic x", 1, "two ends of x differ");
    folder.write(
        "flow",
        npz(&[("u", &[NY, NX], &good[0]), ("v", &[NX, NY], &good[1])], "<f8", false),
    );
    refuses("", 1, "do not match: u (16, 24), v (24, 16)");
    folder.write(
        "flow",
        npz(&[("u", &[2, 8, NX], &good[0]), ("v", &[2, 8, NX], &good[1])], "<f8", false),
    );
    refuses("", 1, "it has no w");
    refuses("--axes t,y,x", 1, "--frame-dt");
}
