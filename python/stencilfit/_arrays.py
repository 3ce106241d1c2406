"""Arrays of any library, as numpy's."""

import io
from typing import Any

import numpy as np


def npy(title: str, value: Any) -> bytes:
    """The value as the bytes that `numpy.save` writes. Errors call it by `title`."""
    array = as_array(title, value)
    # The library reads no booleans, objects, long doubles or bfloat16, which numpy calls a record.
    if array.dtype.kind in "bOV" or array.dtype == np.longdouble:
        try:
            array = array.astype(float)
        except (TypeError, ValueError):
            raise TypeError(f"{title} must be an array of numbers") from None
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def as_array(title: str, value: Any) -> np.ndarray[Any, Any]:
    """The value as a numpy array, with NaN where it is masked. Errors call it by `title`."""
    try:
        return np.asarray(_plain(value))
    except ValueError as reason:
        raise ValueError(f"{title} is not one array: {reason}") from None


def _plain(value: Any) -> Any:
    if hasattr(value, "requires_grad"):
        value = value.detach().cpu()
        return value.float() if "bfloat16" in str(value.dtype) else value
    if isinstance(value, list | tuple):
        return [it if isinstance(it, float | int) else _plain(it) for it in value]
    if hasattr(value, "ncattrs"):
        value = value[...]
    return np.where(value.mask, np.nan, value.data) if np.ma.is_masked(value) else value
