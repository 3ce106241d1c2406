"""A linear model's right-hand side Du as a JAX function."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from safetensors.numpy import load_file

# Without this JAX rounds the weights to float32, which the certificate does not cover.
jax.config.update("jax_enable_x64", True)


def load_rate(model: str) -> Callable[[jax.Array], jax.Array]:
    """Maps u, of shape (N,), to Du. Use jax.vmap for a batch."""
    weight = jnp.asarray(load_file(model)["weight"].ravel())

    def rate(u: jax.Array) -> jax.Array:
        # jnp.convolve would flip the stencil.
        return jnp.correlate(jnp.pad(u, len(weight) // 2, mode="wrap"), weight, mode="valid")

    compiled: Callable[[jax.Array], jax.Array] = jax.jit(rate)
    return compiled
