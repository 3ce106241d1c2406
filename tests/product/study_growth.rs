//! A study's defaults, and more seeds in its folder.

use serde_json::Value;

use crate::harness::*;

const GRID: &str = "points = 12\nwidth = [3, 5]\ncfl = 0.4\nunroll = 2\nmax_iterations = [1, 2]\n";

fn manifest(folder: &Folder, study: &str) -> Value {
    serde_json::from_str(&folder.text(&format!("{study}/study.json"))).unwrap()
}

#[test]
fn more_seeds_give_the_table_of_a_study_that_had_them_all_along() {
    let folder = Folder::new();
    folder.write("grid.toml", GRID);
    folder.write("odd.toml", format!("{GRID}seed = [3, 1]"));
    folder.ok("study grid.toml --seeds 5 -o whole");
    folder.ok("study odd.toml -o grown");
    folder.ok("study grid.toml --seeds 4 --shard 1/1 -o grown");
    assert!(
        folder.ok("study grid.toml --seeds 5 -o grown").stderr.contains("16 of 20 experiments")
    );
    assert_eq!(folder.text("grown/results.csv"), folder.text("whole/results.csv"));
    folder.refuses("study grid.toml --seeds 2 -o grown", 2, "keep all its 5 seeds");

    let stored = manifest(&folder, "grown");
    assert!(stored["format"] == 2 && stored["defaults"]["decay"] == 8.0);
    assert!(!stored["grid"].to_string().contains("decay"));
}

#[test]
fn a_study_of_format_1_keeps_its_defaults_as_it_goes_on_and_grows() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("old/journals")).unwrap();
    for name in ["study.json", "journals/1.jsonl"] {
        let stored = format!("{}/tests/released/stored/half/{name}", env!("CARGO_MANIFEST_DIR"));
        std::fs::copy(stored, folder.path("old").join(name)).unwrap();
    }
    folder.write("grid.toml", GRID);
    folder.write("pinned.toml", format!("{GRID}decay = 4\nintegrator = 'ab2'"));
    for (seeds, format, done) in [(2, 1, "8 of 16"), (3, 2, "16 of 24"), (4, 2, "24 of 32")] {
        let flags = format!("--method both --seeds {seeds}");
        assert!(folder.ok(&format!("study grid.toml {flags} -o old")).stderr.contains(done));
        assert_eq!(manifest(&folder, "old")["format"], format);
        folder.ok(&format!("study pinned.toml {flags} -o new"));
        // The stored rows may come from a machine that rounds otherwise.
        let [old, new] = ["old", "new"].map(|study| folder.text(&format!("{study}/results.csv")));
        assert_eq!(old.lines().count(), new.lines().count());
        for (old, new) in old.lines().zip(new.lines()).skip(1) {
            let [old, new] = [old, new].map(|row| row.split(',').collect::<Vec<_>>());
            assert_eq!(old[..11], new[..11]);
            assert_close(old[12].parse().unwrap(), new[12].parse().unwrap(), 1e-6);
        }
    }
}

#[test]
fn an_empty_grid_is_refused() {
    let folder = Folder::new();
    folder.write("grid.toml", "# nothing yet\n");
    folder.refuses("study grid.toml -o s", 2, "has no settings");
}

#[test]
fn a_slice_can_name_a_value_with_commas() {
    let folder = Folder::new();
    folder.write("grid.toml", format!("{GRID}alpha = ['1.5,-0.5', '1.6,-0.6']"));
    folder.ok("study grid.toml -o s");
    folder.ok("plot s --where alpha=1.6,-0.6,width=5 -o f.svg");
    assert!(folder.text("f.svg").contains("alpha 1.6,-0.6, width 5"));
}
