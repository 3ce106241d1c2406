"""The transport scheme in JAX, in each of the forms that may be the quickest."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)

Array = Any


def shifted(values: Array, halo: int, axis: int) -> Callable[[int], Array]:
    """Slices of one padded copy, which XLA fuses better than rolls."""
    widths = [(halo, halo) if k == axis else (0, 0) for k in range(values.ndim)]
    padded, count = jnp.pad(values, widths, mode="wrap"), values.shape[axis]
    return lambda j: jax.lax.slice_in_dim(padded, halo + j, halo + j + count, axis=axis)


def face_weights(table: np.ndarray, rho: Array, u: Array, axis: int) -> tuple[list[Array], Array]:
    """The weight of each jump in what a face carries beyond the mean, and the next density."""
    reach, near = len(table) // 2, shifted(u, 1, axis)
    left, right = u - near(-1), near(1) - u
    courant = 2 * abs(u) / (rho + shifted(rho, 1, axis)(1) - (left + right) / 2)
    r = [jnp.polyval(row[::-1], courant, unroll=len(row)) for row in table]
    k = [abs(u) * (1 - courant) * jnp.where(u < 0, b, a) for a, b in zip(r, r[::-1], strict=True)]
    shared = [(own + shifted(own, reach, axis)(j)) / 2 for j, own in enumerate(k, -reach)]
    shared[reach] -= abs(u) / 2 + (left**2 + right**2) / 8 + abs(right - left) / 16
    return shared, rho - left


def sweep(table: np.ndarray, q: Array, rho: Array, u: Array, axis: int) -> tuple[Array, Array]:
    weights, after = face_weights(table, rho, u, axis)
    reach = len(table) // 2
    near = shifted(q, reach + 1, axis)
    flux = u * (q + near(1)) / 2
    flux += sum(it * (near(j + 1) - near(j)) for j, it in enumerate(weights, -reach))
    return (rho * q - flux + shifted(flux, 1, axis)(-1)) / after, after


def stencil(table: np.ndarray, rho: Array, u: Array, axis: int, is_shear: bool) -> list[Array]:
    """A steady sweep as weights of the neighbours. In a shear, each line needs only one set."""
    weights, after = face_weights(table, rho, u, axis)
    reach, zero = len(table) // 2, jnp.zeros_like(u)
    of_cells = [a - b for a, b in zip([zero, *weights], [*weights, zero], strict=True)]
    of_cells[reach] += u / 2
    of_cells[reach + 1] += u / 2
    earlier = [jnp.roll(it, 1, axis) for it in of_cells]
    result = [(a - b) / after for a, b in zip([*earlier, zero], [zero, *of_cells], strict=True)]
    result[reach + 1] += rho / after
    return [jax.lax.slice_in_dim(it, 0, 1, axis=axis) if is_shear else it for it in result]


def forms(
    table: np.ndarray, flow: np.ndarray, clock: np.ndarray, is_shear: bool
) -> dict[str, Callable[[Array], Array]]:
    """Functions that carry a field through `flow` times each step's entry of `clock`."""
    (u, v), ones = jnp.asarray(flow), jnp.ones(flow.shape[1:])
    joined = (clock + np.append(0, clock[:-1])) / 2

    def afresh(q: Array, u: Array, v: Array) -> Array:
        def step(state: tuple[Array, Array], shares: Array) -> tuple[tuple[Array, Array], None]:
            return sweep(table, *sweep(table, *state, shares[0] * u, 1), shares[1] * v, 0), None

        (q, rho), _ = jax.lax.scan(step, (q, ones), np.stack([joined, clock], axis=1))
        return sweep(table, q, rho, clock[-1] / 2 * u, 1)[0]

    def stored(q: Array, u: Array, v: Array, rolls: bool) -> Array:
        half = (u - jnp.roll(u, 1, 1)) / 2
        along = [stencil(table, 1 - half, v, 0, is_shear), stencil(table, 1 + half, u, 1, is_shear)]

        def apply(q: Array, axis: int) -> Array:
            reach = len(along[axis]) // 2
            near = (lambda j: jnp.roll(q, -j, axis)) if rolls else shifted(q, reach, axis)
            # Without the barrier, XLA computes the first sweep anew for each term of the second.
            total = sum(it * near(j) for j, it in enumerate(along[axis], -reach))
            return jax.lax.optimization_barrier(total)

        q = apply(sweep(table, q, ones, u / 2, 1)[0], 0)
        q = jax.lax.fori_loop(1, len(clock), lambda _, q: apply(apply(q, 1), 0), q)
        return sweep(table, q, 1 + half, u / 2, 1)[0]

    quick_afresh, quick_stored = jax.jit(afresh), jax.jit(stored, static_argnums=3)
    if np.any(clock != 1):
        return {"weights afresh": lambda q: quick_afresh(q, u, v)}
    return {
        "stored weights, slices": lambda q: quick_stored(q, u, v, False),
        "stored weights, rolls": lambda q: quick_stored(q, u, v, True),
    }
