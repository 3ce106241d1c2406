"""Labelled arrays are read as their NetCDF files are."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import stencilfit


@pytest.mark.parametrize("name", [None, "height"])
@pytest.mark.parametrize("time", [0.01, np.timedelta64(10, "ms")])
def test_names_and_coordinates_give_the_axes_and_the_speed(waves, name, time):
    coordinates = {"time": np.arange(20) * time, "x": np.arange(32) / 3.2, "label": "first"}
    frames = xr.DataArray(waves[0], coordinates, ("time", "x"), name).T
    for data in frames, frames.to_dataset(name="u"), {"u": frames}:
        model = stencilfit.train(data=data, fit=True, width=3, max_iterations=1)
        assert (model.grid.period, model.dt) == (10, 0.01)
        assert model.equation.speed == pytest.approx(10)


def test_dates_are_seconds(waves):
    dates = np.datetime64("2020-01-01") + np.arange(20) * np.timedelta64(1, "h")
    data = xr.DataArray(waves[0], {"time": dates}, ("time", "x"))
    assert stencilfit.gradcheck(data=data, speed=1 / 360_000, width=3).case.dt == 3600


def test_a_field_and_a_flow_keep_their_order_and_their_units():
    metres = {axis: (axis, np.arange(8.0), {"units": "m"}) for axis in "xy"}
    q = xr.DataArray(np.random.default_rng(0).random((8, 8)), metres, ("y", "x"))
    flow = xr.Dataset({"u": 0 * q + 100, "v": 0 * q})
    flow.u.attrs["units"] = flow.v.attrs["units"] = "cm/s"
    flow.to_netcdf("flow.nc", engine="scipy")
    flux = stencilfit.new(kind="transport")
    ours = stencilfit.simulate(flux, flow=flow, initial=q.T, until=3, cfl=1)
    theirs = stencilfit.simulate(flux, flow="flow.nc", initial=q.values, until=3, cfl=1)
    assert ours.steps == 3 and np.array_equal(ours.u, theirs.u)


def test_a_run_on_a_map_has_the_coordinates_and_dates_of_its_netcdf_file():
    dates = np.datetime64("2020-02-28") + np.arange(3) * np.timedelta64(1, "D")
    axes = {"time": dates, "depth": [0.0, 9.0], "lat": np.arange(50.0, 40, -1)}
    speeds = xr.DataArray(
        np.ones((3, 2, 10, 12)), axes | {"lon": np.arange(12.0)}, attrs={"units": "m/s"}
    )
    speeds[..., :2, :3] = np.nan
    for name, part in ("uo", speeds), ("vo", -speeds):
        part.to_dataset(name=name).to_netcdf(f"{name}.nc")
    flux, release = stencilfit.new(kind="monotone"), {"at": (5, 46), "radius": 2, "every": 1}
    run = stencilfit.simulate(flux, flow=["uo.nc", "vo.nc"], select={"depth": 1}, **release)
    tracer = run.to_xarray()
    assert tracer.time[0] == dates[0] and abs(tracer.time[-1] - dates[-1]) < np.timedelta64(1, "ms")
    assert np.array_equal(run.coordinates["lat"], axes["lat"]) and tracer[:, :2, :3].isnull().all()
    assert (tracer[-1] * tracer.cell_volume).sum() == pytest.approx(run.budget.end)
    flux.save("flux")
    flags = "--flow uo.nc --flow vo.nc --select depth=1 --at 5,46 --radius 2 -o out.nc"
    subprocess.run(
        [sys.executable, "-m", "stencilfit", "simulate", "flux", *flags.split()], check=True
    )
    xr.testing.assert_identical(xr.load_dataset("out.nc").tracer, tracer)
