#!/usr/bin/env python3
"""Checks that a module uses only those above it in src/lib.rs, and that the core names no flag."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator

from command import ROOT

SOURCE = ROOT / "src"
# The modules that only the command calls, and the one sentence of an export that names a flag.
OF_THE_COMMAND = {"cli", "plot"}
EXPORTED_SENTENCE = "use stencilfit export --speed"


def faults() -> Iterator[str]:
    root = (SOURCE / "lib.rs").read_text("utf-8")
    groups = (re.findall(r"^(?:pub )?mod (\w+);", it, re.MULTILINE) for it in root.split("\n\n"))
    layers = {name: depth for depth, group in enumerate(filter(None, groups)) for name in group}
    for module, names in re.findall(r"^pub use (\w+)(::[^;]*);", root, re.MULTILINE):
        layers |= {name: layers[module] for name in re.findall(r"\b[A-Z]\w+", names)}
    for path in sorted(SOURCE.rglob("*.rs")):
        module = path.relative_to(SOURCE).parts[0].removesuffix(".rs")
        if module not in layers or path.name == "tests.rs":
            continue
        text = path.read_text("utf-8").split("#[cfg(test)]\nmod tests {")[0]
        code = re.sub(r"//.*", "", text)
        for used in re.findall(r"crate::(\{[^}]*\}|\w+)", code):
            for name in set(re.findall(r"\w+", used)) - {module}:
                if layers.get(name, 0) >= max(layers[module], 1):
                    yield f"{path.relative_to(ROOT)} uses {name}, which is not above {module}"
        if module not in OF_THE_COMMAND:
            for flag in re.findall(r"--[a-z][a-z-]*", text.replace(EXPORTED_SENTENCE, "")):
                yield f"{path.relative_to(ROOT)} names {flag}; name its setting in backticks"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
