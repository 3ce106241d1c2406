"""The commands, as functions."""

from __future__ import annotations

import inspect
import io
import os
import tempfile
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._advice import Listener
from ._arrays import as_array, npy
from ._help import with_settings
from ._results import Comparison, GradientCheck, Model, Record, Simulation
from ._spelling import spelled
from ._types import Data, Path

if TYPE_CHECKING:
    from ._keywords import Compare, Gradcheck, Inspect, New, Simulate, Train


@with_settings("train")
def train(*, init: Model | Path | None = None, **settings: Unpack[Train]) -> Model:
    """Learns a stencil, or with `kind` a flux. Its `losses` are those at each iteration.

    Other threads run meanwhile. Ctrl-C raises KeyboardInterrupt, whose `model` is the best so far,
    if there is one. A second Ctrl-C does not wait for that model's proof.
    """
    if isinstance(init, Model):
        with tempfile.TemporaryDirectory() as folder:
            init.save(path := os.path.join(folder, "init.safetensors"))
            return train(init=path, **settings)
    listener = Listener()
    outcome = _native.train(listener, spelled("train", {**settings, "init": init}))
    model = Model(outcome, listener, losses=np.frombuffer(outcome["losses"]))
    if interruption := outcome["interruption"]:
        interruption.model = model
        interruption.add_note("The best model so far is this exception's `model`.")
        raise interruption
    return model


@with_settings("new")
def new(**settings: Unpack[New]) -> Model:
    """Makes a model of a classical stencil or flux, or of your own weights, and runs its proof."""
    listener = Listener()
    return Model(_native.new(listener, spelled("new", settings)), listener)


@with_settings("inspect")
def load(path: Path | bytes, **settings: Unpack[Inspect]) -> Model:
    """Reads a model file or its bytes, and runs its proof afresh, as the command `inspect` does."""
    listener, given = Listener(), spelled("inspect", settings)
    return Model(_native.inspect(listener, _bytes(path, listener), given), listener)


@with_settings("simulate")
def simulate(model: Model | Path, **settings: Unpack[Simulate]) -> Simulation:
    """Steps a model, and measures its error.

    The result's `u` has the first frame and the last. Only `every` adds those between.
    """
    listener, given = Listener(), spelled("simulate", settings)
    outcome = _native.simulate(listener, _bytes(model, listener), given)
    u = np.frombuffer(outcome["u"]).reshape(outcome["shape"])
    return Simulation(outcome, listener, u)


@with_settings("compare")
def compare(
    *models: Model | Path | Mapping[str, Model | Path], **settings: Unpack[Compare]
) -> Comparison:
    """Sets models beside classical schemes, by error and by work. A dict gives them names."""
    listener, given = Listener(), spelled("compare", settings)
    named: list[tuple[str, Model | Path]] = []
    for number, model in enumerate(models, 1):
        if isinstance(model, Mapping):
            named += model.items()
        elif isinstance(model, str | os.PathLike):
            named.append((os.fspath(model), model))
        else:
            named.append(("model" if len(models) == 1 else f"model {number}", model))
    stored = [(str(name), _bytes(model, listener)) for name, model in named]
    return Comparison(_native.compare(listener, stored, given), listener)


@with_settings("gradcheck")
def gradcheck(
    against: Callable[..., ArrayLike] | Data | None = None,
    *,
    model: Model | Path | None = None,
    **settings: Unpack[Gradcheck],
) -> GradientCheck:
    """Checks autograd against our other gradients, and judges yours.

    `against` is a function, such as `jax.grad(loss)`, or the numbers that it gave. It is called
    with the weights as one vector of float64, and gives the gradient of the loss by them. If it has
    a parameter named `case`, that gets the frames and all else that defines the loss, as does the
    result's `case`.

    The check is at the `model`, or else at the weights that the settings describe.
    """
    if isinstance(against, Model):
        raise TypeError("gradcheck() takes a model by name, as in gradcheck(function, model=model)")
    function = _on_buffers(against) if callable(against) else None
    listener = Listener()
    given = spelled("gradcheck", {**settings, "against": None if function else against})
    stored = None if model is None else _bytes(model, listener)
    outcome = _native.gradcheck(listener, stored, function, given)
    weights, case = np.frombuffer(outcome["weights"]), _case(outcome["case"])
    return GradientCheck(outcome, listener, weights=weights, entries=outcome["entries"], case=case)


def _bytes(model: Model | Path | bytes, listener: Listener) -> bytes:
    if isinstance(model, Model | bytes):
        return bytes(model)
    if isinstance(model, str | os.PathLike):
        return _native.read(listener, model)
    raise TypeError(f"a model is a Model or the path of its file, not {type(model).__name__}")


def _on_buffers(function: Callable[..., Any]) -> Callable[[bytearray, bytes], bytes]:
    try:
        wants_case = "case" in inspect.signature(function).parameters
    except ValueError:
        wants_case = False

    def call(weights: bytearray, case: bytes) -> bytes:
        more = {"case": _case(case)} if wants_case else {}
        gradient = as_array("the gradient", function(np.frombuffer(weights), **more))
        if not gradient.ndim:
            raise TypeError("the function must give the loss's gradient, as jax.grad(loss) does")
        return npy("the gradient", gradient)

    return call


def _case(npz: bytes) -> Record:
    with np.load(io.BytesIO(npz)) as arrays:
        return Record({name: it if it.ndim else it.item() for name, it in arrays.items()})
