"""Remakes every result figure of the paper in docs/figures, in about a minute."""

from __future__ import annotations

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from scripts.command import ROOT, stencilfit
from scripts.drawing import COLOURS, DASHES, FIGURES, Row, numbers, panels, read_study, save
from scripts.paper.bump import COEFFICIENTS, MODES, bump, on_grid, one_step_error

SLICES = {
    "panel-advection": "points=101,width=11,decay=2,diffusivity=0",
    "panel-slight-diffusion": "points=101,width=11,decay=2,diffusivity=1e-4",
    "panel-narrow": "points=101,width=3,decay=2,diffusivity=1e-2",
    "panel-narrow-rough": "points=101,width=3,decay=0,diffusivity=1e-2",
    "panel-fine": "points=201,width=11,decay=2,diffusivity=1e-4",
}
# The paper's panel for N = 201 needs a lower floor in the line search than the paper states.
FINE_GRID = """
points = 201
width = 11
decay = 2
diffusivity = 1e-4
integrator = "ab2"
dt_factor = 1.1
min_line_step = 1e-13
"""


def regions(folder: Path) -> None:
    figure, axes = panels(2, 3, sharex=True, sharey=True)
    for (row, integrator), (column, points) in product(
        enumerate(("ab2", "ab3")), enumerate((51, 101, 201))
    ):
        axis = axes[row, column]
        theta = 2 * np.pi * np.arange(points) / points
        for nu, colour, marker in zip((0, 1e-4, 1e-2), COLOURS, "o+x", strict=False):
            made = stencilfit(
                f"new -n 3 -N {points} --nu {nu} --integrator {integrator} -o", folder / "m"
            )
            z = made["dt"] * points * (-1j * np.sin(theta) + nu * points * (2 * np.cos(theta) - 2))
            axis.plot(
                z.real, z.imag, marker, color=colour, ms=3, label=f"ν = {nu} ({made['dt']:.3g})"
            )
        zeta = np.exp(1j * np.linspace(0, 2 * np.pi, 600))
        locus = (zeta - 1) / np.polyval(made["alpha"][::-1], 1 / zeta)
        axis.fill(locus.real, locus.imag, facecolor="#dddddd", edgecolor="black", lw=0.6, zorder=0)
        axis.set(
            title=f"{integrator.upper()}, N = {points}",
            xlabel="Re z",
            ylabel="Im z",
            ylim=(-0.9, 1.6),
        )
        axis.legend(
            title="critical step in brackets", fontsize=8, title_fontsize=8, loc="upper left"
        )
    save(figure, "regions.png")


def bump_series() -> None:
    figure, [[left, right]] = panels(1, 2)
    left.semilogy(MODES, np.abs(COEFFICIENTS), ".", ms=3, color=COLOURS[0])
    left.set(title="The bump's coefficients", xlabel="mode η", ylabel="|b|")
    x = np.arange(1, 2000) / 2000
    right.semilogy(
        x, np.abs(on_grid(COEFFICIENTS, 2000)[1:] - bump(x)), ".", ms=2, color=COLOURS[0]
    )
    right.set(title="Its series up to |η| = 300", xlabel="x", ylabel="error")
    save(figure, "bump.png")


def truncation(rows: list[Row]) -> None:
    figure, [axes] = panels(1, 2, sharey=True)
    sizes = np.unique(np.geomspace(11, 10_001, 40).round().astype(int))
    for axis, zero_sum in zip(axes, (False, True), strict=True):
        for row in (row for row in rows if row["max_iterations"] == "1000"):
            w1, w2 = numbers(row["w1"]), numbers(row["w2"])
            if zero_sum:
                w1, w2 = w1 - w1.mean(), w2 - w2.mean()
            colour, dashes = COLOURS[int(row["unroll"]) // 2], DASHES[len(row["cases"]) - 1]
            label = f"Q = {row['unroll']}" if row["cases"] == "1" else None
            errors = [one_step_error(w1, w2, points) for points in sizes]
            axis.loglog(sizes, errors, dashes, color=colour, lw=1, label=label)
        centred = [one_step_error(np.array([-0.5, 0, 0.5]), np.array([1, -2, 1]), n) for n in sizes]
        axis.loglog(sizes, centred, color="black", label="centred")
        axis.set(
            title="With Σw = 0" if zero_sum else "As trained",
            xlabel="N",
            ylabel="error of one step",
        )
    axes[0].legend(
        fontsize=7, title="T = 1, 10, 100: solid, dashed, dotted", title_fontsize=7, ncols=2
    )
    save(figure, "truncation.png")


def main(folder: Path) -> None:
    FIGURES.mkdir(exist_ok=True)
    paper, fine = folder / "paper", folder / "fine"
    (folder / "fine.toml").write_text(FINE_GRID)
    stencilfit("study --preset paper -o", paper)
    stencilfit("study --preset paper", folder / "fine.toml", "-o", fine)
    figures = {name: (paper, where) for name, where in SLICES.items()}
    figures["panel-fine-low-floor"] = (fine, SLICES["panel-fine"])
    for name, (study, where) in figures.items():
        stencilfit(
            f"plot --where {where},integrator=ab2,dt_factor=1.1",
            study,
            "-o",
            FIGURES / f"{name}.png",
        )
    stencilfit(
        "plot --by diffusivity,decay,dt_factor,integrator,unroll,cases",
        paper,
        "-o",
        FIGURES / "share.png",
    )
    stencilfit("plot", ROOT / "models" / "advection-ab2.safetensors", "-o", FIGURES / "model.png")
    regions(folder)
    bump_series()
    truncation(read_study(fine))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
