"""Runs the exported solvers of schemes with ends, and holds them against `simulate`.

usage: python -m scripts.checks.boundary_exports [py] [c] [f90] [m]

The default is py, c and f90, which need cc and gfortran. m needs octave.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

from scripts.checks.exports import SOLVERS, STEPS, run_solver
from scripts.command import stencilfit

SCHEMES = (
    "train -N 31 -n 5 --integrator ab3 --cfl 0.4 --speed -2 --left outflow --right dirichlet",
    "train -N 40 -n 7 --integrator rk4 --nu 0.1 --length 3 --left dirichlet --right neumann",
    "new -N 21 -n 5 --integrator rk3 --speed 0 --nu 0.01 --dt 0.01 --left neumann --right neumann",
)


def check(command: str, routes: list[str], folder: Path) -> bool:
    """The record of the data ends with the run, so its window shifts at both ends."""
    model = folder / "model.safetensors"
    report = stencilfit(f"{command} -o", model)
    initial = np.cos(np.linspace(1, 5, report["grid"]["points"]))
    np.save(folder / "initial.npy", initial)
    steps, flags, data = np.arange(STEPS + 1), "", []
    for side, values in (("left", np.sin(0.11 * steps)), ("right", np.cos(0.07 * steps) / 3)):
        np.savetxt(folder / f"{side}.txt", values)
        np.savetxt(folder / f"{side}.csv", np.c_[steps * report["dt"], values], delimiter=",")
        has_datum = report["grid"][side] != "outflow"
        flags += f" --{side}-data {folder / side}.csv" * has_datum
        data.append(f"{side}.txt" if has_datum else "0")
    flags = f"simulate{flags} --until {STEPS * report['dt']} --every {STEPS} --initial"
    stencilfit(flags, folder / "initial.npy", model, "-o", folder / "frames.npy")
    expected = np.load(folder / "frames.npy")[-1]
    gaps = {it: np.abs(run_solver(it, model, initial, data) - expected).max() for it in routes}
    print(command)
    for route, gap in gaps.items():
        print(f"  {route:<6} {gap:.1e}{'' if gap <= 1e-12 else '  FAILED'}")
    return all(gap <= 1e-12 for gap in gaps.values())


if __name__ == "__main__":
    chosen = sys.argv[1:] or ["py", "c", "f90"]
    if not set(chosen) <= set(SOLVERS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        passed = [check(it, chosen, Path(tempfile.mkdtemp(dir=scratch))) for it in SCHEMES]
    sys.exit(not all(passed))
