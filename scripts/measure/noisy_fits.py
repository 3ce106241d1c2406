"""Measures how `train --fit` bears noise, on the files of PDE-FIND.

usage: python -m scripts.measure.noisy_fits FOLDER

FOLDER holds them as pdefind_burgers.mat, pdefind_kdv.mat and pdefind_ks.mat. The noise is a share
of the solution's standard deviation.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from scripts.command import stencilfit, table

FILES: dict[str, tuple[str, str, dict[str, float]]] = {
    "burgers": ("usol", "t", {"diffusivity": 0.1, "nonlinearity": 1}),
    "kdv": ("usol", "t", {"nonlinearity": 6, "dispersivity": 1}),
    "ks": ("uu", "tt", {"diffusivity": -1, "nonlinearity": 1, "hyperdiffusivity": 1}),
}
LEVELS = (0.01, 0.06, 0.2)
QUICKLY = "--fit --coarsen 8 -n 5 -Q 1 --integrator rk4 --method paper --max-iterations 0"


def worst_error(folder: Path, name: str, level: float) -> str:
    solution, time, right = FILES[name]
    arrays, errors = loadmat(folder / f"pdefind_{name}.mat"), []
    u = arrays[solution].real
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "noisy.npz"
        for seed in range(5):
            noise = level * u.std() * np.random.default_rng(seed).standard_normal(u.shape)
            np.savez(path, u=u + noise, x=arrays["x"].ravel(), t=arrays[time].ravel())
            try:
                report = stencilfit(f"train {QUICKLY} --data", path, "-o", Path(scratch) / "model")
            except RuntimeError:
                return "refused"
            found = {key: it for key, it in report["equation"].items() if it and key != "flux"}
            if found.keys() != right.keys():
                return "other terms"
            errors += [abs(found[key] / value - 1) for key, value in right.items()]
    return f"{100 * max(errors):.2g}%"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = [[name, *(worst_error(Path(sys.argv[1]), name, it) for it in LEVELS)] for name in FILES]
    print(table(["file", *(f"{it:.0%} of noise" for it in LEVELS)], rows))
