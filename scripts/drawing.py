"""What the scripts that draw figures share."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from scripts.command import ROOT

FIGURES = ROOT / "docs" / "figures"
# Okabe and Ito's colours, in the order that `stencilfit plot` uses.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("-", "--", ":")

Row = dict[str, str]


def panels(rows: int, columns: int, **options: Any) -> tuple[Any, Any]:
    size = (4.0 * columns, 3.3 * rows)
    return plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False, **options)


def save(figure: Any, name: str) -> None:
    figure.savefig(FIGURES / name, dpi=100, metadata={"Software": None})
    plt.close(figure)


def read_study(folder: Path) -> list[Row]:
    with open(folder / "results.csv", newline="") as file:
        return list(csv.DictReader(file))


def numbers(cell: str) -> np.ndarray:
    return np.array(cell.split(), dtype=np.float64)
