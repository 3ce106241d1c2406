"""A linear model's right-hand side Du as a Devito operator, through custom weights."""

from collections.abc import Callable

import numpy as np
from devito import Dimension, Eq, Function, Grid, Operator, configuration
from safetensors.numpy import load_file

configuration["log-level"] = "WARNING"


def load_rate(model: str, points: int) -> Callable[[np.ndarray], np.ndarray]:
    """Maps u, of shape (points,), to Du."""
    weight = load_file(model)["weight"].ravel()
    half = len(weight) // 2
    grid = Grid(shape=(points,), dtype=np.float64)
    (x,) = grid.dimensions
    u = Function(name="u", grid=grid, space_order=2 * half)
    du = Function(name="du", grid=grid, space_order=0)
    # Devito prints plain numbers with nine digits. Weights in a Function keep every bit.
    offset = Dimension("j")
    weights = Function(
        name="w", grid=grid, dimensions=(x, offset), shape=(points, len(weight)), space_order=0
    )
    weights.data[:] = weight
    operator = Operator(Eq(du, u.dx(weights=weights)))

    def rate(values: np.ndarray) -> np.ndarray:
        # Devito has no periodic boundary, so the halo gets the images.
        u.data_with_halo[:] = np.pad(values, 2 * half, mode="wrap")
        operator.apply(h_x=1.0)
        return np.array(du.data)

    return rate
