"""The Rust half. A model is the bytes of its file, and numbers are buffers of float64."""

from collections.abc import Callable
from typing import Any, TypeAlias

from ._types import Path, Spelled

_Tell: TypeAlias = Callable[[bool, str, dict[str, Any]], None]
_Settings: TypeAlias = dict[str, Spelled]
_Outcome: TypeAlias = dict[str, Any]

VERSION: str

class NoSchemeError(RuntimeError):
    """No scheme was found that meets the request. One may still exist."""

def train(
    tell: _Tell,
    settings: _Settings,
    loss: Callable[[bytearray], tuple[float, list[float]]] | None,
    variables: list[float],
) -> _Outcome: ...
def with_weights(model: bytes, weights: list[float]) -> bytes: ...
def repair(tell: _Tell, model: bytes) -> bytes: ...
def new(tell: _Tell, settings: _Settings) -> _Outcome: ...
def read(tell: _Tell, path: Path) -> bytes: ...
def save(tell: _Tell, model: bytes, path: Path) -> None: ...
def inspect(tell: _Tell, model: bytes, settings: _Settings) -> _Outcome: ...
def simulate(tell: _Tell, model: bytes, settings: _Settings) -> _Outcome: ...
def compare(tell: _Tell, models: list[tuple[str, bytes]], settings: _Settings) -> _Outcome: ...
def export(tell: _Tell, model: bytes, path: Path, settings: _Settings) -> None: ...
def gradcheck(
    tell: _Tell,
    model: bytes | None,
    function: Callable[[bytearray, bytes, bool], bytes | None] | None,
    settings: _Settings,
) -> _Outcome:
    """`function` takes the weights, the case as npz and whether that is shortened. It gives npy."""

def keywords(call: str) -> list[tuple[list[str], str, str | None]]:
    """Each setting's names, its form, and its help if the call takes it."""

def command(arguments: list[str]) -> int: ...
