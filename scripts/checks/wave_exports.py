"""Checks that a wave scheme's exports give `simulate`'s answer.

usage: python -m scripts.checks.wave_exports [devito]    (Devito is checked only if it is named)

Python and C must agree to 1e-12. Devito keeps nine digits of each weight, so it is held to 1e-6,
against a model of the export's weights.
"""

from __future__ import annotations

import ctypes
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scripts.command import stencilfit

EDGES = ("wall", "open", "periodic", "node")
SPACING = 12.5
TOLERANCES = {"py": 1e-12, "c": 1e-12, "devito": 1e-6}


class Case(NamedTuple):
    model: str
    shape: tuple[int, ...]
    flags: str
    first: float = 0.0
    """Where the first value lies, in cells: 0 for nodes, and 0.5 for the centres of cells."""


CASES = [
    Case("train --dimensions 1", (70,), "--free-surface"),
    Case("train", (31, 45), "--walls x,z"),
    Case("train", (31, 45), "--walls x --free-surface", 0.5),
    Case("train -n 13 --correction-width 7", (29, 34), "--free-surface"),
    Case("new --stencil centered --cfl 0.554", (26, 50), "--periodic x"),
    Case("new --dimensions 3 -n 5", (25, 26, 27), "--walls x,y,z"),
    Case("new --dimensions 3 --cfl 0.5", (3, 2, 5), "--walls x,z --periodic y"),
    Case("new --dimensions 3 --cfl 0.5", (3, 2, 5), "--walls x,y,z", 0.5),
]


def in_c(folder: Path, plan: Any) -> np.ndarray:
    """The field at the end, from the start alone."""
    library = folder / f"wave{len(list(folder.iterdir()))}.so"
    compiler = ["cc", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run([*compiler, folder / "wave.c", "-o", library], check=True)
    edges = np.array([EDGES.index(it) for ends in plan.edges for it in ends], np.intc)
    box = np.array(plan.courant.shape[::-1], "l").tobytes() + edges.tobytes()
    u = plan.start.copy()
    arrays = [it if it is None else it.ctypes for it in (plan.courant, plan.sponge, u)]
    assert not ctypes.CDLL(str(library)).stencilfit_advance(box, *arrays, ctypes.c_long(plan.steps))
    return np.array(u[plan.inner])


def errors(case: Case, folder: Path) -> dict[str, float]:
    random, model = np.random.default_rng(len(case.flags)), folder / "model"
    speed, start = random.uniform(1500, 4500, case.shape), random.normal(size=case.shape)
    sizes = SPACING * np.array(case.shape[::-1])
    origin = case.first * SPACING
    grid = "--period " + "x".join(map(str, sizes)) if origin else f"--spacing {SPACING}"
    source = sizes * 0.47
    receivers = origin + random.uniform(0, 1, (5, len(sizes))) * (sizes - SPACING)
    start *= SPACING ** (2 - len(sizes))
    for name, array in ("speed", speed), ("start", start), ("receivers", receivers):
        np.save(folder / name, array)
    stencilfit(f"{case.model} --kind wave -o", model)
    stencilfit("export", model, "-o", folder / "wave.py")
    stencilfit("export", model, "-o", folder / "wave.c")

    def simulate(model: Path, pulse: str) -> tuple[Any, list[np.ndarray]]:
        report = stencilfit(
            f"simulate {case.flags} {pulse} {grid} --frequency 16 --until 0.3",
            *(model, "--medium", folder / "speed.npy", "--initial", folder / "start.npy"),
            *("--receivers", folder / "receivers.npy", "--traces", folder / "traces.npy"),
            *("--every", "1000000", "-o", folder / "frames.npy"),
        )
        return report, [np.load(folder / "traces.npy"), np.load(folder / "frames.npy")[-1]]

    def gap(theirs: Any, ours: list[np.ndarray]) -> float:
        pairs = zip(theirs, ours, strict=True)
        return max(float(abs(a - b).max() / abs(b).max()) for a, b in pairs)

    pulse = "--source " + ",".join(map(str, source))
    report, ours = simulate(model, pulse)
    shot = speed, SPACING, 16, source, receivers, 0.3, report["edges"], origin, start
    python = runpy.run_path(str(folder / "wave.py"))
    found = {"py": gap(python["shot"](*shot)[1:], ours)}
    found["c"] = gap([in_c(folder, python["prepare"](*shot))], simulate(model, "")[1][1:])
    if "devito" in sys.argv:
        stencilfit("export --format devito", model, "-o", folder / "scheme.py")
        devito = runpy.run_path(str(folder / "scheme.py"))
        given = [
            f"--{it.lower()}={','.join(map(str, devito[it]))}" for it in "AB" if len(devito[it])
        ]
        stencilfit(
            f"new --kind wave --dimensions {len(sizes)} --cfl {devito['CFL']}", *given, "-o", model
        )
        found["devito"] = gap(
            devito["shot"](*shot, dtype=np.float64)[1:], simulate(model, pulse)[1]
        )
    return found


if __name__ == "__main__":
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        for case in CASES:
            found = errors(case, Path(scratch))
            print(*case, *(f"\n  {name:7}{error:.1e}" for name, error in found.items()))
            passed &= all(error <= TOLERANCES[name] for name, error in found.items())
    sys.exit(not passed)
