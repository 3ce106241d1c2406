#!/usr/bin/env python3
"""Times stencilfit beside JAX and PyTorch, and `simulate` beside its own C export.

usage: benchmark.py [gradient] [study] [simulate]    (all three by default; needs jax and torch)

The contenders take turns, so that a drifting machine treats them alike.
"""

from __future__ import annotations

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import median

import jax
import numpy as np
import peers
from command import ROOT, binary, stencilfit, table


@cache
def our_side() -> subprocess.Popen[str]:
    call = ["cargo", "bench", "--quiet", "--bench", "peer"]
    pipe = subprocess.PIPE
    return subprocess.Popen(call, cwd=ROOT, stdin=pipe, stdout=pipe, text=True)


def ours(*request: object) -> float:
    """The seconds that benches/peer.rs measures for a request."""
    process = our_side()
    assert process.stdin and process.stdout
    print(*request, sep="\t", file=process.stdin, flush=True)
    return float(process.stdout.readline())


def once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def typical(work: Callable[[], object]) -> float:
    end, times = time.perf_counter() + 0.2, []
    while time.perf_counter() < end:
        times.append(once(work))
    return median(times)


def in_turns(timers: dict[str, Callable[[], float]], count: int) -> dict[str, list[float]]:
    rounds = [{name: timer() for name, timer in timers.items()} for _ in range(count)]
    return {name: [times[name] for times in rounds] for name in timers}


def dump(scheme: str, data: str, folder: Path) -> tuple[peers.Case, np.ndarray]:
    stencilfit(f"new {scheme} -o", folder / "model")
    stencilfit(f"gradcheck {data} --model", folder / "model", "--dump", folder / "case.npz")
    case = dict(np.load(folder / "case.npz"))
    return case, np.concatenate([case["w1"], case["w2"]])


def gradient_times(points: int, unroll: int, cases: int, folder: Path) -> dict[str, list[float]]:
    scheme = f"--stencil upwind -N {points} --cfl 0.3 --nu 1e-5"
    case, weights = dump(scheme, f"-Q {unroll} -T {cases}", folder)
    rivals = {"PyTorch": peers.torch_gradient(case, weights)}
    for scan in (False, True):
        rivals[f"spectral JAX/{scan}"] = peers.jax_gradient(peers.spectral_jax(case, scan), weights)
        rivals[f"physical JAX/{scan}"] = peers.jax_gradient(peers.physical_jax(case, scan), weights)
    spectral = stencilfit(f"gradcheck -Q {unroll} -T {cases} --model", folder / "model")
    checked = rivals | {"our spectral": lambda: np.array(spectral["gradients"]["spectral"])}
    for name, gradient in checked.items():
        gap = np.abs(gradient() - case["gradient"]).max() / np.abs(case["gradient"]).max()
        assert gap < 1e-5, f"{name} has another gradient, by {gap:.1e}"
    timers: dict[str, Callable[[], float]] = {
        f"our {engine}": partial(ours, "gradient", folder / "model", engine, unroll, cases)
        for engine in ("spectral", "physical")
    }
    timers |= {name: partial(typical, gradient) for name, gradient in rivals.items()}
    best: dict[str, list[float]] = {}
    for name, seconds in in_turns(timers, 25).items():
        contender = name.split("/")[0]
        best[contender] = min(seconds, best.get(contender, seconds), key=median)
    return best


def gradient(folder: Path) -> None:
    """One loss and gradient. JAX counts with the quicker of an unrolled loop and `scan`.

    A shared host has slow spells of several seconds, so ratios are taken within each round.
    """

    def cell(at: dict[str, list[float]], name: str) -> str:
        ratios = (theirs / own for theirs, own in zip(at[name], at["our spectral"], strict=True))
        return f"{1e6 * median(at[name]):,.0f} ({median(ratios):.1f})"

    sizes = [(101, 9, 1), (101, 9, 10), (101, 9, 100), (1001, 50, 10)]
    times = [gradient_times(*size, folder) for size in sizes]
    rows = [[name, *(cell(at, name) for at in times)] for name in times[0]]
    titles = ("N = {}, Q = {}, T = {}".format(*size) for size in sizes)
    print(table(["µs (over our spectral)", *titles], rows))


def study(folder: Path) -> None:
    """The paper's study on one core. JAX makes as many calls as our BFGS did, with no optimiser."""
    process = our_side().pid
    (folder / "grid.toml").write_text("max_iterations = 1000")
    stencilfit("study --preset paper", folder / "grid.toml", "-o", folder / "study")
    results = folder / "study" / "results.csv"
    shapes = defaultdict(list)
    for row in csv.DictReader(results.read_text().splitlines()):
        shapes[row["points"], row["width"], row["integrator"], row["unroll"]].append(row)
    cores = os.sched_getaffinity(0)
    threads = [int(thread) for thread in os.listdir("/proc/self/task")] + [process]
    for thread in threads:
        os.sched_setaffinity(thread, {min(cores)})

    seconds: dict[str, float] = defaultdict(float)
    for (points, width, integrator, unroll), rows in shapes.items():
        with open(folder / "part.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        seconds["ours"] += ours("study", folder / "part.csv")
        scheme = f"--stencil centered-2 -N {points} -n {width} --integrator {integrator}"
        case, weights = dump(scheme, f"-Q {unroll} -T 1", folder)
        gradients = sum(int(row["iterations"]) + 1 for row in rows)
        probes = sum(int(row["evaluations"]) for row in rows) - gradients
        for scan in (False, True):
            loss, arrays = peers.spectral_jax(case, scan)
            for function, calls in ((loss, probes), (jax.value_and_grad(loss), gradients)):
                call = partial(jax.jit(function), jax.numpy.asarray(weights), *arrays)
                seconds[f"compiling/{scan}"] += once(call)
                start = time.perf_counter()
                for _ in range(calls):
                    call()
                seconds[f"calls/{scan}"] += time.perf_counter() - start
    for thread in threads:
        os.sched_setaffinity(thread, cores)

    print(f"Our training takes {seconds['ours']:.2f} s.")
    for scan, name in ((False, "unrolled"), (True, "with scan")):
        calls_time, compiling = seconds[f"calls/{scan}"], seconds[f"compiling/{scan}"]
        print(
            f"Spectral JAX, {name}: {calls_time + compiling:.1f} s with compiling "
            f"({(calls_time + compiling) / seconds['ours']:.1f} times ours), "
            f"{calls_time:.1f} s without ({calls_time / seconds['ours']:.1f} times)."
        )


def simulate(folder: Path) -> None:
    """Commands that make 4e8 updates of a point, less the time that they take for two steps."""
    rows = []
    for points in (1000, 100_000):
        model, steps = folder / "model", 400_000_000 // points
        dt = stencilfit(f"train -N {points} --cfl 0.5 -o", model)["dt"]
        stencilfit("export", model, "-o", folder / "solver.c")
        subprocess.run(["cc", "-O3", "solver.c"], cwd=folder, check=True)
        initial = np.exp(np.sin(2 * np.pi * np.arange(points) / points))
        np.save(folder / "initial.npy", initial)
        text = "".join(f"{value:.17g}\n" for value in initial)
        run = partial(subprocess.run, cwd=folder, input=text, text=True, capture_output=True)
        timers = {}
        for count in (steps, 2):
            call = [binary(), "simulate", str(model), "--until", str(count * dt)]
            calls = {
                "`simulate --initial`": [*call, "--initial", "initial.npy"],
                "C export at -O3": ["./a.out", str(count)],
                "`simulate`, with the bump's error at every step": call,
            }
            for name, words in calls.items():
                timers[f"{name}/{count}"] = partial(once, partial(run, words, check=True))
        gross = {name: median(seconds) for name, seconds in in_turns(dict(timers), 7).items()}
        times = {name: gross[f"{name}/{steps}"] - gross[f"{name}/2"] for name in calls}
        rows.append([f"{points:,}", *(f"{seconds / 0.4:.2f}" for seconds in times.values())])
    print(table(["ns a point and step, at N", *times], rows))


if __name__ == "__main__":
    parts = {"gradient": gradient, "study": study, "simulate": simulate}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
