"""The sorts of value that cross between Python and the library."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Path | ArrayLike | Mapping[str, ArrayLike]
Range: TypeAlias = str | Sequence[float | None] | slice
Spelled: TypeAlias = str | list[str] | dict[str, bytes]
"""Text as a flag has it, items of such text, or npy files by name."""
