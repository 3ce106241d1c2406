//! What the first release stored. Later ones must open it, so never remake these fixtures.

use std::path::Path;

use crate::harness::*;

fn with_fixtures() -> Folder {
    fn copy(from: &Path, to: &Path) {
        std::fs::create_dir_all(to).unwrap();
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            if entry.path().is_dir() {
                copy(&entry.path(), &to.join(entry.file_name()));
            } else {
                std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
            }
        }
    }
    let folder = Folder::new();
    copy(
        Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1")),
        &folder.path(""),
    );
    folder
}

#[test]
fn a_model_of_format_1_opens_whole() {
    let folder = with_fixtures();
    let stored: serde_json::Value = serde_json::from_str(&folder.text("model.json")).unwrap();
    let opened = folder.json("inspect model.safetensors");
    for (key, value) in stored.as_object().unwrap() {
        assert_eq!(&opened[key], value, "{key}");
    }
    assert!(stored["alpha"].is_array() && opened["stability"]["certified"] == true);
}

#[test]
fn a_study_of_format_1_is_gathered_and_drawn_without_running_again() {
    let folder = with_fixtures();
    let table = || {
        let mut table = csv::Reader::from_path(folder.path("study/results.csv")).unwrap();
        table
            .deserialize()
            .map(Result::unwrap)
            .collect::<Vec<std::collections::HashMap<String, String>>>()
    };
    let stored = table();
    std::fs::remove_file(folder.path("study/results.csv")).unwrap();
    assert!(folder.ok("study grid.toml -o study").stderr.contains("64 of 64 experiments are done"));
    let gathered = table();
    assert_eq!(gathered.len(), stored.len());
    assert!(
        stored
            .iter()
            .zip(gathered)
            .all(|(old, new)| old.iter().all(|(column, cell)| new[column] == *cell))
    );
    folder.ok("plot study --where method=paper,width=3 -o panels.svg");
}
