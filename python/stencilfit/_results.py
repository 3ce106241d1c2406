"""What the calls give back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._advice import Listener
from ._arrays import as_array
from ._spelling import spelled
from ._stepper import stepper
from ._types import Array, Path

if TYPE_CHECKING:
    import xarray

    from ._keywords import Export


class Record:
    """Named values, as attributes. They are the keys of the command's JSON, and `vars` lists them.

    Lists are arrays, and a table, such as the errors of each frame, is a record of its columns.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update({name: _converted(name, value) for name, value in values.items()})

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a result's {name} cannot be set")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        with np.printoptions(threshold=12, edgeitems=2, precision=4):
            return f"Record({', '.join(f'{name}={it!r}' for name, it in vars(self).items())})"

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class _Report(Record):
    __slots__ = ("_text",)

    kind: str
    """`stencil`, `transport`, `monotone` or `wave`."""
    notes: list[str]
    """How the input was understood."""
    advice: list[Record]
    """Each note and warning, with its `level`, `kind` and `text`."""

    def __init__(self, outcome: Mapping[str, Any], listener: Listener, **more: Any) -> None:
        super().__init__(outcome["data"])
        vars(self).update(more, notes=listener.notes)
        self._text: str = outcome["text"].rstrip()

    def __repr__(self) -> str:
        notes = "".join(f"\nnote: {note}" for note in self.notes)
        return f"{self._text}\n{notes}".rstrip()


class Model(_Report):
    """A stencil, a flux or a wave scheme, with its proof and its error.

    A stencil has `w1`, `w2`, `dt`, `alpha`, the grid's `spacing` and, if it is linear, the `weight`
    of (Du)[k] = sum(weight[j] * u[k + j]). A flux has `table`, or `output` and `hidden`. A wave
    scheme has `a`, `b` and `cfl`.

    A model cannot be changed, and equals one with the same bytes; `with_weights` makes another.
    """

    __slots__ = ("_bytes",)

    stability: Record
    """`stable`, `certified` and the details."""
    evaluation: Record
    """The model's error on the standard test."""
    training: Record | Any
    """How the model was trained, or None."""
    weights: Array
    """The vector that a loss, a stepper and `gradcheck` take: each stencil in turn, or with ends
    the rows `left` and `right`, a flux's tensors row by row, or `a` and `b`."""
    w1: Array
    w2: Array
    dt: float
    spacing: float

    def __init__(self, outcome: Mapping[str, Any], listener: Listener, **more: Any) -> None:
        super().__init__(outcome, listener, **more)
        self._bytes: bytes = outcome["model"]

    def __bytes__(self) -> bytes:
        """The bytes of the model's file."""
        return self._bytes

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._bytes == other._bytes

    def __hash__(self) -> int:
        return hash(self._bytes)

    def with_weights(self, weights: ArrayLike) -> Model:
        """The model with other `weights`, and its proof run afresh. See `repair` if that fails."""
        vector = as_array("weights", weights).astype(float)
        if vector.ndim != 1:
            raise ValueError(f"weights must be one vector, not of the shape {vector.shape}")
        listener, changed = Listener(), _native.with_weights(self._bytes, vector.tolist())
        return Model(_native.inspect(listener, changed, {}), listener)

    def stepper(self, xp: ModuleType) -> Callable[..., Any]:
        """A function that steps the model in `numpy`, `jax.numpy` or `torch`.

        It is `advance(u, steps, weights=None)`, for a flux `advance(q, flow, steps,
        weights=None)`, and for waves `advance(u, courant, steps, weights=None)`, followed by the
        other arguments of the model's export to Python. It is batched over leading axes, and
        differentiable in all its arrays.
        """
        return stepper(self._bytes, self.kind, xp)

    def save(self, path: Path) -> None:
        """Writes the model's safetensors file, whole or not at all."""
        _native.save(Listener(), self._bytes, path)

    def export(self, path: Path, **settings: Unpack[Export]) -> None:
        """Writes a table (.json, .csv, .npz) or a solver (.py, .c, .f90, .m).

        `format` takes the place of the extension, and `speed` exports for another speed.
        """
        _native.export(Listener(), self._bytes, path, spelled("export", settings))


class Simulation(_Report):
    """A run of a model, with its frames and its errors."""

    __slots__ = ("_labels",)

    u: Array
    """The frames, as ([case,] time, [z,] [y,] x). Land is NaN."""
    t: Array
    """The time of each frame, from the start of the run."""
    steps: int
    """How many steps the run took."""
    diverged: bool
    """Whether the solution grew a hundredfold."""
    coordinates: dict[str, Array]
    """For a flux or waves, the coordinates of its NetCDF file: `time`, and those of the input."""
    traces: Array
    """For waves, the field at each receiver, as (step, receiver). Row n is at the time n `dt`."""

    def __init__(self, outcome: Mapping[str, Any], listener: Listener, u: Array) -> None:
        super().__init__(outcome, listener, u=u, t=np.frombuffer(outcome["t"]), coordinates={})
        if outcome["traces"]:
            vars(self)["traces"] = np.frombuffer(outcome["traces"]).reshape(self.steps + 1, -1)
        self._labels: Mapping[str, Any] | None = outcome["labels"]
        if labels := self._labels:
            lengths = dict(zip(labels["field"]["dimensions"], u.shape, strict=True))
            vars(self)["coordinates"] = {
                it["name"]: np.frombuffer(values).reshape([lengths[k] for k in it["dimensions"]])
                for it, values in zip(labels["coordinates"], outcome["coordinates"], strict=True)
            }

    def to_xarray(self) -> xarray.DataArray:
        """The frames of a flux or of waves, with the coordinates that their NetCDF file has."""
        if self._labels is None:
            raise ValueError("a stencil's frames have no coordinates; they are `u` and `t`")
        import xarray

        field = self._labels["field"]
        arrays = {
            it["name"]: (it["dimensions"], self.coordinates[it["name"]], it["attributes"])
            for it in self._labels["coordinates"]
        }
        arrays[field["name"]] = (field["dimensions"], self.u, field["attributes"])
        decoded = xarray.decode_cf(xarray.Dataset(arrays), decode_timedelta=False)
        return xarray.DataArray(decoded[field["name"]])


class Comparison(_Report):
    """Models beside classical schemes."""

    schemes: list[Record]
    """The models and then the baselines, each with its `name`, `max_error` and `work`."""


class GradientCheck(_Report):
    """Our gradients beside one another, and beside yours. It is true if it `passed`."""

    passed: bool
    """Whether all gradients agree to within rounding."""
    weights: Array
    """The vector that the gradients are taken at."""
    entries: list[str]
    """The name of each entry of `weights`."""
    case: Record
    """All that defines the loss, with a `definition` in words."""
    gradients: Record
    """Our gradients: `autograd`, `finite_difference`, and the others that apply."""
    against: Record | Any
    """How your gradient compares, or None: `passed`, `difference`, `allowed`, the indices of the
    `entries` to blame, the `mistake`, the `blocks` and the `fewest_steps`."""

    def __bool__(self) -> bool:
        return self.passed


def _converted(name: str, value: Any) -> Any:
    """The type of the result depends on the key alone, and not on the values that it has."""
    if isinstance(value, dict):
        return Record(value)
    if not isinstance(value, list | tuple):
        return value
    if name in ("schemes", "advice", "blocks"):
        return [Record(row) for row in value]
    if name == "possible_mistakes":
        return list(value)
    if value and isinstance(value[0], dict):
        return Record({key: [row.get(key) for row in value] for key in value[0]})
    array = np.array(value, float if None in value else None if value else int)
    array.flags.writeable = False
    return array
