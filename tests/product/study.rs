use std::collections::HashMap;

use crate::harness::*;

const GRID: &str = "method = 'paper'\npoints = 21\nwidth = [3, 5]\ndecay = 0\ndiffusivity = [0, 0.01]\n\
                    unroll = [1, 4]\ncases = [1, 3]\nmax_iterations = [20, 3]\n";

fn with_grid(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("grid.toml", text);
    folder
}

fn rows(folder: &Folder, study: &str) -> Vec<HashMap<String, String>> {
    let mut table = csv::Reader::from_path(folder.path(study).join("results.csv")).unwrap();
    table.deserialize().map(Result::unwrap).collect()
}

#[test]
fn each_row_is_what_train_gives_for_its_settings() {
    let folder = with_grid(GRID);
    let summary = folder.json("study grid.toml --seeds 2 --method both -o s");
    let rows = rows(&folder, "s");
    assert_eq!(rows.len(), 128);
    for row in rows.iter().step_by(11) {
        let keys = "method diffusivity decay points width integrator dt_factor unroll cases max_iterations seed";
        let flags: String = keys
            .split(' ')
            .map(|key| if row[key].is_empty() { "dt" } else { key })
            .map(|key| format!(" --{} {}", key.replace('_', "-"), row[key]))
            .collect();
        let trained = folder.json(&format!("train{flags} -o m"));
        let w1: Vec<f64> = row["w1"].split(' ').map(|weight| weight.parse().unwrap()).collect();
        assert_eq!(w1, numbers(&trained["w1"]));
        for key in ["iterations", "evaluations", "stop"] {
            assert_eq!(row[key], trained["training"][key].to_string().replace('"', ""));
        }
        assert_eq!(row["stable"], trained["stability"]["stable"].to_string());
        if row["stable"] == "true" {
            assert_close(
                row["final_error"].parse().unwrap(),
                number(&trained["evaluation"]["final_error"]),
                1e-6,
            );
        }
    }
    let stable = rows[..64].iter().filter(|row| row["stable"] == "true").count();
    let [paper, ours] = [0, 1].map(|method| &summary["methods"][method]["stable_share"]);
    assert_close(number(&paper["value"]), stable as f64 / 64.0, 1e-12);
    assert_all_close(&numbers(&ours["interval"]), &[0.025f64.sqrt(), 1.0], 1e-12);
}

#[test]
fn the_table_is_the_same_for_any_jobs_shards_and_interruptions() {
    let folder = with_grid(GRID);
    folder.ok("study grid.toml --jobs 1 -o one");
    folder.ok("study grid.toml --jobs 3 -o three");

    let shards = [1, 2, 3].map(|part| {
        let mut command = folder.command(&format!("study grid.toml --shard {part}/3 -o shards"));
        command.stdout(std::process::Stdio::null()).spawn().unwrap()
    });
    assert!(shards.into_iter().all(|mut shard| shard.wait().unwrap().success()));
    assert!(
        folder.ok("study grid.toml -o shards").stderr.contains("32 of 32 experiments are done")
    );

    folder.ok("study grid.toml --shard 1/1 -o torn");
    let journal = folder.read("torn/journals/1.jsonl");
    folder.write("torn/journals/1.jsonl", &journal[..journal.len() / 2]);
    folder.refuses("plot torn -o torn.svg", 1, "not done");
    folder.ok("study grid.toml -o torn");

    for study in ["three", "shards", "torn"] {
        assert_eq!(folder.text(&format!("{study}/results.csv")), folder.text("one/results.csv"));
    }
    folder.refuses("study grid.toml --method both -o one", 2, "different grid, whose method");
}

#[test]
fn a_failed_experiment_is_a_row() {
    let folder = with_grid("points = [5, 12]\nwidth = [3, 7]\ncfl = 0.2\n");
    assert_eq!(folder.json("study grid.toml -o s")["failed"], 1);
    let rows = rows(&folder, "s");
    assert!(rows[1]["stop"] == "failed" && rows[1]["failure"].contains("width 7"));
    assert!(
        rows[3]["stable"] == "true" && rows[3]["cfl"] == "0.2" && rows[3]["dt_factor"].is_empty()
    );
}

#[test]
fn a_study_of_a_file_reports_the_held_out_error_and_notices_another_file() {
    let folder = with_grid(
        "data = 'u.npy'\ndt = 0.01\nintegrator = 'ab2'\nnu = 1e-3\nholdout = 0.5\nunroll = 2\nwidth = [3, 7, 5]\nexact_degree = 4",
    );
    folder.write("u.npy", npy("<f8", false, &[2, 9, 24], &waves([2, 9, 24], 0.01)));
    let (summary, rows) = (folder.json("study grid.toml -o s"), rows(&folder, "s"));
    assert!(summary["failed"] == 2 && rows.iter().all(|row| row["dt"] == "0.01"));
    assert!(rows[1]["holdout_nrmse"].parse::<f64>().unwrap() < 0.1);
    let median = number(&summary["methods"][0]["median_error"]["value"]);
    assert_close(median, rows[1]["holdout_max_error"].parse().unwrap(), 1e-12);
    folder.refuses("study grid.toml --seeds 2 -o t", 2, "same");
    folder.write("u.npy", npy("<f8", false, &[2, 9, 32], &waves([2, 9, 32], 0.01)));
    folder.refuses("study grid.toml -o s", 2, "has changed");
    std::fs::remove_file(folder.path("u.npy")).unwrap();
    folder.refuses("study grid.toml -o s", 2, "changed or gone");
    folder.ok("plot s --where width=7,nu=0.001 -o panels.svg");
}

#[test]
fn a_study_of_a_band_is_summarised_by_its_band_error() {
    let folder = with_grid("ppw = '6..20'\nwidth = 5\ncfl = 0.5");
    let trained = folder.json("train --ppw 6..20 -n 5 --cfl 0.5 -o m");
    let (error, summary) =
        (number(&trained["evaluation"]["band_error"]), folder.json("study grid.toml -o s"));
    assert_eq!(rows(&folder, "s")[0]["band_error"].parse(), Ok(error));
    assert_eq!(summary["measure"], "band_error");
    assert_close(number(&summary["methods"][0]["median_error"]["value"]), error, 1e-12);
    assert!(folder.ok("study grid.toml --seeds 2 -o t").stderr.contains("one seed is enough"));
}

#[test]
fn a_wrong_grid_is_refused_by_line() {
    let wrong = [
        ("widht = 3", "line 2: the key widht is unknown"),
        ("width = []", "line 2: width is an empty list"),
        ("width = [3, 8]", "line 2: width 8 is even"),
        ("width = 2.5", "line 2: width cannot be 2.5"),
        ("width = [3, 3]", "line 2: width lists 3 twice"),
        ("diffusivity = [0, -1]", "line 2: diffusivity -1 is negative"),
        ("unroll = [1, 0]", "line 2: unroll 0"),
        ("integrator = 'ab9'", "line 2: integrator cannot be ab9"),
        ("width = [3,", "line 2"),
        ("points = 15\nwidth = 21", "line 3: width 21 is more"),
        ("dt = 0.1\ncfl = 1", "cannot be used with"),
        ("nu = 0.1\ndiffusivity = 0", "diffusivity is given under two names"),
        ("target_error = 0.1\nsubsteps = 2", "cannot be used with"),
        ("data = 'none.npy'", "line 2: cannot read none.npy"),
        ("width = 5\ninit = 'none.safetensors'", "line 3: cannot read none.safetensors"),
        ("width = 5\ninit = ['upwind', 'grid.toml']", "line 3: grid.toml: it is"),
        ("nu = 0.1\npoints = 9", "line 3: width 11 is more"),
    ];
    for (line, words) in wrong {
        with_grid(&format!("speed = 1\n{line}")).refuses("study grid.toml -o s", 2, words);
    }
    let many: Vec<_> = (1..=300).collect();
    let huge = with_grid(&format!("cases = {many:?}\nunroll = {many:?}\nseed = {many:?}"));
    huge.refuses("study grid.toml -o s", 2, "27000000");
}

#[test]
fn models_and_studies_are_drawn_as_svg_and_png() {
    let folder = with_grid(GRID);
    folder.ok("study grid.toml -o s");
    folder.ok("new --integrator ab4 --cfl 3 -o m");
    let figures = [
        ("m", "Dissipation"),
        ("m --figure stencil", "offset"),
        ("s", "Stable share"),
        ("s --where width=5,diffusivity=1e-2", "at most 20 iterations"),
    ];
    for (call, words) in figures {
        folder.ok(&format!("plot {call} -o f.svg"));
        let drawing = folder.text("f.svg");
        assert!(drawing.contains(words) && !drawing.contains("NaN"), "{call}");
    }
    folder.ok("plot s --by unroll,cases -o f.png");
    assert!(folder.read("f.png").starts_with(b"\x89PNG"));
    folder.refuses("plot s --where width=7 -o g.svg", 2, "which has 3, 5");
    folder.refuses("plot m -o g.pdf", 2, ".svg or .png");
}

#[test]
fn a_study_that_has_begun_goes_on_though_a_new_one_would_be_refused() {
    let folder = with_grid("points = 12\nwidth = 3\ninit = ['upwind', 'none.safetensors']");
    folder.refuses("study grid.toml -o s", 2, "line 3");
    std::fs::create_dir(folder.path("s")).unwrap();
    let grid = [("method", "stable"), ("init", "upwind none.safetensors"), ("points", "12"), ("width", "3"), ("seed", "0")]
        .map(|(key, values)| serde_json::json!({"key": key, "values": values.split(' ').collect::<Vec<_>>()}));
    folder.write("s/study.json", serde_json::json!({"format": 1, "grid": grid}).to_string());
    assert_eq!(folder.json("study grid.toml -o s")["failed"], 1);
}

#[test]
fn a_failed_row_has_no_step() {
    let folder = Folder::new();
    folder.write("g.toml", "width = [5, 31]\npoints = 21\nmax_iterations = 2\ncfl = 0.5\n");
    folder.ok("study g.toml -o s");
    let table = folder.text("s/results.csv");
    assert!(table.contains("failed") && !table.contains("NaN"), "{table}");
}
