"""Measures the monotone flux in published flows: for docs/accuracy.md and docs/performance.md.

usage: python -m scripts.measure.real_flows FOLDER paths | fronts | speed | cost | scaling

FOLDER holds the files that docs/oceans.md lists. It needs numba, and `speed` PyMPDATA.
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator

from scripts.command import ROOT, Json, binary, stencilfit, table
from scripts.measure.trajectories import REFINEMENT, Grid, refined, start_and_end

MONOTONE, DAY, EARTH = ROOT / "models" / "monotone.safetensors", 86400, 6371e3
GLOBCURRENT = "20020101000000-GLOBCURRENT-L4-CUReul_hs-ALT_SUM-v02.0-fv01.0.nc"
NEMO = ["ORCA025-N06_20000104d05U.nc", "ORCA025-N06_20000104d05V.nc", "coordinates.nc"]
BARENTS = ["Arctic20_1to5Feb_2016.nc"], "--flow-variables ubar,vbar --select time=0"


def flags_for(files: list[Path]) -> list[object]:
    return [word for it in files for word in ("--flow", it)]


def board(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A chessboard with squares of 10 cells."""
    return np.asarray(np.sin(np.pi * x / 10) * np.sin(np.pi * y / 10) > 0, dtype=float)


def centre(lon: np.ndarray, lat: np.ndarray, weights: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon), np.radians(lat)
    places = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat) + 0 * lon
    x, y, z = (np.nansum(weights * it) for it in places)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def patch_error(speeds: list[xarray.DataArray], run: xarray.Dataset, until: float) -> list[str]:
    """How far the patch's centre moves, and how far it ends from that of particles, in cells.

    Each cell's tracer is a particle. In a mixing ratio, its weight follows the fluid's volume.
    """
    lat, lon = (run[name].values for name in run.tracer.dims[1:])
    fields = [it.fillna(0).values for it in speeds]
    if lon[-1] - lon[0] > 350:
        fields = [np.concatenate([it, it[:, :1]], axis=1) for it in fields]
    axes = lat, np.append(lon, lon[0] + 360)[: fields[0].shape[1]]
    u, v = (RegularGridInterpolator(axes, it, bounds_error=False, fill_value=0) for it in fields)

    def rates(_: float, state: np.ndarray) -> np.ndarray:
        x, y = state.reshape(2, -1)
        places = y, (x - lon[0]) % 360 + lon[0]
        angles = np.append(u(places) / np.cos(np.radians(y)), v(places)) / EARTH
        return np.asarray(np.degrees(angles))

    (x, y), masses = np.meshgrid(lon, lat), (run.tracer * run.cell_volume).values
    held, tiny = masses[0] > 0, 1e-3
    starts = np.stack([x[held] + [[0], [tiny], [0]], y[held] + [[0], [0], [tiny]]])
    solved = solve_ivp(rates, (0, until), starts.ravel(), rtol=1e-9, atol=1e-9, t_eval=[until])
    ends = solved.y.reshape(starts.shape)
    (a, b), (c, d) = ends[:, 1:] - ends[:, :1]
    swelling = (a * d - b * c) * np.cos(np.radians(ends[1, 0])) / np.cos(np.radians(y[held]))
    truth = centre(ends[0, 0], ends[1, 0], masses[0][held] * swelling)
    cells = np.abs([lon[1] - lon[0], lat[1] - lat[0]])
    gaps = ((centre(x, y, masses[k]) - truth + 180) % 360 - 180 for k in (0, -1))
    return [f"{np.hypot(*(it / cells)):.2f}" for it in gaps]


def paths(data: Path, scratch: Path) -> None:
    currents, winds = (xarray.open_dataset(data / it) for it in (GLOBCURRENT, "eraint_uvz.nc"))
    of_sea = [it.isel(time=0) for it in currents.data_vars.values()]
    of_air = [winds[it].isel(level=1, month=0) for it in "uv"]
    rows, air = [], "--select level=1,month=0 --radius 6"
    for title, file, speeds, flags, days in (
        ("GlobCurrent, 28°E 35°S", GLOBCURRENT, of_sea, "--at 28,-35 --radius 1", 5),
        ("GlobCurrent, 24°E 36°S", GLOBCURRENT, of_sea, "--at 24,-36 --radius 0.75", 5),
        ("ERA-Interim, 60°W 45°N", "eraint_uvz.nc", of_air, f"--at -60,45 {air}", 3),
        ("ERA-Interim, 150°E 35°N", "eraint_uvz.nc", of_air, f"--at 150,35 {air}", 5),
        ("ERA-Interim, 100°E 86°N", "eraint_uvz.nc", of_air, f"--at 100,86 {air}", 5),
    ):
        words, frames = f"simulate {flags} --until {days * DAY} --every 100000", scratch / "out.nc"
        stencilfit(words, MONOTONE, "--flow", data / file, "-o", frames)
        with xarray.open_dataset(frames) as run:
            rows.append([f"{title}, {days} days", *patch_error(speeds, run, days * DAY)])
    print(table(["in cells", "the centre moves", "and misses the particles' by"], rows))


def projected(files: list[Path], flags: str, scratch: Path) -> Grid:
    words = f"simulate --divergence project --until 1 {flags}"
    stencilfit(words, MONOTONE, *flags_for(files), "--save-flow", scratch / "saved.npz")
    with np.load(scratch / "saved.npz") as saved:
        return Grid(saved["flow"], saved["volumes"], saved["mask"].astype(int))


def compared(files: list[Path], flags: str, frames: np.ndarray, days: int, scratch: Path) -> Json:
    np.save(truth := scratch / "truth.npy", frames)
    words = f"compare --divergence project --frame-dt {days * DAY} {flags}"
    report = stencilfit(words, MONOTONE, *flags_for(files), "--reference", truth)
    return {"learned" if it["is_model"] else it["name"]: it for it in report["schemes"]}


def at_sea(
    files: list[Path], flags: str, days: int, scratch: Path
) -> tuple[Json, Grid, np.ndarray]:
    grid = projected(files, f"{flags} --open x,y", scratch)
    frames = start_and_end(refined(grid), board, days * DAY)
    return (
        compared(files, f"{flags} --open x,y", frames[:, 1:-1, 1:-1], days, scratch),
        grid,
        frames,
    )


def in_the_air(data: Path, days: int, scratch: Path) -> Json:
    """January at 500 hPa, at 3°. The file's own points are the corners of the fine cells."""
    winds = xarray.open_dataset(data / "eraint_uvz.nc").isel(level=1, month=0).sortby("latitude")
    u, v, lat = winds.u.values, winds.v.values, winds.latitude.values.astype(float)
    lon, file = np.linspace(-180, 180, 481), scratch / "winds.npz"
    v = (v + np.roll(v, -1, 1))[1:] / 2
    np.savez(file, u=np.roll(u[1:] + u[:-1], -1, 1) / 2, v=v, lon=lon, lat=lat)
    fine = projected([file], "--faces right", scratch)
    psi = np.cumsum(fine.flow[0], axis=0)
    psi = np.pad(np.pad(psi, ((0, 0), (1, 0)), "wrap"), ((1, 0), (0, 0)))
    np.savez(
        file, psi=psi[::REFINEMENT, ::REFINEMENT], lon=lon[::REFINEMENT], lat=lat[::REFINEMENT]
    )
    return compared([file], "", start_and_end(fine, board, days * DAY), days, scratch)


def fronts(data: Path, scratch: Path) -> None:
    runs = {
        "Agulhas, 5 days": at_sea([data / GLOBCURRENT], "", 5, scratch)[0],
        "Barents, 30 days": at_sea([data / BARENTS[0][0]], BARENTS[1], 30, scratch)[0],
        "NEMO, 20 days": at_sea([data / it for it in NEMO], "--select depth=0", 20, scratch)[0],
        "ERA at 3°, 3 days": in_the_air(data, 3, scratch),
    }
    names, rows = ["order-5", "superbee", "osmp7", "mc", "lagrange"], []
    for title, run in runs.items():
        own, others = run["learned"]["mean_error"], [run[it]["mean_error"] for it in names]
        rows.append([title, f"{own:.3f}", *(f"{it:.3f} ({own / it:.2f})" for it in others)])
    print(table(["mean error", "learned", *names], rows))


@cache
def stepper(shape: tuple[int, ...], threads: int) -> Any:
    """PyMPDATA's two non-oscillatory passes."""
    from PyMPDATA import Options, Stepper

    options = Options(n_iters=2, nonoscillatory=True)
    return Stepper(options=options, grid=shape, non_unit_g_factor=True, n_threads=threads)


def mpdata(grid: Grid, start: np.ndarray, steps: int, until: float, threads: int) -> Any:
    """A solver in which huge cells in the margin hold the inflow."""
    from PyMPDATA import ScalarField, Solver, VectorField
    from PyMPDATA.boundary_conditions import Periodic

    scheme, unit = stepper(start.shape, threads), grid.volumes.max()
    u, v = grid.flow * until / steps / unit
    faces = np.concatenate([v[-1:], v]), np.concatenate([u[:, -1:], u], axis=1)
    halo = scheme.options.n_halo, (Periodic(), Periodic())
    return Solver(
        scheme,
        ScalarField(np.pad(start[1:-1, 1:-1], 1, "edge"), *halo),
        VectorField(faces, *halo),
        ScalarField(np.where(grid.mask == 1, grid.volumes / unit, 1e9), *halo),
    )


def speed(data: Path, scratch: Path) -> None:
    """Medians of 15 rounds, in turns. PyMPDATA has its longest step, and its best threads."""
    files, days, rows = [data / it for it in NEMO], 20, []
    _, grid, (start, end) = at_sea(files, "--select depth=0", days, scratch)
    wet = grid.mask == 1
    before = np.stack([np.roll(grid.flow[0], 1, 1), np.roll(grid.flow[1], 1, 0)])
    leaving = (np.maximum(grid.flow, 0) - np.minimum(before, 0)).sum(0)
    steps = int(np.ceil(days * DAY * (leaving[wet] / grid.volumes[wet]).max()))
    for _ in range(16):
        time.sleep(0.5)  # Numba's threads spin for a while after their work.
        own = compared(
            files, "--select depth=0", np.stack([start, end])[:, 1:-1, 1:-1], days, scratch
        )["learned"]
        began = time.perf_counter()
        stencilfit(
            f"simulate --select depth=0 --divergence project --until {days * DAY}",
            MONOTONE,
            *flags_for(files),
        )
        seconds = [own["seconds"], time.perf_counter() - began]
        for threads in 1, 2:
            solver = mpdata(grid, start, steps, days * DAY, threads)
            solver.advance(0)
            began = time.perf_counter()
            solver.advance(steps)
            seconds.append(time.perf_counter() - began)
        rows.append([*seconds[:2], min(seconds[2:])])
    ours, whole, theirs = (statistics.median(it) for it in zip(*rows[1:], strict=True))
    error = np.average(np.abs(solver.advectee.get() - end), weights=grid.volumes)
    print(f"ours: {own['steps']} steps in {ours:.3f} s, error {own['mean_error']:.3f}")
    print(f"the whole command, which also reads and projects: {whole:.2f} s")
    print(
        f"PyMPDATA: {steps} steps in {theirs:.3f} s ({theirs / ours:.1f} times), error {error:.3f}"
    )


def scaling(data: Path, scratch: Path) -> None:
    """NEMO's surface, interpolated onto finer cells, for 200 steps."""
    speeds = [
        xarray.open_dataset(data / NEMO[k])[it][0].fillna(0) for k, it in enumerate(("uos", "vos"))
    ]
    rows = []
    for count in 500, 1000, 2000:
        places = {"y": np.linspace(0, 200, count), "x": np.linspace(0, 150, count)}
        u, v = (it.reset_coords(drop=True).interp(places).values for it in speeds)
        degrees = np.linspace(0, 30, count)
        np.savez(file := scratch / "fine.npz", u=u, v=v, lon=degrees, lat=degrees + 40)
        row = [f"{count}²"]
        for flags in "", "--divergence project":
            words = f"simulate --faces centre {flags} --flow {file} --until"
            probe = stencilfit(f"{words} {6e6 / count}", MONOTONE)
            until = 199.5 * 0.9 * probe["dt"] / probe["cfl"]
            call = [
                "time",
                "-f",
                "%e %M",
                binary(),
                *words.split(),
                str(until),
                "-q",
                str(MONOTONE),
            ]
            printed = subprocess.run(call, capture_output=True, text=True, check=True).stderr
            seconds, kilobytes = printed.split()[-2:]
            row.append(f"{float(seconds):.1f} s, {int(kilobytes) / 1000:.0f} MB")
        rows.append(row)
    print(table(["200 steps", "as a ratio", "projected"], rows))


def cost(_: Path, scratch: Path) -> None:
    """Nanoseconds for a cell and a step, for noise in eddies at 512². The least of five."""
    x = 2 * np.pi * np.arange(513) / 512
    psi, random = (
        np.sin(x) * np.sin(x[:, None]) + np.cos(2 * x + x[:, None]),
        np.random.default_rng(0),
    )
    u, v = np.diff(psi[:, 1:], axis=0), -np.diff(psi[1:], axis=1)
    np.save(start := scratch / "start.npy", random.random((512, 512)))
    sizes = {it: random.uniform(0.99, 1, u.shape) for it in ("pm", "pn")}
    sizes["mask_rho"] = random.random(u.shape) > 0.001
    flows: dict[str, tuple[dict[str, Any], str]] = {
        "equal cells": ({}, "--period 512"),
        "land and volumes": (sizes, "--divergence project"),
        "and divergence": (sizes, "--divergence ratio"),
    }

    def seconds(model: Path, title: str, until: int) -> tuple[float, int]:
        arrays, flags = flows[title]
        np.savez(file := scratch / "flow.npz", u=u, v=v, **arrays)
        words = f"simulate --faces right --periodic x,y --until {until} {flags}"
        began = time.perf_counter()
        steps = stencilfit(words, model, "--flow", file, "--initial", start)["steps"]
        return time.perf_counter() - began, steps

    rows = []
    for model in MONOTONE, MONOTONE.with_stem("transport"):
        titles = list(flows)[: 3 if model == MONOTONE else 2]
        rounds = [
            [[seconds(model, it, until) for until in (400, 20000)] for it in titles]
            for _ in range(5)
        ]
        (short, few), (long, many) = np.min(rounds, axis=0).transpose(1, 2, 0)
        each = 1e9 * (long - short) / (many - few) / u.size
        rows.append([model.stem, *(f"{it:.1f} ns ({it / each[0]:.2f})" for it in each)])
    print(table(["a cell and a step", *flows], rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paths, fronts, speed, cost, scaling)}
    if len(sys.argv) != 3 or sys.argv[2] not in parts:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        parts[sys.argv[2]](Path(sys.argv[1]), Path(folder))
