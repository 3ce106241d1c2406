#!/usr/bin/env python3
"""Measures the default cases against those of decay 4: a table in docs/method.md."""

from __future__ import annotations

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from command import in_parallel, stencilfit, table
from shapes import SHAPES, errors

POINTS = (64, 101, 301, 1001)
WIDTHS = (5, 7, 9, 11)
# An integrator, its CFL number, and ν/(c h).
STEPS = (("ab2", 0.4, 0), ("ab2", 0.8, 0), ("ab3", 0.5, 0.0064), ("rk4", 1, 0), ("ab1", 0.6, 0.032))


def measure(flags: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as scratch:
        return errors(stencilfit(f"train {flags} -o", Path(scratch) / "model"))


def row(points: int) -> list[object]:
    settings = [
        f"-N {points} -n {width} --integrator {integrator} --cfl {cfl} --nu {share / points:.3g}"
        for width, (integrator, cfl, share) in product(WIDTHS, STEPS)
    ]
    gains = np.divide(
        in_parallel(measure, [f"{flags} --decay 4" for flags in settings]),
        in_parallel(measure, settings),
    )
    setting, shape = divmod(int(gains.argmin()), len(SHAPES))
    print(f"The worst case is the {list(SHAPES)[shape]} with {settings[setting]}.")
    groups = [gains, *np.split(gains, len(WIDTHS))]
    means = [f"{np.exp(np.log(group).mean()):,.1f}" for group in groups]
    return [f"{points:,}", *means, f"{1 / gains.min():.2f}"]


if __name__ == "__main__":
    header = ["N", "all", *(f"width {width}" for width in WIDTHS), "the worst case, times higher"]
    print(table(header, [row(points) for points in POINTS]))
