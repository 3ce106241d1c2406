"""The recurrent loss of a multistep scheme in JAX and PyTorch, written as their users would."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import torch

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)

# The contents of a `gradcheck --dump` file.
Case = Mapping[str, np.ndarray]
# A loss of the weights and of some arrays, and those arrays.
Problem = tuple[Callable[..., Any], tuple[Any, ...]]
# The ways to apply a stencil. Which is quickest changes with the size.
FORMS = ("convolution", "slices", "gather")


def step_scales(case: Case) -> np.ndarray:
    spacing = case["spacing"]
    scales = np.array([-case["speed"] / spacing, case["diffusivity"] / spacing**2])
    return np.asarray(case["dt"] * scales)


def recur(rate: Callable[[Any], Any], frames: Any, alpha: Any, scan: bool) -> Any:
    """The loss, for frames with time as their first axis. JAX unrolls it unless `scan` is set."""

    def step(state: Any, truth: Any) -> Any:
        u, earlier = state
        rates = [rate(u), *earlier]
        u = u + sum(alpha[k] * du for k, du in enumerate(rates))
        error = u - truth
        return (u, rates[:-1]), (error * error.conj()).real.sum()

    given = len(alpha)
    state = (frames[given - 1], [rate(frames[k]) for k in reversed(range(given - 1))])
    if scan:
        return 0.5 * jax.lax.scan(step, state, frames[given:])[1].sum()
    loss = 0.0
    for k in range(given, len(frames)):
        state, square = step(state, frames[k])
        loss += 0.5 * square
    return loss


def apply_stencil(form: str, padded: Any, kernel: Any) -> Any:
    """A stencil along the rows of a padded batch, in one of `FORMS`."""
    points = padded.shape[1] - len(kernel) + 1
    if form == "convolution":
        return jax.lax.conv(padded[:, None], kernel[None, None], (1,), "VALID")[:, 0]
    if form == "slices":
        return sum(kernel[j] * padded[:, j : j + points] for j in range(len(kernel)))
    return padded[:, np.arange(points)[:, None] + np.arange(len(kernel))] @ kernel


def physical_jax(case: Case, form: str, scan: bool) -> Problem:
    flux = float(-0.5 * case["dt"] * case["nonlinearity"] / case["spacing"])

    def loss(weights: Any, scales: Any, frames: Any, alpha: Any) -> Any:
        stencils = weights.reshape(2, -1)
        kernel, half = scales @ stencils, stencils.shape[1] // 2

        def rate(u: Any) -> Any:
            padded = jnp.concatenate([u[:, -half:], u, u[:, :half]], axis=1)
            linear = apply_stencil(form, padded, kernel)
            return linear + apply_stencil(form, padded**2, flux * stencils[0]) if flux else linear

        return recur(rate, frames, alpha, scan)

    arrays = (step_scales(case), case["frames"].swapaxes(0, 1), case["alpha"])
    return loss, tuple(map(jnp.asarray, arrays))


def spectral_jax(case: Case, scan: bool) -> Problem:
    """One recurrence a mode, with the cases collapsed into its power, as our spectral engine."""

    def loss(weights: Any, scales: Any, waves: Any, frames: Any, alpha: Any) -> Any:
        z = (scales @ weights.reshape(2, -1)) @ waves
        return recur(lambda u: z * u, frames, alpha, scan)

    points = case["frames"].shape[-1]
    modes = np.fft.rfft(case["frames"][:, 0])
    theta = 2 * np.pi * np.arange(modes.shape[1]) / points
    mirrors = np.where((theta == 0) | np.isclose(theta, np.pi), 1, 2)
    amplitude = np.sqrt(mirrors * (np.abs(modes) ** 2).sum(axis=0) / points)
    first, second = step_scales(case)
    steps = np.arange(case["frames"].shape[1])[:, None]
    frames = amplitude * np.exp(steps * (1j * first * theta - second * theta**2))
    waves = np.exp(1j * np.outer(case["offsets"], theta))
    return loss, tuple(map(jnp.asarray, (step_scales(case), waves, frames, case["alpha"])))


def jax_gradient(problem: Problem, weights: np.ndarray) -> Callable[[], np.ndarray]:
    loss, arrays = problem
    on_device = jnp.asarray(weights)
    # The data as constants lets XLA fold them, which is the quickest for one problem.
    compiled = jax.jit(lambda weights: jax.value_and_grad(loss)(weights, *arrays))
    return lambda: compiled(on_device)[1].block_until_ready()


def torch_gradient(case: Case, weights: np.ndarray) -> Callable[[], np.ndarray]:
    frames = list(torch.tensor(case["frames"].swapaxes(0, 1)).contiguous().unsqueeze(2))
    scales, alpha = torch.tensor(step_scales(case)), case["alpha"].tolist()
    variable = torch.tensor(weights, requires_grad=True)
    half = len(weights) // 4
    flux = float(-0.5 * case["dt"] * case["nonlinearity"] / case["spacing"])

    def gradient() -> np.ndarray:
        kernel = (scales @ variable.reshape(2, -1))[None, None]

        def rate(u: Any) -> Any:
            padded = torch.cat([u[..., -half:], u, u[..., :half]], -1)
            linear = torch.conv1d(padded, kernel)
            w1 = variable[None, None, : 2 * half + 1]
            return linear + torch.conv1d(padded**2, flux * w1) if flux else linear

        loss = recur(rate, frames, alpha, scan=False)
        return np.asarray(torch.autograd.grad(loss, variable)[0])

    return gradient


def torch_layer(form: str) -> Callable[[], object]:
    """A periodic stencil of 11 points on a (64, 1024) batch, and both gradients of its sum."""
    u, kernel = torch.rand(64, 1024, requires_grad=True), torch.rand(11, requires_grad=True)

    def both_passes() -> object:
        padded = torch.cat([u[:, -5:], u, u[:, :5]], -1)
        if form == "convolution":
            rate = torch.conv1d(padded[:, None], kernel[None, None])
        elif form == "depthwise":
            rate = torch.conv1d(padded[None], kernel.expand(64, 1, 11), groups=64)
        else:
            rate = padded.unfold(-1, 11, 1) @ kernel
        return torch.autograd.grad(rate.sum(), (u, kernel))

    return both_passes
