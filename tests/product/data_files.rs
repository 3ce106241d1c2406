use crate::harness::*;

const SHAPE: [usize; 3] = [3, 14, 24];
const CALL: &str = "gradcheck --data u.npy --dt 0.01 --nu 1e-3 -n 5 -Q 4";

fn loss(file: Vec<u8>, flags: &str) -> f64 {
    let folder = Folder::new();
    folder.write("u.npy", file);
    number(&folder.json(&format!("{CALL} {flags}"))["loss"])
}

#[test]
fn every_order_and_number_type_gives_the_same_loss() {
    let values = waves(SHAPE, 0.01);
    let columns: Vec<f64> =
        (0..values.len()).map(|at| values[at % 3 * 14 * 24 + at / 3 % 14 * 24 + at / 42]).collect();
    let expected = loss(npy("<f8", false, &SHAPE, &values), "");
    for (descr, tolerance) in [("<f8", 0.0), (">f8", 0.0), ("<f4", 1e-5), (">f4", 1e-5)] {
        assert_close(loss(npy(descr, false, &[3, 14, 1, 24], &values), ""), expected, tolerance);
        assert_close(loss(npy(descr, true, &SHAPE, &columns), ""), expected, tolerance);
    }
}

#[test]
fn the_loss_is_a_sum_over_cases_and_windows() {
    let values = waves(SHAPE, 0.01);
    let first_case = loss(npy("<f8", false, &SHAPE, &values), "--cases 1");
    let window =
        |first: usize| loss(npy("<f8", false, &[6, 24], &values[24 * first..][..6 * 24]), "");
    assert_close((0..9).map(window).sum(), first_case, 1e-12);
}

#[test]
fn a_trajectory_longer_than_one_read_counts_each_window_once() {
    // Each step halves a frame and the truth does not move, so every window has the same loss.
    let (frames, points) = (1100, 2048);
    let values: Vec<f64> = (0..frames * points).map(|at| (at % 2) as f64).collect();
    let folder = Folder::new();
    folder.write("u.npy", npy("<f4", false, &[frames, points], &values));
    let flags =
        "--speed 0 --nu 1 --period 2048 --dt 0.125 --integrator ab1 -Q 2 --max-iterations 0";
    let trained = folder.json(&format!("train --method paper --data u.npy {flags} -o m"));
    let per_window = 0.5 * 2048.0 * (0.25f64.powi(2) + 0.375f64.powi(2));
    assert_close(number(&trained["training"]["loss"]), 1098.0 * per_window, 1e-12);
}

#[test]
fn bad_data_is_refused_with_its_cause() {
    let values = waves(SHAPE, 0.01);
    let mut holed = values.clone();
    holed[(14 + 5) * 24 + 7] = f64::NAN;
    let whole = npy("<f8", false, &SHAPE, &values);
    let files = [
        (npy("<f8", false, &SHAPE, &holed), "NaN at case 1, frame 5, point 7"),
        (npy("<f8", false, &[5, 24], &values[..120]), "use --unroll 3 or less"),
        (npy("<f8", false, &[24], &values[..24]), "too few frames"),
        (npy("<f8", false, &[3, 7, 2, 24], &values), "neither (time, x) nor (case, time, x)"),
        (npy("<f8", false, &[14, 24], &[2.0; 14 * 24]), "constant in x"),
        (npy("<f8", false, &[1 << 40, 1 << 40], &values), "truncated"),
        (npy("<f8", false, &[0, 24], &[]), "empty"),
        (npy("<U2", false, &SHAPE, &values), "float32 or float64"),
        (whole[..whole.len() - 1].to_vec(), "truncated"),
        (whole[..20].to_vec(), "truncated"),
    ];
    let folder = Folder::new();
    for (file, words) in files {
        folder.write("u.npy", file);
        folder.refuses("train --method paper --data u.npy --dt 0.01 -Q 4 -o m", 1, words);
    }
    folder.write("u.npy", whole);
    folder.refuses("train --method paper --data u.npy -o m", 2, "--dt");
    folder.refuses("train --method paper --data u.npy --dt 0.01 -N 50 -o m", 2, "--points 50");
    folder.refuses("train --method paper --data u.npy --dt 0.01 -T 4 -o m", 2, "more than the 3");
    folder.refuses(
        "train --method paper --data u.npy --dt 0.01 -o ./u.npy",
        2,
        "another of this command's files",
    );
}
