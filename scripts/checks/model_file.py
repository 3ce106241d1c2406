"""Reads a model's file without stencilfit."""

from __future__ import annotations

import json

import numpy as np
from safetensors.numpy import load

from scripts.command import Json


def tensors(file: bytes) -> dict[str, np.ndarray]:
    return load(file)


def metadata(file: bytes) -> Json:
    header = json.loads(file[8 : 8 + int.from_bytes(file[:8], "little")])
    described: Json = json.loads(header["__metadata__"]["stencilfit"])
    return described
