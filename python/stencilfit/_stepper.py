"""A model as a function in the user's array library. It is the model's own export to Python."""

import functools
import pathlib
import tempfile
from collections.abc import Callable
from types import ModuleType
from typing import Any

from . import _native

LIBRARIES = ("numpy", "jax.numpy", "torch")


def stepper(model: bytes, kind: str, xp: ModuleType) -> Callable[..., Any]:
    if getattr(xp, "__name__", None) not in LIBRARIES:
        raise TypeError(f"xp must be the module numpy, jax.numpy or torch, not {xp!r}")
    exported = _exported(model)

    def of_stencil(u: Any, steps: int, weights: Any = None, *more: Any, **named: Any) -> Any:
        return exported["solve"](u, steps, *more, weights=weights, xp=xp, **named)

    def of_flux(
        q: Any, flow: Any, steps: int, weights: Any = None, *more: Any, **named: Any
    ) -> Any:
        return exported["advance"](q, flow, steps, *more, weights=weights, xp=xp, **named)

    def of_waves(u: Any, courant: Any, steps: int, weights: Any = None, **named: Any) -> Any:
        return exported["advance"](u, courant, steps, weights, xp=xp, **named)

    by_kind: dict[str, Callable[..., Any]] = {"stencil": of_stencil, "wave": of_waves}
    advance = by_kind.get(kind, of_flux)
    advance.__name__ = advance.__qualname__ = "advance"
    advance.__doc__ = exported["solve" if kind == "stencil" else "advance"].__doc__
    return advance


@functools.lru_cache(maxsize=16)
def _exported(model: bytes) -> dict[str, Any]:
    """An export holds only a model's numbers, and none of its text, so it is safe to run."""
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "stepper.py")
        _native.export(lambda *advice: None, model, path, {})
        source = path.read_text("utf-8")
    names: dict[str, Any] = {"__name__": "stencilfit.stepper"}
    exec(compile(source, "<stepper>", "exec"), names)
    return names
