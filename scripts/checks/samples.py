"""Real output of each sort that the manual lists keys for, made in a copy of the stored files."""

from __future__ import annotations

import csv
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import save

from scripts.checks import model_file
from scripts.checks.calls import RELEASED
from scripts.command import ROOT, run_in

BRIEF = "-Q 2 -T 2 --max-iterations 2"
PROBLEMS = (
    "-N 12 -n 3 --left dirichlet --right outflow --cfl 0.3",
    "-N 16 -n 5 --nonlinearity 1 --nu -1 --hyperdiffusivity 1 --period 22 --dt 0.2",
)
# For each sort, calls that between them give every key. All run in order in one folder. A word
# that starts with @ is a file that the call writes, and which is read in place of its report.
CALLS = {
    "train": [
        *(f"train {problem} {BRIEF} -o m" for problem in PROBLEMS),
        f"train -N 12 -n 3 --cfl 1 --method paper --ppw 6..12 {BRIEF} -o m",
        f"train --data waves.npz --nu 0.001 --holdout 0.5 -n 3 {BRIEF} -o m",
        f"train -N 12 -n 3 --target-error 0.9 --until 0.1 {BRIEF} -o m",
    ],
    "new": [*(f"new {it} -o m" for it in PROBLEMS), "new --cfl 1 -o unstable.safetensors"],
    "inspect": [
        *(f"inspect {it}.safetensors" for it in "unstable band file ks target channel".split()),
    ],
    "simulate": ["simulate file.safetensors --reference waves.npz"],
    "simulate chaos": ["simulate ks.safetensors --until 10"],
    "compare": [
        "compare band.safetensors",
        "compare file.safetensors --reference waves.npz --frames 0..4",
    ],
    "compare chaos": ["compare ks.safetensors"],
    "gradcheck": [
        "gradcheck -N 9 -n 3 -Q 2 -T 2 --nu 0.01 --against gradient.txt",
        "gradcheck --model alpha.safetensors -Q 2 -T 1 --deltas",
    ],
    "dump": ["gradcheck -N 9 -n 3 -Q 2 -T 1 --dump @case.json"],
    "train flux": ["train --kind transport -n 5 --max-iterations 2 -o m"],
    "new flux": ["new --kind transport -n 5 -o m"],
    "inspect flux": ["inspect transport.safetensors", "inspect growing.safetensors"],
    "inspect monotone": ["inspect monotone.safetensors"],
    "simulate flux": [
        "simulate transport.safetensors --points 256 --flow swirl",
        "simulate default.safetensors --flow channel-psi.npy --walls y --until 0.05",
    ],
    "compare flux": ["compare monotone.safetensors --points 16 --shape zalesak"],
    "gradcheck flux": [
        "gradcheck --kind transport -n 5 -Q 2",
        "gradcheck --kind monotone --units 1 -T 1 -Q 4",
    ],
    "train wave": ["train --kind wave --dimensions 1 -o m"],
    "simulate wave": ["simulate wave.safetensors --until 5"],
    "compare wave": ["compare wave.safetensors --until 5"],
    "wave table": ["export wave.safetensors -o @t.json"],
    "wave file": ["new --kind wave -o @m.safetensors"],
    "log": [f"train -N 12 -n 3 {BRIEF} --log @log.csv -o m"],
    "study": ["study study.toml --seeds 2 -o @new/summary.json"],
    "study.json": ["study study.toml --seeds 2 -o @new/study.json"],
    "results.csv": [
        "study study.toml --seeds 2 -o @new/results.csv",
        "study ends-study.toml -o @ends-half/results.csv",
        "study higher.toml -o @higher/results.csv",
    ],
    "flux results.csv": ["study flux-study.toml -o @flux-new/results.csv"],
    "table.json": ["export range.safetensors -o @t.json", "export alpha.safetensors -o @t.json"],
    "table.npz": ["export range.safetensors -o @t.npz", "export alpha.safetensors -o @t.npz"],
    "table with ends": [
        "export channel.safetensors -o @t.json",
        "export rod.safetensors -o @t.json",
    ],
    "flux table": ["export transport.safetensors -o @t.json"],
    "model file": [
        f"train -N 12 -n 3 {BRIEF} --speed-range 0.5..1 -o @m.safetensors",
        "new -N 12 -n 5 --hyperdiffusivity 1e-6 -o @m.safetensors",
        "new -N 12 -n 3 --left dirichlet --right outflow --cfl 0.3 -o @m.safetensors",
    ],
    "flux file": [f"new --kind {kind} -o @m.safetensors" for kind in ("transport", "monotone")],
}
HIGHER = """points = 12
width = 5
hyperdiffusivity = 1e-6
alpha = "1.6,-0.6"
max_iterations = 2
"""


def read(path: Path) -> Any:
    match path.suffix:
        case ".json":
            return json.loads(path.read_bytes())
        case ".csv":
            return list(csv.DictReader(path.read_text("utf-8").splitlines()))
        case ".npz":
            return dict.fromkeys(np.load(path))
    file = path.read_bytes()
    return dict.fromkeys(model_file.tensors(file)) | model_file.metadata(file)


def output(folder: Path, call: str) -> Any:
    if "@" not in call:
        return json.loads(run_in(folder, f"{call} --json").stdout)
    written = call.split("@")[1].split()[0]
    # A study is given its folder.
    run_in(folder, call.replace(f"@{written}", written.split("/")[0]))
    return read(folder / written)


def add_inputs(folder: Path) -> None:
    (folder / "higher.toml").write_text(HIGHER, "utf-8")
    # No command makes an unstable flux, and only its certificate has a `speed`.
    stable = (folder / "transport.safetensors").read_bytes()
    table, described = model_file.tensors(stable)["table"], json.dumps(model_file.metadata(stable))
    (folder / "growing.safetensors").write_bytes(
        save({"table": 3 * table}, {"stencilfit": described})
    )
    # The default flux is only `bounded` at this flow's walls, so its `assurance` has a `growth`.
    shutil.copy(ROOT / "models" / "transport.safetensors", folder / "default.safetensors")
    y, x = np.ogrid[:65, :33]
    np.save(folder / "channel-psi.npy", np.sin(np.pi * x / 16) * np.sin(np.pi * y / 64))


def samples() -> dict[str, list[Any]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(RELEASED / "stored", Path(scratch) / "stored")
        add_inputs(folder)
        return {sort: [output(folder, call) for call in calls] for sort, calls in CALLS.items()}
