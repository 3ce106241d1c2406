"""The sorts of value that cross between Python and the library."""

import os
from collections.abc import Mapping, Sequence
from typing import SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._sources import Stored

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Path | Sequence[Path] | ArrayLike | Mapping[str, ArrayLike]
Range: TypeAlias = str | Sequence[SupportsFloat | None] | slice
Spelled: TypeAlias = str | list[str] | list[Stored]
"""Text as a flag has it, items of such text, or arrays that stand for a file."""
