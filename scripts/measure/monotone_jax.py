"""The loss of a monotone flux in JAX, written from the definition in a dump of `gradcheck`."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from scripts.measure.transport_jax import shifted

Array = Any


def time_training(dump: Path, gradients: int, probes: int) -> float:
    """The seconds to compile the loss and its gradient, and to call each so often."""
    case = np.load(dump)
    frames, courant = case["frames"].transpose(1, 2, 0), case["courants"]
    reach, every = case["hidden"].shape[1] // 2, int(case["steps"][1])

    def loss(weights: tuple[Array, Array]) -> Array:
        outputs: Array = sum(row[:, None] * courant**k for k, row in enumerate(weights[0]))

        def step(q: Array, _: None) -> tuple[Array, None]:
            near = shifted(q, reach, 0)
            sign = jnp.where(near(1) < q, -1.0, 1.0)
            d = [sign * (near(j + 1) - near(j)) for j in range(-reach, reach)]
            x = [b - a for a, b in zip(d, d[1:], strict=False)]
            sums = [
                sum(w * e for w, e in zip(it, [*x, d[reach]], strict=True)) for it in weights[1]
            ]
            x += [jax.nn.relu(it) for it in sums]
            rise = d[reach] / 2 + sum(w * e for w, e in zip(outputs, x, strict=True))
            cap = jnp.minimum(courant * d[reach], (1 - courant) * d[reach - 1])
            flux = courant * q + sign * jax.nn.relu(
                jnp.minimum(courant * (1 - courant) * rise, cap)
            )
            return q - flux + shifted(flux, 1, 0)(-1), None

        def span(q: Array, truth: Array) -> tuple[Array, Array]:
            q, _ = jax.lax.scan(jax.checkpoint(step), q, None, length=every)
            return q, jnp.sqrt((q - truth) ** 2 + 1e-6).mean(0)

        return jnp.log(1e-3 + jax.lax.scan(span, frames[0], frames[1:])[1].mean(0)).mean()

    start, weights = time.perf_counter(), (case["output"], case["hidden"])
    value, slopes = jax.jit(loss), jax.jit(jax.value_and_grad(loss))
    for _ in range(gradients):
        found = np.concatenate([np.ravel(it) for it in slopes(weights)[1]])
    for _ in range(probes):
        float(value(weights))
    assert np.abs(found - case["gradient"]).max() < 1e-6 * np.abs(found).max()
    return time.perf_counter() - start
