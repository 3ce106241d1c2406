//! Runs the command in a folder of its own.

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub struct Folder(tempfile::TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The last doubles of a file, such as the last frame of an `.npy` array.
    pub fn last_values(&self, name: &str, count: usize) -> Vec<f64> {
        let bytes = self.read(name);
        bytes[bytes.len() - 8 * count..]
            .as_chunks()
            .0
            .iter()
            .map(|&it| f64::from_le_bytes(it))
            .collect()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The command with these arguments, which are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stencilfit"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().expect("the command was killed"), stdout, stderr }
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, 0, "{arguments}\n{}{}", outcome.stdout, outcome.stderr);
        outcome
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json")).stdout).unwrap()
    }

    /// Runs a command that must fail with this status and these words, and leave no new file.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, words: &str) {
        let files = || self.0.path().read_dir().unwrap().count();
        let (before, outcome) = (files(), self.run(arguments));
        assert_eq!(outcome.status, status, "{arguments}\n{}{}", outcome.stdout, outcome.stderr);
        assert!(outcome.stderr.contains(words), "{arguments}\n{}", outcome.stderr);
        assert_eq!((outcome.stdout.as_str(), files()), ("", before), "{arguments}");
    }
}

#[track_caller]
pub fn number(json: &Value) -> f64 {
    json.as_f64().unwrap_or_else(|| panic!("{json} is not a number"))
}

pub fn numbers(json: &Value) -> Vec<f64> {
    json.as_array().unwrap().iter().map(number).collect()
}

pub fn commas(values: &[f64]) -> String {
    values.iter().map(f64::to_string).collect::<Vec<_>>().join(",")
}

#[track_caller]
pub fn assert_close(got: f64, want: f64, relative: f64) {
    assert!((got - want).abs() <= relative * want.abs(), "{got:e} is not {want:e}");
}

#[track_caller]
pub fn assert_all_close(got: &[f64], want: &[f64], absolute: f64) {
    let close =
        got.len() == want.len() && got.iter().zip(want).all(|(a, b)| (a - b).abs() <= absolute);
    assert!(close, "{got:?} is not {want:?}");
}

/// An npy file of `values`, which are in the order of the file.
pub fn npy(descr: &str, fortran: bool, shape: &[usize], values: &[f64]) -> Vec<u8> {
    let lengths: String = shape.iter().map(|length| format!("{length},")).collect();
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({lengths}), }}\n");
    let mut bytes =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
            .concat();
    for &value in values {
        match descr {
            "<f4" => bytes.extend((value as f32).to_le_bytes()),
            ">f4" => bytes.extend((value as f32).to_be_bytes()),
            ">f8" => bytes.extend(value.to_be_bytes()),
            _ => bytes.extend(value.to_le_bytes()),
        }
    }
    bytes
}

/// Exact solutions with c = 1, ν = 0.001 and P = 1, as (case, time, x) with frames `dt` apart.
pub fn waves([cases, frames, points]: [usize; 3], dt: f64) -> Vec<f64> {
    let value = |index: usize| {
        let (case, frame, point) =
            (index / (frames * points), index / points % frames, index % points);
        let (t, x) = (frame as f64 * dt, point as f64 / points as f64);
        let wave = |eta: usize| {
            let k = TAU * eta as f64;
            (k * (x - t) + (eta * eta + 3 * case * eta) as f64).sin() * (-1e-3 * k * k * t).exp()
                / (eta * eta) as f64
        };
        (1..=5).map(wave).sum()
    };
    (0..cases * frames * points).map(value).collect()
}

pub fn shipped_models() -> Vec<stencilfit::Model> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "safetensors"));
    paths.sort();
    paths.retain(|path| stencilfit::Kind::of_file(path).unwrap() == stencilfit::Kind::Stencil);
    paths.iter().map(|path| stencilfit::Model::load(path).unwrap()).collect()
}

/// For a property test that tries the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..proptest::test_runner::Config::with_cases(cases)
    }
}

/// A report without its advice, whose notes name the files.
pub fn figures(mut report: Value) -> Value {
    report.as_object_mut().unwrap().remove("advice").unwrap();
    report
}
