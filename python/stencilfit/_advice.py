"""Passes on the library's advice."""

import inspect
import logging
import warnings


class Advice(UserWarning):
    """Something to know before relying on a result."""


class Listener:
    """Turns the warnings of one call into `Advice`, and logs and keeps its notes."""

    def __init__(self) -> None:
        self.notes: list[str] = []

    def __call__(self, is_warning: bool, words: str) -> None:
        if is_warning:
            warnings.warn(words, Advice, stacklevel=_depth())
        else:
            self.notes.append(words)
            logging.getLogger("stencilfit").info(words)


def _depth() -> int:
    """The stack level of the line that called this package."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth
