"""Runs the exported solvers for 1,000 steps, and holds them against `simulate`.

usage: python -m scripts.checks.exports [ROUTE...]

The routes are py, c and f90 (the default, with cc and gfortran), m (with octave), and the recipes
torch, jax and devito. `all` names every one.
"""

from __future__ import annotations

import csv
import json
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from scripts.command import ROOT, Json, stencilfit

STEPS = 1000
SOLVERS = ("py", "c", "f90", "m")
COMPILERS = {"c": "cc -std=c99 -pedantic -Wextra", "f90": "gfortran -std=f2008"}
RECIPES = {"torch": "torch_conv", "jax": "jax_conv", "devito": "devito_weights"}
# Lopsided stencils and speeds of both signs, so that a flipped kernel would show.
SCHEMES = (
    "train --speed -0.7 --nu 1e-4 --period 2 -N 48 -n 7 --integrator ab3 --cfl 0.5",
    "train --dt-factor 1.1",
    "new --stencil upwind --speed -3 -N 40 -n 5 --integrator rk3 --cfl 0.9",
    "new --stencil upwind-1 --speed -1 -N 200 -n 3 --integrator ab1 --cfl 0.7",
    "new --stencil upwind --speed -1 --nonlinearity -0.5 --nu 1e-3 -N 64 -n 5 --cfl 0.2",
    "train --speed 1 --dispersivity 1e-5 --hyperdiffusivity 1e-8 -N 48 -n 7 --integrator ab3",
    "new --nonlinearity 1 --dispersivity -1e-4 --nu 1e-3 -N 48 -n 7 --dt-factor 0.2",
)


@cache
def exported(route: str, model: Path) -> Path:
    """The model's solver, compiled if it needs to be. It is made once, so never reuse a path."""
    source = model.with_name(f"solver.{route}")
    stencilfit("export", model, "-o", source)
    if route not in COMPILERS:
        return source
    program = model.with_name(f"solver_{route}")
    build = [*COMPILERS[route].split(), "-O3", "-Wall", "-Werror", source.name, "-o", program.name]
    subprocess.run(build, cwd=model.parent, check=True)
    return program


def run_solver(
    route: str, model: Path, initial: np.ndarray, data: Sequence[str] = ()
) -> np.ndarray:
    """`data` are those of any ends: numbers, or files beside the model."""
    call = [str(exported(route, model)), str(STEPS), *data]
    if route == "py":
        call = [sys.executable, *call]
    elif route == "m":
        more = "".join(f", load('{it}')" if it.endswith(".txt") else f", {it}" for it in data)
        script = f"printf('%.17g\\n', solver(fscanf(stdin, '%f'), {STEPS}{more}))"
        call = ["octave", "--norc", "--no-history", "--quiet", "--eval", script]
    text = "".join(f"{value:.17g}\n" for value in initial)
    printed = subprocess.check_output(call, input=text, text=True, cwd=model.parent)
    return np.array(printed.split(), dtype=np.float64)


def recipe_rate(route: str, model: Path, points: int) -> Callable[[np.ndarray], np.ndarray]:
    recipe = runpy.run_path(str(ROOT / "examples" / "python" / f"{RECIPES[route]}.py"))
    rate: Any = recipe["load_rate"](str(model), *([points] if route == "devito" else []))
    if route == "torch":
        return lambda u: rate(recipe["torch"].tensor(u)[None, None]).detach().numpy().ravel()
    return lambda u: np.asarray(rate(u))


def run_recipe(route: str, model: Path, initial: np.ndarray) -> np.ndarray:
    """The exported Python's time stepping, with the recipe as its right-hand side."""
    source = model.with_name("solver.py")
    stencilfit("export", model, "-o", source)
    solver: dict[str, Any] = {"__name__": "solver"}
    exec(source.read_text(), solver)
    rate = recipe_rate(route, model, len(initial))
    solver["rate"] = lambda u, *_: rate(u)
    return np.asarray(solver["solve"](initial, STEPS))


def tables_keep_every_bit(model: Path, report: Json) -> bool:
    paths = [model.with_suffix(suffix) for suffix in (".json", ".npz", ".csv")]
    for path in paths:
        stencilfit("export", model, "-o", path)
    rows = list(csv.DictReader(paths[2].read_text().splitlines()))
    columns = {name: [float(row[name]) for row in rows] for name in ("w1", "w2")}
    tables = [json.loads(paths[0].read_text()), np.load(paths[1]), columns]
    return all(list(table[name]) == report[name] for table in tables for name in columns)


def takes_any_points(route: str, model: Path, initial: np.ndarray, expected: np.ndarray) -> bool:
    """Periodic copies evolve alike, whether they make a longer grid or one below the width."""
    longer = run_solver(route, model, np.tile(initial, 3)) - np.tile(expected, 3)
    pair, pairs = (run_solver(route, model, np.tile(initial[:2], count)) for count in (1, 10))
    gap = max(np.abs(longer).max(), np.abs(pairs - np.tile(pair, 10)).max())
    if not gap <= 1e-12:
        print(f"  {route:<6} {gap:.1e} on other numbers of points  FAILED")
    return bool(gap <= 1e-12)


def check(command: str, routes: list[str], folder: Path) -> bool:
    model = folder / "model.safetensors"
    report = stencilfit(f"{command} -o", model)
    x = np.arange(report["grid"]["points"]) / report["grid"]["points"]
    initial = np.exp(np.sin(2 * np.pi * x) + 0.3 * np.cos(6 * np.pi * x + 1)) / 4
    np.save(folder / "initial.npy", initial)
    flags = f"simulate --until {STEPS * report['dt']} --every {STEPS} --initial"
    stencilfit(flags, folder / "initial.npy", model, "-o", folder / "frames.npy")
    expected = np.load(folder / "frames.npy")[-1]

    passed = tables_keep_every_bit(model, report)
    print(f"{command}\n  tables {'keep every bit' if passed else 'DIFFER'}")
    for route in routes:
        if route in RECIPES and report["equation"]["nonlinearity"]:
            continue
        run = run_solver if route in SOLVERS else run_recipe
        gap = np.abs(run(route, model, initial) - expected).max()
        print(f"  {route:<6} {gap:.1e}{'' if gap <= 1e-12 else '  FAILED'}")
        passed &= bool(gap <= 1e-12)
        if route in SOLVERS:
            passed &= takes_any_points(route, model, initial, expected)
    return passed


if __name__ == "__main__":
    known = [*SOLVERS, *RECIPES]
    chosen = known if sys.argv[1:] == ["all"] else sys.argv[1:] or ["py", "c", "f90"]
    if not set(chosen) <= set(known):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        passed = [check(it, chosen, Path(tempfile.mkdtemp(dir=scratch))) for it in SCHEMES]
    sys.exit(not all(passed))
