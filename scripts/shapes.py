"""Shapes from a sine to a hat, and a linear model's error on them. None is the bump."""

from __future__ import annotations

from collections.abc import Callable
from math import factorial

import numpy as np
from command import Json

# Each has height 1, as a function of y = 2x/P − 1.
SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "sine": lambda y: np.sin(np.pi * y),
    "exp of a sine": lambda y: np.exp(2 * np.sin(np.pi * y) - 2),
    "wide Gaussian": lambda y: np.exp(-((y / 0.2) ** 2)),
    "narrow Gaussian": lambda y: np.exp(-((y / 0.1) ** 2)),
    "wave packet": lambda y: np.exp(-((y / 0.2) ** 2)) * np.cos(8 * np.pi * y),
    "cosine bell": lambda y: np.cos(np.pi * np.minimum(np.abs(y), 0.5)) ** 2,
    "hat": lambda y: np.maximum(0, 1 - 2.5 * np.abs(y)),
}
TIMES = 40


def errors(report: Json) -> np.ndarray:
    """The largest error on each shape, at 40 times over the horizon, from exact start-up frames.

    The truth is the exact solution from the shape's trigonometric interpolant on the grid.
    """
    points, dt = report["grid"]["points"], report["dt"]
    h = report["grid"]["period"] / points
    courant = report["equation"]["speed"] * dt / h
    diffusion = report["equation"]["diffusivity"] * dt / h**2
    stencil = -courant * np.array(report["w1"]) + diffusion * np.array(report["w2"])
    theta = 2 * np.pi * np.arange(points // 2 + 1) / points
    z = np.expm1(1j * np.outer(theta, np.arange(len(stencil)) - len(stencil) // 2)) @ stencil
    alpha = report["alpha"] or [1.0]
    if not report["alpha"]:
        z = sum(z**k / factorial(k) for k in range(1, int(report["integrator"][2]) + 1))
    step = np.tile(np.eye(len(alpha), k=-1, dtype=np.clongdouble), (len(z), 1, 1))
    step[:, 0] = np.outer(z, alpha)
    step[:, 0, 0] += 1
    exponent = -1j * courant * theta - diffusion * theta**2
    state = np.exp(np.outer(exponent, np.arange(len(alpha))[::-1]))[..., None]

    every = max(1, round(report["evaluation"]["until"] / dt / TIMES))
    jump = np.linalg.matrix_power(step, every)
    y = 2 * np.arange(points) / points - 1
    spectra = np.fft.rfft([shape(y) for shape in SHAPES.values()])
    worst = np.zeros(len(SHAPES))
    for time in range(1, TIMES + 1):
        state = jump @ state
        gap = (state[:, -1, 0] - np.exp(exponent * time * every)).astype(np.complex128)
        worst = np.maximum(worst, np.abs(np.fft.irfft(spectra * gap, points)).max(axis=1))
    return worst
