//! The heat of an insulated rod, and what the ends of a line are given.

use stencilfit::{Data, Model, Settings, simulate_with_frames};

use crate::harness::*;

const ROD: &str = "--speed 0 --nu 1 --left neumann --right neumann -N 41";

fn frames(model: &Model, mut settings: Settings, start: Vec<f64>, until: f64) -> Vec<Vec<f64>> {
    (settings.initial, settings.until) = (Some(Data::array(&[start.len()], start)), Some(until));
    let mut frames = Vec::new();
    simulate_with_frames(model, &settings, |_, frame| frames.push(frame.to_vec())).unwrap();
    frames
}

#[test]
fn a_rod_keeps_the_heat_of_a_spike_at_any_node() {
    let folder = Folder::new();
    for call in [
        "train -n 3",
        "train -n 7",
        "train -n 7 --integrator ab2",
        "train -n 5 --integrator rk4",
        "new -n 7 --dt 4e-5",
    ] {
        let report = folder.json(&format!("{call} {ROD} -o m"));
        assert_eq!(report["stability"]["certified"], true, "{call}");
        let mut weights = [1.0; 41];
        for (k, (left, right)) in numbers(&report["quadrature"][0])
            .into_iter()
            .zip(numbers(&report["quadrature"][1]))
            .enumerate()
        {
            (weights[k], weights[40 - k]) = (left, right);
            assert_close(left, if k == 0 { 0.5 } else { 1.0 }, 0.55);
        }
        let model = Model::load(folder.path("m")).unwrap();
        for node in [0, 1, 2, 3, 20, 39, 40] {
            let spike = (0..41).map(|k| f64::from(k == node)).collect();
            for frame in frames(&model, Settings::default(), spike, 0.05) {
                assert_close(
                    frame.iter().zip(weights).map(|(u, q)| u * q).sum(),
                    weights[node],
                    1e-12,
                );
            }
        }
    }
}

#[test]
fn a_rod_that_does_not_conserve_says_so() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/leaking-rod.safetensors");
    assert!(
        Folder::new().ok(&format!("inspect {stored}")).stderr.contains("does not conserve heat")
    );
}

#[test]
fn dirichlet_ends_without_data_keep_their_starting_values() {
    let folder = Folder::new();
    folder.ok("new --speed 0 --nu 1 --left dirichlet --right dirichlet -N 21 -n 3 -o m");
    let line: Vec<f64> = (300..=320).map(f64::from).collect();
    let frames =
        frames(&Model::load(folder.path("m")).unwrap(), Settings::default(), line.clone(), 0.1);
    assert_all_close(frames.last().unwrap(), &line, 1e-9);
}

#[test]
fn a_table_with_jumps_stays_within_its_range() {
    let folder = Folder::new();
    folder.ok("new --stencil upwind-1 --integrator ab1 --cfl 0.5 --left dirichlet --right outflow -n 3 -o m");
    let model = Model::load(folder.path("m")).unwrap();
    for is_on in [|k: i32| k == 2, |k| k >= 5, |k| k % 3 == 0, |k| k < 10] {
        let table = (0..=10).flat_map(|k| [f64::from(k) / 10.0, f64::from(is_on(k))]);
        let mut settings = Settings::default();
        settings.left_data = Some(Data::array(&[11, 2], table.collect()).into());
        let frames = frames(&model, settings, vec![0.0; 101], 1.0);
        assert!(frames.iter().all(|frame| (0.0..=1.0).contains(&frame[0])));
        assert!(frames.iter().any(|frame| frame[0] > 0.99));
    }
}

#[test]
fn a_slope_is_converted_to_the_length_of_a_field_that_has_no_unit() {
    // u = x/cm is steady, with a slope of 100 a metre.
    let folder = Folder::new();
    let rows = (0..12 * 21).map(|k| format!("{},{},{}\n", 0.1 * f64::from(k / 21), k % 21, k % 21));
    folder.write("rod.csv", format!("t [s],x [cm],u\n{}", rows.collect::<String>()));
    folder.ok("new --speed 0 --nu 1 --length 20 -N 21 -n 3 --dt 0.1 --left dirichlet --right neumann -o m");
    let call = "simulate m --reference rod.csv";
    assert!(folder.ok(call).stderr.contains("the right end is taken to have the slope 0"));
    folder.write("slope.csv", "t [s],slope [K/m]\n0,100\n2,100\n");
    assert!(number(&folder.json(&format!("{call} --right-data slope.csv"))["max_error"]) < 1e-12);
    folder.write("slope.csv", "t [s],slope [K m-1]\n0,100\n2,100\n");
    folder.refuses(&format!("{call} --right-data slope.csv"), 1, "a unit over a length");
}
