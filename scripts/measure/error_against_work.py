"""Draws docs/figures/work.png: the least error that each family buys for its work.

Both sides choose their grid, width and step. Learned stencils train on the default cases alone.
"""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from scripts.command import in_parallel, stencilfit, table
from scripts.drawing import COLOURS, panels, save

POINTS = (51, 71, 101, 141, 201, 283)
ONE_STEP_CFLS = (0.4, 0.8, 0.9, 1.5, 2.5)
LEARNED = list(product((5, 7, 11, 15), ("ab2",), (0.2, 0.4, 0.8, 1.2, 2)))
LEARNED += [(n, "ab1", cfl) for n, cfl in product((5, 7, 11, 15), ONE_STEP_CFLS) if cfl <= n // 2]
CLASSICAL = {f"centered-{order}": order + 1 for order in (2, 4, 6, 10, 14)}
CLASSICAL |= {f"upwind-{order}": order + 2 for order in (3, 5, 9)}
CLASSICAL |= {"tam-webb": 7, "tam-revised": 7, "bogey-bailly-9": 9, "bogey-bailly-11": 11}
CLASSICAL |= {"bogey-bailly-13": 13}
SHARES_OF_LIMIT = (0.99, 0.6, 0.35, 0.2)
SHAPES = ("The bump", "A wave packet", "A hat, with corners")


def shapes(x: np.ndarray) -> np.ndarray:
    y = 2 * (x % 1) - 1
    bump = np.exp(1 + 1 / np.minimum(y**2 - 1, -1e-300))
    packet = np.exp(-((y / 0.2) ** 2)) * np.cos(8 * np.pi * y)
    return np.stack([bump, packet, np.maximum(0, 1 - 2.5 * np.abs(y))])


@dataclass
class Result:
    work: float
    errors: np.ndarray


def measure(command: str) -> Result:
    """The largest error on each shape, of height 1, at 40 times up to t = 20."""
    with tempfile.TemporaryDirectory() as scratch:
        model, initial, frames = (Path(scratch) / name for name in ("model", "in.npy", "out.npy"))
        made = stencilfit(f"{command} -o", model)
        dt, points = made["dt"], made["grid"]["points"]
        x, every = np.arange(points) / points, round(0.5 / dt)
        np.save(initial, np.stack([shapes(x - k * dt) for k in range(3)], axis=1))
        flags = f"simulate --until {40 * every * dt} --every {every} --initial"
        stencilfit(flags, initial, model, "-o", frames)
        truth = np.stack([shapes(x - k * every * dt) for k in range(41)], axis=1)
        stages = 1 if made["alpha"] else 4
        errors = np.abs(np.load(frames) - truth).max(axis=(1, 2))
        return Result(points * len(made["w1"]) * stages / dt, errors)


def classical(setting: tuple[int, str, str]) -> list[Result]:
    points, name, integrator = setting
    command = f"new -N {points} --stencil {name} -n {CLASSICAL[name]} --integrator {integrator}"
    with tempfile.TemporaryDirectory() as scratch:
        limit = stencilfit(f"{command} --cfl 0.1 -o", Path(scratch) / "model")["stable_dt"][1]
    return [measure(f"{command} --dt {share * limit}") for share in SHARES_OF_LIMIT]


def lagrange(setting: tuple[int, int, float]) -> Result:
    """Above CFL 1 its points are shifted upwind by whole cells, which costs no work."""
    points, width, cfl = setting
    if cfl < 1:
        return measure(f"new --stencil lagrange -N {points} -n {width} --cfl {cfl}")
    offsets = np.arange(width + 2 * int(cfl)) - width // 2 - int(cfl)
    nodes = offsets[:width]
    step = [np.prod([(-cfl - k) / (j - k) for k in nodes if k != j]) for j in nodes]
    w1 = ",".join(map(str, ((offsets == 0) - np.pad(step, (0, 2 * int(cfl)))) / cfl))
    result = measure(f"new -N {points} --integrator ab1 --cfl {cfl} --w1 {w1}")
    return Result(result.work * width / len(offsets), result.errors)


def least_error(results: list[Result], shape: int, work: float) -> float:
    return min(
        (float(result.errors[shape]) for result in results if result.work <= work), default=np.nan
    )


def main() -> None:
    commands = [
        f"train -N {points} -n {width} --integrator {integrator} --cfl {cfl}"
        for points, (width, integrator, cfl) in product(POINTS, LEARNED)
    ]
    rivals = in_parallel(classical, product(POINTS, CLASSICAL, ("ab3", "rk4")))
    families = {
        "learned (AB1, AB2)": in_parallel(measure, commands),
        "classical (AB3, RK4)": [result for results in rivals for result in results],
        "Lagrange": in_parallel(lagrange, product(POINTS, (5, 7, 11, 15), ONE_STEP_CFLS)),
    }
    figure, [axes] = panels(1, 3)
    for shape, axis in enumerate(axes):
        for (name, results), colour in zip(families.items(), COLOURS, strict=False):
            works = sorted(result.work for result in results)
            dots = [result.work for result in results], [result.errors[shape] for result in results]
            axis.loglog(*dots, ".", color=colour, ms=2, alpha=0.3)
            front = [least_error(results, shape, work) for work in works]
            axis.step(works, front, where="post", color=colour, lw=2, label=name)
        axis.set(title=SHAPES[shape], xlabel="multiply-adds in a unit of time", xlim=(1e4, 3e7))
        axis.set_ylim(top=2)
    axes[0].set_ylabel("largest error in 20 crossings")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    save(figure, "work.png")

    learned, *others = families
    budgets = (1e5, 1e6, 3e7)
    rows = []
    for rival, (k, title) in product(others, enumerate(SHAPES)):
        best = [
            [least_error(families[name], k, work) for work in budgets] for name in (rival, learned)
        ]
        rows.append([rival, title, *(f"{ratio:.3g}" for ratio in np.divide(best[0], best[1]))])
    print(table(["error over ours", "on", *(f"work {work:.0e}" for work in budgets)], rows))


if __name__ == "__main__":
    main()
