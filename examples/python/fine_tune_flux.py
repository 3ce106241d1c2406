"""Fine-tunes the monotone flux on frames of small smooth blobs, and tries it on unseen ones."""

from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np

import stencilfit

jax.config.update("jax_enable_x64", True)

CELLS, STEPS, TURN = 32, 12, 0.05  # TURN is the angle of one step.
y, x = np.mgrid[:CELLS, :CELLS] - (CELLS - 1) / 2
flow = [-TURN * y, TURN * x]


def frames(seed: int, cases: int) -> tuple[np.ndarray, np.ndarray]:
    """Blobs in a solid rotation, at the start and after the steps."""
    random = np.random.default_rng(seed)
    size = random.uniform(1.2, 2, (cases, 1, 1))
    centre = random.uniform(3, 9, size.shape) * np.exp(2j * np.pi * random.random(size.shape))
    first, last = (
        np.exp(-(np.abs(x + 1j * y - centre * np.exp(1j * angle)) ** 2) / (2 * size**2))
        for angle in (0, TURN * STEPS)
    )
    return first, last


flux = stencilfit.load(Path(__file__).parents[2] / "models/monotone.safetensors")
advance = flux.stepper(jnp)
first, last = frames(seed=0, cases=6)


def loss(weights: jax.Array) -> jax.Array:
    return jnp.mean((advance(first, flow, STEPS, weights) - last) ** 2)


tuned = stencilfit.train(loss=jax.jit(jax.value_and_grad(loss)), init=flux, max_iterations=60)

start, truth = frames(seed=1, cases=20)
before, after = (
    np.sqrt(np.mean((model.stepper(np)(start, flow, STEPS) - truth) ** 2))
    for model in (flux, tuned)
)
print(f"RMS error on unseen frames: {before:.2e} before, {after:.2e} after")
print(f"that is {before / after:.1f} times less; certified: {tuned.stability.certified}")
print(f"on Zalesak's disc: {flux.evaluation.disc_error:.3f} and {tuned.evaluation.disc_error:.3f}")
