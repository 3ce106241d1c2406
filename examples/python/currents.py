"""Writes the two files of the tutorial on transport, as an ocean model might.

currents.nc has a meandering jet in a channel 200 km long and 100 km wide, in single precision at
the centres of the cells. dye.npy has a patch of dye.
"""

import numpy as np
from scipy.io import netcdf_file

x, y = (np.arange(128) + 0.5) * 200e3 / 128, (np.arange(64) + 0.5) * 100e3 / 64
along, across = np.meshgrid(2 * np.pi * x / 100e3, np.pi * y / 100e3)
velocity = {
    "u": 0.3 + 0.25 * np.sin(along) * np.cos(across),
    "v": -0.5 * np.cos(along) * np.sin(across),
}

with netcdf_file("currents.nc", "w") as file:
    for name, values in ("y", y), ("x", x):
        file.createDimension(name, len(values))
        file.createVariable(name, "f4", (name,))[:] = values
    for name, values in velocity.items():
        file.createVariable(name, "f4", ("y", "x"))[:] = values

np.save("dye.npy", np.exp(-((x - 50e3) ** 2 + (y[:, None] - 45e3) ** 2) / (2 * 6e3**2)))
