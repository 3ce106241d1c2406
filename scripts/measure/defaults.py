"""Measures what `train` chooses where no integrator and no step are given.

usage: python -m scripts.measure.defaults linear|integrators

linear       each setting's error beside its best rival at no more work; fails if that has under
             half the error, or if `train` warns
integrators  the error of each integrator at equal work, where one stage cannot be the whole step
"""

from __future__ import annotations

import math
import sys
import tempfile
from pathlib import Path

from scripts.command import in_parallel, stencilfit, table

PERIODIC = [
    "",
    "--nu 1e-4",
    "--nu 0.01",
    "--speed -3 --nu 0.2 -N 64",
    "--speed 0 --nu 1",
    "--speed 340 --period 50 -N 400 --ppw 6..20",
    "--dispersivity 1e-3",
    "--speed 1 --dispersivity -1e-5 --nu 1e-4",
    "--hyperdiffusivity 1e-6",
    "--speed 2 --hyperdiffusivity 1e-8 -N 200",
]
BOUNDED = [
    "--left dirichlet --right outflow",
    "--speed -2 --left outflow --right dirichlet -N 201",
    "--nu 0.005 --left dirichlet --right dirichlet",
    "--nu 0.02 --left dirichlet --right neumann",
    "--speed 0 --nu 1 --left dirichlet --right dirichlet -N 65",
]
WIDTHS = [5, 7, 11]
# Steps in these proportions give the same work.
INTEGRATORS = {"ab1": 1, "ab2": 1, "ab3": 1, "ab4": 1, "rk3": 3, "rk4": 4}
UNSETTLED = [
    "--speed-range 0.5..1.5",
    "--speed-range -1..1",
    "--speed-range -1..1 --nu 1e-3",
    "--symmetric",
    "--nonlinearity 1 --nu 1e-3",
    "--nonlinearity 1 --speed 1 --nu 1e-3",
]


def against_rivals(flags: str) -> tuple[float, float, list[str]]:
    """The model's error, its best rival's over that, and the warnings."""
    with tempfile.TemporaryDirectory() as folder:
        trained = stencilfit(f"train {flags} -o", model := Path(folder) / "model")
        own, *rivals = stencilfit("compare", model)["schemes"]
    key = "band_error" if "band_error" in own else "max_error"
    errors = [it[key] for it in rivals if it["stable"] and it["work"] <= own["work"]]
    warnings = [it["kind"] for it in trained["advice"] if it["level"] == "warning"]
    return own[key], min(errors, default=math.inf) / own[key], warnings


def linear() -> bool:
    settings = [f"{flags} -n {width}".strip() for flags in PERIODIC + BOUNDED for width in WIDTHS]
    results = in_parallel(against_rivals, settings)
    rows = [
        [f"`{flags}`", f"{error:.1e}", f"{ratio:.2g}", ", ".join(warnings)]
        for flags, (error, ratio, warnings) in zip(settings, results, strict=True)
    ]
    print(table(["setting", "error", "the best rival's over that", "warnings"], rows))
    return all(ratio >= 0.5 and not warnings for _, ratio, warnings in results)


def errors_at_equal_work(flags: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model"
        chosen = stencilfit(f"train {flags} --max-iterations 1 -o", model)
        cells = [f"`{flags}`"]
        for name, stages in INTEGRATORS.items():
            dt = chosen["dt"] * stages / INTEGRATORS[chosen["integrator"]]
            try:
                report = stencilfit(f"train {flags} --integrator {name} --dt {dt} -o", model)
                cells.append(f"{report['evaluation']['max_error']:.1e}")
            except RuntimeError:
                cells.append("none stable")
    return cells


if __name__ == "__main__":
    if sys.argv[1:] == ["linear"]:
        sys.exit(not linear())
    if sys.argv[1:] != ["integrators"]:
        sys.exit(__doc__)
    print(table(["setting", *INTEGRATORS], in_parallel(errors_at_equal_work, UNSETTLED)))
