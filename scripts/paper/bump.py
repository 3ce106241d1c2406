"""The paper's bump, and the truncation error of a stencil on it."""

from __future__ import annotations

import numpy as np

MODES = np.arange(301)


def bump(x: np.ndarray) -> np.ndarray:
    """Its values, with a period of 1."""
    return np.asarray(np.exp(-1 / np.maximum(1 - (2 * (x % 1) - 1) ** 2, 1e-9)))


COEFFICIENTS = np.fft.rfft(bump(np.arange(8192) / 8192)).real[MODES] / 8192


def on_grid(waves: np.ndarray, points: int) -> np.ndarray:
    """The real series with these coefficients for the modes 0 to 300."""
    aliased = np.zeros(points, dtype=np.complex128)
    np.add.at(aliased, MODES % points, waves * np.where(MODES == 0, 1, 2))
    return np.asarray(points * np.fft.ifft(aliased).real)


def one_step_error(w1: np.ndarray, w2: np.ndarray, points: int) -> float:
    """The largest error of one AB2 step of 1e-5 from the exact bump, with c = 1 and ν = 1e-4."""
    dt, nu, k = 1e-5, 1e-4, 2 * np.pi * MODES
    offsets = np.arange(len(w1)) - len(w1) // 2
    z = dt * (-points * w1 + nu * points**2 * w2) @ np.exp(1j * np.outer(offsets, k / points))
    g = np.exp((-1j * k - nu * k**2) * dt)
    return float(np.abs(on_grid(COEFFICIENTS * (g + z * (1.5 * g - 0.5) - g * g), points)).max())
