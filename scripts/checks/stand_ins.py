"""Writes the files that the manual's examples expect a reader to have."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.io import netcdf_file, savemat
from scipy.special import erf

# It gives back the dump's own gradient. The tests of gradcheck judge independent ones.
MY_GRADIENT = """import sys
import numpy as np
np.savetxt(sys.stdout, np.load(sys.argv[1])["gradient"])
"""


def burgers() -> dict[str, np.ndarray]:
    """PDE-FIND's problem, ν = 0.1 from a Gaussian, by the Cole-Hopf transform u = −2ν φ_x/φ."""
    nu, x, t = 0.1, np.arange(256) / 16 - 8, np.arange(101) / 10
    y = np.arange(-320, 320) / 16
    start = np.exp(-np.sqrt(np.pi) * erf(y + 2) / (4 * nu))
    frames, gaps = [np.exp(-((x + 2) ** 2))], x[:, None] - y
    for time in t[1:]:
        weights = start * np.exp(-(gaps**2) / (4 * nu * time))
        frames.append((gaps * weights).sum(axis=1) / weights.sum(axis=1) / time)
    return {"x": x, "t": t, "usol": np.transpose(frames)}


def kdv() -> dict[str, np.ndarray]:
    """Two solitons of u_t + 6 u u_x + u_xxx = 0, too far apart to meet, on PDE-FIND's grid."""
    x, t = np.arange(512) * 60 / 512 - 30, np.arange(101) / 10
    usol = np.zeros((len(x), len(t)))
    for speed, start in (1.0, -20), (0.5, 10):
        distance = (x[:, None] - start - speed * t + 30) % 60 - 30
        usol += speed / 2 / np.cosh(np.sqrt(speed) / 2 * distance) ** 2
    return {"x": x, "t": t, "usol": usol}


def write_currents(path: Path) -> None:
    """A slow westward drift past a cape, on GlobCurrent's grid."""
    axes = {"lat": np.arange(41) / 4 - 40.125, "lon": np.arange(81) / 4 + 14.875}
    is_land = np.hypot(axes["lon"] - 24, 2 * axes["lat"][:, None] + 60) < 8
    with netcdf_file(path, "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        for way, speed in ("east", -0.3), ("north", -0.1):
            component = file.createVariable(
                f"{way}ward_eulerian_current_velocity", "f8", tuple(axes)
            )
            component[:] = np.where(is_land, np.nan, speed)


def write_velocities(path: Path) -> None:
    """A sea over dipping layers, on Marmousi's cells of 20 m."""
    axes = {"z": 20.0 * np.arange(80), "x": 20.0 * np.arange(200)}
    below = axes["z"][:, None] - 300 - 0.1 * axes["x"]
    with netcdf_file(path, "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            coordinate = file.createVariable(name, "f8", (name,))
            coordinate[:], coordinate.units = values, "m"
        speeds = file.createVariable("vp", "f4", tuple(axes))
        speeds[:], speeds.units = np.where(below < 0, 1.5, 2 + 0.5 * (below // 300)), "km/s"


def write(folder: Path) -> None:
    write_velocities(folder / "vp.nc")
    write_currents(folder / "agulhas.nc")
    savemat(folder / "burgers.mat", burgers())
    savemat(folder / "kdv.mat", kdv())
    (folder / "my_gradient.py").write_text(MY_GRADIENT, "utf-8")
