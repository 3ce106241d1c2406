"""Spells keywords as the library reads them: as the text of flags, or as npy files."""

import difflib
import io
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._types import Spelled


def spelled(call: str, settings: Mapping[str, Any]) -> dict[str, Spelled]:
    """The settings that are not None."""
    known = _native.keywords(call)
    forms = {name: form for names, form, _ in known for name in names}
    for name in settings.keys() - forms.keys():
        own = [it for names, _, meaning in known if meaning for it in names]
        hints = [f"; did you mean {it!r}?" for it in difflib.get_close_matches(name, own, 1)]
        raise TypeError(f"unexpected keyword argument {name!r}{''.join(hints)}")
    given = {name: value for name, value in settings.items() if value is not None}
    return {name: _spell(name, forms[name], value) for name, value in given.items()}


def npy(name: str, value: Any) -> bytes:
    """An array of any library, as `numpy.save` writes it. What is masked is NaN."""
    array = _as_array(name, value)
    if array.dtype == object:
        raise TypeError(f"{name} must be an array of numbers, not {type(value).__name__}")
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def _spell(name: str, form: str, value: Any) -> Spelled:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        # An xarray Dataset has its coordinates only among its variables.
        arrays = getattr(value, "variables", value)
        return {str(key): npy(f"{name}[{key!r}]", it) for key, it in arrays.items()}
    if form == "Range" and isinstance(value, range | slice) and value.step in (None, 1):
        value = (value.start or 0, value.stop)
    array = _as_array(name, value)
    if form == "Data" or array.ndim > 1 or (form == "NumberOrData" and array.ndim):
        return {"": npy(name, value)}
    return [_text(it) for it in array.tolist()] if array.ndim else _text(array.item())


def _as_array(name: str, value: Any) -> np.ndarray[Any, Any]:
    if hasattr(value, "detach"):
        value = value.detach().cpu()
    if np.ma.is_masked(value):
        value = np.where(value.mask, np.nan, value.data)
    try:
        return np.asarray(value)
    except ValueError as reason:
        raise ValueError(f"{name} is not one array: {reason}") from None


def _text(item: object) -> str:
    match item:
        case None:
            return ""
        case bool():
            return str(item).lower()
        case float() if item and item.is_integer() and abs(item) < 1e15:
            return str(int(item))
        case _:
            return str(item)
