"""Times whole commands, with their peak memory, for docs/performance.md.

It needs GNU time, and 2 GB of space for its files.
"""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np

from scripts.command import binary, table

CALLS = [
    "train -o model",
    "train --left dirichlet --right outflow -o model",
    "train --kind transport -o model",
    "train --kind monotone -o model",
    "train --kind wave -o model",
    "train --method paper -N 10001 -Q 10 -o model",
    "train --method paper -N 10001 -Q 100 -o model",
    "study --preset paper -o paper",
    "compare small --reference long.npy",
    "train --data large.npy --frame-dt 0.0005 -o model",
    "train --data large.h5 --frame-dt 0.0005 -o model",
]


def waves(phase: float, frames: int, points: int, dt: float) -> np.ndarray:
    travelled = np.arange(points) / points - dt * np.arange(frames)[:, None]
    return np.array(np.exp(np.sin(2 * np.pi * travelled + phase)))


def write_files(folder: Path) -> None:
    """200,000 frames of 32 points, and 1 GB of f32 as npy and as chunked HDF5."""
    np.save(folder / "long", waves(0, 200_000, 32, 0.01))
    shape = 1250, 200, 1000
    array = np.lib.format.open_memmap(folder / "large.npy", "w+", np.float32, shape)
    with h5py.File(folder / "large.h5", "w") as file:
        dataset = file.create_dataset("u", shape, np.float32, chunks=True)
        for case in range(shape[0]):
            array[case] = waves(case, shape[1], shape[2], 0.0005)
        for first in range(0, shape[0], dataset.chunks[0]):
            dataset[first : first + dataset.chunks[0]] = array[first : first + dataset.chunks[0]]
    array.flush()


def measure(words: str, folder: Path) -> list[str]:
    call = ["time", "-f", "%e %M", binary(), *words.split(), "--quiet"]
    done = subprocess.run(call, cwd=folder, capture_output=True, text=True, check=True)
    seconds, kilobytes = done.stderr.split()[-2:]
    return [f"`{words}`", f"{seconds} s", f"{int(kilobytes) // 1000} MB"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch))
        measure("train -N 32 --dt 0.01 -o small", Path(scratch))
        rows = [measure(words, Path(scratch)) for words in CALLS]
        print(table(["command", "time", "peak memory"], rows))
