"""Objects of xarray, netCDF4, h5py and pandas, as the named arrays that their files would hold.

Nothing is interpreted here. The library reads the attributes, as it does a file's.
"""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import as_array, npy

PACKING = ("scale_factor", "add_offset", "_Unsigned")
GAPS = ("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max")
# Each array that a source holds: its name, itself, and whether it is a coordinate.
Members = Iterator[tuple[str, Any, bool]]


@dataclass
class Stored:
    name: str
    bytes: bytes
    dimensions: list[str] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, list[float]] = field(default_factory=dict)
    is_coordinate: bool = False


def library_of(value: Any) -> str:
    """The package that a value's class comes from, which need not be imported."""
    known = ("xarray", "netCDF4", "h5py", "pandas")
    packages = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((it for it in packages if it in known), "")


def holds_arrays(value: Any) -> bool:
    return isinstance(value, Mapping) or (library_of(value) == "netCDF4" and not _is_array(value))


def stored(setting: str, value: Any) -> list[Stored]:
    """An array or a collection of them, with all that each says of itself."""
    if library_of(value) == "pandas" and hasattr(value, "to_csv"):
        has_index = value.index.names != [None] or not np.array_equal(
            value.index, range(len(value))
        )
        if has_index or value.ndim > 1:
            return [Stored("", value.to_csv(index=has_index).encode())]
    members: dict[str, tuple[Any, bool]] = {}
    for name, array, is_coordinate in _members("", value):
        if name not in members or not is_coordinate:
            members[name] = array, is_coordinate
    if not members:
        raise ValueError(f"{setting} holds no array")
    return [_labelled(setting, name, *member) for name, member in members.items()]


def _is_array(value: Any) -> bool:
    return hasattr(value, "shape")


def _members(name: str, value: Any, is_alone: bool = True) -> Members:
    library = library_of(value)
    if library == "xarray":
        yield from ((str(key), it, True) for key, it in getattr(value, "coords", {}).items())
    if holds_arrays(value):
        inner = value.variables | value.groups if library == "netCDF4" else value
        for key, member in inner.items():
            # The members of a file's group have their coordinates beside them already.
            path = f"{name}/{key}" if name else str(key)
            yield from _members(path, member, is_alone=library not in ("netCDF4", "h5py"))
        return
    if library and _is_array(value) and is_alone:
        yield from _beside(value, library)
        own = str(getattr(value, "name", None) or "").rpartition("/")[2]
        name = name or ("" if own in getattr(value, "coords", ()) else own)
    yield name, value, False


def _beside(value: Any, library: str) -> Members:
    """The vectors and the lone numbers in the group of a file's array, and its scales elsewhere."""
    found: dict[str, Any] = {}
    if library == "netCDF4":
        scales = ((it.name, it.group().variables.get(it.name)) for it in value.get_dims())
        found = value.group().variables | {key: it for key, it in scales if it is not None}
    elif library == "h5py":
        attached = (it[0] for it in value.dims if len(it))
        found = dict(value.parent) | {it.name.rpartition("/")[2]: it for it in attached}
    for key, it in found.items():
        if _is_array(it) and len(it.shape or ()) <= 1 and it.name != value.name:
            if getattr(it.dtype, "kind", "") in "fiu":
                yield key, it, True


def _labelled(setting: str, name: str, value: Any, is_coordinate: bool) -> Stored:
    title, library = f"{setting}[{name!r}]" if name else setting, library_of(value)
    array, labels = as_array(title, value), dict(getattr(value, "attrs", {}))
    dimensions = list(getattr(value, "dims", ()))
    if library == "netCDF4":
        # It has unpacked the values and masked the gaps, unless it was told not to.
        applied = PACKING + GAPS if value.mask else ()
        if value.mask != value.scale and any(key in value.ncattrs() for key in PACKING):
            raise TypeError(f"{title} must have both or neither of masking and scaling set")
        labels = {key: value.getncattr(key) for key in value.ncattrs() if key not in applied}
        dimensions = list(value.dimensions)
    elif library == "h5py":
        dimensions = [
            it.label or (it[0].name.rpartition("/")[2] if len(it) else "") for it in value.dims
        ]
        if array.dtype.kind in "fi" and abs(value.fillvalue) >= 999:
            labels.setdefault("_FillValue", value.fillvalue)
    elif library == "xarray" and {"scale_factor", "add_offset"} & value.encoding.keys():
        labels = {key: it for key, it in labels.items() if key not in GAPS}
    array = _counted(array, labels, getattr(value, "encoding", {}))
    if array.dtype == object and (is_coordinate or library in ("netCDF4", "h5py")):
        array = array.astype(str)
    labels = {
        str(key): it.decode(errors="replace") if isinstance(it, bytes) else it
        for key, it in labels.items()
    }
    numbers = {key: np.ravel(labels[key]) for key in PACKING + GAPS if key in labels}
    return Stored(
        name,
        npy(title, array),
        [it for it in dimensions if isinstance(it, str)],
        {key: it for key, it in labels.items() if isinstance(it, str)},
        {key: it.astype(float).tolist() for key, it in numbers.items() if it.dtype.kind in "fiu"},
        is_coordinate,
    )


def _counted(
    array: np.ndarray[Any, Any], labels: dict[str, Any], encoding: Mapping[str, Any]
) -> Any:
    """Dates and durations as numbers, with their units in `labels`.

    They are in the units that xarray decoded them from, or else in seconds.
    """
    first = array.flat[0] if array.size else None
    calendar = getattr(first, "calendar", None)
    if isinstance(first, datetime.datetime | datetime.timedelta):
        array = array.astype("m8[us]" if isinstance(first, datetime.timedelta) else "M8[us]")
    if array.dtype.kind not in "Mm" and not calendar:
        return array
    if "units" in encoding:
        from xarray.coding import times

        if array.dtype.kind == "m":
            counts, labels["units"] = times.encode_cf_timedelta(
                array, encoding["units"], np.dtype(float)
            )
        else:
            counts, labels["units"], labels["calendar"] = times.encode_cf_datetime(
                array, encoding["units"], encoding.get("calendar"), np.dtype(float)
            )
        return np.asarray(counts)
    labels["units"] = "s" if array.dtype.kind == "m" else "seconds since 1970-01-01"
    if calendar:
        labels["calendar"], date = calendar, array.flat[0]
        start = date.replace(year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
        return np.reshape([(it - start).total_seconds() for it in array.flat], array.shape)
    spans = array - np.datetime64(0, "s") if array.dtype.kind == "M" else array
    return np.asarray(spans / np.timedelta64(1, "s"))
