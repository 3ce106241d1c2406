#!/usr/bin/env python3
"""Installs the committed crate as users would, and builds a crate that depends on it.

It builds the dependencies afresh, which takes some ten minutes.
"""

from __future__ import annotations

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from command import ROOT

MODEL = ROOT / "models" / "advection-ab2.safetensors"
MANIFEST = f"""
[package]
name = "outside"
edition = "2024"

[dependencies]
candle-core = "0.11.1"
stencilfit = {{ git = "{ROOT.as_uri()}", default-features = false }}
"""
PROGRAM = """
use candle_core::{DType, Device, Tensor};
use stencilfit::nn::{Stencil, Stepper};

fn main() -> stencilfit::Result<()> {
    let model = stencilfit::Model::load(std::env::args().nth(1).unwrap())?;
    let scheme = model.scheme();
    let layer = Stencil::frozen(scheme, DType::F64, &Device::Cpu)?;
    let stepper = Stepper::new(layer, scheme.integrator(), scheme.dt());
    let frames = stepper.rollout(&[Tensor::read_npy("initial.npy")?], 1000)?;
    Ok(frames.get(999)?.write_npy("final.npy")?)
}
"""


def main(scratch: Path) -> None:
    environment = {"CARGO_TARGET_DIR": str(scratch / "target"), **os.environ}

    def run(folder: Path, words: str, *more: object) -> str:
        call = [*words.split(), *map(str, more)]
        return subprocess.check_output(call, cwd=folder, env=environment, text=True)

    run(ROOT, "cargo package --quiet --no-verify --target-dir", scratch / "packed")
    run(scratch, "tar xzf", *(scratch / "packed" / "package").glob("*.crate"))
    sources: dict[str, list[object]] = {
        "package": ["--path", *scratch.glob("stencilfit-*")],
        "git": ["--git", ROOT.as_uri()],
    }
    for name, source in sources.items():
        run(scratch, "cargo install --quiet --root", scratch / name, *source)
        (scratch / name / "empty").mkdir()
        report = run(scratch / name / "empty", "../bin/stencilfit train --quiet -o model")
        assert report.startswith("Certified"), report
        print(f"Installed from the {name}, it trains a certified stencil.")

    crate = scratch / "outside"
    (crate / "src").mkdir(parents=True)
    (crate / "Cargo.toml").write_text(MANIFEST)
    (crate / "src" / "main.rs").write_text(PROGRAM)
    np.save(crate / "initial.npy", np.exp(np.sin(2 * np.pi * np.arange(101) / 101)))
    run(crate, "cargo run --quiet --release", MODEL)
    run(crate, "../git/bin/stencilfit simulate -q --initial initial.npy -o frames.npy", MODEL)
    gap = np.abs(np.load(crate / "final.npy") - np.load(crate / "frames.npy")[1000]).max()
    unwanted = {"clap", "kuva", "cc"} & set(run(crate, "cargo tree --prefix none").split())
    print(f"An outside crate is {gap:.1e} from `simulate`, and pulls in {unwanted or 'no extras'}.")
    assert gap <= 1e-12 and not unwanted


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
