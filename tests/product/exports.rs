//! `scripts/check_exports.py` runs the exported solvers.

use serde_json::Value;

use crate::harness::*;

const FORMATS: [&str; 7] = ["json", "csv", "npz", "py", "c", "f90", "m"];

#[test]
fn every_text_export_keeps_each_bit_and_states_its_conventions() {
    let folder = Folder::new();
    let made = folder.json("train --speed -0.7 -n 5 --integrator ab3 --dt 0.004321 -o m");
    for format in FORMATS.into_iter().filter(|&format| format != "npz") {
        folder.ok(&format!("export m -o out.{format}"));
        let text = folder.text(&format!("out.{format}"));
        let words =
            text.split(|letter: char| !letter.is_ascii_alphanumeric() && !".-".contains(letter));
        let values: Vec<f64> =
            words.filter_map(|word| word.replace('d', "e").parse().ok()).collect();
        for value in numbers(&made["w1"]).into_iter().chain([-0.7, 0.004321, 1.0 / 101.0]) {
            assert!(values.contains(&value), "{format} lacks {value}");
        }
        assert!(text.is_ascii() && !text.contains("{{"), "{format}");
        assert!(
            text.contains("Certified stable") && text.contains("-speed/spacing*w1"),
            "{format}"
        );
    }
    let json: Value = serde_json::from_str(&folder.text("out.json")).unwrap();
    assert_eq!(numbers(&json["offsets"]), [-2.0, -1.0, 0.0, 1.0, 2.0]);
}

#[test]
fn an_unstable_scheme_is_exported_as_such() {
    let folder = Folder::new();
    folder.ok("new -o m");
    assert!(folder.ok("export m --format c -o solver.h").stderr.contains("not certified"));
    assert!(folder.text("solver.h").contains("UNSTABLE"));
    folder.refuses("export m -o solver.h", 2, "--format");
    folder.refuses("export m --format c -o m", 2, "another of this command's files");
}

#[test]
fn no_text_of_a_model_or_of_a_name_reaches_an_export() {
    let folder = Folder::new();
    folder.ok("train -n 3 --cfl 0.2 -o m");
    let mut bytes = folder.read("m");
    let at = bytes.windows(9).position(|word| word == b"generated").unwrap();
    bytes[at..at + 9].copy_from_slice(b"=MARK(1);");
    folder.write("=MARK(2);", bytes);
    for format in FORMATS {
        folder.ok(&format!("export =MARK(2); -o MARK(3);.{format}"));
        assert!(
            !String::from_utf8_lossy(&folder.read(&format!("MARK(3);.{format}"))).contains("MARK")
        );
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let (help, script) = (folder.ok("--help").stdout, folder.ok("completions bash").stdout);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names: Vec<_> = listed
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.contains(&"export"));
    for name in names {
        assert!(
            folder.ok(&format!("{name} --help")).stdout.contains(&format!("stencilfit {name} "))
        );
        assert!(script.contains(&format!("stencilfit,{name})")));
    }
}
