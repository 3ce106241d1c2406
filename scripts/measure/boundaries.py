"""The figures of docs/accuracy.md.

usage: python -m scripts.measure.boundaries table | survey [SEED [COUNT]]

`table` prints the errors beside the rivals'. `survey` trains random settings, and holds each
certificate against numpy's eigenvalues.
"""

from __future__ import annotations

import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from scripts.command import Json, stencilfit, table
from scripts.measure.roots import largest_root

OUT, WALL, SLOPE = (f"--left dirichlet --right {it}" for it in ("outflow", "dirichlet", "neumann"))
SETTINGS = (
    f"--integrator ab2 -n 11 --cfl 0.5 {OUT}",
    f"--integrator ab3 -n 7 --cfl 0.4 {OUT}",
    f"--integrator ab3 -n 5 --cfl 0.4 {OUT}",
    f"--integrator rk3 -n 9 --cfl 0.8 {OUT}",
    f"--integrator rk4 -n 11 --cfl 1.2 {OUT}",
    f"--integrator ab2 -n 9 --cfl 0.25 --nu 0.005 {WALL}",
    f"--integrator ab2 -n 9 --cfl 0.15 --nu 0.01 {SLOPE}",
    f"--integrator rk3 -n 9 --dt-factor 0.5 --speed 0 --nu 1 {WALL}",
    "--integrator rk3 -n 9 --dt-factor 0.5 --speed 0 --nu 1 --left neumann --right neumann",
)
TEXTBOOK = ("sbp-4-2", "sbp-6-3", "one-sided")
PROBLEMS = {"pulse": "", "wave of 16 cells": "--ppw 16..16", "wave of 8 cells": "--ppw 8..8"}


def errors(model: Path, flags: str) -> dict[str, float]:
    """Those of the model, and of each rival that is stable."""
    schemes = stencilfit(f"compare {flags}", model)["schemes"]
    found = {it["name"]: it.get("band_error", it["max_error"]) for it in schemes if it["stable"]}
    return {name: math.inf if error is None else error for name, error in found.items()}


def error_on(
    model: Path, report: Json, exact: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> float:
    """Against an exact solution up to t = 2. A Neumann end gets the steady layer's slope."""
    t = np.arange(round(2 / report["dt"]) + 1) * report["dt"]
    x = np.linspace(0, 1, report["grid"]["points"])
    np.savez(model.with_name("exact.npz"), u=exact(x[None], t[:, None]), x=x, t=t)
    slope = f"--right-data {-1 / report['equation']['diffusivity']}"
    flags = f"simulate {slope if report['grid']['right'] == 'neumann' else ''} --reference"
    return float(stencilfit(flags, model.with_name("exact.npz"), model)["max_error"])


def layer_errors(model: Path, report: Json) -> dict[str, float]:
    nu = report["equation"]["diffusivity"]

    def into_a_wall(x: np.ndarray, t: np.ndarray) -> np.ndarray:
        variance = 0.04**2 + 2 * nu * t
        pulse = 0.04 / np.sqrt(variance) * np.exp(-((x - t + 0.3) ** 2) / (2 * variance))
        return np.asarray(-pulse * np.expm1(2 * (1.3 + 0.04**2 / (2 * nu)) * (x - 1) / variance))

    found = {"steady layer": error_on(model, report, lambda x, t: 0 * t - np.expm1((x - 1) / nu))}
    if report["grid"]["right"] == "dirichlet":
        found["pulse into a wall"] = error_on(model, report, into_a_wall)
    return found


def show_table(model: Path) -> None:
    rows = []
    for flags in SETTINGS:
        report = stencilfit(f"train {flags} -o", model)
        name = flags.replace("--integrator ", "").replace("--left ", "").replace("--right", "to")
        for problem, option in list(PROBLEMS.items())[: 3 if report["cfl"] >= 0.5 else 1]:
            found = errors(model, option)
            own, classical = found.pop(model.stem), [found.pop(it, math.inf) for it in TEXTBOOK]
            best = min(found, key=found.__getitem__)
            shown = [f"{error:.1e}" for error in (own, *classical)]
            rows.append(
                [f"`{name}`" if not option else "", problem, *shown, f"{found[best]:.1e} {best}"]
            )
        if report["cfl"] and report["equation"]["diffusivity"]:
            rows += [
                ["", it, f"{error:.1e}", *[""] * 4]
                for it, error in layer_errors(model, report).items()
            ]
    print(table(["setting", "problem", "learned", *TEXTBOOK, "best with ghosts"], rows))


def radius(report: Json, points: int) -> float:
    """Of one step on so many points at the model's spacing, from the report's numbers alone."""
    grid, equation = report["grid"], report["equation"]
    h = grid["period"] / (grid["points"] - 1)
    w1, w2 = np.array(report["w1"]), np.array(report["w2"])
    w = -equation["speed"] / h * w1 + equation["diffusivity"] / h**2 * w2
    count = points - [grid["left"], grid["right"]].count("dirichlet")
    bands = [weight * np.eye(count, k=j - len(w) // 2) for j, weight in enumerate(w)]
    matrix = np.sum(bands, axis=0)
    for view, rows in ((matrix, report["left"]), (matrix[::-1, ::-1], report["right"])):
        view[: len(rows)] = np.pad(np.array(rows)[:, :-1], [(0, 0), (0, count + 1 - len(rows[0]))])
    return largest_root(report, np.linalg.eigvals(report["dt"] * matrix))


def random_settings(seed: int, count: int) -> Iterator[str]:
    """Half are advection alone. The others have a cell Péclet number from 0.3 to 30, or no flow."""
    rng = np.random.default_rng(seed)
    for k in range(count):
        flags = f"--integrator {rng.choice(['ab2', 'ab3', 'ab4', 'rk2', 'rk3', 'rk4'])}"
        flags += f" -n {rng.choice([5, 7, 9, 11])} --dt-factor {rng.uniform(0.3, 1):.2f}"
        nu = f"--nu {0.01 / 0.3 / 100 ** rng.uniform():.3g}"
        diffusive = {3: f"{nu} {SLOPE}", 7: f"{nu} {SLOPE}", 11: f"--speed 0 {nu} {WALL}"}
        yield f"{flags} {OUT if k % 4 < 2 else diffusive.get(k % 12, f'{nu} {WALL}')}"


def step_peak(model: Path) -> float:
    stencilfit("simulate --left-data 1 --until 2 -o", model.with_name("step.npy"), model)
    return float(abs(np.load(model.with_name("step.npy"))).max())


def survey(model: Path, seed: int = 4, count: int = 96) -> None:
    seconds, bounds, peaks, agreeing = [], [], [], 0
    gains: dict[tuple[str, str, bool], list[float]] = {}
    for flags in random_settings(seed, count):
        began = time.perf_counter()
        try:
            report = stencilfit(f"train {flags} -o", model)
        except RuntimeError as error:
            print(error)
            continue
        seconds.append(time.perf_counter() - began)
        bounds += [report["stability"]["growth_bound"]] * report["stability"]["certified"]
        width = len(report["w1"])
        largest = max(radius(report, points) for points in [*range(2 * width + 3, 81), 101, 200])
        agreeing += largest <= 1 and report["stability"]["half_line_modes"] == 0
        peaks += [step_peak(model)] if OUT in flags else []
        is_wide = width >= 9 and report["cfl"] < 1.5 and report["integrator"] != "ab4"
        line = f"{flags}: {seconds[-1]:.1f} s, radius {largest:.6f}"
        for problem, option in list(PROBLEMS.items())[:2]:
            found = errors(model, option)
            own, textbook = found.pop(model.stem), min(found.get(it, math.inf) for it in TEXTBOOK)
            for rivals, best in (("textbook", textbook), ("all", min(found.values()))):
                gains.setdefault((problem, rivals, is_wide), []).append(best / own)
            line += f"; {own:.1e}, gains {textbook / own:.2g} and {min(found.values()) / own:.2g}"
        print(line, flush=True)
    print(f"{len(bounds)} of {count} are certified, and numpy agrees on {agreeing}")
    print(f"bound: median {np.median(bounds):.0f}, most {max(bounds):.0f}")
    print(f"seconds: median {np.median(seconds):.2f}, most {max(seconds):.1f}")
    print(f"a unit step peaks at {max(peaks):.2f}")
    for (problem, rivals, is_wide), some in sorted(gains.items()):
        ratios = np.array(some + ([] if is_wide else gains[problem, rivals, True]))
        print(
            f"{problem}, {rivals} rivals, {'wide' if is_wide else 'all'} settings: wins "
            f"{(ratios > 1).sum()} of {len(ratios)}, median {np.median(ratios):.2g}, "
            f"least {ratios.min():.2g}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "learned.safetensors"
        if sys.argv[1:] == ["table"]:
            show_table(path)
        elif sys.argv[1:2] == ["survey"]:
            survey(path, *map(int, sys.argv[2:]))
        else:
            sys.exit(__doc__)
