"""Measures wave schemes: the figures in docs/accuracy.md and docs/performance.md.

usage: python -m scripts.measure.waves [proofs] [work] [sponge] [scaling] [devito]

Only `devito` needs Devito, and it runs only if it is named.
"""

from __future__ import annotations

import os
import resource
import runpy
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.fft import dctn, idctn

from scripts.command import ROOT, Json, stencilfit, table

MODELS = {d: ROOT / "models" / f"wave-{d}d.safetensors" for d in (2, 3)}


def proofs() -> None:
    """Trains at varied settings, each of which must be proved."""
    passes, slowest, count = ((1, 0.4), (3, 0.7), (5, 1.35), (7, 1.3), (5, 1.6)), 0.0, 0
    grid = product((1, 2, 3), (5, 10), (1, 4), (5, 9, 17), passes)
    for count, (d, ppw, ratio, width, (narrow, diagonal)) in enumerate(grid, 1):
        flags = f"--dimensions {d} --peak-ppw {ppw} --speed-range 1..{ratio} -n {width}"
        flags += f" --correction-width {narrow} --cfl {diagonal / d**0.5}"
        began = time.perf_counter()
        assert stencilfit(f"train --kind wave {flags} -o model")["stability"]["sponge"], count
        slowest = max(slowest, time.perf_counter() - began)
    print(f"All {count} settings are proved; the slowest took {slowest:.1f} s.")


def rows(dimensions: int, medium: str) -> dict[str, Json]:
    schemes = stencilfit(f"compare --medium {medium}", MODELS[dimensions])["schemes"]
    return {"the stored model" if it["is_model"] else it["name"]: it for it in schemes}


def work() -> None:
    tests = [rows(2, "plane"), rows(3, "plane"), rows(2, "smooth"), rows(2, "layers")]

    def share(test: dict[str, Json], name: str) -> str:
        assert test["taylor-8"]["reached"]
        ratio = test[name]["work"] / test["taylor-8"]["work"]
        return f"{ratio:.3f}" if test[name]["reached"] else "misses 1%"

    shares = [[name, *(share(test, name) for test in tests)] for name in tests[2]]
    print(table(["", "plane, 2-D", "plane, 3-D", "smooth", "layers"], shares))


def sponge() -> None:
    """What a sponge adds to a trace 20 wavelengths from the source, by the depth of both."""
    np.save("uniform", np.ones((210, 210)))
    stencilfit("train --kind wave --speed-range 1..1 -o model")
    for depth in 1, 3, 15:
        np.save("receivers", [[25, depth]])
        call = f"simulate model --medium uniform.npy --period 30 --frequency 1 --source 5,{depth}"
        call += " --receivers receivers.npy --until 60"
        stencilfit(call, "--traces", "usual.npy")
        stencilfit(call, "--traces", "thick.npy", "--sponge", 2500)
        usual, thick = np.load("usual.npy"), np.load("thick.npy")
        print(
            f"{depth} wavelengths deep: {np.linalg.norm(usual - thick) / np.linalg.norm(thick):.3f}"
        )


def step_seconds(speed: np.ndarray, precision: str, steps: int) -> float:
    """The time of one step of `simulate`, from the difference of two runs."""
    np.save("speed", speed)
    call = f"simulate --medium speed.npy --spacing 1 --precision {precision} --walls "
    call += "x,z" if speed.ndim == 2 else "x,y,z"

    def seconds(count: int) -> float:
        began = time.perf_counter()
        stencilfit(call, MODELS[speed.ndim], "--cfl", 0.75, "--until", count * 0.75 / speed.max())
        return time.perf_counter() - began

    return (min(seconds(steps + 2) for _ in range(3)) - min(seconds(2) for _ in range(3))) / steps


def gradient(shape: tuple[int, ...]) -> np.ndarray:
    return np.ones(shape) * np.linspace(1, 3, shape[0]).reshape(-1, *[1] * (len(shape) - 1))


def scaling() -> None:
    for shape in (1000,) * 2, (2000,) * 2, (200,) * 3, (4000,) * 2:
        cells = np.prod(shape)
        each = step_seconds(gradient(shape), "f64", int(1e9 / cells)) / cells
        memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / cells
        print(f"{shape}: {each * 1e9:.2f} ns and {memory:.0f} bytes a cell")


def in_devito(model: Path | str, is_native: bool, *shot: Any, dtype: type) -> tuple[float, Any]:
    """The least time of an operator, with its plan and traces. A native one has u.laplace."""
    stencilfit("export --format devito -o scheme.py", model)
    scheme = runpy.run_path("scheme.py")
    if is_native:
        scheme["operator"].__globals__["laplacian"] = lambda field, _: field.laplace
    plan = scheme["prepare"](*shot)
    operator, u, traces = scheme["operator"](plan, dtype)
    times = []
    for _ in range(5):
        u.data_with_halo[:], traces.data[:] = 0, 0
        times.append(sum(it.time for it in operator.apply(time_m=0, time_M=plan.steps).values()))
    return min(times), (plan, np.array(traces.data))


def smooth(depth: int) -> np.ndarray:
    z, x = np.meshgrid(*(np.pi * (np.arange(n) + 0.5) / n for n in (696, 1392)), indexing="ij")
    bend = z + 0.08 * np.pi * np.cos(3 * x) * np.sin(z) ** 2
    speed = 2 - np.cos(bend) + 0.3 * np.sin(z) ** 2 * np.cos(7 * x) * np.cos(5 * z)
    series = dctn(speed**-2, norm="forward")[:depth, : 2 * depth]
    return np.array(idctn(series, norm="forward") ** -0.5)


def devito() -> None:
    os.environ.update(DEVITO_LOGGING="WARNING", DEVITO_LANGUAGE="openmp")
    for (shape, steps), dtype in product((((1000,) * 2, 1000), ((200,) * 3, 100)), "48"):
        speed, middle = gradient(shape), [it / 2 for it in shape]
        cfl = stencilfit("inspect", MODELS[speed.ndim])["cfl"]
        shot: tuple[Any, ...] = speed, 1, 1 / 7, middle, middle, steps * cfl / 3, "wall"
        theirs = in_devito(MODELS[speed.ndim], False, *shot, dtype=np.dtype(f"f{dtype}").type)[0]
        ours = step_seconds(speed, f"f{8 * int(dtype)}", steps)
        print(f"{shape}, {dtype} bytes: {ours:.2e} s, and Devito {theirs / (steps + 1):.2e} s")

    # So small a grid is fastest on one thread.
    sys.modules["devito"].configuration["language"] = "C"
    stencilfit("new --kind wave -n 17 --correction-width 7 --cfl 0.1 -o truth")
    stencilfit("simulate truth --points 216 --until 20.5 --traces truth.npz")
    truth, best = np.load("truth.npz"), rows(2, "smooth")
    for name in "taylor-8", "the stored model", "learned":
        row, depth = best[name], best[name]["points"][1]
        flags = f"--kind wave -n {row['width']} --cfl {row['cfl']} -o model"
        if name == "taylor-8":
            stencilfit(f"new --stencil centered {flags}")
        else:
            flags += f" --correction-width {row['correction_width']}"
            stencilfit(f"train {flags} --medium smooth --points {depth}")
        model = MODELS[2] if row["is_model"] else "model"
        shot = smooth(depth), 12 / depth, 1, (7.2, 0.84), truth["receivers"], 20, "wall", 6 / depth
        seconds, (plan, traces) = in_devito(model, name == "taylor-8", *shot, dtype=np.float32)
        bare = in_devito(model, name == "taylor-8", *shot[:4], (1, 1), *shot[5:], dtype=np.float32)[
            0
        ]
        times = plan.dt * np.arange(plan.steps + 1)
        exact = np.transpose([np.interp(times, truth["t"], it) for it in truth["traces"].T])
        misfit = np.linalg.norm(traces - exact) / np.linalg.norm(exact)
        print(f"{name}: misfit {misfit:.4f} in {seconds:.4f} s, or {bare:.4f} s with one receiver")


if __name__ == "__main__":
    parts = {it.__name__: it for it in (proofs, work, sponge, scaling, devito)}
    stencilfit("inspect", MODELS[2])
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for part in sys.argv[1:] or list(parts)[:-1]:
            parts[part]()
