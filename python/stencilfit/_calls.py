"""The commands, as functions."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._advice import Listener
from ._arrays import as_array
from ._functions import as_case, as_gradient, as_loss
from ._help import with_settings
from ._results import Comparison, GradientCheck, Model, Simulation
from ._spelling import spelled
from ._types import Data, Path

if TYPE_CHECKING:
    from ._keywords import Compare, Gradcheck, Inspect, New, Simulate, Train


@with_settings("train")
def train(
    *,
    init: Model | Path | None = None,
    loss: Callable[..., Any] | None = None,
    variables: ArrayLike | None = None,
    **settings: Unpack[Train],
) -> Model:
    """Learns a stencil, or with `kind` a flux or waves. `losses` has the loss at each iteration.

    `loss` takes the place of the built-in one. It is given the weights as one vector, and returns
    its value and its gradient in float64, as `jax.value_and_grad(f)` does. With a model as `init`,
    that fine-tunes the model. With `variables`, an array of your own that is trained too, the loss
    takes both and gives both gradients, and the result has the trained `variables`.

    Other threads run meanwhile. Ctrl-C raises KeyboardInterrupt, whose `model` is the best so far,
    if there is one. A second Ctrl-C does not wait for that model's proof. What a loss raises has
    that `model` too, as has the ValueError for a loss that is NaN or negative.
    """
    if isinstance(init, Model):
        with tempfile.TemporaryDirectory() as folder:
            init.save(path := os.path.join(folder, "init.safetensors"))
            return train(init=path, loss=loss, variables=variables, **settings)
    if loss is None and variables is not None:
        raise ValueError("variables are trained only with a loss of your own")
    own = None if variables is None else as_array("variables", variables).astype(float)
    listener, given = Listener(), spelled("train", {**settings, "init": init})
    function = None if loss is None else as_loss(loss, own)
    outcome = _native.train(listener, given, function, [] if own is None else own.ravel().tolist())
    more = {"losses": np.frombuffer(outcome["losses"])}
    if own is not None:
        more["variables"] = np.frombuffer(outcome["variables"]).reshape(own.shape)
    if (interruption := outcome["interruption"]) is None:
        return Model(outcome, listener, **more)
    interruption.model = Model(outcome, listener, **more) if "model" in outcome else None
    if interruption.model is not None:
        interruption.add_note("The best model so far is this exception's `model`.")
    raise interruption


@with_settings("new")
def new(**settings: Unpack[New]) -> Model:
    """Makes a model of a classical scheme, or of your own weights, and runs its proof."""
    listener = Listener()
    return Model(_native.new(listener, spelled("new", settings)), listener)


@with_settings("inspect")
def load(path: Path | bytes, **settings: Unpack[Inspect]) -> Model:
    """Reads a model file or its bytes, and runs its proof afresh, as the command `inspect` does."""
    listener, given = Listener(), spelled("inspect", settings)
    return Model(_native.inspect(listener, _bytes(path, listener), given), listener)


def repair(model: Model | Path) -> Model:
    """The model itself if it is certified, or else a certified one whose weights are near.

    That restores stability, and not accuracy; `train(loss=…, init=model)` restores both.
    """
    listener = Listener()
    return load(_native.repair(listener, _bytes(model, listener)))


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
    result's `case`. A wrong function is then given shorter cases, to find the `fewest_steps`.

    The check is at the `model`, or else at the weights that the settings describe.
    """
    if isinstance(against, Model):
        raise TypeError("gradcheck() takes a model by name, as in gradcheck(function, model=model)")
    function = as_gradient(against) if callable(against) else None
    listener = Listener()
    given = spelled("gradcheck", {**settings, "against": None if function else against})
    stored = None if model is None else _bytes(model, listener)
    outcome = _native.gradcheck(listener, stored, function, given)
    weights, case = np.frombuffer(outcome["weights"]), as_case(outcome["case"])
    return GradientCheck(outcome, listener, weights=weights, entries=outcome["entries"], case=case)


def _bytes(model: Model | Path | bytes, listener: Listener) -> bytes:
    if isinstance(model, Model | bytes):
        return bytes(model)
    if isinstance(model, str | os.PathLike):
        return _native.read(listener, model)
    raise TypeError(f"a model is a Model or the path of its file, not {type(model).__name__}")
