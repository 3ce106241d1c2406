#!/usr/bin/env python3
"""Trains on APEBench's six linear scenarios in one dimension, with `--data --fit` alone.

The data is made with exponax as Koehler, Niedermayr, Westermann and Thuerey (2024) describe it: 160
points, 50 cases of 51 frames to train on, and 30 of 201 to test on. The rival
is one-step least squares: the stencil of the same width that best maps each frame to the next.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import exponax
import jax
import numpy as np
from command import stencilfit, table

POINTS = 160
# The difficulty of each derivative, from order 0.
SCENARIOS = {
    "advection": (0, -4),
    "diffusion": (0, 0, 4),
    "advection and diffusion": (0, -4, 4),
    "dispersion": (0, 0, 0, 4),
    "hyperdiffusion": (0, 0, 0, 0, -4),
    "all four": (0, -4, 4, 4, -4),
}


def trajectories(difficulties: tuple[int, ...], cases: int, steps: int, seed: int) -> np.ndarray:
    stepper = exponax.stepper.generic.DifficultyLinearStepper(
        1, POINTS, linear_difficulties=difficulties
    )
    shapes = exponax.ic.RandomTruncatedFourierSeries(1, cutoff=5, max_one=True)
    starts = exponax.build_ic_set(
        shapes, num_points=POINTS, num_samples=cases, key=jax.random.PRNGKey(seed)
    )
    return np.asarray(jax.vmap(exponax.rollout(stepper, steps, include_init=True))(starts))[:, :, 0]


def least_squares(train: np.ndarray, test: np.ndarray, width: int) -> str:
    """The nRMSE of its rollouts of the test cases."""

    def patches(u: np.ndarray) -> np.ndarray:
        return np.stack([np.roll(u, width // 2 - j, -1) for j in range(width)], -1)

    frames = train.astype(float)
    weights = np.linalg.lstsq(patches(frames[:, :-1]).reshape(-1, width), frames[:, 1:].ravel())[0]
    u, ratios = test[:, 0].astype(float), []
    for truth in test.swapaxes(0, 1)[1:]:
        u = patches(u) @ weights
        if np.abs(u).max() > 100:
            return "blows up"
        ratios.append(np.linalg.norm(u - truth, axis=-1) / np.linalg.norm(truth, axis=-1))
    return f"{np.mean(ratios):.1e}"


def row(name: str, folder: Path) -> list[object]:
    train, test = (
        trajectories(SCENARIOS[name], 50, 50, 0),
        trajectories(SCENARIOS[name], 30, 200, 1),
    )
    for part, u in ("train", train), ("test", test):
        np.savez(folder / part, u=u, t=np.arange(u.shape[1]), x=np.arange(POINTS) / POINTS)
    model = folder / "model"
    report = stencilfit("train --fit --data", folder / "train.npz", "-o", model)
    run = stencilfit("simulate --reference", folder / "test.npz", model)
    return [
        name,
        round(1 / report["dt"]),
        "yes" if report["stability"]["certified"] else "NO",
        f"{run['nrmse']:.1e}",
        least_squares(train, test, len(report["w1"])),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for precision in 32, 64:
            with jax.enable_x64(precision == 64):
                rows = [row(name, Path(scratch)) for name in SCENARIOS]
            titles = ["steps a frame", "certified", "learned", "least squares"]
            print(table([f"data in `f{precision}`", *titles], rows))
