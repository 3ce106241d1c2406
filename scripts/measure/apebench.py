"""Trains on APEBench's six linear scenarios in one dimension, with `--data --fit` alone.

The data is made with exponax as Koehler, Niedermayr, Westermann and Thuerey (2024) describe it: 160
points, 50 cases of 51 frames to train on, and 30 of 201 to test on. The rival
is one-step least squares: the stencil of the same width that best maps each frame to the next.
It also draws docs/figures/least-squares.png.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import exponax
import jax
import numpy as np

from scripts.command import stencilfit, table
from scripts.drawing import COLOURS, DASHES, panels, save

POINTS = 160
# The difficulty of each derivative, from order 0.
SCENARIOS = {
    "advection": (0, -4),
    "diffusion": (0, 0, 4),
    "advection and diffusion": (0, -4, 4),
    "dispersion": (0, 0, 0, 4),
    "hyperdiffusion": (0, 0, 0, 0, -4),
    "all four terms": (0, -4, 4, 4, -4),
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


def least_squares(train: np.ndarray, test: np.ndarray, width: int) -> list[float]:
    """The nRMSE of its rollouts of the test cases in each frame, until any blow up."""

    def patches(u: np.ndarray) -> np.ndarray:
        return np.stack([np.roll(u, width // 2 - j, -1) for j in range(width)], -1)

    frames = train.astype(float)
    weights = np.linalg.lstsq(patches(frames[:, :-1]).reshape(-1, width), frames[:, 1:].ravel())[0]
    u, errors = test[:, 0].astype(float), []
    for truth in test.swapaxes(0, 1)[1:]:
        u = patches(u) @ weights
        errors.append(np.mean(np.linalg.norm(u - truth, axis=-1) / np.linalg.norm(truth, axis=-1)))
        if np.abs(u).max() > 100:
            return [*errors, np.inf]
    return errors


def row(name: str, folder: Path, panel: Any) -> list[object]:
    train, test = (
        trajectories(SCENARIOS[name], 50, 50, 0),
        trajectories(SCENARIOS[name], 30, 200, 1),
    )
    for part, u in ("train", train), ("test", test):
        np.savez(folder / part, u=u, t=np.arange(u.shape[1]), x=np.arange(POINTS) / POINTS)
    model = folder / "model"
    report = stencilfit("train --fit --data", folder / "train.npz", "-o", model)
    run = stencilfit("simulate --reference", folder / "test.npz", model)
    rival = least_squares(train, test, len(report["w1"]))
    if panel:
        learned = [it["nrmse"] for it in run["frames"]]
        for k, (label, errors) in enumerate((("stencilfit", learned), ("least squares", rival))):
            panel.semilogy(range(1, len(errors) + 1), errors, DASHES[k], c=COLOURS[k], label=label)
        panel.set(title=name, xlabel="frame of an unseen case", ylabel="relative L2 error")
        panel.legend()
    return [
        name,
        round(1 / report["dt"]),
        "yes" if report["stability"]["certified"] else "NO",
        f"{run['nrmse']:.1e}",
        f"{np.mean(rival):.1e}".replace("inf", "blows up"),
    ]


if __name__ == "__main__":
    figure, axes = panels(1, 2)
    drawn = {(32, "advection and diffusion"): axes[0, 0], (32, "all four terms"): axes[0, 1]}
    with tempfile.TemporaryDirectory() as scratch:
        for precision in 32, 64:
            with jax.enable_x64(precision == 64):
                rows = [row(it, Path(scratch), drawn.get((precision, it))) for it in SCENARIOS]
            titles = ["steps a frame", "certified", "learned", "least squares"]
            print(table([f"data in `f{precision}`", *titles], rows))
    save(figure, "least-squares.png")
