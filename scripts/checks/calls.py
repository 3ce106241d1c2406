"""Runs the calls of tests/released/ on some build of the command."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from scripts.command import ROOT

RELEASED = ROOT / "tests" / "released"


@dataclass
class Outcome:
    call: str
    status: int
    stdout: str
    stderr: str
    files: dict[str, bytes]
    """Those that the call made or changed, but for journals, whose order is the threads'."""


def calls() -> list[str]:
    lines = (RELEASED / "calls.txt").read_text("utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".jsonl")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(files)}


def outcomes(program: str, *more: str) -> Iterator[Outcome]:
    """What each call gives, with `more` after its own flags."""
    environment = {name: value for name, value in os.environ.items() if name != "RUST_LOG"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(RELEASED / "stored", Path(scratch) / "stored")
        for call in calls():
            before = contents(folder)
            words = [program, *call.split(), *more]
            done = subprocess.run(
                words, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
            )
            files = {
                name: data for name, data in contents(folder).items() if before.get(name) != data
            }
            yield Outcome(call, done.returncode, done.stdout, done.stderr, files)
