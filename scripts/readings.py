"""What a program would read from each kind of file that the command writes, as plain data."""

from __future__ import annotations

import csv
import io
import json
import re
from typing import Any

import numpy as np
from safetensors.numpy import load

# For each language, what declares a constant with its name and value, and what a routine.
DECLARATIONS = {
    "py": (r"^([A-Z]\w*) = ([^=#]*?)$(?!\n )", r"^def (\w+\(.*\))"),
    "c": (r"^(?:#define|const double) (\w+)(?:\[.*= )?([^;#e]*(?:e-?\d[^;#e]*)*)", r"^(int s.*\))"),
    "f90": (r"parameter :: (\w+)\S* = ([^:!]*?)$(?!\n    )", r"^ *(module \w+|subroutine .*)"),
    "m": (r"^scheme\.(\w+) = ([^;]*);", r"^function (\[.*)"),
}
NUMBER = r"(?<![\w.])-?\d+\.?\d*(?:[ed]-?\d+)?"


def cell(text: str) -> Any:
    try:
        return [float(word) for word in text.split()]
    except ValueError:
        return text


def declarations(language: str, source: str) -> dict[str, Any]:
    constant, routine = (re.findall(it, source, re.MULTILINE) for it in DECLARATIONS[language])
    numbers = {name: " ".join(re.findall(NUMBER, value)) for name, value in constant}
    values = {name: cell(text.replace("d", "e")) for name, text in numbers.items()}
    return values | dict.fromkeys(routine, True)


def reading(name: str, data: bytes) -> Any:
    match name.rsplit(".", 1)[-1]:
        case "json" if name.endswith("study.json"):
            # A new study may have a new format. Those in stored/ show that the old one opens.
            return {key: value for key, value in json.loads(data).items() if key != "format"}
        case "json":
            return json.loads(data)
        case "csv":
            rows = list(csv.DictReader(data.decode().splitlines()))
            return {key: {str(k): cell(row[key]) for k, row in enumerate(rows)} for key in rows[0]}
        case "npy":
            return np.load(io.BytesIO(data)).tolist()
        case "npz":
            return {key: array.tolist() for key, array in np.load(io.BytesIO(data)).items()}
        case "safetensors":
            header = json.loads(data[8 : 8 + int.from_bytes(data[:8], "little")])
            tensors = {key: array.tolist() for key, array in sorted(load(data).items())}
            return tensors | json.loads(header["__metadata__"]["stencilfit"])
        case "svg" | "png":
            return data[:4].hex()
        case "txt":
            return bool(data)
        case language:
            return declarations(language, data.decode())
