"""Measures the stable method: the figures in docs/accuracy.md.

usage: python -m scripts.measure.stable_sweep [FOLDER]    (which keeps the models)

It fails if a model is not certified, or has a higher loss than a certified centred stencil or,
with AB1, than Lagrange's scheme.
"""

from __future__ import annotations

import math
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import median

from scripts.command import Json, in_parallel, stencilfit, table

DIFFUSIVITIES = (0, 1e-4, 1e-2)
INTEGRATORS = ("ab1", "ab2", "ab3", "ab4", "ab5", "rk2", "rk3", "rk4")


@dataclass
class Result:
    flags: str
    report: Json
    loses: bool


def run(flags: str, folder: Path) -> Result:
    """Trains, and sets the loss on the same cases beside centred differences' and Lagrange's."""
    model = folder / (flags.replace(" ", "_").lstrip("-") + ".safetensors")
    report = stencilfit(f"train {flags} -o", model)
    training, rival = report["training"], model.with_suffix(".rival")
    # Training generates its cases on at most 2,001 points, at the same spacing.
    cases = f"-p {training['decay']} --case-points {training.get('case_points', 2001)}"
    problem = (
        f"--speed {report['equation']['speed']} --nu {report['equation']['diffusivity']} "
        f"-N {report['grid']['points']} --period {report['grid']['period']} --dt {report['dt']} "
        f"--integrator {report['integrator']} -n {len(report['w1'])}"
    )
    loses = False
    for name in ("centered", "lagrange") if report["integrator"] == "ab1" else ("centered",):
        if stencilfit(f"new --stencil {name} {problem} -o", rival)["stability"]["certified"]:
            check = stencilfit(f"gradcheck {cases} --model", rival)
            # The check computes J with the other engine, whose rounding differs.
            rounding = 1e-6 * check["loss"] + 1e-13 * check["loss"] ** 0.5 + 1e-25
            loses |= training["loss"] > check["loss"] + rounding
    rival.unlink()
    return Result(flags, report, loses)


def unless_outrun(flags: str, folder: Path) -> Result | None:
    try:
        return run(flags, folder)
    except RuntimeError as refusal:
        if "a step reaches only" not in str(refusal):
            raise
        return None


def paper_settings() -> list[str]:
    grid = product((51, 101, 201), DIFFUSIVITIES, (2, 3), (3, 5, 7, 9, 11), (1, 1.01, 1.1))
    return ["-N {} --nu {} --integrator ab{} -n {} --dt-factor {}".format(*row) for row in grid]


def random_setting(seed: int) -> str:
    draw = random.Random(seed)
    points = round(16 * 12500 ** draw.random())
    width = draw.randrange(3, min(points, 21) + 1, 2)
    period = 10 ** draw.uniform(-3, 5)
    scale = 10 ** draw.uniform(-3, 8)
    speed = scale * draw.choice((1, 1, -1, -1, 0))
    # The cell Péclet number runs from 0.01 to 1,000, or is infinite.
    diffusivity = scale * period / points * 10 ** draw.uniform(-3, 2)
    if speed != 0 and draw.random() < 0.35:
        diffusivity = 0
    return (
        f"--speed {speed:.4g} --nu {diffusivity:.4g} --period {period:.4g} -N {points} -n {width} "
        f"--integrator {draw.choice(INTEGRATORS)} --dt-factor {draw.uniform(0.2, 3):.3f}"
    )


def summarise(title: str, results: list[Result]) -> bool:
    certified = sum(result.report["stability"]["certified"] for result in results)
    losers = [result.flags for result in results if result.loses]
    print(f"{title}: {certified} of {len(results)} certified; J above classical in {len(losers)}")
    print("".join(f"  {flags}\n" for flags in losers))
    return certified == len(results) and not losers


def gain_over_second_order(result: Result, folder: Path) -> float | None:
    """The error of second-order centred differences at their critical step, over ours."""
    problem = result.flags.split(" -n ")[0]
    rival = stencilfit(f"new --stencil centered-2 {problem} -o", folder / "rival")
    if not rival["stability"]["stable"]:
        return None
    return float(rival["evaluation"]["max_error"] / result.report["evaluation"]["max_error"])


def worst_of_ten_seeds(integrator: str, diffusivity: float, folder: Path) -> str:
    def error(seed: int) -> float:
        model = folder / f"{integrator}_{diffusivity}_{seed}.safetensors"
        flags = f"--integrator {integrator} --nu {diffusivity} --dt-factor 1.1 --seed {seed}"
        stencilfit(f"train {flags} -o", model)
        return float(stencilfit("simulate", model)["max_error"])

    return f"{max(in_parallel(error, range(10))):.1e}"


def main(folder: Path) -> bool:
    paper = in_parallel(lambda flags: run(flags, folder), paper_settings())
    passed = summarise("The paper's settings", paper)
    errors = [(len(it.report["w1"]), it.report["evaluation"]["max_error"]) for it in paper]
    poor = Counter(width for width, error in errors if error > 0.1 / math.e)
    print(f"With an error over a tenth of the signal, by width: {dict(poor)}\n")
    drawn = in_parallel(lambda seed: unless_outrun(random_setting(seed), folder), range(200))
    others = [result for result in drawn if result]
    print(f"Refused, since a wave outruns the stencil: {len(drawn) - len(others)}")
    passed &= summarise("Random settings", others)

    grid = product((32, 101, 1001), (0, 1e-4, 1e-3), (3, 7, 11, 15), (0.3, 0.9))
    one_step = ["-N {} --nu {} --integrator ab1 -n {} --cfl {}".format(*row) for row in grid]
    passed &= summarise("AB1", in_parallel(lambda flags: run(flags, folder), one_step))

    widest = [result for result in paper if len(result.report["w1"]) == 11]
    gains = [gain for result in widest if (gain := gain_over_second_order(result, folder))]
    print(f"Median gain over second order in {len(gains)} settings: {median(gains):.0f}\n")

    rows = [
        [name, *(worst_of_ten_seeds(name, nu, folder) for nu in DIFFUSIVITIES)]
        for name in ("ab2", "ab3")
    ]
    print(table(["worst bump error", *(f"ν = {nu}" for nu in DIFFUSIVITIES)], rows))
    return passed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch)))
