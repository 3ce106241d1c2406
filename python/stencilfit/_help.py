"""Gives a function the names and the meanings of its settings, from their declarations."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native

SPELLING = "An array or a dict of them may stand for a file, and a tuple for 6..20 or 128x64."

F = TypeVar("F", bound=Callable[..., Any])


def with_settings(call: str) -> Callable[[F], F]:
    """Adds the settings of a command to the docstring, and to the signature for completion."""

    def add(function: F) -> F:
        signature = inspect.signature(function)
        taken = [(names, meaning) for names, _, meaning in _native.keywords(call) if meaning]
        lines = [inspect.getdoc(function) or "", "", "Settings", "--------", SPELLING, ""]
        for names, meaning in taken:
            lines += [" or ".join(names), textwrap.indent(textwrap.fill(meaning, 84), "    ")]
        function.__doc__ = "\n".join(lines)

        own = [it for it in signature.parameters.values() if it.kind is not it.VAR_KEYWORD]
        more = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for names, _ in taken
            for name in names
            if name not in signature.parameters
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + more)
        return function

    return add
