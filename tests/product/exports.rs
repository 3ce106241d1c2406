//! `scripts/checks/exports.py` runs the exported solvers.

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

#[test]
fn an_export_for_another_speed_has_that_speeds_weights_if_they_are_proved() {
    let folder = Folder::new();
    folder.ok("new --stencil upwind-1 --integrator ab1 -N 10 -n 3 --cfl 0.25 -o m");
    folder.ok("export m --speed 2 -o w.json");
    let table: Value = serde_json::from_str(&folder.text("w.json")).unwrap();
    assert_all_close(&numbers(&table["w"]), &[20.0, -20.0, 0.0], 1e-13);
    assert!(table["speed"] == 2.0 && table["certified"] == true);
    folder.refuses("export m --speed -2 -o other.json", 3, "--speed-range -2..1");
    folder.ok("train --speed-range -2..1 -N 10 -n 3 -o both");
    folder.ok("export both --speed -2 -o other.json");
    folder.ok("new --nonlinearity 1 --nu 0.01 -o burgers");
    folder.refuses("export burgers --speed 2 -o b.json", 2, "linear model");
}

#[test]
fn an_export_warns_of_a_certificate_that_only_the_tolerance_allows() {
    let folder = Folder::new();
    for (integrator, grows) in [("ab2", true), ("ab3", false)] {
        folder.ok(&format!("new --stencil centered-2 --cfl 1e-3 --integrator {integrator} -o m"));
        assert_eq!(folder.ok("export m -o s.c").stderr.contains("some waves do grow"), grows);
    }
}

#[test]
fn a_keyword_of_matlab_or_octave_names_no_function() {
    let folder = Folder::new();
    folder.ok("new --integrator rk4 -o m");
    for name in ["global", "classdef", "otherwise", "until", &"long".repeat(16)] {
        assert!(folder.ok(&format!("export m -o {name}.m")).stderr.contains("rename it"), "{name}");
        assert!(folder.text(&format!("{name}.m")).starts_with("function [u, scheme] = solver("));
    }
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_every_flag() {
    let folder = Folder::new();
    for command in ["train", "new", "simulate", "compare", "gradcheck", "plot"] {
        let [short, long] =
            ["-h", "--help"].map(|flag| folder.ok(&format!("{command} {flag}")).stdout);
        assert!(
            short.lines().count() <= 42 && short.lines().all(|it| it.chars().count() <= 100),
            "{short}"
        );
        assert!(!short.contains("--axes") && long.contains("--axes"), "{command}");
    }
}
