#!/usr/bin/env python3
"""Installs what is committed as users would, in each way, and checks that all train the same bytes.

It makes five release builds, which takes about half an hour on two cores.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent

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
    let mut settings = stencilfit::Settings::default();
    settings.dt_factor = Some(1.1);
    settings.train()?.model.save("model")?;

    std::fs::write("data", b"CDF\\x01").unwrap();
    settings.data = Some("data".into());
    assert!(settings.train().unwrap_err().to_string().contains("feature `formats`"));

    let model = stencilfit::Model::load(std::env::args().nth(1).unwrap())?;
    let scheme = model.scheme();
    let layer = Stencil::frozen(scheme, DType::F64, &Device::Cpu)?;
    let stepper = Stepper::new(layer, scheme.integrator(), scheme.dt());
    let frames = stepper.rollout(&[Tensor::read_npy("initial.npy")?], 1000)?;
    Ok(frames.get(999)?.write_npy("final.npy")?)
}
"""
TRAIN = "train --quiet --dt-factor 1.1 -o model"
SCRIPT = "import stencilfit; stencilfit.train(dt_factor=1.1).save('called')"


def main(scratch: Path) -> None:
    environment = {"CARGO_TARGET_DIR": str(scratch / "target"), **os.environ}

    def run(folder: Path, words: str, *more: object) -> str:
        call = [*words.split(), *map(str, more)]
        return subprocess.check_output(call, cwd=folder, env=environment, text=True)

    run(ROOT, "cargo package --quiet --no-verify --target-dir", scratch / "packed")
    run(scratch, "tar xzf", *(scratch / "packed" / "package").glob("*.crate"))
    models: dict[str, Path] = {}
    sources: dict[str, list[object]] = {
        "package": ["--path", *scratch.glob("stencilfit-*")],
        "git": ["--git", ROOT.as_uri()],
    }
    for name, source in sources.items():
        run(scratch, "cargo install --quiet --root", scratch / name, *source)
        (scratch / name / "empty").mkdir()
        assert run(scratch / name / "empty", f"../bin/stencilfit {TRAIN}").startswith("Certified")
        models[f"cargo install from the {name}"] = scratch / name / "empty" / "model"

    run(ROOT, "maturin build --release --quiet --out", scratch / "wheels")
    (wheel,) = (scratch / "wheels").iterdir()
    for name, requirement in ("wheel", wheel), ("git URL", f"git+{ROOT.as_uri()}"):
        place = Path(tempfile.mkdtemp(dir=scratch))
        run(place, "", sys.executable, "-m", "venv", ".")
        run(place, "bin/pip install --quiet", requirement)
        run(place, f"bin/stencilfit {TRAIN}")
        run(place, "bin/python -W ignore -c", SCRIPT)
        models[f"the command of the {name}"] = place / "model"
        models[f"Python from the {name}"] = place / "called"

    crate = scratch / "outside"
    (crate / "src").mkdir(parents=True)
    (crate / "Cargo.toml").write_text(MANIFEST)
    (crate / "src" / "main.rs").write_text(PROGRAM)
    np.save(crate / "initial.npy", np.exp(np.sin(2 * np.pi * np.arange(101) / 101)))
    run(crate, "cargo run --quiet --release", MODEL)
    run(crate, "../git/bin/stencilfit simulate -q --initial initial.npy -o frames.npy", MODEL)
    gap = np.abs(np.load(crate / "final.npy") - np.load(crate / "frames.npy")[1000]).max()
    extras = {"clap", "kuva", "cc", "calamine", "hdf5-reader", "netcdf-reader"}
    unwanted = extras & set(run(crate, "cargo tree --prefix none").split())
    print(f"An outside crate is {gap:.1e} from `simulate`, and pulls in {unwanted or 'no extras'}.")
    assert gap <= 1e-12 and not unwanted
    for name, path in models.items():
        assert path.read_bytes() == (crate / "model").read_bytes(), name
        print(f"The model by {name} has that crate's bytes.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
