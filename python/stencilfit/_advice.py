"""Passes on the library's advice."""

import inspect
import logging
import warnings
from typing import Any


class Advice(UserWarning):
    """Something to know before relying on a result."""

    kind: str = ""
    """What the advice is about, such as `large_error`. Its words may change, but not its kind."""
    details: Any = None
    """The advice's numbers by name, if it has any."""


class Listener:
    """Turns the warnings of one call into `Advice`, and logs and keeps its notes."""

    def __init__(self) -> None:
        self.notes: list[str] = []

    def __call__(self, is_warning: bool, words: str, data: dict[str, Any]) -> None:
        if is_warning:
            advice = Advice(words)
            advice.kind, advice.details = data["kind"], data.get("details")
            warnings.warn(advice, stacklevel=_depth())
        else:
            self.notes.append(words)
            logging.getLogger("stencilfit").info(words)


def _depth() -> int:
    """The stack level of the line that called this package."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth
