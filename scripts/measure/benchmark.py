"""Times stencilfit beside JAX, PyTorch and its own C export.

usage: python -m scripts.measure.benchmark [gradient] [layer] [study] [simulate] [wide] [burgers]

All parts run by default. It needs jax and torch, and `burgers` needs GNU time. For the times on one
core, start it with `taskset -c 0`. The contenders take turns, so that a drifting machine treats
them alike.
"""

from __future__ import annotations

import csv
import itertools
import json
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

from scripts.command import ROOT, binary, stencilfit, table
from scripts.measure import burgers_set, peers


@cache
def our_side() -> subprocess.Popen[str]:
    call = ["cargo", "bench", "--quiet", "--bench", "peer"]
    pipe = subprocess.PIPE
    # candle counts the machine's cores, and not those that it may use.
    threads = os.environ | {"RAYON_NUM_THREADS": str(len(os.sched_getaffinity(0)))}
    return subprocess.Popen(call, cwd=ROOT, env=threads, stdin=pipe, stdout=pipe, text=True)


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


def best_forms(times: dict[str, list[float]]) -> dict[str, list[float]]:
    """Of the times that are named `contender/form`, those of each contender's quickest form."""
    best: dict[str, list[float]] = {}
    for name, seconds in times.items():
        contender = name.split("/")[0]
        best[contender] = min(seconds, best.get(contender, seconds), key=median)
    return best


def cell(times: dict[str, list[float]], name: str, own: str) -> str:
    """A shared host has slow spells of several seconds, so ratios are taken within each round."""
    if name not in times:
        return ""
    ratio = median(theirs / mine for theirs, mine in zip(times[name], times[own], strict=True))
    return f"{1e6 * median(times[name]):,.0f} ({ratio:.2g})"


def gradient_times(
    equation: str, points: int, unroll: int, cases: int, folder: Path
) -> dict[str, list[float]]:
    is_linear = equation == "linear"
    flags = "--stencil upwind --nu 1e-5" if is_linear else "--nonlinearity 1 --nu 0.005"
    step = "--cfl 0.3" if is_linear else "--dt 0.0005"
    case, weights = dump(f"{flags} {step} -N {points}", f"-Q {unroll} -T {cases}", folder)
    rivals = {"PyTorch": peers.torch_gradient(case, weights)}
    for scan in (False, True):
        problems = {f"physical JAX/{it}": peers.physical_jax(case, it, scan) for it in peers.FORMS}
        problems |= {"spectral JAX": peers.spectral_jax(case, scan)} if is_linear else {}
        rivals |= {f"{it}/{scan}": peers.jax_gradient(problems[it], weights) for it in problems}
    # Our own gradients have agreed with the dump's, or there would be none.
    for name, gradient in rivals.items():
        gap = np.abs(gradient() - case["gradient"]).max() / np.abs(case["gradient"]).max()
        assert gap < 1e-5, f"{name} has another gradient, by {gap:.1e}"
    timers: dict[str, Callable[[], float]] = {
        f"our {engine}": partial(ours, "gradient", folder / "model", engine, unroll, cases)
        for engine in ("physical", "stock", "spectral")[: 3 if is_linear else 2]
    }
    timers |= {name: partial(typical, gradient) for name, gradient in rivals.items()}
    return best_forms(in_turns(timers, 7))


def gradient(folder: Path) -> None:
    """One loss and gradient. JAX counts with its quickest form, unrolled or with `scan`."""
    linear = [(101, 9, 1), (101, 9, 10), (101, 9, 100), (1001, 50, 10)]
    sizes = [("linear", *size) for size in linear] + [("Burgers", 101, 9, 100)]
    times = [gradient_times(*size, folder) for size in sizes]
    rows = [[name, *(cell(at, name, "our physical") for at in times)] for name in times[0]]
    titles = ("{}, N = {}, Q = {}, T = {}".format(*size) for size in sizes)
    print(table(["µs (over our physical)", *titles], rows))


def layer(_: Path) -> None:
    """The layer's forward and backward pass on a (64, 1024) batch of `f32`."""
    timers: dict[str, Callable[[], float]] = {
        name: partial(ours, "layer", name) for name in ("ours", "ours with a zero sum", "Conv1d")
    }
    for form in ("convolution", "depthwise", "unfold"):
        timers[f"PyTorch/{form}"] = partial(typical, peers.torch_layer(form))
    times = best_forms(in_turns(timers, 11))
    print(table(["", "µs (over ours)"], ([name, cell(times, name, "ours")] for name in times)))


def wide(folder: Path) -> None:
    """The slowest kind of linear training, with its proofs."""
    call = "train --speed-range 0.5..1.5 --integrator ab5 -n 31 --cfl 0.1 -o"
    print(f"{call[:-3]}: {once(partial(stencilfit, call, folder / 'model')):.1f} s")


def burgers(folder: Path) -> None:
    """A training on a small benchmark set, and on ten times its cases."""
    rows = []
    for cases in 20, 200:
        burgers_set.write(folder / "set.npz", cases)
        call = [binary(), *f"train --data set.npz {burgers_set.FLAGS} -o model -q --json".split()]
        timed = ["time", "-f", "%e %U %M", *call]
        done = subprocess.run(timed, cwd=folder, capture_output=True, text=True, check=True)
        error = json.loads(done.stdout)["training"]["holdout_error"]
        rows.append([cases, *done.stderr.split(), *(f"{it:.4g}" for it in error.values())])
    print(table(["cases", "s", "s of a core", "kB", "held-out error", "nRMSE"], rows))


def finished(function: Callable[..., object], *arguments: object) -> object:
    return jax.block_until_ready(function(*arguments))


def study(folder: Path) -> None:
    """The paper's study, for one core. JAX makes as many calls as our BFGS, with no optimiser."""
    (folder / "grid.toml").write_text("max_iterations = 1000")
    start = time.perf_counter()
    stencilfit("study --preset paper --jobs 1", folder / "grid.toml", "-o", folder / "study")
    whole_study = time.perf_counter() - start
    results = folder / "study" / "results.csv"
    shapes = defaultdict(list)
    for row in csv.DictReader(results.read_text().splitlines()):
        shapes[row["points"], row["width"], row["integrator"], row["unroll"]].append(row)

    seconds: dict[str, float] = defaultdict(float)
    for (points, width, integrator, unroll), rows in shapes.items():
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
                # Each training has its own weights, scales and frames. None waits for another.
                axes = (0, 0, None, 0, None)
                stacked = [
                    it if axis is None else jax.numpy.stack([it] * len(rows))
                    for it, axis in zip(call.args, axes, strict=True)
                ]
                batched = partial(finished, jax.jit(jax.vmap(function, axes)), *stacked)
                seconds[f"vmap compiling/{scan}"] += once(batched)
                each = median(once(batched) for _ in range(9)) / len(rows)
                seconds[f"vmap calls/{scan}"] += each * calls

    print(f"Our whole study takes {whole_study:.2f} s.")
    for vmap, scan in itertools.product(("", "vmap "), (False, True)):
        name = vmap + ("with scan" if scan else "unrolled")
        calls_time, compiling = seconds[f"{vmap}calls/{scan}"], seconds[f"{vmap}compiling/{scan}"]
        print(
            f"Spectral JAX, {name}: {calls_time + compiling:.1f} s with compiling "
            f"({(calls_time + compiling) / whole_study:.1f} times ours), "
            f"{calls_time:.1f} s without ({calls_time / whole_study:.1f} times)."
        )


def simulate(folder: Path) -> None:
    """Commands that make 4e8 updates of a point, less the time that they take for two steps."""
    rows = []
    for points in (1000, 100_000):
        model, steps = folder / "model", 400_000_000 // points
        dt = stencilfit(f"train -N {points} --integrator ab2 --cfl 0.5 -o", model)["dt"]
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
    parts = {part.__name__: part for part in (gradient, layer, study, simulate, wide, burgers)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
