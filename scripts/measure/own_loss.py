"""Measures training on a user's loss, for docs/accuracy.md. It needs the Python package and JAX."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

import stencilfit

jax.config.update("jax_enable_x64", True)

STEPS = 10
model = stencilfit.train(integrator="ab2", dt_factor=1.1)
advance = model.stepper(jnp)


def misfit(frames: np.ndarray) -> Callable[..., Any]:
    """The built-in loss of AB2, on frames as (time, case, x)."""

    def loss(weights: jax.Array) -> jax.Array:
        run = advance(frames[1], len(frames) - 2, weights, before=frames[:1], every=1)
        return ((run - frames[2:]) ** 2).sum() / 2

    compiled: Callable[..., Any] = jax.jit(jax.value_and_grad(loss))
    return compiled


def carried(starts: np.ndarray, speed: float, steps: int) -> np.ndarray:
    """The exact frames from these starts, as (time, case, x)."""
    waves, times = np.arange(51), model.dt * np.arange(steps + 1)[:, None, None]
    return np.fft.irfft(np.fft.rfft(starts) * np.exp(-2j * np.pi * waves * speed * times), 101)


def random_waves(amplitudes: np.ndarray) -> np.ndarray:
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((4, len(amplitudes))))
    return np.fft.irfft(np.pad(amplitudes * phases, [(0, 0), (1, 0)]), 101) * 50


x = np.arange(101) / 101
DATA = {
    "1 wave": random_waves(np.ones(1)),
    "3 waves": random_waves(np.ones(3)),
    "10 waves, falling as 1/k": random_waves(1 / np.arange(1, 11)),
    "20 waves, falling as 1/k": random_waves(1 / np.arange(1, 21)),
    "exp sin 2πx": np.exp(np.sin(2 * np.pi * x))[None],
    "all waves, falling as 1/k⁴": random_waves(np.arange(1.0, 51) ** -4),
}
bump = stencilfit.simulate(model, until=model.dt).u[0]


def bump_error(scheme: stencilfit.Model, speed: float) -> float:
    """The largest error over 20 periods, from one frame."""
    truth = carried(bump[None], speed, round(20 / model.dt))[:, 0]
    return float(stencilfit.simulate(scheme, reference=truth, frame_dt=model.dt).max_error)


cases = stencilfit.gradcheck(model=model, decay=8).case.frames.swapaxes(0, 1)
own = stencilfit.train(loss=misfit(cases), init="upwind-1", integrator="ab2", dt_factor=1.1)
print(f"built-in loss: {model.evaluation.max_error:.3e}, in JAX: {own.evaluation.max_error:.3e}")

print("| data | same speed, over the model's error | 2% faster, over the error afresh |")
for name, starts in DATA.items():
    same = stencilfit.train(loss=misfit(carried(starts, 1, STEPS)), init=model)
    frames = carried(starts, 1.02, STEPS)
    faster = stencilfit.train(loss=misfit(frames), init=model)
    afresh = stencilfit.train(
        data=frames.swapaxes(0, 1), speed=1.02, frame_dt=model.dt, substeps=1, integrator="ab2"
    )
    assert same.stability.certified and faster.stability.certified
    ratios = (
        bump_error(same, 1) / bump_error(model, 1),
        bump_error(faster, 1.02) / bump_error(afresh, 1.02),
    )
    print(f"| {name} | {ratios[0]:.2f} | {ratios[1]:.2f} |")
