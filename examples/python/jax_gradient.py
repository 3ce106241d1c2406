"""Has stencilfit judge the gradient of a loss that is written in JAX."""

import jax
import jax.numpy as jnp

import stencilfit

jax.config.update("jax_enable_x64", True)

model = stencilfit.new(stencil="upwind-1", width=5, diffusivity=0.002, cfl=0.2)
case = stencilfit.gradcheck(model=model).case


def loss(weights: jax.Array) -> jax.Array:
    """Half the squared error of AB2 steps from two true frames, as `case.definition` says."""
    w1, w2 = weights.reshape(2, -1)
    w = -case.speed / case.spacing * w1 + case.diffusivity / case.spacing**2 * w2

    def rate(u: jax.Array) -> jax.Array:
        return jnp.stack([jnp.roll(u, -j, axis=-1) for j in case.offsets], axis=-1) @ w

    before, u, *truths = jnp.swapaxes(case.frames, 0, 1)
    total = jnp.zeros(())
    for truth in truths:
        before, u = u, u + case.dt * (1.5 * rate(u) - 0.5 * rate(before))
        total += 0.5 * jnp.sum((u - truth) ** 2)
    return total


check = stencilfit.gradcheck(jax.grad(loss), model=model)
print(check)
