"""Arrays of any library, as the bytes of npy files with their labels."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass
class Stored:
    name: str
    npy: bytes
    dimensions: list[str]
    attributes: dict[str, str]
    is_coordinate: bool


def stored(setting: str, value: Any) -> list[Stored]:
    """An array or a dict of them, with the coordinates and the labels of any that are xarray's."""
    arrays = dict(value) if isinstance(value, Mapping) else {"": value}
    if not arrays:
        raise ValueError(f"{setting} holds no array")
    coordinates: dict[Any, Any] = {}
    for holder in *arrays.values(), value:
        if hasattr(holder, "dims"):
            coordinates.update(getattr(holder, "coords", {}))
    if hasattr(value, "dims") and "" in arrays and getattr(value, "name", None) not in coordinates:
        arrays = {getattr(value, "name", None) or "": value}
    return [
        _labelled(setting, str(name), array, name not in arrays)
        for name, array in (coordinates | arrays).items()
    ]


def npy(title: str, value: Any) -> bytes:
    """As `numpy.save` writes it."""
    array = as_array(title, value)
    # The library reads neither bfloat16, which numpy takes for a record, nor these others.
    if array.dtype.kind in "bOV" or array.dtype == np.longdouble:
        try:
            array = array.astype(float)
        except (TypeError, ValueError):
            raise TypeError(f"{title} must be an array of numbers") from None
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def as_array(title: str, value: Any) -> np.ndarray[Any, Any]:
    """What is masked is NaN."""
    if hasattr(value, "requires_grad"):
        value = value.detach().cpu()
    if np.ma.is_masked(value):
        value = np.where(value.mask, np.nan, value.data)
    try:
        return np.asarray(value)
    except ValueError as reason:
        raise ValueError(f"{title} is not one array: {reason}") from None


def _labelled(setting: str, name: str, value: Any, is_coordinate: bool) -> Stored:
    title = f"{setting}[{name!r}]" if name else setting
    array, labels = as_array(title, value), getattr(value, "attrs", {})
    attributes = {str(key): it for key, it in labels.items() if isinstance(it, str)}
    second = np.timedelta64(1, "s")
    if array.dtype.kind == "M":
        array = (array - np.datetime64(0, "s")) / second
        attributes["units"] = "seconds since 1970-01-01"
    elif array.dtype.kind == "m":
        array, attributes["units"] = array / second, "s"
    elif is_coordinate and array.dtype == object:
        array = array.astype(str)
    dimensions = [it for it in getattr(value, "dims", ()) if isinstance(it, str)]
    return Stored(name, npy(title, array), dimensions, attributes, is_coordinate)
