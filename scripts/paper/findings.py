"""Runs the experiments of docs/findings.md and rewrites its tables, in about ten minutes.

usage: python -m scripts.paper.findings [FOLDER]    (which keeps the studies, to resume them)

A table replaces what stands between `<!-- name -->` and the next blank line.
"""

from __future__ import annotations

import json
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

from scripts.command import ROOT, stencilfit, table
from scripts.drawing import FIGURES, Row, numbers, read_study
from scripts.paper.bump import one_step_error

SEEDS = 10
GRIDS = ROOT / "scripts" / "paper" / "grids"
PAGE = ROOT / "docs" / "findings.md"


def study(folder: Path, name: str, keys: dict[str, object]) -> list[Row]:
    """The rows of one of the grids, with some keys added."""
    label = "-".join([name, *map(str, keys.values())])
    grid = folder / f"{label}.toml"
    added = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    grid.write_text((GRIDS / f"{name}.toml").read_text() + added)
    stencilfit(f"study --seeds {SEEDS}", grid, "-o", folder / label)
    return read_study(folder / label)


def by_seed(rows: Iterable[Row], statistic: Callable[[list[Row]], float]) -> np.ndarray:
    groups = defaultdict(list)
    for row in rows:
        groups[int(row["seed"])].append(row)
    return np.array([statistic(groups[seed]) for seed in range(SEEDS)])


def interval(samples: np.ndarray, show: Callable[[float], str]) -> str:
    """The mean over the seeds, with Student's interval at 95%."""
    mean, half = samples.mean(), stats.t.ppf(0.975, len(samples) - 1) * stats.sem(samples)
    return f"{show(mean)} ({show(mean - half)} to {show(mean + half)})"


def factor(logs: np.ndarray) -> str:
    return interval(logs, lambda log: f"{np.exp(log):.3g}")


def share(rows: Iterable[Row]) -> np.ndarray:
    return by_seed(
        rows, lambda group: 100 * float(np.mean([row["stable"] == "true" for row in group]))
    )


def compared(rows: list[Row], base: list[Row]) -> list[str]:
    """The stable share, and its change from that of `base`."""
    change = "" if rows == base else interval(share(rows) - share(base), "{:+.1f}".format)
    return [f"{share(rows).mean():.1f}", change]


def factors(folder: Path) -> str:
    stencilfit(f"study --preset paper --seeds {SEEDS} -o", folder / "paper")
    rows = read_study(folder / "paper")
    beyond = [row for row in rows if row["dt_factor"] != "1"]
    lines = []
    for key, name in (
        ("unroll", "Q"),
        ("cases", "T"),
        ("decay", "p"),
        ("max_iterations", "iterations"),
    ):
        values = list(dict.fromkeys(row[key] for row in rows))
        for value in values:
            line = [f"{name} = {value}"]
            for part in (rows, beyond):
                line += compared(
                    *([row for row in part if row[key] == v] for v in (value, values[0]))
                )
            lines.append(line)
    return table(["", "stable, %", "change", "beyond the critical step, %", "change"], lines)


def variants(folder: Path) -> str:
    base = study(folder, "variants", {})
    changes: list[tuple[str, object]] = [
        ("init", name) for name in ("centered-4", "centered", "upwind-1", "upwind", "noise")
    ]
    changes += [("optimizer", "descent"), ("optimizer", "adam"), ("min_line_step", 1e-13)]
    changes += [("exact_degree", degree) for degree in (0, 1, 2)] + [("learn_alpha", True)]
    lines = []
    for name, rows in [("the paper's method", base)] + [
        (f"`{key} = {json.dumps(value)}`", study(folder, "variants", {key: value}))
        for key, value in changes
    ]:
        errors = [float(row["final_error"]) for row in rows if row["stable"] == "true"]
        lines.append(
            [name, *compared(rows, base), f"{np.median(errors):.1e}" if errors else "none"]
        )
    return table(["", "stable, %", "change", "median error if stable"], lines)


def orders(folder: Path) -> str:
    def slope(points: int) -> Callable[[list[Row]], float]:
        def of(row: Row) -> float:
            coarse, fine = (
                one_step_error(numbers(row["w1"]), numbers(row["w2"]), n)
                for n in (points, 2 * points)
            )
            return float(np.log2(coarse / fine))

        return lambda group: float(np.median([of(row) for row in group]))

    rows = study(folder, "orders", {})
    lines = []
    for init in dict.fromkeys(row["init"] for row in rows):
        parts = [
            [row for row in rows if row["init"] == init and row["max_iterations"] == cap]
            for cap in ("0", "1000")
        ]
        line = [f"`{init}`", f"{slope(201)(parts[0]):.1f}"]
        lines.append(
            line
            + [
                interval(by_seed(parts[1], slope(points)), "{:.1f}".format)
                for points in (51, 201, 3201)
            ]
        )
    return table(
        ["start", "its order, at N = 201", "the result's, at N = 51", "at 201", "at 3,201"], lines
    )


def deltas(folder: Path) -> str:
    def log_ratio(model: Path, unroll: int, seed: int) -> float:
        sizes = stencilfit(f"gradcheck -Q {unroll} -T 1 --seed {seed} --deltas --model", model)[
            "deltas"
        ]
        return float(np.log(sizes[-1]["size"] / sizes[1]["size"]))

    lines = []
    for command in (
        "train --integrator ab2 --nu 0",
        "train --integrator ab2 --nu 0.01",
        "new --stencil centered-2 --nu 0",
        "new --stencil centered-2 --nu 0.01",
    ):
        model = folder / "deltas.safetensors"
        stencilfit(f"{command} --dt-factor 1.1 -o", model)
        logs = [
            np.array([log_ratio(model, unroll, seed) for seed in range(SEEDS)])
            for unroll in (9, 30, 100)
        ]
        lines.append([f"`{command}`", *map(factor, logs)])
    stencilfit(
        "gradcheck -Q 100 --model",
        ROOT / "models" / "advection-ab2.safetensors",
        "--deltas",
        FIGURES / "deltas.png",
    )
    return table(["weights", "Q = 9", "Q = 30", "Q = 100"], lines)


def paired_log_ratio(rows: list[Row], column: str) -> list[Row]:
    """The rows with α learned, each with the log of its column over its twin's with α fixed."""
    fixed, learned = (
        [row for row in rows if row["learn_alpha"] == flag] for flag in ("false", "true")
    )
    pairs = [(a, b) for a, b in zip(fixed, learned, strict=True) if a[column] and b[column]]
    return [b | {"log": str(np.log(float(b[column]) / float(a[column])))} for a, b in pairs]


def mean_log(rows: list[Row]) -> float:
    return float(np.mean([float(row["log"]) for row in rows]))


def alpha_errors(folder: Path) -> str:
    rows = study(folder, "alpha", {})
    errors, losses = (paired_log_ratio(rows, column) for column in ("final_error", "loss"))
    lines = []
    for integrator, nu in product(("ab2", "ab3"), ("0", "1e-4", "0.01")):
        error, loss = (
            [row for row in part if (row["integrator"], row["diffusivity"]) == (integrator, nu)]
            for part in (errors, losses)
        )
        wins = sum(float(row["log"]) < 0 for row in error)
        lines.append(
            [
                f"{integrator.upper()}, ν = {nu}",
                factor(by_seed(loss, mean_log)),
                factor(by_seed(error, mean_log)),
                f"{wins} of {len(error)}",
            ]
        )
    return table(["", "loss", "error on the bump", "runs with less error"], lines)


def alpha_steps(folder: Path) -> str:
    steps = paired_log_ratio(study(folder, "alpha-step", {}), "dt")
    lines = []
    for integrator in ("ab2", "ab3"):
        parts = [
            [
                row
                for row in steps
                if (row["integrator"], row["target_error"]) == (integrator, target)
            ]
            for target in ("0.1", "0.01")
        ]
        lines.append([integrator.upper(), *(factor(by_seed(part, mean_log)) for part in parts)])
    return table(["largest step, over that with α fixed", "for an error of 10%", "of 1%"], lines)


def main(folder: Path) -> None:
    page = PAGE.read_text("utf-8")
    for make in (factors, variants, orders, deltas, alpha_errors, alpha_steps):
        marker = f"<!-- {make.__name__} -->\n"
        page = re.sub(re.escape(marker) + r"(\|.*\n)*", marker + make(folder), page)
        PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
