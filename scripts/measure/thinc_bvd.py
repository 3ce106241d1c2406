"""Measures THINC-BVD, the strongest classical scheme at fronts, for docs/accuracy.md.

It is the scheme of Deng, Shimizu and Xiao (2019): an upwind polynomial of order 9, replaced by a
tanh profile wherever that makes the jumps at a cell's faces smaller. Each face takes its mean
over what crosses it in a step, and steps are split by axis, as a flux's are.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from scripts.command import ROOT, stencilfit, table

# The first stage only removes wiggles. The second's steepness is tuned: the authors have 1.8.
STEEPNESS = (1.1, 2.8)
EDGES = np.arange(-5.0, 5.0)
# The share of a cell that stands for its face alone.
THIN = np.array(1e-7)


def polynomial(q: np.ndarray, part: np.ndarray) -> np.ndarray:
    """The mean over the right `part` of each cell, from the interpolant of the running sum."""
    total, mass = np.zeros_like(q), np.zeros_like(q)
    for edge in EDGES[1:]:
        total = total + np.roll(q, -int(edge), -1)
        others = EDGES[EDGES != edge]
        weight = np.prod([(-part - it) / (edge - it) for it in others], axis=0)
        mass += total * ((edge == 0) - weight)
    return np.asarray(mass / part)


def tanh_profile(q: np.ndarray, part: np.ndarray, beta: float) -> np.ndarray:
    before, after = np.roll(q, 1, -1), np.roll(q, -1, -1)
    rises, span = (after - q) * (q - before) > 1e-30, after - before
    share = np.divide(q - before, span, out=np.full_like(q, 0.5), where=rises)
    left = (np.exp(beta * (2 * share - 1)) / np.cosh(beta) - 1) / np.tanh(beta)
    rest = np.log(np.cosh(beta * (1 - part)) + left * np.sinh(beta * (1 - part))) / beta
    return np.where(rises, before + span * (1 + (2 * share - 1 - rest) / part) / 2, q)


def variation(values: np.ndarray) -> np.ndarray:
    jumps = np.abs(values[1] - np.roll(values[0], -1, -1))
    return np.asarray(jumps + np.roll(jumps, 1, -1))


def sweep(q: np.ndarray, courant: np.ndarray) -> np.ndarray:
    """One step along the last axis, with one Courant number for each line."""
    q, part = np.where(courant < 0, q[..., ::-1], q), np.abs(courant)

    def values(mean: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """At each cell's left face, at its right face, and over what leaves it."""
        return np.stack([mean(q[..., ::-1], THIN)[..., ::-1], mean(q, THIN), mean(q, part)])

    chosen = values(polynomial)
    for stage, beta in enumerate(STEEPNESS):
        other = values(partial(tanh_profile, beta=beta))
        wins = variation(other) < variation(chosen)
        if stage == 0:
            wins = wins | np.roll(wins, 1, -1) | np.roll(wins, -1, -1)
        chosen = np.where(wins, other, chosen)
    q = q + part * (np.roll(chosen[2], 1, -1) - chosen[2])
    return np.asarray(np.where(courant < 0, q[..., ::-1], q))


def start(flags: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as scratch:
        frames, model = Path(scratch) / "frames.npy", ROOT / "models" / "monotone.safetensors"
        stencilfit(f"simulate {flags} --until 0.001", model, "-o", frames)
        return np.asarray(np.load(frames)[0])


def disc_error(side: int) -> float:
    plane = disc = start(f"--shape zalesak -N {side}")
    steps = round(220 * side / 64)
    courant = 2 * np.pi * (np.arange(side)[:, None] - (side - 1) / 2) / steps
    for step in range(steps):
        plane = sweep(sweep(plane, -courant * (1 if step else 0.5)).T, courant).T
    plane = sweep(plane, -courant / 2)
    return float(np.abs(plane - disc).sum() / disc.sum())


if __name__ == "__main__":
    line = profile = start("--shape jiang-shu -N 200")
    for _ in range(2000):
        line = sweep(line, np.array(0.4))
    # A cell takes four times the monotone flux's work, so 40² costs what 64² costs that flux.
    errors = np.abs(line - profile).mean(), disc_error(64), disc_error(40)
    print(table(["Jiang-Shu, CFL 0.4", "Zalesak, 64²", "40²"], [[f"{it:.2g}" for it in errors]]))
