"""Times the reading of files at a usual size and at ten times that, and of some that inflate.

Each command runs under a cap of 1 GB. It also needs h5py, openpyxl and GNU time.
"""

from __future__ import annotations

import gzip
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import openpyxl
from numpy.typing import NDArray
from scipy.io import netcdf_file, savemat

from scripts.command import binary, table

Array = NDArray[Any]


def waves(frames: int, points: int) -> tuple[Array, Array, Array]:
    t, x = 1e-3 * np.arange(frames), np.arange(points) / points
    return t, x, np.sin(2 * np.pi * (x - t[:, None]))


def wide(path: Path, frames: int, points: int) -> None:
    t, x, u = waves(frames, points)
    header = "t," + ",".join(f"x={value} m" for value in x)
    np.savetxt(path, np.c_[t, u], "%.9g", ",", header=header, comments="")


def tidy(path: Path, frames: int) -> None:
    t, x, u = waves(frames, 100)
    rows = np.c_[np.repeat(t, 100), np.tile(x, frames), u.ravel()]
    np.savetxt(path, np.random.default_rng(0).permutation(rows), "%.9g")


def sheet(path: Path, frames: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    rows = book.create_sheet("u")
    for row in waves(frames, 100)[2]:
        rows.append(row.tolist())
    book.save(path)


def netcdf(path: Path, frames: int) -> None:
    with netcdf_file(path, "w") as file:
        file.createDimension("time", None)
        file.createDimension("x", 100)
        file.createVariable("u", "f", ("time", "x"))[:] = waves(frames, 100)[2]


def octave(path: Path, frames: int) -> None:
    header = f"name: u\ntype: matrix\nrows: {frames}\ncolumns: 100"
    np.savetxt(path, waves(frames, 100)[2], "%.9g", header=header)


def groups(path: Path, count: int) -> None:
    t, x, u = waves(4, 8)
    with h5py.File(path, "w") as file:
        for run in range(count):
            file.update({f"{run}/u": u, f"{run}/t": t, f"{run}/x": x})
        file["u"] = h5py.SoftLink(f"/{count - 1}/u")


def gzip_of_spaces(path: Path) -> None:
    path.write_bytes(gzip.compress(b" " * 2**24) * 256)


def sheet_of_spaces(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**30)


def repeated_cells(path: Path) -> None:
    cell = '<table:table-cell table:number-columns-repeated="9999" office:value="1"/>'
    with zipfile.ZipFile(path, "w") as archive:
        row = f'<table:table-row table:number-rows-repeated="9999">{cell}</table:table-row>'
        archive.writestr("content.xml", row)


def unwritten(path: Path) -> None:
    with h5py.File(path, "w") as file:
        file.create_dataset("u", (10**6, 900), "f8", chunks=True)


GROWING: list[tuple[str, int, Callable[[Path, int], None]]] = [
    ("wide text: rows of 100", 5000, lambda path, size: wide(path, size, 100)),
    ("wide text: headings", 50_000, lambda path, size: wide(path, 4, size)),
    ("tidy text, shuffled: frames of 100", 2000, tidy),
    ("xlsx: rows of 100", 1000, sheet),
    ("Octave's text: rows of 100", 5000, octave),
    (
        "Matlab v4: rows of 100",
        10_000,
        lambda path, size: savemat(path, {"u": waves(size, 100)[2]}, False, "4"),
    ),
    ("NetCDF-3: records of 100", 50_000, netcdf),
    ("HDF5: groups of 3 arrays", 2000, groups),
]


def measure(path: Path, model: Path, is_refused: bool = False) -> str:
    """Time and peak memory of a run that reads a whole file, and finds it to be of another grid."""
    variable = ["--variable", "u"] if h5py.is_hdf5(path) else []
    call = [binary(), "simulate", str(model), "--reference", str(path), *variable]
    capped = ["sh", "-c", 'ulimit -v 1000000; exec time -f "%e %M" "$@"', "sh", *call]
    said = subprocess.run(capped, capture_output=True, text=True, check=False).stderr
    if ("above the limit" if is_refused else "the scheme has") not in said:
        raise RuntimeError(said)
    seconds, kilobytes = said.split()[-2:]
    return f"{seconds} s, {int(kilobytes) // 1000} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, model = Path(folder, "data"), Path(folder, "model")
        subprocess.run([binary(), "new", "-q", "-o", model], check=True, capture_output=True)
        rows = []
        for name, size, write in GROWING:
            rows.append([name, f"{size:,}"])
            for factor in (1, 10):
                write(path, factor * size)
                rows[-1].append(measure(path, model))
        print(table(["file", "size", "at that size", "at ten times that"], rows))
        for bomb in (gzip_of_spaces, sheet_of_spaces, repeated_cells, unwritten):
            bomb(path)
            print(f"{bomb.__name__}: refused in {measure(path, model, is_refused=True)}")


if __name__ == "__main__":
    main()
