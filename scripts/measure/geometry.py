"""Measures the order of the fluxes in uneven cells, on a sphere, at edges and with divergence.

usage: python -m scripts.measure.geometry

It prints the table of docs/accuracy.md. Errors are relative L2 norms of cell averages, by volume.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from scripts.command import ROOT, stencilfit, table

TURN, EARTH, SIZES = 2 * np.pi, 6371e3, (32, 64, 128)
Field = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass
class Case:
    arrays: dict[str, Any]
    start: np.ndarray
    end: np.ndarray
    volumes: np.ndarray | float
    flags: str


def averages(field: Field, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """By Gauss's rule, between these edges."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    inside = [it[:-1] + np.outer(nodes + 1, np.diff(it)) / 2 for it in (x, y)]
    pairs = (
        (a * b / 4, i, j)
        for a, i in zip(weights, inside[0], strict=True)
        for b, j in zip(weights, inside[1], strict=True)
    )
    return np.asarray(sum(weight * field(i, j[:, None]) for weight, i, j in pairs))


def stretched(edges: np.ndarray) -> Case:
    def hill(time: float) -> np.ndarray:
        return averages(
            lambda x, y: np.exp(np.sin(TURN * (x - time)) + np.sin(TURN * (y - time))), edges, edges
        )

    ones = np.ones_like(hill(0))
    arrays = {"u": ones, "v": ones, "x": edges, "y": edges}
    return Case(arrays, hill(0), hill(0.7), np.outer(*[np.diff(edges)] * 2), "--until 0.7")


def sphere(rows: int, tilt: float) -> Case:
    """One turn of a solid body, from speeds at the centres."""
    lon, lat = np.linspace(0, TURN, 2 * rows + 1), np.linspace(-TURN / 4, TURN / 4, rows + 1)
    x, y = np.meshgrid(*((it[1:] + it[:-1]) / 2 for it in (lon, lat)))
    u = np.cos(y) * np.cos(tilt) + np.sin(y) * np.cos(x) * np.sin(tilt)
    arrays = {
        "u": u,
        "v": -np.sin(x) * np.sin(tilt),
        "lon": np.degrees(x[0]),
        "lat": np.degrees(y[:, 0]),
    }
    q = averages(lambda x, z: np.exp(-20 * (1 + np.sqrt(1 - z * z) * np.sin(x))), lon, np.sin(lat))
    return Case(arrays, q, q, np.diff(np.sin(lat))[:, None], f"--until {TURN * EARTH}")


def divergent(count: int, treatment: str, edges_flag: str) -> Case:
    """(sin 2πx, sin 2πy)/2π, in which tan πx grows as exp(t)."""
    edges = np.linspace(0, 1, count + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    u = np.sin(TURN * centres) / TURN * np.ones((count, 1))

    def at(time: float) -> np.ndarray:
        def field(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            feet = [2 * np.arctan(np.tan(np.pi * it) * np.exp(-time)) for it in (x, y)]
            a, b = (np.cosh(time) + np.sinh(time) * np.cos(TURN * it) for it in (x, y))
            ratio = 2 + np.sin(feet[0]) * np.cos(feet[1])
            return np.asarray(ratio / (a * b) if treatment == "amount" else ratio)

        return averages(field, edges, edges)

    arrays = {"u": u, "v": u.T, "x": centres, "y": centres}
    return Case(arrays, at(0), at(0.5), 1, f"--until 0.5 --divergence {treatment} {edges_flag}")


def outflow(count: int) -> Case:
    edges, ones = np.linspace(0, 1, count + 1), np.ones((count, count))
    q = averages(lambda x, y: np.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / 0.0128), edges, edges)
    arrays = {"u": ones, "v": ones / 2, "x": edges, "y": edges}
    return Case(arrays, q, 0 * q, 1, "--until 1.1 --open x,y --inflow 0")


def cases() -> Iterator[tuple[str, list[Case]]]:
    evens = [np.linspace(0, 1, count + 1) for count in SIZES]
    yield "stretched fourfold", [stretched(s + 0.6 * np.sin(TURN * s) / TURN) for s in evens]
    yield "a spacing that doubles", [stretched(np.maximum(2 * s, 4 * s - 1) / 3) for s in evens]
    for title, tilt in ("round the equator", 0), ("tilted by 45°", 0.125), ("over the poles", 0.25):
        yield title, [sphere(count, TURN * tilt) for count in SIZES]
    for treatment in "ratio", "amount":
        runs = [divergent(count, treatment, "--periodic x,y") for count in SIZES]
        yield f"divergence, `{treatment}`", runs
    yield "divergence, `ratio`, between walls", [divergent(count, "ratio", "") for count in SIZES]
    yield "the most left behind at an outflow", [outflow(count) for count in SIZES]


def error(model: Path, case: Case, folder: Path) -> tuple[float, int]:
    flow, start, frames = (folder / name for name in ("flow.npz", "q.npy", "frames.npy"))
    np.savez(flow, **case.arrays)
    np.save(start, case.start)
    paths = ["--flow", flow, "--initial", start, "-o", frames]
    steps = stencilfit(f"simulate --every 100000 {case.flags}", model, *paths)["steps"]
    end = np.load(frames)[-1]
    if not case.end.any():
        return float(np.abs(end).max()), steps
    squares = [np.sum(case.volumes * it**2) for it in (end - case.end, case.end)]
    return float(np.sqrt(squares[0] / squares[1])), steps


def row(title: str, runs: list[Case], folder: Path) -> list[str]:
    cells = [title]
    for name in "monotone", "transport":
        if name == "transport" and "divergence" in title:
            cells.append("refused")
            continue
        errors, steps = zip(
            *(error(ROOT / "models" / f"{name}.safetensors", it, folder) for it in runs),
            strict=True,
        )
        order = f" ({np.log2(errors[0] / errors[2]) / 2:.1f})" if runs[0].end.any() else ""
        cells.append(", ".join(f"{it:.1e}".replace("e-0", "e-") for it in errors) + order)
    return [*cells, str(steps[1])]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row(title, runs, Path(scratch)) for title, runs in cases()]
    print(table(["N = 32, 64, 128 (order)", "monotone", "transport", "steps at 64"], rows))
