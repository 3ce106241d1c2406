"""Checks the layout of src/: its layers, no import circle, and no flag named in the library."""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from scripts.command import ROOT

SOURCE = ROOT / "src"
# A sentence of an export, and one of a figure that only the command draws.
MAY_NAME_A_FLAG = "use stencilfit export --speed|choose others with --where"

Module = tuple[str, ...]


def module_of(path: Path) -> Module:
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] == "mod" else parts


def paths_in(code: str, module: Module) -> Iterator[Module]:
    """Each path from `crate` or `super` that the code names, in full."""
    for start, steps, group in re.findall(r"\b(crate|super)((?:::\w+)*)(::\{[^}]*\})?", code):
        base = module[:-1] if start == "super" else ()
        for leaf in re.findall(r"[\w:]+", group[2:]) or [""]:
            yield base + tuple(re.findall(r"\w+", f"{steps} {leaf}"))


def faults() -> Iterator[str]:
    root = (SOURCE / "lib.rs").read_text("utf-8")
    groups = (re.findall(r"^(?:pub )?mod (\w+);", it, re.MULTILINE) for it in root.split("\n\n"))
    layers = {name: depth for depth, group in enumerate(filter(None, groups)) for name in group}
    homes = {
        name: tuple(home.split("::"))
        for home, names in re.findall(r"^pub use crate::([a-z_:]+)::([^;]*);", root, re.MULTILINE)
        for name in re.findall(r"\w+", names)
    }
    files = {module_of(it): it for it in sorted(SOURCE.rglob("*.rs")) if it.stem != "tests"}
    siblings: dict[Module, set[Module]] = defaultdict(set)
    for module, path in files.items():
        if module[0] not in layers:
            continue
        shown = path.relative_to(ROOT)
        text = path.read_text("utf-8").split("#[cfg(test)]\nmod tests {")[0]
        for named in filter(None, paths_in(re.sub(r"//.*", "", text), module)):
            used = named if named[0] in layers else homes.get(named[0], module)
            if used[0] != module[0] and layers[used[0]] >= layers[module[0]]:
                yield f"{shown} uses {used[0]}, which is not above {module[0]} in src/lib.rs"
            fork = next(
                (k for k, (a, b) in enumerate(zip(module, used, strict=False)) if a != b), None
            )
            if fork is not None and used[: fork + 1] in files:
                siblings[module[: fork + 1]].add(used[: fork + 1])
        if module[0] != "cli":
            for flag in re.findall(r"--[a-z][a-z-]*", re.sub(MAY_NAME_A_FLAG, "", text)):
                yield f"{shown} names {flag}; name its setting in backticks"
    try:
        TopologicalSorter(siblings).prepare()
    except CycleError as circle:
        yield "these import each other: " + ", ".join("::".join(it) for it in circle.args[1])


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
