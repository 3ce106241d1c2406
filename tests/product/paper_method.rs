use std::process::Stdio;

use crate::harness::*;

#[test]
fn training_lowers_the_loss_at_every_logged_iteration() {
    let folder = Folder::new();
    let training = &folder.json(
        "train --method paper --min-line-step 1e-13 -p 2 --max-iterations 20 --log log.csv -o m",
    )["training"];
    assert_eq!(
        (&training["iterations"], &training["stop"]),
        (&20.into(), &"max_iterations".into())
    );
    let log = folder.text("log.csv");
    assert!(log.starts_with("iteration,loss,evaluations\n0,"));
    let losses: Vec<f64> =
        log.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect();
    assert!(losses.is_sorted_by(|earlier, later| earlier > later));
    assert_eq!(losses[20..], [number(&training["loss"])]);
}

#[test]
fn inspect_repeats_what_train_reported() {
    let folder = Folder::new();
    let trained = folder.json("train --method paper --speed -1e-1 --nu 1e-3 -N 64 -o m");
    let inspected = folder.json("inspect m");
    trained
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&inspected[key], value, "{key}"));
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    for engine in ["spectral", "physical", "stock"] {
        let bytes = |seed, threads| {
            let call = format!(
                "train --method paper --engine {engine} -p 1 -T 80 -Q 2 --max-iterations 3 --seed {seed} -o m"
            );
            assert!(
                folder
                    .command(&call)
                    .env("RAYON_NUM_THREADS", threads)
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
            folder.read("m")
        };
        assert_eq!(bytes(1, "1"), bytes(1, "4"));
        assert_ne!(bytes(1, "1"), bytes(2, "1"));
    }
}

#[test]
fn a_search_that_never_moves_says_so() {
    let outcome = Folder::new().ok("train --method paper --min-line-step 0.5 -o m");
    assert!(outcome.stderr.contains("--min-line-step 1e-13"), "{}", outcome.stderr);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        folder.command("new -q -o m").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
