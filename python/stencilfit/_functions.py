"""The user's functions, as the library calls them."""

import inspect
import io
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import as_array, npy
from ._results import Record
from ._types import Array

DOUBLE = "a line search needs float64; in JAX, call jax.config.update('jax_enable_x64', True) first"


def as_loss(
    function: Callable[..., Any], variables: Array | None
) -> Callable[[bytearray], tuple[float, list[float]]]:
    """The loss and its gradient, as a function of the weights and any variables end to end."""
    if not callable(function):
        raise TypeError(f"loss must be a function, not {type(function).__name__}")

    def call(buffer: bytearray) -> tuple[float, list[float]]:
        point = [np.frombuffer(buffer)]
        if variables is not None:
            weights, own = np.split(point[0], [len(point[0]) - variables.size])
            point = [weights, own.reshape(variables.shape)]
        shapes = [it.shape for it in point]
        answer = function(*point)
        if not _is_pair(answer) or variables is not None and not _is_pair(answer[1]):
            of = "loss" if variables is None else "loss, argnums=(0, 1)"
            raise TypeError(
                f"loss must give its value and its gradient, as jax.value_and_grad({of}) does"
            )
        value = _doubles("the loss", answer[0])
        parts = [answer[1]] if variables is None else answer[1]
        gradients = [_doubles("the gradient", it) for it in parts]
        if value.size != 1:
            raise ValueError(f"the loss must be one number, not of the shape {value.shape}")
        for gradient, shape in zip(gradients, shapes, strict=True):
            if gradient.shape != shape:
                raise ValueError(f"the gradient must have the shape {shape}, not {gradient.shape}")
        return value.item(), np.concatenate([it.ravel() for it in gradients]).tolist()

    return call


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2


def _doubles(title: str, value: Any) -> Array:
    array = as_array(title, value)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{title} must be real numbers, not {array.dtype}")
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        raise TypeError(f"{title} is {array.dtype}, and {DOUBLE}")
    return array.astype(float)


def as_gradient(function: Callable[..., Any]) -> Callable[[bytearray, bytes, bool], bytes | None]:
    """The gradient as npy. A function that is not written for a shorter case declines it."""
    try:
        wants_case = "case" in inspect.signature(function).parameters
    except ValueError:
        wants_case = False

    def gradient_at(weights: bytearray, case: bytes) -> bytes:
        more = {"case": as_case(case)} if wants_case else {}
        gradient = as_array("the gradient", function(np.frombuffer(weights), **more))
        if not gradient.ndim:
            raise TypeError("the function must give the loss's gradient, as jax.grad(loss) does")
        return npy("the gradient", gradient)

    def call(weights: bytearray, case: bytes, is_shorter: bool) -> bytes | None:
        if not is_shorter:
            return gradient_at(weights, case)
        try:
            return gradient_at(weights, case) if wants_case else None
        except Exception:
            return None

    return call


def as_case(npz: bytes) -> Record:
    with np.load(io.BytesIO(npz)) as arrays:
        return Record({name: it if it.ndim else it.item() for name, it in arrays.items()})
