"""Measures the monotone flux: the tables of docs/accuracy.md, and its times.

usage: python -m scripts.measure.monotone seeds | rivals | work | sizes | speed

`speed` needs JAX.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

from scripts.command import stencilfit, table
from scripts.measure import transport

JIANG_SHU = "--shape jiang-shu -N 200 --cfl"
PROBLEMS = {
    "Jiang-Shu, CFL 0.2": (f"{JIANG_SHU} 0.2", "mean_error"),
    "0.4": (f"{JIANG_SHU} 0.4", "mean_error"),
    "0.8": (f"{JIANG_SHU} 0.8", "mean_error"),
    "Zalesak, 64²": ("--shape zalesak", "l1_error"),
    "128²": ("--shape zalesak -N 128", "l1_error"),
    "bell, 64²": ("", "final_error"),
    "128² ": ("-N 128", "final_error"),
    "swirl, 64²": ("--flow swirl", "final_error"),
}
MORE = {"Gaussian, 128²": ("--shape gaussian -N 128", "final_error")}


def trained(folder: Path, flags: str) -> tuple[float, Path]:
    path = folder / "learned.safetensors"
    return transport.timed(lambda: stencilfit(f"train --kind monotone {flags} -o", path))[0], path


def seeds(folder: Path) -> None:
    rows = []
    for seed in range(5):
        seconds, path = trained(folder, f"--seed {seed}")
        errors = [stencilfit(f"simulate {flags}", path)[key] for flags, key in PROBLEMS.values()]
        rows.append([seed, *(f"{error:.2g}" for error in errors), f"{seconds:.1f} s"])
    print(table(["seed", *PROBLEMS, "training"], rows))


def rivals(folder: Path) -> None:
    path, problems = trained(folder, "")[1], PROBLEMS | MORE
    columns = [
        {it["name"]: f"{it[key]:.2g}" for it in stencilfit(f"compare {flags}", path)["schemes"]}
        for flags, key in problems.values()
    ]
    print(table(["", *problems], ([it, *(of.get(it, "") for of in columns)] for it in columns[0])))


def work(folder: Path) -> None:
    transport.work(trained(folder, "")[1])


def unseen(path: Path) -> list[float]:
    """The L1 error of discs and bumps in a rotation, and of steps and bumps on a line."""
    random, errors = np.random.default_rng(1), []
    x = (np.arange(96) + 0.5) / 96
    for flags in ("--until 1", "--flow uniform --until 6 --cfl 0.55"):
        for is_sharp in (True, False):
            centres, radii = random.uniform(0.33, 0.67, (4, 2)), random.uniform(0.06, 0.14, 4)
            distances = [
                abs(x - 2 * a + 0.5) if "uniform" in flags else np.hypot(x - a, x[:, None] - b)
                for a, b in centres
            ]
            q = sum(
                random.uniform(0.3, 1) * (r < size if is_sharp else np.exp(-2 * (r / size) ** 2))
                for r, size in zip(distances, radii, strict=True)
            )
            np.save(path.with_name("truth.npy"), np.stack([q, q]))
            flags_of_run = f"simulate {flags} --frame-dt {6 if 'uniform' in flags else 1}"
            report = stencilfit(flags_of_run, path, "--reference", path.with_name("truth.npy"))
            errors.append(report["l1_error"])
    return errors


def sizes(folder: Path) -> None:
    rows = []
    for flags in ("-n 5 --units 3", "-n 5 --units 6", "-n 7 --units 3", "-n 7 --units 6"):
        logs = [np.log(unseen(trained(folder, f"{flags} --seed {k}")[1])) for k in range(5, 8)]
        run = stencilfit("compare --shape zalesak", folder / "learned.safetensors")["schemes"][0]
        errors = (f"{error:.2g}" for error in np.exp(np.mean(logs, axis=0)))
        rows.append([f"`{flags}`", *errors, f"{run['work'] / run['steps'] / 2 / 64**2:.0f}"])
    print(table(["", "discs", "bumps", "steps on a line", "bumps on a line", "work"], rows))


def speed(folder: Path) -> None:
    from scripts.measure.monotone_jax import time_training

    seconds, path = trained(folder, "")
    training = stencilfit("inspect", path)["training"]
    stencilfit("gradcheck -Q 256 --model", path, "--dump", folder / "case.npz")
    gradients = training["iterations"]
    in_jax = time_training(folder / "case.npz", gradients, training["evaluations"] - gradients)
    print(f"training takes {seconds:.1f} s, and as many calls in JAX {in_jax:.1f} s")
    for flags in ("--until 0.25", "--flow eddies --until 0.06"):
        ratios = []
        for _ in range(3):
            ours = transport.timed(lambda: stencilfit(f"simulate -N 512 {flags}", path))[0]  # noqa: B023
            schemes = stencilfit(f"compare -N 512 {flags}", path)["schemes"]
            ratios.append(next(it["seconds"] for it in schemes if it["name"] == "weno5") / ours)
        print(f"{flags}: {ours:.2f} s, and WENO5 takes {statistics.median(ratios):.1f} times that")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (seeds, rivals, work, sizes, speed)}
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        parts[sys.argv[1]](Path(scratch))
