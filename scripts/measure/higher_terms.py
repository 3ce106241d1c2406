"""The figures of docs/accuracy.md.

usage: python -m scripts.measure.higher_terms files FOLDER | linear | survey [SEED [COUNT]]

FOLDER holds PDE-FIND's files as pdefind_kdv.mat and pdefind_ks.mat. `survey` trains random linear
settings, and holds each certificate against a scan in numpy.
"""

from __future__ import annotations

import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from scripts.command import Json, stencilfit, table
from scripts.measure.roots import largest_root

KDV = "--dispersivity 1 --nonlinearity 6"
KS = "--nu -1 --hyperdiffusivity 1 --nonlinearity 1"
# Each file's equation, period, points, frame spacing, and the frames that are trained on.
FILES = {"kdv": (KDV, 60.0, 512, 0.1, 100), "ks": (KS, 32 * math.pi, 1024, 0.4, 150)}
RUNS = (("kdv", 4, 3), ("kdv", 8, 1), ("ks", 16, 1), ("ks", 8, 4))
LINEAR = (
    "--speed 1 --nu 1e-4 --dispersivity 1e-5 --hyperdiffusivity 1e-8",
    "--speed 1 --dispersivity 1e-4",
    "--dispersivity 1e-3",
    "--hyperdiffusivity 1e-6",
    f"--nu -1 --hyperdiffusivity 1 --period {32 * math.pi}",
)


def best(schemes: list[Json], name: str, key: str) -> Json:
    """The stable entry whose name starts so, with the least error."""
    named = [it for it in schemes if it["name"].startswith(name) and it["stable"] and it[key]]
    return min(named, key=lambda it: float(it[key]))


def on_files(model: Path, folder: Path) -> None:
    rows = []
    for name, coarsen, substeps in RUNS:
        equation, period, points, gap, seen = FILES[name]
        path, later = (
            folder / f"pdefind_{name}.mat",
            f"--frames {seen}..{2 * seen + 1 - 50 * (name == 'ks')}",
        )
        of_file = f"--coarsen {coarsen} --substeps {substeps} --frames 0..{seen} --data {path}"
        generated = f"--period {period} -N {points // coarsen} --dt {gap / substeps}"
        for source, flags in (("the file", of_file), ("generated", generated)):
            began = time.perf_counter()
            stencilfit(f"train {equation} -n 9 {flags} -o", model)
            seconds = time.perf_counter() - began
            schemes = stencilfit(f"compare --coarsen {coarsen} {later} --reference", path, model)[
                "schemes"
            ]
            until = gap * (25_000 if name == "ks" else 10_000)
            flags = f"simulate --coarsen {coarsen} {later} --until {until} --initial"
            climate = stencilfit(flags, path, model)["climate"]
            long_run = f"Σu² within {climate['energy_drift']:.0e}"
            if name == "ks":
                long_run = f"max {climate['max_size']:.2f}, rms {climate['rms']:.3f}"
            each_frame = [it for it in schemes if it["dt"] < 1.001 * gap]
            centred = best(each_frame, "centered-8", "nrmse")
            rivals = [
                f"{centred['nrmse']:.2g} ({gap / centred['dt']:.2g})",
                f"{best(schemes, 'spectral', 'nrmse')['nrmse']:.2g}",
            ]
            label = (
                f"{name}, {points // coarsen} points, {substeps}" if source == "the file" else ""
            )
            own = [f"{schemes[0]['nrmse']:.2g}", *(rivals if label else ["", ""])]
            rows.append([label, source, *own, long_run, f"{seconds:.1f}"])
    header = ["file, grid, substeps", "cases", "learned", "centred 9 (substeps)", "spectral"]
    print(table([*header, "long run", "seconds"], rows))


def on_linear(model: Path) -> None:
    rows = []
    for flags in LINEAR:
        stencilfit(f"train {flags} -n 9 --integrator ab3 -o", model)
        own, *rivals = stencilfit("compare", model)["schemes"]
        cells = [f"`{flags.split(' --period')[0]}`", f"{own['max_error']:.1e}"]
        for name in ("centered-8", "lagrange"):
            named = [it for it in rivals if it["name"] == name and it["stable"]]
            rival = min(named, key=lambda it: float(it["work"]), default=None)
            cells.append(
                f"{rival['max_error']:.1e} ({rival['work'] / own['work']:.2g})"
                if rival
                else "unstable"
            )
        rows.append(cells)
    print(table(["equation", "learned", "centred 9 (work)", "Lagrange (work)"], rows))


def scanned_radius(report: Json) -> float:
    """Over 20,001 wavenumbers, from the report's numbers alone."""
    equation, h = report["equation"], report["grid"]["period"] / report["grid"]["points"]
    names = ("speed", "diffusivity", "dispersivity", "hyperdiffusivity")
    terms = zip(names, (-1, 1, -1, -1), range(1, 5), strict=True)
    parts = [sign * equation[name] / h**k * np.array(report[f"w{k}"]) for name, sign, k in terms]
    w = np.sum(parts, axis=0)
    angles = np.outer(np.linspace(0, np.pi, 20_001), np.arange(len(w)) - len(w) // 2)
    return largest_root(report, report["dt"] * np.expm1(1j * angles) @ w)


def survey(model: Path, seed: int = 0, count: int = 100) -> None:
    """Each term is absent, or within a factor of 30 of the others on the scale of a cell."""
    rng, certified, agreeing = np.random.default_rng(seed), 0, 0
    for _ in range(count):
        points = int(rng.integers(32, 300))
        c, nu, delta, gamma = (rng.integers(2) * 30 ** -rng.uniform() / points**k for k in range(4))
        gamma = gamma if gamma or delta else 0.1 / points**3
        c, delta = c * rng.choice([-1, 1]), delta * rng.choice([-1, 1])
        nu = -gamma * (points * rng.uniform(0.2, 1)) ** 2 if gamma and rng.integers(3) == 0 else nu
        flags = (
            f"--speed {c} --nu {nu} --dispersivity {delta} --hyperdiffusivity {gamma} -N {points}"
        )
        flags += f" --integrator {rng.choice(['ab1', 'ab2', 'ab3', 'ab4', 'rk2', 'rk3', 'rk4'])}"
        flags += f" -n {rng.choice([5, 7, 9, 11, 13])} --dt-factor {rng.uniform(0.3, 1.2):.2f}"
        report = stencilfit(f"train {flags} -o", model)
        allowed = math.exp(1.25 * nu**2 / (4 * gamma) * report["dt"]) if nu < 0 else 1.0
        is_inside = scanned_radius(report) <= allowed + 2e-12
        certified, agreeing = certified + report["stability"]["certified"], agreeing + is_inside
        if not (is_inside and report["stability"]["certified"]):
            print(flags)
    print(f"{certified} of {count} are certified, and the scan agrees on {agreeing}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        learned = Path(scratch) / "learned.safetensors"
        match sys.argv[1:]:
            case ["files", data]:
                on_files(learned, Path(data))
            case ["linear"]:
                on_linear(learned)
            case ["survey", *numbers]:
                survey(learned, *map(int, numbers))
            case _:
                sys.exit(__doc__)
