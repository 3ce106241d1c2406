"""Writes tests/fixtures/files: one trajectory, as other people's programs store it.

It also needs h5py, netCDF4, pandas, openpyxl and odfpy, and Octave. The trajectory is that of
`Run` in tests/product/runs.rs.
"""

from __future__ import annotations

import os
import subprocess
from typing import Any

import h5py
import netCDF4
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.io import savemat

from scripts.command import ROOT

Array = NDArray[Any]

SIZE, WRITTEN = 12, 9
X, T = np.arange(SIZE) / 6 - 1, 3 + 0.01 * np.arange(SIZE)


def wave(mode: int) -> Array:
    k, t = 2 * np.pi * mode, 0.01 * np.arange(SIZE)[:, None]
    phase = k * (np.arange(SIZE) / SIZE - t) + mode**2
    return np.asarray(np.sin(phase) * np.exp(-1e-3 * k**2 * t) / mode**2)


# As many frames as points, so that only what a file says can tell its axes apart.
U = np.sum([wave(mode) for mode in range(1, 6)], axis=0)


def netcdf(version: int) -> None:
    def new(name: str, **axes: Array) -> Any:
        kind: Any = "NETCDF4" if version == 4 else "NETCDF3_64BIT_OFFSET"
        file = netCDF4.Dataset(f"{name}{version}.nc", "w", format=kind)
        for axis, values in axes.items():
            file.createDimension(axis, None if axis == "time" else len(values))
            file.createVariable(axis, "f8", (axis,))[:] = values
        return file

    with new("packed", lon=X, ocean_time=T) as file:
        u = file.createVariable("u", "i2", ("lon", "ocean_time"))
        u.scale_factor, u.add_offset = 1e-4, 0.7
        u[:] = U.T
    with new("members", time=T, x=X) as file:
        file.createDimension("member", 2)
        file.createVariable("u", "f8", ("time", "member", "x"))[:] = np.stack([U, U], axis=1)
    with new("gaps", time=T, x=X) as file:
        marked = U.copy()
        marked[5, 7] = -9
        file.createVariable("filled", "f4", ("time", "x"), fill_value=-9)[:] = marked
        file.createVariable("flagged", "f4", ("time", "x")).missing_value = np.float32(-9)
        file["flagged"][:] = marked
        file.createVariable("short", "f4", ("time", "x"))[:WRITTEN] = U[:WRITTEN]
    if version == 3:
        with new("decoys", sample=np.arange(SIZE), xu=X, x=2 * X) as file:
            file.createVariable("time", "f8", ("sample",))[:] = T
            file.createVariable("u", "f8", ("sample", "xu"))[:] = U
        with new("plane", time=T, y=X[:2], x=X) as file:
            file.createVariable("u", "f4", ("time", "y", "x"))[:] = np.stack([U, U], axis=1)


def currents() -> None:
    """A flow in an ocean model's units, which crosses its 4 km by 3 km box eastwards in 2 hours."""
    with netCDF4.Dataset("../currents.nc", "w", format="NETCDF3_CLASSIC") as file:
        axes = {"time": np.array([5.0, 7.0]), "lon": np.arange(8) / 2, "lat": np.arange(6) / 2}
        for (axis, values), units in zip(axes.items(), ["hours", "km", "km"], strict=True):
            file.createDimension(axis, len(values))
            file.createVariable(axis, "f8", (axis,))[:] = values
            file[axis].units = units
        for name, speed in ("u", 4e5 / 7200), ("v", 0):
            file.createVariable(name, "f8", tuple(axes))[:] = speed
            file[name].units = "cm s-1"


def hdf5() -> None:
    with h5py.File("scales.h5", "w") as file:
        u = file.create_dataset("tasks/u", data=U.T, compression="lzf", shuffle=True)
        scales = [(0, "a", "x", X), (1, "b", "wall_time", T**9), (1, "sim_time", "", T)]
        for axis, name, title, values in scales:
            file[name] = values
            file[name].make_scale(title)
            u.dims[axis].attach_scale(file[name])
    with h5py.File("links.h5", "w") as file:
        file.update({"run/u": U, "run/grid/x": X, "run/grid/t": T, "title": "a run"})
        file.update({"old/u": U, "old/x": 2 * X, "old/t": 2 * T, "bare/u": U})
        file.update({"latest": h5py.SoftLink("/run/u"), "run/up": h5py.SoftLink("/")})
        for name in ("run/u", "old/u", "bare/u"):
            file[name].dims[1].label = "x"
    with h5py.File("external.h5", "w") as file:
        file["u"] = h5py.ExternalLink("growing.h5", "/u")
        file.update({"x": X, "t": T, "lost": h5py.ExternalLink("lost.h5", "/u")})
    with h5py.File("growing.h5", "w", libver="latest") as file:
        file.update({"x": X, "t": T})
        options = {"maxshape": (None, None), "chunks": (3, 8), "fletcher32": True}
        file.create_dataset("u", data=U, **options).dims[0].label = "t"
        file.create_dataset("half", data=U.astype("f2"), compression="gzip").dims[0].label = "t"
        file.create_dataset("short", U.shape, "f8", **options)[:WRITTEN] = U[:WRITTEN]
        file["short"].dims[0].label = "t"
    with h5py.File("title.mat", "w", userblock_size=512) as file:
        file.update({"u": U.T, "x": X[:, None], "t": np.array([list(b"a first run!")], "u2").T})
        file["t"].attrs["MATLAB_class"] = np.bytes_("char")
    with open("title.mat", "r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file")


def others() -> None:
    mesh = dict(zip("XT", np.meshgrid(X, T, indexing="ij"), strict=True))
    savemat("struct.mat", {"run": {"u": U.T, **mesh}, "steps": np.int32(12), "cell": [[], "a"]})
    savemat("version4.mat", {"title": "a run", "u": U.T, **mesh}, format="4")
    record = np.zeros(1, [("shape", "U8")])
    np.savez("record.npz", u=U.T, settings=record, X=mesh["X"], T=mesh["T"])
    np.save("half.npy", U.astype(">f2"))
    np.save("pickled.npy", np.array({"u": 1}, object))
    wide = pd.DataFrame(U, index=pd.Index(T, name="t"), columns=X)
    wide.to_csv("wide.csv")
    wide.stack().rename_axis(["t", "x"]).rename("u").reset_index().to_csv("tidy.csv")
    for extension in ("xlsx", "ods"):
        with pd.ExcelWriter(f"book.{extension}") as book:
            pd.DataFrame({"about": ["a run"]}).to_excel(book, sheet_name="notes", index=False)
            wide.to_excel(book, sheet_name="run", startrow=2, startcol=1)
    script = """load version4.mat; u = u'; x = X(:, 1)'; t = 3:0.01:3.11; s.a = {1, [1 2; 3 4]};
        save octave.txt s title u x t; save -hdf5 octave.h5 u x; u = cat(3, u', u');
        save -z octave.gz u x t"""
    subprocess.run(["octave-cli", "--quiet", "--eval", NAMELESS + script], check=True)


def misplaced() -> None:
    """HDF5 that the reader has to refuse."""
    with h5py.File("roomy.h5", "w", libver="latest") as file:
        file.create_dataset("u", data=U, maxshape=(SIZE, 100), chunks=(4, 6))
    bfloat = h5py.h5t.IEEE_F32LE.copy()
    bfloat.set_fields(15, 7, 8, 0, 7)
    bfloat.set_precision(16)
    bfloat.set_size(2)
    with h5py.File("bfloat.h5", "w") as file:
        stored = h5py.h5d.create(file.id, b"u", bfloat, h5py.h5s.create_simple(U.shape))
        stored.write(h5py.h5s.ALL, h5py.h5s.ALL, U)


# Octave's own first line names the user and the machine.
NAMELESS = "save_header_format_string('# Created by Octave');"

if __name__ == "__main__":
    folder = ROOT / "tests" / "fixtures" / "files"
    folder.mkdir(exist_ok=True)
    os.chdir(folder)
    netcdf(3)
    netcdf(4)
    currents()
    hdf5()
    misplaced()
    others()
