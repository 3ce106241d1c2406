"""Spells keywords as the library reads them: as the text of flags, or as arrays."""

import datetime
import difflib
import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._arrays import as_array
from ._sources import holds_arrays, stored
from ._types import Spelled


def spelled(call: str, settings: Mapping[str, Any]) -> dict[str, Spelled]:
    """The settings that are not None."""
    known = _native.keywords(call)
    forms = {name: form for names, form, _ in known for name in names}
    for name in settings.keys() - forms.keys():
        own = [it for names, _, meaning in known if meaning for it in names]
        hints = [f"; did you mean {it!r}?" for it in difflib.get_close_matches(name, own, 1, 0.75)]
        raise TypeError(f"unexpected keyword argument {name!r}{''.join(hints)}")
    given = {name: value for name, value in settings.items() if value is not None}
    return {name: _spell(name, forms[name], value) for name, value in given.items()}


def _spell(name: str, form: str, value: Any) -> Spelled:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if form == "Names" and isinstance(value, Mapping):
        return [f"{key}={_text(it)}" for key, it in value.items()]
    if form == "Data" and isinstance(value, list | tuple) and value:
        if all(isinstance(it, str | os.PathLike) for it in value):
            return [os.fsdecode(it) for it in value]
        if any(holds_arrays(it) or isinstance(it, str | os.PathLike) for it in value):
            raise TypeError(f"{name} takes a list of paths, or one collection; merge the datasets")
    if holds_arrays(value):
        return stored(name, value)
    if callable(value):
        raise TypeError(f"{name} cannot be a function; give its values")
    if form == "Range" and isinstance(value, range | slice):
        if value.step not in (None, 1):
            raise ValueError(f"{name} cannot be {value}: it takes no step")
        value = (value.start or 0, value.stop)
    if form in ("Data", "NumberOrData") and getattr(value, "ndim", 0) > 0:
        return stored(name, value)
    array = as_array(name, value)
    if array.ndim > 1 or (array.ndim and form in ("Data", "NumberOrData")):
        return stored(name, value)
    if array.dtype.kind in "Mm" or isinstance(value, datetime.timedelta):
        raise TypeError(f"{name} must be a number in the data's units, and no date or duration")
    if form == "Data":
        raise TypeError(f"{name} must be an array or a path, not {type(value).__name__}")
    return [_text(it) for it in array.tolist()] if array.ndim else _text(array.item())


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
