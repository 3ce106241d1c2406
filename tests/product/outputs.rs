//! What becomes of the files and the streams that are written.
#![cfg(unix)]

use std::fs::{self, OpenOptions, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::harness::*;

const NEW: &str = "new --integrator rk4 --cfl 0.5 -N 21 -n 3 -o";

fn with_model() -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("{NEW} m"));
    folder
}

#[test]
fn standard_output_gets_the_bytes_of_the_file_and_keeps_what_it_had() {
    let folder = with_model();
    let calls = [
        (NEW, "n"),
        ("export m -o", "e.json"),
        ("export m --format npz -o", "e.npz"),
        ("simulate m --until 0.1 -o", "s.csv"),
        ("gradcheck --model m --dump", "d.json"),
    ];
    for ((call, name), stream) in
        calls.into_iter().zip(["-", "/dev/stdout", "/dev/fd/1"].iter().cycle())
    {
        folder.ok(&format!("{call} {name}"));
        folder.write("log", "earlier\n");
        let log = OpenOptions::new().append(true).open(folder.path("log")).unwrap();
        let output = folder.command(&format!("{call} {stream}")).stdout(log).output().unwrap();
        assert!(output.status.success() && !output.stderr.is_empty());
        assert_eq!(folder.read("log"), [&b"earlier\n"[..], &folder.read(name)].concat(), "{call}");
    }
    folder.refuses("train --log - -o /dev/stdout", 2, "another of this command's files");
    folder.refuses("study --preset paper -o -", 2, "needs a folder");
}

#[test]
fn a_replaced_file_keeps_its_mode_and_a_read_only_one_is_refused() {
    let folder = with_model();
    let set = |mode| fs::set_permissions(folder.path("m"), Permissions::from_mode(mode)).unwrap();
    for mode in [0o600, 0o664] {
        set(mode);
        folder.ok(&format!("{NEW} m"));
        assert_eq!(folder.path("m").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
    set(0o444);
    folder.refuses(&format!("{NEW} m"), 1, "read-only");
}

#[test]
fn links_are_followed_to_a_file_that_is_yet_to_be_made() {
    let folder = with_model();
    fs::create_dir(folder.path("in")).unwrap();
    for (target, link) in [("in/second", "first"), ("made", "in/second"), ("loop", "loop")] {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.ok(&format!("{NEW} first"));
    assert!(folder.path("first").is_symlink() && folder.read("in/made") == folder.read("m"));
    folder.refuses(&format!("{NEW} loop"), 1, "loop");
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let folder = with_model();
    let files = || folder.path("").read_dir().unwrap().count();
    let written = || {
        let entries = folder.path("").read_dir().unwrap().flatten();
        entries
            .filter_map(|entry| Some(entry.metadata().ok()?.len()))
            .filter(|&size| size > 0)
            .count()
    };
    let call = "simulate m --until 1e6 --every 1000 -o s.npy";
    // A script that runs the tests in the background has SIGINT ignored, and then SIGTERM ends it.
    for signals in ["kill -TERM $0", "kill -INT $0; sleep 0.2; kill -TERM $0"] {
        let mut child = folder.command(call).stderr(Stdio::null()).spawn().unwrap();
        while written() < 2 && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        Command::new("sh").args(["-c", signals, &child.id().to_string()]).status().unwrap();
        assert!(matches!(child.wait().unwrap().signal(), Some(2 | 15)) && files() == 1);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gets_one_message() {
    let outcome = with_model().run("export m --format npz -o /dev/full");
    assert!(outcome.status == 1 && outcome.stderr.lines().count() == 1, "{}", outcome.stderr);
    assert!(outcome.stderr.contains("No space left"));
}

#[test]
fn a_name_in_a_study_stays_text_in_a_spreadsheet() {
    let folder = Folder::new();
    folder.write("=1+1.npy", npy("<f8", false, &[12, 16], &waves([1, 12, 16], 0.01)));
    folder.write(
        "grid.toml",
        "data = '=1+1.npy'\ndt = 0.01\nspeed = -1\nwidth = 3\nintegrator = 'rk3'",
    );
    folder.ok("study grid.toml -o s");
    assert!(
        folder.text("s/results.csv").contains(",'=1+1.npy,-1"),
        "{}",
        folder.text("s/results.csv")
    );
}
