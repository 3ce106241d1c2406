//! One trajectory, for the tests of the ways in which files can hold it.

use std::path::PathBuf;

use crate::harness::*;

pub const CALL: &str = "gradcheck --data u --speed 2 --nu 4e-3 -n 5 -Q 4";
/// What a file without coordinates needs.
pub const BARE: &str = "--period 2 --frame-dt 0.01";

/// Each coordinate has one entry more than its axis.
pub struct Run {
    pub u: Vec<f64>,
    pub t: Vec<f64>,
    pub x: Vec<f64>,
}

impl Run {
    pub fn new(frames: usize, points: usize) -> Self {
        Self {
            u: waves([1, frames, points], 0.01),
            t: (0..=frames).map(|k| 3.0 + 0.01 * k as f64).collect(),
            x: (0..=points).map(|k| 2.0 * k as f64 / points as f64 - 1.0).collect(),
        }
    }

    /// Its loss from a bare npy file, which changes with the axes, the grid, the step and the scale.
    pub fn loss(&self, flags: &str) -> f64 {
        let shape = [self.t.len() - 1, self.x.len() - 1];
        loss(npy("<f8", false, &shape, &self.u), &format!("{BARE} {flags}"))
    }
}

#[track_caller]
pub fn loss(file: impl AsRef<[u8]>, flags: &str) -> f64 {
    read(file, flags).0
}

/// The loss, and the notes and warnings.
#[track_caller]
pub fn read(file: impl AsRef<[u8]>, flags: &str) -> (f64, String) {
    let folder = Folder::new();
    folder.write("u", file);
    let outcome = folder.ok(&format!("{CALL} {flags} --json"));
    let report: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    (number(&report["loss"]), outcome.stderr)
}

#[track_caller]
pub fn refused(file: impl AsRef<[u8]>, flags: &str, words: &str) {
    let folder = Folder::new();
    folder.write("u", file);
    folder.refuses(&format!("{CALL} {flags}"), 1, words);
}

/// The folder of the files that scripts/generate/fixtures.py wrote, with 12 frames of 12 points.
pub fn fixtures() -> PathBuf {
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/files").into()
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixtures().join(name)).unwrap()
}
