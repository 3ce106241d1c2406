"""Writes the Python package's stub of the keywords, from the declarations of the installed package.

usage: python -m scripts.generate.keywords [check]
"""

from __future__ import annotations

import sys

from scripts.command import ROOT
from stencilfit import _native

STUB = ROOT / "python" / "stencilfit" / "_keywords.pyi"
CALLS = ["train", "new", "inspect", "simulate", "compare", "gradcheck", "export"]
# The functions declare these themselves, since they take more than a setting can hold.
OWN = {"init", "against"}
TYPES = {
    "Switch": "bool",
    "Whole": "SupportsIndex",
    "Number": "SupportsFloat",
    "Name": "str",
    "Path": "Path",
    "Data": "Data",
    "NumberOrData": "Data",
    "Range": "Range",
    "Numbers": "ArrayLike",
    "Names": "Sequence[str] | Mapping[str, int]",
    "PerAxis": "ArrayLike",
}
HEAD = '''"""The keywords of each call. scripts/generate/keywords.py writes this file."""

from collections.abc import Mapping, Sequence
from typing import SupportsFloat, SupportsIndex, TypedDict

from numpy.typing import ArrayLike

from ._types import Data, Path, Range
'''


def stub() -> str:
    text = HEAD
    for call in CALLS:
        text += f"\nclass {call.title()}(TypedDict, total=False):\n"
        for names, form, meaning in _native.keywords(call):
            taken = [name for name in names if meaning and name not in OWN]
            text += "".join(f"    {name}: {TYPES[form]} | None\n" for name in taken)
    return text


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            STUB.write_text(stub(), "utf-8")
        case ["check"]:
            is_stale = STUB.read_text("utf-8") != stub()
            sys.exit(f"{STUB.name} is out of date; generate it again" if is_stale else None)
        case _:
            sys.exit(__doc__)
