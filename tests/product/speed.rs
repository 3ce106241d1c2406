//! What makes training quick, and what a user can do about one that is not.

use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use stencilfit::{
    Classical, Data, Engine, Integrator, Loss, Model, ReadOptions, Recording, Settings, Setup,
    Step, Stop,
};

use crate::harness::*;

/// Enough windows to be sampled, and to be spread over threads.
const MANY: &str =
    "train --data u.npy --dt 0.01 --nu 1e-3 -n 5 -Q 6 --integrator rk3 --engine physical";

fn with_many_windows() -> Folder {
    let folder = Folder::new();
    // One case, which the sample misses, has short waves too.
    let mut values = waves([100, 8, 48], 0.01);
    for (value, at) in values[8 * 48..][..8 * 48].iter_mut().zip(0..) {
        let (k, t) = (std::f64::consts::TAU * 13.0, 0.01 * f64::from(at / 48));
        *value += (k * (f64::from(at % 48) / 48.0 - t)).sin() * (-1e-3 * k * k * t).exp();
    }
    folder.write("u.npy", npy("<f8", false, &[100, 8, 48], &values));
    folder
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_fused_engine_gives_the_stock_gradient_and_its_probe_the_same_bits(
        half in 1..16usize,
        (cases, spare) in prop_oneof![(1..4usize, 0..40usize), (20..45usize, 0..200usize)],
        integrator in "ab[1-5]|rk[2-4]",
        (substeps, unroll) in (1..3u8, 1..4usize),
        has_flux: bool,
    ) {
        let (points, frames) = (2 * half + 1 + spare, 8);
        let mut setup = Setup::default();
        (setup.points, setup.width, setup.step) = (points, 2 * half + 1, Step::Dt(1e-3 / f64::from(substeps)));
        (setup.diffusivity, setup.nonlinearity) = (1e-3, f64::from(has_flux));
        setup.integrator = integrator.parse::<Integrator>().unwrap();
        let scheme = setup.classical(Classical::Upwind).unwrap();
        let mut options = ReadOptions::default();
        options.frame_dt = Some(1e-3);
        let data = Data::array(&[cases, frames, points], waves([cases, frames, points], 3e-3));
        let cases = Recording::new(&data, &options).unwrap().into();
        let weights = [scheme.w1(), scheme.w2()].concat();
        let [fused, stock] = [Engine::Physical, Engine::Stock].map(|it| Loss::new(&scheme, &cases, unroll, it).unwrap());
        let ((value, gradient), (expected, wanted)) = (fused.gradient(&weights).unwrap(), stock.gradient(&weights).unwrap());
        prop_assert_eq!(value, fused.value(&weights).unwrap());
        assert_close(value, expected, 1e-11);
        assert_all_close(&gradient, &wanted, 1e-11 * wanted.iter().fold(0.0, |most: f64, it| most.max(it.abs())));
    }
}

#[test]
fn a_sample_leads_to_the_loss_of_all_windows_with_the_same_bytes_on_any_threads() {
    let folder = with_many_windows();
    for threads in ["1", "3"] {
        let mut command = folder.command(&format!("{MANY} -q -o {threads}"));
        assert!(command.env("RAYON_NUM_THREADS", threads).output().unwrap().status.success());
    }
    assert_eq!(folder.read("1"), folder.read("3"));
    let unsampled = folder.json(&format!("{} -o m", MANY.replace("physical", "spectral")));
    let loss = Model::load(folder.path("1")).unwrap().training().unwrap().loss;
    assert_close(loss, number(&unsampled["training"]["loss"]), 0.02);

    let cut_short = |flags: &str| folder.json(&format!("{MANY} {flags} -o m"))["training"].clone();
    let untrained = number(&cut_short("--max-iterations 0")["loss"]);
    let capped = cut_short("--max-iterations 60");
    assert!(number(&capped["loss"]) < untrained && capped["stop"] == "max_iterations");
    assert!(number(&cut_short("--init 1 --max-iterations 30")["loss"]) < 1.0001 * loss);
}

#[test]
fn progress_counts_the_stages_to_their_end() {
    let mut seen = Vec::new();
    let watch = |progress: &stencilfit::Progress| {
        seen.push(*progress);
        ControlFlow::Continue(())
    };
    let mut settings = Settings::default();
    settings.integrator = Some(stencilfit::Integrator::AB2);
    settings.train_with_progress(watch).unwrap();
    let last = seen.last().unwrap();
    assert!(
        seen.is_sorted_by_key(|it| it.stage) && seen[0].stage == 1 && last.stage == last.stages
    );
    assert!(seen[1..].iter().all(|it| it.seconds_left.is_some_and(|left| left >= 0.0)));
}

#[test]
fn a_time_limit_gives_a_certified_model_and_a_study_refuses_it() {
    let folder = with_many_windows();
    for call in ["train", "train --method paper", MANY] {
        let report = folder.json(&format!("{call} --time-limit 1e-9 -o m"));
        assert!(
            report["training"]["stop"] == "time_limit" && report["training"]["iterations"] == 0
        );
        assert_eq!(report["stability"]["certified"], !call.contains("paper"));
        assert_eq!(
            Model::load(folder.path("m")).unwrap().training().unwrap().stop,
            Stop::TimeLimit
        );
    }
    folder.refuses("train --target-error 1e-9 --time-limit 1e-9 -o n", 3, "within --time-limit");
    folder.write("grid.toml", "time_limit = 5");
    folder.refuses("study grid.toml -o s", 2, "depend on the machine");
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_saves_the_best_model_beside_the_output() {
    let folder = Folder::new();
    folder.write("m.safetensors", "earlier");
    folder.write("m.interrupted.safetensors", "earlier");
    let call =
        "train --method paper --optimizer adam --max-iterations 100000000 -vv -o m.safetensors";
    use std::os::unix::process::ExitStatusExt;
    // A script that runs the tests in the background has SIGINT ignored, and the command would too.
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", env!("CARGO_BIN_EXE_stencilfit")]).args(call.split(' '));
    let mut child = command
        .current_dir(folder.path(""))
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.contains("iteration 2:")).unwrap();
    Command::new("sh").args(["-c", "kill -INT $0", &child.id().to_string()]).status().unwrap();
    assert!(lines.last().unwrap().contains("m.interrupted-2.safetensors"));
    assert!(child.wait().unwrap().signal() == Some(2) && folder.text("m.safetensors") == "earlier");
    let saved = Model::load(folder.path("m.interrupted-2.safetensors")).unwrap();
    assert_eq!(saved.training().unwrap().stop, Stop::Cancelled);
}
