"""Runs the release build of stencilfit for the other scripts."""

from __future__ import annotations

import json
import os
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
Json = dict[str, Any]
T = TypeVar("T")
U = TypeVar("U")


@cache
def binary() -> str:
    """The command that STENCILFIT names, or else a fresh release build."""
    if named := os.environ.get("STENCILFIT"):
        return str(Path(named).resolve())
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "stencilfit")


def stencilfit(words: str, *more: object) -> Json:
    """The JSON report of a command. `words` is split at spaces, and `more` is passed as it is."""
    call = [binary(), *words.split(), *map(str, more), "--json", "--quiet"]
    done = subprocess.run(call, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(call)}\n{done.stderr}")
    report: Json = json.loads(done.stdout)
    return report


def run_in(folder: Path, words: str) -> subprocess.CompletedProcess[str]:
    """Runs a command in a folder, with no flag added. `words` is split at spaces."""
    call = [binary(), *words.split()]
    done = subprocess.run(call, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        raise RuntimeError(f"stencilfit {words}\n{done.stderr}")
    return done


def in_parallel(work: Callable[[T], U], items: Iterable[T]) -> list[U]:
    binary()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """A Markdown table."""
    titles = list(header)
    lines: list[Iterable[object]] = [titles, ["---"] * len(titles), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
