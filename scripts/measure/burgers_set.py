"""Writes a small benchmark set of Burgers' equation: cases of 51 frames and 160 points.

usage: python -m scripts.measure.burgers_set FILE.npz [CASES]
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

NU, GAP, FINE, POINTS = 0.003, 0.01, 640, 160
FLAGS = f"--nonlinearity 1 --nu {NU} --integrator ab2 --exact-degree 0 --substeps 4 --holdout 0.2"


def write(path: Path, cases: int = 20) -> None:
    """From four random waves, by RK4 with an integrating factor on a grid four times as fine."""
    random, k = np.random.default_rng(0), 2 * np.pi * np.arange(FINE // 2 + 1)
    modes = np.zeros((cases, len(k)), complex)
    modes[:, 1:5] = random.normal(size=(cases, 4, 2)) @ np.array([1, 1j]) / np.arange(1, 5)
    modes /= np.abs(np.fft.irfft(modes)).max(axis=1, keepdims=True)
    dt, frames = GAP / 20, []
    half = np.exp(-NU * k**2 * dt / 2)

    def change(v: np.ndarray) -> np.ndarray:
        return np.asarray(-0.5j * dt * k * np.fft.rfft(np.fft.irfft(v) ** 2))

    for _ in range(51):
        frames.append(np.fft.irfft(modes)[:, :: FINE // POINTS])
        for _ in range(20):
            a = change(modes)
            b = change(half * (modes + a / 2))
            c = change(half * modes + b / 2)
            d = change(half**2 * modes + half * c)
            modes = half**2 * (modes + a / 6) + half * (b + c) / 3 + d / 6
    np.savez(path, u=np.stack(frames, axis=1), x=np.arange(POINTS) / POINTS, t=GAP * np.arange(51))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    write(Path(sys.argv[1]), *map(int, sys.argv[2:]))
