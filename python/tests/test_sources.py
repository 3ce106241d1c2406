"""An object of another library gives what its file would."""

import datetime
import os
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stencilfit

T, X = 10.0 * np.arange(12), np.arange(16) / 16
U = np.exp(np.sin(2 * np.pi * (X - 1e-3 * T[:, None])))
QUICKLY = dict(speed=1e-3, width=3, integrator="rk4", unroll=1, max_iterations=2)


@pytest.fixture
def packed():
    times = ("time", T, {"units": "minutes since 2000-1-1", "calendar": "noleap"})
    data = xr.Dataset({"u": (("x", "time"), U.T)}, {"time": times, "x": ("x", X, {"units": "km"})})
    packing = {"dtype": "int16", "scale_factor": 1e-4, "add_offset": 1.5, "_FillValue": -32000}
    data.to_netcdf("u.nc", encoding={"u": packing})
    return "u.nc"


@pytest.mark.parametrize(
    "load",
    [
        xr.load_dataset,
        lambda path: xr.load_dataset(path).u,
        lambda path: xr.load_dataset(path, decode_cf=False),
        netCDF4.Dataset,
        lambda path: netCDF4.Dataset(path)["u"],
        h5py.File,
        lambda path: h5py.File(path)["u"],
    ],
)
def test_packing_axes_and_dates_are_those_of_the_file(packed, load):
    of_file, of_object = (stencilfit.train(data=it, **QUICKLY) for it in (packed, load(packed)))
    assert of_object.dt == of_file.dt == 10 and of_object.grid.points == 16
    assert of_object.training.loss == pytest.approx(of_file.training.loss, rel=1e-6)


def test_a_data_frame_is_its_csv():
    table = pd.DataFrame(U, pd.Index(T, name="t"), X)
    table.to_csv("u.csv")
    of_file = stencilfit.train(data="u.csv", **QUICKLY)
    assert stencilfit.train(data=table, **QUICKLY) == of_file
    assert stencilfit.train(data=table.reset_index(), **QUICKLY) == of_file


def test_gaps_are_refused_however_they_are_marked():
    holed = np.where(np.eye(*U.shape) > 0, -999.0, U)
    marked = xr.DataArray(holed, dims=("t", "x"), attrs={"_FillValue": -999.0})
    for data in marked, [np.ma.masked_less(row, 0) for row in holed]:
        with pytest.raises(ValueError, match="missing|NaN"):
            stencilfit.train(data=data, frame_dt=10, **QUICKLY)


@pytest.mark.parametrize("gap", [np.timedelta64(10, "ns"), datetime.timedelta(seconds=10)])
def test_a_duration_is_no_number(gap):
    with pytest.raises(TypeError, match="duration"):
        stencilfit.train(data=U, frame_dt=gap, **QUICKLY)


def test_importing_leaves_the_environment_alone():
    clean = {name: it for name, it in os.environ.items() if not name.endswith("_NUM_THREADS")}
    code = "import os; old = dict(os.environ); import stencilfit; assert os.environ == old"
    subprocess.run([sys.executable, "-c", code], env=clean, check=True)


@pytest.mark.parametrize("load", [netCDF4.Dataset, h5py.File])
def test_coordinates_in_a_parent_group_come_along(load):
    with netCDF4.Dataset("g.nc", "w") as file:
        for name, values in (("t", T), ("x", X)):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file.createGroup("run").createVariable("u", "f8", ("t", "x"))[:] = U
    assert stencilfit.train(data=load("g.nc")["run/u"], **QUICKLY).dt == 10


def test_an_array_named_t_is_a_temperature_beside_a_vector_of_times():
    x, t = np.arange(32) / 32, 0.01 * np.arange(12)
    data = {"T": np.sin(2 * np.pi * (x - t[:, None])), "t": t, "x": x}
    model = stencilfit.train(data=data, width=3, max_iterations=1)
    assert (model.data.variable, model.data.frame_dt) == ("T", 0.01)
