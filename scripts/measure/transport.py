"""Measures the transport flux: the tables of docs/accuracy.md and its part of docs/performance.md.

usage: python -m scripts.measure.transport errors | work | training | speed | scaling

`speed` needs JAX, and `scaling` GNU time.
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from scripts.command import Json, binary, stencilfit, table

T = TypeVar("T")

PROBLEMS = {
    "Gaussian": "--shape gaussian",
    "bell": "",
    "Zalesak, L1": "--shape zalesak",
    "swirl": "--flow swirl",
    "half swirl": "--flow swirl --until 0.75",
    "line": "--flow varying",
    "3-D": "--flow rotation-3d",
    "bell, 100 turns": "--until 100",
}
# How long each flow is timed for. The swirl's whole run has a truth that costs nothing to trace.
TIMED = {"rotation": 1.0, "eddies": 0.06, "swirl": 1.5}


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def errors(model: Path) -> None:
    for points, count in (64, len(PROBLEMS)), (128, len(PROBLEMS) - 2):
        names, columns = list(PROBLEMS)[:count], []
        for name in names:
            schemes = stencilfit(f"compare -N {points} {PROBLEMS[name]}", model)["schemes"]
            key = "l1_error" if "L1" in name else "final_error"
            columns.append([f"{scheme[key]:.2g}" for scheme in schemes])
        rows = zip([scheme["name"] for scheme in schemes], *columns, strict=True)
        print(table([f"{points} cells a side", *names], rows))


def work(model: Path) -> None:
    """Errors with each scheme on the grid that the model's work at 64² pays for."""

    @cache
    def runs(flags: str, points: int) -> dict[str, Json]:
        schemes = stencilfit(f"compare -N {points} {flags}", model)["schemes"]
        return {scheme["name"]: scheme for scheme in schemes}

    def column(name: str) -> dict[str, str]:
        flags, key = PROBLEMS[name], "l1_error" if "L1" in name else "final_error"
        first = runs(flags, 64)
        budget = next(run["work"] for run in first.values() if run["is_model"])
        sides = {it: round(64 * (budget / run["work"]) ** (1 / 3)) for it, run in first.items()}
        return {it: f"{runs(flags, side)[it][key]:.2g} ({side})" for it, side in sides.items()}

    columns = {name: column(name) for name in ("Gaussian", "Zalesak, L1", "swirl", "half swirl")}
    rows = ([name, *(it[name] for it in columns.values())] for name in columns["swirl"])
    print(table(["equal work (cells a side)", *columns], rows))


def training(model: Path) -> None:
    def cell(width: int, band: int) -> str:
        flags = f"train --kind transport -n {width} --ppw {band}.. -o"
        seconds, report = timed(lambda: stencilfit(flags, model))
        gain = report["evaluation"]["lagrange_band_error"] / report["evaluation"]["band_error"]
        verdict = "" if report["stability"]["certified"] else ", NOT certified"
        return f"{gain:.2g} in {seconds:.1f} s{verdict}"

    bands = (4, 6, 10, 16)
    rows = [[width, *(cell(width, band) for band in bands)] for width in range(5, 17, 2)]
    print(table(["width", *(f"`--ppw {band}..`" for band in bands)], rows))


def speed_in(flow: str, model: Path) -> list[str]:
    """Medians of three rounds at 512², in turns."""
    from scripts.measure.transport_jax import forms

    flags = f"--flow {flow} -N 512 --until {TIMED[flow]}"
    frames, saved = model.with_name("frames.npy"), model.with_name("flow.npy")
    report = stencilfit(f"simulate {flags} --every 100000", model, "-o", frames)
    (start, end), clock = np.load(frames), np.ones(report["steps"])
    if flow == "swirl":
        corners = np.sin(np.pi * np.arange(513) / 512) ** 2
        psi = np.outer(corners, corners) * 512 / np.pi
        velocity = np.stack([np.diff(psi[:, 1:], axis=0), -np.diff(psi[1:], axis=1)])
        clock = np.cos(np.pi * (np.arange(len(clock)) + 0.5) / len(clock))
    else:
        stencilfit(f"simulate {flags}", model, "--save-flow", saved)
        velocity = np.load(saved)
    weights = np.array(stencilfit("inspect", model)["table"])
    peers = forms(weights, velocity * report["dt"] * 512, clock, flow == "rotation")

    def run(peer: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        return np.asarray(peer(start))

    assert all(np.abs(run(peer) - end).max() < 1e-11 for peer in peers.values())
    rounds = []
    for _ in range(3):
        whole = timed(lambda: stencilfit(f"simulate {flags}", model))[0]
        in_jax = [timed(partial(run, peer))[0] for peer in peers.values()]
        own = {it["name"]: it["seconds"] for it in stencilfit(f"compare {flags}", model)["schemes"]}
        rounds.append([whole, min(in_jax), own["weno5"], own["upwind-5"], own["tam-webb"]])
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    ratios = [statistics.median(row[k] / row[0] for row in rounds) for k in range(1, 5)]
    others = (f"{it:.1f} s ({ratio:.1f})" for it, ratio in zip(medians[1:], ratios, strict=True))
    return [f"{flow}, {report['steps']} steps", f"{medians[0]:.2f} s", *others]


def speed(model: Path) -> None:
    header = ["512²", "`simulate`", "JAX", "WENO5", "upwind-5", "Tam-Webb"]
    print(table(header, [speed_in(flow, model) for flow in TIMED]))


def scaling(model: Path) -> None:
    rows = []
    for points in 256, 1024, 4096:
        flags = (
            f"simulate -q --flow eddies -N {points} --until {13 / points} --every 50 -o /dev/null"
        )
        call = ["time", "-f", "%e %M", binary(), *flags.split(), str(model)]
        printed = subprocess.run(call, capture_output=True, text=True, check=True).stderr
        seconds, kilobytes = printed.split()[-2:]
        rows.append([f"{points}²", f"{seconds} s", f"{int(kilobytes) / 1000:.0f} MB"])
    print(table(["200 steps of the eddies", "time", "peak memory"], rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (errors, work, training, speed, scaling)}
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "learned.safetensors"
        stencilfit("train --kind transport -o", path)
        parts[sys.argv[1]](path)
